#pragma once
/// The body of measure_warnings().

#include <fetkit/circuit/analyses/closed_circuit.hpp>
#include <fetkit/circuit/analyses/gmin_share.hpp>
#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/circuit/analyses/state_search.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/sram/conditions.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// A latch that is driven one way has one state nominally, and a second in just the samples that fail.
[[nodiscard]] inline std::vector<Diagnostic> state_warnings(const ClosedCircuit& closed, const BoundDeck& deck) {
    constexpr double widening = 3.0;    // One such sample in 15 lies beyond 4.5 sigma in any one direction.
    constexpr std::size_t large = 100;  // [unknowns] Above this a few samples must do.
    Samples samples(deck);
    DcSolver solver(closed.equations(), samples);
    const StateSearch search(closed);
    std::vector<Diagnostic> warnings = search.warnings(solver);
    if (!warnings.empty() || deck.netlist.variables.empty()) return warnings;
    const std::size_t trials = closed.gates().size() > large ? 8 : 96;
    for (std::size_t first = 0; first < trials; first += Pack::size) {
        load_trial_samples(samples, first, widening);
        const StateSearch::Finding finding = search.undecided(solver, false);
        if (any_in(finding.several)) return {search.warning_of_samples(deck.netlist, finding.several)};
        if (!finding.converged) break;
    }
    return {};
}

}  // namespace detail

FETKIT_ENTRY std::vector<Diagnostic> measure_warnings(const Circuit& circuit,
                                                      const std::vector<std::string>& measures) {
    std::vector<Diagnostic> warnings = cell_warnings(circuit, measures);
    const detail::ProbeList list(measures);
    // SRAM margins open the loop, and have no gmin unless the deck gives one.
    const auto of_cell = [](const Probe& probe) { return probe.kind == Probe::Kind::name; };
    if (!circuit.netlist().gmin_given && std::all_of(list.probes.begin(), list.probes.end(), of_cell)) return warnings;
    const detail::MeasurePlan plan(circuit, list.texts);
    const std::vector<Diagnostic> of_states =
        plan.closed ? detail::state_warnings(*plan.closed, bound_deck(circuit)) : std::vector<Diagnostic>();
    warnings.insert(warnings.end(), of_states.begin(), of_states.end());
    // A state that is left to chance may be another with less gmin.
    if (!of_states.empty() || !(circuit.netlist().gmin > 0.0)) return warnings;
    const detail::GminShare share(plan, list);
    for (const std::string& measure : measures) {
        if (std::optional<Diagnostic> warning = share.warning(measure)) warnings.push_back(std::move(*warning));
    }
    return warnings;
}

}  // namespace fetkit::inline FETKIT_ISA
