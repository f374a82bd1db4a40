#include <cmath>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/published/rbf_network.hpp>
#include <fetkit/stats/yield/tally.hpp>

#include "support/catch.hpp"

namespace yield_parts_test {

using namespace fetkit::detail::rare;

TEST_CASE("Pareto k recovers the index of a power-law tail") {
    for (const double index : {-0.5, 0.3, 0.9}) {
        const auto quantile = [&](Index i) { return 3.0 + (std::pow((real(i) + 0.5) / 400.0, -index) - 1.0) / index; };
        CHECK_THAT(pareto_shape(Vector::of(400, quantile)), WithinAbs(index, 0.05));
    }
    CHECK(std::isnan(pareto_shape(Vector(100, 1.0))));
}

TEST_CASE("a mixture's weights undo its sampling") {
    Proposal proposal;
    proposal.add(0.3, {Vector(2)});
    proposal.add(0.5, {Vector(2, 1.5), 2.0, Vector(2, std::sqrt(0.5)), Vector(1, 0.3)});
    proposal.box_share = 0.2;
    proposal.box_half_width = 3.0;
    Draws draws(1, 0);
    const Matrix points = proposal.sample(100'000, draws);
    const Vector weights = proposal.weights(points);
    CHECK_THAT(weights.mean(), WithinAbs(1.0, 0.015));
    CHECK_THAT((weights * points.row(0)).mean(), WithinAbs(0.0, 0.015));
    CHECK_THAT((weights * points.squared_norms()).mean(), WithinAbs(2.0, 0.04));
}

TEST_CASE("the RBF network learns a smooth function from points added one by one") {
    const auto truth = [](const Matrix& x) {
        return Vector::of(x.cols(), [&](Index i) { return 2.0 + x(0, i) + std::sin(x(1, i)); });
    };
    Draws draws(1, 0);
    const Matrix points = draws.in_box(2, 120, 3.0);
    RbfNetwork network(points.slice(0, 10), truth(points.slice(0, 10)), 2.0);
    for (Index i = 10; i < points.cols(); ++i) network.add(points.col(i), truth(points)[i]);
    const Matrix fresh = draws.in_box(2, 100, 2.0);
    CHECK((network.predict(fresh) - truth(fresh)).norm() / 10.0 < 2e-3);
}

}  // namespace yield_parts_test
