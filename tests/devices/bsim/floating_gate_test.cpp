#include <fetkit/bsim.hpp>
#include <fetkit/circuit/binding.hpp>
#include <fetkit/extract/alpha_power.hpp>
#include <fetkit/fgmos.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/propagation.hpp>

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/model_checks.hpp"
#include "support/ngspice.hpp"
#include "support/reference_table.hpp"

namespace floating_gate_on_bsim4_test {

using namespace fetkit;
using Names = std::vector<std::string>;

Device<Bsim4> transistor(const std::filesystem::path& card, const std::string& model) {
    const Netlist netlist =
        parse_deck("title\n.include \"" + card.string() + "\"\nm1 d g 0 0 " + model + " w=86.667n l=65n\n");
    return bind_device(Bsim4{}, netlist, netlist.elements.at(0)).nominal;
}

/// The paper's variation: 1 % on each, correlated by 0.5.
template <class AnyDevice>
Variation one_percent(const AnyDevice& device, const Names& names) {
    Variation variation;
    for (const std::string& name : names) variation.normal(name, device.get(name), 0.01 * device.get(name));
    return variation.correlate(names, 0.5);
}

template <class AnyDevice>
PropagatedOutput current_at(const AnyDevice& device, const Variation& variation, double v1) {
    const auto current = [v1](const auto& d) { return d.evaluate(FloatingGateBias<>{{v1, 0.0}, 1.1}).id; };
    return propagate(variation, function_of(device, variation.names(), current)).outputs[0];
}

TEST_CASE("a floating gate on BSIM4 is ngspice's transistor behind a divider") {
    const auto card = test::source_file("examples/decks/generic65.lib");
    const auto device = floating_gate(transistor(card, "nch"), Couplings{{0.5, 0.3}, 0.1, 0.0, 0.0, -0.2});
    const test::Ngspice ngspice("divider\n.include " + card.string() +
                                "\nv1 a 0 1.6\nv2 b 0 0.7\nvd d 0 1\nbg g 0 v=0.5*v(a)+0.3*v(b)+0.1*v(d)-0.2\n"
                                "m1 d g 0 0 nch w=86.667n l=65n\n.options reltol=1e-9\n"
                                ".control\nset numdgt=15\nop\nprint i(vd)\n.endc\n.end\n");
    const auto current = [](const auto& d) { return d.evaluate(FloatingGateBias<>{{1.6, 0.7}, 1.0}).id; };
    CHECK_THAT(current(device), WithinRel(-ngspice.value("i(vd)"), 1e-6));
    test::check_model(device, {"vth0", "k1", "fg.k1", "fg.vq", "w"}, current);
}

TEST_CASE("the mapped covariance predicts ngspice's Monte Carlo within 4 %", "[conformance]") {
    const Device<Bsim4> core = transistor(test::data_file("cards/freepdk45/models_nom/NMOS_VTG.inc"), "NMOS_VTG");
    const Couplings gate{.inputs = {0.5, 0.5}};
    const auto device = floating_gate(core, gate);
    const Variation card = one_percent(device, {"vth0", "u0", "fg.k1"});
    const auto rows = test::read_reference(test::data_file("reference/fgmos/freepdk45_vtg_mc.csv"));
    const auto range = GENERATE(std::array{0.9, 1.2}, std::array{1.0, 2.2}, std::array{1.2, 2.2});
    std::vector<test::ReferenceRow> inside;
    std::vector<double> vgs;
    for (const test::ReferenceRow& row : rows) {
        if (row["v1"] < range[0] || row["v1"] > range[1]) continue;
        inside.push_back(row);
        vgs.push_back(0.5 * row["v1"]);
    }

    const AlphaPowerCovariance mapped = map_alpha_power(core, vgs, {.vd = 1.1}, {"vth0", "u0"}, card.covariance());
    const AlphaPowerFit& fit = mapped.fit;
    const auto law =
        floating_gate(Device<AlphaPower>{}.set("beta", fit.beta).set("vth", fit.vth).set("alpha", fit.alpha), gate);
    Variation derived;
    derived.joint_normal({"beta", "vth", "alpha", "fg.k1"}, {fit.beta, fit.vth, fit.alpha, 0.5}, mapped.covariance);
    const Variation literal = one_percent(law, {"vth", "alpha", "beta", "fg.k1", "fg.k2"});

    double mapped_deviation = 0.0;
    double literal_deviation = 0.0;
    for (const test::ReferenceRow& row : inside) {
        const auto deviation = [&](const PropagatedOutput& id) {
            return std::abs(id.sigma / id.nominal / row["rel_rms_mc"] - 1.0) / static_cast<double>(inside.size());
        };
        mapped_deviation += deviation(current_at(law, derived, row["v1"]));
        literal_deviation += deviation(current_at(law, literal, row["v1"]));
        const PropagatedOutput own = current_at(device, card, row["v1"]);
        CHECK_THAT(own.nominal, WithinRel(row["id_nominal"], 1e-5));
        CHECK_THAT(own.sigma / own.nominal, WithinRel(row["rel_sigma_first_order"], 1e-4));
    }
    CAPTURE(range, fit.beta, fit.vth, fit.alpha);
    CHECK(mapped_deviation < 0.04);
    CHECK(mapped_deviation < literal_deviation);
}

}  // namespace floating_gate_on_bsim4_test
