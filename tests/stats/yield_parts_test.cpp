#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/published/rbf_network.hpp>
#include <fetkit/stats/yield/tally.hpp>
#include <numbers>

#include "support/catch.hpp"

namespace yield_parts_test {

using namespace fetkit::detail::rare;

TEST_CASE("Pareto k recovers the index of a power-law tail") {
    for (const double index : {-0.5, 0.3, 0.9}) {
        const auto quantile = [&](Index i) { return 3.0 + (std::pow((real(i) + 0.5) / 400.0, -index) - 1.0) / index; };
        CHECK_THAT(pareto_shape(tabulate(400, quantile)), WithinAbs(index, 0.05));
    }
    CHECK(std::isnan(pareto_shape(Vector::Ones(100))));
}

TEST_CASE("a mixture's weights undo its sampling") {
    Proposal proposal;
    proposal.add(0.3, Gaussian::standard(2));
    proposal.add(0.5,
                 {Vector::Constant(2, 1.5), 2.0, Matrix::Constant(2, 1, std::sqrt(0.5)), Vector::Constant(1, 0.3)});
    proposal.box_share = 0.2;
    proposal.box_half_width = 3.0;
    Draws draws(1, 0);
    const Matrix points = proposal.sample(100'000, draws);
    const Vector weights = proposal.weights(points);
    CHECK_THAT(weights.mean(), WithinAbs(1.0, 0.015));
    CHECK_THAT(weights.dot(row_of(points, 0)) / 1e5, WithinAbs(0.0, 0.015));
    CHECK_THAT(weights.dot(squared_norms(points)) / 1e5, WithinAbs(2.0, 0.04));
}

TEST_CASE("a random walk's covariance has its known eigensystem") {
    for (const Index size : {1, 2, 9}) {
        Matrix covariance(size, size);
        for (Index i = 0; i < size; ++i) {
            for (Index j = 0; j < size; ++j) covariance(i, j) = real(std::min(i, j) + 1);
        }
        const Eigensystem found = symmetric_eigensystem(covariance);
        for (Index k = 0; k < size; ++k) {
            const double angle = real(2 * (size - k) - 1) * std::numbers::pi / real(2 * size + 1);
            CHECK_THAT(found.values[k], WithinRel(0.5 / (1.0 - std::cos(angle)), 1e-12));
            const Vector mode = tabulate(size, [&](Index i) { return std::sin(real(i + 1) * angle); });
            CHECK_THAT(std::abs(mode.normalized().dot(found.vectors.col(k))), WithinAbs(1.0, 1e-12));
        }
    }
}

TEST_CASE("the RBF network learns a smooth function from points added one by one") {
    const auto truth = [](const Matrix& x) {
        return tabulate(x.cols(), [&](Index i) { return 2.0 + x(0, i) + std::sin(x(1, i)); });
    };
    Draws draws(1, 0);
    const Matrix points = draws.in_box(2, 120, 3.0);
    RbfNetwork network(columns(points, 0, 10), truth(columns(points, 0, 10)), 2.0);
    for (Index i = 10; i < points.cols(); ++i) network.add(points.col(i), truth(points)[i]);
    const Matrix fresh = draws.in_box(2, 100, 2.0);
    CHECK((network.predict(fresh) - truth(fresh)).norm() / 10.0 < 2e-3);
}

}  // namespace yield_parts_test
