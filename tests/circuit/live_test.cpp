// Circuit::with and at_temperature against reading the deck afresh.

#include <map>
#include <string>
#include <vector>

#include <fetkit/circuit.hpp>
#include <fetkit/spice.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace fetkit::test {
namespace {

const char* const live_amplifier =
    "* amplifier\n.param supply=1.2 width=1u sigma=5m\n"
    ".model n.1 nmos level=54 version=4.8 toxe=4n vth0=0.45 lmin=0.1u lmax=1u wmin=0.5u wmax=2u\n"
    ".model n.2 nmos level=54 version=4.8 toxe=4n vth0=0.4 lmin=0.1u lmax=1u wmin=2u wmax=9u\n"
    "vdd vdd 0 {supply}\nvin in 0 {supply/2}\nr1 vdd out 20k tc1=2m\nc1 out 0 {gauss(1p, 0.1, 1)*supply}\n"
    "m1 out in 0 0 n w=width l=0.5u delvto={agauss(0, sigma, 1)}\n";

/// The measures in the nominal circuit and in one sample.
std::vector<double> two_samples(const Circuit& circuit, const std::vector<std::string>& measures) {
    std::vector<double> results = measure(circuit, measures);
    for (const double value : measure(circuit, measures, std::vector<double>(circuit.variables().size(), 0.8))) {
        results.push_back(value);
    }
    return results;
}

}  // namespace

TEST_CASE("live: a circuit at other settings equals one read afresh") {
    const CircuitOptions options{.nmos_mismatch = {.a_vt = 3e-9}};
    const auto read = [&](const DeckOptions& reading) { return Circuit(parse_deck(live_amplifier, reading), options); };
    const auto check_same = [](const Circuit& moved, const Circuit& afresh) {
        CHECK(moved.variables() == afresh.variables());
        CHECK(two_samples(moved, {"v(out)", "i(vdd)"}) == two_samples(afresh, {"v(out)", "i(vdd)"}));
    };
    using Set = std::map<std::string, double>;
    for (const Circuit& circuit : {read({.live = {"supply", "width", "sigma", "temp"}}), read({})}) {
        for (const Set& set : {Set{{"supply", 0.9}}, Set{{"width", 1.5e-6}}, Set{{"width", 4e-6}}, Set{{"sigma", 0.02}},
                               Set{{"sigma", 0.0}}, Set{{"m1.l", 0.3e-6}}}) {
            CAPTURE(set.begin()->first, set.begin()->second);
            check_same(circuit.with(set), read({.set = set}));
        }
        check_same(
            circuit.with({{"supply", 0.9}}).at_temperature(358.15).with({{"width", 4e-6}}).with({{"sigma", 0.01}}),
            read({.set = {{"supply", 0.9}, {"width", 4e-6}, {"sigma", 0.01}}, .temperature = 358.15}));
        check_same(circuit, read({}));
    }
}

TEST_CASE("live: a circuit keeps the edits made to its netlist, or refuses") {
    Netlist netlist = parse_deck(live_amplifier, {.live = {"width"}});
    add_to_parameter(netlist, 4, "delvto", add_variable(netlist, "aging", VariableKind::local, 0.01, 0.001));
    const Circuit circuit(netlist);
    CHECK(circuit.with({{"width", 1.5e-6}}).variables() == circuit.variables());
    CHECK_THROWS_WITH(circuit.with({{"width", 1.5e-6}}).with({{"width", 4e-6}}), ContainsSubstring("undo the edits"));
}

TEST_CASE("live: the sky130 cell at another supply and temperature", "[conformance]") {
    const auto deck = data_file("decks/sky130_sram.cir");
    const Circuit cell(read_deck(deck, {.live = {"supply", "temp"}}));
    const Circuit afresh(read_deck(deck, {.set = {{"supply", 1.2}}, .temperature = 233.15}));
    CHECK(two_samples(cell.at_temperature(233.15).with({{"supply", 1.2}}), {"read_snm"}) ==
          two_samples(afresh, {"read_snm"}));
}

}  // namespace fetkit::test
