#include <string>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("syntax: a deck as people type it equals the clean one") {
    const std::string clean =
        "* amplifier\n.param supply=1.8 load=2e6\n.model n nmos level=54 vth0=0.4\nvdd vdd 0 {supply}\n"
        "vin in 0 1.6 ac 1\ni1 vdd out 2e-5\nr1 out 0 {load}\nc1 out 0 1e-11\nm1 out in 0 0 n w=2e-6 l=1.5e-7 "
        "off\n.end\n";
    const std::string typed =
        "\xEF\xBB\xBF"
        "amplifier\r\n\t.PARAM\r\n+ Supply = 1.8V ; the rail\r\n* between continuations\r\n\r\n+\r\n"
        "+ load='2Meg' $ ohms\r\n.Model N NMOS (LEVEL = 54.0, vth0=1 vth0={\"0.2\"} * 2)\r\nVDD VDD gnd DC supply\r\n"
        "Vin IN GND dc 1.6 AC 1 // it's biased\r\nI1\tvdd\tout\tDC=20uA\r\nR1 out 0 \\\\\r\n r = load\r\n"
        ".control\r\nshell echo never\r\nif 1\r\nend\r\n.endc\r\nC1 out 0 10pF\r\nM1 (out in 0 0) N W=2\xB5m L = "
        "0.15um off";
    const Netlist netlist = parse_deck(typed);
    CHECK(format_deck(netlist) == format_deck(parse_deck(clean)));
    CHECK(warnings(netlist).empty());
    CHECK(netlist.nodes == std::vector<std::string>{"0", "vdd", "in", "out"});
    CHECK(parameter(element(netlist, "M1").parameters, "w").nominal == 2e-6);
}

TEST_CASE("syntax: a card's closing bracket may stand alone") {
    CHECK(card_of(deck(".model n nmos (\n+ level=54\n)\nm1 d g s b n"), 0).parameters.size() == 1);
}

TEST_CASE("syntax: values of .param in every form") {
    const std::string body =
        ".param a=1 b = {a+1} c='b * 2' d={\"c+1\"} e = max (d, 0) f={a+b} + c*2 g = a == 1 ? 7 : 8\n"
        ".func twice(x) {2*x}\n.func sum(x, y) = 'x+y'\n.param half(x)={x/2}\n"
        "v1 a 0 {f}\nv2 b 0 {sum(twice(e), half(g))}\n";
    CHECK(nominal(body, "v1") == 11.0);
    CHECK(nominal(body, "v2") == 13.5);
}

TEST_CASE("syntax: what could be misread is an error at its place") {
    CHECK_THROWS_WITH(deck("v1 a 0 1,8"), ContainsSubstring("deck:2:10: 'v1' has no use for '8'"));
    CHECK_THROWS_WITH(deck("r1 a 0 1 k"), ContainsSubstring("has no use for 'k'"));
    CHECK_THROWS_WITH(deck(".param a=1\n+ b=1,5"), ContainsSubstring("deck:3:7: '5' is not part of an assignment"));
    CHECK_THROWS_WITH(deck(".param a={1 b=2"), ContainsSubstring("never closed"));
    CHECK_THROWS_WITH(deck(".param l=1\n.model n nmos\nm1 d g s b n w= l=1"),
                      ContainsSubstring("expected an operator"));
    CHECK_THROWS_WITH(deck(".model n nmos\nm1 d g s n w=1u l=1u"), ContainsSubstring("lacks a node"));
    CHECK_THROWS_WITH(deck("r1 a 0"), ContainsSubstring("lacks a node or its value"));
    CHECK_THROWS_WITH(deck("r1 a 0 1\nR1 b 0 1"), ContainsSubstring("already the name of the element at deck:2"));
    CHECK_THROWS_WITH(deck(".tmep 85"), ContainsSubstring("'.tmep' is not a supported directive"));
    CHECK_THROWS_WITH(deck(".temp 77K"), ContainsSubstring("Celsius"));
    CHECK_THROWS_WITH(deck(".temp -300"), ContainsSubstring("absolute zero"));
    CHECK_THROWS_WITH(deck(".option defl=1u"), ContainsSubstring("'defl' is not supported"));
    CHECK_THROWS_WITH(deck(".control\nop\nr1 a 0 1"), ContainsSubstring("no .endc"));
    CHECK_THROWS_WITH(deck(".subckt s a\nr1 a 0 1"), ContainsSubstring("no .ends"));
    CHECK_THROWS_WITH(deck(".if (1)\nr1 a 0 1"), ContainsSubstring("no .endif"));
    CHECK_THROWS_WITH(deck(".if (0)\n.else if (0)\n.endif"), ContainsSubstring(".elseif"));
    CHECK_THROWS_WITH(parse_deck(" \n"), ContainsSubstring("is empty"));
    CHECK_THROWS_WITH(deck(".ends"), ContainsSubstring("no .subckt is open"));
    CHECK_THAT(warnings(deck("r1 a 0 1\n.end\nr2 a 0 1")), ContainsSubstring("deck:4:1: this line and all after it"));
}

TEST_CASE("syntax: lines are counted right in a long file") {
    for (const std::size_t comments : {0U, 2042U, 2043U, 2044U, 2045U, 100'000U}) {
        std::string body;
        for (std::size_t i = 0; i < comments; ++i) body += "*\n";
        const Netlist netlist = deck(body + "r1 a 0 1\nr2 a 0 1");
        CHECK(netlist.locate(netlist.elements[0].place).line == comments + 2);
        CHECK(netlist.locate(netlist.elements[1].place).line == comments + 3);
    }
}

TEST_CASE("syntax: a first line that is no title is not lost") {
    for (const char* const text : {"v1 a 0 1.8\nr1 a 0 1k\n", ".param x=1.8\nv1 a 0 {x}\nr1 a 0 1k\n",
                                   "m1 d g s b n w=1u l=1u\n.model n nmos\nr1 a 0 1\n",
                                   "x1 a s\n.subckt s p\nr1 p 0 1\n.ends\nr1 b 0 1\n", "v1 a 0\n+ 1.8\nr1 b 0 1\n"}) {
        CAPTURE(text);
        const Netlist netlist = parse_deck(text);
        CHECK(netlist.elements.size() == 2);
        CHECK_THAT(warnings(netlist), ContainsSubstring("first line is read as a statement"));
    }
    CHECK_THAT(warnings(parse_deck("r1 a b 1k\nv1 a 0 1\n")), ContainsSubstring("is taken as the title"));
    for (const std::string title : {"Current mirror test 2", "Bob's inverter", "RC filter", "Inverter with vdd=1.8"}) {
        const Netlist netlist = parse_deck(title + "\nv1 a 0 1\n");
        CHECK(netlist.title == title);
        CHECK(warnings(netlist).empty());
    }
}

TEST_CASE("syntax: settings hold wherever they stand") {
    const Netlist netlist = deck(
        "v1 a 0 {temper}\n.if (temper > 80)\nr1 a 0 1\n.endif\n.param t=85\n.temp {t}\n"
        ".options parser scale=1.0u tnom=25 gmin=1e-15\n.nodeset v(a)={t/100} v(nowhere)=1");
    CHECK(netlist.temperature == 85 + 273.15);
    CHECK(netlist.nominal_temperature == 25 + 273.15);
    CHECK(netlist.scale == 1e-6);
    CHECK(netlist.gmin == 1e-15);
    CHECK(netlist.depends_on_temperature);
    REQUIRE(netlist.elements.size() == 2);
    CHECK(netlist.elements[0].value.nominal == 85.0);
    REQUIRE(netlist.nodesets.size() == 1);
    CHECK(netlist.nodesets[0].value.nominal == 0.85);
    CHECK_THAT(warnings(netlist), ContainsSubstring("there is no node 'nowhere'"));
    CHECK(nominal("v1 a 0 {temper}\n.temp 85", "v1", {.temperature = 4.15}) == -269.0);
}

}  // namespace fetkit::test::decks
