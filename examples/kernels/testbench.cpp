// Transient, AC, noise and sweeps, and the measures on them.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/analysis/impl/testbench_evaluator.hpp>
#include <fetkit/circuit/impl/testbench.hpp>
#endif
