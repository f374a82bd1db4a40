// The circuit solver, and the measures on it. Each model has a file of its own.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/analysis/impl/circuit_evaluator.hpp>
#include <fetkit/circuit/impl/circuit.hpp>
#include <fetkit/circuit/impl/dc_solution.hpp>
#include <fetkit/circuit/impl/isolated_device.hpp>
#include <fetkit/circuit/impl/measure_warnings.hpp>
#include <fetkit/circuit/impl/measures.hpp>
#include <fetkit/circuit/impl/overrides.hpp>
#include <fetkit/circuit/impl/pelgrom.hpp>
#include <fetkit/circuit/impl/transfer_curves.hpp>
#include <fetkit/circuit/sram/impl/conditions.hpp>
#endif
