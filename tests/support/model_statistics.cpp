#include "support/model_statistics.hpp"

#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>
#include <fetkit/stats/yield.hpp>

#include <cmath>

#include "support/catch.hpp"

namespace fetkit::test {

void check_statistics(const ErasedFunction& function, const std::vector<std::string>& names,
                      const std::vector<double>& nominal) {
    Variation variation;
    for (std::size_t i = 0; i < names.size(); ++i) variation.normal(names[i], nominal[i], 1e-5 * std::abs(nominal[i]));
    variation.correlate(names, 0.3);
    const PropagatedOutput linear = propagate(variation, function).outputs[0];
    REQUIRE(linear.sigma > 0.0);
    CHECK(linear.linear);

    constexpr std::uint64_t samples = 2000;
    const MonteCarloResult sampled = monte_carlo(make_evaluator(variation, function), {.samples = samples});
    CHECK(sampled.unconverged == 0);
    CHECK_THAT(sampled.outputs[0].mean, WithinAbs(linear.nominal, 4.0 * linear.sigma / std::sqrt(samples)));
    CHECK_THAT(sampled.outputs[0].sd, WithinRel(linear.sigma, 4.0 / std::sqrt(2.0 * samples)));

    const double limit = linear.nominal + 4.0 * linear.sigma;
    const auto margin = [&](std::span<const Pack> values) { return limit - function(values); };
    const YieldResult yield = estimate_yield(make_evaluator(variation, margin));
    constexpr double beyond_four_sigma = 3.1671e-5;
    CHECK(yield.status == YieldStatus::converged);
    CHECK_THAT(yield.pf, WithinRel(beyond_four_sigma, 4.0 * yield.cov));
}

}  // namespace fetkit::test
