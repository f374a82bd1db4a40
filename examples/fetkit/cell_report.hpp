#pragma once
/// The levels at which SRAM measures were taken, for a summary. Other measures add nothing.

#include <fetkit/circuit/sram/conditions.hpp>

#include <optional>
#include <string>
#include <vector>

#include "report.hpp"

namespace program {

inline void print_cell_levels(const fetkit::Netlist& netlist, const fetkit::CellNodes& cell,
                              const std::vector<std::string>& measures) {
    const std::optional<fetkit::CellLevels> levels = cell_levels(netlist, cell, measures);
    if (!levels) return;
    const auto range = [](double low, double high) {
        return fetkit::format_number(low, 4) + " to " + fetkit::format_number(high, 4) + " V";
    };
    std::string text = "cell " + range(levels->ground, levels->supply);
    for (const fetkit::CellLevels::Line& line : levels->lines)
        text += ", " + line.node + ' ' + range(line.low, line.high);
    print_row("levels", text);
}

inline void add_cell_levels(Json& result, const fetkit::Netlist& netlist, const fetkit::CellNodes& cell,
                            const std::vector<std::string>& measures) {
    const std::optional<fetkit::CellLevels> levels = cell_levels(netlist, cell, measures);
    if (!levels) return;
    Json& json = result["cell_levels"] = {{"ground", levels->ground}, {"supply", levels->supply}};
    for (const fetkit::CellLevels::Line& line : levels->lines)
        json["lines"][line.node] = {{"low", line.low}, {"high", line.high}};
}

}  // namespace program
