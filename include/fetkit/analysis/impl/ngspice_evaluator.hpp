#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/analysis/bench_parameters.hpp>
#include <fetkit/analysis/benches.hpp>
#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/external.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/io/ngspice.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/write.hpp>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// Appends the values of a bench's probes at `point` to `answer`, or empties its outputs if the run itself failed.
inline void run_bench(const Bench& bench, std::span<const double> point, double timeout, Answer& answer) {
    const ScratchFolder folder;
    const ProcessResult run =
        run_ngspice_in(folder, format_deck(bench.netlist, point, {.appendix = bench.appendix}), timeout);
    if (!run.succeeded()) {
        answer = {.fault =
                      Diagnostic{{.context = quoted_lines(run.errors)},
                                 "ngspice " + run.ending(),
                                 run.timed_out ? "raise the timeout" : "check that ngspice runs the deck on its own"}};
        return;
    }
    const auto printed = ngspice_values(run.output);
    for (const std::string& name : bench.names) {
        const auto found = printed.find(name);
        const bool measured = found != printed.end() && std::isfinite(found->second.back());
        answer.outputs.push_back(measured ? found->second.back() : std::numeric_limits<double>::quiet_NaN());
        if (measured || answer.fault) continue;
        answer.fault = Diagnostic{{.context = quoted_lines(run.errors)},
                                  "ngspice's .meas '" + name + "' found no value",
                                  "check its levels, and that the analysis runs long enough"};
    }
}

[[nodiscard]] inline Answer run_benches(const std::vector<Bench>& benches, std::span<const double> point,
                                        double timeout) {
    Answer answer;
    try {
        for (const Bench& bench : benches) {
            run_bench(bench, point, timeout, answer);
            if (answer.outputs.empty()) break;
        }
    } catch (const InputError& error) {  // A value of the deck is not finite in this sample.
        return {.fault = error.diagnostic()};
    }
    return answer;
}

/// What a journal must match: the runs at a point where every variable has a value of its own, so that a changed
/// sigma shows as well as a changed card. Titles are left out.
[[nodiscard]] inline std::string bench_identity(const std::vector<Bench>& benches) {
    std::string identity;
    for (const Bench& bench : benches) {
        std::vector<double> point(bench.netlist.variables.size());
        for (std::size_t i = 0; i < point.size(); ++i) point[i] = 0.125 / static_cast<double>(i + 1);
        identity += format_deck(bench.netlist, point, {.title = "identity", .appendix = bench.appendix});
        for (const std::string& name : bench.names) identity += name + '\n';
    }
    return identity;
}

}  // namespace detail

FETKIT_ENTRY Evaluator measure_evaluator(const NgspiceCircuit& circuit, const std::vector<std::string>& measures) {
    const std::vector<Expression> expressions(measures.begin(), measures.end());
    const detail::BenchParameters parameters(circuit.netlist(), expressions);
    const std::vector<detail::Bench> benches =
        detail::plan_benches(circuit.netlist(), circuit.cell(), expressions, parameters.probes());
    detail::require_variation(circuit.netlist());
    std::vector<std::string> variables = detail::variable_names(circuit.netlist());
    std::vector<Probe> probes;
    for (const detail::Bench& bench : benches) probes.insert(probes.end(), bench.probes.begin(), bench.probes.end());

    const auto calls = std::make_shared<detail::ExternalCalls>(
        [benches, timeout = circuit.calls().timeout](std::span<const double> point) {
            return run_benches(benches, point, timeout);
        },
        variables.size(), probes.size(), bench_identity(benches), circuit.calls());
    probes.insert(probes.end(), parameters.probes().begin(), parameters.probes().end());
    const std::vector<std::string> names = detail::measure_names(measures);
    return detail::pointwise_evaluator(std::move(variables), names, [=](std::span<const double> point) {
        std::vector<double> printed = (*calls)(point);
        parameters.append_values(point, printed);
        std::vector<double> values;
        for (const Expression& expression : expressions)
            values.push_back(detail::value_from(expression, probes, printed));
        return values;
    });
}

FETKIT_ENTRY NgspiceCircuit::NgspiceCircuit(Netlist netlist, const CircuitOptions& circuit, ExternalOptions calls)
    : cell_(circuit.cell), calls_(std::move(calls)) {
    static_cast<void>(detail::require_program("ngspice"));
    detail::BoundDeck deck{std::move(netlist)};
    const auto adds = [](const Pelgrom& law) { return law.a_vt != 0.0 || law.a_beta != 0.0; };
    if (adds(circuit.nmos_mismatch) || adds(circuit.pmos_mismatch)) {
        deck.transistors = detail::bind_transistors(deck.netlist, circuit, 0, deck.netlist.elements.size());
        detail::add_pelgrom_mismatch(deck, circuit.nmos_mismatch, circuit.pmos_mismatch);
    }
    netlist_ = std::move(deck.netlist);
}

}  // namespace fetkit::inline FETKIT_ISA
