#include <fetkit/fgmos.hpp>

#include "devices/psp/made_up_card.hpp"
#include "support/catch.hpp"
#include "support/model_checks.hpp"

namespace floating_gate_on_psp_test {

using namespace fetkit;

TEST_CASE("a floating gate on PSP gives PSP's current at the divider's voltage") {
    // Half of 2 V and a quarter of 0.8 V are the 1.2 V of this point of the model's definition.
    const test::DefinedPoint& point = test::made_up_nmos_points.at(1);
    const auto core = test::made_up_nmos().set("temperature", point.kelvin);
    const auto device = floating_gate(core, Capacitances{.inputs = {2e-14, 1e-14}, .body = 1e-14});
    const auto current = [](const auto& d) { return d.evaluate(FloatingGateBias<>{{2.0, 0.8}, 1.2}).id; };
    CHECK_THAT(current(device), WithinRel(point.currents.id, 1e-8));
    test::check_model(device, {"fg.c1", "fg.cfb", "toxo", "w"}, current);
}

}  // namespace floating_gate_on_psp_test
