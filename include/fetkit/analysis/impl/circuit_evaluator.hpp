#pragma once

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/specs.hpp>
#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

FETKIT_ENTRY void require_variation(const Netlist& netlist) {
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

FETKIT_ENTRY std::vector<std::string> global_variable_names(const Netlist& netlist) {
    std::vector<std::string> names;
    for (const DeckVariable& variable : netlist.variables) {
        if (variable.kind == VariableKind::global) names.push_back(variable.name);
    }
    return names;
}

/// The unit of a probe, or empty if it is not known.
[[nodiscard]] inline std::string probe_unit(const Probe& probe) {
    if (probe.kind == Probe::Kind::name) return measure_unit(probe.first);
    if (probe.kind == Probe::Kind::device) return measure_unit('@' + probe.first + '[' + probe.second + ']');
    return probe.kind == Probe::Kind::current ? "A" : "V";
}

}  // namespace detail

FETKIT_ENTRY std::string margin_unit(const Spec& spec) {
    // Such a margin follows each probe one to one, or not at all. That is tried far from any limit that a spec may set.
    const Expression margin(spec.margin);
    const std::string unit = detail::probe_unit(margin.probes().at(0));
    std::vector<double> scratch(margin.size());
    bool follows = false;
    for (const double size : {1e3, -1e3}) {
        std::vector<double> values(margin.probes().size());
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = size * std::sqrt(static_cast<double>(i + 2));
        for (std::size_t i = 0; i < values.size(); ++i) {
            const double before = margin.evaluate<double>(values, scratch);
            values[i] += 1.0;
            const double change = std::abs(margin.evaluate<double>(values, scratch) - before);
            const bool one_to_one = std::abs(change - 1.0) < 1e-6;
            if (detail::probe_unit(margin.probes()[i]) != unit || !(one_to_one || change == 0.0)) return "";
            follows = follows || one_to_one;
        }
    }
    return follows ? unit : "";
}

FETKIT_ENTRY Evaluator measure_evaluator(const Circuit& circuit, const std::vector<std::string>& measures) {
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
    return {circuit.variables(), detail::measure_names(measures), make_worker, Cost::cheap,
            detail::global_variable_names(circuit.netlist())};
}

}  // namespace fetkit::inline FETKIT_ISA
