#pragma once
/// What a deck's analysis and `.meas` lines ask for, without running them.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The keywords of the lines that run() carries out, in order: ".op", ".tran", ...
[[nodiscard]] std::vector<std::string> deck_analyses(const Netlist& netlist);

/// A warning for each thing that run() passes over, such as `.pz` or a `.control` block. Throws InputError if that
/// leaves nothing to run.
[[nodiscard]] std::vector<Diagnostic> check_analyses(const Netlist& netlist);

/// Whether one of `measures` names one of deck_measures(), which a Circuit cannot take.
[[nodiscard]] bool needs_testbench(const Netlist& netlist, const std::vector<std::string>& measures);

/// As measure_unit(measure), and for the name of a `.meas` what its form implies: "s", "Hz", "dB", "C", ... Empty if it
/// is not known, as after a product with a number, which may itself have a unit.
[[nodiscard]] std::string measure_unit(const Netlist& netlist, std::string_view measure);

/// The waveforms of one analysis, such as ".tran", that `measures` read through the deck's `.meas` lines: "v(out)", ...
[[nodiscard]] std::vector<std::string> measured_signals(const Netlist& netlist, const std::string& analysis,
                                                        const std::vector<std::string>& measures);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/deck_outline.hpp>
#endif
