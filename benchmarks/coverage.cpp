// Whether the intervals of `auto` cover plain Monte Carlo's rate on real circuits; and, since both share our solver,
// whether a sample passes here when it passes in an ngspice transient.
//
// usage: coverage [SEEDS [CIRCUIT...]]
//   SEEDS    runs a row; 10 by default. Monte Carlo's own effort grows with it.
//   CIRCUIT  names of decks in benchmarks/decks; all by default
// A deck gives its spec in a comment "* spec: ...", and the same over its .meas lines in "* transient: ...".

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/yield.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "timing.hpp"

namespace {

using namespace fetkit;

constexpr std::size_t default_seeds = 10;
constexpr std::uint64_t reference_seed = 1'000'003;  // Apart from those of the estimates.

/// The rest of the deck's comment line that starts with `key`; empty if it has none.
std::string comment(const std::filesystem::path& deck, const std::string& key) {
    std::ifstream stream(deck);
    for (std::string line; std::getline(stream, line);) {
        if (line.starts_with("* " + key + ": ")) return line.substr(key.size() + 4);
    }
    return "";
}

/// Monte Carlo's rate is itself uncertain, often more than a cheap estimate, so the two 95 % errors add in squares.
bool covers(const YieldResult& result, const YieldResult& reference) {
    const bool low = result.pf < reference.pf;
    const double ours = low ? result.ci_high - result.pf : result.pf - result.ci_low;
    const double theirs = low ? reference.pf - reference.ci_low : reference.ci_high - reference.pf;
    return std::abs(result.pf - reference.pf) <= std::hypot(ours, theirs);
}

void print_coverage(Evaluator evaluator, Cost cost, const YieldResult& reference, std::size_t seeds) {
    evaluator.cost = cost;
    std::vector<std::size_t> calls;
    std::size_t covered = 0;
    double bias = 0.0;
    double error = 0.0;
    for (std::size_t seed = 1; seed <= seeds; ++seed) {
        const YieldResult result = estimate_yield(evaluator, {.seed = seed, .threads = 1});
        calls.push_back(result.calls);
        covered += covers(result, reference) ? 1 : 0;
        bias += result.pf / reference.pf - 1.0;
        error += result.cov;
    }
    std::sort(calls.begin(), calls.end());
    const double percent = 100.0 / static_cast<double>(seeds);
    std::printf(" %9.0f %+7.1f %7.1f %7zu", percent * static_cast<double>(covered), percent * bias, percent * error,
                calls[seeds / 2]);
    std::fflush(stdout);
}

/// The samples' sigmas are widened, so that a good part of them fail.
void print_agreement(const Evaluator& ours, const Evaluator& peer, std::size_t samples) {
    constexpr double widening = 2.5;
    std::vector<double> point(ours.variables.size());
    const auto margin = [&](const Evaluator::Worker& worker) {
        double value = 0.0;
        worker({point.data(), 1, point.size()}, {&value, 1, 1});
        return value;
    };
    const Evaluator::Worker our_worker = ours.make_worker();
    const Evaluator::Worker peer_worker = peer.make_worker();
    std::size_t failing = 0;
    std::size_t agreeing = 0;
    for (std::size_t i = 0; i < samples; ++i) {
        RandomStream(reference_seed).normals(i, std::span(point));
        for (double& normal : point) normal *= widening;
        const double theirs = margin(peer_worker);
        failing += theirs < 0.0 ? 1 : 0;
        agreeing += theirs * margin(our_worker) > 0.0 ? 1 : 0;
    }
    std::printf("   %zu of %zu (%zu fail)", agreeing, samples, failing);
}

void run(const std::filesystem::path& deck, std::size_t seeds) {
    const Netlist netlist = read_deck(deck);
    const Evaluator evaluator = spec_evaluator(Circuit(netlist), {comment(deck, "spec")});
    const double error = 0.025 * std::min(1.0, std::sqrt(default_seeds / static_cast<double>(seeds)));
    const YieldResult reference = estimate_yield(
        evaluator, {.method = YieldMethod::mc, .target_cov = error, .seed = reference_seed, .threads = 1});
    std::printf("%-15s %9zu %9.2e", deck.stem().string().c_str(), evaluator.variables.size(), reference.pf);
    print_coverage(evaluator, Cost::cheap, reference, seeds);
    print_coverage(evaluator, Cost::costly, reference, seeds);
    const std::string transient = comment(deck, "transient");
    if (!transient.empty()) print_agreement(evaluator, spec_evaluator(NgspiceCircuit(netlist), {transient}), 4 * seeds);
}

}  // namespace

int main(int count, char** words) try {
    const std::size_t seeds = count > 1 ? std::max<std::size_t>(std::stoul(words[1]), 1) : default_seeds;
    const std::filesystem::path folder = test::source_file("benchmarks/decks");
    std::vector<std::filesystem::path> decks;
    for (int i = 2; i < count; ++i) decks.push_back(folder / (std::string(words[i]) + ".cir"));
    if (decks.empty()) {
        decks.assign(std::filesystem::directory_iterator(folder), std::filesystem::directory_iterator());
        std::sort(decks.begin(), decks.end());
    }
    std::puts("                                     auto, cheap                       auto, costly");
    std::puts(
        "circuit         variables      rate  covers %  bias % error %   calls  covers %  bias % error %   calls   as "
        "in a transient");
    for (const std::filesystem::path& deck : decks) {
        std::printf("   %.1f s\n", bench::cpu_seconds([&] { run(deck, seeds); }));
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "coverage: %s\n", error.what());
    return 2;
}
