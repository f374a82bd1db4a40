// The start that a deck states: `.ic`, and `off` and `ic=` on element lines.

#include <vector>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("each node of an .ic has its last value, also inside instances") {
    const Netlist netlist = deck(
        ".param high=0.9\n.subckt half a\nr1 a mid 1k\nr2 mid 0 1k\n.ic v(mid)={high/2}\n.ends\n"
        "x1 q half\n.ic v(q)=0 v(nowhere)=1\n.ic v(q)=high\n");
    REQUIRE(netlist.initial_voltages.size() == 2);
    CHECK(netlist.nodes[netlist.initial_voltages[0].node] == "x1.mid");
    CHECK(netlist.initial_voltages[0].value == Value{0.45});
    CHECK(netlist.nodes[netlist.initial_voltages[1].node] == "q");
    CHECK(netlist.initial_voltages[1].value == Value{0.9});
    CHECK_THAT(warnings(netlist), ContainsSubstring("there is no node 'nowhere'"));
}

TEST_CASE("a transistor keeps off and ic, and they are written back") {
    const Netlist netlist = deck(
        ".model nch nmos level=54\nm1 d g 0 0 nch ic=1,0.5 off w=1u l=1u\nm2 d g 0 0 nch w=1u l=1u ic={missing}\n");
    CHECK(element(netlist, "m1").off);
    CHECK(element(netlist, "m1").initial_condition == std::vector<Value>{{1.0}, {0.5}});
    CHECK_THAT(format_deck(netlist), ContainsSubstring(" off ic=1,0.5\n"));
    CHECK_FALSE(element(netlist, "m2").off);
    CHECK(element(netlist, "m2").initial_condition.empty());
    CHECK_THAT(warnings(netlist), ContainsSubstring("the ic of 'm2' is passed over"));
}

}  // namespace fetkit::test::decks
