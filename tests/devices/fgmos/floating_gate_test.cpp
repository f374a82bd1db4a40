#include <fetkit/fgmos.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>

#include <cmath>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/model_checks.hpp"
#include "support/reference_table.hpp"

namespace floating_gate_test {

using namespace fetkit;
using Transistor = Device<FloatingGate<AlphaPower>>;
using Names = std::vector<std::string>;

/// Each name with a sigma in proportion to its value, and one correlation between every pair of the first `linked`.
Variation proportional(const Transistor& device, const Names& names, std::size_t linked, double sigma, double rho) {
    Variation variation;
    for (std::size_t i = 0; i < names.size(); ++i) {
        variation.normal(names[i], device.get(names[i]), i < linked ? sigma * std::abs(device.get(names[i])) : 0.0);
    }
    return variation.correlate(Names(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(linked)), rho);
}

auto current_of(const Transistor& device, const Names& names, const FloatingGateBias<>& bias) {
    return function_of(device, names, [bias](const auto& varied) { return varied.evaluate(bias).id; });
}

const Names paper_names{"vth", "alpha", "beta", "fg.k1", "fg.k2"};
Transistor paper_device() { return floating_gate(Device<AlphaPower>{}, Couplings{.inputs = {0.5, 0.5}}); }

TEST_CASE("capacitances and coupling factors describe the same gate, for N and P") {
    const double sign = GENERATE(1.0, -1.0);
    const auto core = Device<AlphaPower>{}.set("type", sign).set("kv", 0.0);
    const auto by_capacitance =
        floating_gate(core, Capacitances{{4e-15, 3e-15}, 1e-15, 0.5e-15, 1.5e-15, sign * -1e-15});
    const auto by_coupling = floating_gate(core, Couplings{{0.4, 0.3}, 0.1, 0.05, 0.15, sign * -0.1});
    const FloatingGateBias<> bias{{sign * 2.0, sign * 1.0}, sign * 1.0, sign * 0.2, sign * -0.4};
    const double expected = sign * 1.25e-4 * std::pow(0.8 + 0.3 + 0.1 + 0.01 - 0.06 - 0.1 - 0.2 - 0.35, 1.2);
    CHECK_THAT(by_capacitance.evaluate(bias).id, WithinRel(expected, 1e-14));
    CHECK_THAT(by_coupling.evaluate(bias).id, WithinRel(expected, 1e-14));
}

TEST_CASE("an impossible floating gate is refused") {
    const Device<AlphaPower> core;
    CHECK_THROWS_WITH(floating_gate(core, Couplings{{0.5, -0.1}}), ContainsSubstring("fg.k2 = -0.1"));
    CHECK_THROWS_WITH(floating_gate(core, Couplings{{0.5, 0.5}, 0.01}), ContainsSubstring("sum to 1.01"));
    CHECK_THROWS_WITH(floating_gate(core, Couplings{}), ContainsSubstring("needs an input"));
    CHECK_THROWS_WITH(floating_gate(core, Capacitances{{0.0}}), ContainsSubstring("no capacitance"));
    CHECK_THROWS_WITH(paper_device().set("fg.k1", 0.6).prepare(), ContainsSubstring("more than 1"));
    CHECK_THROWS_WITH(paper_device().set("type", 0.0).prepare(), ContainsSubstring("neither N nor P"));
    CHECK_THROWS_WITH(paper_device().evaluate(FloatingGateBias<>{{1.0, 0.0, 0.0}}), ContainsSubstring("voltages is 3"));
}

TEST_CASE("linearisation is flagged on both sides of threshold, and only there") {
    const Transistor device = paper_device();
    const auto linear = [&](double v1) {
        const auto current = current_of(device, paper_names, {{v1, 0.0}, 1.1});
        return propagate(proportional(device, paper_names, 5, 0.01, 0.5), current).outputs[0].linear;
    };
    for (const double v1 : {0.68, 0.7, 0.72}) CHECK_FALSE(linear(v1));
    for (const double v1 : {0.6, 0.8, 1.6}) CHECK(linear(v1));
}

TEST_CASE("the floating gate has the common interface") {
    const auto device = floating_gate(Device<AlphaPower>{}, Capacitances{{4e-15, 3e-15}, 1e-15, 0.0, 0.0, -1e-15});
    test::check_model(device, {"vth", "fg.c1", "fg.cfd", "fg.q", "w"}, [](const auto& d) {
        return d.evaluate(FloatingGateBias<>{{2.0, 0.5}, 0.3}).id;
    });
}

TEST_CASE("current, gradient and sigma meet the 50-digit reference", "[conformance]") {
    const Names names{"vth",    "alpha",  "beta",   "fg.k1", "fg.k2", "fg.k3",
                      "fg.kfd", "fg.kfb", "fg.kfs", "fg.vq", "kv",    "mv"};
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("reference/fgmos/gradient.csv"))) {
        INFO(row.text("case"));
        Device<AlphaPower> core;
        for (const char* name : {"beta", "alpha", "vth", "kv", "lambda"}) core.set(name, row[name]);
        const Couplings gate{{row["k1"], row["k2"], row["k3"]}, row["kfd"], row["kfs"], row["kfb"], row["vq"]};
        const Transistor device = floating_gate(core.set("mv", row["m"]), gate);
        const FloatingGateBias<> bias{{row["v1"], row["v2"], row["v3"]}, row["vd"], row["vs"], row["vb"]};
        const Variation variation = proportional(device, names, 8, row["rel_sigma"], row["rho"]);
        const PropagatedOutput id = propagate(variation, current_of(device, names, bias)).outputs[0];
        CHECK_THAT(id.nominal, WithinRel(row["id"], 1e-11));
        CHECK_THAT(id.sigma, WithinRel(row["sigma"], 1e-11));
        for (std::size_t i = 0; i < names.size(); ++i) {
            const std::string column = "d_" + (names[i] == "mv" ? "m" : names[i].substr(names[i].find('.') + 1));
            INFO(column);
            CHECK_THAT(id.gradient[i], WithinRel(row[column], 1e-11));
        }
    }
}

TEST_CASE("varying capacitances meet the reference", "[conformance]") {
    const Names names{"fg.c1", "fg.c2", "fg.cfd", "fg.cfs", "fg.cfb"};
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("reference/fgmos/capacitance.csv"))) {
        const Capacitances gate{{row["c1"], row["c2"]}, row["cfd"], row["cfs"], row["cfb"], row["q"]};
        const Transistor device = floating_gate(Device<AlphaPower>{}, gate);
        const FloatingGateBias<> bias{{row["v1"], row["v2"]}, row["vd"], row["vs"], row["vb"]};
        const auto voltage = [&](const auto& d) { return d.model.gate_voltage(d.prepare().prepared, bias); };
        const Variation variation = proportional(device, names, 5, row["rel_sigma"], row["rho"]);
        const PropagatedOutput vfg = propagate(variation, function_of(device, names, voltage)).outputs[0];
        CHECK_THAT(vfg.nominal, WithinRel(row["vfg"], 1e-11));
        CHECK_THAT(vfg.sigma, WithinAbs(row["sigma_vfg"], row["sigma_vfg"] == 0.0 ? 1e-15 : 1e-11 * row["sigma_vfg"]));
        CHECK(vfg.linear);
    }
}

TEST_CASE("Monte Carlo and the mean shift meet the exact moments", "[conformance]") {
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("reference/fgmos/moments.csv"))) {
        const Transistor device = paper_device();
        const Variation variation = proportional(device, paper_names, 5, row["rel_sigma"], 0.5);
        const auto current = current_of(device, paper_names, {{row["v1"], 0.0}, 1.1});
        constexpr std::uint64_t samples = 2'000'000;
        const OutputStatistics id = monte_carlo(make_evaluator(variation, current), {.samples = samples}).outputs[0];
        CHECK_THAT(id.mean - row["id_nominal"], WithinAbs(row["mean_shift"], 4.0 * id.standard_error));
        CHECK_THAT(id.sd, WithinRel(row["std"], 4.0 / std::sqrt(2.0 * samples)));
        CHECK_THAT(propagate(variation, current).outputs[0].mean_shift, WithinRel(row["mean_shift"], 0.003));
    }
}

}  // namespace floating_gate_test
