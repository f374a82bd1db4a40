#pragma once
/// The Levenberg-Marquardt iteration behind least_squares().

#include <fetkit/numeric/bounded_step.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>
#include <fetkit/numeric/least_squares_errors.hpp>
#include <fetkit/numeric/qr.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

class LevenbergMarquardt {
public:
    LevenbergMarquardt(ResidualFunction& function, LeastSquaresFit& fit, double cost_tolerance)
        : function_(&function),
          fit_(&fit),
          cost_tolerance_(cost_tolerance),
          largest_norm_(Eigen::VectorXd::Zero(fit.values.size())),
          weight_(fit.values.size()) {}

    /// Linearises and takes one step. `iteration_limit` means that there is more to do.
    FitStatus iterate() {
        const double cost = fit_->sum_of_squares;
        if (cost == 0.0) return FitStatus::converged;
        linearise();
        const PivotedQr qr(jacobian_);
        factor_ = square_factor(qr);
        const Eigen::VectorXd projection = projected(qr, fit_->residuals);
        const double attainable = fall(projection, step(projection, least_damping));
        if (attainable <= cost_tolerance_ * cost) return FitStatus::converged;

        for (double growth = 2.0; damping_ < 1e20; damping_ *= growth, growth *= 2.0) {
            const Eigen::VectorXd move = step(projection, damping_);
            const double predicted = fall(projection, move);
            if (predicted <= 1e-16 * cost) break;
            Trial trial = attempt(qr, move, predicted);
            const double gain = (cost - trial.cost) / predicted;
            if (!(gain > 1e-4)) continue;
            const bool settled = std::max(predicted, cost - trial.cost) <= cost_tolerance_ * cost && stationary();
            const double excess = 2.0 * gain - 1.0;
            damping_ = std::max(least_damping, damping_ * std::max(0.1, 1.0 - excess * excess * excess));
            fit_->values = std::move(trial.values);
            fit_->residuals = std::move(trial.residuals);
            fit_->sum_of_squares = trial.cost;
            const bool at_rounding_level = attainable <= 1e-32 * reach_ * reach_;
            return settled || at_rounding_level ? FitStatus::converged : FitStatus::iteration_limit;
        }
        return stationary() ? FitStatus::converged : FitStatus::stalled;
    }

private:
    static constexpr double least_damping = 1e-24;

    struct Trial {
        Eigen::VectorXd values;
        Eigen::VectorXd residuals;
        double cost = 0.0;
    };

    void linearise() {
        jacobian_ = function_->jacobian(fit_->values, fit_->residuals, false);
        reach_ = 0.0;
        for (Eigen::Index j = 0; j < weight_.size(); ++j) {
            const double norm = jacobian_.col(j).norm();
            const double size = function_->size(fit_->values, j);
            // Old norms fade, so that a steep start does not freeze a value. The floor keeps a value of little
            // effect from flying off while the residuals are large.
            largest_norm_[j] = std::max(0.5 * largest_norm_[j], norm);
            weight_[j] = std::max(largest_norm_[j], 0.3 * std::sqrt(fit_->sum_of_squares) / size);
            reach_ = std::max(reach_, norm * std::max(std::abs(fit_->values[j]), 1e-6 * size));
            jacobian_.col(j) /= weight_[j];
        }
    }

    /// The distance from the present values to `bound`, in the scaled variables.
    [[nodiscard]] Eigen::VectorXd room(Eigen::VectorXd bound) const {
        for (Eigen::Index j = 0; j < bound.size(); ++j) bound[j] = (bound[j] - fit_->values[j]) * weight_[j];
        return bound;
    }

    [[nodiscard]] Eigen::VectorXd step(const Eigen::VectorXd& projection, double damping) const {
        return BoundedStep(factor_, projection, damping, room(function_->lower()), room(function_->upper())).step();
    }

    /// The fall in the sum of squares that the linear model predicts for `move`.
    [[nodiscard]] double fall(const Eigen::VectorXd& projection, const Eigen::VectorXd& move) const {
        const Eigen::VectorXd change = factor_ * move;
        return -2.0 * change.dot(projection) - change.dot(change);
    }

    [[nodiscard]] Trial evaluate(const Eigen::VectorXd& move) const {
        const Eigen::VectorXd down = room(function_->lower());
        const Eigen::VectorXd up = room(function_->upper());
        Eigen::VectorXd values = fit_->values;
        for (Eigen::Index j = 0; j < values.size(); ++j) {
            values[j] += move[j] / weight_[j];
            if (move[j] <= down[j]) values[j] = function_->lower()[j];  // land on it exactly
            if (move[j] >= up[j]) values[j] = function_->upper()[j];
        }
        values = function_->clamped(std::move(values));
        Eigen::VectorXd residuals = (*function_)(values);
        const double cost = residuals.dot(residuals);
        return {std::move(values), std::move(residuals), cost};
    }

    /// Tries `move`. If that disappoints, what the linear model missed there is added to it and the step is solved
    /// again: one more evaluation, which follows a curved valley much further.
    [[nodiscard]] Trial attempt(const PivotedQr& qr, const Eigen::VectorXd& move, double predicted) const {
        Trial straight = evaluate(move);
        if (!std::isfinite(straight.cost) || fit_->sum_of_squares - straight.cost > 0.75 * predicted) return straight;
        const Eigen::VectorXd linear = jacobian_ * move;
        const Eigen::VectorXd bent = step(projected(qr, straight.residuals - linear), damping_);
        Eigen::VectorXd correction = bent;
        correction -= move;
        if (!(correction.norm() < 0.5 * move.norm())) return straight;
        Trial corrected = evaluate(bent);
        return corrected.cost < straight.cost ? corrected : straight;
    }

    /// Whether the residuals are orthogonal to every column that may move, or too small to say.
    [[nodiscard]] bool stationary() const {
        const double allowed = std::max(1e-4 * std::sqrt(fit_->sum_of_squares), 1e-9 * reach_);
        for (Eigen::Index j = 0; j < weight_.size(); ++j) {
            const double slope = jacobian_.col(j).dot(fit_->residuals);
            const bool blocked = fit_->values[j] == (slope > 0.0 ? function_->lower()[j] : function_->upper()[j]);
            if (!blocked && std::abs(slope) > allowed * jacobian_.col(j).norm()) return false;
        }
        return true;
    }

    ResidualFunction* function_;
    LeastSquaresFit* fit_;
    double cost_tolerance_;
    double damping_ = 1e-2;
    double reach_ = 0.0;  // the largest change of the residuals when one value changes by its own size
    Eigen::VectorXd largest_norm_;
    Eigen::VectorXd weight_;
    Eigen::MatrixXd jacobian_;  // column j divided by weight_[j]
    Eigen::MatrixXd factor_;    // its square_factor()
};

}  // namespace detail

FETKIT_ENTRY LeastSquaresFit least_squares(const LeastSquaresProblem& problem, const LeastSquaresOptions& options) {
    detail::ResidualFunction function(problem);
    const Eigen::Index n = problem.start.size();
    LeastSquaresFit fit;
    fit.values = function.clamped(problem.start);
    fit.residuals = function(fit.values);
    fit.sum_of_squares = fit.residuals.dot(fit.residuals);
    fit.standard_errors.setConstant(n, std::numeric_limits<double>::quiet_NaN());
    fit.covariance.setConstant(n, n, std::numeric_limits<double>::quiet_NaN());
    fit.undetermined.assign(static_cast<std::size_t>(n), true);
    fit.on_bound.assign(static_cast<std::size_t>(n), false);

    if (!std::isfinite(fit.sum_of_squares)) {
        fit.status = FitStatus::start_not_finite;
    } else if (n == 0) {
        fit.status = FitStatus::converged;
    } else {
        function.choose_scales(fit.values, fit.residuals);
        detail::LevenbergMarquardt solver(function, fit, options.cost_tolerance);
        fit.status = FitStatus::iteration_limit;
        for (; fit.status == FitStatus::iteration_limit && fit.iterations < options.max_iterations; ++fit.iterations) {
            fit.status = solver.iterate();
        }
        detail::estimate_errors(function, options.unit_variance, fit);
    }
    fit.evaluations = function.evaluations();
    return fit;
}

}  // namespace fetkit::inline FETKIT_ISA
