#include <string>
#include <vector>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("subcircuits: scoping agrees with ngspice") {
    for (const char* const body : {
             ".param k=1\n.subckt in a\nv1 a 0 {k}\n.ends\n.subckt out a k=2\nx1 a in\n.ends\nx1 a out",
             ".param k=1\n.subckt in a j=1\nv1 a 0 {k}\n.ends\nx1 a in k=5",
             ".param p=1\n.subckt in a p=2 q=3\nv1 a 0 {q}\n.ends\nx1 a in q={p} p=5",
             ".param p=1\n.subckt in a p=2 q=3\nv1 a 0 {q}\n.ends\nx1 a in q={p}",
             ".param p=4\n.subckt in a p=1\nv1 a 0 {p}\n.ends\nx1 a in p={p+1}",
             ".param p=4\n.subckt in a p={p*2}\nv1 a 0 {p}\n.ends\nx1 a in",
             ".subckt in a p=1\n.param p=2\nv1 a 0 {p}\n.ends\nx1 a in",
             ".subckt in a\n.param w=1 r={0.14/w}\nv1 a 0 {r}\n.ends\nx1 a in w=7",
             ".param p=1\n.param q={p}\n.param p=2\nv1 a 0 {q}",
             ".param p=1 q={p}\n.subckt in a p=2\nv1 a 0 {q}\n.ends\nx1 a in",
             ".param k=1\n.func f(x) {x*k}\n.subckt in a k=2\nv1 a 0 {f(3)}\n.ends\nx1 a in",
             ".subckt in a\nv1 a 0 1\n.ends\n.subckt in a\nv1 a 0 2\n.ends\nx1 a in",
             ".subckt in a\nv1 a 0 1\n.ends\n.subckt out a\n.subckt in a\nv1 a 0 2\n.ends\nx1 a in\n.ends\nx1 a out",
             ".model rm r rsh=1\n.model rm r rsh=2\nr1 a 0 rm l=1u w=1u\ni1 0 a 1",
             ".global g\n.subckt in a\nv1 a g 1\n.ends\nx1 a in\nv3 g 0 7",
             ".subckt in a gnd\nv1 a gnd 1\n.ends\nx1 a b in\nv2 b 0 5",
             ".subckt in a s=0\n.if (s==1)\nv1 a 0 1\n.elseif (s)\nv1 a 0 2\n.else\n.endif\n.ends\nx1 a in s=2",
         }) {
        check_same_in_ngspice(body, {"v(a)"});
    }
    CHECK(nominal(".subckt s a params: p=1\nv1 a 0 {p}\n.ends s\nx1 a s params: p=3", "x1.v1") == 3.0);
}

TEST_CASE("subcircuits: m agrees with ngspice") {
    for (const std::string body : {
             ".subckt in a\nr1 a 0 12 m=2\n.ends\nx1 a in m=3",
             ".subckt in a m=1\nr1 a 0 12\n.ends\nx1 a in m=3",
             ".subckt in a\nr1 a 0 12\n.ends\n.subckt o a\nx1 a in m=2\n.ends\nx1 a o m=3",
             ".subckt in a m=1\nr1 a 0 {12/m}\n.ends\n.subckt o a\nx1 a in\n.ends\nx1 a o m=3",
             ".subckt in a\ni1 0 a 1\ng1 a 0 a 0 0.5\n.ends\nx1 a in m=3",
         }) {
        check_same_in_ngspice(body + "\ni1 0 a 1", {"v(a)"});
    }
}

TEST_CASE("elements: resistors and sources agree with ngspice") {
    for (const std::string body : {
             ".option scale=1u\n.model rm r rsh=10 narrow=0.1u short=0.2u tc1=0.01 tnom=20\nr1 a 0 rm l=10 w=1",
             ".model rm r rsh=10 dw=0.1u dlr=0.2u tc1r=0.01 tc2r=1e-4\nr1 a 0 rm l=10u dtemp=10",
             ".model rm r r=10 tc1=0.01 tnom=17\nr1 a 0 rm scale=2",
             ".model rm r rsh=10 tc1=0.01 tnom=17\nr1 a 0 5 rm l=1u w=1u tc1=0.02",
             ".temp 85\n.option tnom=25\nr1 a 0 2 tc1=0.01 tc2=0.001",
             "r1 a 0 2 tc1=0.01 temp=100",
             "r1 a 0 0",
             "v1 a 0 sin(1 2 1k 0 0 30)",
             "v1 a 0 pwl(1n 2 2n 3)",
             "v1 a 0 pulse(4 2 1n)",
             "v1 a 0 dc 5 ac 1 90 pulse(1 2 1n)",
             "v1 b 0 2\ne1 a c b 0 3\nl1 c 0 1n",
         }) {
        check_same_in_ngspice(body + "\ni1 0 a 1", {"v(a)"});
    }
    CHECK_THAT(nominal(".temp 37\nr1 a 0 2 tc=0.01,0.001", "r1"), WithinRel(2.4, 1e-12));
}

TEST_CASE("subcircuits: instances know their nodes and elements") {
    const std::string body =
        ".model n nmos\n.subckt fet d g s b w=1u\nr1 d mid 10\nm1 mid g s b n w=w l=1u m=2\n.ends\n"
        ".subckt pair in\nxa in in 0 0 fet\nxb in in 0 0 w=3u m=4 fet\n.ends\nv1 top 0 1\nx1 top pair";
    const Netlist netlist = deck(body);
    const detail::SubcircuitInstance* const found = detail::find_instance(netlist, "X1.XB");
    REQUIRE(found != nullptr);
    const detail::SubcircuitInstance& instance = *found;
    CHECK(instance.nodes == std::vector<std::size_t>{1, 1, 0, 0});
    CHECK(instance.first_element == 3);
    CHECK(instance.end_element == 5);
    const Element& transistor = element(netlist, "m.x1.xb.m1");
    CHECK(netlist.nodes[transistor.nodes[0]] == "x1.xb.mid");
    CHECK(transistor.multiplier == 8.0);
    CHECK(parameter(transistor.parameters, "w").nominal == 3e-6);
    CHECK(netlist.cards.size() == 1);

    const Netlist detached = deck(body, {.detach = "X1.xb"});
    CHECK(detached.nodes[element(detached, "x1.xb.m1").nodes[3]] == "x1.xb.b");
    CHECK(element(detached, "x1.xa.m1").nodes[3] == 0);
}

TEST_CASE("subcircuits: only the branch that is taken defines anything") {
    const std::string body =
        ".param s=1\n.subckt in a\n.if (s)\n.param p=1\n.else\n.param p=2\n.endif\nv1 a 0 {p}\n.ends\n"
        "x1 a in\nx2 b in p=5";
    CHECK(nominal(body, "x1.v1") == 1.0);
    CHECK(nominal(body, "x2.v1") == 5.0);
    CHECK(nominal(body, "x1.v1", {.set = {{"s", 0.0}}}) == 2.0);
    CHECK_THROWS_WITH(deck(".param s=1\n.if (s)\n.param s=0\n.endif"),
                      ContainsSubstring("redefined after a condition"));
    CHECK_THROWS_WITH(deck(".if (agauss(0,1,1) > 0)\n.endif"), ContainsSubstring("is random"));
}

TEST_CASE("subcircuits: a parameter that changes nothing gets a warning") {
    const std::string wrapper = ".subckt s a w=1 m=1 sa=0\nr1 a 0 {w}\n.ends\n";
    CHECK(warnings(deck(wrapper + "x1 a s w=2 m=1 sa=0")).empty());
    CHECK_THAT(warnings(deck(wrapper + "x1 a s m=4")), ContainsSubstring("m = 4 of 'x1' is dropped"));
    CHECK_THAT(warnings(deck(wrapper + ".subckt o a\nx1 a s\n.ends\nx2 a o m=3")),
               ContainsSubstring("m = 3 of 'x2.x1'"));
    CHECK_THAT(warnings(deck(wrapper + "x1 a s ww=4")),
               ContainsSubstring("no such parameter") && ContainsSubstring("are: w,"));
    CHECK_THAT(warnings(deck(wrapper + ".param sa=3\nx1 a s w={sa+1}")), ContainsSubstring("own default"));
    CHECK_THAT(warnings(deck(wrapper + wrapper + "x1 a s")), ContainsSubstring("the first definition, at deck:2"));
}

TEST_CASE("subcircuits: faults name the device and the instance") {
    const std::string library = ".model nch nmos\n.subckt lib__nfet d g w=1\nr1 d g {1/w}\n.ends\n";
    CHECK_THROWS_WITH(deck(library + "x1 a b nfet"), ContainsSubstring("subcircuits: lib__nfet"));
    CHECK_THROWS_WITH(deck(library + "m1 a b 0 0 nhc"),
                      ContainsSubstring("no model 'nhc'") && ContainsSubstring("models: nch"));
    CHECK_THROWS_WITH(deck(library + "m1 a b 0 0 lib__nfet"), ContainsSubstring("start the instance's name with X"));
    CHECK_THROWS_WITH(deck(library + "x1 a b 0 0 nch"), ContainsSubstring("it is a model"));
    CHECK_THROWS_WITH(deck(library + "x1 a lib__nfet"), ContainsSubstring("in order: d g"));
    CHECK_THROWS_WITH(deck(library + "x1 a b lib__nfet w=0"), ContainsSubstring("in instance 'x1' at deck:6"));
    CHECK_THROWS_WITH(deck(library + "x1 a b lib__nfet m=0"), ContainsSubstring("must be positive"));
}

TEST_CASE("elements: unsupported ones are recorded, and refused only on demand") {
    const Netlist netlist = deck(
        ".subckt unused a\nq1 a a a nowhere {\n.ends\n.model junk d is={missing}\n.param never={1/missing}\n"
        "d1 a 0 junk\nb1 a 0 v=v(b)*2\nr1 a b {1+v(a,b)}\ne1 a 0 vol='v(b)'\nr2 a b {5+0*v(a)}\nc1 a 0 c='1p*v(a)'");
    for (const char* const name : {"d1", "b1", "r1", "e1"}) {
        CHECK_THROWS_WITH(detail::require_supported(netlist, element(netlist, name)),
                          ContainsSubstring('\'' + std::string(name) + "' is not supported"));
    }
    CHECK(element(netlist, "r2").value == Value{5.0});
    CHECK(element(netlist, "c1").kind == ElementKind::capacitor);
    CHECK_THROWS_WITH(format_deck(netlist), ContainsSubstring("'d1' cannot be written back"));
}

TEST_CASE("settings: they replace parameters of the deck and of instances") {
    const std::string body =
        ".param supply=1 half={supply/2} spare=3\n.model n nmos\n.subckt s a l=1\nm1 a a 0 0 n w=2 l={l}\n.ends\n"
        "v1 a 0 {half}\nx1 a s l=5";
    CHECK(nominal(body, "v1", {.set = {{"Supply", 3.0}}}) == 1.5);
    const Netlist netlist = deck(body, {.set = {{"x1.l", 7.0}, {"x1.m1.w", 9.0}}});
    CHECK(parameter(element(netlist, "x1.m1").parameters, "l").nominal == 7.0);
    CHECK(parameter(element(netlist, "x1.m1").parameters, "w").nominal == 9.0);
    CHECK_THROWS_WITH(deck(body, {.set = {{"suply", 1.0}}}), ContainsSubstring("are: supply"));
    CHECK_THROWS_WITH(deck(body, {.set = {{"x1.w", 1.0}}}), ContainsSubstring("no such parameter"));
    CHECK_THROWS_WITH(deck(body, {.set = {{"x2.l", 1.0}}}), ContainsSubstring("cannot set 'x2.l'"));
    CHECK_THAT(warnings(deck(body, {.set = {{"spare", 1.0}}})), ContainsSubstring("changes nothing"));
}

}  // namespace fetkit::test::decks
