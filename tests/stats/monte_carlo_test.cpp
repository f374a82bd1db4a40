#include <fetkit/numeric/random.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace monte_carlo_test {

using namespace fetkit;

Variation standard_normals(std::size_t count) {
    Variation variation;
    for (std::size_t i = 0; i < count; ++i) variation.normal('z' + std::to_string(i), 0.0, 1.0);
    return variation;
}

/// A line far from zero, a lognormal over many decades and a chi-square.
Evaluator three_shapes() {
    const auto shapes = [](auto z) { return std::array{1e6 + 3.0 * z[0] - 4.0 * z[1], exp(3.0 * z[1]), z[2] * z[2]}; };
    return make_evaluator(standard_normals(3), shapes, {"line", "leakage", "square"});
}

std::vector<double> fingerprint(const MonteCarloResult& result) {
    std::vector<double> numbers = result.covariance[0];
    for (const OutputStatistics& output : result.outputs) {
        numbers.insert(numbers.end(), {output.mean, output.sd, output.skewness, output.min, output.max,
                                       output.quantile(0.01), output.contributions[1]});
    }
    return numbers;
}

TEST_CASE("Monte Carlo meets closed-form moments and shares") {
    const MonteCarloResult result = monte_carlo(three_shapes(), {.samples = 400'000});
    CHECK(result.status == MonteCarloStatus::complete);
    CHECK(result.samples == 400'000);
    const OutputStatistics& line = result.outputs[0];
    CHECK_THAT(line.mean, WithinAbs(1e6, 4.0 * line.standard_error));
    CHECK_THAT(line.standard_error, WithinRel(5.0 / std::sqrt(4e5), 0.005));
    CHECK_THAT(line.excess_kurtosis, WithinAbs(0.0, 0.03));
    CHECK_THAT(line.contributions[0], WithinAbs(9.0 / 25.0, 0.005));
    CHECK_THAT(line.contributions[1], WithinAbs(16.0 / 25.0, 0.005));
    CHECK_THAT(line.sensitivities[1], WithinAbs(-4.0, 0.02));
    const OutputStatistics& square = result.outputs[2];
    CHECK_THAT(square.skewness, WithinRel(std::sqrt(8.0), 0.03));
    CHECK_THAT(square.excess_kurtosis, WithinRel(12.0, 0.1));
    CHECK(square.contributions[2] < 1e-3);
}

TEST_CASE("quantiles and histograms agree with the sorted samples, far into both tails", "[parallel]") {
    const std::uint64_t samples = GENERATE(1U, 2U, 100U, 100'003U);
    std::array<std::vector<double>, 2> kept;
    MonteCarloOptions options{.samples = samples, .threads = 3};
    bool in_order = true;
    options.sink = [&](std::uint64_t index, std::span<const double> z, std::span<const double> outputs) {
        in_order = in_order && index == kept[0].size() && outputs[2] == z[2] * z[2];
        kept[0].push_back(outputs[0]);
        kept[1].push_back(outputs[1]);
    };
    const MonteCarloResult result = monte_carlo(three_shapes(), options);
    CHECK(in_order);
    REQUIRE(kept[0].size() == samples);
    for (std::vector<double>& values : kept) std::sort(values.begin(), values.end());
    for (const double probability : {0.0, 3e-5, 1e-3, 0.25, 0.5, 0.9, 0.9999, 1.0}) {
        const auto rank = static_cast<std::size_t>(probability * static_cast<double>(samples - 1));
        const double exact = samples == 1 ? 0.0 : static_cast<double>(rank) / static_cast<double>(samples - 1);
        CHECK_THAT(result.outputs[0].quantile(exact), WithinAbs(kept[0][rank], 0.04));
        CHECK_THAT(result.outputs[1].quantile(exact), WithinRel(kept[1][rank], 0.002));
    }
    const Histogram histogram = result.outputs[0].histogram(20);
    CHECK(std::accumulate(histogram.counts.begin(), histogram.counts.end(), std::uint64_t{0}) == samples);
    for (std::size_t bin = 0; bin < 19; ++bin) {
        const auto inside = std::lower_bound(kept[0].begin(), kept[0].end(), histogram.edges[bin + 1]) -
                            std::lower_bound(kept[0].begin(), kept[0].end(), histogram.edges[bin]);
        const auto count = static_cast<double>(inside);
        CHECK_THAT(static_cast<double>(histogram.counts[bin]), WithinAbs(count, 1.0 + 0.15 * std::sqrt(count)));
    }
}

TEST_CASE("Monte Carlo gives the same bits on 1, 2 and 7 threads", "[parallel]") {
    MonteCarloOptions options{.samples = 30'001, .threads = 1};
    options.sampling = GENERATE(Sampling::random, Sampling::latin_hypercube);
    const std::vector<double> expected = fingerprint(monte_carlo(three_shapes(), options));
    for (const std::size_t threads : {2U, 7U}) {
        options.threads = threads;
        CHECK(fingerprint(monte_carlo(three_shapes(), options)) == expected);
    }
    options.seed = 2;
    CHECK(fingerprint(monte_carlo(three_shapes(), options)) != expected);
}

TEST_CASE("sample i is the random stream's sample i") {
    double largest_difference = 0.0;
    MonteCarloOptions options{.samples = 1001, .seed = 7};
    options.sink = [&](std::uint64_t index, std::span<const double> z, std::span<const double>) {
        std::array<double, 3> expected{};
        RandomStream(7).normals(index, std::span<double>(expected));
        for (std::size_t j = 0; j < 3; ++j)
            largest_difference = std::max(largest_difference, std::abs(z[j] - expected[j]));
    };
    CHECK(monte_carlo(three_shapes(), options).samples == 1001);
    CHECK(largest_difference < 4e-15);
}

TEST_CASE("a Latin hypercube visits every stratum once, in unrelated orders") {
    const std::size_t samples = GENERATE(1U, 7U, 1000U, 4096U);
    std::vector<int> visits(3 * samples, 0);
    MonteCarloOptions options{.samples = samples, .sampling = Sampling::latin_hypercube};
    options.sink = [&](std::uint64_t, std::span<const double> z, std::span<const double>) {
        for (std::size_t j = 0; j < 3; ++j) {
            ++visits[j * samples + static_cast<std::size_t>(normal_cdf(z[j]) * static_cast<double>(samples))];
        }
    };
    const OutputStatistics line = monte_carlo(three_shapes(), options).outputs[0];
    CHECK(visits == std::vector<int>(3 * samples, 1));
    if (samples < 1000) return;
    CHECK_THAT(line.mean, WithinAbs(1e6, 0.1 * line.standard_error));
    CHECK_THAT(line.sd, WithinRel(5.0, 2.0 / std::sqrt(static_cast<double>(samples))));
}

TEST_CASE("a function of doubles runs too, and its NaNs are counted and left out") {
    const auto half_normal = [](const std::vector<double>& z) { return z[0] > 0.0 ? z[0] : std::nan(""); };
    Evaluator evaluator = make_evaluator(standard_normals(1), half_normal);
    evaluator.cost = GENERATE(Cost::cheap, Cost::costly);
    const MonteCarloResult result = monte_carlo(evaluator, {.samples = 10'000, .sampling = Sampling::latin_hypercube});
    CHECK(result.unconverged == 5000);
    CHECK_THAT(result.outputs[0].mean, WithinAbs(std::sqrt(2.0 / std::numbers::pi), 1e-3));
    CHECK_THAT(result.outputs[0].quantile(0.5), WithinAbs(0.67449, 1e-3));
    CHECK_THAT(result.outputs[0].contributions[0], WithinAbs(1.0, 1e-12));
}

TEST_CASE("outputs that never vary or never converge are reported as such") {
    const auto constant = monte_carlo(make_evaluator(Variation(), [](std::span<const double>) { return 0.3; }));
    CHECK(constant.outputs[0].mean == 0.3);
    CHECK(constant.outputs[0].sd == 0.0);
    CHECK(constant.outputs[0].quantile(0.2) == 0.3);
    const auto failed =
        monte_carlo(make_evaluator(standard_normals(1), [](auto z) { return log(-1.0 - z[0] * z[0]); }));
    CHECK(failed.unconverged == failed.samples);
    CHECK(std::isnan(failed.outputs[0].mean));
    CHECK(std::isnan(failed.outputs[0].quantile(0.5)));
    CHECK(failed.outputs[0].histogram(5).counts.empty());
}

TEST_CASE("cancelling returns the result so far, and errors reach the caller", "[parallel]") {
    const auto until_5000 = [](const MonteCarloResult& so_far) { return so_far.samples < 5000; };
    const auto stopped = monte_carlo(three_shapes(), {.samples = 1'000'000, .threads = 2, .progress = until_5000});
    CHECK(stopped.status == MonteCarloStatus::cancelled);
    CHECK(stopped.samples < 20'000);
    CHECK(fingerprint(stopped) == fingerprint(monte_carlo(three_shapes(), {.samples = stopped.samples})));

    const auto throwing = [](std::span<const double> z) { return z[0] > 3.0 ? throw std::range_error("far") : z[0]; };
    CHECK_THROWS_AS(monte_carlo(make_evaluator(standard_normals(1), throwing)), std::range_error);
    CHECK_THROWS_AS(monte_carlo(make_evaluator(standard_normals(1), throwing, {"a", "b"})), InputError);
    CHECK_THROWS_AS(monte_carlo(three_shapes(), {.samples = 0}), InputError);
}

}  // namespace monte_carlo_test
