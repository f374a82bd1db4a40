#include <fetkit/analysis/cryo_deck.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/spice/read.hpp>

#include <cmath>
#include <string>
#include <vector>

#include "common/sky130_measurements.hpp"
#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace cryo_deck_test {

using namespace fetkit;

CryoDeckFit fit_deck(const std::string& deck, const std::vector<IvCurve>& curves, const CryoFitOptions& options = {}) {
    return fit_cryo(parse_deck(deck, {.temperature = 4.2}), "x1", curves, options);
}

std::string wrapped(const std::string& model, const std::string& more = "") {
    return "* one\n" + test::generic65() + ".subckt fet d g s b\nm1 d g s b " + model +
           " w=1u l=120n nf=2 m=3 delvto=10m mulu0=0.9\n" + more + ".ends\nx1 d g 0 0 fet\n";
}

/// The curves of a device with known cryogenic values, with 2 pA of alternating noise.
std::vector<IvCurve> known_curves(const std::string& model) {
    const Netlist deck = parse_deck(wrapped(model), {.temperature = 4.2});
    Device<CryoBsim4> truth = bind_device(CryoBsim4{}, deck, deck.elements.front()).nominal;
    truth.set("vth0_shift", 0.06).set("u0_factor", 0.8).set("kcoulomb", 1.5).set("vkink", 0.04).set("bkink", 11.0);
    const auto device = truth.prepare();
    const double sign = truth.get("type");
    std::vector<IvCurve> curves;
    for (const double held : {0.05, 1.5, 0.9, 1.1, 1.3}) {
        IvCurve curve{.swept = curves.size() < 2 ? Electrode::gate : Electrode::drain};
        for (int i = 0; i <= 100; ++i) {
            const double swept = sign * 0.015 * i;
            curve.bias.push_back(curves.size() < 2 ? Bias<>{swept, sign * held} : Bias<>{sign * held, swept});
            curve.id.push_back(device.evaluate(curve.bias.back()).id + (i % 2 == 0 ? 2e-12 : -2e-12));
        }
        curves.push_back(curve);
    }
    return curves;
}

/// The exported card in ngspice, used as its own comments say, against the fitted model.
void check_in_ngspice(const CryoDeckFit& result, const IvCurve& curve) {
    const auto lines = detail::split_lines(result.plain_card);
    const std::string swept = curve.swept == Electrode::gate ? "vg" : "vd";
    const Bias<>& last = curve.bias.back();
    const double end = curve.voltage(curve.swept, curve.id.size() - 1);
    const test::Ngspice run(
        "* plain\n" + result.plain_card + std::string(lines.at(1).substr(2)) + '\n' +
        std::string(lines.at(2).substr(2)) + "\nvs s 0 0\nvb b 0 0\nvg g 0 " + format_number(last.vg) + "\nvd d 0 " +
        format_number(last.vd) + "\n.options gmin=1e-18 reltol=1e-8 abstol=1e-15\n.control\nset numdgt=15\ndc " +
        swept + " 0 " + format_number(end) + ' ' + format_number(end / 60.0) + "\nwrdata out.txt i(vd)\n.endc\n.end\n");
    const auto rows = run.table("out.txt");
    REQUIRE(rows.size() == 61);
    const auto device = result.fit.device.prepare();
    for (const auto& row : rows) {
        const double id = device.evaluate(swept == "vg" ? Bias<>{row[0], last.vd} : Bias<>{last.vg, row[0]}).id;
        CHECK_THAT(-row[1], WithinAbs(id, 1e-5 * std::abs(id) + 1e-13));
    }
}

TEST_CASE("The fit recovers a known cold device, and its overrides reproduce it in a circuit") {
    const std::string model = GENERATE(as<std::string>(), "nch", "pch");
    const std::vector<IvCurve> curves = known_curves(model);
    const CryoDeckFit result = fit_deck(wrapped(model), curves);
    CHECK(result.fit.converged);
    CHECK(result.fit.warnings.empty());
    CHECK(result.fit.mean_rrms < 0.01);
    const FittedOverride& shift = result.fit.values.at(0);
    CHECK(shift.determined);
    CHECK_THAT(shift.value, WithinAbs(0.06, 3.0 * shift.standard_error));
    CHECK(shift.standard_error < 0.02);

    const Bias<>& bias = curves[2].bias.back();
    const std::string deck = wrapped(model) + "vd d 0 " + format_number(bias.vd) + "\nvg g 0 " + format_number(bias.vg);
    const Circuit circuit(parse_deck(deck, {.temperature = 4.2}), {.overrides = {result.overrides}});
    CHECK(circuit.warnings().empty());
    CHECK_THAT(measure(circuit, {"-i(vd)"}).at(0), WithinRel(result.fit.device.evaluate(bias).id, 1e-6));
    CHECK_THROWS_WITH(format_deck(circuit.netlist()), ContainsSubstring("cryogenic"));
}

TEST_CASE("A plain fit exports a card that ngspice runs to the same currents") {
    const std::string model = GENERATE(as<std::string>(), "nch", "pch");
    const std::vector<IvCurve> curves = known_curves(model);
    const CryoDeckFit result = fit_deck(wrapped(model), curves, {.plain = true});
    CHECK(result.fit.mean_rrms < 0.06);
    check_in_ngspice(result, curves[0]);
    check_in_ngspice(result, curves[3]);
}

TEST_CASE("Curves that cannot be the transistor's are refused") {
    std::vector<IvCurve> curves = known_curves("pch");
    CHECK_THROWS_WITH(fit_deck(wrapped("nch"), curves), ContainsSubstring("voltages of a P device"));
    CHECK_THROWS_WITH(fit_deck(wrapped("pch", "r1 d s 1k\n"), curves), ContainsSubstring("not just one transistor"));
    CHECK_THROWS_WITH(fit_deck(wrapped("pch"), curves, {.on_current = 1.0}), ContainsSubstring("no curve exceeds"));
    curves[0].temperature = 77.0;
    CHECK_THROWS_WITH(fit_deck(wrapped("pch"), curves), ContainsSubstring("measured at 77 K"));
    curves[0].temperature.reset();
    for (double& id : curves[1].id) id = -id;
    CHECK_THROWS_WITH(fit_deck(wrapped("pch"), curves), ContainsSubstring("opposes the drain voltage"));
}

TEST_CASE("Each transistor takes the overrides nearest in size, and is told how near") {
    const auto fit = [](double l, double shift) {
        return CryoOverrides{"", "nch", "nmos", 1e-6, l, 4.2, {{"vth0_shift", shift}}};
    };
    const std::string deck =
        "* three\n" + test::generic65() +
        "vg g 0 1\nm1 g g 0 0 nch w=1u l=100n\nm2 g g 0 0 nch w=1u l=700n\nm3 0 0 g g pch w=1u l=1u\n";
    const Circuit circuit(parse_deck(deck, {.temperature = 4.2}), {.overrides = {fit(1e-6, 0.2), fit(1e-7, 0.1)}});
    const auto shift_of = [&](std::size_t element) {
        const Netlist& netlist = circuit.netlist();
        return detail::find_value(netlist.cards[netlist.elements[element].card.value()].parameters, "vth0_shift")
            ->value.nominal;
    };
    CHECK(shift_of(1) == 0.1);
    CHECK(shift_of(2) == 0.2);
    CHECK_THAT(circuit.warnings().at(0).cause, ContainsSubstring("fitted at W/L = 1/1 um"));
    CHECK_THAT(circuit.warnings().at(1).cause, ContainsSubstring("no overrides are for model 'pch'"));
    CHECK_THROWS_WITH(Circuit(parse_deck(deck), {.overrides = {{"", "other", "nmos", 1e-6, 1e-6}}}),
                      ContainsSubstring("no transistor here uses"));
}

TEST_CASE("The measured NMOS: whole curves, threshold, swing and prediction", "[conformance]") {
    const sky130::Transistor transistor = GENERATE(sky130::short_nmos, sky130::long_nmos, sky130::lvt_nmos);
    INFO(transistor.instance);
    const std::vector<IvCurve> curves = sky130::measured_curves("cryo", transistor.id);
    const CryoFit fit = fit_deck(sky130::deck_of(transistor), curves).fit;
    CHECK(fit.converged);
    CHECK(fit.mean_rrms <= 0.05);
    if (transistor.id != sky130::lvt_nmos.id) {
        const CurveComparison low = compare_with_curve(fit.device, sky130::curve_at(curves, Electrode::gate, 0.1));
        CHECK_THAT(low.threshold.value().model, WithinAbs(low.threshold.value().measured, 0.02));
        CHECK_THAT(low.swing.value().model / low.swing.value().measured, WithinAbs(1.0, 0.25));
    }
    for (const double vg : {1.2, 1.5}) {
        const IvCurve held = sky130::curve_at(curves, Electrode::drain, vg);
        std::vector<IvCurve> others = curves;
        REQUIRE(std::erase_if(others, [&](const IvCurve& curve) { return curve.label() == held.label(); }) == 1);
        CHECK(compare_with_curve(fit_deck(sky130::deck_of(transistor), others).fit.device, held).rrms.value() <= 0.076);
    }
}

TEST_CASE("The measured PMOS, with and without its body-biased curves", "[conformance]") {
    std::vector<IvCurve> curves = sky130::measured_curves("cryo", sky130::pmos.id);
    if (GENERATE(false, true))
        std::erase_if(curves, [](const IvCurve& c) { return c.voltage(Electrode::bulk) != 0.0; });
    const CryoFit fit = fit_deck(sky130::deck_of(sky130::pmos), curves).fit;
    CHECK(fit.converged);
    CHECK(fit.mean_rrms <= 0.10);
}

TEST_CASE("Plain cards of the measured transistors run in ngspice", "[conformance]") {
    const sky130::Transistor transistor = GENERATE(sky130::short_nmos, sky130::pmos);
    const std::vector<IvCurve> curves = sky130::measured_curves("cryo", transistor.id);
    const CryoDeckFit result = fit_deck(sky130::deck_of(transistor), curves, {.plain = true});
    check_in_ngspice(result, sky130::curve_at(curves, Electrode::gate, 0.1));
    check_in_ngspice(result, sky130::curve_at(curves, Electrode::drain, 1.5));
}

}  // namespace cryo_deck_test
