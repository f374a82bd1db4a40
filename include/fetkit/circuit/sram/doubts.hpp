#pragma once
/// Signs in a deck's wiring that its SRAM margins are not taken as its author meant.

#include <fetkit/circuit/sram/cell.hpp>
#include <fetkit/circuit/sram/levels.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// [V] Levels that differ by less are the same.
inline constexpr double level_tolerance = 1e-6;

/// The voltages that a source's pulse, exp or pwl waveform visits.
[[nodiscard]] inline std::vector<double> waveform_levels(const Element& source) {
    const std::vector<TextPiece>& tail = source.tail;
    std::vector<double> levels;
    for (std::size_t start = 0; start < tail.size(); ++start) {
        const std::string& text = tail[start].text;
        const bool points = text.ends_with("pwl(");
        if (!points && !text.ends_with("pulse(") && !text.ends_with("exp(")) continue;
        for (std::size_t i = start; i < tail.size() && (i == start || tail[i].text == " "); ++i) {
            const bool is_level = points ? (i - start) % 2 == 1 : i - start < 2;
            if (is_level) levels.push_back(tail[i].value.value_or(Value{}).nominal);
        }
    }
    return levels;
}

/// The voltages to which `element` would take `line`: by its waveform, or by conducting from a held node.
[[nodiscard]] inline std::vector<double> levels_offered(const Element& element, std::size_t line,
                                                        const HeldVoltages& held) {
    if (element.nodes.size() < 2) return {};
    const auto [a, b] = conducting_ends(element.kind, element.nodes);
    const std::optional<SourceSum>& far_end = held[a == line ? b : a];
    if ((a != line && b != line) || !far_end) return {};
    if (element.kind == ElementKind::voltage_source) {
        std::vector<double> levels = waveform_levels(element);
        for (double& level : levels) level = far_end->nominal() + (a == line ? level : -level);
        return levels;
    }
    const bool conducts = element.kind == ElementKind::resistor || element.kind == ElementKind::mosfet;
    return conducts && !held[line] ? std::vector{far_end->nominal()} : std::vector<double>{};
}

/// Why the levels of one line may surprise; empty if nothing suggests so.
[[nodiscard]] inline std::string doubt_line(const Netlist& netlist, const OpenCell& cell, const HeldVoltages& held,
                                            std::size_t line) {
    const std::size_t node = cell.wiring.drives[line].node;
    const double low = cell.levels.at(line).low.nominal();
    const double high = cell.levels.at(line).high.nominal();
    const double ground = cell.rails.low.nominal();
    const double middle = cell.rails.middle();
    const double shown = held[node].value_or(SourceSum{}).nominal();
    // Over a quarter of the way up, a line is more likely a weak high level than a poor low one.
    if (held[node] && shown <= middle && shown > 0.5 * (ground + middle)) {
        return "the deck holds it at " + format_number(shown) +
               " V, which is not above mid-supply and so no high level";
    }
    for (const Element& element : netlist.elements) {
        for (const double level : levels_offered(element, node, held)) {
            const bool used = std::abs(level - low) < level_tolerance || std::abs(level - high) < level_tolerance;
            if (!used && level != ground) return "'" + element.name + "' takes it to " + format_number(level) + " V";
        }
    }
    const double precharge = cell.levels[bit_line].high.nominal();
    if (line == word_line && !cell.has_read_port() && !(held[node] && shown > middle) &&
        precharge > high + level_tolerance) {
        return "its high level is the cell's supply, although the bit lines are at " + format_number(precharge) + " V";
    }
    return "";
}

[[nodiscard]] inline std::vector<Diagnostic> doubt_levels(const Netlist& netlist, const OpenCell& cell) {
    const HeldVoltages held = held_voltages(netlist);
    std::vector<Diagnostic> warnings;
    for (std::size_t line = word_line; line < cell.wiring.drives.size(); ++line) {
        const std::string doubt = doubt_line(netlist, cell, held, line);
        if (doubt.empty()) continue;
        const LevelPair& levels = cell.levels.at(line);
        warnings.push_back({whole_deck(netlist),
                            "the SRAM measures drive '" + netlist.nodes[cell.wiring.drives[line].node] + "' between " +
                                format_number(levels.low.nominal()) + " and " + format_number(levels.high.nominal()) +
                                " V, but " + doubt,
                            "hold the line with a DC source: above mid-supply that is its high level, below it its low "
                            "level. For other levels, measure v(...) of the closed cell"});
    }
    return warnings;
}

/// Looks outside the cell for a transistor that a storage node switches, in series with one that something else does.
inline void doubt_unnamed_port(const Netlist& netlist, const OpenCell& cell, std::vector<Diagnostic>& warnings) {
    if (cell.has_read_port()) return;
    const HeldVoltages held = held_voltages(netlist);
    std::vector<char> in_cell(netlist.elements.size(), 0);
    for (const Part& part : cell.wiring.parts) in_cell[part.element] = 1;
    std::vector<const Element*> sensing;
    std::vector<const Element*> others;
    for (std::size_t i = 0; i < netlist.elements.size(); ++i) {
        const Element& element = netlist.elements[i];
        if (element.kind != ElementKind::mosfet || in_cell[i] != 0) continue;
        const std::size_t gate = element.nodes[gate_terminal];
        (gate == cell.q || gate == cell.qb ? sensing : others).push_back(&element);
    }
    for (const Element* const sensor : sensing) {
        for (const std::size_t inner : conducting_ends(sensor->kind, sensor->nodes)) {
            const auto access = std::find_if(others.begin(), others.end(), [&](const Element* other) {
                return other->nodes[drain_terminal] == inner || other->nodes[source_terminal] == inner;
            });
            if (held[inner] || access == others.end()) continue;
            warnings.push_back(
                {netlist.locate(sensor->place),
                 "'" + sensor->name + "' and '" + (*access)->name +
                     "' look like a read port, but read_snm and read_current are those of the write port",
                 "name the port's lines with --cell rbl=NODE,rwl=NODE (CellNodes::rbl and rwl)"});
            return;
        }
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
