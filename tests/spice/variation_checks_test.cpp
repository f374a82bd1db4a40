// Variation that a deck's author may miss: shared draws, switches that are off, and copies in parallel.

#include <cstddef>
#include <string>
#include <vector>

#include <fetkit/io/scratch_folder.hpp>

#include "spice/decks.hpp"
#include "support/files.hpp"

namespace fetkit::test::decks {
namespace {

const char* const two_lines = ".param a=agauss(0,1,1)\nv1 n1 0 {a}\nv2 n2 0 {a}\n";

/// A wrapper whose mismatch has a switch and a count of copies, as IHP's and gf180mcu's have.
const char* const wrapper =
    ".model n nmos level=54\n.subckt fet d w=1u m=1 par=1 mm_ok=1\n.param spread={1n/sqrt(w*par)}\n"
    "m0 d d 0 0 n w=w l=1u m=m delvto={agauss(0, spread, mm_ok != 1 ? 0 : 1)}\n.ends\n";

std::string count_line(const Netlist& netlist) { return to_string(count_variables(netlist)); }

}  // namespace

TEST_CASE("draws: lines that share a random .param get a warning, unless the deck or the options say so") {
    CHECK_THAT(warnings(deck(two_lines)), ContainsSubstring("'v1' and 'v2' share one draw of 'a'"));
    CHECK(deck(two_lines).variables.size() == 1);
    CHECK(warnings(deck(two_lines, {.draws = DrawRule::once})).empty());
    CHECK(warnings(deck(two_lines, {.draws = DrawRule::each_use})).empty());
    const std::string random = ".param a=agauss(0,1,1)\n";
    for (const char* const shared :
         {".subckt s p=0\nv1 n 0 {p}\n.ends\nx1 s p={a}\nx2 s p={a}", ".subckt s\nv1 n 0 {a}\n.ends\nx1 s\nx2 s",
          ".subckt s\n.param own=limit(0,1)\nv1 n 0 {own}\nv2 p 0 {own}\n.ends\nx1 s",
          ".subckt s\n.model n nmos vth0={a}\nm1 d d 0 0 n w=1u l=1u\n.ends\nx1 s\nx2 s",
          ".param b={a} c={a}\nv1 n 0 {b}\nv2 p 0 {c}"}) {
        CAPTURE(shared);
        CHECK_THAT(warnings(deck(random + shared)), ContainsSubstring("share one draw"));
    }
    for (const char* const sound :
         {".param die={a}\nv1 n 0 {die}\nv2 p 0 {die}", "v1 n 0 {a}\n.nodeset v(n)={a}", "v1 n 0 {0*a}\nv2 p 0 {0*a}",
          ".subckt s\n.param p=agauss(0,1,1) q={2*p}\nv1 n 0 {p+q}\n.ends\nx1 s",
          ".param b=limit(a,0,1)\nv1 n 0 {b}\nv2 p 0 {b}",
          ".model n nmos vth0={a}\n.model p pmos vth0={-a}\nm1 d d 0 0 n w=1u l=1u\nm2 d d 0 0 p w=1u l=1u"}) {
        CAPTURE(sound);
        CHECK(warnings(deck(random + sound)).empty());
    }
}

TEST_CASE("draws: at each use, the same nodes share a draw as in ngspice") {
    const std::string body =
        ".param a=agauss(0,1,1)\n.param b={a+10}\n.func f(x) {x+a}\n"
        ".subckt s p=0\n.param q={a}\n.param own=agauss(0,1,1)\nv1 n1 0 {p}\nv2 n2 0 {p}\nv3 n3 0 {a}\nv4 n4 0 {q}\n"
        "v5 n5 0 {q}\nv6 n6 0 {own}\nv7 n7 0 {own}\n.ends\n"
        "v1 n1 0 {a}\nv2 n2 0 {a}\nv3 n3 0 {a-a}\nv4 n4 0 {b}\nv5 n5 0 {b}\nv6 n6 0 {f(0)}\nv7 n7 0 {f(0)}\n"
        "v8 n8 0 0\nx1 s p={a}\nx2 s p={a}\nx3 s p={agauss(0,1,1)}\n";
    const Netlist netlist = deck(body, {.draws = DrawRule::each_use});
    CHECK(netlist.variables[0].name == "v1.dc");
    CHECK(netlist.variables[0].kind == VariableKind::local);
    std::vector<double> point;
    for (std::size_t i = 0; i < netlist.variables.size(); ++i) point.push_back(0.01 * static_cast<double>(i * i + 7));
    std::vector<std::string> voltages;
    for (const Element& source : netlist.elements) voltages.push_back("v(" + netlist.nodes[source.nodes[0]] + ')');
    const Ngspice run("* draws\n" + body + print_op(voltages) + ".end\n");
    for (std::size_t i = 0; i < voltages.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            CAPTURE(voltages[i], voltages[j]);
            const bool same =
                sample(netlist, netlist.elements[i].value, point) == sample(netlist, netlist.elements[j].value, point);
            CHECK(same == (run.value(voltages[i]) == run.value(voltages[j])));
        }
    }
}

TEST_CASE("settings: a pattern sets each instance that has the parameter, and a full name wins") {
    const std::string body = std::string(wrapper) +
                             ".param sw_a=0 sw_b=0\n.subckt pair d\nxa d fet mm_ok=0\nxb d fet mm_ok=0\n.ends\n"
                             "x1 d pair\nx2 d fet mm_ok=0\nv1 d 0 {sw_a+sw_b}\n";
    const auto variables = [&](const DeckOptions& options) { return names(deck(body, options).variables); };
    CHECK(variables({.set = {{"*.MM_OK", 1.0}}}).size() == 3);
    CHECK(variables({.set = {{"x?.mm_ok", 1.0}}}) == std::vector<std::string>{"x2.delvto"});
    CHECK(variables({.set = {{"*.mm_ok", 1.0}, {"x1.*.mm_ok", 0.0}, {"x1.xb.mm_ok", 1.0}}}) ==
          std::vector<std::string>{"x1.xb.delvto", "x2.delvto"});
    CHECK(nominal(body, "v1", {.set = {{"sw_*", 2.0}}}) == 4.0);
    CHECK(parameter(element(deck(body, {.set = {{"*.l", 2e-6}}}), "x2.m0").parameters, "l") == Value{2e-6});
    CHECK_THROWS_WITH(deck(body, {.set = {{"*.mmok", 1.0}}}), ContainsSubstring("no parameter of the deck matches"));
    CHECK_THROWS_WITH(deck(body, {.set = {{"mm_*", 1.0}}}), ContainsSubstring("no parameter of the deck matches"));
}

TEST_CASE("switches: variables are counted by what keeps them out") {
    const std::string body =
        std::string(wrapper) +
        ".param process=0 factor={2*process} mean=0 g={mean+factor*agauss(mean,1,1)}\n"
        ".param h=agauss(0,1,1)\nv1 d 0 {g+h}\nx1 d fet mm_ok=0\nx2 d fet\nv2 e 0 {agauss(1,0,1)}\n";
    CHECK(count_line(deck(body)) ==
          "1 global and 1 local variables act; 1 local is switched off by mm_ok=0 (deck:10); 1 global is switched off "
          "by process=0 (deck:7); 1 local has no effect");
    CHECK(warnings(deck(body)).empty());
    const VariableCount count =
        count_variables(deck(body, {.set = {{"process", 1.0}, {"*.mm_ok", 0.0}}, .vary = Vary::local}));
    CHECK(to_string(count) ==
          "0 global and 0 local variables act; 2 local are switched off by mm_ok=0 (--set); 2 global are held at "
          "nominal by --vary; 1 local has no effect");
}

TEST_CASE("switches: one that a later file resets gets a warning") {
    const detail::ScratchFolder folder;
    const std::string file = folder.write("models.inc", ".param on=0\nv1 a 0 {on*agauss(0,1,1)}\n").string();
    const std::string include = ".include \"" + file + "\"\n";
    CHECK_THAT(warnings(deck(".param on=1\n" + include)), ContainsSubstring("on = 1 has no effect"));
    CHECK(warnings(deck(".param on=0.0\n" + include)).empty());
    CHECK(warnings(deck(include + ".param on=1\n")).empty());
    CHECK(warnings(deck(".param on=1\n" + include, {.set = {{"on", 1.0}}})).empty());
}

TEST_CASE("copies: mismatch that does not shrink with m gets a warning") {
    const auto of = [](const std::string& lines) { return warnings(deck(wrapper + lines)); };
    CHECK_THAT(of("x1 d fet m=4"), ContainsSubstring("'x1' has m = 4") && ContainsSubstring("give par=4"));
    CHECK_THAT(of(".subckt s d\nx1 d fet m=2 par=2\n.ends\nx1 d s m=2"), ContainsSubstring("m = 4"));
    CHECK_THAT(of("m1 d d 0 0 n w=4 l=1u m=4 delvto={agauss(0,1m,1)}"), ContainsSubstring("sqrt(4)"));
    CHECK_THAT(of("r1 d 0 {agauss(1k,1,1)} m=4"), ContainsSubstring("sqrt(4)"));
    CHECK(of("x1 d fet m=4 par=4").empty());
    CHECK(of("x1 d fet m=4 mm_ok=0\nx2 d fet").empty());
    CHECK(of("m1 d d 0 0 n w=1u l=1u m=4 delvto={agauss(0,1m/sqrt(4),1)}").empty());
    CHECK(of(".param k=4\nm1 d d 0 0 n w=1u l=1u m=k delvto={agauss(0,1m,1)/k**0.5}").empty());
    CHECK(of(".param g=agauss(0,1m,1)\nm1 d d 0 0 n w=1u l=1u m=4 delvto=g").empty());
}

TEST_CASE("libraries: variation that is absent or wrong gets its warning, and sound decks get none", "[conformance]") {
    const auto trust = [](const std::string& name, const DeckOptions& options = {}) {
        return read_deck(data_file("cases/trust/" + name + ".cir"), options);
    };
    CHECK(trust("shared_draw_cell").warnings.size() == 3);
    CHECK(trust("shared_draw_cell", {.draws = DrawRule::each_use}).variables.size() == 6);
    CHECK_THAT(warnings(trust("switch_before_lib")), ContainsSubstring("mc_mm_switch = 1 has no effect"));
    CHECK_THAT(count_line(trust("switch_before_lib")), ContainsSubstring("switched off by mc_mm_switch=0"));
    CHECK_THAT(warnings(trust("ihp_mm_ok_0")), ContainsSubstring("--set '*.mm_ok=1'"));
    CHECK_THAT(count_line(trust("ihp_mm_ok_0")), ContainsSubstring("8 local are switched off by mm_ok=0"));
    CHECK(count_variables(trust("ihp_mm_ok_0", {.set = {{"*.mm_ok", 1.0}}})).local == 8);
    CHECK_THAT(warnings(trust("gf180_m4")), ContainsSubstring("give par=4"));
    CHECK(warnings(trust("gf180_m4", {.set = {{"x1.par", 4.0}}})).empty());
    for (const char* const name : {"freepdk45_sram", "gf180_ring", "sky130_sram"}) {
        CHECK(warnings(read_deck(data_file("decks/" + std::string(name) + ".cir"))).empty());
    }
}

}  // namespace fetkit::test::decks
