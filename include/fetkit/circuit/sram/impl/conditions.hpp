#pragma once

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/sram/cell.hpp>
#include <fetkit/circuit/sram/conditions.hpp>
#include <fetkit/circuit/sram/doubts.hpp>
#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// The tests that the SRAM measures among `measures` need.
[[nodiscard]] inline std::vector<CellTest> cell_tests_of(const std::vector<std::string>& measures) {
    std::vector<CellTest> tests;
    for (const std::string& text : measures) {
        const Expression expression(text);
        for (const Probe& probe : expression.probes()) {
            const CellMeasure* const found = probe.kind == Probe::Kind::name ? find_cell_measure(probe.first) : nullptr;
            if (found != nullptr) tests.push_back(found->test);
        }
    }
    return tests;
}

/// Warns if raising the word line draws no more current from the bit line than leaks anyway.
inline void doubt_read_path(const Circuit& circuit, const CellEquations& equations, std::vector<Diagnostic>& warnings) {
    constexpr double least_on_off_ratio = 2.0;  // A cell at 0.1 V still has about ten.
    Samples samples(bound_deck(circuit));
    Butterfly cell(equations, samples);
    const CellDrive bit = cell.has_read_port() ? read_bit_line : bit_line;
    std::array<double, 2> currents{};  // With the word line low and high, the larger of the two states'.
    for (std::size_t raised = 0; raised < 2; ++raised) {
        cell.bias({static_cast<double>(raised), 1.0, 1.0});
        for (const double side : lobe_sides) {
            set_inputs_at_end(cell, side);
            if (!all(cell.inputs().solve_cold())) return;
            currents[raised] = std::max(currents[raised], cell.current_from(bit)[0]);
        }
    }
    if (currents[1] > least_on_off_ratio * currents[0]) return;
    const Wiring& wiring = equations.cell.wiring;
    const auto name = [&](CellDrive line) { return "'" + wiring.nodes[wiring.drives[line].node] + "'"; };
    warnings.push_back({whole_deck(circuit.netlist()),
                        "the read current from " + name(bit) + " is " + format_number(currents[1], 3) + " A: raising " +
                            name(cell.has_read_port() ? read_word_line : word_line) +
                            " opens no path into the cell, so the SRAM measures describe no real read",
                        "bl, blb and wl are the lines of the pass gates; name a separate read port with --cell "
                        "rbl=NODE,rwl=NODE. Word lines must be active high"});
}

}  // namespace detail

FETKIT_ENTRY std::optional<CellLevels> cell_levels(const Netlist& netlist, const CellNodes& names,
                                                   const std::vector<std::string>& measures) {
    if (detail::cell_tests_of(measures).empty()) return std::nullopt;
    const detail::OpenCell cell = detail::open_cell(netlist, names);
    CellLevels levels{cell.rails.low.nominal(), cell.rails.high.nominal()};
    for (std::size_t line = detail::word_line; line < cell.wiring.drives.size(); ++line) {
        const detail::LevelPair& pair = cell.levels.at(line);
        levels.lines.push_back({netlist.nodes[cell.wiring.drives[line].node], pair.low.nominal(), pair.high.nominal()});
    }
    return levels;
}

FETKIT_ENTRY std::vector<Diagnostic> cell_warnings(const Circuit& circuit, const std::vector<std::string>& measures) {
    using detail::CellTest;
    const std::vector<CellTest> tests = detail::cell_tests_of(measures);
    if (tests.empty()) return {};
    const Netlist& netlist = circuit.netlist();
    const detail::CellEquations equations(netlist, detail::open_cell(netlist, circuit.cell()));
    std::vector<Diagnostic> warnings = detail::doubt_levels(netlist, equations.cell);
    const auto reads = [](CellTest test) { return test == CellTest::read || test == CellTest::read_current; };
    if (std::any_of(tests.begin(), tests.end(), reads)) detail::doubt_unnamed_port(netlist, equations.cell, warnings);
    detail::doubt_read_path(circuit, equations, warnings);
    return warnings;
}

}  // namespace fetkit::inline FETKIT_ISA
