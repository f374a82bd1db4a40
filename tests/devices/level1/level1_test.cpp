// SPICE's level 1 against the textbook, and against ngspice run here.

#include <fetkit/level1.hpp>

#include <string>
#include <vector>

#include "devices/bsim/comparison.hpp"
#include "devices/bsim/current_comparison.hpp"
#include "devices/bsim/dynamic_comparison.hpp"
#include "support/catch.hpp"
#include "support/dynamic_checks.hpp"
#include "support/model_checks.hpp"

namespace level1_test {
using namespace fetkit;
using namespace fetkit::test;

const std::string card =
    "vto=@0.7 kp=100u lambda=0.02 gamma=0.5 phi=0.7 ld=0.1u tnom=50 rd=20 rs=10 js=1e-7 cgso=2e-10 cgdo=3e-10 "
    "cgbo=1e-10 cj=4e-4 cjsw=3e-10 mj=0.4 mjsw=0.3 pb=0.9 fc=0.2 kf=1e-27 af=1.1 ";
const std::string sizes = "w=10u l=1u as=9p ad=8p ps=9u pd=11u m=2";

DeckDevice<Level1> device_of(const std::string& text, const std::string& instance = sizes, double sign = 1.0) {
    return first_device<Level1>(heading_of(text, sign, 27.0) + "m1 d g s b fet " + instance + "\n");
}

TEST_CASE("level 1 is the square law", "[level1]") {
    const Device<Level1> device = device_of("vto=0.7 kp=100u lambda=0.02", "w=10u l=1u").nominal;
    CHECK_THAT(device.evaluate(Bias<>{.vg = 1.7, .vd = 2.0}).id, WithinRel(520e-6, 1e-9));
    CHECK_THAT(device.evaluate(Bias<>{.vg = 1.7, .vd = 0.5}).id, WithinRel(1e-3 * 0.375 * 1.01, 1e-9));
    CHECK_THAT(device.evaluate(Bias<>{.vg = 0.7, .vd = 2.0}).id, WithinRel(1e-14, 1e-9));
    check_model(device_of(card).nominal, {"vto", "kp", "gamma", "phi", "rd", "w", "l", "temperature"},
                [](const auto& d) { return d.evaluate(Bias<>{.vg = 2.0, .vd = 1.5, .vb = -1.0}).id; });
}

TEST_CASE("level 1 has ngspice's currents, from given values or from the process", "[level1]") {
    std::vector<Bias<>> biases = dynamic_biases(3.0);
    biases.push_back({1.0, 0.5, 0.0, 0.6});
    const double sign = GENERATE(1.0, -1.0);
    const auto check = [&](const std::string& text, const std::string& instance, double celsius) {
        INFO(sign << " " << text << "| " << instance << " at " << celsius << " C");
        check_currents<Level1>(heading_of(text, sign, celsius), "fet " + instance, biases, sign, "von");
    };
    check(card, sizes, -40.0);
    check(card, sizes, 125.0);
    for (const std::string gate : {"tpg=1", "tpg=0", "tpg=-1"})
        check("level=1 tox=20n nsub=1e16 nss=1e10 uo=500 rsh=30 is=1e-17 " + gate, "w=10u l=1u nrd=2", 85.0);
    check("vt0=@1 ld=5u", "", 27.0);
    check("vto=@1 w=8u l=2u", "l=4u", 27.0);
}

TEST_CASE("level 1 has ngspice's overlaps, junctions and noise", "[level1]") {
    const double sign = GENERATE(1.0, -1.0);
    // The larger js lifts the flicker noise of a channel that is off above that of ngspice's gmin.
    check_dynamics<Level1>(heading_of(card + "js=1", sign, -40.0), "m fet " + sizes, dynamic_biases(3.0), sign);
    check_dynamics<Level1>(heading_of(card + "cbd=5f cbs=7f", sign, 125.0), "m fet " + sizes, dynamic_biases(3.0),
                           sign);
}

TEST_CASE("level 1's gate charge has Meyer's capacitances where a charge can", "[level1]") {
    const double sign = GENERATE(1.0, -1.0);
    const std::string meyer = "vto=@0.7 kp=100u phi=0.7 tox=20n kf=1e-27 ";
    // Without body effect all 16 agree, in accumulation, depletion and saturation.
    const std::vector<Bias<>> outside_triode{
        {-1.0, 1.0, 0.0, 0.0}, {0.2, 1.0, 0.0, 0.0}, {2.0, 3.0, 0.0, -1.0}, {2.0, 0.0, 3.0, 0.0}};
    check_dynamics<Level1>(heading_of(meyer, sign, 85.0), "m fet w=10u l=1u", outside_triode, sign);

    // With it the gate's own four do, in saturation. In triode Cgg and Cgd do, and Cgg also just below threshold.
    const DynamicDevice<Level1> device(device_of(meyer + "gamma=0.5", "w=10u l=1u", sign).nominal);
    const double cox = 3.9 * 8.854214871e-12 / 20e-9 * 10e-12;
    const auto at = [&](double vg, double vd, double vb) {
        return device.small_signal(Bias<>{.vg = sign * vg, .vd = sign * vd, .vb = sign * vb});
    };
    const SmallSignal<> saturated = at(2.0, 3.0, -1.0);
    CHECK_THAT(saturated.cgg / cox, WithinAbs(2.0 / 3.0, 1e-9));
    CHECK_THAT(saturated.cgs / cox, WithinAbs(-2.0 / 3.0, 1e-9));
    CHECK_THAT(saturated.cgb / cox, WithinAbs(0.0, 1e-9));
    const SmallSignal<> triode = at(2.7, 1.0, 0.0);  // The ends' overdrives are 2 V and 1 V.
    CHECK_THAT(triode.cgd / cox, WithinAbs(-2.0 / 3.0 * (1.0 - 4.0 / 9.0), 1e-9));
    CHECK_THAT(triode.cgg / cox, WithinAbs(2.0 / 3.0 * (2.0 - 4.0 / 9.0 - 1.0 / 9.0), 1e-9));
    CHECK_THAT(at(0.7 - 0.175, 1.0, 0.0).cgg / cox, WithinAbs(0.25 + 1.0 / 3.0, 1e-9));
}

TEST_CASE("level 1's charges are conserved", "[level1]") {
    check_dynamic_model(device_of(card + "tox=20n").nominal, 3.0);
    check_dynamic_model(device_of("vto=@0.5 tox=20n cgso=1e-11", "w=10u l=1u", -1.0).nominal, -3.0);
}

TEST_CASE("level 1 refuses what has no meaning, and warns of what surprises", "[level1]") {
    for (const std::string fault : {"phi=0", "kp=-1", "nsub=1e9 tox=20n", "tpg=0.5", "ld=1u"})
        CHECK_THROWS_WITH(device_of(fault), ContainsSubstring(fault.substr(0, fault.find('='))));
    CHECK_THROWS_WITH(device_of("", "nf=2"), ContainsSubstring("nf"));
    CHECK_THROWS_WITH(device_of("").nominal.set("temperature", 900.0).prepare(), ContainsSubstring("phi"));
    CHECK_THROWS_WITH(DynamicDevice<Level1>(device_of("fc=1").nominal), ContainsSubstring("fc"));

    CHECK(device_of(card).warnings.empty());
    CHECK(device_of(card, "").warnings.empty());
    CHECK_THAT(device_of(card, "w=10u").warnings.at(0).cause, ContainsSubstring("l is not given"));
    CHECK_THAT(device_of("uo=400").warnings.at(0).cause, ContainsSubstring("no tox"));
    const Device<Level1> meyer = device_of("tox=20n").nominal;
    CHECK_THAT(Level1::check_dynamic(meyer.parameters, meyer.geometry, meyer.temperature).at(0).cause,
               ContainsSubstring("Meyer"));
}

}  // namespace level1_test
