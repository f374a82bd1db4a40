#pragma once
/// The standard errors of the joint fit.

#include <fetkit/extract/rf/impl/fixture_fit.hpp>
#include <fetkit/extract/rf/joint_problem.hpp>
#include <fetkit/extract/rf/uncertainty.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

inline void attach_fixture(std::span<Sweep> sweeps, const Fixture<>& fixture) {
    for (Sweep& sweep : sweeps) {
        for (Sample& sample : sweep.samples) sample.embedding = embedding_of(fixture, sample.omega());
    }
}

/// For each value of the fixture, how the residuals move with it: columns of zeros for those that cannot vary.
[[nodiscard]] inline Eigen::MatrixXd fixture_slopes(const JointProblem& problem, std::vector<Sweep> sweeps,
                                                    const LeastSquaresFit& fit, const rf::FixtureFit& fixture) {
    Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(fit.residuals.size(), fixture_size);
    for (std::size_t i = 0; i < fixture.values.size(); ++i) {
        const rf::FittedValue& value = fixture.values[i];
        if (!Range::positive().contains(value.standard_error)) continue;
        const double step = value.value > 0.0 ? 1e-6 * value.value : 1e-3 * value.standard_error;
        Fixture<> moved = fixture.fixture;
        moved.*fixture_members<double>[i] += step;
        attach_fixture(sweeps, moved);
        slopes.col(static_cast<Eigen::Index>(i)) = (problem.residuals(sweeps, fit.values) - fit.residuals) / step;
    }
    return slopes;
}

/// What the fixture's covariance adds to the variance of a value with this influence.
[[nodiscard]] inline double inherited_variance(const Eigen::VectorXd& influence, const Eigen::MatrixXd& slopes,
                                               const Eigen::MatrixXd& covariance) {
    Eigen::VectorXd shifts(slopes.cols());
    for (Eigen::Index a = 0; a < shifts.size(); ++a) shifts[a] = slopes.col(a).dot(influence);
    double variance = 0.0;
    for (Eigen::Index a = 0; a < shifts.size(); ++a) {
        if (shifts[a] != 0.0) variance += shifts[a] * covariance.col(a).dot(shifts);
    }
    return std::max(variance, 0.0);
}

/// The larger of the classical and the sandwich estimate, plus what a fitted fixture (or null) adds.
[[nodiscard]] inline Eigen::VectorXd standard_errors(const JointProblem& problem, const std::vector<Sweep>& sweeps,
                                                     const LeastSquaresFit& fit, const rf::FixtureFit* fixture) {
    const Eigen::MatrixXd jacobian = problem.jacobian(sweeps, fit.values);
    const Eigen::MatrixXd sandwich = sandwich_covariance(fit, jacobian, sweeps);
    const Eigen::MatrixXd slopes =
        fixture != nullptr ? fixture_slopes(problem, sweeps, fit, *fixture) : Eigen::MatrixXd();
    const double noise = residual_variance(fit);
    Eigen::VectorXd errors = fit.standard_errors;
    for (Eigen::Index j = 0; j < errors.size(); ++j) {
        if (!Range::positive().contains(errors[j])) continue;
        double variance = std::max(noise * fit.covariance(j, j), sandwich(j, j));
        if (fixture != nullptr)
            variance += inherited_variance(influence(fit, jacobian, j), slopes, fixture->covariance);
        errors[j] = std::sqrt(variance);
    }
    return errors;
}

/// The rms error once it is known that no value lies below its bound, which shortens a long valley. The normal
/// distribution round the fit is cut at one bound after another, each time keeping its first two moments.
/// With systematic residuals the bounds are where the misfit goes, and are given no credit.
[[nodiscard]] inline Eigen::VectorXd within_bounds(Eigen::VectorXd errors, const LeastSquaresFit& fit,
                                                   const Eigen::VectorXd& lower) {
    if (misfit_inflation(fit.residuals) > 1.0) return errors;
    const Eigen::Index size = errors.size();
    const auto usable = [&](Eigen::Index j) { return Range::positive().contains(errors[j]); };
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(size, size);  // Each value in units of its own error.
    for (Eigen::Index a = 0; a < size; ++a) {
        for (Eigen::Index b = 0; b < size && usable(a); ++b) {
            if (usable(b)) covariance(a, b) = fit.covariance(a, b) / (fit.standard_errors[a] * fit.standard_errors[b]);
        }
    }
    Eigen::VectorXd mean = Eigen::VectorXd::Zero(size);
    for (Eigen::Index j = 0; j < size; ++j) {
        if (!(covariance(j, j) > 0.0)) continue;
        const double sigma = std::sqrt(covariance(j, j));
        const double cut = std::clamp(((lower[j] - fit.values[j]) / errors[j] - mean[j]) / sigma, -10.0, 3.0);
        const double hazard = std::exp(-0.5 * cut * cut) / (std::sqrt(2.0 * std::numbers::pi) * normal_cdf(-cut));
        const Eigen::VectorXd direction = covariance.col(j) / sigma;
        mean += hazard * direction;
        for (Eigen::Index b = 0; b < size; ++b) covariance.col(b) -= hazard * (hazard - cut) * direction[b] * direction;
    }
    for (Eigen::Index j = 0; j < size; ++j) {
        if (usable(j)) errors[j] *= std::sqrt(std::min(covariance(j, j) + mean[j] * mean[j], 1.0));
    }
    return errors;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
