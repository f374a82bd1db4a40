#pragma once
/// Smoothness checks that both PSP models must pass.

#include <fetkit/devices/psp/small_signal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "devices/psp/worst.hpp"

namespace fetkit::test {

/// Gummel's test, with Vd = -Vs = x, on a device without leakage: the current is odd in x and has three continuous
/// derivatives. At x = 0 the second must vanish and the third meet its neighbours; away from it each derivative must be
/// the integral of the next, by Simpson's rule.
template <class Prepared>
void check_gummel_symmetry(const Prepared& device, double vg, double vb) {
    const auto at = [&](double x) {
        return psp::current_derivatives(device, Bias<>{vg, x, -x, vb}, {.vd = 1.0, .vs = -1.0});
    };
    WorstErrors worst;
    const std::array<double, 4> centre = at(0.0);
    const double third_scale = std::max(std::abs(centre[3]), std::abs(at(0.02)[3]));
    worst.add("current at 0", centre[0], 0.0, 1e-30);
    worst.add("second derivative at 0", centre[2], 0.0, 1e-6 * third_scale);
    for (const double x : {1e-15, -1e-12, 1e-9, -1e-7}) {
        worst.add("third derivative near 0", at(x)[3], centre[3], 1e-4 * third_scale);
    }
    for (const double x : {1e-4, 0.03, 0.3}) {
        for (std::size_t i = 0; i < 4; ++i)
            worst.add_relative("parity", at(-x)[i], i % 2 == 0 ? -at(x)[i] : at(x)[i], 1e-6);
    }
    for (double x = 1e-7; x < 0.05; x *= 1.5) {
        const std::array points{at(x), at(1.05 * x), at(1.1 * x)};
        for (std::size_t i = 0; i < 3; ++i) {
            const double mean = (points[0][i + 1] + 4.0 * points[1][i + 1] + points[2][i + 1]) / 6.0;
            const double rounding = 1e-13 * std::abs(points[0][i]) / (0.1 * x);  // Of the difference quotient.
            worst.add_relative("derivative " + std::to_string(i + 1), (points[2][i] - points[0][i]) / (0.1 * x), mean,
                               1e-4, rounding + 1e-4 * third_scale * std::pow(0.02, static_cast<double>(2 - i)));
        }
    }
    worst.check();
}

/// Sweeps the gate through flat band in steps from 1 pV to 20 uV. No capacitance may change by more than 10 Cox W L
/// a volt, which is about twice the true slope, plus 1e-7 Cox W L.
template <class Prepared>
void check_flat_band(const Prepared& device, Bias<> flat_band, double oxide_capacitance) {
    WorstErrors worst;
    const double centre = flat_band.vg;
    for (const double side : {-1.0, 1.0}) {
        flat_band.vg = centre;
        auto before = psp::capacitances(device, flat_band);
        double step = 1e-12;
        for (double offset = step; offset < 3e-3; offset += step = std::min(1.3 * step, 2e-5)) {
            flat_band.vg = centre + side * offset;
            const auto now = psp::capacitances(device, flat_band);
            for (std::size_t i = 0; i < 16; ++i) {
                worst.add("step", now[i / 4][i % 4], before[i / 4][i % 4], oxide_capacitance * (10.0 * step + 1e-7));
            }
            before = now;
        }
    }
    worst.check();
}

}  // namespace fetkit::test
