#include <fetkit/fgmos.hpp>

#include <cmath>

#include "support/catch.hpp"
#include "support/model_checks.hpp"

namespace alpha_power_test {

using namespace fetkit;

TEST_CASE("alpha = 2 is the square law, for N and P and either drain polarity") {
    const double sign = GENERATE(1.0, -1.0);
    Device<AlphaPower> device;
    device.set("type", sign).set("alpha", 2.0).set("beta", 1e-4).set("vth", sign * 0.4).set("w", 2e-6).set("m", 3.0);
    const auto current = [&](double vg, double vd, double vs) {
        return sign * device.evaluate(Bias<>{sign * vg, sign * vd, sign * vs}).id;
    };
    CHECK_THAT(current(1.0, 1.0, 0.0), WithinRel(3e-4 * 0.36, 1e-14));
    CHECK_THAT(current(1.2, 0.4, 0.2), WithinRel(6e-4 * (0.6 * 0.2 - 0.02), 1e-14));
    CHECK(current(1.2, 0.2, 0.4) == -current(1.2, 0.4, 0.2));
    CHECK(current(1.0, 0.0, 0.0) == 0.0);
}

TEST_CASE("at and below threshold the current and its slopes are zero") {
    using D = Dual<double, 2>;
    auto device = Device<AlphaPower>{}.cast<D>();
    device.set("alpha", D::variable(GENERATE(0.8, 1.2), 0));
    const D id = device.evaluate(Bias<D>{D::variable(GENERATE(0.35, 0.0, -5.0), 1), GENERATE(0.0, 1.0)}).id;
    CHECK(id.value == 0.0);
    CHECK(id.slope == std::array{0.0, 0.0});
    CHECK(std::isnan(Device<AlphaPower>{}.evaluate(Bias<>{std::nan(""), 1.0}).id));
}

TEST_CASE("the output conductance is continuous at the knee and at zero") {
    using D = Dual<double, 1>;
    Device<AlphaPower> device;
    device.set("kv", 0.6).set("lambda", 0.1);
    const auto gds = [&](double vd) { return device.evaluate(Bias<D>{1.0, D::variable(vd, 0)}).id.slope[0]; };
    const double knee = 0.6 * std::pow(0.65, 0.6);
    CHECK_THAT(gds(knee - 1e-9), WithinRel(gds(knee + 1e-9), 1e-6));
    CHECK_THAT(gds(-1e-9), WithinRel(gds(0.0), 1e-6));
}

TEST_CASE("a P device with a positive threshold gets a warning") {
    Device<AlphaPower> device;
    CHECK(device.set("type", -1.0).check().empty());
    REQUIRE(device.set("vth", 0.3).check().size() == 1);
    CHECK_FALSE(device.check()[0].fatal);
}

TEST_CASE("the alpha-power model has the common interface") {
    Device<AlphaPower> device;
    device.set("lambda", 0.1);
    test::check_model(device, {"beta", "alpha", "vth", "kv", "lambda", "l"}, [](const auto& d) {
        return d.evaluate(Bias<>{1.0, 0.3}).id;
    });
}

}  // namespace alpha_power_test
