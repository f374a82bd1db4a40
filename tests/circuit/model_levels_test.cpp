// Which model a card's level picks, and the cards of courses and textbooks in whole circuits.

#include <fetkit/circuit.hpp>
#include <fetkit/spice.hpp>

#include <string>
#include <string_view>

#include "support/catch.hpp"
#include "support/ngspice.hpp"

namespace model_levels_test {
using namespace fetkit;

Netlist one_transistor(const std::string& card, const std::string& size = "w=3u l=0.18u") {
    return parse_deck("* one\n.model n nmos " + card + "\nm1 d g 0 0 n " + size + "\nvg g 0 1.8\nvd d 0 1.8\n");
}

std::string_view model_of(const std::string& card) {
    const Netlist netlist = one_transistor(card);
    return builtin_transistor(netlist, netlist.elements[0]).model;
}

TEST_CASE("levels 7 and 9 are BSIM3 only on a card with its parameters") {
    for (const std::string level : {"7", "8", "9", "49", "53"}) CHECK(model_of("vth0=0.4 level=" + level) == "BSIM3");
    CHECK(model_of("level=53") == "BSIM3");
    CHECK(model_of("vto=0.7") == "SPICE level 1");
    CHECK_THROWS_WITH(model_of("level=9 vto=0.7 theta=0.1 tox=20n"), ContainsSubstring("level 9"));
    CHECK_THROWS_WITH(model_of("level=9 tox=20n u0=500"), ContainsSubstring("level 9"));
    CHECK_THROWS_WITH(model_of("level=7 vto=0.7 vsat=1e5"), ContainsSubstring("level 7"));
    CHECK_THROWS_WITH(model_of("vth0=0.4 tox=4n"), ContainsSubstring("has BSIM's parameters"));
}

TEST_CASE("ngspice runs a written card of level 7, 9 or 53 as BSIM3") {
    for (const std::string level : {"7", "9", "53"}) {
        const Netlist netlist = one_transistor("version=3.1 tox=4.1n vth0=0.37 u0=270 xl=-20n level=" + level);
        const test::Ngspice run(format_deck(netlist, {}, {.appendix = ".control\nop\nprint i(vd)\n.endc\n"}));
        CHECK_THAT(run.value("i(vd)"), WithinRel(-1.01373e-3, 1e-5));
    }
    CHECK_THAT(format_deck(one_transistor("level=9 vto=0.7")), ContainsSubstring("level=9"));
}

TEST_CASE("a level 1 amplifier finds ngspice's operating point from channels that start off") {
    const std::string deck =
        "* two-stage amplifier as a follower\n"
        ".model n nmos vto=0.7 kp=110u gamma=0.4 lambda=0.04 phi=0.7\n"
        ".model p pmos vto=-0.7 kp=50u gamma=0.57 lambda=0.05 phi=0.8\n"
        "vdd vdd 0 5\nvin in 0 2.2\nibias vdd bias 30u\nm8 bias bias 0 0 n w=4.5u l=1u\n"
        "m5 tail bias 0 0 n w=4.5u l=1u\nm1 a out tail 0 n w=3u l=1u\nm2 b in tail 0 n w=3u l=1u\n"
        "m3 a a vdd vdd p w=15u l=1u\nm4 b a vdd vdd p w=15u l=1u\n"
        "m6 out b vdd vdd p w=94u l=1u\nm7 out bias 0 0 n w=14u l=1u\n";
    const test::Ngspice run(deck +
                            ".options reltol=1e-8\n.control\nset numdgt=12\nop\nprint out tail b\n.endc\n.end\n");
    const DcSolution dc = solve_dc(Circuit(parse_deck(deck)));
    REQUIRE(dc.converged);
    for (const std::string node : {"out", "tail", "b"})
        CHECK_THAT(dc.voltages.at(node), WithinAbs(run.value(node), 1e-6));
}

}  // namespace model_levels_test
