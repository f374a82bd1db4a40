#include <fetkit/stats/propagation.hpp>

#include <array>
#include <cmath>
#include <span>

#include "support/catch.hpp"

namespace propagation_test {

using namespace fetkit;

Variation correlated_pair() {
    Variation variation;
    return variation.normal("a", 2.0, 0.02).normal("b", 5.0, 0.1).correlate({"a", "b"}, -0.5);
}

TEST_CASE("propagation gives the full quadratic form, the shares and the mean shift") {
    const Propagation result = propagate(correlated_pair(), [](auto x) {
        return std::array{x[0] * x[1], x[0] + x[1]};
    });
    const PropagatedOutput& product = result.outputs[0];
    CHECK(product.nominal == 10.0);
    CHECK(product.gradient == std::vector{5.0, 2.0});
    CHECK_THAT(product.sigma, WithinRel(std::sqrt(0.01 + 0.04 - 0.02), 1e-14));
    CHECK_THAT(product.contributions[0], WithinAbs(0.0, 1e-14));  // Its own term and its cross term cancel.
    CHECK_THAT(product.contributions[1], WithinAbs(1.0, 1e-14));
    CHECK_THAT(product.mean_shift, WithinRel(-0.001, 1e-9));  // The covariance of a and b.
    CHECK_THAT(result.covariance[0][1], WithinRel(5.0 * 4e-4 + 2.0 * 0.01 - 7.0 * 0.001, 1e-13));
    CHECK(product.linear);
    CHECK(result.outputs[1].nonlinearity == 0.0);
    CHECK(result.warnings.empty());
}

TEST_CASE("a function of doubles is differentiated by differences") {
    const auto result = propagate(correlated_pair(), [](std::span<const double> x) { return std::pow(x[0], x[1]); });
    const auto exact = propagate(correlated_pair(), [](auto x) { return pow(x[0], x[1]); });
    CHECK_THAT(result.outputs[0].gradient[1], WithinRel(32.0 * std::log(2.0), 1e-8));
    CHECK_THAT(result.outputs[0].mean_shift, WithinRel(exact.outputs[0].mean_shift, 1e-5));
}

TEST_CASE("a sum of uniform and lognormal variables is propagated exactly") {
    Variation variation;
    variation.uniform("u", 0.0, 6.0).lognormal("l", 1.0, 1.0);
    const PropagatedOutput sum = propagate(variation, [](auto x) { return x[0] + x[1]; }).outputs[0];
    CHECK_THAT(sum.nominal, WithinRel(3.0 + std::exp(0.5), 1e-14));
    CHECK_THAT(sum.sigma, WithinRel(std::sqrt(3.0 + std::exp(2.0) - std::exp(1.0)), 1e-14));
    CHECK(sum.linear);
}

TEST_CASE("propagation warns of every way in which a tangent misleads") {
    Variation variation;
    variation.normal("x", 0.0, 1.0).normal("y", 0.0, 1.0);
    const Propagation result = propagate(variation, [](auto x) {
        return std::array{exp(0.5 * x[0]), x[0] * x[1],      max(x[0] - 3.5, 0.0),
                          max(x[0], -2.0), sqrt(x[0] + 2.0), sqrt(abs(x[0]))};
    });
    CHECK(result.warnings.size() == result.outputs.size());
    for (const PropagatedOutput& output : result.outputs) CHECK_FALSE(output.linear);
    CHECK(result.outputs[2].sigma == 0.0);
    CHECK_THAT(result.outputs[3].nonlinearity, WithinRel(1.0 / 3.0, 1e-12));
}

}  // namespace propagation_test
