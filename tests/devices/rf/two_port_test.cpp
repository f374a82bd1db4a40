#include <fetkit/rf.hpp>

#include <cmath>
#include <numbers>

#include "support/catch.hpp"

namespace two_port_test {

using namespace fetkit;
using namespace fetkit::rf;

double distance(const TwoPort<>& a, const TwoPort<>& b) {
    const TwoPort<> d = a - b;
    return magnitude(d.m11) + magnitude(d.m12) + magnitude(d.m21) + magnitude(d.m22);
}

TEST_CASE("two-port conversions give the textbook matrices") {
    const TwoPort<> series_100{{0.5, 0.0}, {0.5, 0.0}, {0.5, 0.0}, {0.5, 0.0}};
    const TwoPort<> shunt_25{{-0.5, 0.0}, {0.5, 0.0}, {0.5, 0.0}, {-0.5, 0.0}};
    CHECK(distance(s_to_y(series_100), {{0.01, 0.0}, {-0.01, 0.0}, {-0.01, 0.0}, {0.01, 0.0}}) < 1e-16);
    CHECK(distance(s_to_z(shunt_25), {{25.0, 0.0}, {25.0, 0.0}, {25.0, 0.0}, {25.0, 0.0}}) < 1e-13);
    CHECK(distance(s_to_h(series_100), {{100.0, 0.0}, {1.0, 0.0}, {-1.0, 0.0}, {}}) < 1e-13);
    CHECK(distance(s_to_h(series_100, 75.0), {{150.0, 0.0}, {1.0, 0.0}, {-1.0, 0.0}, {}}) < 1e-13);
    CHECK_FALSE(std::isfinite(s_to_z(series_100).m11.re));
}

TEST_CASE("two-port conversions of a non-reciprocal network agree with each other") {
    const TwoPort<> s{{0.2, -0.7}, {0.05, 0.08}, {-1.5, 2.1}, {0.4, -0.3}};
    const TwoPort<> y = s_to_y(s, 75.0);
    CHECK(distance(y_to_s(y, 75.0), s) < 1e-14);
    CHECK(distance(z_to_s(inverse(y), 75.0), s) < 1e-14);
    CHECK(distance(s_to_z(s, 75.0), inverse(y)) < 1e-12);
    const TwoPort<> h{inverse(y.m11), -(y.m12 / y.m11), y.m21 / y.m11, determinant(y) / y.m11};
    CHECK(distance(s_to_h(s, 75.0), h) < 1e-12);
    CHECK(distance(h_to_s(h, 75.0), s) < 1e-14);
}

TEST_CASE("a unilateral FET has the closed-form fT, fmax and maximum gain") {
    const Cell<> cell{.rg = 5.0, .rds = 400.0, .cds = 10e-15, .cgs = 100e-15, .gm = 0.03};
    Device<MultiCell> device{MultiCell({.cells = 1, .fixture = false})};
    set_cell(device, cell);
    const double frequency = 20e9;
    const TwoPort<> s = device.evaluate(AcBias<>{frequency});
    const double ft = cell.gm / (2.0 * std::numbers::pi * cell.cgs);
    const double fmax = 0.5 * ft * std::sqrt(cell.rds / cell.rg);
    CHECK_THAT(transit_frequency(s, frequency), WithinRel(ft, 1e-12));
    CHECK_THAT(max_oscillation_frequency(s, frequency), WithinRel(fmax, 1e-12));
    CHECK_THAT(maximum_gain(s), WithinRel(square(fmax / frequency), 1e-12));
}

TEST_CASE("gains and stability agree with their forms in Y") {
    const double g11 = GENERATE(1e-4, 2e-2);
    const TwoPort<> y{{g11, 5e-3}, {-1e-5, -1e-3}, {3e-2, -4e-3}, {4e-3, 2e-3}};
    const TwoPort<> s = y_to_s(y);
    const double k = (2.0 * y.m11.re * y.m22.re - (y.m12 * y.m21).re) / magnitude(y.m12 * y.m21);
    const double stable_gain = magnitude(y.m21 / y.m12);
    CHECK((k > 1.0) == (g11 > 1e-3));
    CHECK_THAT(stability_factor(s), WithinRel(k, 1e-11));
    CHECK_THAT(maximum_gain(s), WithinRel(k > 1.0 ? stable_gain * (k - std::sqrt(k * k - 1.0)) : stable_gain, 1e-11));
    CHECK_THAT(
        mason_gain(s),
        WithinRel(squared_magnitude(y.m21 - y.m12) / (4.0 * (y.m11.re * y.m22.re - y.m12.re * y.m21.re)), 1e-11));
}

}  // namespace two_port_test
