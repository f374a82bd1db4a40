#include <fetkit/stats/array_yield.hpp>
#include <fetkit/stats/yield.hpp>

#include <cmath>
#include <string>

#include "support/array_problems.hpp"
#include "support/catch.hpp"

namespace array_yield_test {
using namespace fetkit;

ArrayYieldResult yield_of(const Evaluator& cell, const CellArray& array, const YieldOptions& options = {.threads = 1}) {
    return estimate_array_yield(cell, estimate_yield(cell, options), array, options);
}

TEST_CASE("an array's loss follows the quadrature over its dies") {
    const auto [name, array, cost] = GENERATE(table<std::string, CellArray, Cost>({
        {"linear", {1e6, 0}, Cost::costly},
        {"mirror lobes", {10, 0}, Cost::costly},
        {"two regions", {1e9, 20}, Cost::costly},
        {"curved in the die", {1e6, 8}, Cost::cheap},
        {"curved in the cell", {1e6, 0}, Cost::costly},
        {"dead dies", {1e6, 0}, Cost::costly},
        {"pass or fail", {1e6, 0}, Cost::cheap},
        {"turning", {1e6, 0}, Cost::costly},
    }));
    INFO(name);
    const test::ArrayProblem problem = test::array_problem(name);
    const ArrayYieldResult result = yield_of(problem.evaluator(cost), array);
    CHECK(result.status == YieldStatus::converged);
    CHECK_THAT(result.loss, WithinAbs(problem.loss(array), result.loss_high - result.loss_low));
    CHECK(result.loss_high < 1.5 * result.loss_low);
    CHECK_THAT(result.yield + result.loss, WithinAbs(1.0, 1e-15));
    if (cost == Cost::costly) CHECK(result.calls < 10'000);
}

TEST_CASE("with one kind of variables an array's yield is a closed form") {
    Evaluator cell = test::array_problem("mirror lobes").evaluator(Cost::costly);
    const YieldResult rate = estimate_yield(cell, {.threads = 1});
    cell.shared = cell.variables;
    CHECK(estimate_array_yield(cell, rate, {1e9, 3}).loss == rate.pf);
    cell.shared.clear();
    const double none_bad = std::pow(1.0 - rate.pf, 1e6);
    CHECK_THAT(estimate_array_yield(cell, rate, {1e6}).yield, WithinRel(none_bad, 1e-9));
    CHECK_THAT(estimate_array_yield(cell, rate, {1e6, 1}).yield,
               WithinRel(none_bad * (1.0 + 1e6 * rate.pf / (1.0 - rate.pf)), 1e-9));

    for (const CellArray& bad : {CellArray{0, 0}, CellArray{10, 10}, CellArray{10, -1}, CellArray{2.5, 0}}) {
        CHECK_THROWS_WITH(estimate_array_yield(cell, rate, bad), ContainsSubstring("an array cannot have"));
    }
    CHECK_THROWS_WITH(estimate_array_yield(cell, YieldResult(), {10}), ContainsSubstring("estimate_yield"));
    cell.shared = {"die"};
    CHECK_THROWS_WITH(estimate_array_yield(cell, rate, {10}), ContainsSubstring("'die'"));
}

TEST_CASE("an array's yield keeps to the budget, checks the cell's rate, and does not depend on threads") {
    const test::ArrayProblem problem = test::array_problem("mirror lobes");
    const Evaluator cell = problem.evaluator(Cost::costly);
    YieldResult rate = estimate_yield(cell, {.threads = 1});
    const double loss = problem.loss({1e6});
    const ArrayYieldResult cut = estimate_array_yield(cell, rate, {1e6}, {.budget = rate.calls + 200, .threads = 1});
    CHECK(cut.status == YieldStatus::budget_spent);
    CHECK(cut.calls <= 200);
    CHECK((std::isnan(cut.yield) && cut.loss_low < loss && loss < cut.loss_high));
    CHECK(estimate_array_yield(cell, rate, {1e6}, {.threads = 1}).loss ==
          estimate_array_yield(cell, rate, {1e6}, {.threads = 3}).loss);
    rate.pf *= 3.0;
    CHECK(estimate_array_yield(cell, rate, {1e6}, {.threads = 1}).status == YieldStatus::unreliable);
}

}  // namespace array_yield_test
