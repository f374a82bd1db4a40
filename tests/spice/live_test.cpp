// A netlist at other settings must equal the one that reading its deck afresh gives.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/spice/live.hpp>

#include "spice/decks.hpp"

namespace fetkit::test::decks {
namespace {

using Set = std::map<std::string, double>;

const char* const tunable =
    ".param supply=1 half={supply/2} w=1.5u sigma=10m on=1 copies=1 extra=0 load=1k mode=0\n"
    ".model n.1 nmos level=54 lmin=0.1u lmax=1u wmin=1u wmax=2u vth0={0.4+1m*temper}\n"
    ".model n.2 nmos level=54 lmin=0.1u lmax=1u wmin=2u wmax=9u vth0=0.5\n"
    ".subckt fet d g w=1u\nm1 d g 0 0 n w=w l=0.5u delvto={on*agauss(0, sigma/sqrt(w*1meg), 1)}\n.ends\n"
    "v1 d 0 {supply}\nv2 g 0 pulse(0 {half} 1n)\nx1 d g fet w={w} m={copies}\nr1 d g {load} tc1=1m\nc1 g 0 "
    "{1p*supply}\n"
    "i1 d 0 {mode > 1 ? 1m : 2m*mode}\n.if (extra)\nr2 d 0 1k\n.endif\n"
    ".ic v(g)={half}\n.tran 1n {supply*1u}\n.meas tran t when v(g)={half}\n";

/// The names of the variables, and the whole deck in one sample.
std::string written_out(const Netlist& netlist) {
    std::string text = format_deck(netlist, std::vector<double>(netlist.variables.size(), 0.7)) + format_deck(netlist);
    text += format_number(netlist.directives.at(1).analysis.value().time.stop.nominal, 0);
    for (const Element& element : netlist.elements) text += ' ' + format_number(element.value.nominal, 0);
    return text;
}

bool keeps_structure(const Netlist& netlist, const Set& set, std::optional<double> kelvin = {}) {
    return detail::spice::run_live_steps(netlist, detail::spice::options_with(netlist, set, kelvin)).has_value();
}

}  // namespace

TEST_CASE("live: new settings give what reading afresh gives, and only a change of structure elaborates") {
    const Netlist live =
        deck(tunable, {.live = {"SUPPLY", "half", "w", "sigma", "on", "copies", "extra", "load", "mode", "temp"}});
    const Netlist plain = deck(tunable);
    CHECK(written_out(live) == written_out(plain));
    CHECK(names(live.variables) == names(plain.variables));
    const auto check = [&](const Set& set, std::optional<double> kelvin, bool same_structure) {
        CAPTURE(set.empty() ? "temp" : set.begin()->first);
        const std::string afresh = written_out(deck(tunable, {.set = set, .temperature = kelvin}));
        CHECK(keeps_structure(live, set, kelvin) == same_structure);
        CHECK_FALSE(keeps_structure(plain, set, kelvin));
        CHECK(written_out(detail::spice::netlist_at(live, set, kelvin)) == afresh);
        CHECK(written_out(detail::spice::netlist_at(plain, set, kelvin)) == afresh);
    };
    for (const Set& set : {Set{{"supply", 0.9}}, Set{{"supply", 2.0}, {"HALF", 0.3}}, Set{{"w", 1.9e-6}},
                           Set{{"sigma", 0.02}}, Set{{"on", 2.0}}, Set{{"load", 50.0}}, Set{{"mode", 0.5}}}) {
        check(set, {}, true);
    }
    check({}, 358.15, true);
    for (const Set& set :
         {Set{{"w", 3e-6}}, Set{{"w", 2e-6}}, Set{{"sigma", 0.0}}, Set{{"on", 0.0}}, Set{{"copies", 2.0}},
          Set{{"extra", 1.0}}, Set{{"load", 0.0}}, Set{{"mode", 2.0}}, Set{{"x1.w", 1.2e-6}}}) {
        check(set, {}, false);
    }
}

TEST_CASE("live: settings add up, and what was changed once is live") {
    using detail::spice::netlist_at;
    const Netlist first =
        netlist_at(deck(tunable, {.set = {{"Load", 5.0}}, .vary = Vary::local}), {{"supply", 0.9}}, 250.0);
    CHECK(keeps_structure(first, {{"supply", 0.8}}, 260.0));
    const Netlist last = netlist_at(netlist_at(first, {{"supply", 0.8}}), {{"extra", 1.0}});
    CHECK(written_out(last) ==
          written_out(deck(tunable, {.set = {{"load", 5.0}, {"supply", 0.8}, {"extra", 1.0}}, .temperature = 250.0})));
    const Netlist warm = deck(".param t=50\n.temp {t}\nv1 a 0 {temper}", {.live = {"t", "temp"}});
    CHECK(netlist_at(warm, {{"t", 60.0}}).elements[0].value.nominal == 60.0);
}

TEST_CASE("live: no file is read again") {
    const detail::ScratchFolder folder;
    const std::filesystem::path path = folder.write("deck.cir", std::string("* live\n") + tunable);
    const Netlist netlist = read_deck(path);
    std::filesystem::remove(path);
    CHECK(detail::spice::netlist_at(netlist, {{"extra", 1.0}}).find_element("r2"));
}

TEST_CASE("live: faults are those of reading, and edits are never lost") {
    using detail::spice::netlist_at;
    CHECK_THROWS_WITH(deck(tunable, {.live = {"suply"}}), ContainsSubstring("'suply' cannot be live"));
    Netlist netlist = deck(tunable, {.live = {"w", "supply", "temp"}});
    CHECK_THROWS_WITH(netlist_at(netlist, {{"w", 1.0}}), ContainsSubstring("outside every bin"));
    CHECK_THROWS_WITH(netlist_at(netlist, {{"suply", 1.0}}), ContainsSubstring("cannot set 'suply'"));
    CHECK_THROWS_WITH(netlist_at(netlist, {}, -1.0), ContainsSubstring("above 0 K"));
    CHECK_THROWS_WITH(netlist_at(deck(".param g=1\nr1 a 0 {1/g}", {.live = {"g"}}), {{"g", 0.0}}),
                      ContainsSubstring("infinite"));
    netlist.elements[0].value = {7.0};
    CHECK(netlist_at(netlist, {{"supply", 2.0}}).elements[0].value.nominal == 7.0);
    CHECK_THROWS_WITH(netlist_at(netlist, {{"extra", 1.0}}), ContainsSubstring("would undo the edits"));
}

}  // namespace fetkit::test::decks
