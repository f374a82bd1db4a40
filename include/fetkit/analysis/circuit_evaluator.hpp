#pragma once
/// A circuit as an Evaluator, which is what Monte Carlo and the yield methods take.
///
///     const Circuit cell(read_deck("sram.cir"));
///     const MonteCarloResult spread = monte_carlo(measure_evaluator(cell, {"read_snm"}));
///     const YieldResult rate = estimate_yield(spec_evaluator(cell, {"read_snm > 50m"}));

#include <fetkit/analysis/specs.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// Throws InputError, with the reason, if nothing in the deck varies.
void require_variation(const Netlist& netlist);

[[nodiscard]] std::vector<std::string> global_variable_names(const Netlist& netlist);

}  // namespace detail

/// "V", "A", ... for a spec on measures of one unit, their sums, differences, `abs`, `min` and `max`; else empty.
[[nodiscard]] std::string margin_unit(const Spec& spec);

/// One output for each measure, NaN where a sample does not converge. Throws InputError for a measure that the circuit
/// does not have, a circuit that has no DC solution, or one in which nothing varies.
[[nodiscard]] Evaluator measure_evaluator(const Circuit& circuit, const std::vector<std::string>& measures);

/// One margin for each comparison of the specs, negative where it fails. Where the sides of `>` or `<` are equal,
/// it is the negative number nearest to 0. The deck's global variables are the `shared` ones.
template <class AnyCircuit>
requires requires(const AnyCircuit& circuit) { measure_evaluator(circuit, std::vector<std::string>()); }
[[nodiscard]] Evaluator spec_evaluator(const AnyCircuit& circuit, const std::vector<std::string>& specs) {
    std::vector<std::string> margins;
    std::vector<std::string> names;
    const std::vector<Spec> parsed = parse_specs(specs);
    for (const Spec& spec : parsed) {
        margins.push_back(spec.margin);
        names.push_back(spec.text);
    }
    Evaluator evaluator = measure_evaluator(circuit, margins);
    evaluator.outputs = names;
    if constexpr (requires { circuit.netlist(); }) evaluator.shared = detail::global_variable_names(circuit.netlist());
    return detail::with_changed_outputs(std::move(evaluator), [parsed](double margin, std::size_t output) {
        return margin == 0.0 && parsed[output].strict ? detail::on_the_limit : margin;
    });
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/analysis/impl/circuit_evaluator.hpp>
#endif
