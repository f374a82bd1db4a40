#include <fetkit/stats/monte_carlo.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "support/catch.hpp"

namespace sample_support_test {
using namespace fetkit;

/// The sum of the first `acting` variables over its sigma, plus `bend` times the square of the first.
Evaluator bent_sum(std::size_t variables, std::size_t acting, double bend) {
    Evaluator evaluator{.outputs = {"y"}};
    for (std::size_t j = 0; j < variables; ++j) evaluator.variables.push_back('x' + std::to_string(j));
    evaluator.make_worker = [=]() -> Evaluator::Worker {
        return [=](Batch<const double> x, Batch<double> y) {
            for (std::size_t i = 0; i < x.samples; ++i) {
                y(i, 0) = bend * x(i, 0) * x(i, 0);
                for (std::size_t j = 0; j < acting; ++j) y(i, 0) += x(i, j) / std::sqrt(static_cast<double>(acting));
            }
        };
    };
    return evaluator;
}

TEST_CASE("shares that chance could have made are withheld") {
    const OutputStatistics y = monte_carlo(bent_sum(400, 2, 0.0), {.samples = 100, .threads = 1}).outputs[0];
    CHECK_THAT(y.contributions[0], WithinAbs(0.5, 0.15));
    double total = 0.0;
    std::size_t given = 0;
    for (const double share : y.contributions) {
        total += std::isnan(share) ? 0.0 : share;
        given += std::isnan(share) ? 0U : 1U;
    }
    CHECK(total <= 1.0 + 1e-12);
    CHECK(given <= 3);
    CHECK(std::isnan(y.nonlinear_share));
}

TEST_CASE("the intervals of the nonlinear share and of a quantile cover") {
    const double bend = GENERATE(0.0, 0.5);
    const std::size_t acting = GENERATE(1U, 8U);
    const double share = 2.0 * bend * bend / (1.0 + 2.0 * bend * bend);
    int shares_covered = 0;
    int quantiles_covered = 0;
    for (std::uint64_t seed = 0; seed < 50; ++seed) {
        const OutputStatistics y =
            monte_carlo(bent_sum(10, acting, bend), {.samples = 1000, .seed = seed, .threads = 1}).outputs[0];
        shares_covered += std::abs(y.nonlinear_share - share) <= y.nonlinear_share_error ? 1 : 0;
        const auto [low, high] = y.quantile_interval(0.01);
        quantiles_covered += low < -2.32635 && -2.32635 < high ? 1 : 0;
        CHECK(y.nonlinear_share_error < 0.25);
    }
    CHECK(shares_covered >= 44);
    if (bend == 0.0) CHECK(quantiles_covered >= 44);
}

TEST_CASE("a quantile beyond the samples is known as that") {
    const OutputStatistics y = monte_carlo(bent_sum(1, 1, 0.0), {.samples = 1000, .threads = 1}).outputs[0];
    CHECK((y.reaches(0.001) && y.reaches(0.999) && y.reaches(0.0)));
    CHECK((!y.reaches(1e-9) && !y.reaches(0.9999)));
    CHECK(std::isinf(y.quantile_interval(0.001).first));
    CHECK(std::isinf(y.quantile_interval(0.999).second));
    CHECK(y.quantile_interval(0.001).second > -3.0902);
}

}  // namespace sample_support_test
