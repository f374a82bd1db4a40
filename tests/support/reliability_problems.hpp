#pragma once
/// Rare-event problems with known failure rates, as functions of standard normals. Failure is a negative or NaN margin.
/// The RP problems are from TNO's black-box reliability challenge (Rozsas and Slobbe, 2019), restated as mathematics.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <functional>
#include <limits>
#include <numbers>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace fetkit::test::reliability {

using Point = std::span<const double>;
using std::numbers::sqrt2;

struct Problem {
    std::string name;
    std::size_t dimension;
    double pf;  ///< From a closed form or a quadrature.
    std::function<double(Point)> margin;

    [[nodiscard]] Evaluator evaluator(Cost cost = Cost::cheap) const {
        auto worker = [g = margin, x = std::vector<double>(dimension)](Batch<const double> in,
                                                                       Batch<double> out) mutable {
            for (std::size_t i = 0; i < in.samples; ++i) {
                for (std::size_t j = 0; j < x.size(); ++j) x[j] = in(i, j);
                out(i, 0) = g(x);
            }
        };
        return {std::vector<std::string>(dimension, "x"), {"margin"}, [worker] { return worker; }, cost};
    }
};

inline double tail(double t) { return normal_cdf(-t); }
inline double either(double a, double b) { return a + b - a * b; }
inline double sum(Point x) { return std::accumulate(x.begin(), x.end(), 0.0); }
inline double squares(Point x) { return std::inner_product(x.begin(), x.end(), x.begin(), 0.0); }
inline double fourth(double x) { return square(square(x)); }

inline double rp14(Point u) {
    const double scale = 350.0 * std::sqrt(6.0) / std::numbers::pi;
    const double log_cdf = u[2] > 0.0 ? std::log1p(-tail(u[2])) : std::log(tail(-u[2]));
    const double load = 1500.0 - scale * (std::numbers::egamma + std::log(-log_cdf));
    const double moment = std::hypot(load * (400.0 + 0.1 * u[3]) / 4.0, 250000.0 + 35000.0 * u[4]);
    return 70.0 + 10.0 * tail(-u[0]) - 32.0 * moment / (std::numbers::pi * std::pow(39.0 + 0.1 * u[1], 3));
}

inline double rp54(Point u) {
    double survival = 1.0;
    for (const double v : u) survival *= tail(v);
    return -std::log(survival) - 8.951;
}

inline double rp55(Point u) {
    const double d = 2.0 * (tail(-u[0]) - tail(-u[1]));
    return std::min(0.2 + 0.6 * fourth(d) - std::abs(d) / sqrt2, 5.0 / sqrt2 - 2.2 - std::abs(d));
}

inline double four_branch(Point x) {
    return std::min(3.0 + 0.1 * square(x[0] - x[1]) - std::abs(x[0] + x[1]) / sqrt2,
                    7.0 / sqrt2 - std::abs(x[0] - x[1]));
}

inline double rp35(Point x) {
    return std::min(2.0 - x[1] + std::exp(-0.1 * x[0] * x[0]) + fourth(0.2 * x[0]), 4.5 - x[0] * x[1]);
}

inline double rp110(Point x) {
    return std::min(x[0] <= 3.5 ? 0.85 - 0.1 * x[0] : 4.0 - x[0], x[1] <= 2.0 ? 2.3 - x[1] : 0.5 - 0.1 * x[1]);
}

/// Two mirror lobes and a saturating output, like an SRAM cell's.
inline double two_lobes(Point x) {
    const auto mix = [&](double sign, double a, double b, double c) {
        return (a * (x[0] + sign * x[3]) + b * (x[1] + sign * x[4]) + c * (x[2] + sign * x[5])) / (7.0 * sqrt2);
    };
    const double common = mix(1, 6, -3, 2);
    const double even = 5.6 - 0.28 * common + 0.05 * square(mix(-1, 3, 2, -6)) - 0.03 * square(mix(1, 3, 2, -6)) +
                        0.25 * std::sin(mix(1, 2, 6, 3));
    return 0.2 * std::tanh((even - std::abs(0.96 * mix(-1, 6, -3, 2) - 0.04 * mix(-1, 2, 6, 3) * common)) / 6.0);
}

/// The third mode is the lowest almost everywhere and hides the other two.
inline double three_modes(Point x) {
    return std::min({5.0 - (x[0] + x[1]) / sqrt2 + 0.5 * square(x[0] - x[1]), 3.0 * (5.2 - x[2]),
                     0.5 * (5.4 + x[3] - 0.05 * squares(x.subspan(4)))});
}

inline const std::vector<Problem>& standard_problems() {
    static const std::vector<Problem> problems{
        {"RP107", 10, 2.866516e-7, [](Point x) { return 5.0 * std::sqrt(10.0) - sum(x); }},
        {"RP22", 2, 4.207306e-3, [](Point x) { return 2.5 - (x[0] + x[1]) / sqrt2 + 0.1 * square(x[0] - x[1]); }},
        {"RP31", 2, 3.226681e-3, [](Point x) { return 2.0 - x[1] + 256.0 * fourth(x[0]); }},
        {"RP14", 5, 7.72852e-4, rp14},
        {"RP54", 20, 9.906031e-4, rp54},
        {"RP63", 100, 3.769436e-4, [](Point x) { return 0.1 * squares(x.subspan(1)) - 4.5 - x[0]; }},
        {"FOURBRANCH", 2, 2.222795e-3, four_branch},
        {"RP33", 3, 2.575598e-3, [](Point x) { return std::min(3.0 * std::numbers::sqrt3 - sum(x), 3.0 - x[2]); }},
        {"RP35", 2, 3.478946e-3, rp35},
        {"RP89", 2, 5.471281e-3, [](Point x) { return std::min(8.0 - x[0] * x[0], 6.0 - x[0] / 5.0) - x[1]; }},
        {"RP110", 2, 3.195788e-5, rp110},
        {"RP111", 2, 8.035086e-7, [](Point x) { return 12.5 - std::abs(x[0] * x[1]); }},
        {"RP55", 2, 0.5600144, rp55},
        {"TWOLOBE6", 6, 3.370519e-8, two_lobes},
        {"THREEMODE8", 8, 3.333341e-7, three_modes},
        {"CHAIN50", 50, 7.359983e-10, [](Point x) { return 7.4 - 0.16 * sum(x) - 0.0064 * squares(x); }},
    };
    return problems;
}

/// The distance from a ball whose centre has `a` and `b` as its first two coordinates.
inline double from_ball(Point x, double a, double b, double radius) {
    return std::sqrt(square(x[0] - a) + square(x[1] - b) + squares(x.subspan(2))) - radius;
}

inline double least(Point x) { return *std::min_element(x.begin(), x.end()); }

/// Fifty cells of six variables, each with two mirror lobes.
inline double column(Point x) {
    double worst = 0.0;
    for (std::size_t cell = 0; cell < x.size(); cell += 6) worst = std::max(worst, std::abs(sum(x.subspan(cell, 6))));
    return 5.5 - worst / std::sqrt(6.0);
}

/// Shapes that break the assumptions of one method or another. Balls and shells have chi-squared rates.
inline const std::vector<Problem>& awkward_problems() {
    constexpr double no_result = std::numeric_limits<double>::quiet_NaN();
    static const std::vector<Problem> problems{
        {"CORNER3", 6, std::pow(tail(2.6), 3), [](Point x) { return 2.6 - least(x.first(3)); }},
        {"CORNER10", 10, std::pow(tail(1.0), 10), [](Point x) { return 1.0 - least(x); }},
        {"CLIFF", 4, either(tail(5.0), tail(4.9)), [](Point x) { return x[1] > 4.9 ? -1.0 : 5.0 - x[0]; }},
        {"STEP", 4, 0.5 * (tail(5.0) + tail(4.5)), [](Point x) { return (x[1] > 0.0 ? 4.5 : 5.0) - x[0]; }},
        {"PASSFAIL6", 6, either(tail(5.0), tail(5.2)), [](Point x) { return x[0] > 5.0 || x[1] < -5.2 ? -1.0 : 1.0; }},
        {"PASSFAIL100", 100, 2.0 * tail(4.5), [](Point x) { return std::abs(sum(x)) > 45.0 ? -1.0 : 1.0; }},
        {"ISLANDS2", 2, 2.058486e-05,
         [](Point x) { return std::min(from_ball(x, 5, 0, 1.0), from_ball(x, -4, -4, 1.5)); }},
        {"ISLAND5", 5, 2.550776e-06, [](Point x) { return from_ball(x, 6, 0, 2.0); }},
        {"HIDDENISLAND", 3, 7.337163e-07 + tail(4.7),
         [](Point x) { return std::min(0.2 * (4.7 - x[0]), from_ball(x, 0, 6, 1.5)); }},
        {"UNEQUAL", 6, either(tail(4.5) + tail(4.8), tail(4.6)),
         [](Point x) {
             return std::min({0.1 * (4.5 - x[0]), 4.8 + x[0], 20.0 * (4.6 - x[1])});
         }},
        {"SHELL", 6, 4.680213e-08, [](Point x) { return 45.0 - squares(x); }},
        {"NANLOBE", 5, either(tail(5.0), tail(5.1)), [](Point x) { return x[1] > 5.1 ? no_result : 5.0 - x[0]; }},
        {"POLE", 6, 2.0 * tail(5.0),
         [](Point x) { return std::abs(x[0]) > 5.8 ? no_result : 1.25 - 1.0 / (5.8 - std::abs(x[0])); }},
        {"EXPONENTIAL", 6, either(tail(5.0), tail(5.0)),
         [](Point x) { return std::exp(5.0) - std::exp(std::max(x[0], x[1])); }},
        {"NOISY", 6, 2.0 * tail(5.0) * 1.0026,  // the mean of Q(5 + 0.02 sin t) over Q(5)
         [](Point x) { return 5.0 - std::abs(x[0]) + 0.02 * std::sin(1e4 * sum(x)); }},
        {"LINEAR300", 300, tail(5.5), [](Point x) { return 5.5 - sum(x) / std::sqrt(300.0); }},
        {"COLUMN300", 300, 100.0 * tail(5.5), column},
    };
    return problems;
}

/// The largest running sum of `x`, in size, after `drift` is taken from each term.
inline double largest_excursion(Point x, double drift) {
    double running = 0.0;
    double worst = 0.0;
    for (const double term : x) {
        running += term - drift;
        worst = std::max(worst, std::abs(running));
    }
    return worst;
}

/// A unary DAC's integral nonlinearity, in standard deviations of one cell.
inline double inl(Point x) { return largest_excursion(x, sum(x) / static_cast<double>(x.size())); }

/// The slowest of several paths that share the first variable, so that any two have this correlation.
inline double slowest_path(Point x, double correlation) {
    return std::sqrt(correlation) * x[0] + std::sqrt(1.0 - correlation) * *std::max_element(x.begin() + 1, x.end());
}

/// The largest of many correlated forms. The rates are quadratures: over the shared variable for the paths, and of the
/// running sum's density, cell by cell, for the others.
inline const std::vector<Problem>& kinked_problems() {
    static const std::vector<Problem> problems{
        {"INL7", 7, 1.437775e-6, [](Point x) { return 6.5 - inl(x); }},
        {"INL15", 15, 1.669004e-7, [](Point x) { return 10.5 - inl(x); }},
        {"INL15NEAR", 15, 9.582801e-4, [](Point x) { return 7.0 - inl(x); }},
        {"INL31", 31, 2.246441e-6, [](Point x) { return 14.0 - inl(x); }},
        {"WALK12", 12, 1.033965e-6, [](Point x) { return 17.0 - largest_excursion(x, 0.0); }},
        {"PATHS2", 3, 5.705026e-7, [](Point x) { return 5.0 - slowest_path(x, 0.6); }},
        {"PATHS3", 4, 7.548224e-7, [](Point x) { return 5.0 - slowest_path(x, 0.85); }},
        {"PATHS4", 5, 1.100605e-6, [](Point x) { return 5.0 - slowest_path(x, 0.7); }},
        {"PATHS8APART", 9, 2.293000e-6, [](Point x) { return 5.0 - slowest_path(x, 0.2); }},
        {"PATHS8", 9, 2.271569e-6, [](Point x) { return 5.0 - slowest_path(x, 0.5); }},
        {"PATHS8CLOSE", 9, 1.863716e-6, [](Point x) { return 5.0 - slowest_path(x, 0.8); }},
        {"PATHS8ALIKE", 9, 1.003200e-6, [](Point x) { return 5.0 - slowest_path(x, 0.95); }},
        {"PATHS12BENT", 13, 3.457309e-6, [](Point x) { return 5.5 - slowest_path(x, 0.7) - 0.03 * square(x[0]); }},
        {"PATHS20", 21, 5.353218e-6, [](Point x) { return 5.0 - slowest_path(x, 0.6); }},
    };
    return problems;
}

/// A latch's output, which flips where `drive` is positive. Each state leaks a little, by variables of its own.
inline double latch_output(Point x, double drive, double droop = 0.0) {
    return drive > 0.0 ? -0.9 + 1e-4 * std::exp(0.3 * x[2]) : 0.9 - 1e-4 * std::exp(0.3 * x[1]) - droop * x[0];
}

/// Margins that are nearly flat and then jump.
inline const std::vector<Problem>& latch_problems() {
    static const std::vector<Problem> problems{
        {"LATCH1", 6, tail(1.3), [](Point x) { return latch_output(x, x[0] - 1.3); }},
        {"LATCH2", 6, tail(2.3), [](Point x) { return latch_output(x, x[0] - 2.3); }},
        {"LATCH5", 6, tail(4.75), [](Point x) { return latch_output(x, x[0] - 4.75); }},
        {"LATCHWIDE", 30, tail(4.0), [](Point x) { return latch_output(x, x[0] - 4.0); }},
        {"LATCHDROOP", 6, tail(4.0), [](Point x) { return latch_output(x, x[0] - 4.0, 0.03); }},
        {"LATCHTWICE", 8, either(tail(4.0), tail(4.2)),
         [](Point x) { return latch_output(x, std::max(x[0] - 4.0, x[3] - 4.2), 0.03); }},
        {"LATCHSTEEP", 6, tail(4.0), [](Point x) { return std::tanh(20.0 * (4.0 - x[0])); }},
        {"LATCHSNAP", 6, tail(3.5),
         [](Point x) { return x[0] > 3.5 ? -0.5 - 0.02 * x[0] : 0.2 + std::sqrt(3.5 - x[0]); }},
    };
    return problems;
}

/// The same problem with idle variables added, in axes turned by three random reflections.
inline Problem disguised(const Problem& problem, std::size_t idle, std::uint64_t seed) {
    const std::size_t dimension = problem.dimension + idle;
    std::vector<double> mirrors(3 * dimension);
    RandomStream(seed, 1).normals(0, std::span<double>(mirrors));
    const auto margin = [problem, mirrors, turned = std::vector<double>()](Point x) mutable {
        turned.assign(x.begin(), x.end());
        for (std::size_t k = 0; k < 3; ++k) {
            const Point mirror = Point(mirrors).subspan(k * x.size(), x.size());
            const double twice =
                2.0 * std::inner_product(mirror.begin(), mirror.end(), turned.begin(), 0.0) / squares(mirror);
            for (std::size_t j = 0; j < x.size(); ++j) turned[j] -= twice * mirror[j];
        }
        return problem.margin(Point(turned).first(problem.dimension));
    };
    return {problem.name + '+' + std::to_string(idle), dimension, problem.pf, margin};
}

inline const Problem& problem(const std::string& name) {
    for (const std::vector<Problem>* set :
         {&standard_problems(), &awkward_problems(), &kinked_problems(), &latch_problems()}) {
        for (const Problem& candidate : *set) {
            if (candidate.name == name) return candidate;
        }
    }
    throw std::invalid_argument("no problem is called " + name);
}

}  // namespace fetkit::test::reliability
