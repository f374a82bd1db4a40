#pragma once

#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>

namespace fetkit::inline FETKIT_ISA {

/// Minimise the sum of squared residuals over lower <= x <= upper. Only `residuals` and `start` are required.
struct LeastSquaresProblem {
    /// The residuals at x, always equally many. Never called outside the bounds. NaN or infinity rejects the point.
    std::function<Eigen::VectorXd(const Eigen::VectorXd& x)> residuals{};
    Eigen::VectorXd start{};  ///< Moved onto the nearest bound if it lies outside.
    Eigen::VectorXd lower{};  ///< Empty, or one bound a value (infinite for none). lower == upper fixes a value.
    Eigen::VectorXd upper{};
    /// Typical size of each value, for difference steps and the `undetermined` flag. Empty: the size of the start.
    Eigen::VectorXd scale{};
    /// d residual(i) / d x(j) in row i and column j. Empty: finite differences.
    std::function<Eigen::MatrixXd(const Eigen::VectorXd& x)> jacobian{};
};

namespace detail {

/// A checked problem with its defaults filled in, which counts its evaluations and differentiates itself.
class ResidualFunction {
public:
    explicit ResidualFunction(const LeastSquaresProblem& problem)
        : problem_(&problem),
          lower_(filled(problem.lower, "lower", -std::numeric_limits<double>::infinity())),
          upper_(filled(problem.upper, "upper", std::numeric_limits<double>::infinity())),
          scale_(filled(problem.scale, "scale", 1.0)) {
        if (!problem.residuals) refuse("no residual function was given");
        for (Eigen::Index j = 0; j < lower_.size(); ++j) {
            const std::string index = "[" + std::to_string(j) + "]";
            if (!std::isfinite(problem.start[j])) refuse("start" + index + " is not a finite number");
            if (!(lower_[j] <= upper_[j])) refuse("lower" + index + " must not exceed the upper bound");
            if (!(scale_[j] > 0.0 && std::isfinite(scale_[j]))) refuse("scale" + index + " must be positive");
        }
    }

    [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
    [[nodiscard]] const Eigen::VectorXd& upper() const { return upper_; }
    [[nodiscard]] std::size_t evaluations() const { return evaluations_; }
    [[nodiscard]] bool fixed(Eigen::Index j) const { return lower_[j] == upper_[j]; }
    [[nodiscard]] double size(const Eigen::VectorXd& x, Eigen::Index j) const {
        return std::max(std::abs(x[j]), scale_[j]);
    }

    [[nodiscard]] Eigen::VectorXd clamped(Eigen::VectorXd x) const {
        for (Eigen::Index j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], lower_[j], upper_[j]);
        return x;
    }

    [[nodiscard]] Eigen::VectorXd operator()(const Eigen::VectorXd& x) {
        Eigen::VectorXd residuals = problem_->residuals(x);
        if (evaluations_++ == 0) rows_ = residuals.size();
        if (residuals.size() == 0) refuse("there are no residuals to fit");
        if (residuals.size() != rows_) refuse("the number of residuals changed between calls");
        return residuals;
    }

    /// Takes the scales that the caller left out from the start x, whose residuals are r.
    void choose_scales(const Eigen::VectorXd& x, const Eigen::VectorXd& r) {
        if (problem_->scale.size() != 0) return;
        for (Eigen::Index j = 0; j < x.size(); ++j) {
            if (!fixed(j)) scale_[j] = x[j] != 0.0 ? std::abs(x[j]) : probed_scale(x, r, j);
        }
    }

    /// The Jacobian at x, whose residuals are r; `accurate` asks for second-order differences. Fixed values get zeros.
    [[nodiscard]] Eigen::MatrixXd jacobian(const Eigen::VectorXd& x, const Eigen::VectorXd& r, bool accurate) {
        Eigen::MatrixXd matrix = problem_->jacobian ? problem_->jacobian(x) : Eigen::MatrixXd(rows_, x.size());
        if (matrix.rows() != rows_ || matrix.cols() != x.size()) {
            refuse("the Jacobian must have one row a residual and one column a value");
        }
        for (Eigen::Index j = 0; j < x.size(); ++j) {
            if (fixed(j)) {
                matrix.col(j).setZero();
            } else if (!problem_->jacobian || !std::isfinite(matrix.col(j).norm())) {
                matrix.col(j) = accurate ? second_order_slope(x, r, j) : first_order_slope(x, r, j);
            }
        }
        return matrix;
    }

private:
    static constexpr double first_order_step = 1.5e-8;  // the square root of the rounding error
    static constexpr double second_order_step = 4e-6;   // about its cube root

    [[noreturn]] static void refuse(const std::string& cause) {
        throw std::invalid_argument("least_squares: " + cause);
    }

    [[nodiscard]] Eigen::VectorXd filled(const Eigen::VectorXd& given, const std::string& name, double value) const {
        const Eigen::Index count = problem_->start.size();
        if (given.size() == 0) return Eigen::VectorXd::Constant(count, value);
        if (given.size() != count) {
            refuse(name + " has " + std::to_string(given.size()) + " entries, but start has " + std::to_string(count));
        }
        return given;
    }

    /// `step`, turned round or shortened so that x[j] + step is inside the bounds.
    [[nodiscard]] double inside(const Eigen::VectorXd& x, Eigen::Index j, double step) const {
        const double above = upper_[j] - x[j];
        const double below = x[j] - lower_[j];
        return above >= std::min(step, below) ? std::min(step, above) : -std::min(step, below);
    }

    [[nodiscard]] Eigen::VectorXd secant(const Eigen::VectorXd& x, const Eigen::VectorXd& r, Eigen::Index j,
                                         double step) {
        Eigen::VectorXd moved = x;
        moved[j] = std::clamp(x[j] + step, lower_[j], upper_[j]);
        Eigen::VectorXd slope = (*this)(moved);
        slope -= r;
        slope /= moved[j] - x[j];
        return slope;
    }

    /// Zero if the residuals are not finite on either side.
    [[nodiscard]] Eigen::VectorXd first_order_slope(const Eigen::VectorXd& x, const Eigen::VectorXd& r,
                                                    Eigen::Index j) {
        Eigen::VectorXd best = Eigen::VectorXd::Zero(rows_);
        for (const double relative_step : {first_order_step, 1e-4, 1.0}) {
            const double step = inside(x, j, relative_step * std::max(std::abs(x[j]), 0.03 * scale_[j]));
            Eigen::VectorXd slope = secant(x, r, j, step);
            if (!std::isfinite(slope.norm())) slope = secant(x, r, j, -step);
            if (!std::isfinite(slope.norm())) break;
            best = slope;
            if (std::abs(step) * slope.norm() > 1e-13 * r.norm()) break;  // otherwise it is lost in rounding
        }
        return best;
    }

    /// Central where there is room, and extrapolated from one side next to a bound.
    [[nodiscard]] Eigen::VectorXd second_order_slope(const Eigen::VectorXd& x, const Eigen::VectorXd& r,
                                                     Eigen::Index j) {
        const double step = inside(x, j, second_order_step * size(x, j));
        const bool central = x[j] - step >= lower_[j] && x[j] - step <= upper_[j];
        Eigen::VectorXd slope = secant(x, r, j, step);
        const Eigen::VectorXd other = secant(x, r, j, central ? -step : 0.5 * step);
        slope += (central ? 0.5 : 2.0) * (other - slope);
        return std::isfinite(slope.norm()) ? slope : first_order_slope(x, r, j);
    }

    /// A start of zero says nothing of its unit: shrink the scale until the residuals are straight over a small
    /// fraction of it, and one unit of it no longer dwarfs them.
    [[nodiscard]] double probed_scale(const Eigen::VectorXd& x, const Eigen::VectorXd& r, Eigen::Index j) {
        double scale = std::min(1.0, upper_[j] - lower_[j]);
        for (int attempt = 0; attempt < 12; ++attempt) {
            const double step = inside(x, j, 1e-4 * scale);
            Eigen::VectorXd bend = secant(x, r, j, step);
            const double slope = bend.norm();
            bend -= secant(x, r, j, 0.5 * step);
            const bool straight = bend.norm() <= 1e-2 * slope || std::abs(step) * slope <= 1e-10 * r.norm();
            if (straight && (scale * slope <= 1e4 * r.norm() || r.norm() == 0.0)) break;
            scale *= 1e-3;
        }
        return scale;
    }

    const LeastSquaresProblem* problem_;
    Eigen::VectorXd lower_;
    Eigen::VectorXd upper_;
    Eigen::VectorXd scale_;
    Eigen::Index rows_ = 0;
    std::size_t evaluations_ = 0;
};

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
