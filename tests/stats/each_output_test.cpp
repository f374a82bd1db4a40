#include <fetkit/stats/each_output.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/margins_at_sigma.hpp>
#include <fetkit/stats/yield.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/catch.hpp"

namespace each_output_test {
using namespace fetkit;

/// Failures at 4, 5.5 and 6.5 sigma, of margins with the sigmas 1 mV, 1 nA and 1 kOhm.
Evaluator three_units() {
    const Variation variation = Variation().normal("a", 0.0, 1.0).normal("b", 0.0, 1.0).normal("c", 0.0, 1.0);
    return make_evaluator(variation, [](auto x) {
        return std::array{1e-3 * (4.0 - x[0]), 1e-9 * (5.5 + x[1]), 1e3 * (6.5 - 0.6 * x[0] - 0.8 * x[2])};
    });
}
constexpr std::array<double, 3> distances{4.0, 5.5, 6.5};

TEST_CASE("each specification has the rate and interval that it has alone") {
    Evaluator specs = three_units();
    specs.cost = GENERATE(Cost::cheap, Cost::costly);
    const YieldResult result = estimate_yield(specs, {.threads = 1});
    CHECK(result.status == YieldStatus::converged);
    CHECK_THAT(result.pf, WithinRel(normal_cdf(-4.0), 4.0 * result.cov));
    for (std::size_t j = 0; j < 3; ++j) {
        const YieldResult& own = result.by_output.at(j);
        CHECK(own.cov <= 0.1);
        CHECK_THAT(own.pf, WithinRel(normal_cdf(-distances[j]), 4.0 * own.cov));
        CHECK_THAT(result.pf_by_output.at(j), WithinRel(own.pf, 1e-12));
        CHECK(own.regions.at(0).output == j);
    }
}

TEST_CASE("the runs of several specifications share one budget") {
    const YieldMethod method = GENERATE(YieldMethod::automatic, YieldMethod::mc);
    const YieldResult result = estimate_yield(three_units(), {.method = method, .budget = 700, .threads = 1});
    CHECK(result.calls <= 700);
    for (std::size_t j = 0; j < 3; ++j) CHECK(result.by_output.at(j).ci_high > 0.9 * normal_cdf(-distances[j]));
}

TEST_CASE("a specification that the joint search misses still counts in the total") {
    const auto blind_to_first = [](const Evaluator& some, const YieldOptions& options) {
        const auto hide = [&](double margin, std::size_t j) {
            return j == 0 && some.outputs.size() > 1 ? 1e9 : margin;
        };
        const Evaluator seen = detail::with_changed_outputs(some, hide);
        YieldResult result = estimate_yield(seen, options);
        result.by_output.clear();
        return result;
    };
    const YieldResult result = detail::rare::estimate_each_output(
        three_units(), {.method = YieldMethod::surrogate, .threads = 1}, blind_to_first);
    CHECK_THAT(result.pf, WithinRel(normal_cdf(-4.0), 4.0 * result.cov));
    CHECK(result.ci_low > 0.7 * result.pf);
    CHECK(result.regions.at(0).output == 0);
}

TEST_CASE("a minor specification's region is listed") {
    const auto blind_to_second = [](const Evaluator& some, const YieldOptions& options) {
        YieldResult result = estimate_yield(some, options);
        result.by_output.clear();
        std::erase_if(result.regions, [](const FailureRegion& region) { return region.output == 1; });
        result.regions.front().share = 1.0;
        return result;
    };
    const Variation variation = Variation().normal("a", 0.0, 1.0).normal("b", 0.0, 1.0);
    const Evaluator specs = make_evaluator(variation, [](auto x) { return std::array{4.0 - x[0], 4.5 - x[1]}; });
    const YieldResult result =
        detail::rare::estimate_each_output(specs, {.method = YieldMethod::surrogate, .threads = 1}, blind_to_second);
    REQUIRE(result.regions.size() == 2);
    CHECK(result.regions[1].output == 1);
    CHECK_THAT(result.regions[1].share, WithinAbs(0.097, 0.02));
    CHECK_THAT(result.regions[0].share + result.regions[1].share, WithinAbs(1.0, 1e-3));
}

TEST_CASE("each specification has its own margin at a sigma level") {
    const std::vector<MarginResult> margins =
        margins_at_sigma(three_units(), 5.0, {.method = YieldMethod::surrogate, .threads = 1});
    CHECK_THAT(margins.at(0).margin, WithinAbs(-1e-3, 5e-5));
    CHECK_THAT(margins.at(1).margin, WithinAbs(0.5e-9, 5e-11));
    CHECK_THAT(margins.at(2).margin, WithinAbs(1.5e3, 50.0));
}

TEST_CASE("a margin that is flat on its limit does not mislead the searches") {
    const Variation variation = Variation().normal("a", 0.0, 1.0).normal("b", 0.0, 1.0).normal("c", 0.0, 1.0);
    const auto clipped = [](auto x) { return min(4.5 - x[0], 4.6 + 0.6 * x[1] + 0.8 * x[2]); };
    Evaluator cell = detail::with_changed_outputs(make_evaluator(variation, clipped), [](double margin, std::size_t) {
        return margin > 0.0 ? margin : detail::on_the_limit;
    });
    cell.cost = GENERATE(Cost::cheap, Cost::costly);
    const YieldResult result = estimate_yield(cell, {.threads = 1});
    CHECK(result.status == YieldStatus::converged);
    CHECK(result.unconverged == 0);
    CHECK(result.regions.size() == 2);
    CHECK_THAT(result.pf, WithinRel(normal_cdf(-4.5) + normal_cdf(-4.6), 4.0 * result.cov));
}

}  // namespace each_output_test
