#pragma once

// Gives the analyses and measures of a netlist their typed form. A DC solution needs none of them, and ngspice may know
// a form that we do not, so a line that cannot be typed stays text and keeps the reason.

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/directives/analysis_line.hpp>
#include <fetkit/spice/directives/measure_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Indices into `Netlist::directives`, with their statements.
using KeptDirectives = std::vector<std::pair<std::size_t, Statement*>>;

inline void type_directives(Reading& reading, Scope& top, const KeptDirectives& kept, const ResolvedWords& resolved) {
    constexpr std::size_t most_faults = 1000;  // Each takes time to describe.
    MeasureNames measures;
    for (const Directive& directive : reading.netlist.directives) measures.insert(directive.name);
    std::size_t faults = 0;
    for (const auto& [index, statement] : kept) {
        Directive& directive = reading.netlist.directives[index];
        if (is_one_of(directive.keyword, {".save", ".print"})) continue;
        if (faults >= most_faults) {
            directive.refusal = "too many lines before it have faults";
            continue;
        }
        try {
            DirectiveLine line(reading, top, *statement, resolved);
            if (directive.keyword == ".meas") {
                directive.measure = MeasureReader(line, measures).read();
            } else if (const std::optional<AnalysisKind> kind = analysis_named(directive.keyword.substr(1))) {
                directive.analysis = read_analysis(line, *kind);
            } else {
                directive.refusal = "this analysis is not supported";
            }
        } catch (const InputError& error) {
            directive.refusal = error.diagnostic().cause;
            const bool costly = reading.function_calls > reading.options.limits.function_calls;
            faults += costly ? most_faults : 1;
        }
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
