#include <fetkit/circuit/binding.hpp>
#include <fetkit/cryo.hpp>
#include <fetkit/spice/read.hpp>

#include <cmath>
#include <numbers>
#include <string>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/model_checks.hpp"

namespace cryo_test {

using namespace fetkit;

Device<Bsim4> foundry(const std::string& model) {
    const Netlist deck = parse_deck("* one\n" + test::generic65() + "m1 d g s b " + model + " w=500n l=120n\n");
    return bind_device(Bsim4{}, deck, deck.elements.front()).nominal;
}

/// With every effect on.
Device<CryoBsim4> cold(const std::string& model = "nch") {
    Device<CryoBsim4> device = on_card<CryoBsim4>(foundry(model));
    device.set("tcold", 4.2).set("temperature", 4.2).set("vth0_shift", -0.03).set("u0_factor", 0.7);
    return device.set("kcoulomb", 2.0).set("vkink", 0.04).set("bkink", 8.0).set("kbarrier", 0.5).set("ub_shift", 1e-19);
}

double id_at(const Device<CryoBsim4>& device, double vg, double vd) { return device.evaluate(Bias<>{vg, vd}).id; }

TEST_CASE("Cryogenic BSIM4 is exactly the card from -40 C up") {
    const std::string model = GENERATE(as<std::string>(), "nch", "pch");
    const double sign = model == "nch" ? 1.0 : -1.0;
    for (const double temperature : {233.15, 300.15, 400.0}) {
        const auto card = foundry(model).set("temperature", temperature).prepare();
        const auto wrapped = cold(model).set("temperature", temperature).prepare();
        for (const Bias<>& b : {Bias<>{0.2, 1.1, 0.0, -0.3}, Bias<>{1.1, 0.05}, Bias<>{0.9, 0.0, 0.7}}) {
            const Bias<> bias{sign * b.vg, sign * b.vd, sign * b.vs, sign * b.vb};
            // Only the compiler's choice of fused multiply-adds may differ.
            CHECK_THAT(wrapped.evaluate(bias).id, WithinRel(card.evaluate(bias).id, 1e-12));
            CHECK_THAT(wrapped.evaluate(bias).ib, WithinRel(card.evaluate(bias).ib, 1e-12));
        }
    }
}

TEST_CASE("Cryogenic BSIM4 has finite currents and slopes from 1 K to 400 K") {
    const std::string model = GENERATE(as<std::string>(), "nch", "pch");
    int finite = 0;
    int points = 0;
    for (const double temperature : {1.0, 4.2, 8.6, 19.0, 40.0, 77.0, 150.0, 233.0, 400.0}) {
        const auto device = cold(model).set("temperature", temperature).prepare();
        for (const double vg : {-2.0, -0.7, 0.0, 0.7, 2.0}) {
            for (const double vd : {-2.0, -0.3, 0.0, 1e-9, 0.3, 2.0}) {
                const auto i = operating_point(device.model, device.prepared, Bias<>{vg, vd}).currents;
                const Dual<double, 3> sum = i.id * i.id + i.ig + i.is + i.ib;
                finite += std::isfinite(sum.value + sum.slope[0] + sum.slope[1] + sum.slope[2]) ? 1 : 0;
                ++points;
            }
        }
    }
    CHECK(finite == points);
}

TEST_CASE("Cryogenic BSIM4 joins the card smoothly and keeps source and drain alike") {
    const auto at = [](double temperature) { return id_at(cold().set("temperature", temperature), 0.7, 1.0); };
    CHECK_THAT(at(233.15) - at(233.149), WithinRel(at(233.151) - at(233.15), 0.01));
    CHECK_THAT(at(1.0), WithinRel(at(4.2), 1e-3));
    const auto device = cold().prepare();
    CHECK_THAT(device.evaluate(Bias<>{0.9, 1.1, 0.1}).id, WithinRel(device.evaluate(Bias<>{0.9, 0.1, 1.1}).is, 1e-9));
}

TEST_CASE("The cold swing is that of the effective temperature") {
    const auto swing = [](double temperature, double floor) {
        Device<CryoBsim4> device;  // With no depletion or drain coupling, n = 1.
        device.set("nfactor", 0.0)
            .set("cdsc", 0.0)
            .set("voff", 0.1)
            .set("tswing", floor)
            .set("temperature", temperature);
        const auto prepared = device.prepare().prepared;
        const double vg = detail::bsim::bsim4_channel(prepared.channel, 0.0, 0.1, 0.0).vth;
        const auto id = [&](double v) { return CryoBsim4::intrinsic(prepared, v, 0.1, 0.0).drain; };
        return 0.001 / std::log10(id(vg - 0.1) / id(vg - 0.101));
    };
    const double per_kelvin = std::numbers::ln10 * 8.617333e-5;
    CHECK_THAT(swing(4.2, 60.0), WithinRel(60.0 * per_kelvin, 0.01));
    CHECK_THAT(swing(77.0, 40.0), WithinRel(77.0 * per_kelvin, 0.01));
}

TEST_CASE("Each cold effect acts where it should") {
    const auto ratio = [](const char* name, double vg, double vd) {
        return id_at(cold(), vg, vd) / id_at(cold().set(name, 0.0), vg, vd);
    };
    CHECK(ratio("vkink", 0.75, 1.3) > 1.1);
    CHECK_THAT(ratio("vkink", 0.75, 0.3), WithinRel(1.0, 1e-6));
    CHECK_THAT(ratio("kbarrier", 1.1, 1e-4), WithinRel(0.5, 0.01));
    // Gate tunnelling would swamp the channel's current in weak inversion.
    const auto weak = [](double kcoulomb) {
        return id_at(cold().set("igcmod", 0.0).set("igbmod", 0.0).set("kcoulomb", kcoulomb), 0.58, 0.05);
    };
    CHECK_THAT(weak(2.0) / weak(0.0), WithinRel(1.0 / 3.0, 0.01));
    CHECK(ratio("kcoulomb", 1.5, 0.05) > 0.95);
}

TEST_CASE("Cryogenic BSIM4 says when it is not at the temperature of its fit") {
    CHECK(cold().check().empty());
    CHECK_THAT(cold().set("temperature", 77.0).check().at(0).cause, ContainsSubstring("interpolation"));
    CHECK_THAT(foundry("nch").set("temperature", 4.2).check().back().cause, ContainsSubstring("extrapolated"));
    CHECK_THROWS_WITH(cold().set("tnom", -269.0).prepare(), ContainsSubstring("already a card for the cold"));
}

TEST_CASE("The cryogenic models keep the common interface") {
    test::check_model(cold().set("temperature", 77.0), {"vth0", "w", "temperature", "vkink", "u0_factor", "kcoulomb"},
                      [](const auto& device) {
                          using T = typename std::decay_t<decltype(device)>::Number;
                          return CryoBsim4::intrinsic(device.prepare().prepared, T(0.8), T(1.2), T(0.0)).drain;
                      });
    test::check_model(triode_preset("nmos1_fit_lht"), {"mu_eff", "v_b", "e_sat", "l"}, [](const auto& device) {
        return device.evaluate(Bias<>{0.6, 0.1}).id;
    });
}

TEST_CASE("The triode presets give the paper's currents") {
    const Bias<> bias{.vg = 0.6, .vd = 0.1};
    CHECK_THAT(triode_preset("nmos1_fit_lht").evaluate(bias).id, WithinRel(8.864946e-6, 1e-6));
    CHECK_THAT(triode_preset("NMOS2_fit_lht").evaluate(bias).id, WithinRel(3.234263e-5, 1e-6));
    CHECK_THAT(triode_preset("nmos3_fit_lht").evaluate(bias).id, WithinRel(2.794132e-6, 1e-6));
    CHECK(std::isnan(triode_preset("nmos1_foundry_lht").evaluate(bias).id));
    CHECK(std::isnan(triode_preset("nmos1_fit_lht").evaluate(Bias<>{0.6, 0.16}).id));
    CHECK_THROWS_AS(triode_preset("nmos4_fit_lht"), InputError);
}

TEST_CASE("The triode model takes what is not given from the card, and maps back to it") {
    const double sign = GENERATE(1.0, -1.0);
    Device<Bsim4> card = foundry(sign > 0.0 ? "nch" : "pch");
    card.set("rdsw", 0.0).set("prt", 0.0).set("rsh", 0.0).set("delta", 0.0).set("temperature", 250.0);
    const Bias<> bias{.vg = sign, .vd = 0.01 * sign};
    Device<CryoTriode> triode = on_card<CryoTriode>(card);
    CHECK_THAT(triode.evaluate(bias).id, WithinRel(card.evaluate(bias).id, 1e-3));
    const TransportValues values = transport_values(triode.set("mu_eff", 0.023).set("e_sat", 7.8e6), bias);
    card.set("u0", values.u0).set("vsat", values.vsat);
    const TriodeFactors<> factors = Bsim4::triode_factors(card.prepare().prepared, 1.0, 0.01, 0.0);
    CHECK_THAT(factors.mu_eff, WithinRel(0.023, 1e-9));
    CHECK_THAT(factors.e_sat, WithinRel(7.8e6, 1e-9));
}

}  // namespace cryo_test
