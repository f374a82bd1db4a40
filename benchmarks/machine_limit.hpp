#pragma once
/// How close a kernel is to what the CPU can do: its operations, counted by running it on a number type that counts,
/// against the measured throughput of each kind of operation.

#include <fetkit/numeric/dual.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <type_traits>
#include <utility>

#include "timing.hpp"

namespace bench {

/// Counts of operations, or seconds for one lane of each.
struct Operations {
    double arithmetic = 0.0;  ///< Additions and multiplications.
    double divisions = 0.0;
    double roots = 0.0;
    double exponentials = 0.0;
    double logarithms = 0.0;
};

inline Operations counted_so_far;

/// A Pack that counts what is done to it. Comparisons, selections and changes of sign are taken as free.
struct Counted {
    using Pack = fetkit::Pack;
    using Mask = fetkit::PackMask;
    Pack lanes;

    Counted() = default;
    Counted(double value) : lanes(value) {}
    Counted(const Pack& value) : lanes(value) {}

    static Counted after(double Operations::*kind, const Pack& result) {
        counted_so_far.*kind += 1.0;
        return result;
    }
    static Counted blend(const Mask& mask, const Counted& a, const Counted& b) {
        return select(mask, a.lanes, b.lanes);
    }
    static Pack select(const Mask& mask, const Pack& a, const Pack& b) { return Pack::blend(mask, a, b); }

    friend Counted operator-(const Counted& a) { return -a.lanes; }
    friend Counted operator+(const Counted& a, const Counted& b) {
        return after(&Operations::arithmetic, a.lanes + b.lanes);
    }
    friend Counted operator-(const Counted& a, const Counted& b) {
        return after(&Operations::arithmetic, a.lanes - b.lanes);
    }
    friend Counted operator*(const Counted& a, const Counted& b) {
        return after(&Operations::arithmetic, a.lanes * b.lanes);
    }
    friend Counted operator/(const Counted& a, const Counted& b) {
        return after(&Operations::divisions, a.lanes / b.lanes);
    }
    Counted& operator+=(const Counted& b) { return *this = *this + b; }
    Counted& operator-=(const Counted& b) { return *this = *this - b; }
    Counted& operator*=(const Counted& b) { return *this = *this * b; }
    Counted& operator/=(const Counted& b) { return *this = *this / b; }

    friend Mask operator<(const Counted& a, const Counted& b) { return a.lanes < b.lanes; }
    friend Mask operator<=(const Counted& a, const Counted& b) { return a.lanes <= b.lanes; }
    friend Mask operator>(const Counted& a, const Counted& b) { return a.lanes > b.lanes; }
    friend Mask operator>=(const Counted& a, const Counted& b) { return a.lanes >= b.lanes; }
    friend Mask operator==(const Counted& a, const Counted& b) { return a.lanes == b.lanes; }
    friend Mask operator!=(const Counted& a, const Counted& b) { return a.lanes != b.lanes; }

    friend Counted abs(const Counted& x) { return abs(x.lanes); }
    friend Counted sqrt(const Counted& x) { return after(&Operations::roots, sqrt(x.lanes)); }
    friend Counted exp(const Counted& x) { return after(&Operations::exponentials, exp(x.lanes)); }
    friend Counted expm1(const Counted& x) { return after(&Operations::exponentials, expm1(x.lanes)); }
    friend Counted log(const Counted& x) { return after(&Operations::logarithms, log(x.lanes)); }
    friend Counted log1p(const Counted& x) {
        counted_so_far.divisions += 1.0;
        return after(&Operations::logarithms, log1p(x.lanes));
    }
    friend Counted pow(const Counted& x, const Counted& y) {
        counted_so_far.logarithms += 1.0;
        return after(&Operations::exponentials, pow(x.lanes, y.lanes));
    }
};

/// What one call of `kernel` does to its Counted numbers, divided by the number of evaluations in it.
template <class Kernel>
Operations count_operations(const Kernel& kernel, double evaluations = 1.0) {
    counted_so_far = {};
    kernel();
    const Operations& n = counted_so_far;
    return {n.arithmetic / evaluations, n.divisions / evaluations, n.roots / evaluations, n.exponentials / evaluations,
            n.logarithms / evaluations};
}

/// Seconds for one lane of `operation`, on six independent packs that stay in registers.
template <class Operation>
double throughput_of(const Operation& operation) {
    constexpr int rounds = 500;
    std::array<fetkit::Pack, 6> start{1.1, 1.2, 1.3, 1.4, 1.5, 1.6};
    const double seconds = least_seconds([&] {
        benchmark::DoNotOptimize(start);
        auto [a, b, c, d, e, f] = start;
        for (int round = 0; round < rounds; ++round) {
            a = operation(a), b = operation(b), c = operation(c), d = operation(d), e = operation(e), f = operation(f);
        }
        benchmark::DoNotOptimize(a + b + c + d + e + f);
    });
    return seconds / (rounds * start.size() * fetkit::Pack::size);
}

/// Arithmetic is timed as multiply-adds, fused where the CPU can, which is the best case.
inline Operations measure_throughput() {
    using fetkit::Pack;
    return {.arithmetic = 0.5 * throughput_of([](const Pack& x) { return x * 0.999 + 0.001; }),
            .divisions = throughput_of([](const Pack& x) { return 1.7 / x; }),
            .roots = throughput_of([](const Pack& x) { return sqrt(x + 0.3); }),
            .exponentials = throughput_of([](const Pack& x) { return exp(-x); }),
            .logarithms = throughput_of([](const Pack& x) { return log(x + 2.0); })};
}

/// The divider works beside the arithmetic units, so the limit is the busier of the two. A logarithm needs both.
inline void print_machine_limit(const Operations& count, const Operations& cost, double measured_seconds) {
    std::printf("%-34s %10s %10s %10s\n", "operation", "count", "ns each", "ns");
    for (const auto& row : {std::pair{"additions and multiplications", &Operations::arithmetic},
                            {"exponentials", &Operations::exponentials},
                            {"logarithms", &Operations::logarithms},
                            {"divisions", &Operations::divisions},
                            {"square roots", &Operations::roots}}) {
        const double each = 1e9 * cost.*row.second;
        std::printf("%-34s %10.1f %10.4f %10.1f\n", row.first, count.*row.second, each, count.*row.second * each);
    }
    const double units = count.arithmetic * cost.arithmetic + count.exponentials * cost.exponentials +
                         count.logarithms * cost.logarithms;
    const double divider = (count.divisions + count.logarithms) * cost.divisions + count.roots * cost.roots;
    std::printf("arithmetic units %.1f ns, divider %.1f ns, measured %.1f ns: %.0f %% of the limit\n", 1e9 * units,
                1e9 * divider, 1e9 * measured_seconds, 100.0 * std::max(units, divider) / measured_seconds);
}

}  // namespace bench

template <>
struct fetkit::detail::RealTraits<bench::Counted> {
    using Lanes = bench::Counted;
    static constexpr int order = 0;
};
