// BSIM4's charges and noise: against ngspice run here, and by the properties that every model must have.

#include <fetkit/bsim.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/fgmos.hpp>
#include <fetkit/rf.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include "cards.hpp"
#include "dynamic_comparison.hpp"
#include "support/catch.hpp"
#include "support/dynamic_checks.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"

namespace fetkit::test::bsim4_dynamic_test {

std::string full_card() { return full_bsim4_card + bsim4_dynamic_card; }
const std::string usual_size = "w=2u l=0.1u nf=2 m=2 nrs=0.2";

std::string title_at(double celsius) { return "* trial\n.temp " + format_number(celsius) + "\n"; }

std::string heading_of(const std::string& card, double sign, double celsius) {
    std::string heading = title_at(celsius) + ".model fet " + (sign > 0.0 ? "nmos " : "pmos ") + card + "\n";
    std::replace(heading.begin(), heading.end(), '@', sign > 0.0 ? ' ' : '-');
    return heading;
}

Device<Bsim4> device_of(const std::string& card, const std::string& size = usual_size, double sign = 1.0) {
    return first_device<Bsim4>(heading_of(card, sign, 27.0) + "m1 d g s b fet " + size + "\n").nominal;
}

/// Every value of the device, as a card and an instance line of their own.
void check_written_out(const Device<Bsim4>& device, const std::vector<Bias<>>& biases, double sign, double celsius) {
    std::string card = "level=54";
    std::string line = "m fet";
    for (std::size_t row = 0; row < device.index("temperature"); ++row) {
        const ParameterInfo& info = device.info(row);
        const bool size = row >= device.parameters.table().size();
        if (!size && (!device.parameters.given_at(row) || info.name == "type")) continue;
        const bool on_line = size || info.scope == ParameterScope::instance;
        (on_line ? line : card).append("\n+ ").append(info.name).append("=").append(format_number(device.at(row), 0));
    }
    check_dynamics<Bsim4>(heading_of(card, sign, celsius), line, biases, sign);
}

/// ngspice's version 4.5 has a wrong slope of Vdseff,CV by the body's voltage, which its 4.6 corrects; the charges are
/// the same. So a card of 4.5 has to meet the usual limits in the noise and the gate's slopes as it is, and in
/// everything when it is called 4.6. `supply` is negative for a P device.
Device<Bsim4> check_instance(const std::string& heading, const std::string& instance, double supply, double celsius) {
    constexpr double ngspice_45_error = 5e-3;
    const double sign = supply > 0.0 ? 1.0 : -1.0;
    const std::vector<Bias<>> biases = dynamic_biases(sign * supply);
    Device<Bsim4> device = first_device<Bsim4>(heading + instance[0] + "1 d g s b" + instance.substr(1) + "\n").nominal;
    const bool old = device.get("version") < 4.595;
    const DynamicErrors errors = dynamic_errors<Bsim4>(heading, instance, biases, sign);
    INFO(errors.capacitance_at << "; noise " << errors.noise_at);
    CHECK(errors.capacitance < (old ? ngspice_45_error : 1e-3));
    CHECK(errors.by_gate < 1e-3);
    CHECK(errors.noise < 1e-2);
    if (old) check_written_out(Device<Bsim4>(device).set("version", 4.6), biases, sign, celsius);
    return device;
}

/// N at -40 C and P at 125 C.
void check_card(const std::string& card, const std::string& size = usual_size) {
    for (const double sign : {1.0, -1.0}) {
        INFO(sign << ": ..." << card.substr(card.size() - std::min<std::size_t>(card.size(), 90)) << " | " << size);
        const double celsius = sign > 0.0 ? -40.0 : 125.0;
        check_instance(heading_of(card, sign, celsius), "m fet " + size, 1.2 * sign, celsius);
    }
}

TEST_CASE("BSIM4 has ngspice's capacitances for every charge law and partition", "[bsim]") {
    for (const char* const law : {"capmod=0 ", "capmod=1 ", "capmod=2 "}) {
        for (const char* const partition : {"xpart=0", "xpart=0.5", "xpart=1"})
            check_card(full_card() + law + partition);
    }
    check_card(full_card() + "xpart=-1");
    check_card(full_card() + "k1=0 k2=0");
    check_card(full_card() + "capmod=1 cvchargemod=1 minvcv=-0.3");
}

TEST_CASE("BSIM4's charges and noise have the terms and defaults of each version", "[bsim]") {
    for (const std::string version : {" version=4.5 ", " version=4.6 ", " version=4.7 ", " version=4.8.2 "}) {
        check_card(full_card() + version +
                   "ud=0 ud1=0 cvchargemod=1 minvcv=0.4 voffcvl=1n tvoffcv=2m ados=0.7 bdos=1.3");
        check_card("level=54 vth0=@0.2 k3=0 dmcg=0.1u wint=10n toxp=2n dtox=0.4n" + version, "w=2u l=0.5u");
        check_card("level=54 vth0=@0.2 k3=0 dlc=20n cgsl=5e-11 cjsws=2e-10 mjsws=0.2 pbsws=0.05" + version,
                   "w=2u l=0.5u as=1p ad=1p ps=5u pd=1u delvto=0.05");
    }
    check_card(full_card() +
               "llc=1e-16 lwc=1e-15 lwlc=1e-22 wlc=1e-16 wwc=1e-15 lcf=1e-12 wcgsl=1e-11 lnoff=0.02 "
               "pvoffcv=1m lacde=0.01 lmoin=0.3 lckappad=0.01 lclc=1n");
    check_card(full_card() + "permod=0 cjswd=2e-10 pbd=0.9 mjd=0.3 cjswgd=1e-10 pbswgd=0.6 mjswd=0.1 pbswd=0.5",
               "w=2u l=0.1u as=0.3p ad=0.2p ps=3u pd=2.5u");
}

TEST_CASE("BSIM4 has ngspice's noise in every mode, behind every resistor", "[bsim]") {
    // ngspice's version 4.5 has a wrong slope of the ud term, and tnoimod = 1 is made of slopes.
    for (const std::string version : {" version=4.5 ud=0 ud1=0 ", " version=4.6 ", " version=4.8 "}) {
        const std::string card = full_card() + version;
        check_card(card + "tnoimod=1");
        check_card(card + "tnoimod=1 rsh=300 rdsmod=1 rgatemod=3 rshg=20 rbodymod=1");
        check_card(card + "rgatemod=2 rshg=50 fnoimod=0 kf=1e-27 af=1.2");
    }
    check_card(full_card() + "rgatemod=1 rshg=50 rbodymod=2 rbpbx0=2k rbpby0=3k rbps0=500 rbpd0=700 em=0");
    check_card(full_card() + "tnoimod=1 rnoia=0.7 rnoib=0.9 idovvds=1e-6 lambda=2e-10 vtl=1.5e5");
    // A long channel behind a large gate resistor brings the gate's noise, and its correlation, to the drain.
    for (const char* const version : {"version=4.7", "version=4.8.1", "version=4.8.2"}) {
        check_card(full_card() + "tnoimod=2 tnoic=1e5 rgatemod=1 rshg=3e4 noia=1e30 " + version, "w=4u l=0.6u nf=2");
    }
    check_card(full_card() + "aigc=6m aigbinv=6m rgatemod=1 rshg=3e3");  // Shot noise of the gate currents
}

void check_foundry_device(const std::string& library, const std::string& instance, double supply, double celsius) {
    INFO(instance << " at " << celsius << " C");
    const Device<Bsim4> device = check_instance(title_at(celsius) + library, instance, supply, celsius);
    CHECK(Bsim4::check_dynamic(device.parameters, device.geometry, device.temperature).empty());
}

TEST_CASE("the BSIM4 cards of FreePDK45, gf180 and sky130 have ngspice's capacitances and noise",
          "[bsim][conformance]") {
    const std::string cards = "'" + data_file("cards").string();
    const std::string freepdk = ".include " + cards + "/freepdk45/models_nom/";
    check_foundry_device(freepdk + "NMOS_VTG.inc'\n", "m nmos_vtg w=1u l=50n ad=0.1p as=0.1p pd=1.2u ps=1.2u", 1.0,
                         -40.0);
    check_foundry_device(freepdk + "PMOS_VTG.inc'\n", "m pmos_vtg w=0.2u l=50n", -1.0, 125.0);
    const std::string gf180 = ".include " + cards + "/gf180mcu/design.ngspice'\n.lib " + cards +
                              "/gf180mcu/sm141064.ngspice' typical\n.param sw_stat_global=0 sw_stat_mismatch=0\n";
    check_foundry_device(gf180, "x nmos_3p3 w=2u l=0.3u ad=0.88p as=0.88p pd=4.88u ps=4.88u nrd=0.22", 3.3, 125.0);
    check_foundry_device(gf180, "x pmos_6p0 w=4u l=0.7u nf=2", -6.0, -40.0);
    const std::string sky130 = ".lib " + cards + "/sky130/fets.lib.spice' tt\n";
    check_foundry_device(sky130, "x sky130_fd_pr__nfet_01v8 w=1.1 l=0.15 ad=0.3 as=0.3 pd=2.8 ps=2.8 nrs=0.26", 1.8,
                         -40.0);
    check_foundry_device(sky130, "x sky130_fd_pr__pfet_01v8 w=4 l=0.5 nf=2", -1.8, 125.0);
}

TEST_CASE("BSIM4's charges have the properties of every model", "[bsim]") {
    check_dynamic_model(device_of(full_card()), 1.2);
    check_dynamic_model(device_of(full_card() + "capmod=0 xpart=1 tnoimod=2 fnoimod=0 kf=1e-27", usual_size, -1.0),
                        -1.2);
    check_dynamic_model(
        device_of(full_card() + "capmod=1 xpart=0.5 cvchargemod=1 tnoimod=1 rsh=30 rdsmod=1 rgatemod=3 rbodymod=1"),
        1.2);
}

TEST_CASE("BSIM4's thermal noise is 4kT gds with no drain voltage", "[bsim]") {
    // delta takes a share delta / vdsat off gds and none off the noise.
    const std::string card = "level=54 vth0=0.3 k3=0 delta=1e-5 rdsw=150 rsh=100 ";
    for (const char* const mode : {"tnoimod=0", "tnoimod=1", "tnoimod=1 rdsmod=1", "tnoimod=2 rnoia=0.57735"}) {
        INFO(mode);
        check_thermal_equilibrium(device_of(card + mode, "w=4u l=0.5u nf=2 m=3 nrs=0.5"), 1.0, 1e-3);
    }
}

TEST_CASE("version 4.5 warns where its tnoimod = 1 loses the noise, and berkeley = 1 restores it", "[bsim]") {
    const std::string card = "level=54 version=4.5 vth0=0.3 k3=0 ud=0 delta=1e-5 tnoimod=1 rnoib=0.3 ";
    const auto findings = [&](const std::string& more) {
        const Device<Bsim4> device = device_of(card + more);
        return Bsim4::check_dynamic(device.parameters, device.geometry, device.temperature);
    };
    CHECK(findings("").empty());
    CHECK_THAT(findings("tnoib=1e8").at(0).cause, ContainsSubstring("falls to zero"));
    CHECK(findings("tnoib=1e8 berkeley=0").empty());
    CHECK(DynamicDevice(device_of(card + "tnoib=1e8")).small_signal(Bias<>{.vg = 1.2}).sid == 0.0);
    check_thermal_equilibrium(device_of(card + "tnoib=1e8 berkeley=1"), 1.2, 1e-3);
}

TEST_CASE("BSIM4's charges follow a change of delvto without being prepared again", "[bsim]") {
    Device<Bsim4> device = device_of(full_card());
    const auto before = device.prepare().prepared;
    const auto dynamic = Bsim4::prepare_dynamic(device.parameters, device.geometry, device.temperature, before);
    auto shifted = before;
    Bsim4::add_to_delvto(before, 0.07, shifted);
    const auto after = device.set("delvto", 0.07).prepare().prepared;
    const auto afresh = Bsim4::prepare_dynamic(device.parameters, device.geometry, device.temperature, after);
    for (const double vgs : {-0.9, 0.1, 1.0}) {
        CHECK_THAT(Bsim4::intrinsic_state(shifted, dynamic, vgs, 0.4, -0.1).charges.gate,
                   WithinRel(Bsim4::intrinsic_state(after, afresh, vgs, 0.4, -0.1).charges.gate, 1e-12));
    }
}

TEST_CASE("a fault in BSIM4's charge or noise parameters is refused by name, and leaves DC alone", "[bsim]") {
    const double current = device_of(full_card()).evaluate(Bias<>{.vg = 1.0, .vd = 1.0}).id;
    for (const std::string fault : {"capmod=3", "capmod=1.5", "cvchargemod=2", "tnoimod=3", "fnoimod=-1", "trnqsmod=2",
                                    "dlc=60n", "noff=0", "moin=0", "clc=-1n", "ckappas=0", "lintnoi=50n", "ntnoi=-1"}) {
        const Device<Bsim4> device = device_of(full_card() + fault);
        CHECK(device.evaluate(Bias<>{.vg = 1.0, .vd = 1.0}).id == current);
        CHECK_THROWS_WITH(DynamicDevice<Bsim4>(device), ContainsSubstring(fault.substr(0, fault.find('='))));
    }
    CHECK_THROWS_WITH(DynamicDevice<Bsim4>(device_of(full_card() + "version=4.6 tnoimod=2")),
                      ContainsSubstring("version"));
    for (const std::string on_line : {"", " trnqsmod=1", " acnqsmod=1"}) {
        const Device<Bsim4> device = device_of(full_card(), usual_size + on_line);
        CHECK(Bsim4::prepare_dynamic(device.parameters, device.geometry, device.temperature, device.prepare().prepared)
                  .non_quasi_static == !on_line.empty());
    }
}

TEST_CASE("version 4.8.3 drives the gate currents by the applied voltages, and has ketac", "[bsim]") {
    // ngspice 39 lacks that version, so the reference is 4.8.2 times the ratio of applied to effective voltages.
    const Device<Bsim4> older = device_of(full_card() + "version=4.8.2 ketac=0.1");
    const Device<Bsim4> newer = device_of(full_card() + "version=4.8.3 ketac=0.1");
    const auto channel = detail::bsim::bsim4_channel(older.prepare().prepared.channel, 1.2, 0.3, 0.7);
    REQUIRE(channel.vgs_eff < 1.15);
    for (const double lower : {0.0, -0.3}) {  // The same channel, with either terminal as its source.
        const auto at = [&](const Device<Bsim4>& device) {
            return Bsim4::components(device.prepare().prepared, 1.2 + lower, 0.3 + 2.0 * lower, 0.7 + lower);
        };
        CHECK_THAT(at(newer).igcs / at(older).igcs, WithinRel(1.2 / channel.vgs_eff, 1e-9));
        CHECK_THAT(at(newer).igcd / at(older).igcd, WithinRel(1.2 / channel.vgs_eff, 1e-9));
        CHECK_THAT(at(newer).igb / at(older).igb, WithinRel(0.5 / (channel.vgs_eff - channel.vbseff), 1e-9));
        CHECK(at(newer).ids == at(older).ids);
    }
    const Bias<> bias{.vg = 1.0, .vd = 0.5, .vb = -0.8};
    CHECK_THAT(DynamicDevice(newer).charges(bias).qb,
               WithinRel(DynamicDevice(device_of(full_card() + "keta=0.1")).charges(bias).qb, 1e-9));
    CHECK(Bsim4::check_dynamic(older.parameters, older.geometry, older.temperature).at(0).parameter == "ketac");
}

TEST_CASE("the cryogenic model's charges follow its threshold, and come with a warning", "[cryo]") {
    const Device<Bsim4> foundry = device_of(full_card());
    Device<CryoBsim4> device = on_card<CryoBsim4>(foundry);
    const Bias<> bias{.vg = 0.6, .vd = 0.5};
    CHECK(CryoBsim4::check_dynamic(device.parameters, device.geometry, device.temperature).empty());
    CHECK_THAT(DynamicDevice(device).charges(bias).qg, WithinRel(DynamicDevice(foundry).charges(bias).qg, 1e-12));

    device.set("temperature", 4.2).set("tcold", 4.2).set("cgsl", 0.0).set("cgdl", 0.0);
    const std::vector<Finding> findings = CryoBsim4::check_dynamic(device.parameters, device.geometry, 4.2);
    REQUIRE(findings.size() == 1);
    CHECK_THAT(findings[0].cause, ContainsSubstring("not validated"));
    const SmallSignal<> plain = DynamicDevice(device).small_signal(bias);
    const SmallSignal<> raised =
        DynamicDevice(device.set("vth0_shift", 0.1)).small_signal(Bias<>{.vg = 0.7, .vd = 0.5});
    CHECK_THAT(raised.vth - plain.vth, WithinAbs(0.1, 1e-9));
    // Not exactly, since the rounding at the flat band depends on where that lies.
    CHECK_THAT(raised.cgg / plain.cgg, WithinAbs(1.0, 1e-3));
    CHECK(DynamicDevice(device).small_signal(bias).cgg < 0.98 * plain.cgg);

    device.set("vkink", 0.02).set("bkink", 2.0).set("kcoulomb", 0.5).set("kbarrier", 0.4).set("tnoimod", 1.0);
    check_dynamic_model(device, 1.2);
}

TEST_CASE("a loaded floating gate settles where ngspice's does once its inputs have risen", "[bsim]") {
    // With no leakage the gate keeps the charge that it starts with, which is the core's at zero bias.
    const std::string card = full_card() + "igcmod=0 igbmod=0";
    const std::string size = "w=2u l=0.3u";
    const double stored = DynamicDevice(device_of(card, size)).charges(Bias<>{}).qg;
    const auto device =
        loaded_floating_gate(device_of(card, size), Capacitances{{4e-15, 1e-15}, 0.5e-15, 0.0, 0.0, stored});
    const Ngspice run(
        heading_of(card, 1.0, 27.0) + "m1 d g 0 0 fet " + size +
        "\nc1 a g 4f\nc2 b g 1f\nc3 d g 0.5f\nva a 0 pwl(0 0 1n 2)\nvb b 0 pwl(0 0 1n -0.5)\n"
        "vd d 0 pwl(0 0 1n 1)\n.ic v(g)=0\n.options reltol=1e-7 gmin=1e-20 method=gear\n"
        ".control\ntran 5p 2n\nmeas tran gate find v(g) at=2n\nmeas tran drain find i(vd) at=2n\n.endc\n.end\n");
    const auto prepared = device.prepare();
    const FloatingGateBias<> bias{{2.0, -0.5}, 1.0};
    CHECK_THAT(prepared.model.gate_voltage(prepared.prepared, bias), WithinRel(run.value("gate"), 1e-5));
    CHECK_THAT(prepared.evaluate(bias).id, WithinRel(-run.value("drain"), 1e-4));

    // Far less coupling than the core's own capacitance, in every region at once.
    const auto weak = loaded_floating_gate(device_of(card, size), Capacitances{.inputs = {1e-16}}).prepare();
    const Pack inputs =
        Pack::generate([](std::size_t k) { return 400.0 * static_cast<double>(k) / Pack::size - 150.0; });
    const Pack gates = weak.model.gate_voltage(weak.prepared, FloatingGateBias<Pack>{{inputs}, 0.5});
    for (std::size_t k = 0; k < Pack::size; ++k) {
        const double charge = DynamicDevice(device_of(card, size)).charges(Bias<>{.vg = gates[k], .vd = 0.5}).qg;
        CHECK_THAT(charge, WithinAbs(1e-16 * (inputs[k] - gates[k]), 1e-24));
    }

    using D = Dual<double, 1>;
    const auto gate_at = [&](double input) {
        return prepared.model.gate_voltage(prepared.prepared, FloatingGateBias<>{{input, -0.5}, 1.0});
    };
    CHECK_THAT(
        prepared.model.gate_voltage(prepared.prepared, FloatingGateBias<D>{{D::variable(2.0, 0), -0.5}, 1.0}).slope[0],
        WithinRel((gate_at(2.0 + 1e-5) - gate_at(2.0 - 1e-5)) / 2e-5, 1e-7));
}

TEST_CASE("an RF cell from a BSIM4 operating point has ngspice's admittances", "[bsim]") {
    const std::string card = full_card() + "igcmod=0 igbmod=0 rgatemod=1 rshg=20 rbodymod=1 rsh=40";
    const rf::Cell<> cell =
        rf::with_operating_point(rf::Cell<>{}, DynamicDevice(device_of(card)), Bias<>{.vg = 0.8, .vd = 1.0});
    const Ngspice run(heading_of(card, 1.0, 27.0) + "m1 d g 0 0 fet " + usual_size + "\nm2 e h 0 0 fet " + usual_size +
                      "\nvg g 0 0.8 ac 1\nvd d 0 1\nvh h 0 0.8\nve e 0 1 ac 1\n.options reltol=1e-7\n.control\n"
                      "set numdgt=12\nac lin 1 1meg 1meg\nlet gg = imag(i(vg))\nlet gd = imag(i(vh))\n"
                      "let dg = imag(i(vd))\nlet dd = imag(i(ve))\nlet gm = real(i(vd))\nlet gds = real(i(ve))\n"
                      "print gg gd dg dd gm gds\n.endc\n.end\n");
    const double omega = 2e6 * std::numbers::pi;
    CHECK_THAT(cell.gm, WithinRel(-run.value("gm"), 1e-5));
    CHECK_THAT(cell.rds, WithinRel(-1.0 / run.value("gds"), 1e-5));
    CHECK_THAT(cell.cgd, WithinRel(run.value("gd") / omega, 1e-5));
    CHECK_THAT(cell.cgs + cell.cgd, WithinRel(-run.value("gg") / omega, 1e-5));
    CHECK_THAT(cell.cds + cell.cgd, WithinRel(-run.value("dd") / omega, 1e-5));
    CHECK_THAT(cell.gm * cell.tau + cell.cgd, WithinRel(run.value("dg") / omega, 1e-5));
}

}  // namespace fetkit::test::bsim4_dynamic_test
