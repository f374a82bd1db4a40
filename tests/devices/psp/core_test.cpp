#include <fetkit/psp.hpp>

#include "devices/psp/symmetry.hpp"
#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/model_checks.hpp"
#include "support/reference_table.hpp"

namespace psp_core_test {
using namespace fetkit;

static_assert(TransistorModel<PspCore> && NetworkModel<PspCore>);

constexpr double oxide_capacitance = 3.9 * 8.8541878128e-12 / 2e-9 * 2e-12;  // Cox W L [F]

/// The paper's device, W / L = 2 / 1 um, with theta0 in 1/V.
Device<PspCore> paper_device(double theta0 = 0.0, double type = 1.0) {
    Device<PspCore> device;
    return device.set("w", 2e-6).set("l", 1e-6).set("type", type).set("vsat", theta0 > 0.0 ? 0.04e6 / theta0 : 0.0);
}

std::vector<test::ReferenceRow> table(const std::string& name) {
    return test::read_reference(test::data_file("reference/psp_core/" + name));
}

void add_charges(test::WorstErrors& worst, const Charges<>& q, const test::ReferenceRow& row, double sign) {
    const double unit = sign * oxide_capacitance;
    worst.add_relative("qg", q.qg / unit, row["qg"], 1e-6);
    worst.add_relative("qd", q.qd / unit, row["qd"], 1e-6);
    worst.add_relative("qs", q.qs / unit, row["qs"], 1e-6);
    worst.add_relative("qb", q.qb / unit, row["qb"], 1e-6);
    worst.add("sum of charges", (q.qg + q.qd + q.qs + q.qb) / unit, 0.0, 1e-14);
}

TEST_CASE("linearised, charge-sheet and Pao-Sah currents match their references", "[conformance]") {
    const auto device = paper_device().prepare();
    test::WorstErrors worst;
    for (const auto& row : table("pao_sah.csv")) {
        const Bias<> bias{row["vgs"], row["vds"]};
        const psp::Channel<> channel = PspCore::channel(device.prepared, bias);
        const double id = device.evaluate(bias).id;
        worst.add_relative("id_slm", id, row["id_slm"], 1e-6);
        worst.add_relative("alpha", channel.alpha, row["alpha"], 1e-9);
        worst.add_relative("qim", channel.inversion_charge, row["qim"], 1e-6);
        worst.add("psi_sd", channel.source_potential + channel.rise, row["psi_sd"], 1e-12);
        worst.add("ratio to Pao-Sah", id / row["id_pao_sah"], 0.971, 0.016);
        worst.add_relative("charge sheet", psp::charge_sheet_current(device, bias), row["id_charge_sheet"], 1e-9);
        worst.add_relative("Pao-Sah", psp::pao_sah_current(device, bias), row["id_pao_sah"], 1e-9);
        add_charges(worst, PspCore::charges(device.prepared, bias), row, 1.0);
    }
    worst.check();
}

TEST_CASE("velocity saturation and three derivatives match for electrons and holes", "[conformance]") {
    test::WorstErrors worst;
    for (const auto& row : table("velocity_saturation.csv")) {
        const double sign = row.text("law") == "p" ? -1.0 : 1.0;
        const auto device = paper_device(row["theta0"], sign).set("ax", 0.0).prepare();
        const Bias<> bias{sign * row["vgs"], sign * row["vds"]};
        const psp::Channel<> channel = PspCore::channel(device.prepared, bias);
        worst.add_relative("id", sign * device.evaluate(bias).id, row["id"], 1e-6);
        worst.add_relative("gvsat", channel.gvsat, row["gvsat"], 1e-6);
        worst.add_relative("h", channel.h, row["h"], 1e-6);
        worst.add_relative("f", 0.5 * channel.rise / channel.h, row["f"], 1e-6);
        worst.add_relative("psi_half", channel.potential_at(0.5), row["psi_half"], 1e-6);
        add_charges(worst, PspCore::charges(device.prepared, bias), row, sign);
        const auto gm = psp::current_derivatives(device, bias, {.vg = sign});
        const auto gds = psp::current_derivatives(device, bias, {.vd = sign});
        for (std::size_t i = 1; i <= 3; ++i) {
            const std::string order = std::to_string(i);
            worst.add_relative("gm" + order, sign * gm[i], row["gm" + order], 1e-6);
            worst.add_relative("gds" + order, sign * gds[i], row["gds" + order], 1e-6);
        }
    }
    worst.check();
}

TEST_CASE("capacitances at Vds = 0 match, and are reciprocal within 0.01 Cox W L", "[conformance]") {
    const auto device = paper_device().prepare();
    test::WorstErrors worst;
    for (const auto& row : table("capacitances_vds0.csv")) {
        const auto c = psp::capacitances(device, Bias<>{row["vgs"]});
        worst.add_relative("cgg", c[1][1] / oxide_capacitance, row["cgg"], 1e-6);
        worst.add_relative("cgd", -c[1][0] / oxide_capacitance, row["cgd"], 1e-6);
        worst.add_relative("cdg", -c[0][1] / oxide_capacitance, row["cdg"], 1e-6);
        worst.add_relative("cgb", -c[1][3] / oxide_capacitance, row["cgb"], 1e-6);
        worst.add_relative("cbg", -c[3][1] / oxide_capacitance, row["cbg"], 1e-6);
        worst.add("cgd - cdg", c[1][0], c[0][1], 0.01 * oxide_capacitance);
        worst.add("cgb - cbg", c[1][3], c[3][1], 0.01 * oxide_capacitance);
    }
    worst.check();
}

TEST_CASE("the core stays 1.3 to 4.5 % below Pao-Sah, for P and with the ends swapped") {
    const auto device = paper_device(0.0, -1.0).prepare();
    for (const double vg : {0.2, -0.3, -1.5}) {
        const Bias<> bias{.vg = vg, .vs = -0.5};
        CHECK_THAT(device.evaluate(bias).id / psp::pao_sah_current(device, bias), WithinAbs(0.971, 0.016));
        CHECK_THAT(device.evaluate(bias).id / psp::charge_sheet_current(device, bias), WithinAbs(0.9985, 0.00151));
    }
}

TEST_CASE("the charges are the integrals of the charge along the channel") {
    const auto device = paper_device(2.0).prepare();
    const Bias<> bias{1.2, 0.9};
    const psp::Channel<> channel = PspCore::channel(device.prepared, bias);
    CHECK_THAT(channel.potential_at(0.0), WithinAbs(channel.source_potential, 1e-14));
    CHECK_THAT(channel.potential_at(1.0), WithinAbs(channel.source_potential + channel.rise, 1e-13));
    double drain = 0.0;
    double source = 0.0;
    constexpr int slices = 20000;
    for (int i = 0; i < slices; ++i) {
        const double y = (i + 0.5) / slices;
        const double above_midpoint = channel.potential_at(y) - channel.source_potential - 0.5 * channel.rise;
        const double charge = -(channel.inversion_charge - channel.alpha * above_midpoint) * oxide_capacitance / slices;
        drain += y * charge;
        source += (1.0 - y) * charge;
    }
    CHECK_THAT(PspCore::charges(device.prepared, bias).qd, WithinRel(drain, 1e-7));
    CHECK_THAT(PspCore::charges(device.prepared, Bias<>{.vg = 1.2, .vs = 0.9}).qd, WithinRel(source, 1e-7));
}

TEST_CASE("the limit on the drain voltage keeps a velocity-saturated current from falling") {
    const double sign = GENERATE(1.0, -1.0);
    const auto limited = paper_device(2.0, sign).prepare();
    const auto free = paper_device(2.0, sign).set("ax", 0.0).prepare();
    double before = 0.0;
    double peak = 0.0;
    for (double vd = 0.05; vd < 2.0; vd += 0.05) {
        const double id = sign * limited.evaluate(Bias<>{sign * 1.2, sign * vd}).id;
        CHECK(id > before);
        before = id;
        peak = std::max(peak, sign * free.evaluate(Bias<>{sign * 1.2, sign * vd}).id);
    }
    CHECK_THAT(before, WithinRel(peak, 0.03));
}

TEST_CASE("the core passes Gummel's symmetry test to the third derivative") {
    const double vg = GENERATE(-0.1, 0.25, 1.2);
    test::check_gummel_symmetry(paper_device().prepare(), vg, 0.0);
    test::check_gummel_symmetry(paper_device(2.0).set("dnsub", 0.3).prepare(), vg, -0.3);
}

TEST_CASE("the core's capacitances have no glitch at flat band") {
    test::check_flat_band(paper_device().prepare(), {.vg = -1.0}, oxide_capacitance);
    test::check_flat_band(paper_device(2.0).prepare(), {-1.0, 0.3, -0.85}, oxide_capacitance);
}

TEST_CASE("the core is finite over wide biases down to 4.2 K, and packs equal scalars") {
    const auto device = paper_device(2.0).set("temperature", GENERATE(4.2, 300.0, 500.0)).prepare();
    test::WorstErrors worst;
    for (int block = 0; block < 1024; block += static_cast<int>(Pack::size)) {
        const auto voltage = [&](double pace) {
            return Pack::generate([&](std::size_t i) { return 3.0 * std::sin(pace * (block + static_cast<int>(i))); });
        };
        const Bias<Pack> bias{voltage(1.0), voltage(1.7), voltage(2.3), voltage(0.37)};
        const Pack id = device.evaluate(bias).id;
        for (std::size_t i = 0; i < Pack::size; ++i) {
            const Bias<> one{bias.vg[i], bias.vd[i], bias.vs[i], bias.vb[i]};
            worst.add_relative("id", id[i], device.evaluate(one).id, 1e-7, 1e-100);
            const auto c = psp::capacitances(device, one);
            worst.add("row sum", c[1][0] + c[1][1] + c[1][2] + c[1][3], 0.0, 1e-9 * oxide_capacitance);
        }
    }
    worst.check();
}

TEST_CASE("the core has the common interface") {
    const Device<PspCore> device = paper_device(2.0).set("dnsub", 0.2).set("vnsub", 0.5);
    test::check_model(device, {"nsub", "tox", "vfb", "u0", "vsat", "ax", "dnsub", "vnsub", "w", "l", "temperature"},
                      [](const auto& d) {
                          return d.evaluate(Bias<>{0.9, 0.4}).id;
                      });
    CHECK_THROWS_WITH(paper_device().set("type", 0.0).prepare(), ContainsSubstring("type"));
    CHECK_THROWS_WITH(paper_device().set("ax", 1.0).prepare(), ContainsSubstring("ax = 1"));
    CHECK_THROWS_WITH(paper_device().set("nsub", 5e17).prepare(), ContainsSubstring("m^-3"));
}

}  // namespace psp_core_test
