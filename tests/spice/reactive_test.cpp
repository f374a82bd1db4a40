#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("capacitors and inductors have ngspice's values") {
    // The expected values are from the impedances in an AC analysis of ngspice 39.
    const Netlist netlist = deck(
        ".option scale=1u\n.temp 85\n.model cm c cj=1m cjsw=0.2n narrow=0.1u short=0.2u tc1=1m tc2=10u tnom=25\n"
        ".model cf c cap=3p tc1=2m\n.model lm l ind=2n tc1=1m\n"
        "c1 a 0 2p tc1=1m tc2=20u m=3 scale=2 ic=0.4\nc2 a 0 cm w=5 l=10\nc3 a 0 cf dtemp=10\n"
        "c4 a 0 c=1p tc1=1m tc2=20u temp=50\nc5 a 0 1p cm tc1=3m\n"
        "l6 a b 3n tc1=1m m=2 ic=1m\nl7 b c lm\nl8 c d l=4n scale=2\n");
    const std::vector<double> expected = {1.350336e-11 / 3.0, 5.90744e-14,    3.408e-12, 1.03358e-12,
                                          1.216e-12,          2.0 * 1.587e-9, 2.116e-9,  8e-9};
    for (std::size_t i = 0; i < expected.size(); ++i) {
        CAPTURE(i, netlist.elements[i].refusal);
        CHECK_THAT(netlist.elements[i].value.nominal, WithinRel(expected[i], 1e-9));
    }
    CHECK(element(netlist, "c1").multiplier == 3.0);
    CHECK(element(netlist, "c1").initial_condition == std::vector<Value>{{0.4}});
    CHECK(element(netlist, "l6").initial_condition == std::vector<Value>{{1e-3}});
}

TEST_CASE("a capacitor without a plain value still reads, and says why it has none") {
    const std::vector<std::pair<std::string, std::string>> cases = {{"c1 a 0 c={1p*v(a)}", "depends on a voltage"},
                                                                    {"c1 a 0 q={1p*v(a)}", "depends on a voltage"},
                                                                    {"c1 a 0 1p 2p", "a second value"},
                                                                    {"c1 a 0 ic=1", "finite value"},
                                                                    {"c1 a 0 cm l=1u\n.model cm c di=4", "'di'"}};
    for (const auto& [line, reason] : cases) {
        const Netlist netlist = deck(line + '\n');
        CHECK(netlist.elements[0].kind == ElementKind::capacitor);
        CHECK_THAT(netlist.elements[0].refusal, ContainsSubstring(reason));
        CHECK(netlist.warnings.empty());
        CHECK_NOTHROW(format_deck(netlist));
    }
}

}  // namespace fetkit::test::decks
