#include <fetkit/circuit/binding.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/spice/read.hpp>

#include <cmath>
#include <random>
#include <string>

#include "devices/psp/made_up_card.hpp"
#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/dynamic_checks.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace psp103_dynamic_test {
using namespace fetkit;
using test::with;

static_assert(DynamicModel<Psp103>);

/// Every term of the noise is on.
Device<Psp103> noisy_nmos() {
    return with(test::made_up_nmos(),
                {{"fnto", 1.2}, {"fntexcl", 3.0}, {"nfclw", 2e-8}, {"efo", 0.9}, {"lintnoi", 1e-8}, {"alpnoi", 1.5}});
}

/// Behind all seven resistors, with no induced gate noise.
Device<Psp103> resistive_pmos() {
    return with(test::made_up_pmos(), {{"swign", 0.0},
                                       {"rgo", 40.0},
                                       {"rsh", 20.0},
                                       {"nrs", 2.0},
                                       {"nrd", 1.0},
                                       {"rbulko", 300.0},
                                       {"rwello", 100.0},
                                       {"rjunso", 50.0},
                                       {"rjundo", 70.0}});
}

Device<Psp103> ihp_device(const std::string& name, const std::string& instance) {
    const auto library = test::data_file("cards/ihp_sg13g2/cornerMOS" + name.substr(5, 2) + ".lib");
    const Netlist netlist =
        parse_deck("* one\n.lib \"" + library.string() + "\" mos_tt\nx1 d g s b " + name + ' ' + instance);
    return bind_device(Psp103{}, netlist, netlist.elements.at(0)).nominal;
}

void compare_noise(const Device<Psp103>& device, const test::ReferenceRow& row, test::WorstErrors& worst) {
    constexpr double tolerance = 1e-5;
    constexpr double floor = 1e-45;  // [A^2/Hz] The shot noise of one electron a year is 2e-45.
    const Bias<> bias{row["vg"], row["vd"], row["vs"], row["vb"]};
    const double frequency = row["frequency"];
    const SmallSignal<> point = DynamicDevice(device).small_signal(bias, frequency);
    worst.add_relative("vth", point.vth, row["vth"], 1e-7);
    worst.add_relative("vdsat", point.vdsat, row["vdss"], 1e-7);
    worst.add_relative("sid", point.sid, row["sid"], tolerance, floor);

    const auto fet = device.prepare();
    const auto dynamic = Psp103::prepare_dynamic(device.parameters, device.geometry, device.temperature, fet.prepared);
    const InternalVoltages<double> u = fet.operating_point(bias).internal;
    const NoiseSources<double> sources = Psp103::noise(fet.prepared, dynamic, u, frequency);
    const detail::NetworkResponse<double> response(detail::branch_state<Psp103>(fet.prepared, dynamic, u),
                                                   fet.prepared.resistors, frequency);
    using C = Complex<double>;
    worst.add_relative("sig", response.noise_density(sources, {C{}, C{1.0}}), row["sig"], tolerance, floor);
    worst.add_relative("sib", response.noise_density(sources, {C{}, C{}, C{}, C{1.0}}), row["sib"], tolerance, floor);
    // With both currents scaled to unit density, that of id + z ig is 2 + 2 Re(z c) for the correlation c and |z| = 1.
    const double drain = 1.0 / std::sqrt(row["sid"]);
    const double gate = 1.0 / std::sqrt(row["sig"]);
    const auto correlation = [&](const C& z) { return 0.5 * response.noise_density(sources, {C{drain}, z}) - 1.0; };
    worst.add("real correlation", correlation({gate}), row["cross_re"] * drain * gate, tolerance);
    worst.add("imaginary correlation", correlation({0.0, -gate}), row["cross_im"] * drain * gate, tolerance);
}

void compare_rows(const std::string& prefix) {
    test::WorstErrors worst;
    for (const test::ReferenceRow& row :
         test::read_reference(test::source_file("tests/devices/psp/psp103_noise.csv"))) {
        const std::string& name = row.text("device");
        if (!name.starts_with(prefix)) continue;
        Device<Psp103> device = name == "made_up_nmos"   ? noisy_nmos()
                                : name == "made_up_pmos" ? resistive_pmos()
                                                         : ihp_device(name, row.text("instance"));
        compare_noise(device.set("temperature", row["kelvin"]), row, worst);
    }
    worst.check();
}

TEST_CASE("PSP 103 noise, threshold and saturation voltage match the definition") { compare_rows("made_up"); }

TEST_CASE("PSP 103 noise matches the definition on IHP's cards", "[conformance]") { compare_rows("sg13"); }

TEST_CASE("PSP 103 charges at the internal voltages match the definition") {
    for (const test::DefinedPoint& point : test::made_up_pmos_points) {
        const Charges<> q = DynamicDevice(test::made_up_pmos().set("temperature", point.kelvin)).charges(point.bias);
        CHECK_THAT(q.qd, WithinRel(point.charges.qd, 1e-8));
        CHECK_THAT(q.qg, WithinRel(point.charges.qg, 1e-8));
        CHECK_THAT(q.qs, WithinRel(point.charges.qs, 1e-8));
        CHECK_THAT(q.qb, WithinRel(point.charges.qb, 1e-8));
    }
}

TEST_CASE("PSP 103 conserves charge, and its capacitances are the charges' slopes") {
    test::check_dynamic_model(noisy_nmos(), 1.2);
    test::check_dynamic_model(resistive_pmos(), -1.2);
}

TEST_CASE("PSP 103 has Nyquist's noise at no drain voltage") {
    // On the default card the unit of potential is the thermal voltage. The definition then meets Nyquist's theorem in
    // weak inversion; above threshold its charge-sheet integrals put it up to 3 % high at 300 K.
    test::check_thermal_equilibrium(with({}, {{"temperature", 300.0}}), 0.0, 1e-4);
    std::mt19937 engine(103);
    const auto between = [&](double low, double high) {
        return low + (high - low) * std::ldexp(static_cast<double>(engine()), -32);
    };
    for (int i = 0; i < 20; ++i) {
        const Device<Psp103> device = with(
            {}, {{"rsh", 10.0}, {"nrd", 3.0}, {"l", between(0.1e-6, 5e-6)}, {"temperature", between(230.0, 400.0)}});
        test::check_thermal_equilibrium(device, between(0.3, 1.5), 0.04);
    }
}

TEST_CASE("PSP 103's switches of the charges leave DC alone") {
    const Bias<> bias{.vg = 1.0, .vd = 1.0};
    const Device<Psp103> shifted = with({}, {{"swdelvtac", 1.0}, {"swnqs", 5.0}});
    CHECK(shifted.evaluate(bias).id == Device<Psp103>().evaluate(bias).id);
    CHECK_THROWS_WITH(DynamicDevice(shifted), ContainsSubstring("swdelvtac = 1"));
    CHECK(std::isnan(Psp103::charges(shifted.prepare().prepared, bias).qg));
    for (const double points : {0.0, 5.0}) {
        const Device<Psp103> device = with({}, {{"swnqs", points}});
        CHECK(Psp103::prepare_dynamic(device.parameters, device.geometry, 300.0, device.prepare().prepared)
                  .non_quasi_static == (points != 0.0));
    }
    const Netlist deck = parse_deck(
        "* one\n.model n nmos level=103 nfalw={agauss(1e23, 1e22, 1)} "
        "cfrw={agauss(1e-16, 1e-17, 1)}\nm1 d g 0 0 n w=1u l=1u\n");
    CHECK(bind_device(Psp103{}, deck, deck.elements.front()).varying.size() == 1);
}

}  // namespace psp103_dynamic_test
