// Calls, bias, RMS error and interval coverage of the failure-rate methods, on problems with known answers.
//
// usage: reliability [METHODS [PROBLEMS [SEEDS [IDLE]]]]
//   METHODS   comma-separated method names, `auto-costly`, or `all`
//   PROBLEMS  comma-separated problem names, `standard`, `awkward`, `kinked`, `latch`, or `cell`:
//             the FreePDK45 6T cell of the shared data
//   SEEDS     runs a row; 0 for the default of 400 for `auto` and 100 for the others
//   IDLE      turn each problem's axes at random, after adding this many idle variables
// With no arguments: every method on the standard problems, then on the cell.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/yield.hpp>
#include <filesystem>
#include <functional>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/reliability_problems.hpp"
#include "timing.hpp"

namespace {

using namespace fetkit;
using test::reliability::Problem;

struct Case {
    std::string name;
    double pf;
    std::function<Evaluator(std::size_t seed)> evaluator;
};

std::vector<std::string> split(const std::string& list) {
    std::vector<std::string> items;
    std::istringstream stream(list);
    for (std::string item; std::getline(stream, item, ',');) items.push_back(item);
    return items;
}

std::vector<Case> choose_cases(const std::string& list, std::optional<std::size_t> idle) {
    std::vector<Case> cases;
    const auto add = [&](const Problem& problem) {
        cases.push_back({problem.name, problem.pf, [problem, idle](std::size_t seed) {
                             return (idle ? disguised(problem, *idle, seed) : problem).evaluator();
                         }});
    };
    for (const std::string& name : split(list)) {
        if (name == "standard") {
            for (const Problem& problem : test::reliability::standard_problems()) add(problem);
        } else if (name == "awkward") {
            for (const Problem& problem : test::reliability::awkward_problems()) add(problem);
        } else if (name == "kinked") {
            for (const Problem& problem : test::reliability::kinked_problems()) add(problem);
        } else if (name == "latch") {
            for (const Problem& problem : test::reliability::latch_problems()) add(problem);
        } else if (name != "cell") {
            add(test::reliability::problem(name));
        } else if (const auto deck = test::data_file("decks/freepdk45_sram.cir"); std::filesystem::exists(deck)) {
            const Evaluator cell = spec_evaluator(Circuit(read_deck(deck)), {"read_snm > 50m"});
            cases.push_back({name, 3.45e-8, [cell](std::size_t) { return Evaluator(cell); }});
        } else {
            std::printf("cell: skipped, as there is no %s\n", deck.c_str());
        }
    }
    return cases;
}

/// Methods that cannot converge on some problems get a budget; 0 is the library's default.
std::size_t budget(YieldMethod method, std::size_t dimension) {
    switch (method) {
        case YieldMethod::mc:
            return dimension <= 10 ? 200'000 : 10'000;
        case YieldMethod::subset:
            return 400'000;
        case YieldMethod::yao:
            return dimension <= 10 ? 2000 : 550;
        case YieldMethod::mis:
        case YieldMethod::mnis:
        case YieldMethod::gibbs:
            return dimension <= 10 ? 50'000 : 10'000;
        default:
            return 0;
    }
}

void print_row(const std::string& method, const Case& tested, const std::vector<YieldResult>& results, double seconds) {
    std::vector<std::size_t> calls;
    double errors = 0.0;
    double squares = 0.0;
    int estimates = 0;
    int covered = 0;
    int converged = 0;
    for (const YieldResult& result : results) {
        calls.push_back(result.calls);
        converged += result.status == YieldStatus::converged ? 1 : 0;
        if (std::isnan(result.pf)) continue;
        ++estimates;
        errors += result.pf / tested.pf - 1.0;
        squares += square(result.pf / tested.pf - 1.0);
        covered += result.ci_low <= tested.pf && tested.pf <= result.ci_high ? 1 : 0;
    }
    std::sort(calls.begin(), calls.end());
    const auto runs = static_cast<double>(results.size());
    std::printf("%-12s %-13s %5zu %8zu ", method.c_str(), tested.name.c_str(), results.size(), calls[calls.size() / 2]);
    if (estimates > 0) {
        std::printf("%+8.1f %8.1f ", 100.0 * errors / estimates, 100.0 * std::sqrt(squares / estimates));
    } else {
        std::printf("%8s %8s ", "-", "-");
    }
    std::printf("%10.1f %11.1f %8.1f\n", 100.0 * covered / runs, 100.0 * converged / runs, 1e3 * seconds / runs);
    std::fflush(stdout);
}

void measure(const std::string& name, const Case& tested, std::size_t seeds) {
    const bool costly = name == "auto-costly";
    const std::optional<YieldMethod> method = parse_yield_method(costly ? "auto" : name);
    if (!method) throw std::invalid_argument("no method is called " + name);
    if (seeds == 0) seeds = method == YieldMethod::automatic && tested.name != "cell" ? 400 : 100;
    std::vector<YieldResult> results(seeds);
    const auto run_seed = [&](std::size_t seed, std::size_t) {
        Evaluator evaluator = tested.evaluator(seed);
        evaluator.cost = costly ? Cost::costly : Cost::cheap;
        const std::size_t most = budget(*method, evaluator.variables.size());
        results[seed] = estimate_yield(evaluator, {.method = *method, .budget = most, .seed = seed, .threads = 1});
    };
    const double seconds = bench::cpu_seconds([&] { parallel_for(seeds, 0, run_seed); });
    print_row(name, tested, results, seconds);
}

void measure_all(const std::string& methods, const std::vector<Case>& cases, std::size_t seeds) {
    const std::string all = "auto,auto-costly,surrogate,mixture,subset,mc,yao,mis,mnis,gibbs";
    for (const std::string& method : split(methods == "all" ? all : methods)) {
        for (const Case& tested : cases) measure(method, tested, seeds);
    }
}

}  // namespace

int main(int count, char** words) try {
    const std::vector<std::string> arguments(words + 1, words + count);
    const auto number = [&](std::size_t i) {
        return i < arguments.size() ? std::optional<std::size_t>(std::stoul(arguments[i])) : std::nullopt;
    };
    std::puts("method       problem        runs    calls   bias %    RMS % coverage % converged %   CPU ms");
    measure_all(arguments.empty() ? "all" : arguments[0],
                choose_cases(count > 2 ? arguments[1] : "standard", number(3)), number(2).value_or(0));
    if (arguments.empty()) {
        const std::vector<Case> cell = choose_cases("cell", std::nullopt);
        measure_all("surrogate,yao", cell, 100);
        measure_all("auto,mis,mnis,gibbs", cell, 20);
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "reliability: %s\n", error.what());
    return 2;
}
