#pragma once
/// A rough model of a cell's failure rate on any die. It says which dies to simulate and is their control variate, so
/// its errors widen the interval of the array's yield and do not bias it.
///
/// The crossing of each direction is taken to depend on one combination of the shared variables, and is tabulated along
/// that axis, and across it as linear. A direction may have several such ridges; the nearest crossing counts.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/array/lines.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

struct Ridge {
    static constexpr int reach = 8;  ///< [sigma] each way; one die in 1e15 lies beyond.

    Index direction = 0;
    Vector axis;                           ///< Unit vector in the shared variables.
    std::map<double, double> crossings{};  ///< By position on the axis, both in sigma.
    Vector across{};  ///< The crossing's gradient on the nominal die, less its part along the axis.

    [[nodiscard]] double crossing(const Vector& die) const { return on_axis(axis.dot(die)) + across.dot(die); }

    [[nodiscard]] double on_axis(double position) const {
        const auto above = crossings.lower_bound(position);
        if (above == crossings.begin()) return above->second;
        const auto below = std::prev(above);
        if (above == crossings.end()) return below->second;
        return std::lerp(below->second, above->second, (position - below->first) / (above->first - below->first));
    }
};

class DieModel {
public:
    /// @param ridges    those known from the failure regions of one cell, not yet tabulated
    /// @param critical  the crossing [sigma] at which about half the arrays fail; the tables are finer there
    DieModel(LineSampler& lines, Index shared, std::vector<Ridge> ridges, double critical)
        : ridges_(std::move(ridges)), directions_(lines.size()) {
        std::vector<Line> central;
        for (Index k = 0; k < directions_; ++k) central.push_back(lines.central(Vector::Zero(shared), k, critical));
        const Vector nominal = lines.crossings(central);
        for (Index k = 0; k < directions_; ++k) add_steepest_ridge(lines, shared, k, nominal[k]);
        for (Ridge& ridge : ridges_) fill_in(lines, ridge, nominal[ridge.direction], critical);
    }

    [[nodiscard]] const std::vector<Ridge>& ridges() const { return ridges_; }

    /// The expected crossing in each direction [sigma].
    [[nodiscard]] Vector crossings(const Vector& die) const {
        Vector nearest = Vector::Constant(directions_, Crossing::farthest);
        for (const Ridge& ridge : ridges_) {
            nearest[ridge.direction] = std::min(nearest[ridge.direction], ridge.crossing(die));
        }
        return nearest;
    }

    [[nodiscard]] double rate(const Vector& die) const {
        double sum = 0.0;
        for (const double crossing : to_list(crossings(die))) sum += normal_cdf(-crossing);
        // The factor is for curvature, which matters far out and not at all where most cells fail.
        return std::min(1.0, sum * std::pow(factor_, std::max(0.0, 1.0 - 2.0 * sum)));
    }

    /// The factor by which a rate is typically wrong.
    [[nodiscard]] double doubt() const { return doubt_; }

    /// Takes the factor and the doubt from the simulated rates of some dies.
    void calibrate(const Matrix& dies, const Vector& rates) {
        Vector errors;
        for (Index i = 0; i < dies.cols(); ++i) {
            const double expected = rate(dies.col(i));
            if (std::max(expected, rates[i]) < 0.1) append(errors, std::log(rates[i] / expected));
        }
        if (errors.size() == 0) return;
        const double median = errors[lowest(errors, errors.size() / 2 + 1).back()];
        factor_ *= std::exp(median);
        doubt_ =
            std::exp(std::clamp(Vector(errors.array() - median).norm() / std::sqrt(real(errors.size())), 0.3, 5.0));
    }

private:
    /// Along the gradient of the crossing on the nominal die, unless the direction has a ridge much like it.
    void add_steepest_ridge(LineSampler& lines, Index shared, Index direction, double nominal) {
        constexpr double step = 0.5;  // [sigma]; long, to ride over a bisection's error
        std::vector<Line> moved(static_cast<std::size_t>(shared),
                                lines.central(Vector::Zero(shared), direction, nominal));
        for (Index i = 0; i < shared; ++i) at(moved, i).die[i] = step;
        const Vector gradient = Vector(lines.crossings(moved).array() - nominal) / step;
        Vector axis = gradient.normalized();
        const bool flat = !(axis.norm() > 0.0);
        if (flat) axis[0] = 1.0;
        const bool known = std::any_of(ridges_.begin(), ridges_.end(), [&](const Ridge& ridge) {
            return ridge.direction == direction && (flat || std::abs(ridge.axis.dot(axis)) > 0.95);
        });
        if (!known) ridges_.push_back({direction, axis});
        for (Ridge& ridge : ridges_) {
            if (ridge.direction == direction) ridge.across = gradient + -gradient.dot(ridge.axis) * ridge.axis;
        }
    }

    /// At every sigma, and then between neighbours that are far apart about the critical crossing, as at a cliff.
    static void fill_in(LineSampler& lines, Ridge& ridge, double nominal, double critical) {
        constexpr int most_halvings = 6;
        ridge.crossings[0.0] = nominal;
        std::vector<double> wanted;
        for (int position = 1; position <= Ridge::reach; ++position)
            wanted.insert(wanted.end(), {-1.0 * position, 1.0 * position});
        for (int halving = 0; halving <= most_halvings && !wanted.empty(); ++halving) {
            std::vector<Line> central;
            for (const double position : wanted) {
                const Vector die = position * ridge.axis;
                central.push_back(
                    lines.central(die, ridge.direction, std::min(ridge.on_axis(position), critical + 2.0)));
            }
            const Vector found = lines.crossings(central);
            for (Index i = 0; i < found.size(); ++i) ridge.crossings[at(wanted, i)] = found[i];
            wanted.clear();
            for (auto left = ridge.crossings.begin(), right = std::next(left); right != ridge.crossings.end();
                 left = right++) {
                const auto [low, high] = std::minmax(left->second, right->second);
                if (high - low > 1.0 && low < critical + 1.0 && high > critical - 1.0)
                    wanted.push_back(0.5 * (left->first + right->first));
            }
        }
    }

    std::vector<Ridge> ridges_;
    Index directions_;
    double factor_ = 1.0;
    double doubt_ = 2.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
