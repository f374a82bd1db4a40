#pragma once
/// The flags that say what solves a deck and how, and the objects made from them.

#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/circuit/testbench.hpp>

#include <initializer_list>
#include <string>

#include "command.hpp"

namespace program {

namespace flags {
inline Flag simulator() { return {"--simulator", "NAME", "fetkit (default) or ngspice"}; }
inline Flag accuracy() { return {"--accuracy", "E", "Relative error aimed at in a .meas, 1e-6 to 0.1 (default 1e-3)"}; }
inline Flag max_points() { return {"--max-points", "N", "Most points of one analysis and sample (default 2Meg)"}; }
inline Flag timeout() { return {"--timeout", "SECONDS", "Time allowed for one call of ngspice (default 60)"}; }
}  // namespace flags

/// A flag that would have no effect is an error, not passed over.
void refuse(const Arguments& arguments, std::initializer_list<const char*> flags, const std::string& reason,
            const std::string& remedy = "leave it out");

/// Refuses the flags that belong to the other simulator.
[[nodiscard]] bool uses_ngspice(const Arguments& arguments);

[[nodiscard]] fetkit::ExternalOptions external_options(const Arguments& arguments);

/// Both print the deck's warnings, and later the reasons for which samples have no result.
[[nodiscard]] fetkit::NgspiceCircuit load_for_ngspice(const Arguments& arguments);
[[nodiscard]] fetkit::Testbench load_testbench(const Arguments& arguments, fetkit::Netlist netlist);

}  // namespace program
