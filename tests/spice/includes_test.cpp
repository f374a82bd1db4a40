#include <string>

#include <fetkit/io/scratch_folder.hpp>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("includes: paths are relative to their file, and only the chosen section is read") {
    const detail::ScratchFolder folder;
    const auto read = [&](const std::string& line) {
        return read_deck(folder.write("top/deck.cir", "* title\n" + line + "\nv1 a 0 {corner+common}\n"));
    };
    (void)folder.write("my pdk/a+b/common.inc", ".param common=10\n.end\n");
    (void)folder.write("my pdk/all.lib",
                       ".LIB TT\n.param corner=1\n.lib 'all.lib' shared\n.ENDL tt\n"
                       ".lib ss\n.include missing.inc\n.param {\n.endl\n"
                       ".lib shared\n.inc a+b/common.inc $ shared by all\n.endl\n");
    for (const char* const line : {".lib \"../my pdk/all.lib\" tt", ".lib ../my pdk/all.lib TT ; typical",
                                   ".lib '..\\my pdk\\all.lib'\n+ tt", ".LIB ../MY PDK/ALL.LIB TT"}) {
        CAPTURE(line);
        const Netlist netlist = read(line);
        CHECK(netlist.elements.at(0).value.nominal == 11.0);
        CHECK(netlist.files().size() == 3);
    }
    CHECK_THROWS_WITH(read(".lib '../my pdk/all.lib' t"),
                      ContainsSubstring("no section 't'") && ContainsSubstring("tt, ss, shared"));
    CHECK_THROWS_WITH(read(".include '../my pdk/all.lib'"),
                      ContainsSubstring("chooses none") && ContainsSubstring("shared, ss, tt"));
    CHECK_THROWS_WITH(read(".lib '../my pdk/all.lib' ss"),
                      ContainsSubstring("all.lib:6:1: cannot find the file 'missing.inc'") &&
                          ContainsSubstring("in library section 'ss'") && ContainsSubstring("deck.cir:2"));
    CHECK_THROWS_WITH(read(".include .."), ContainsSubstring("cannot find the file"));
}

TEST_CASE("limits: cycles are named") {
    const detail::ScratchFolder folder;
    (void)folder.write("b.inc", ".include ./a.cir\n");
    (void)folder.write("c.lib", ".lib one\n.lib c.lib two\n.endl\n.lib two\n.lib c.lib one\n.endl\n");
    CHECK_THROWS_WITH(read_deck(folder.write("a.cir", "*\n.include b.inc\n")),
                      ContainsSubstring("a.cir' includes itself"));
    CHECK_THROWS_WITH(read_deck(folder.write("d.cir", "*\n.lib c.lib one\n")), ContainsSubstring("section 'one' of"));
    CHECK_THROWS_WITH(deck(".param a={b} b={a}\nv1 n 0 {a}"),
                      ContainsSubstring("deck:2:17: the parameter 'a' depends on itself"));
    CHECK_THROWS_WITH(deck(".param a=1\n.param a={a+1}\nv1 n 0 {a}"), ContainsSubstring("'a' depends on itself"));
    CHECK_THROWS_WITH(deck(".func f(x) {f(x)}\nv1 n 0 {f(1)}"), ContainsSubstring("function that calls itself"));
    CHECK_THROWS_WITH(deck(".subckt a n\nx1 n b\n.ends\n.subckt b n\nx2 n a\n.ends\nx0 n a"),
                      ContainsSubstring("subcircuit 'a' contains itself, as 'x0.x1.x2'"));
}

TEST_CASE("limits: the size is judged before flattening, and only by what is sure to be there") {
    const std::string pair = ".subckt pair n\nr1 n 0 1\nr2 n 0 1\n.ends\n";
    const std::string six = pair + "x1 a pair\nx2 a pair\n";
    CHECK(deck(six, {.limits = {.elements = 6}}).elements.size() == 4);
    CHECK_THROWS_WITH(deck(six, {.limits = {.elements = 5}}), ContainsSubstring("with 'x2' the"));
    // A branch may replace the subcircuit by a smaller one, or leave lines out; or else add to them.
    const std::string shadowed =
        pair + ".subckt outer n\n.if (1)\n.subckt pair n\nr1 n 0 1\n.ends\n.endif\nx1 n pair\n.ends\nx1 a outer\n";
    CHECK(deck(shadowed, {.limits = {.elements = 3}}).elements.size() == 1);
    const std::string chosen = pair + ".subckt outer n many=0\n.if (many)\nx1 n pair\n.endif\n.ends\nx1 a outer many=";
    CHECK(deck(chosen + "0", {.limits = {.elements = 1}}).elements.empty());
    CHECK_THROWS_WITH(deck(chosen + "1", {.limits = {.elements = 3}}), ContainsSubstring("with 'x1.x1.r2' the"));
}

TEST_CASE("limits: decks that grow without bound stop at a stated limit") {
    std::string instances = ".subckt s0 n\nr1 n 0 1\n.ends\n";
    std::string calls = ".func f0(x) {x}\n";
    std::string chain = instances;
    const detail::ScratchFolder folder;
    (void)folder.write("0.inc", ".param a=1\n");
    for (int level = 1; level <= 120; ++level) {
        const std::string n = std::to_string(level);
        const std::string below = std::to_string(level - 1);
        instances += ".subckt s" + n + " n\nx1 n s" + below + "\nx2 n s" + below + "\n.ends\n";
        chain += ".subckt s" + n + " n\nx1 n s" + below + "\n.ends\n";
        calls += ".func f" + n + "(x) {f" + below + "(x)+f" + below + "(x)}\n";
        (void)folder.write(n + ".inc", ".include " + below + ".inc\n.include " + below + ".inc\n");
    }
    const DeckOptions small{.limits = {.text_bytes = 100'000, .includes = 500, .function_calls = 500, .elements = 500}};
    CHECK(deck(instances + "x1 n s7", small).elements.size() == 128);
    CHECK_THROWS_WITH(deck(instances + "x1 n s40", small), ContainsSubstring("limit of 500 elements"));
    CHECK_THROWS_WITH(deck(instances + "x1 n s12", {.limits = {.values = 500}}),
                      ContainsSubstring("limit of 500 values"));
    CHECK_THROWS_WITH(deck(calls + "v1 n 0 {f40(1)}", small), ContainsSubstring("limit of 500 function calls"));
    CHECK_THROWS_WITH(read_deck(folder.path() / "40.inc", small), ContainsSubstring("limit of 500 includes"));
    CHECK_THROWS_WITH(read_deck(folder.path() / "70.inc"), ContainsSubstring("limit of 64 nested includes"));
    CHECK_THROWS_WITH(deck(std::string(200'000, '*'), small), ContainsSubstring("limit of 100000 bytes"));
    CHECK(deck(chain + "x1 n s99").elements.size() == 1);
    CHECK_THROWS_WITH(deck(chain + "x1 n s100"), ContainsSubstring("deeper than the limit of 100"));
    CHECK_THROWS_WITH(deck("r1 " + std::string(1001, 'a') + " 0 1"), ContainsSubstring("limit of 1000 bytes"));
    for (const char nesting : {'(', '-', '!'}) {
        CHECK_THROWS_WITH(deck("v1 n 0 {" + std::string(100'000, nesting) + "1}"), ContainsSubstring("limit of 1000"));
    }
    std::string sum = "0";
    for (int term = 0; term < 20'000; ++term) sum += "+1";
    CHECK(nominal("v1 n 0 {" + sum + '}', "v1") == 20'000.0);  // Long is not deep.
}

}  // namespace fetkit::test::decks
