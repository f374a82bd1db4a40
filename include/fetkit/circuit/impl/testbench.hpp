#pragma once

#include <fetkit/circuit/analyses/measures/bench_plan.hpp>
#include <fetkit/circuit/analyses/measures/recorder.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// The same sample in every lane; no normals mean the nominal one.
[[nodiscard]] inline std::vector<Pack> in_every_lane(const Netlist& netlist, std::span<const double> normals) {
    if (normals.empty()) return std::vector<Pack>(netlist.variables.size(), 0.0);
    require_normals_for(netlist, normals.size());
    return {normals.begin(), normals.end()};
}

[[nodiscard]] inline std::vector<Diagnostic> warnings_of(const BenchPlan& plan) {
    std::vector<Diagnostic> warnings = plan.schedule.warnings();
    for (Diagnostic& warning : plan.convergence.warnings()) warnings.push_back(std::move(warning));
    if (plan.dc_measures.empty()) return warnings;
    for (Diagnostic& warning : measure_warnings(plan.circuit, plan.dc_measures)) warnings.push_back(std::move(warning));
    return warnings;
}

inline void record_waveforms(BenchPlan& plan, std::span<const Pack> normals, const RunOptions& options,
                             RunResult& result) {
    const Netlist& netlist = plan.circuit.netlist();
    for (const Directive& line : netlist.directives) {
        if (!is_analysis(line) || !options.records(line.keyword)) continue;
        const Analysis& analysis = plan.schedule.analysis(line);
        Recorder recorder(analysis, line.keyword);
        std::vector<LaneFailure> failures;
        analysis.make_run(recorder.signals(), PointUse::waveforms)->run(normals, recorder, failures);
        result.waveforms.push_back(std::move(recorder).take_waveforms());
        if (failures.empty()) continue;
        result.failures.push_back({netlist.locate(line.place),
                                   line.keyword + " ended early: " + std::string(failures.front().cause),
                                   std::string(failures.front().remedy)});
    }
}

}  // namespace detail

FETKIT_ENTRY Testbench::Testbench(Circuit circuit, SimulationOptions simulation)
    : circuit_(std::move(circuit)), options_(std::move(simulation)) {
    if (!(options_.accuracy >= 1e-6 && options_.accuracy <= 0.1)) {
        throw InputError("the accuracy is " + format_number(options_.accuracy) + ", but it must be from 1e-6 to 0.1",
                         "give the relative error that a measure may have, such as 1e-3");
    }
}

FETKIT_ENTRY Circuit Testbench::bind(Netlist netlist, CircuitOptions options) {
    options.regime = detail::Regime::dynamic;
    return Circuit(std::move(netlist), options);
}

FETKIT_ENTRY bool Testbench::has_own_models(const CircuitOptions& options) {
    const auto* const function = options.transistor.target<decltype(&builtin_transistor)>();
    return function == nullptr || *function != &builtin_transistor;
}

FETKIT_ENTRY std::vector<std::string> deck_measures(const Netlist& netlist) {
    std::vector<std::string> names;
    for (const detail::Directive& line : netlist.directives) {
        if (line.keyword == ".meas") names.push_back(line.name);
    }
    const auto is_noise = [](const detail::Directive& line) { return line.keyword == ".noise"; };
    for (const char* const total : {"inoise_total", "onoise_total"}) {
        const bool wanted = std::any_of(netlist.directives.begin(), netlist.directives.end(), is_noise);
        if (wanted && std::count(names.begin(), names.end(), total) == 0) names.emplace_back(total);
    }
    return names;
}

FETKIT_ENTRY RunResult run(const Testbench& bench, const RunOptions& options) {
    const std::vector<Pack> normals = detail::in_every_lane(bench.netlist(), options.normals);
    detail::BenchPlan plan(bench.circuit(), bench.options(), options.measures, deck_measures(bench.netlist()));
    const std::vector<std::string> own = deck_measures(bench.netlist());
    std::vector<std::string> texts = own;
    texts.insert(texts.end(), options.measures.begin(), options.measures.end());
    const std::vector<std::string> names = detail::measure_names(texts);
    std::vector<std::size_t> numbers;
    for (const std::string& name : own) numbers.push_back(plan.schedule.want(name).value());

    RunResult result;
    detail::BenchWorker worker(plan);
    const std::span<const Pack> further = worker.run(normals);
    for (std::size_t i = 0; i < own.size(); ++i)
        result.measures.emplace_back(own[i], worker.scheduled().values()[numbers[i]][0]);
    for (const detail::ScheduleWorker::Miss& miss : worker.scheduled().misses()) {
        if (miss.lane == 0) result.failures.push_back(worker.scheduled().explain(miss));
    }
    for (std::size_t i = 0; i < further.size(); ++i) {
        if (std::count(own.begin(), own.end(), options.measures[i]) > 0) continue;
        result.measures.emplace_back(names[own.size() + i], further[i][0]);
        if (!std::isfinite(further[i][0]) && result.failures.empty()) {
            result.failures.push_back(
                {{},
                 "'" + options.measures[i] + "' is not finite, or the operating point did not converge",
                 "check the expression, or give a start with .nodeset"});
        }
    }
    detail::record_waveforms(plan, normals, options, result);
    result.warnings = detail::warnings_of(plan);
    return result;
}

FETKIT_ENTRY std::vector<double> measure(const Testbench& bench, const std::vector<std::string>& measures,
                                         std::span<const double> normals) {
    const detail::BenchPlan plan(bench.circuit(), bench.options(), measures);
    detail::BenchWorker worker(plan);
    std::vector<double> values;
    for (const Pack& value : worker.run(detail::in_every_lane(bench.netlist(), normals))) values.push_back(value[0]);
    return values;
}

FETKIT_ENTRY std::vector<Diagnostic> measure_warnings(const Testbench& bench,
                                                      const std::vector<std::string>& measures) {
    return detail::warnings_of(detail::BenchPlan(bench.circuit(), bench.options(), measures));
}

}  // namespace fetkit::inline FETKIT_ISA
