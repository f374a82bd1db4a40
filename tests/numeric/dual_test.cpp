#include <fetkit/numeric/dual.hpp>

#include "support/catch.hpp"

namespace {
using namespace fetkit;

template <Real T>
T every_function(const T& x, const T& y) {
    return pow(x, y) + pow(2.0, x) * pow(y, 1.5) - exp(x) / sqrt(y) + log(x) * log1p(y) + expm1(-x) + 3.0 / x +
           sin(x) * cos(y) + sinh(x) - cosh(y) * tanh(x) + atan(x) + atan2(x, y) + normal_cdf(x) + abs(x - y) +
           softplus(x) * log10(y) + max(x, y) - min(x, 0.1) + (1.0 - x) / 2.0 + floor(y);
}

TEST_CASE("slopes equal central differences, on doubles and on packs") {
    const double x = 0.7;
    const double y = 1.3;
    const double h = 1e-6;
    using D = Dual<double, 2>;
    using DP = Dual<Pack, 2>;
    const D scalar = every_function(D::variable(x, 0), D::variable(y, 1));
    const DP packed = every_function(DP::variable(x, 0), DP::variable(y, 1));
    CHECK_THAT(scalar.value, WithinRel(every_function(x, y), 1e-14));
    CHECK_THAT(scalar.slope[0], WithinRel((every_function(x + h, y) - every_function(x - h, y)) / (2 * h), 1e-8));
    CHECK_THAT(scalar.slope[1], WithinRel((every_function(x, y + h) - every_function(x, y - h)) / (2 * h), 1e-8));
    CHECK_THAT(packed.slope[0][1], WithinRel(scalar.slope[0], 1e-13));
    CHECK_THAT(packed.slope[1][1], WithinRel(scalar.slope[1], 1e-13));
}

TEST_CASE("nested duals give higher derivatives") {
    using First = Dual<double, 1>;
    using Second = Dual<First, 1>;
    using Third = Dual<Second, 1>;
    const Third x = Third::variable(Second::variable(First::variable(2.0, 0), 0), 0);
    CHECK_THAT((pow(x, 5.0) + 1.0 / x).slope[0].slope[0].slope[0], WithinRel(240.0 - 6.0 / 16.0, 1e-14));
    CHECK(softplus(x - 2.0).slope[0].slope[0].value == 0.25);
}

TEST_CASE("a power of zero has finite slopes, and a zero being differentiated is active") {
    using D = Dual<double, 1>;
    CHECK(pow(D::variable(0.0, 0), 2.0).slope[0] == 0.0);
    CHECK(pow(D::variable(0.0, 0), 1.0).slope[0] == 1.0);
    CHECK(pow(D::variable(-3.0, 0), D(2.0)).slope[0] == -6.0);
    CHECK(is_active(D::variable(0.0, 0)));
    CHECK_FALSE(is_active(D(0.0)));
}

}  // namespace
