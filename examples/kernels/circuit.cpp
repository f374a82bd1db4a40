// The circuit solver, and the measures on it. Each model has a file of its own.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/circuit/impl/overrides.hpp>
#include <fetkit/circuit/impl/pelgrom.hpp>
#include <fetkit/circuit/impl/transfer_curves.hpp>
#include <fetkit/circuit/sram/impl/conditions.hpp>
#endif
