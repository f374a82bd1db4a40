// Whole jobs on a deck or an external simulator.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/analysis/impl/command_evaluator.hpp>
#include <fetkit/analysis/impl/ngspice_evaluator.hpp>
#include <fetkit/analysis/impl/ngspice_run.hpp>
#include <fetkit/analysis/impl/overrides_file.hpp>
#include <fetkit/analysis/impl/replay.hpp>
#include <fetkit/circuit/impl/deck_outline.hpp>
#include <fetkit/circuit/impl/waveform_files.hpp>
#endif
