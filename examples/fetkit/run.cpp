/// fetkit run: the deck's own analyses and measures, nominal.

#include <fetkit/analysis/ngspice_run.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/circuit/waveform_files.hpp>
#include <fetkit/circuit/waveform_results.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <optional>
#include <utility>

#include "command.hpp"
#include "deck.hpp"
#include "report.hpp"
#include "solvers.hpp"
#include "waveform_plot.hpp"

namespace program::run_deck {

using fetkit::Netlist;
using fetkit::RunResult;
using fetkit::Waveforms;

struct Outcome {
    RunResult result{};
    std::optional<fetkit::DcSolution> point{};  ///< Of an `.op` line.
};

bool has_op(const Netlist& netlist) {
    const std::vector<std::string> lines = deck_analyses(netlist);
    return std::count(lines.begin(), lines.end(), ".op") > 0;
}

bool only_op(const Netlist& netlist) {
    const std::vector<std::string> lines = deck_analyses(netlist);
    return std::all_of(lines.begin(), lines.end(), [](const std::string& line) { return line == ".op"; });
}

/// Reports what would keep the run or its files from working, before the work is done.
fetkit::RunOptions prepare(const Netlist& netlist, const Arguments& arguments) {
    warn(check_analyses(netlist));
    const std::vector<std::filesystem::path> inputs = input_files(arguments, netlist);
    if (arguments.has("--out")) fetkit::check_waveform_file(arguments.text("--out"), deck_analyses(netlist), inputs);
    if (only_op(netlist)) refuse(arguments, {"--plot"}, "has nothing to draw: the deck's only analysis is .op");
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), inputs);
    fetkit::RunOptions options{.measures = arguments.texts("--measure"), .waveforms = true};
    // Without measures or waveforms nothing would be run, and a fault would go unseen.
    if (!arguments.has("--out") && !arguments.has("--plot") && !deck_measures(netlist).empty())
        options.recorded = {".noise"};  // For the devices' shares.
    return options;
}

/// An operating point needs no charges, which some cards lack.
Outcome at_dc(const fetkit::Circuit& circuit, const std::vector<std::string>& measures) {
    Outcome outcome{{}, solve_dc(circuit)};
    if (!measures.empty()) outcome.point->warnings = measure_warnings(circuit, measures);
    const std::vector<double> values = measure(circuit, measures);
    for (std::size_t i = 0; i < values.size(); ++i) {
        outcome.result.measures.emplace_back(fetkit::measure_name(measures[i]), values[i]);
        if (!std::isfinite(values[i]) && outcome.point->converged)
            outcome.result.failures.push_back({{}, "'" + measures[i] + "' is not finite", "check the expression"});
    }
    return outcome;
}

Outcome in_fetkit(const Netlist& netlist, const fetkit::RunOptions& options, const Arguments& arguments) {
    if (only_op(netlist) && deck_measures(netlist).empty()) {
        refuse(arguments, {"--accuracy", "--max-points"}, "has no meaning for a deck whose only analysis is .op");
        return at_dc(load_circuit(arguments, netlist), options.measures);
    }
    const fetkit::Testbench bench = load_testbench(arguments, netlist);
    Outcome outcome{fetkit::run(bench, options)};
    if (has_op(netlist)) outcome.point = solve_dc(bench.circuit());
    return outcome;
}

Outcome in_ngspice(const fetkit::NgspiceCircuit& circuit, const fetkit::RunOptions& options) {
    Outcome outcome{fetkit::run(circuit, options)};
    if (has_op(circuit.netlist())) outcome.point = solve_dc(circuit);
    return outcome;
}

Waveforms as_waveforms(const fetkit::DcSolution& point) {
    Waveforms waves{".op"};
    for (const auto& [node, voltage] : point.voltages) waves.signals.push_back({"v(" + node + ")", {voltage}});
    for (const auto& [source, current] : point.currents) waves.signals.push_back({"i(" + source + ")", {current}});
    return waves;
}

/// Each device's share, in the first `.noise`. ngspice's waveforms have none.
std::vector<std::pair<std::string, double>> noise_of(const Outcome& outcome) {
    for (const Waveforms& waves : outcome.result.waveforms) {
        if (waves.analysis == ".noise") return noise_shares(waves);
    }
    return {};
}

void print_noise(const std::vector<std::pair<std::string, double>>& shares) {
    constexpr std::size_t most = 10;
    constexpr double least = 1e-3;
    double rest = 0.0;
    if (!shares.empty()) std::cout << "  share of the output's noise power\n";
    for (std::size_t i = 0; i < shares.size(); ++i) {
        const auto& [device, share] = shares[i];
        if (i < most && share >= least) {
            print_row("  " + device, percent(share));
        } else {
            rest += share;
        }
    }
    if (rest > 0.0) print_row("  all others", percent(rest, 2));
}

Json to_json(const Outcome& outcome, const Netlist& netlist, const Arguments& arguments) {
    Json json{{"converged", outcome.result.failures.empty()},
              {"temperature_k", netlist.temperature},
              {"analyses", deck_analyses(netlist)},
              {"measures", Json::object()},
              {"units", Json::object()}};
    for (const auto& [name, value] : outcome.result.measures) {
        json["measures"][name] = value;
        json["units"][name] = measure_unit(netlist, measure_called(name, arguments.texts("--measure")));
    }
    if (outcome.point) {
        json["voltages"] = outcome.point->voltages;
        json["currents"] = outcome.point->currents;
    }
    for (const auto& [device, share] : noise_of(outcome)) json["noise_shares"][device] = share;
    return json;
}

/// A user may take `v(out)` for the end of the transient.
bool reads_operating_point(const std::string& measure) {
    const std::vector<fetkit::Probe> probes = fetkit::Expression(measure).probes();
    return std::any_of(probes.begin(), probes.end(), [](const auto& p) { return p.kind != fetkit::Probe::Kind::name; });
}

void print(const Outcome& outcome, const Netlist& netlist, const Arguments& arguments) {
    std::string lines;
    for (const std::string& line : deck_analyses(netlist)) lines += (lines.empty() ? "" : ", ") + line;
    std::cout << "Nominal " << lines << " at " << fetkit::format_number(netlist.temperature - fetkit::zero_celsius)
              << " C\n";
    const std::vector<std::string> further = arguments.texts("--measure");
    for (const auto& [name, value] : outcome.result.measures) {
        const std::string text = measure_called(name, further);
        const bool of_point =
            !only_op(netlist) && std::count(further.begin(), further.end(), text) > 0 && reads_operating_point(text);
        print_row(name, (std::isfinite(value) ? with_unit(value, measure_unit(netlist, text), 6) : "no value") +
                            (of_point ? " (at the operating point)" : ""));
    }
    print_noise(noise_of(outcome));
    if (outcome.point && further.empty()) {
        for (const Waveforms::Signal& signal : as_waveforms(*outcome.point).signals)
            print_row(signal.name, with_unit(signal.values.front(), signal.name.starts_with('v') ? "V" : "A", 6));
    }
    for (const Waveforms& waves : outcome.result.waveforms) {
        print_row(waves.analysis, std::to_string(waves.points.size()) + " points of " +
                                      std::to_string(waves.signals.size()) + " signals");
    }
    if (deck_measures(netlist).empty() && !only_op(netlist) && !arguments.has("--out") && !arguments.has("--plot"))
        std::cout << "The deck has no .meas line; --out and --plot give its waveforms.\n";
}

void write_files(Outcome outcome, const Netlist& netlist, const Arguments& arguments) {
    const std::vector<std::filesystem::path> inputs = input_files(arguments, netlist);
    std::vector<Waveforms>& all = outcome.result.waveforms;
    plot::Figure picture;
    for (const Waveforms& waves : all) {
        if (!arguments.has("--plot")) break;
        add_waveform_panels(picture, {&waves}, measured_signals(netlist, waves.analysis, deck_measures(netlist)));
    }
    if (outcome.point && outcome.point->converged) all.insert(all.begin(), as_waveforms(*outcome.point));
    if (arguments.has("--out") && !all.empty()) warn(write_waveforms(arguments.text("--out"), outcome.result, inputs));
    if (!picture.panels.empty()) plot::save(picture, arguments.text("--plot"), inputs);
    for (const auto& [flag, empty] : {std::pair{"--out", all.empty()}, std::pair{"--plot", picture.panels.empty()}}) {
        if (empty && arguments.has(flag))
            warn({{{}, "'" + arguments.text(flag) + "' was not written, because there are no waveforms"}});
    }
}

int report(Outcome outcome, const Netlist& netlist, const Arguments& arguments) {
    warn(outcome.result.warnings);
    if (outcome.point) warn(outcome.point->warnings);
    if (outcome.point && !outcome.point->converged) {
        outcome.result.failures.push_back(
            {{}, "the operating point did not converge", "give a start with .nodeset, or check the sources"});
    }
    arguments.has("--json") ? print_json(to_json(outcome, netlist, arguments)) : print(outcome, netlist, arguments);
    warn(outcome.result.failures);
    const bool complete = outcome.result.failures.empty();
    write_files(std::move(outcome), netlist, arguments);
    return complete ? done : not_converged;
}

int run(const Arguments& arguments) {
    if (uses_ngspice(arguments)) {
        const fetkit::NgspiceCircuit circuit = load_for_ngspice(arguments);
        return report(in_ngspice(circuit, prepare(circuit.netlist(), arguments)), circuit.netlist(), arguments);
    }
    const Netlist netlist = load_netlist(arguments);
    return report(in_fetkit(netlist, prepare(netlist, arguments), arguments), netlist, arguments);
}

const Registration registration{
    {"run", "The deck's own analyses and .meas lines, nominal",
     circuit_flags(true,
                   {{"--measure", "M", "A further one: an expression of the .meas names, v(node), ...", false, true},
                    flags::output("--out", "Write the waveforms to FILE.csv or FILE.raw, or .sp to FILE.s2p"),
                    flags::accuracy(),
                    flags::max_points(),
                    flags::simulator(),
                    flags::timeout(),
                    flags::json(),
                    flags::plot(),
                    flags::seed(),
                    flags::threads()}),
     run}};

}  // namespace program::run_deck
