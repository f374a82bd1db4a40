#include <fetkit/extract/alpha_power.hpp>
#include <fetkit/fgmos.hpp>

#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "support/catch.hpp"

namespace alpha_power_fit_test {

using namespace fetkit;

std::vector<double> sweep(double from, double to, int points) {
    std::vector<double> values(static_cast<std::size_t>(points));
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = from + (to - from) * static_cast<double>(i) / (points - 1);
    return values;
}

TEST_CASE("the alpha-power fit recovers an exact law, for N and P") {
    const double sign = GENERATE(1.0, -1.0);
    const double alpha = GENERATE(0.9, 2.0);
    const std::vector<double> vgs = sweep(sign * GENERATE(0.401, 1.0), sign * 1.2, 12);
    std::vector<double> id;
    for (const double voltage : vgs) id.push_back(sign * 1.5e-4 * std::pow(sign * voltage - 0.4, alpha));
    const AlphaPowerFit fit = fit_alpha_power(vgs, id);
    CHECK(fit.status == FitStatus::converged);
    CHECK(fit.type == sign);
    CHECK_THAT(fit.beta, WithinRel(3e-4, 1e-10));
    CHECK_THAT(fit.vth, WithinRel(sign * 0.4, 1e-10));
    CHECK_THAT(fit.alpha, WithinRel(alpha, 1e-10));
    CHECK(fit.warnings.empty());
}

TEST_CASE("the alpha-power fit's standard errors match the scatter under noise") {
    const std::vector<double> vgs = sweep(0.5, 1.2, 20);
    std::mt19937_64 engine(1);
    std::normal_distribution<double> noise(0.0, 0.005);
    std::array<double, 3> scatter{};
    std::array<double, 3> claimed{};
    for (int trial = 0; trial < 200; ++trial) {
        std::vector<double> id;
        for (const double voltage : vgs) id.push_back(1e-4 * std::pow(voltage - 0.35, 1.3) * (1.0 + noise(engine)));
        const AlphaPowerFit fit = fit_alpha_power(vgs, id);
        const std::array errors{fit.beta - 2e-4, fit.vth - 0.35, fit.alpha - 1.3};
        for (std::size_t j = 0; j < 3; ++j) {
            scatter[j] += errors[j] * errors[j];
            claimed[j] += fit.standard_errors[j] * fit.standard_errors[j];
        }
    }
    for (std::size_t j = 0; j < 3; ++j) CHECK_THAT(std::sqrt(scatter[j] / claimed[j]), WithinAbs(1.0, 0.2));
}

TEST_CASE("curves that are no power law are refused or flagged") {
    using Numbers = std::vector<double>;
    const Numbers vgs{0.1, 0.2, 0.3, 0.4};
    CHECK_THROWS_WITH(fit_alpha_power(vgs, Numbers{0.0, 1.0, 2.0, 3.0}), ContainsSubstring("above threshold"));
    CHECK_THROWS_WITH(fit_alpha_power(vgs, Numbers{4.0, 3.0, 2.0, 1.0}), ContainsSubstring("does not grow"));
    CHECK_THROWS_AS(fit_alpha_power(vgs, Numbers{1.0, 2.0}), InputError);
    CHECK_THROWS_AS(fit_alpha_power(Numbers{1.0, 1.0, 2.0}, Numbers{1.0, 1.0, 2.0}), InputError);
    CHECK_FALSE(fit_alpha_power(vgs, Numbers{1e-12, 1e-11, 1e-10, 1e-9}).warnings.empty());
}

TEST_CASE("mapping the law onto itself keeps its covariance and carries other variables through") {
    const auto device = Device<AlphaPower>{}.set("kv", 0.0);
    const std::vector<std::vector<double>> covariance{
        {1e-16, 4e-11, -3e-11}, {4e-11, 1e-4, 2e-5}, {-3e-11, 2e-5, 9e-4}};
    const auto mapped = map_alpha_power(device, sweep(0.5, 1.1, 9), {.vd = 1.1}, {"w", "vth"}, covariance).covariance;
    const double beta_per_width = 2.5e-4 / 1e-6;
    REQUIRE(mapped.size() == 4);
    CHECK_THAT(mapped[0][0], WithinRel(beta_per_width * beta_per_width * 1e-16, 1e-8));
    CHECK_THAT(mapped[0][1], WithinRel(beta_per_width * 4e-11, 1e-8));
    CHECK_THAT(mapped[1][3], WithinRel(2e-5, 1e-8));
    CHECK_THAT(mapped[2][2], WithinAbs(0.0, 1e-20));
    CHECK(mapped[3][3] == 9e-4);
    CHECK_THROWS_AS(map_alpha_power(device, sweep(0.5, 1.1, 9), {.vd = 1.1}, {"w", "vth"}, {{1.0}}), InputError);
}

}  // namespace alpha_power_fit_test
