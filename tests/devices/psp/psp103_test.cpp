#include <fetkit/psp.hpp>

#include "devices/psp/made_up_card.hpp"
#include "devices/psp/symmetry.hpp"
#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/model_checks.hpp"

namespace psp103_test {
using namespace fetkit;
using test::made_up_nmos, test::made_up_pmos, test::with;

static_assert(TransistorModel<Psp103> && NetworkModel<Psp103>);

TEST_CASE("PSP 103 matches its definition on a card that uses every term") {
    const bool holes = GENERATE(false, true);
    Device<Psp103> device = holes ? made_up_pmos() : made_up_nmos();
    test::WorstErrors worst;
    for (const test::DefinedPoint& point : holes ? test::made_up_pmos_points : test::made_up_nmos_points) {
        const auto prepared = device.set("temperature", point.kelvin).prepare();
        const Currents<> i = prepared.evaluate(point.bias);
        const Charges<> q = Psp103::charges(prepared.prepared, point.bias);
        for (const auto current : {&Currents<>::id, &Currents<>::ig, &Currents<>::is, &Currents<>::ib}) {
            worst.add_relative("current", i.*current, point.currents.*current, 1e-7, 1e-18);
        }
        for (const auto charge : {&Charges<>::qd, &Charges<>::qg, &Charges<>::qs, &Charges<>::qb}) {
            worst.add_relative("charge", q.*charge, point.charges.*charge, 1e-7);
        }
    }
    worst.check();
}

TEST_CASE("the diffusion resistors of PSP 103 act as outside ones, one for each finger") {
    const Currents<> outer =
        with(made_up_nmos(), {{"rsh", 100.0}, {"nrs", 8.0}, {"nrd", 4.0}}).evaluate(Bias<>{1.2, 1.0});
    const Currents<> inner = made_up_nmos().evaluate(Bias<>{1.2, 1.0 - 100.0 * outer.id, -200.0 * outer.is});
    CHECK_THAT(outer.id, WithinRel(inner.id, 1e-9));
}

TEST_CASE("m multiplies a PSP 103 device with its resistors") {
    Device<Psp103> device = with(made_up_nmos(), {{"rsh", 100.0}, {"nrs", 8.0}, {"rwello", 1e3}, {"rgo", 50.0}});
    const Bias<> bias{1.0, 2.0};
    const Currents<> one = device.evaluate(bias);
    CHECK_THAT(device.set("m", 3.0).evaluate(bias).id, WithinRel(3.0 * one.id, 1e-12));
    CHECK_THAT(device.evaluate(bias).ib, WithinRel(3.0 * one.ib, 1e-10));
}

TEST_CASE("PSP 103 passes Gummel's symmetry test to the third derivative") {
    const double vg = GENERATE(0.3, 0.6, 1.2);
    const auto device =
        with(made_up_nmos(), {{"swigate", 0}, {"swgidl", 0}, {"swimpact", 0}, {"swjuncap", 0}, {"axl", 0.0}});
    test::check_gummel_symmetry(with(device, {{"axo", 2.0}}).prepare(), vg, 0.0);
    test::check_gummel_symmetry(with(device, {{"axo", 6.0}}).prepare(), vg, -0.5);
}

TEST_CASE("the capacitances of PSP 103 have no glitch at flat band") {
    const auto device = with(made_up_nmos(), {{"cfl", 0.0}, {"ctgo", 0.0}}).prepare();
    const auto& body = device.prepared.channel.body;
    const double vds = GENERATE(0.0, 0.5);
    const double flat_band = body.flat_band - detail::psp::limited_body_bias(body, 0.0, vds);
    test::check_flat_band(device, {flat_band, vds}, device.prepared.capacitances.channel);
}

TEST_CASE("PSP 103 is finite and conserves charge over wide biases down to 4.2 K, and packs equal scalars") {
    const bool holes = GENERATE(false, true);
    const double kelvin = GENERATE(4.2, 77.0, 300.0, 500.0);
    const auto device =
        with(holes ? made_up_pmos() : made_up_nmos(), {{"temperature", kelvin}, {"dta", 0.0}}).prepare();
    test::WorstErrors worst;
    for (int block = 0; block < 512; block += static_cast<int>(Pack::size)) {
        const auto voltage = [&](double pace) {
            return Pack::generate([&](std::size_t i) { return 2.0 * std::sin(pace * (block + static_cast<int>(i))); });
        };
        const Bias<Pack> bias{voltage(1.0), voltage(1.7), voltage(2.3), voltage(0.37)};
        const Currents<Pack> lanes = device.evaluate(bias);
        for (std::size_t i = 0; i < Pack::size; ++i) {
            const Bias<> one{bias.vg[i], bias.vd[i], bias.vs[i], bias.vb[i]};
            const Currents<> scalar = device.evaluate(one);
            worst.add_relative("id", lanes.id[i], scalar.id, 1e-7, 1e-17);
            worst.add_relative("ig", lanes.ig[i], scalar.ig, 1e-7, 1e-17);
            const auto c = psp::capacitances(device, one);
            worst.add("column sum", c[0][1] + c[1][1] + c[2][1] + c[3][1], 0.0, 1e-26);
        }
    }
    worst.check();
}

TEST_CASE("PSP 103 has the common interface") {
    test::check_model(made_up_nmos().set("rgo", 30.0),
                      {"toxo", "nsubo", "vfbo", "uo", "thesato", "axo", "npo", "ctgo", "delvto", "factuo", "mult", "w",
                       "l", "temperature"},
                      [](const auto& d) {
                          return d.evaluate(Bias<>{0.9, 0.4}).id;
                      });
}

TEST_CASE("what PSP 103 cannot do is refused by name") {
    for (const auto& bad : std::initializer_list<std::pair<const char*, double>>{{"swgeo", 2.0},
                                                                                 {"swgeo", 0.0},
                                                                                 {"swjuncap", 1.5},
                                                                                 {"type", 0.0},
                                                                                 {"toxo", -2e-9},
                                                                                 {"dta", -400.0},
                                                                                 {"l", 2e-8}}) {
        CHECK_THROWS_WITH(with(made_up_nmos(), {bad}).prepare(), ContainsSubstring(bad.first + std::string(" = ")));
    }
    for (const char* const name : {"swnud", "swedge", "swjunasym", "swjunexp", "sa", "sc", "sca"}) {
        CHECK(Psp103::foreign(name).kind == ForeignName::Kind::unsupported);
    }
    CHECK(Psp103::foreign("munqso").kind == ForeignName::Kind::inert);
    CHECK(Psp103::foreign("nfal").kind == ForeignName::Kind::unknown);
    CHECK(Psp103::foreign("trise").target == "dta");
}

}  // namespace psp103_test
