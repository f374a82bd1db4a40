#pragma once

#include <fetkit/analysis/bench_parameters.hpp>
#include <fetkit/analysis/benches.hpp>
#include <fetkit/analysis/external.hpp>
#include <fetkit/analysis/ngspice_run.hpp>
#include <fetkit/circuit/analyses/measures/units.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/raw_file.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/ngspice.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/write.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// The runs of ngspice for one sample, and what went wrong in them.
class NgspiceSample {
public:
    /// Both arguments must outlive this.
    NgspiceSample(const NgspiceCircuit& circuit, std::span<const double> normals)
        : circuit_(circuit), deck_(circuit.netlist()), normals_(normals) {}

    std::vector<Diagnostic> failures;

    [[nodiscard]] std::vector<double> measure(const std::vector<std::string>& measures) {
        const std::vector<Expression> expressions(measures.begin(), measures.end());
        const BenchParameters parameters(deck_, expressions);
        std::vector<Probe> probes = parameters.probes();
        std::vector<double> printed;
        parameters.append_values(normals_, printed);
        const bool needs_run = std::any_of(expressions.begin(), expressions.end(), [&](const Expression& measure) {
            return std::any_of(measure.probes().begin(), measure.probes().end(), [&](const Probe& probe) {
                return std::count(probes.begin(), probes.end(), probe) == 0;
            });
        });
        for (const Bench& bench : needs_run ? plan_benches(deck_, circuit_.cell(), expressions, parameters.probes())
                                            : std::vector<Bench>()) {
            probes.insert(probes.end(), bench.probes.begin(), bench.probes.end());
            read_measures(bench, printed);
        }
        std::vector<double> values;
        for (const Expression& expression : expressions) values.push_back(value_from(expression, probes, printed));
        return values;
    }

    /// What ngspice keeps of one analysis line, without the nodes inside its devices. Empty if the analysis fails.
    [[nodiscard]] std::optional<Waveforms> record(const Directive& line, const std::string& settings = "") {
        Netlist alone = deck_;
        std::erase_if(alone.directives,
                      [](const Directive& other) { return other.keyword != ".options" && other.keyword != ".ic"; });
        alone.directives.push_back(line);
        // After .noise the current plot holds the totals, and the first one the spectra.
        const std::string control = settings + ".control\nset filetype=ascii\nrun\n" +
                                    (line.keyword == ".noise" ? "setplot noise1\n" : "") +
                                    "write waves.raw\nquit\n.endc\n";
        const ScratchFolder folder;
        const ProcessResult process =
            run_ngspice_in(folder, format_deck(alone, normals_, {.appendix = control}), circuit_.calls().timeout);
        const std::filesystem::path file = folder.path() / "waves.raw";
        const std::string text = std::filesystem::exists(file) ? read_text(file) : "";
        // With no analysis to write, ngspice writes its constants.
        if (!process.succeeded() || text.find(raw_plot_name(line.keyword)) == std::string::npos ||
            process.errors.find("aborted") != std::string::npos) {
            fail(line.place, process, "ngspice could not finish " + line.keyword, stopped_remedy(process));
            return std::nullopt;
        }
        return as_waveforms(line, read_raw_plot(text));
    }

private:
    [[nodiscard]] static std::string stopped_remedy(const ProcessResult& process) {
        return process.timed_out ? "raise the timeout" : "check that ngspice runs the deck on its own";
    }

    void fail(Place place, const ProcessResult& process, const std::string& cause, const std::string& remedy) {
        SourceLocation where = deck_.locate(place);
        for (std::string& line : quoted_lines(process.errors)) where.context.push_back(std::move(line));
        failures.push_back({std::move(where), cause, remedy});
    }

    void read_measures(const Bench& bench, std::vector<double>& values) {
        const ScratchFolder folder;
        const ProcessResult process = run_ngspice_in(
            folder, format_deck(bench.netlist, normals_, {.appendix = bench.appendix}), circuit_.calls().timeout);
        if (!process.succeeded()) fail({}, process, "ngspice " + process.ending(), stopped_remedy(process));
        const auto printed = ngspice_values(process.output);
        for (std::size_t i = 0; i < bench.names.size(); ++i) {
            const auto found = printed.find(bench.names[i]);
            const bool measured = process.succeeded() && found != printed.end() && std::isfinite(found->second.back());
            values.push_back(measured ? found->second.back() : std::numeric_limits<double>::quiet_NaN());
            if (measured || !process.succeeded()) continue;
            const Directive* const line = find_measure_line(deck_, bench.probes[i]);
            const bool of_noise = line != nullptr && analysis_of(*line) == ".noise";
            fail(line != nullptr ? line->place : Place{}, process,
                 "ngspice found no value for '" + bench.probes[i].first + "'",
                 of_noise ? "ngspice has no .meas for noise: use fetkit's own solver"
                          : "check its levels, and that the analysis runs long enough");
        }
    }

    /// The name that fetkit's own waveforms have; empty for what they do not hold.
    [[nodiscard]] std::string own_name(const Directive& line, const std::string& name) const {
        if (!name.ends_with(')')) return line.keyword == ".noise" ? name : "";
        const std::string inner = name.substr(2, name.size() - 3);
        if (line.keyword == ".sp") return inner.starts_with("s_") ? inner : "";
        if (name.starts_with('v')) return deck_.find_node(inner) ? name : "";
        const std::optional<std::size_t> element = deck_.find_element(inner);
        return element ? "i(" + deck_.elements[*element].name + ')' : "";
    }

    [[nodiscard]] Waveforms as_waveforms(const Directive& line, std::vector<Waveforms::Signal> variables) const {
        Waveforms waves{line.keyword};
        if (line.keyword != ".op" && !variables.empty()) {
            const bool swept = line.analysis && !line.analysis->sweeps.empty();
            waves.abscissa = swept ? line.analysis->sweeps.front().name : variables.front().name;
            if (waves.abscissa.empty()) waves.abscissa = "temp";
            if (line.analysis) waves.unit = MeasureUnits(deck_).of_abscissa(line.analysis->kind);
            waves.points = std::move(variables.front().values);
            variables.erase(variables.begin());
        }
        for (Waveforms::Signal& variable : variables) {
            variable.name = own_name(line, variable.name);
            if (!variable.name.empty()) waves.signals.push_back(std::move(variable));
        }
        for (const Element& element : deck_.elements) {
            if (line.keyword != ".sp" || !element.stimulus || element.stimulus->port == 0) continue;
            waves.signals.push_back({"z0_" + std::to_string(element.stimulus->port),
                                     std::vector<double>(waves.points.size(), element.stimulus->port_impedance)});
        }
        return waves;
    }

    const NgspiceCircuit& circuit_;
    const Netlist& deck_;
    std::span<const double> normals_;
};

}  // namespace detail

FETKIT_ENTRY RunResult run(const NgspiceCircuit& circuit, const RunOptions& options) {
    std::vector<std::string> names = deck_measures(circuit.netlist());
    for (const std::string& further : options.measures) {
        if (std::count(names.begin(), names.end(), further) == 0) names.push_back(further);
    }
    detail::NgspiceSample sample(circuit, options.normals);
    const std::vector<std::string> texts = std::exchange(names, detail::measure_names(names));
    const std::vector<double> values = sample.measure(texts);
    RunResult result;
    for (std::size_t i = 0; i < names.size(); ++i) {
        result.measures.emplace_back(names[i], values[i]);
        if (!std::isfinite(values[i]) && sample.failures.empty())
            sample.failures.push_back({{}, "'" + names[i] + "' is not finite", "check the expression"});
    }
    const std::vector<std::string> lines = deck_analyses(circuit.netlist());
    for (const detail::Directive& line : circuit.netlist().directives) {
        const bool has_waveforms = line.keyword != ".op" && std::count(lines.begin(), lines.end(), line.keyword) > 0;
        if (!has_waveforms || !options.records(line.keyword)) continue;
        if (std::optional<Waveforms> waves = sample.record(line)) result.waveforms.push_back(std::move(*waves));
    }
    result.failures = std::move(sample.failures);
    return result;
}

FETKIT_ENTRY std::vector<double> measure(const NgspiceCircuit& circuit, const std::vector<std::string>& measures,
                                         std::span<const double> normals) {
    return detail::NgspiceSample(circuit, normals).measure(measures);
}

FETKIT_ENTRY DcSolution solve_dc(const NgspiceCircuit& circuit, std::span<const double> normals) {
    detail::NgspiceSample sample(circuit, normals);
    const std::optional<Waveforms> point = sample.record({".op", "", {{".op", {}}}, {}}, detail::tight_dc_options);
    DcSolution solution;
    solution.converged = point.has_value();
    solution.warnings = std::move(sample.failures);
    if (!point) return solution;
    for (const Waveforms::Signal& signal : point->signals) {
        auto& values = signal.name.starts_with('v') ? solution.voltages : solution.currents;
        values[signal.name.substr(2, signal.name.size() - 3)] = signal.values.at(0);
    }
    return solution;
}

}  // namespace fetkit::inline FETKIT_ISA
