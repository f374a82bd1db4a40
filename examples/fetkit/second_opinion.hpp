#pragma once
/// Warnings for a run of ngspice, from fetkit's own solution of the same circuit.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <iterator>
#include <string>
#include <vector>

namespace program {

/// Several states, an unstable balance, gmin and a cell that does not fit its measures mislead ngspice's operating
/// point too, and it does not say so. Measures that read a `.meas` are left out.
[[nodiscard]] inline std::vector<fetkit::Diagnostic> second_opinion(const fetkit::Netlist& netlist,
                                                                    const fetkit::CellNodes& cell,
                                                                    const std::vector<std::string>& measures) {
    const auto of_meas_line = [](const fetkit::Probe& probe) {
        return probe.kind == fetkit::Probe::Kind::name && fetkit::measure_unit(probe.first).empty();
    };
    std::vector<std::string> at_dc;
    std::copy_if(measures.begin(), measures.end(), std::back_inserter(at_dc), [&](const std::string& measure) {
        const fetkit::Expression expression(measure);
        return std::none_of(expression.probes().begin(), expression.probes().end(), of_meas_line);
    });
    if (at_dc.empty()) return {};
    try {
        fetkit::CircuitOptions options;
        options.cell = cell;
        std::vector<fetkit::Diagnostic> warnings = measure_warnings(fetkit::Circuit(netlist, options), at_dc);
        for (fetkit::Diagnostic& warning : warnings)
            warning.cause += " (by fetkit's own solver; ngspice's values may differ)";
        return warnings;
    } catch (const fetkit::InputError&) {
        return {};  // It holds something that only ngspice solves.
    }
}

}  // namespace program
