// Transient and AC measures against ngspice, on one core and in the same run. Exits with 1 if results disagree; a
// missed speed is only printed. Arguments choose parts: loops, large, spread, rates.

#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/spice/write.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/yield.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/files.hpp"
#include "support/ngspice.hpp"
#include "timing.hpp"

namespace {

using fetkit::format_number;
using fetkit::Netlist;
using fetkit::Testbench;
using fetkit::test::Ngspice;
using Names = std::vector<std::string>;
using Table = std::vector<std::vector<double>>;  ///< By sample.

Netlist shared_deck(const std::string& name) {
    return fetkit::read_deck(fetkit::test::data_file("decks/" + name + ".cir"));
}

Netlist deck_from(const std::string& text) {
    const fetkit::detail::ScratchFolder folder;
    folder.write("deck.cir", text);
    return fetkit::read_deck(folder.path() / "deck.cir");
}

// ---- ngspice's fastest loop: one process, the cards loaded once, and only what varies altered for each sample.

/// The settings are the cheapest that keep ngspice's measures within 0.5 %.
struct Loop {
    std::string deck;
    Names measures;
    double target;         ///< Times as fast.
    std::string options;   ///< Dot lines.
    std::string setup;     ///< Commands before the first sample.
    std::string commands;  ///< For each sample.
    std::string fine;      ///< The same for converged values.
    std::size_t samples;
};

std::vector<Loop> loops() {
    const std::string write =
        "meas tran write_delay trig v(wl) val=0.5 rise=1 targ v(qb) val=0.9 rise=1\n"
        "meas tran flip_time when v(q)=v(qb) cross=1\n";
    const std::string latch =
        "let apart=v(outp)-v(outn)\nlet size=abs(apart)\nmeas tran resolved when size=0.9 rise=1\n"
        "let delay=resolved-75p\nprint delay\nmeas tran decision find apart at=790p\n";
    const std::string bode =
        "meas ac dc_gain find vdb(out) at=10\nmeas ac unity_frequency when vdb(out)=0 fall=1\n"
        "meas ac phase find vp(out) when vdb(out)=0 fall=1\nlet phase_margin=180+phase*57.29577951\n"
        "print phase_margin\n";
    return {{"freepdk45_sram_write",
             {"write_delay", "flip_time"},
             30.0,
             ".option reltol=1e-2 abstol=1e-8 vntol=1e-4\n",
             "save v(q) v(qb) v(wl)\nstop when v(qb) > 0.92\n",
             "tran 4p 100p 0 4p\n" + write,
             "tran 0.05p 100p 0 0.05p\n" + write,
             1000},
            {"sky130_strongarm",
             {"delay", "decision"},
             30.0,
             "",
             "save v(outp) v(outn)\n",
             "tran 12p 800p 0 12p\n" + latch,
             "tran 0.2p 800p 0 0.2p\n" + latch,
             300},
            {"sky130_ota_ac",
             {"dc_gain", "unity_frequency", "phase_margin"},
             150.0,
             "",
             "save v(out)\n",
             "ac dec 12 10 1g\n" + bode,
             "ac dec 1000 10 1g\n" + bode,
             500}};
}

/// The commands that turn the nominal flat deck into that of a sample. The two differ only in `name=value` words.
std::string alterations(const std::string& nominal, const std::string& sample) {
    const auto statements = [](const std::string& deck) {
        std::vector<Names> all;
        for (const std::string_view line : fetkit::detail::split_lines(deck)) {
            if (line.empty() || line.front() == '*') continue;
            if (line.front() != '+') all.emplace_back();
            std::istringstream words{std::string(line.substr(line.front() == '+' ? 1 : 0))};
            for (std::string word; words >> word;) all.back().push_back(word);
        }
        return all;
    };
    const std::vector<Names> before = statements(nominal);
    const std::vector<Names> after = statements(sample);
    std::string commands;
    for (std::size_t i = 0; i < after.size(); ++i) {
        const bool card = after[i].front() == ".model";
        for (std::size_t j = 0; j < after[i].size(); ++j) {
            const std::string& word = after[i][j];
            if (word == before.at(i).at(j)) continue;
            const std::size_t equals = word.find('=');
            commands += (card ? "altermod @" + after[i][1] : "alter @" + after[i][0]) + '[' + word.substr(0, equals) +
                        ']' + word.substr(equals) + '\n';
        }
    }
    return commands;
}

/// Runs `commands` at each of `points`. Every node starts at its nominal voltage before an AC analysis.
Ngspice in_ngspice(const Loop& loop, const Testbench& bench, const Table& points, bool fine) {
    Netlist netlist = bench.netlist();
    std::erase_if(netlist.directives, [](const auto& line) { return line.keyword != ".ic"; });
    std::string script = ".option noinit\n" + (fine ? ".option reltol=1e-6 abstol=1e-14 vntol=1e-9\n" : loop.options);
    if (loop.commands.starts_with("ac")) {
        const fetkit::DcSolution start = solve_dc(bench.circuit());
        for (const auto& [node, voltage] : start.voltages)
            script += node == "0" ? "" : ".nodeset v(" + node + ")=" + format_number(voltage) + '\n';
    }
    script += ".control\n" + loop.setup;
    const std::string nominal = format_deck(netlist);
    for (const std::vector<double>& point : points)
        script +=
            alterations(nominal, format_deck(netlist, point)) + (fine ? loop.fine : loop.commands) + "destroy all\n";
    return Ngspice(format_deck(netlist, {}, {.appendix = script + "quit\n.endc\n"}));
}

Table values_of(const Ngspice& run, const Names& measures, std::size_t samples) {
    Table values(samples);
    for (std::size_t i = 0; i < samples; ++i) {
        for (const std::string& name : measures) values[i].push_back(run.values(name).at(i));
    }
    return values;
}

double worst_error(const Table& values, const Table& converged) {
    double worst = 0.0;
    for (std::size_t i = 0; i < converged.size(); ++i) {
        for (std::size_t j = 0; j < converged[i].size(); ++j) {
            const double error = std::abs(values[i][j] / converged[i][j] - 1.0);
            worst = std::isfinite(error) ? std::max(worst, error) : HUGE_VAL;
        }
    }
    return worst;
}

/// The CPU time of one sample, without the setting up [s].
double seconds_a_sample(const Testbench& bench, const Names& measures) {
    const fetkit::Evaluator evaluator = measure_evaluator(bench, measures);
    const auto time_of = [&](std::size_t samples) {
        return bench::cpu_seconds(
            [&] { static_cast<void>(monte_carlo(evaluator, {.samples = samples, .threads = 1})); });
    };
    std::size_t samples = 1024;
    while (time_of(samples) < 0.25) samples *= 2;
    return std::min(time_of(samples), time_of(samples)) / static_cast<double>(samples);
}

/// Errors are the worst over the nominal circuit and five samples, from ngspice at very fine steps.
bool compare_with_loop(const Loop& loop) {
    const Netlist deck = shared_deck(loop.deck);
    const Testbench standard(deck);
    std::mt19937_64 generator(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    std::normal_distribution<double> normal;
    Table points(loop.samples, std::vector<double>(standard.variables().size()));
    for (std::size_t i = 1; i < points.size(); ++i)
        std::generate(points[i].begin(), points[i].end(), [&] { return normal(generator); });
    const Table few(points.begin(), points.begin() + 6);
    const Table converged = values_of(in_ngspice(loop, standard, few, true), loop.measures, few.size());
    const double peer_error =
        worst_error(values_of(in_ngspice(loop, standard, few, false), loop.measures, few.size()), converged);
    // ngspice's time for each command grows with the length of its script, so the samples come in short ones.
    constexpr std::ptrdiff_t batch = 100;
    const double loading = in_ngspice(loop, standard, {}, false).cpu_seconds();
    double peer = HUGE_VAL;
    for (auto first = points.begin(); points.end() - first >= batch; first += batch)
        peer =
            std::min(peer, (in_ngspice(loop, standard, {first, first + batch}, false).cpu_seconds() - loading) / batch);
    std::printf("%-22s %-18s %9.3f %10.1f\n", loop.deck.c_str(), "ngspice's loop", 100.0 * peer_error, 1e6 * peer);

    const auto error_of = [&](const Testbench& bench) {
        Table values;
        for (const std::vector<double>& point : few) values.push_back(measure(bench, loop.measures, point));
        return worst_error(values, converged);
    };
    const auto row = [&](const Testbench& bench) {
        const double own = seconds_a_sample(bench, loop.measures);
        std::printf("%-22s accuracy %-9g %9.3f %10.1f %7.0f %7.0f\n", "", bench.options().accuracy,
                    100.0 * error_of(bench), 1e6 * own, peer / own, loop.target);
    };
    row(standard);
    // An error can be small by luck, so every finer accuracy must be good enough too.
    double loosest = 0.0;
    for (const double accuracy : {1e-3, 2e-3, 3e-3, 5e-3, 7e-3, 0.01, 0.02, 0.03, 0.05, 0.1}) {
        if (error_of(Testbench(deck, fetkit::CircuitOptions{}, {.accuracy = accuracy})) > peer_error) break;
        loosest = accuracy;
    }
    if (loosest > standard.options().accuracy) row(Testbench(deck, fetkit::CircuitOptions{}, {.accuracy = loosest}));
    return error_of(standard) < 2e-3;
}

bool compare_with_loops() {
    std::printf("%-22s %-18s %9s %10s %7s %7s\n", "deck", "", "error (%)", "us/sample", "ratio", "target");
    bool agree = true;
    for (const Loop& loop : loops()) agree = compare_with_loop(loop) && agree;
    return agree;
}

// ---- One nominal transient of a large circuit, reading and setting up included.

/// Twenty chains of 25 inverters, each with a load of its own and coupled to the next: 1000 transistors.
bool run_large_circuit() {
    constexpr int chains = 20;
    constexpr int stages = 25;
    std::ostringstream text;
    text << "chains\n.include \"" << fetkit::test::source_file("examples/decks/generic65.lib").string()
         << "\"\nvdd vdd 0 1.1\nvin in 0 pulse(0 1.1 20p 30p 30p 450p 1n)\n";
    const auto node = [](int c, int s) { return s == 0 ? "in" : 'n' + std::to_string(c) + '_' + std::to_string(s); };
    for (int c = 0; c < chains; ++c) {
        for (int s = 1; s <= stages; ++s) {
            const std::string out = node(c, s);
            text << "mp" << out << ' ' << out << ' ' << node(c, s - 1) << " vdd vdd pch w=0.4u l=65n\n"
                 << "mn" << out << ' ' << out << ' ' << node(c, s - 1) << " 0 0 nch w=0.2u l=65n\n"
                 << "cl" << out << ' ' << out << " 0 " << 500 + 25 * c << "e-18\n";
            if (c > 0) text << "cc" << out << ' ' << out << ' ' << node(c - 1, s) << " 0.1f\n";
        }
    }
    const std::string last = "v(" + node(chains - 1, stages) + ')';
    text << ".tran 2p 1.5n\n.meas tran delay trig v(in) val=0.55 fall=1 targ " << last << " val=0.55 rise=1\n"
         << ".meas tran charge integ i(vdd) from=0 to=1.5n\n.end\n";
    std::vector<double> own;
    const double seconds = bench::cpu_seconds([&] {
        own = measure(Testbench(deck_from(text.str())), {"delay", "charge"});
    });
    const Ngspice peer(text.str());
    const double apart = worst_error({own}, {{peer.value("delay"), peer.value("charge")}});
    std::printf("1000 transistors, 1.5 ns: %.2f s, and ngspice %.2f s at 2 ps steps; the measures are %.2f %% apart.\n",
                seconds, peer.cpu_seconds(), 100.0 * apart);
    return apart < 0.01;
}

// ---- Means and deviations, against ngspice's Monte Carlo in dynamic.csv.

struct Stored {
    std::string measure;
    double converged;
    double at_deck_settings;  ///< The stored means share its offset from `converged`.
    double mean;
    double sd;
    double samples;
};

std::map<std::string, std::vector<Stored>> stored_statistics() {
    std::map<std::string, std::vector<Stored>> by_deck;
    const std::string text = fetkit::detail::read_text(fetkit::test::data_file("decks/dynamic.csv"));
    for (const std::string_view line : fetkit::detail::split_lines(text)) {
        Names cells;
        std::istringstream stream{std::string(line)};
        for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
        if (cells.size() < 9 || cells[0] == "deck") continue;
        const auto number = [&](std::size_t i) { return std::stod(cells[i]); };
        by_deck[cells[0]].push_back({cells[1], number(2), number(4), number(6), number(7), number(8)});
    }
    return by_deck;
}

bool compare_spread(const std::string& deck, const std::vector<Stored>& rows) {
    constexpr std::size_t samples = 4000;
    Names measures;
    for (const Stored& row : rows) measures.push_back(row.measure);
    const Testbench bench(shared_deck(deck));
    const std::vector<double> nominal = measure(bench, measures);
    const fetkit::MonteCarloResult result = monte_carlo(measure_evaluator(bench, measures), {.samples = samples});
    bool agree = true;
    for (std::size_t j = 0; j < rows.size(); ++j) {
        const Stored& row = rows[j];
        const fetkit::OutputStatistics& own = result.outputs[j];
        const double scale = std::sqrt(1.0 / row.samples + 1.0 / samples);
        // The variance of a deviation is sd^2 (kurtosis - 1) / 4n.
        const double of_mean = std::max(row.sd, own.sd) * scale;
        const double of_sd = own.sd * std::sqrt(own.excess_kurtosis + 2.0) / 2.0 * scale;
        const double mean_apart = (own.mean - row.mean) / of_mean;
        const double sd_apart = (own.sd - row.sd) / of_sd;
        const double error = nominal[j] / row.converged - 1.0;
        // A spread below the accuracy of the two simulators says nothing of the sampling.
        const double resolution = std::abs(row.at_deck_settings - row.converged) + std::abs(error * row.converged);
        const bool resolved = row.sd > 1e-5 * std::abs(row.converged);
        const bool close =
            std::abs(error) < 2e-3 &&
            (!resolved || (std::abs(own.mean - row.mean) < 3.0 * of_mean + resolution && std::abs(sd_apart) < 3.0));
        std::printf("%-22s %-16s %9.4f %9.1f %9.1f %s\n", j == 0 ? deck.c_str() : "", row.measure.c_str(),
                    100.0 * error, mean_apart, sd_apart,
                    !close     ? "APART"
                    : resolved ? ""
                               : "(hardly varies)");
        agree = agree && close;
    }
    if (result.unconverged > 0) std::printf("%-22s %zu samples lack a measure\n", "", std::size_t{result.unconverged});
    return agree;
}

bool compare_spreads() {
    std::printf("%-22s %-16s %9s %19s\n%49s %9s %9s\n", "deck", "measure", "nominal", "standard errors", "(%)", "mean",
                "s.d.");
    bool agree = true;
    for (const auto& [deck, rows] : stored_statistics()) {
        if (deck == "gf180_bandgap") {
            std::printf("%-22s left out: it needs bipolar transistors\n", deck.c_str());
        } else {
            agree = compare_spread(deck, rows) && agree;
        }
    }
    return agree;
}

// ---- Failure rates.

template <class AnyCircuit>
fetkit::YieldResult rate(const std::string& solver, const AnyCircuit& circuit, const std::string& spec,
                         const fetkit::YieldOptions& options) {
    fetkit::YieldResult result;
    const double seconds =
        bench::cpu_seconds([&] { result = estimate_yield(spec_evaluator(circuit, {spec}), options); });
    std::printf("%-8s %-20s %-10s %10.3g %10.3g %10.3g %6.2f %8zu %8s  %s\n", solver.c_str(), spec.c_str(),
                std::string(to_string(result.method)).c_str(), result.pf, result.ci_low, result.ci_high, result.sigma,
                result.calls, solver == "fetkit" ? format_number(seconds, 3).c_str() : "",
                std::string(to_string(result.status)).c_str());
    return result;
}

bool rates_agree(const fetkit::YieldResult& a, const fetkit::YieldResult& b) {
    const double apart = std::abs(std::log(a.pf / b.pf)) / std::hypot(a.cov, b.cov);
    std::printf("%-8s %.1f combined standard errors apart\n", "", apart);
    return apart < 3.0;
}

bool compare_rates() {
    using fetkit::YieldMethod;
    std::printf("%-8s %-20s %-10s %10s %10s %10s %6s %8s %8s\n", "solver", "spec", "method", "rate", "95 % from", "to",
                "sigma", "calls", "CPU (s)");
    const Netlist write = shared_deck("freepdk45_sram_write");
    const Testbench cell(write);
    rate("fetkit", cell, "write_delay < 50p", {});
    const std::string loose = "write_delay < 39p";
    const fetkit::YieldResult plain =
        rate("ngspice", fetkit::NgspiceCircuit(write), loose, {.method = YieldMethod::mc});
    const bool writes_agree = rates_agree(plain, rate("fetkit", cell, loose, {.target_cov = 0.02}));
    // 10 mV at the input is 1.6 sigma of the offset. Subset simulation needs a margin with levels to follow, so it gets
    // the differential voltage during the regeneration, whose sign is the decision.
    std::string text = fetkit::detail::read_text(fetkit::test::data_file("decks/sky130_strongarm.cir"));
    fetkit::detail::replace_all(text, "input=10m", "input=31m");
    fetkit::detail::replace_all(text, "../cards", std::filesystem::absolute(fetkit::test::data_file("cards")).string());
    fetkit::detail::replace_all(text, ".tran ", ".meas tran early find par('v(outp)-v(outn)') at=260p\n.tran ");
    const Testbench comparator(deck_from(text));
    const fetkit::YieldResult chosen = rate("fetkit", comparator, "decision > 0", {});
    const fetkit::YieldResult subset =
        rate("fetkit", comparator, "early > 0", {.method = YieldMethod::subset, .target_cov = 0.25, .budget = 300'000});
    return rates_agree(chosen, subset) && writes_agree;
}

}  // namespace

int main(int argc, char** argv) {
    const Names chosen(argv + 1, argv + argc);
    bool agree = true;
    for (const auto& [name, part] : {std::pair{"loops", &compare_with_loops}, std::pair{"large", &run_large_circuit},
                                     std::pair{"spread", &compare_spreads}, std::pair{"rates", &compare_rates}}) {
        if (!chosen.empty() && std::count(chosen.begin(), chosen.end(), name) == 0) continue;
        agree = part() && agree;
        std::printf("\n");
    }
    return agree ? 0 : 1;
}
