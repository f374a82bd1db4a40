#include <fetkit/circuit/system/linear_system.hpp>

#include <random>

#include "support/catch.hpp"

namespace linear_system_test {
using namespace fetkit;

/// A ring of stages: each row has its diagonal and the entry before it.
detail::MatrixPlan ring_plan(std::size_t stages) {
    detail::MatrixPlan plan{detail::MatrixPattern(stages)};
    for (std::size_t i = 0; i < stages; ++i) {
        plan.pattern.entry(i, i);
        plan.pattern.entry(i, (i + stages - 1) % stages);
    }
    plan.by_structure = detail::order_by_structure(plan.pattern, detail::match_pivots(plan.pattern.rows()));
    return plan;
}

TEST_CASE("a ring is solved whatever its gain, each lane by pivots that suit it") {
    constexpr std::size_t stages = 501;
    detail::MatrixPlan plan = ring_plan(stages);
    // Lane 0 has gain, lane 1 loss, and lane 2 nothing on the diagonal.
    const Pack own = Pack::generate([](std::size_t lane) { return lane == 2 ? 0.0 : 1e-5; });
    const Pack gm =
        Pack::generate([](std::size_t lane) { return lane == 1 ? 1e-6 : 2e-4 + 1e-5 * static_cast<double>(lane); });
    for (const bool with_nominal_order : {false, true}) {
        CAPTURE(with_nominal_order);
        detail::LinearSystem<Pack> system(plan);
        for (std::size_t i = 0; i < 2 * stages; ++i) system.matrix()[i] = i % 2 == 0 ? own : gm;
        system.factorise();
        const std::vector<Pack> ones(stages, 1.0);
        std::vector<Pack> x(stages);
        system.solve(ones, x);
        for (const Pack& value : x) REQUIRE(all(abs(value * (own + gm) - 1.0) < 1e-13));
        system.solve_transposed(ones, x);
        for (const Pack& value : x) REQUIRE(all(abs(value * (own + gm) - 1.0) < 1e-13));
        plan.by_nominal_values = system.order_of_first_lane();
        CHECK(plan.by_nominal_values != nullptr);
    }
}

TEST_CASE("complex systems and their transposes are met, with zeros on the diagonal too") {
    constexpr std::size_t size = 12;
    std::mt19937 engine(GENERATE(1U, 2U, 3U));
    const auto random = [&] {
        return Pack::generate([&](std::size_t) { return static_cast<double>(engine() % 2001) / 1e3 - 1.0005; });
    };
    detail::MatrixPlan plan = ring_plan(size);
    for (int extra = 0; extra < 20; ++extra) {
        const std::size_t row = engine() % size;
        plan.pattern.entry(row, engine() % size);
    }
    plan.by_structure = detail::order_by_structure(plan.pattern, detail::match_pivots(plan.pattern.rows()));
    detail::LinearSystem<Complex<Pack>> system(plan);
    const Pack odd = Pack::generate([](std::size_t lane) { return static_cast<double>(lane % 2); });
    const auto& positions = plan.pattern.positions();
    for (std::size_t i = 0; i < positions.size(); ++i) {
        const Pack keep = positions[i].first == positions[i].second ? odd : 1.0;
        system.matrix()[i] = {keep * random(), keep * random()};
    }
    std::vector<Complex<Pack>> b(size), x(size), y(size);
    for (Complex<Pack>& value : b) value = {random(), random()};
    system.factorise();
    system.solve(b, x);
    system.solve_transposed(b, y);
    std::vector<Complex<Pack>> by_row = b, by_column = b;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        by_row[positions[i].first] -= system.matrix()[i] * x[positions[i].second];
        by_column[positions[i].second] -= system.matrix()[i] * y[positions[i].first];
    }
    for (std::size_t i = 0; i < size; ++i) CHECK(all(magnitude(by_row[i]) + magnitude(by_column[i]) < 1e-9));
}

}  // namespace linear_system_test
