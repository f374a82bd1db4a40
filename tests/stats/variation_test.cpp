#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/variation.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

#include "support/catch.hpp"

namespace variation_test {

using namespace fetkit;

TEST_CASE("each law maps a standard normal to its own quantile") {
    Variation variation;
    variation.normal("n", 1.0, 2.0).lognormal("l", 3.0, 0.5).uniform("u", 10.0, 14.0);
    const std::vector<double> values = variation.values(std::vector{1.0, -2.0, 1.0});
    CHECK(values[0] == 3.0);
    CHECK_THAT(values[1], WithinRel(3.0 / std::exp(1.0), 1e-15));
    CHECK_THAT(values[2], WithinRel(10.0 + 4.0 * 0.8413447460685429, 1e-15));
    CHECK_THAT(variation.means()[1], WithinRel(3.0 * std::exp(0.125), 1e-15));
    CHECK_THAT(variation.covariance()[2][2], WithinRel(16.0 / 12.0, 1e-15));
}

TEST_CASE("samples of correlated variables of every law have the closed-form covariance") {
    Variation variation;
    variation.normal("n1", 1.0, 2.0).lognormal("l1", 3.0, 0.3).uniform("u1", -1.0, 4.0).normal("free", 0.0, 1.0);
    variation.uniform("u2", 0.0, 1.0).lognormal("l2", 1e-9, 0.2).normal("n2", 5.0, 0.1);
    variation.correlate({"l2", "n1", "u2", "l1", "u1", "n2"}, 0.6);
    const auto identity = [](auto x) { return std::vector(x.begin(), x.end()); };
    const MonteCarloResult result = monte_carlo(make_evaluator(variation, identity), {.samples = 200'000});
    const auto expected = variation.covariance();
    for (std::size_t i = 0; i < variation.size(); ++i) {
        CHECK_THAT(result.outputs[i].mean, WithinAbs(variation.means()[i], 4.0 * result.outputs[i].standard_error));
        for (std::size_t j = 0; j < variation.size(); ++j) {
            CHECK_THAT(result.covariance[i][j],
                       WithinAbs(expected[i][j], 0.015 * std::sqrt(expected[i][i] * expected[j][j])));
        }
    }
}

TEST_CASE("a singular covariance of very different scales is accepted") {
    Variation variation;
    variation.joint_normal({"c", "r", "fixed"}, {0.0, 0.0, 7.0}, {{1e-30, -2e-12, 0.0}, {-2e-12, 4e6, 0.0}, {0, 0, 0}});
    const std::vector<double> values = variation.values(std::vector{0.3, -1.2, 0.9});
    CHECK_THAT(values[1], WithinRel(-2e18 * values[0], 1e-14));
    CHECK(values[2] == 7.0);
    CHECK_THAT(variation.covariance()[0][1], WithinRel(-2e-12, 1e-14));
}

TEST_CASE("impossible variation is refused and changes nothing") {
    Variation variation;
    variation.normal("a", 0.0, 1.0).normal("b", 0.0, 1.0).normal("c", 0.0, 1.0);
    const std::vector<std::string> all{"a", "b", "c"};
    CHECK_THROWS_WITH(variation.correlate(all, -0.6), ContainsSubstring("from -0.5 to 1"));
    CHECK_THROWS_WITH(variation.correlate(all, {{1.0, 0.9, -0.9}, {0.9, 1.0, 0.9}, {-0.9, 0.9, 1.0}}),
                      ContainsSubstring("not positive semidefinite"));
    CHECK_THROWS_WITH(variation.correlate({"a", "b"}, {{1.0, 0.5}, {0.4, 1.0}}), ContainsSubstring("symmetric"));
    CHECK_THROWS_WITH(variation.correlate(all, {{1.0, 0.5}, {0.5, 1.0}}), ContainsSubstring("3 by 3"));
    CHECK_THROWS_WITH(variation.correlate({"a", "x"}, 0.1), ContainsSubstring("no variable 'x'"));
    CHECK_THROWS_WITH(variation.correlate({"a", "a"}, 0.1), ContainsSubstring("twice"));
    CHECK_THROWS_WITH(variation.joint_normal({"d", "e"}, {0.0, 0.0}, {{1.0, 3.0}, {3.0, 4.0}}),
                      ContainsSubstring("not positive semidefinite"));
    CHECK_THROWS_AS(variation.normal("a", 0.0, 1.0), InputError);
    CHECK_THROWS_AS(variation.normal("d", 0.0, -1.0), InputError);
    CHECK_THROWS_AS(variation.lognormal("d", 0.0, 1.0), InputError);
    CHECK_THROWS_AS(variation.uniform("d", 2.0, 1.0), InputError);
    CHECK(variation.names() == all);
    CHECK_NOTHROW(variation.correlate(all, -0.5));
}

}  // namespace variation_test
