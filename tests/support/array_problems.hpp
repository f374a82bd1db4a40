#pragma once
/// Cells with shared and local variables, whose failure rate on a die is a closed form in at most two combinations of
/// the shared ones. The true loss of an array is then a quadrature.

#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/array_result.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

namespace fetkit::test {

inline double upper_tail(double sigma) { return 0.5 * std::erfc(sigma / std::numbers::sqrt2); }

/// a and b are orthogonal unit combinations of all shared variables; x, y and z are local, of six.
struct ArrayProblem {
    std::string name;
    std::size_t shared = 2;  ///< Even.
    std::function<double(double a, double b, double x, double y, double z)> margin;
    std::function<double(double a, double b)> rate;

    [[nodiscard]] Evaluator evaluator(Cost cost = Cost::cheap) const {
        Evaluator cell{.variables = {"x", "y", "z", "u", "v", "w"}, .outputs = {"margin"}, .cost = cost};
        for (std::size_t j = 0; j < shared; ++j)
            cell.variables.push_back(cell.shared.emplace_back('g' + std::to_string(j)));
        cell.make_worker = [*this]() -> Evaluator::Worker {
            return [*this](Batch<const double> points, Batch<double> outputs) {
                const double scale = 1.0 / std::sqrt(static_cast<double>(shared));
                for (std::size_t i = 0; i < points.samples; ++i) {
                    double a = 0.0;
                    double b = 0.0;
                    for (std::size_t j = 0; j < shared; ++j) {
                        a += scale * points(i, 6 + j);
                        b += (j % 2 == 0 ? scale : -scale) * points(i, 6 + j);
                    }
                    outputs(i, 0) = margin(a, b, points(i, 0), points(i, 1), points(i, 2));
                }
            };
        };
        return cell;
    }

    /// By the midpoint rule, with the binomial terms summed one by one.
    [[nodiscard]] double loss(const CellArray& array) const {
        constexpr int half = 140;
        constexpr double step = 0.05;
        double sum = 0.0;
        for (int i = -half; i < half; ++i) {
            for (int j = -half; j < half; ++j) {
                const double a = step * (i + 0.5);
                const double b = step * (j + 0.5);
                const double p = std::min(rate(a, b), 1.0 - 1e-16);
                double log_term = array.cells * std::log1p(-p);
                double lost = -std::expm1(log_term);
                for (int bad = 1; bad <= static_cast<int>(array.spares); ++bad) {
                    log_term += std::log((array.cells - bad + 1.0) / bad * p / (1.0 - p));
                    lost -= std::exp(log_term);
                }
                sum += lost * std::exp(-0.5 * (a * a + b * b));
            }
        }
        return sum * step * step / (2.0 * std::numbers::pi);
    }
};

inline ArrayProblem array_problem(const std::string& name) {
    const auto either = [](double p, double q) { return p + q - p * q; };
    const auto bent = [](double level) {  // P(x + 0.04 y^2 > level)
        double sum = 0.0;
        for (int i = 0; i < 10; ++i)
            sum += std::exp(-0.5 * square(0.7 * (i + 0.5))) * upper_tail(level - 0.04 * square(0.7 * (i + 0.5)));
        return 1.4 * sum / std::sqrt(2.0 * std::numbers::pi);
    };
    const std::vector<ArrayProblem> all{
        {"linear", 40, [](double a, double, double x, double, double) { return 5.5 - 0.6 * a - x; },
         [](double a, double) { return upper_tail(5.5 - 0.6 * a); }},
        {"mirror lobes", 2, [](double a, double, double x, double, double) { return 5.5 - 0.5 * a - std::abs(x); },
         [](double a, double) { return std::min(1.0, 2.0 * upper_tail(5.5 - 0.5 * a)); }},
        {"two regions", 10,
         [](double a, double b, double x, double y, double) {
             return std::min(6.5 - 1.2 * a - x, 3.0 * (5.8 + 0.2 * b + y));
         },
         [=](double a, double b) { return either(upper_tail(6.5 - 1.2 * a), upper_tail(5.8 + 0.2 * b)); }},
        {"curved in the die", 4,
         [](double a, double b, double x, double, double) { return 6.0 - 0.25 * a * a - 0.2 * b - 0.1 * a * b - x; },
         [](double a, double b) { return upper_tail(6.0 - 0.25 * a * a - 0.2 * b - 0.1 * a * b); }},
        {"curved in the cell", 2,
         [](double a, double, double x, double y, double) {
             return std::exp(0.3 * (5.5 - 0.3 * a - x - 0.04 * y * y)) - 1.0;
         },
         [=](double a, double) { return bent(5.5 - 0.3 * a); }},
        {"dead dies", 2,
         [](double a, double b, double x, double, double) { return std::min(3.0 - a, 6.0 - 0.3 * b - x); },
         [](double a, double b) { return a > 3.0 ? 1.0 : upper_tail(6.0 - 0.3 * b); }},
        {"pass or fail", 2, [](double a, double, double x, double, double) { return 0.6 * a + x < 5.5 ? 1.0 : -1e-3; },
         [](double a, double) { return upper_tail(5.5 - 0.6 * a); }},
        {"turning", 2,
         [](double a, double, double x, double y, double z) { return 5.5 - 0.4 * a - x - 0.15 * a * y - 0.1 * a * z; },
         [](double a, double) { return upper_tail((5.5 - 0.4 * a) / std::sqrt(1.0 + 0.0325 * a * a)); }},
    };
    return *std::find_if(all.begin(), all.end(), [&](const ArrayProblem& one) { return one.name == name; });
}

}  // namespace fetkit::test
