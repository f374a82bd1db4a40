#pragma once
/// Whole jobs on a deck, a device or an external program, with the circuits and statistics that they work on.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/analysis/cryo_deck.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/ngspice_run.hpp>
#include <fetkit/analysis/overrides_file.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/analysis/specs.hpp>
#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit.hpp>
#include <fetkit/spice.hpp>
#include <fetkit/stats.hpp>
