#pragma once
/// What holds for the charges and the noise of every DynamicModel, tested at seeded random biases.

#include <fetkit/model/device.hpp>
#include <fetkit/model/small_signal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <random>
#include <vector>

#include "support/catch.hpp"

namespace fetkit::test {
namespace dynamic_checks {

using ByTerminal = std::array<double, 4>;  ///< Drain, gate, source, bulk.

inline Bias<> bias_of(const ByTerminal& v) { return {.vg = v[1], .vd = v[0], .vs = v[2], .vb = v[3]}; }

inline ByTerminal charges_of(const Charges<>& q) { return {q.qd, q.qg, q.qs, q.qb}; }

inline std::array<ByTerminal, 4> capacitances_of(const SmallSignal<>& p) {
    return {{{p.cdd, p.cdg, p.cds, p.cdb},
             {p.cgd, p.cgg, p.cgs, p.cgb},
             {p.csd, p.csg, p.css, p.csb},
             {p.cbd, p.cbg, p.cbs, p.cbb}}};
}

inline double largest_capacitance(const SmallSignal<>& p) {
    return std::max({std::abs(p.cdd), std::abs(p.cgg), std::abs(p.css), std::abs(p.cbb)});
}

/// From accumulation to strong inversion, either end the higher, and the body up to a little forward.
inline std::vector<ByTerminal> random_biases(std::size_t count, double supply) {
    std::mt19937 engine(20'031);
    const auto between = [&](double low, double high) {
        return supply * (low + (high - low) * std::ldexp(static_cast<double>(engine()), -32));
    };
    std::vector<ByTerminal> biases(count);
    for (ByTerminal& v : biases) v = {between(0.0, 1.0), between(-0.6, 1.5), between(0.0, 0.5), between(-0.4, 0.1)};
    return biases;
}

/// Charges sum to zero, capacitances are their differences, and the currents are those of DC.
template <DynamicModel M>
void check_point(const Device<M>& device, const DynamicDevice<M>& dynamic, const ByTerminal& v) {
    constexpr double step = 1e-6;  // [V]
    const SmallSignal<> point = dynamic.small_signal(bias_of(v));
    const double scale = largest_capacitance(point);
    REQUIRE(scale > 0.0);
    CHECK_THAT(point.qd + point.qg + point.qs + point.qb, WithinAbs(0.0, 1e-12 * scale));
    const double current = device.evaluate(bias_of(v)).id;
    CHECK_THAT(point.id, WithinAbs(current, 1e-9 * std::abs(current) + 1e-24));
    CHECK((std::isfinite(point.sid) && point.sid >= 0.0));
    for (std::size_t j = 0; j < 4; ++j) {
        const auto moved = [&](double by) {
            ByTerminal there = v;
            there[j] += by;
            return charges_of(dynamic.charges(bias_of(there)));
        };
        const ByTerminal above = moved(step);
        const ByTerminal below = moved(-step);
        for (std::size_t i = 0; i < 4; ++i) {
            CAPTURE(i, j);
            CHECK_THAT(capacitances_of(point)[i][j], WithinAbs((above[i] - below[i]) / (2.0 * step), 1e-5 * scale));
        }
    }
}

/// Every lane has its own bias and width.
template <DynamicModel M>
void check_lanes(const Device<M>& device, const std::vector<ByTerminal>& biases) {
    const auto lanes = [&](std::size_t terminal) {
        return Pack::generate([&](std::size_t k) { return biases[k][terminal]; });
    };
    const Pack widths =
        device.geometry.w * Pack::generate([](std::size_t k) { return 1.0 + 0.01 * static_cast<double>(k); });
    const SmallSignal<Pack> together =
        DynamicDevice<M, Pack>(device.template cast<Pack>().set("w", widths))
            .small_signal(Bias<Pack>{.vg = lanes(1), .vd = lanes(0), .vs = lanes(2), .vb = lanes(3)}, 1e8);
    for (std::size_t k = 0; k < Pack::size; ++k) {
        const SmallSignal<> alone =
            DynamicDevice<M>(Device<M>(device).set("w", widths[k])).small_signal(bias_of(biases[k]), 1e8);
        CAPTURE(k);
        CHECK_THAT(together.sid[k], WithinRel(alone.sid, 1e-7) || WithinAbs(alone.sid, 1e-40));
        for (std::size_t n = 0; n < SmallSignal<>::quantities().size(); ++n) {
            const auto quantity = SmallSignal<>::quantities()[n];
            if (quantity.unit != "C" && quantity.unit != "F") continue;
            CAPTURE(quantity.name);
            CHECK_THAT((together.*SmallSignal<Pack>::quantities()[n].member)[k],
                       WithinAbs(alone.*quantity.member, 1e-9 * largest_capacitance(alone)));
        }
    }
}

/// Integrates C dv round a loop through every region and through vds = 0. A jump in a charge would be left over.
template <DynamicModel M>
void check_closed_loop(const DynamicDevice<M>& dynamic, double supply) {
    constexpr double longest = 1.0 / 256.0;  // Steps, in turns. They shrink where a capacitance jumps.
    constexpr double shortest = longest / 256.0;
    const auto at = [&](double turn) -> ByTerminal {
        const double angle = 2.0 * std::numbers::pi * turn;
        return {supply * (0.45 + 0.45 * std::sin(angle + 1.0)), supply * (0.4 + 0.9 * std::cos(angle)), 0.25 * supply,
                supply * (0.15 * std::sin(2.0 * angle) - 0.2)};
    };
    ByTerminal returned{};
    double moved = 0.0;  // By the gate, both ways [C].
    SmallSignal<> start = dynamic.small_signal(bias_of(at(0.0)));
    for (double turn = 0.0, step = longest; turn < 1.0;) {
        const ByTerminal from = at(turn);
        const ByTerminal to = at(turn + step);
        const SmallSignal<> end = dynamic.small_signal(bias_of(to));
        ByTerminal change{};
        double jump = 0.0;
        for (std::size_t i = 0; i < 4; ++i) {
            for (std::size_t j = 0; j < 4; ++j) {
                const double first = capacitances_of(start)[i][j];
                const double last = capacitances_of(end)[i][j];
                change[i] += 0.5 * (first + last) * (to[j] - from[j]);
                jump = std::max(jump, std::abs(last - first));
            }
        }
        if (jump > 0.02 * largest_capacitance(start) && step > shortest) {
            step *= 0.5;
            continue;
        }
        for (std::size_t i = 0; i < 4; ++i) returned[i] += change[i];
        moved += std::abs(change[1]);
        start = end;
        turn += step;
        step = std::min({2.0 * step, longest, 1.0 - turn});
    }
    for (const double left : returned) CHECK_THAT(left / moved, WithinAbs(0.0, 1e-3));
}

}  // namespace dynamic_checks

/// `supply` [V] sets the range of the biases, and is negative for a P device.
template <DynamicModel M>
void check_dynamic_model(const Device<M>& device, double supply) {
    const DynamicDevice<M> dynamic(device);
    const auto biases = dynamic_checks::random_biases(std::max<std::size_t>(12, Pack::size), supply);
    for (const dynamic_checks::ByTerminal& v : biases) {
        CAPTURE(v);
        dynamic_checks::check_point(device, dynamic, v);
    }
    dynamic_checks::check_lanes(device, biases);
    dynamic_checks::check_closed_loop(dynamic, supply);
}

/// Nyquist's theorem: with no drain voltage the noise is 4kT gds, within a relative `tolerance`.
template <DynamicModel M>
void check_thermal_equilibrium(const Device<M>& device, double vgs, double tolerance) {
    constexpr double boltzmann = 1.380649e-23;  // [J/K]
    const SmallSignal<> point = DynamicDevice<M>(device).small_signal(Bias<>{.vg = vgs});
    CHECK_THAT(point.sid, WithinRel(4.0 * boltzmann * device.temperature * point.gds, tolerance));
}

}  // namespace fetkit::test
