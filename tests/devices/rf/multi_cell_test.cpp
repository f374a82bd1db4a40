#include <fetkit/devices/psp/core.hpp>
#include <fetkit/rf.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/model_checks.hpp"
#include "support/rf_data.hpp"

namespace multi_cell_test {

using namespace fetkit;
using namespace fetkit::rf;
using Network = Device<MultiCell>;

const auto forward_gain = [](const auto& device) { return magnitude(device.evaluate(AcBias<>{10e9}).m21); };

TEST_CASE("the RF network has the common interface") {
    const Network device{MultiCell({.cells = 3, .connection = GENERATE(Connection::parallel, Connection::ladder)})};
    test::check_model(device, {"gm", "cgd", "rs", "tau", "lg", "cpg", "rlgb", "gm_factor_3", "cgs_factor_1", "m"},
                      forward_gain);
}

TEST_CASE("the RF network gives ngspice's values at 10 GHz") {
    const TwoPort<> s = Network{}.evaluate(AcBias<>{10e9});
    CHECK(magnitude(s.m11 - Complex<>{0.196860, -0.866328}) < 1e-6);
    CHECK(magnitude(s.m12 - Complex<>{0.118157, 0.056219}) < 1e-6);
    CHECK(magnitude(s.m21 - Complex<>{-0.450143, 1.413989}) < 1e-6);
    CHECK(magnitude(s.m22 - Complex<>{0.262325, -0.699903}) < 1e-6);
    const Network bare{MultiCell({.fixture = false})};
    CHECK_THAT(transit_frequency(bare.evaluate(AcBias<>{1e9}), 1e9), WithinAbs(39.24e9, 0.005e9));
}

TEST_CASE("the RF network matches all nine ngspice files", "[conformance]") {
    const auto check = [](const std::string& name, const Network& device) {
        const SParameters reference = test::rf_reference(name);
        INFO(name);
        CHECK(reference.frequencies.size() == 157);
        CHECK(test::largest_difference(test::simulated(device, reference.frequencies), reference) < 1e-10);
    };
    check("dut_parallel", {});
    check("dut_ladder", {MultiCell({.connection = Connection::ladder})});
    check("dut_one_cell", {MultiCell({.variant = Variant::one_cell})});
    check("dut_parallel_no_skin", {MultiCell({.variant = Variant::no_skin})});
    check("dut_parallel_bias2",
          Network{}.set("gm", 3.4e-3).set("rds", 3500.0).set("cgs", 6.2e-15).set("cgd", 2.6e-15).set("tau", 0.25e-12));
    check("dut_parallel_cold_off", Network{}.set("gm", 0.0).set("rds", 1e9).set("cgs", 3.2e-15).set("cgd", 3.2e-15));
    check("dut_parallel_cold_on", Network{}.set("gm", 0.0).set("rds", 150.0).set("cgs", 5e-15).set("cgd", 5e-15));
    const std::vector<double> grid = test::rf_reference("open").frequencies;
    CHECK(test::largest_difference(test::simulated_open(grid), test::rf_reference("open")) < 1e-10);
    CHECK(test::largest_difference(test::simulated_short(grid), test::rf_reference("short")) < 1e-10);
}

TEST_CASE("the RF network is finite at 0 Hz") {
    const Network device{MultiCell({.fixture = false})};
    const TwoPort<> y = s_to_y(device.evaluate(AcBias<>{0.0}));
    const double degeneration = 1.0 + 2.1e-3 * 10.0 + (10.0 + 20.0) / 6000.0;
    CHECK_THAT(y.m21.re, WithinRel(12.0 * 2.1e-3 / degeneration, 1e-12));
    CHECK(magnitude(y.m11) < 1e-16);
    const TwoPort<> probed = Network{MultiCell({.variant = Variant::no_skin})}.evaluate(AcBias<>{0.0});
    CHECK(magnitude(probed.m11 - Complex<>{1.0, 0.0}) < 1e-14);
}

TEST_CASE("width and multiplier scale the RF network like more cells") {
    const SParameters doubled = test::simulated({MultiCell({.cells = 24, .variant = Variant::one_cell})});
    Network wide{MultiCell({.variant = Variant::one_cell})};
    CHECK_THROWS_WITH(wide.set("w", 115.2e-6).prepare(), ContainsSubstring("wref"));
    CHECK(test::largest_difference(test::simulated(wide.set("wref", 57.6e-6)), doubled) < 1e-13);
    CHECK(test::largest_difference(test::simulated(Network{}.set("m", 2.0)),
                                   test::simulated({MultiCell({.cells = 24})})) < 1e-13);
    CHECK_THROWS_WITH(Network{}.set("rg", -1.0).prepare(), ContainsSubstring("rg = -1"));
    CHECK_THROWS_AS(Network{}.set("gm_factor_13", 1.0), InputError);
    CHECK_THROWS_AS(MultiCell({.cells = 0}), InputError);
}

TEST_CASE("statistics run on per-cell mismatch") {
    // With no series elements fT is proportional to the mean gm, which is normal with a known sigma.
    Network device{MultiCell({.cells = 4, .fixture = false})};
    set_cell(device, {.rds = 5e3, .cgs = 8e-15, .gm = 2e-3});
    Variation variation;
    std::vector<std::string> names;
    for (int k = 1; k <= 4; ++k) variation.normal(names.emplace_back("gm_factor_" + std::to_string(k)), 1.0, 0.06);
    const double nominal = 2e-3 / (2.0 * std::numbers::pi * 8e-15);
    const double sigma = 0.03 * nominal;
    const auto ft = function_of(
        device, names, [](const auto& sample) { return transit_frequency(sample.evaluate(AcBias<>{1e9}), 1e9); });
    CHECK_THAT(propagate(variation, ft).outputs[0].sigma, WithinRel(sigma, 1e-9));
    const Evaluator evaluator = make_evaluator(variation, ft);
    CHECK_THAT(monte_carlo(evaluator, {.samples = 10'000, .threads = 1}).outputs[0].sd, WithinRel(sigma, 0.03));
}

TEST_CASE("a cell from a PSP operating point has that transistor's admittances") {
    Device<PspCore> transistor;
    const double polarity = GENERATE(1.0, -1.0);
    transistor.set("type", polarity).set("w", 4.8e-6).set("l", 0.2e-6);
    const auto prepared = transistor.prepare();
    const Bias<> bias{.vg = 0.8 * polarity, .vd = GENERATE(0.0, 0.1, 1.0) * polarity};
    Network device{MultiCell({.cells = 1, .fixture = false})};
    set_cell(device, with_operating_point(Cell<>{}, prepared, bias));
    const double omega = 2.0 * std::numbers::pi * 1e7;
    const TwoPort<> y = s_to_y(device.evaluate(AcBias<>{1e7, bias}));

    const auto check = [&](double Bias<>::*driven, const Complex<>& gate, const Complex<>& drain) {
        Bias<> up = bias;
        Bias<> down = bias;
        up.*driven += 1e-6;
        down.*driven -= 1e-6;
        const Charges<> above = PspCore::charges(prepared.prepared, up);
        const Charges<> below = PspCore::charges(prepared.prepared, down);
        CHECK_THAT(gate.im / omega, WithinAbs((above.qg - below.qg) / 2e-6, 1e-19));
        // With gm = 0 there is no current to delay, and what little transcapacitance PSP has there is lost.
        const double allowed = bias.vd == 0.0 ? 0.01 * y.m11.im / omega : 1e-19;
        CHECK_THAT(drain.im / omega, WithinAbs((above.qd - below.qd) / 2e-6, allowed));
        CHECK_THAT(drain.re, WithinAbs((prepared.evaluate(up).id - prepared.evaluate(down).id) / 2e-6, 1e-8));
    };
    check(&Bias<>::vg, y.m11, y.m21);
    check(&Bias<>::vd, y.m12, y.m22);
    CHECK(y.m11.im / omega > 1e-15);
}

}  // namespace multi_cell_test
