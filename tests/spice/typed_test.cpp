// Waveforms, analyses and measures as values of the netlist.

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "spice/decks.hpp"
#include "support/files.hpp"

namespace fetkit::test::decks {
namespace {

using detail::spice::AnalysisKind;
using detail::spice::AnalysisLine;
using detail::spice::DcSweep;
using detail::spice::FrequencyGrid;
using detail::spice::MeasureEvent;
using detail::spice::MeasureExpression;
using detail::spice::MeasureInput;
using detail::spice::MeasureLine;
using detail::spice::PulseArgument;
using detail::spice::SinArgument;
using detail::spice::Stimulus;
using detail::spice::TimeSpan;
using detail::spice::WaveShape;

const char* const divider = ".param supply=2 n=3\nv1 a 0 {supply}\nr1 a b 1k\nr2 b 0 1k\n";

detail::Directive directive_of(const std::string& lines) { return deck(divider + lines).directives.back(); }

/// Of one that reads the circuit only through `inputs`.
double result_of(const MeasureExpression& expression, const std::vector<double>& inputs = {}) {
    REQUIRE(expression.inputs.size() == inputs.size());
    std::vector<double> slots(expression.program.size());
    detail::run_program<double>(expression.program, inputs, slots);
    return detail::value_of<double>(expression.result, slots);
}

}  // namespace

TEST_CASE("typed: a source has its waveform, its ac part and its port") {
    const Netlist netlist = deck(
        "v1 a 0 pulse(0 {agauss(1,0.1,1)} 1n 2n) ac\ni2 a 0 ac 2 90 pwl(0 0 1n 1m 1n 2m) r=0 td=1n\nv3 b 0 1\n"
        "v4 c 0 sin(0 1 1k 0 0 90)\nv5 d 0 dc 0.5 ac 1 portnum 2 z0 75\n");
    const Stimulus pulse = netlist.elements[0].stimulus.value();
    CHECK(pulse.shape == WaveShape::pulse);
    CHECK(sample(netlist, pulse.argument(PulseArgument::pulsed), {2.0}) == 1.2);
    CHECK(pulse.argument(PulseArgument::rise) == Value{2e-9});
    CHECK(pulse.argument(PulseArgument::period) == Value{0.0});
    CHECK(pulse.ac_size == Value{1.0});
    const Stimulus pwl = netlist.elements[1].stimulus.value();
    CHECK(pwl.arguments.size() == 6);
    CHECK(pwl.pwl_repeat == Value{0.0});
    CHECK(pwl.pwl_delay == Value{1e-9});
    CHECK(pwl.ac_phase == Value{90.0});
    CHECK_FALSE(netlist.elements[2].stimulus);
    CHECK(netlist.elements[3].stimulus.value().argument(SinArgument::phase) == Value{90.0});
    CHECK(netlist.elements[4].stimulus.value().port == 2);
    CHECK(netlist.elements[4].stimulus.value().port_impedance == 75.0);
    CHECK_THAT(format_deck(netlist), ContainsSubstring("v5 d 0 dc 0.5 ac 1 portnum 2 z0 75\n"));
}

TEST_CASE("typed: a waveform that makes no sense leaves the DC value alone") {
    const std::vector<std::pair<std::string, std::string>> cases = {{"am(1 0 1k 1meg)", "'am' is not supported"},
                                                                    {"pwl(0 0 1n)", "without a level"},
                                                                    {"pwl(2n 0 1n 1)", "fall"},
                                                                    {"pulse(1)", "too few"},
                                                                    {"sin(0 1) exp(0 1)", "two waveforms"}};
    for (const auto& [waveform, reason] : cases) {
        const Element source = deck("v1 a 0 dc 3 " + waveform).elements.at(0);
        CHECK(source.kind == ElementKind::voltage_source);
        CHECK(source.value == Value{3.0});
        CHECK_THAT(source.refusal, ContainsSubstring(reason));
    }
}

TEST_CASE("typed: analyses") {
    CHECK(directive_of(".op").analysis.value().kind == AnalysisKind::op);
    const AnalysisLine dc = directive_of(".dc V1 0 supply 10m temp 125 -40 -5").analysis.value();
    REQUIRE(dc.sweeps.size() == 2);
    CHECK(dc.sweeps[0].name == "v1");
    CHECK(dc.sweeps[0].stop == Value{2.0});
    CHECK(dc.sweeps[1].target == DcSweep::Target::temperature);
    CHECK(dc.sweeps[1].step == Value{-5.0});
    CHECK(directive_of(".dc supply 0 1 1").analysis.value().sweeps.at(0).target == DcSweep::Target::parameter);
    const TimeSpan time = directive_of(".tran 1n {n * 1u} 0 5n UIC").analysis.value().time;
    CHECK(time.stop == Value{3e-6});
    CHECK(time.max_step == Value{5e-9});
    CHECK(time.uic);
    const AnalysisLine noise = directive_of(".noise v(b, a) v1 oct n 10 1meg 1").analysis.value();
    CHECK(noise.output == 2);
    CHECK(noise.reference == 1);
    CHECK(noise.input == "v1");
    CHECK(noise.frequencies.spacing == FrequencyGrid::Spacing::octave);
    CHECK(noise.frequencies.points == 3);
    CHECK(directive_of(".ac lin 1 1k 1k").analysis.value().frequencies.last == Value{1e3});
    CHECK(directive_of(".sp dec 10 1g 10g 1").analysis.value().with_noise);
}

TEST_CASE("typed: measures") {
    using Kind = MeasureLine::Kind;
    const MeasureLine delay =
        directive_of(".measure TRAN d trig v(a) val = 'supply / 2' td=1n fall=n targ v(a, b)=0.3 cross=last")
            .measure.value();
    CHECK(delay.kind == Kind::interval);
    CHECK(result_of(delay.event.level) == 1.0);
    CHECK(result_of(delay.event.delay.value()) == 1e-9);
    CHECK(delay.event.edge == MeasureEvent::Edge::fall);
    CHECK(delay.event.count == 3);
    CHECK(delay.target.signal.inputs ==
          std::vector<MeasureInput>{{.kind = MeasureInput::Kind::voltage, .node = 1, .reference = 2}});
    CHECK(delay.target.count == MeasureEvent::last);

    const MeasureLine phase = directive_of(".meas ac p find vp(b) when vdb(b)=vdb(a) from=10").measure.value();
    CHECK(phase.analysis == AnalysisKind::ac);
    CHECK(phase.quantity.inputs.at(0).part == MeasureInput::Part::phase);
    CHECK(phase.event.level.inputs.at(0).part == MeasureInput::Part::decibels);
    CHECK(result_of(phase.from.value()) == 10.0);

    const MeasureLine power =
        directive_of(".func watts(x) {-supply*x}\n.meas tran p avg par('watts(i(v1)) + v(b)') from=1n to=2n")
            .measure.value();
    CHECK(power.kind == Kind::average);
    CHECK(power.quantity.inputs.at(0).name == "v1");
    CHECK(result_of(power.quantity, {3.0, 0.5}) == -5.5);

    const std::string earlier = ".meas tran t when v(b)=1\n";
    CHECK(directive_of(earlier + ".meas tran s deriv v(b) at=t").measure.value().event.at.value().inputs.at(0).name ==
          "t");
    CHECK(result_of(directive_of(earlier + ".meas tran f param = 1 / t").measure.value().quantity, {4.0}) == 0.25);
}

TEST_CASE("typed: a random level is the draw that the kept text has") {
    const Netlist netlist = deck(std::string(divider) + ".meas tran t when v(b)={agauss(1, 0.5, 1)}");
    const MeasureExpression level = netlist.directives.back().measure.value().event.level;
    CHECK(result_of(level, {sample(netlist, level.inputs.at(0).value, {2.0})}) == 2.0);
}

TEST_CASE("typed: a line that cannot be typed is kept with its reason") {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {".tran 1n", "lacks its stop"},
        {".tran 0 1u", "not positive"},
        {".dc v9 0 1 1", "'v9' is not a source"},
        {".dc v1 0 1 -1", "does not lead"},
        {".ac dec 2.5 1 10", "not a whole number"},
        {".ac dec 10 0 10", "do not rise"},
        {".noise v(c) v1 dec 1 1 10", "no node 'c'"},
        {".pz a 0 b 0 vol pz", "not supported"},
        {".meas tran m err v(a) v(b)", "'err' is not a supported"},
        {".meas tran m when v(a) rise=1", "lacks the level"},
        {".meas tran m when v(a)=1 rise=1 fall=1", "no use for 'fall'"},
        {".meas tran m max i(v9)", "no element 'v9'"},
        {".meas tran m param='2*typo'", "'typo' is not"},
        {".meas", "lacks its analysis"}};
    for (const auto& [line, reason] : cases) {
        CAPTURE(line);
        const Netlist netlist = deck(divider + line);
        const detail::Directive& directive = netlist.directives.back();
        CHECK_FALSE((directive.analysis || directive.measure));
        CHECK_THAT(directive.refusal, ContainsSubstring(reason));
        CHECK(netlist.warnings.empty());
    }
}

TEST_CASE("typed: every line of the reference decks", "[conformance]") {
    for (const char* const name : {"freepdk45_sram_read", "freepdk45_sram_write", "gf180_bandgap", "gf180_inverter_dc",
                                   "gf180_ring", "sky130_ota_ac", "sky130_ota_noise", "sky130_strongarm"}) {
        const Netlist netlist = read_deck(data_file("decks/" + std::string(name) + ".cir"));
        for (const detail::Directive& directive : netlist.directives) {
            CAPTURE(name, directive.keyword, directive.name);
            CHECK(directive.refusal.empty());
            CHECK(directive.measure.has_value() == (directive.keyword == ".meas"));
        }
    }
}

}  // namespace fetkit::test::decks
