#include <cmath>
#include <string>
#include <vector>

#include "spice/decks.hpp"
#include "support/files.hpp"

namespace fetkit::test::decks {

TEST_CASE("writing: ngspice measures the sample's delay") {
    const Netlist netlist = deck(
        ".param supply=2 res=agauss(1k,100,1) stop=10u\n.subckt rc in out\nr1 in out {res}\nc1 out 0 "
        "{gauss(1n,0.1,1)}\n"
        ".ic v(out)=0\n.ends\nv1 in 0 pulse(0 {supply} 1u 1p 1p 1 2)\nx1 in out rc\n.options reltol={1e-6}\n"
        ".tran 2n {stop}\n.measure tran Delay trig v(in) val='supply/2' rise=1 targ v(out) val={supply / 2} rise=1\n"
        ".meas tran scaled param='delay*supply'\n.meas tran top max par('v(out)/supply')\n"
        ".control\nshell echo never\n.endc");
    const std::string text = format_deck(netlist, std::vector<double>{2.0, -1.0});
    CHECK_THAT(text, !ContainsSubstring("control") && !ContainsSubstring("supply"));
    CHECK(netlist.directives.at(3).name == "delay");
    const Ngspice run(text);
    constexpr double time_constant = 1200.0 * 0.9e-9;
    CHECK_THAT(run.value("delay"), WithinRel(time_constant * std::log(2.0), 1e-4));
    CHECK_THAT(run.value("scaled"), WithinRel(2.0 * run.value("delay"), 1e-5));
    CHECK_THAT(run.value("top"), WithinRel(1.0 - std::exp(-9e-6 / time_constant), 1e-4));
    CHECK_THAT(format_deck(netlist, {}, {.directives = false}),
               !ContainsSubstring(".tran") && ContainsSubstring("reltol"));
}

TEST_CASE("writing: elements that are not solved here still run in ngspice") {
    check_same_in_ngspice(
        ".param k=3\n.model dio d is={k*1e-15}\n.model bip npn bf=80\n.func f(x) {k*x}\n.subckt s a g=2\nd1 a 0 dio "
        "area=g\n"
        "vs a m 0\nr1 m 0 r='1k*(1+abs(v(a,m))+v(m)**2)'\nf1 b 0 vs 2\nr2 b 0 100\nb1 c 0 v={f(v(b))-g}\nr3 c 0 1\n"
        "e1 e 0 vol='v(c) < 0 ? -v(c) : 0'\nr4 e 0 1\nq1 a a 0 bip\n.ends\ni1 0 a 1m\nx1 a s g=4",
        {"v(a)", "v(x1.b)", "v(x1.c)", "v(x1.e)"});
}

TEST_CASE("writing: a sample keeps the bin of its nominal size") {
    const std::string bias = "vd d 0 1\n";
    const Netlist netlist = deck(
        bias + ".model n.1 nmos level=54 lmin=1u lmax=2u wmin=1u wmax=2u\nm1 d d 0 0 n w=1u l={agauss(1u,0.1u,1)}");
    const Ngspice flat(format_deck(netlist, std::vector<double>{-1.0}, {.appendix = print_op({"i(vd)"})}));
    const Ngspice typed("*\n" + bias + ".model n nmos level=54\nm1 d d 0 0 n w=1u l=0.9u\n" + print_op({"i(vd)"}));
    CHECK_THAT(flat.value("i(vd)"), WithinRel(typed.value("i(vd)"), 1e-9));
}

TEST_CASE("writing: a written deck reads back to itself") {
    const Netlist netlist = read_deck(source_file("examples/decks/sram6t_write.cir"));
    const std::string written = format_deck(netlist, std::vector<double>(netlist.variables.size(), 1.5));
    const Netlist again = parse_deck(written);
    CHECK(warnings(again).empty());
    CHECK(again.nodes == netlist.nodes);
    CHECK(again.directives.size() == netlist.directives.size());
    REQUIRE(again.elements.size() == netlist.elements.size());
    for (std::size_t i = 0; i < netlist.elements.size(); ++i) {
        for (const NamedValue& original : netlist.elements[i].parameters) {
            CHECK(parameter(again.elements[i].parameters, original.name).nominal ==
                  sample(netlist, original.value, std::vector<double>(netlist.variables.size(), 1.5)));
        }
    }
}

TEST_CASE("writing: names stay text, and a sample without a value is refused") {
    const Netlist netlist = deck("r1 a 0 {sqrt(agauss(1,1,1))}");
    CHECK(format_deck(netlist, {}, {.title = "#echo\n.control"}).starts_with("* #echo\n* .control\n"));
    CHECK_THROWS_WITH(format_deck(deck("r1 `a` 0 1")), ContainsSubstring("cannot be written back"));
    CHECK_THROWS_WITH(format_deck(netlist, std::vector<double>{-2.0}), ContainsSubstring("not finite"));
    CHECK_THROWS_WITH(format_deck(netlist, std::vector<double>{1.0, 1.0}), ContainsSubstring("has 1 random variables"));
}

}  // namespace fetkit::test::decks
