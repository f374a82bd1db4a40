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
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Throws InputError, with the reason, if nothing in the deck varies.
inline void require_variation(const Netlist& netlist) {
    if (!netlist.variables.empty()) return;
    const auto example = [](const std::vector<DeckVariable>& variables) {
        return std::to_string(variables.size()) + ", such as '" + variables.front().name + "'";
    };
    const std::string nothing = "the deck has no variation: ";
    if (!netlist.frozen_variables.empty()) {
        throw InputError(netlist.locate(netlist.frozen_variables.front().place),
                         nothing + "all its random variables (" + example(netlist.frozen_variables) +
                             ") are of the kind held at nominal",
                         "drop --vary, or switch the other kind on in the deck");
    }
    if (!netlist.idle_variables.empty()) {
        throw InputError(
            netlist.locate(netlist.idle_variables.front().place),
            nothing + "its random variables (" + example(netlist.idle_variables) +
                ") are switched off or have no effect at DC",
            "load a statistical section (sky130: tt_mm or mc), or set the PDK's switch with --set (sky130: "
            "mc_mm_switch=1; gf180: sw_stat_mismatch=1)");
    }
    throw InputError(whole_deck(netlist), nothing + "it reaches no agauss, gauss, unif or aunif",
                     "load the PDK's statistical section, write delvto={agauss(0, 10m, 1)} on an instance, or add "
                     "Pelgrom mismatch with --avt");
}

}  // namespace detail

/// One output for each measure, NaN where a sample does not converge. Throws InputError for a measure that the circuit
/// does not have, a circuit that has no DC solution, or one in which nothing varies.
[[nodiscard]] inline Evaluator measure_evaluator(const Circuit& circuit, const std::vector<std::string>& measures) {
    const auto plan = std::make_shared<const detail::MeasurePlan>(circuit, measures);
    detail::require_variation(circuit.netlist());
    const auto make_worker = [plan]() -> Evaluator::Worker {
        return [plan, worker = std::make_shared<detail::MeasureWorker>(*plan)](Batch<const double> points,
                                                                               Batch<double> outputs) {
            const std::span<Pack> normals = worker->samples().normals();
            for (std::size_t first = 0; first < points.samples; first += Pack::size) {
                for (std::size_t j = 0; j < normals.size(); ++j) normals[j] = points.load(first, j);
                worker->samples().load();
                const std::span<const Pack> values = worker->run();
                for (std::size_t j = 0; j < values.size(); ++j) outputs.store(first, j, values[j]);
            }
        };
    };
    return {circuit.variables(), measures, make_worker, Cost::cheap};
}

/// One margin for each comparison of the specs, negative where it fails.
template <class AnyCircuit>
requires requires(const AnyCircuit& circuit) { measure_evaluator(circuit, std::vector<std::string>()); }
[[nodiscard]] Evaluator spec_evaluator(const AnyCircuit& circuit, const std::vector<std::string>& specs) {
    std::vector<std::string> margins;
    std::vector<std::string> names;
    for (const Spec& spec : parse_specs(specs)) {
        margins.push_back(spec.margin);
        names.push_back(spec.text);
    }
    Evaluator evaluator = measure_evaluator(circuit, margins);
    evaluator.outputs = names;
    return evaluator;
}

}  // namespace fetkit::inline FETKIT_ISA
