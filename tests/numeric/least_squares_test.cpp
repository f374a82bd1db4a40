#include <fetkit/numeric/least_squares.hpp>

#include <cmath>
#include <initializer_list>
#include <limits>
#include <stdexcept>

#include "support/catch.hpp"

namespace least_squares_test {

using Eigen::VectorXd;
using fetkit::FitStatus;
using fetkit::least_squares;
using fetkit::LeastSquaresProblem;

constexpr double infinity = std::numeric_limits<double>::infinity();

VectorXd vector(std::initializer_list<double> values) {
    VectorXd result(static_cast<Eigen::Index>(values.size()));
    Eigen::Index i = 0;
    for (const double value : values) result[i++] = value;
    return result;
}

/// Residuals of `curve` against its own values at `truth`, on 40 points from 0 to `span`.
LeastSquaresProblem noise_free(double (*curve)(const VectorXd&, double), const VectorXd& truth, double span) {
    LeastSquaresProblem problem;
    problem.residuals = [=](const VectorXd& x) {
        VectorXd r(40);
        for (int i = 0; i < 40; ++i) r[i] = curve(x, span * i / 39.0) - curve(truth, span * i / 39.0);
        return r;
    };
    return problem;
}

/// y = x[0] + x[1] t through (0, 1), (1, 3), (2, 2), (3, 5): intercept 1.1, slope 1.1, sum of squares 2.7.
VectorXd line_residuals(const VectorXd& x) {
    return vector({x[0] - 1.0, x[0] + x[1] - 3.0, x[0] + 2.0 * x[1] - 2.0, x[0] + 3.0 * x[1] - 5.0});
}

VectorXd rosenbrock(const VectorXd& x) { return vector({100.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]}); }

TEST_CASE("least squares gives the textbook errors of a straight line") {
    const LeastSquaresProblem problem{.residuals = line_residuals, .start = vector({0.0, 0.0})};
    const auto fit = least_squares(problem);
    CHECK(fit.status == FitStatus::converged);
    CHECK(std::abs(fit.values[0] - 1.1) < 1e-6);
    CHECK(std::abs(fit.values[1] - 1.1) < 1e-6);
    CHECK(std::abs(fit.sum_of_squares - 2.7) < 1e-11);
    CHECK(std::abs(fit.standard_errors[0] - std::sqrt(1.35 * 0.7)) < 1e-8);
    CHECK(std::abs(fit.standard_errors[1] - std::sqrt(1.35 / 5.0)) < 1e-8);
    CHECK(std::abs(fit.covariance(0, 1) + 1.35 * 0.3) < 1e-8);
    CHECK(std::abs(least_squares(problem, {.unit_variance = true}).covariance(1, 1) - 0.2) < 1e-8);
}

TEST_CASE("least squares recovers ill-conditioned, badly scaled values to rounding") {
    const auto decays = [](const VectorXd& x, double t) {
        return 1e15 * x[0] * std::exp(-x[1] * t) + x[2] * std::exp(-t / x[3]) + 1e-6 * x[4] * std::exp(-x[5] * t);
    };
    const VectorXd truth = vector({1e-15, 1.5e9, 2.0, 3e-10, 1.5e6, 6e9});
    auto problem = noise_free(decays, truth, 1e-9);
    problem.start = vector({2e-15, 4e8, 1.0, 4e-10, 3e6, 1.5e10});
    problem.lower = vector({0.0, 0.0, 0.0, 2e-10, 0.0, 5e9});  // the rates cannot change places
    problem.upper = vector({infinity, 2e9, infinity, 5e-10, infinity, infinity});
    const auto fit = least_squares(problem);
    CHECK(fit.status == FitStatus::converged);
    CHECK(fit.condition_number > 1e3);
    CHECK(fit.iterations < 60);
    for (int j = 0; j < 6; ++j) CHECK(std::abs(fit.values[j] / truth[j] - 1.0) < 1e-12);
}

TEST_CASE("least squares finds the unit of a value that starts at zero") {
    auto problem =
        noise_free([](const VectorXd& x, double f) { return x[0] / (1.0 + f * x[1]); }, vector({2.0, 3e-15}), 1e15);
    problem.start = vector({1.0, 0.0});
    const auto fit = least_squares(problem);
    CHECK(fit.status == FitStatus::converged);
    CHECK(std::abs(fit.values[1] / 3e-15 - 1.0) < 1e-12);
}

TEST_CASE("least squares follows a curved valley, with or without a Jacobian") {
    LeastSquaresProblem problem{.residuals = rosenbrock, .start = vector({-1.2, 1.0})};
    const auto differenced = least_squares(problem);
    problem.jacobian = [](const VectorXd& x) {
        Eigen::MatrixXd jacobian(2, 2);
        jacobian << -200.0 * x[0], 100.0, -1.0, 0.0;
        return jacobian;
    };
    const auto analytic = least_squares(problem);
    for (const auto& fit : {differenced, analytic}) {
        CHECK(fit.status == FitStatus::converged);
        CHECK(std::abs(fit.values[0] - 1.0) < 1e-13);
        CHECK(fit.iterations < 40);
    }
    CHECK(analytic.evaluations < differenced.evaluations);
    CHECK(least_squares(problem, {.max_iterations = 2}).status == FitStatus::iteration_limit);
}

TEST_CASE("least squares stays inside its bounds and flags the value that rests on one") {
    LeastSquaresProblem problem{.start = vector({9.0, 9.0}), .upper = vector({infinity, 0.5})};
    bool left_the_box = false;
    problem.residuals = [&](const VectorXd& x) {
        left_the_box = left_the_box || x[1] > 0.5;
        return line_residuals(x);
    };
    const auto bounded = least_squares(problem);
    CHECK(bounded.status == FitStatus::converged);
    CHECK(bounded.values[1] == 0.5);
    CHECK(std::abs(bounded.values[0] - 2.0) < 1e-6);  // the mean of y - t / 2
    CHECK(bounded.on_bound == std::vector<bool>{false, true});
    CHECK_FALSE(left_the_box);

    problem.lower = vector({-infinity, 0.5});
    const auto fixed = least_squares(problem);
    CHECK(fixed.standard_errors[1] == 0.0);
    CHECK(std::abs(fixed.standard_errors[0] - std::sqrt(4.5 / 3.0 / 4.0)) < 1e-8);
    CHECK(fixed.on_bound == std::vector<bool>{false, false});
}

TEST_CASE("least squares flags what the data leave open and still fits the rest") {
    const auto residuals = [](const VectorXd& x) { return line_residuals(vector({x[0] * x[1], x[2]})); };
    const auto fit = least_squares({.residuals = residuals, .start = vector({1.0, 3.0, 2.0, 7.0})});
    CHECK(fit.status == FitStatus::converged);
    CHECK(fit.undetermined == std::vector<bool>{true, true, false, true});
    CHECK(std::abs(fit.values[0] * fit.values[1] - 1.1) < 1e-6);
    CHECK(fit.values[3] == 7.0);
    CHECK(std::abs(fit.standard_errors[2] - std::sqrt(1.35 / 5.0)) < 1e-7);
}

TEST_CASE("least squares steps back from NaN and says when it cannot") {
    const auto logarithm = [](const VectorXd& x) { return vector({std::log(x[0]) + 12.0}); };
    const auto fit = least_squares({.residuals = logarithm, .start = vector({50.0})});
    CHECK(fit.status == FitStatus::converged);
    CHECK(std::abs(fit.values[0] / std::exp(-12.0) - 1.0) < 1e-12);
    CHECK(least_squares({.residuals = logarithm, .start = vector({-1.0})}).status == FitStatus::start_not_finite);

    const auto walled = [](const VectorXd& x) { return vector({x[0] > 1.0 ? x[0] : std::nan("")}); };
    CHECK(least_squares({.residuals = walled, .start = vector({2.0})}).status == FitStatus::stalled);
}

TEST_CASE("least squares refuses a contradictory problem") {
    const VectorXd ones = vector({1.0, 1.0});
    CHECK_THROWS_AS(least_squares({.start = ones}), std::invalid_argument);
    CHECK_THROWS_AS(least_squares({.residuals = rosenbrock, .start = ones, .lower = vector({0.0})}),
                    std::invalid_argument);
    CHECK_THROWS_AS(least_squares({.residuals = rosenbrock, .start = ones, .lower = ones, .upper = vector({2.0, 0.0})}),
                    std::invalid_argument);
}

}  // namespace least_squares_test
