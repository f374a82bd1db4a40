#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/yield.hpp>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/reliability_problems.hpp"

namespace yield_test {

using namespace fetkit;
using namespace fetkit::test::reliability;

constexpr double no_result = std::numeric_limits<double>::quiet_NaN();
constexpr std::array every_method{YieldMethod::automatic, YieldMethod::mc,        YieldMethod::mixture,
                                  YieldMethod::subset,    YieldMethod::surrogate, YieldMethod::yao,
                                  YieldMethod::mis,       YieldMethod::mnis,      YieldMethod::gibbs};

YieldResult run(const Problem& tested, YieldOptions options = {}, Cost cost = Cost::cheap) {
    options.threads = std::max<std::size_t>(options.threads, 1);
    return estimate_yield(tested.evaluator(cost), options);
}

/// Converged, and within four of its own standard errors.
void check_rate(const YieldResult& result, double pf) {
    CHECK(to_string(result.status) == "converged");
    CHECK(result.cov <= 0.1);
    CHECK_THAT(std::log(result.pf / pf), WithinAbs(0.0, 4.0 * result.cov));
}

bool warns(const YieldResult& result, const std::string& text) {
    return std::any_of(result.warnings.begin(), result.warnings.end(),
                       [&](const Diagnostic& warning) { return warning.cause.find(text) != std::string::npos; });
}

TEST_CASE("the test problems have their published margins at the check point") {
    const std::vector<double> expected{10.8113883,   2.69289322,  256.0,       9.91737089, 20.5284079, 6.55151515,
                                       1.94974747,   1.0,         0.906437418, 4.2,        0.3,        10.5,
                                       -0.301655322, 0.134978356, 2.63571429,  3.07020408};
    for (std::size_t k = 0; k < expected.size(); ++k) {
        const Problem& tested = standard_problems().at(k);
        std::vector<double> x(tested.dimension);
        for (std::size_t i = 0; i < x.size(); ++i)
            x[i] = -1.0 + 3.0 * static_cast<double>(i) / static_cast<double>(x.size() - 1);
        CAPTURE(tested.name);
        CHECK_THAT(tested.margin(x), WithinRel(expected[k], 1e-8));
    }
}

TEST_CASE("the default method finds every known rate, cheap or costly") {
    for (const std::vector<Problem>* set : {&standard_problems(), &awkward_problems()}) {
        for (const Problem& tested : *set) {
            CAPTURE(tested.name);
            check_rate(run(tested), tested.pf);
            if (tested.dimension <= 100) check_rate(run(tested, {}, Cost::costly), tested.pf);
        }
    }
}

TEST_CASE("turned axes and idle variables change no rate") {
    for (const char* name : {"RP35", "RP110", "RP111", "THREEMODE8", "UNEQUAL", "CLIFF"}) {
        const Problem tested = disguised(problem(name), 7, 3);
        CAPTURE(tested.name);
        check_rate(run(tested), tested.pf);
        check_rate(run(tested, {}, Cost::costly), tested.pf);
    }
}

TEST_CASE("intervals cover the truth over many seeds, and the surrogate needs under 400 calls") {
    const Problem& lobes = problem("TWOLOBE6");
    for (const YieldMethod method : {YieldMethod::mixture, YieldMethod::surrogate}) {
        int covered = 0;
        int frugal = 0;
        double mean = 0.0;
        for (std::size_t seed = 0; seed < 30; ++seed) {
            const YieldResult result = run(lobes, {.method = method, .seed = seed});
            covered += result.ci_low <= lobes.pf && lobes.pf <= result.ci_high ? 1 : 0;
            frugal += result.calls <= (method == YieldMethod::surrogate ? 400U : 30000U) ? 1 : 0;
            mean += result.pf / 30.0;
        }
        CHECK(covered >= 26);
        CHECK(frugal > 15);
        CHECK_THAT(mean, WithinRel(lobes.pf, 0.05));
    }
}

TEST_CASE("regions come with their shares and most probable failing points") {
    const Problem& modes = problem("THREEMODE8");
    const YieldResult result = run(modes, {.target_cov = 0.02});
    REQUIRE(result.regions.size() == 3);
    const std::array shares{0.4488, 0.2989, 0.2523};
    const std::array distances{5.4, 5.2, 5.0};
    for (std::size_t k = 0; k < 3; ++k) {
        CHECK_THAT(result.regions[k].share, WithinAbs(shares.at(k), 0.04));
        CHECK_THAT(result.regions[k].distance, WithinAbs(distances.at(k), 0.03));
        CHECK(modes.margin(result.regions[k].point) < 0.0);
    }
    CHECK(result.pareto_k < 0.7);
    CHECK(result.effective_samples > 1000.0);
    CHECK(result.history.back().pf == result.pf);
    CHECK(result.history.back().calls == result.calls);
}

TEST_CASE("every method is right on one flat boundary, and names the variables that matter") {
    const Problem flat{"flat", 3, tail(3.0), [](Point x) { return 3.0 - 0.8 * x[0] + 0.6 * x[2]; }};
    for (const YieldMethod method : every_method) {
        CAPTURE(to_string(method));
        const YieldResult result = run(flat, {.method = method});
        check_rate(result, flat.pf);
        CHECK_THAT(result.sigma, WithinAbs(3.0, 0.12));
        REQUIRE(result.regions.size() == 1);
        CHECK(flat.margin(result.regions[0].point) < 0.0);
        CHECK_THAT(result.importance.at(0), WithinAbs(0.64, 0.1));
        CHECK(result.importance.at(1) < 0.02);
        CHECK(warns(result, "can miss") == (method >= YieldMethod::yao));
        CHECK(warns(result, "can lose") == (method == YieldMethod::subset));
        CHECK(parse_yield_method(to_string(method)) == method);
    }
}

TEST_CASE("a single shift reports half the rate of two mirror regions") {
    const Problem& lobes = problem("TWOLOBE6");
    for (const YieldMethod method : {YieldMethod::yao, YieldMethod::mnis}) {
        check_rate(run(lobes, {.method = method}), 0.5 * lobes.pf);
    }
}

TEST_CASE("the default says what it chose") {
    CHECK(run(problem("RP22")).method == YieldMethod::mixture);
    CHECK(run(problem("RP22"), {}, Cost::costly).method == YieldMethod::surrogate);
    CHECK(run(problem("RP55")).method == YieldMethod::mc);
    const YieldResult fallen_back = run(problem("PASSFAIL6"), {}, Cost::costly);
    CHECK(fallen_back.method == YieldMethod::mixture);
    CHECK_THAT(fallen_back.choice, ContainsSubstring("flat"));
    const YieldResult refused = run(problem("RP63"), {.method = YieldMethod::surrogate});
    CHECK(refused.status == YieldStatus::unreliable);
    CHECK(warns(refused, "nominal point fails"));
}

TEST_CASE("several specifications in different units fail together") {
    Variation variation;
    variation.normal("a", 0.0, 1.0);
    variation.normal("b", 0.0, 1.0);
    const Evaluator specs = make_evaluator(variation, [](auto x) {
        return std::array{1e-12 * (4.5 - x[0]), 1e3 * (4.7 + x[1])};
    });
    for (const YieldMethod method : {YieldMethod::mixture, YieldMethod::surrogate}) {
        const YieldResult result = estimate_yield(specs, {.method = method, .target_cov = 0.03, .threads = 1});
        check_rate(result, either(tail(4.5), tail(4.7)));
        CHECK_THAT(result.pf_by_output.at(0), WithinRel(tail(4.5), 0.25));
        CHECK_THAT(result.pf_by_output.at(1), WithinRel(tail(4.7), 0.35));
        REQUIRE(result.regions.size() == 2);
        CHECK(result.regions[0].output == 0);
        CHECK(result.regions[1].output == 1);
    }
}

TEST_CASE("samples with no result are counted both ways") {
    const YieldResult result = run(problem("NANLOBE"), {.target_cov = 0.02});
    check_rate(result, problem("NANLOBE").pf);
    CHECK_THAT(result.pf_unconverged_passing, WithinRel(tail(5.0), 0.1));
    CHECK(result.unconverged > 0);
    CHECK(warns(result, "no result"));
    REQUIRE(result.regions.size() == 2);
    CHECK(!result.regions[0].unconverged);
    CHECK(result.regions[1].unconverged);

    const YieldResult never = run({"never", 2, 1.0, [](Point) { return no_result; }});
    CHECK(never.pf == 1.0);
    CHECK(never.pf_unconverged_passing == 0.0);
    CHECK(never.unconverged == never.calls);
}

TEST_CASE("no failure found is a status, not a rate of 0") {
    const Problem safe{"safe", 3, 0.0, [](Point x) { return 2.0 + std::tanh(x[0]); }};
    for (const YieldMethod method : every_method) {
        CAPTURE(to_string(method));
        const YieldResult result = run(safe, {.method = method, .budget = 100'000});
        const bool searches = method == YieldMethod::automatic || method == YieldMethod::mixture;
        CHECK(to_string(result.status) == (searches ? "bounded" : "no_failure_found"));
        CHECK(std::isnan(result.pf));
        if (method == YieldMethod::mc) CHECK_THAT(result.ci_high, WithinRel(3e-5, 0.01));
    }
}

TEST_CASE("a margin that passes by far soon gets an upper bound") {
    const std::vector<Problem> problems{
        {"35 sigma", 8, 2.0 * tail(35.0), [](Point x) { return 35.0 - std::abs(x[0]); }},
        {"saturates", 3, 0.0, [](Point x) { return 2.0 + std::tanh(x[0]); }},
        {"NaN far out", 8, 2.0 * tail(18.0), [](Point x) { return std::abs(x[1]) > 18.0 ? no_result : 35.0 - x[0]; }},
        {"far corner", 8, std::pow(tail(8.0), 3), [](Point x) { return 8.0 - least(x.first(3)); }}};
    for (const Problem& tested : problems) {
        for (const Cost cost : {Cost::cheap, Cost::costly}) {
            CAPTURE(tested.name, cost);
            const YieldResult result = run(tested, {}, cost);
            CHECK(to_string(result.status) == "bounded");
            CHECK(std::isnan(result.pf));
            CHECK(result.ci_low == 0.0);
            CHECK(result.ci_high >= tested.pf);
            CHECK(result.ci_high < 1e-15);
            CHECK(result.calls < (cost == Cost::cheap ? 50'000U : 15'000U));
            CHECK_THAT(result.bound_basis, ContainsSubstring("assumes"));
            CHECK(result.warnings.empty());
        }
    }
    const YieldResult blind = run({"flat", 3, 0.0, [](Point) { return 1.0; }}, {}, Cost::costly);
    CHECK(to_string(blind.status) == "bounded");
    CHECK(warns(blind, "hardly varies"));
}

TEST_CASE("a remote rate that is easy to estimate still gets an estimate") {
    check_rate(run({"", 6, 0.0, [](Point x) { return 15.0 - x[0]; }}), tail(15.0));
    check_rate(run({"", 6, 0.0, [](Point x) { return latch_output(x, x[0] - 10.0); }}), tail(10.0));
    check_rate(run({"", 10, 0.0, [](Point x) { return least(x) > 1.0 ? -1.0 : 1.0; }}), std::pow(tail(1.0), 10));
}

TEST_CASE("a nominal point that fails is reported, and the rate is still right") {
    const Problem failing{"", 3, tail(-1.0), [](Point x) { return -1.0 - x[0]; }};
    for (const YieldMethod method : every_method) {
        CAPTURE(to_string(method));
        const YieldResult result = run(failing, {.method = method, .budget = 20'000});
        CHECK(result.nominal_fails);
        CHECK(warns(result, "'margin' has a margin of -1"));
        if (method < YieldMethod::yao) check_rate(result, failing.pf);
    }
    CHECK(!run(problem("RP22")).nominal_fails);
    CHECK(margin_at_sigma(failing.evaluator(), 3.0, {.threads = 1}).yield.nominal_fails);
    // Below the median, the search's own levels lie above the nominal margin.
    const YieldResult passing = margin_at_sigma(problem("RP22").evaluator(), -1.0, {.threads = 1}).yield;
    CHECK(!passing.nominal_fails);
    CHECK(!warns(passing, "nominal"));
}

TEST_CASE("the surrogate covers the largest of many margins, or says that it cannot") {
    for (const char* name : {"INL7", "INL15", "PATHS3", "PATHS4", "PATHS12BENT"}) {
        CAPTURE(name);
        int missed = 0;
        for (std::size_t seed = 0; seed < 8; ++seed) {
            const Problem tested = disguised(problem(name), 0, seed);
            const YieldResult result = run(tested, {.method = YieldMethod::surrogate, .seed = seed});
            if (result.status != YieldStatus::converged) continue;
            check_rate(result, tested.pf);
            missed += result.ci_low <= tested.pf && tested.pf <= result.ci_high ? 0 : 1;
        }
        CHECK(missed <= 1);
    }
}

TEST_CASE("the default method finds the rates of kinked margins and of latches") {
    for (const std::vector<Problem>* set : {&kinked_problems(), &latch_problems()}) {
        for (const Problem& tested : *set) {
            CAPTURE(tested.name);
            check_rate(run(tested), tested.pf);
            check_rate(run(tested, {}, Cost::costly), tested.pf);
        }
    }
}

TEST_CASE("no method overspends or miscounts, whatever the budget and the margin") {
    const std::vector<Problem> problems{problem("TWOLOBE6"),
                                        problem("PASSFAIL6"),
                                        problem("NANLOBE"),
                                        {"single", 1, tail(4.0), [](Point x) { return 4.0 - x[0]; }},
                                        {"always", 2, 1.0, [](Point) { return -1.0; }}};
    for (const Problem& tested : problems) {
        for (const YieldMethod method : every_method) {
            for (const std::size_t budget : {1U, 20U, 150U, 700U, 6000U}) {
                CAPTURE(tested.name, to_string(method), budget);
                std::size_t calls = 0;
                const Problem counted{"", tested.dimension, 0.0, [&](Point x) {
                                          ++calls;
                                          return tested.margin(x);
                                      }};
                const YieldResult result = run(counted, {.method = method, .budget = budget});
                CHECK(result.calls == calls);
                CHECK(calls <= budget);
                CHECK(result.pf != 0.0);
                if (result.status == YieldStatus::converged) CHECK(result.cov <= 0.1);
                if (result.status != YieldStatus::converged) CHECK(!result.warnings.empty());
                CHECK(result.status != YieldStatus::bounded);
            }
        }
    }
}

TEST_CASE("cancelling gives the result so far") {
    const auto until_rough = [](const YieldResult& so_far) { return !(so_far.cov < 0.02); };
    const YieldResult result = run(problem("TWOLOBE6"), {.target_cov = 0.001, .progress = until_rough});
    CHECK(result.status == YieldStatus::cancelled);
    CHECK(result.calls < 200'000);
    CHECK_THAT(result.pf, WithinRel(problem("TWOLOBE6").pf, 0.08));
    CHECK(result.regions.size() == 2);
}

TEST_CASE("the thread count changes no yield result", "[parallel]") {
    for (const YieldMethod method : every_method) {
        for (const Cost cost : {Cost::cheap, Cost::costly}) {
            const auto with = [&](std::size_t threads) {
                return run(problem("RP35"), {.method = method, .budget = 30'000, .threads = threads}, cost);
            };
            const YieldResult one = with(1);
            for (const std::size_t threads : {2U, 7U}) {
                const YieldResult many = with(threads);
                CHECK(many.pf == one.pf);
                CHECK(many.ci_high == one.ci_high);
                CHECK(many.calls == one.calls);
                CHECK(many.importance == one.importance);
            }
        }
    }
}

TEST_CASE("the margin at a given sigma") {
    const Problem lognormal{"", 4, 0.0, [](Point x) { return std::exp(0.15 * sum(x)); }};
    const Problem mirrored{"", 3, 0.0, [](Point x) { return 1.0 - 0.1 * std::abs(x[1]); }};
    for (const Cost cost : {Cost::cheap, Cost::costly}) {
        const MarginResult skewed = margin_at_sigma(lognormal.evaluator(cost), 5.0, {.threads = 1});
        const MarginResult halved = margin_at_sigma(mirrored.evaluator(cost), 5.0, {.threads = 1});
        CHECK(skewed.yield.status == YieldStatus::converged);
        CHECK_THAT(skewed.margin, WithinAbs(std::exp(-1.5), skewed.ci_high - skewed.ci_low));
        CHECK_THAT(halved.margin, WithinAbs(1.0 - 0.513202, halved.ci_high - halved.ci_low));  // 2 Q(5.13202) = Q(5)
        CHECK(halved.ci_high - halved.ci_low < 0.015);
    }
    const MarginResult flat = margin_at_sigma(problem("PASSFAIL6").evaluator(), 5.0, {.threads = 1});
    CHECK(flat.yield.status == YieldStatus::unreliable);
    CHECK(std::isnan(flat.margin));
}

TEST_CASE("a margin that saturates is bracketed at a given sigma") {
    const Problem soft{"", 3, 0.0, [](Point x) { return 2.0 + std::tanh(x[0]); }};
    const Problem clipped{"", 3, 0.0, [](Point x) { return std::max(1.0, 4.0 - x[0]); }};
    for (const auto& [tested, margin] : {std::pair{soft, 2.0 - std::tanh(5.0)}, std::pair{clipped, 1.0}}) {
        const MarginResult result = margin_at_sigma(tested.evaluator(), 5.0, {.threads = 1});
        CHECK(to_string(result.yield.status) == "converged");
        CHECK(result.ci_low <= margin);
        CHECK(result.ci_high >= margin);
        CHECK(result.ci_high - result.ci_low < 0.03);
    }
}

TEST_CASE("array yield keeps its digits at tiny rates") {
    YieldResult result;
    result.pf = 1e-18;
    CHECK_THAT(result.array_yield(1e18), WithinRel(std::exp(-1.0), 1e-12));
    CHECK_THAT(YieldResult::array_yield(2.0, 0.1), WithinRel(0.81, 1e-12));
}

TEST_CASE("bad yield options are refused, and the evaluator's errors pass through") {
    const Evaluator good = problem("RP22").evaluator();
    CHECK_THROWS_WITH(estimate_yield(good, {.target_cov = 10.0}), ContainsSubstring("c.o.v. is 10"));
    CHECK_THROWS_AS(estimate_yield(good, {.target_cov = no_result}), InputError);
    CHECK_THROWS_WITH(estimate_yield(Evaluator{}), ContainsSubstring("nothing varies"));
    CHECK_THROWS_AS(margin_at_sigma(good, no_result), InputError);
    CHECK_THROWS_AS(run({"", 2, 0.0, [](Point) -> double { throw std::domain_error("no"); }}), std::domain_error);
}

}  // namespace yield_test
