#pragma once

/// Bounded nonlinear least squares, with standard errors.
///
///     LeastSquaresProblem problem;
///     problem.residuals = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
///         return x[0] * (-x[1] * time.array()).exp() - measured.array();
///     };
///     problem.start = Eigen::VectorXd{{1.0, 1e6}};
///     problem.lower = Eigen::VectorXd{{0.0, 0.0}};
///     const LeastSquaresFit fit = least_squares(problem);  // fit.values[1] +- fit.standard_errors[1]
///
/// The method is Levenberg-Marquardt on scaled columns, so the values' units do not matter. Each damped step is solved
/// exactly within the bounds, by QR and never by the normal equations, and is corrected to second order where the
/// valley bends. It finds a local minimum.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares_fit.hpp>
#include <fetkit/numeric/least_squares_problem.hpp>

#include <cstddef>

namespace fetkit::inline FETKIT_ISA {

struct LeastSquaresOptions {
    std::size_t max_iterations = 500;  ///< One Jacobian each.
    double cost_tolerance = 1e-12;     ///< Stop once the sum of squares can fall by no more than this fraction.
    /// True if each residual is already divided by its standard deviation. Otherwise the noise is taken to be the same
    /// on all of them and is estimated from what is left after the fit.
    bool unit_variance = false;
};

/// Fits `problem`. Throws std::invalid_argument if its sizes or bounds contradict each other.
[[nodiscard]] LeastSquaresFit least_squares(const LeastSquaresProblem& problem,
                                            const LeastSquaresOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/numeric/impl/least_squares.hpp>
#endif
