/// fetkit mc: the distribution of measures under a deck's variation.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <optional>

#include "command.hpp"
#include "common/plot.hpp"
#include "deck.hpp"
#include "progress.hpp"
#include "ranks.hpp"
#include "report.hpp"
#include "simulation.hpp"
#include "waveform_plot.hpp"

namespace program::mc {

using fetkit::format_number;
using fetkit::MonteCarloResult;
using fetkit::OutputStatistics;

std::vector<double> probabilities(const Arguments& arguments) {
    if (!arguments.has("--quantiles")) return {0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999};
    std::vector<double> given = arguments.numbers("--quantiles");
    for (const double p : given) static_cast<void>(OutputStatistics().quantile(p));  // A bad one fails before the run.
    return given;
}

Json to_json(const MonteCarloResult& result, const std::vector<double>& levels) {
    Json json{{"samples", result.samples},          {"unconverged", result.unconverged},
              {"status", to_string(result.status)}, {"variables", result.variables},
              {"measures", Json::object()},         {"covariance", result.covariance}};
    for (const OutputStatistics& output : result.outputs) {
        Json quantiles = Json::object();
        Json intervals = Json::object();
        for (const double p : levels) {
            quantiles[format_number(p, 10)] = output.reaches(p) ? Json(output.quantile(p)) : Json();
            intervals[format_number(p, 10)] = output.quantile_interval(p);
        }
        const fetkit::Histogram histogram = output.histogram(40);
        json["measures"][output.name] = {{"mean", output.mean},
                                         {"sd", output.sd},
                                         {"standard_error", output.standard_error},
                                         {"skewness", output.skewness},
                                         {"excess_kurtosis", output.excess_kurtosis},
                                         {"min", output.min},
                                         {"max", output.max},
                                         {"quantiles", quantiles},
                                         {"quantile_intervals", intervals},
                                         {"contributions", by_name(result.variables, output.contributions)},
                                         {"nonlinear_share", output.nonlinear_share},
                                         {"nonlinear_share_error", output.nonlinear_share_error},
                                         {"histogram", {{"edges", histogram.edges}, {"counts", histogram.counts}}}};
    }
    return json;
}

std::string quantile_text(const OutputStatistics& output, double p, const std::string& unit) {
    if (!output.reaches(p)) return "not given: too few samples";
    const auto [low, high] = output.quantile_interval(p);
    const bool open = !std::isfinite(high - low) && p > 0.0 && p < 1.0;
    return with_unit(output.quantile(p), unit) + (open ? " (rough: too few samples lie beyond it)" : "");
}

void print_shares(const OutputStatistics& output, const std::vector<std::string>& variables) {
    if (!(output.sd > 0.0)) return;
    const auto withheld = std::count_if(output.contributions.begin(), output.contributions.end(),
                                        [](double share) { return std::isnan(share); });
    print_row("variance from",
              largest_shares(variables, output.contributions) +
                  (withheld > 0 ? "; too few samples to tell " + std::to_string(withheld) + " from chance" : ""));
    print_row("not linear", std::isnan(output.nonlinear_share)
                                ? "not given: too few samples"
                                : format_number(std::round(100.0 * output.nonlinear_share)) +
                                      " % of the variance (give or take " +
                                      format_number(std::ceil(100.0 * output.nonlinear_share_error)) + ")");
}

/// For the quantiles that were asked for by name.
void warn_of_withheld(const MonteCarloResult& result, const std::vector<double>& levels) {
    for (const double p : levels) {
        if (result.outputs.front().reaches(p)) continue;
        warn({{{},
               "the quantile " + format_number(p, 10) + " is not given: it lies beyond all " +
                   std::to_string(result.samples - result.unconverged) + " samples",
               "take " + format_number(10.0 / std::min(p, 1.0 - p), 2) +
                   " samples or more, or use 'fetkit yield --sigma'"}});
    }
}

void print(const MonteCarloResult& result, const std::vector<double>& levels, const Simulation& simulation) {
    std::cout << result.samples << " samples of " << result.variables.size() << " variables, " << result.unconverged
              << " unconverged" << (result.status == fetkit::MonteCarloStatus::complete ? "\n" : "; interrupted\n");
    print_conditions(simulation);
    for (const OutputStatistics& output : result.outputs) {
        const std::string unit = simulation.unit_of(output.name);
        std::cout << output.name << '\n';
        print_row("mean", with_unit(output.mean, unit, 5) + " (standard error " +
                              with_unit(output.standard_error, unit, 2) + ")");
        print_row("standard deviation", with_unit(output.sd, unit));
        print_row("range", with_unit(output.min, unit) + " to " + with_unit(output.max, unit));
        for (const double p : levels) print_row(format_number(100.0 * p) + " % below", quantile_text(output, p, unit));
        print_shares(output, result.variables);
    }
}

/// For each measure a histogram, and a normal-quantile plot in which a normal law is the straight line.
plot::Figure figure(const MonteCarloResult& result, const Simulation& simulation) {
    plot::Figure picture;
    const auto count = static_cast<double>(result.samples - result.unconverged);
    for (const OutputStatistics& output : result.outputs) {
        const std::string unit = simulation.unit_of(output.name);
        const plot::Axis axis{output.name + (unit.empty() ? "" : " (" + unit + ")")};
        const fetkit::Histogram histogram = output.histogram(count < 2000 ? 20 : 50);
        plot::Series bars{.style = plot::Style::bars};
        for (std::size_t i = 0; i < histogram.counts.size(); ++i) {
            bars.x.push_back(0.5 * (histogram.edges[i] + histogram.edges[i + 1]));
            bars.y.push_back(static_cast<double>(histogram.counts[i]));
        }
        plot::Series samples{.name = "samples", .style = plot::Style::points};
        plot::Series normal{.name = "normal law", .style = plot::Style::dashed};
        for (int tenths = -70; tenths <= 70; tenths += 2) {
            const double sigma = 0.1 * tenths;
            if (count * fetkit::normal_cdf(-std::abs(sigma)) < 1.0) continue;
            samples.x.push_back(output.quantile(fetkit::normal_cdf(sigma)));
            normal.x.push_back(output.mean + sigma * output.sd);
            normal.y.push_back(samples.y.emplace_back(sigma));
        }
        picture.panels.push_back({"Histogram", axis, {"Samples"}, {bars}, plot::Legend::none});
        picture.panels.push_back(
            {"Normal quantiles", axis, {"Quantile (sigma)"}, {samples, normal}, plot::Legend::top_left});
    }
    return picture;
}

/// Keeps the normals of the first few samples, as well as what the sink does already.
void keep_first_samples(std::vector<std::vector<double>>& kept, fetkit::MonteCarloOptions& options) {
    options.sink = [&kept, other = options.sink](std::uint64_t index, std::span<const double> normals,
                                                 std::span<const double> outputs) {
        constexpr std::size_t fan = 20;  // Enough to show the spread, and few enough to tell apart.
        if (kept.size() < fan) kept.emplace_back(normals.begin(), normals.end());
        if (other) other(index, normals, outputs);
    };
}

/// Adds the waveforms that the measures read, in each of these samples.
void add_fan(plot::Figure& picture, const Simulation& simulation, const std::vector<std::vector<double>>& samples) {
    const fetkit::Testbench& bench = simulation.bench.value();
    std::vector<std::string> analyses = deck_analyses(bench.netlist());
    std::erase_if(analyses, [&](const std::string& analysis) {
        return measured_signals(bench.netlist(), analysis, simulation.measures).empty();
    });
    if (analyses.empty()) return;
    std::vector<std::vector<fetkit::Waveforms>> runs;
    try {
        for (const std::vector<double>& normals : samples)
            runs.push_back(fetkit::run(bench, {.normals = normals, .waveforms = true, .recorded = analyses}).waveforms);
    } catch (const fetkit::InputError& error) {  // A line of the deck that these measures do not need.
        const fetkit::Diagnostic& fault = error.diagnostic();
        return warn({{fault.where, "no waveforms are drawn: " + fault.cause, fault.remedy}});
    }
    for (std::size_t line = 0; line < runs.front().size(); ++line) {
        const std::vector<std::string> signals =
            measured_signals(bench.netlist(), runs.front()[line].analysis, simulation.measures);
        std::vector<const fetkit::Waveforms*> fan;
        fan.reserve(runs.size());
        for (const std::vector<fetkit::Waveforms>& one : runs) fan.push_back(&one[line]);
        add_waveform_panels(picture, fan, signals);
    }
}

/// A name as a CSV cell that a spreadsheet keeps as text.
std::string csv_cell(const std::string& name) {
    std::string cell = name.find_first_of("=+-@") == 0 ? "\"'" : "\"";
    for (const char c : name) cell += c == '"' ? "\"\"" : std::string(1, c);
    return cell + '"';
}

void write_samples_to(std::ostream& csv, const fetkit::Evaluator& evaluator, fetkit::MonteCarloOptions& options) {
    csv << "sample";
    for (const auto* names : {&evaluator.outputs, &evaluator.variables}) {
        for (const std::string& name : *names) csv << ',' << csv_cell(name);
    }
    csv << '\n';
    options.sink = [&csv](std::uint64_t index, std::span<const double> normals, std::span<const double> outputs) {
        csv << index;
        for (const std::span<const double> values : {outputs, normals}) {
            for (const double value : values) csv << ',' << format_number(value, 0);
        }
        csv << '\n';
    };
}

int run(const Arguments& arguments) {
    const std::vector<double> levels = probabilities(arguments);
    fetkit::MonteCarloOptions options;
    options.samples = arguments.count("--samples", 10'000);
    options.seed = arguments.count("--seed", 1);
    options.threads = threads_of(arguments);
    options.ranks = ranks();
    if (arguments.has("--lhs")) options.sampling = fetkit::Sampling::latin_hypercube;

    const Simulation simulation = load_simulation(arguments, "--measure");
    const fetkit::Evaluator& evaluator = simulation.evaluator;
    const std::vector<std::filesystem::path>& inputs = simulation.inputs;
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), inputs);
    std::optional<fetkit::OutputFile> csv;
    if (arguments.has("--csv"))
        write_samples_to(csv.emplace(arguments.text("--csv"), inputs).stream(), evaluator, options);
    std::vector<std::vector<double>> first_samples;
    if (arguments.has("--plot") && simulation.bench) keep_first_samples(first_samples, options);

    const MonteCarloResult result = watched_monte_carlo(evaluator, options);
    arguments.has("--json") ? print_json(with_conditions(to_json(result, levels), simulation))
                            : print(result, levels, simulation);
    if (arguments.has("--quantiles")) warn_of_withheld(result, levels);
    if (csv) csv->commit();
    if (arguments.has("--plot") && result.unconverged < result.samples) {
        plot::Figure picture = figure(result, simulation);
        if (!first_samples.empty()) add_fan(picture, simulation, first_samples);
        plot::save(picture, arguments.text("--plot"), inputs);
    }
    if (result.unconverged > 0) {
        warn({{{},
               std::to_string(result.unconverged) +
                   (simulation.bench ? " samples lack a measure," : " samples did not converge,") +
                   " or drew a device value outside its range; the statistics leave them out",
               "find them as nan with --csv"}});
    }
    return result.unconverged == 0 && result.status == fetkit::MonteCarloStatus::complete ? done : not_converged;
}

const Registration registration{
    {"mc", "Monte Carlo: the distribution of measures under the deck's variation",
     simulation_flags(
         {{"--measure", "M", "A .meas, v(node), i(source), read_snm, ... or an expression of them", false, true},
          {"--samples", "N", "Number of samples (default 10000)"},
          {"--lhs", "", "Latin hypercube sampling"},
          {"--quantiles", "P,P,...", "Probabilities of the quantiles to report"},
          flags::output("--csv", "Write each sample's measures and standard normals"),
          flags::json(),
          flags::plot(),
          flags::seed(),
          flags::threads()}),
     run}};

}  // namespace program::mc
