#pragma once

// One sample, usually the most probable failure, as a deck that `ngspice -b` runs to the same value.

#include <fetkit/circuit/sram/cell_nodes.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <span>
#include <string>

namespace fetkit::inline FETKIT_ISA {

/// A flat deck that needs no other file and has no `.control` block. ngspice prints the value of `measure` as
/// `result`, after what it is made of: SRAM margins and `.meas` results by name, voltages and currents as `probe_1`,
/// ...
/// @param netlist  that of the `Circuit` or `NgspiceCircuit` that was sampled, so that the variables agree
/// @param point    a standard normal for each variable, such as `YieldResult::regions[0].point`; none for nominal
/// @throws InputError if the deck lacks the measure, or it needs two kinds of analysis.
[[nodiscard]] std::string replay_deck(const Netlist& netlist, const std::string& measure,
                                      std::span<const double> point = {}, const CellNodes& cell = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/replay.hpp>
#endif
