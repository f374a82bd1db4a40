#include <string>

#include "spice/decks.hpp"

namespace fetkit::test::decks {
namespace {

const std::string two_bins =
    ".model n.1 nmos level=54 lmin=0.15u lmax=1u wmin=0.5u wmax=2u vth0=0.3\n"
    ".model n.2 nmos level=54 lmin=0.15u lmax=1u wmin=2u wmax=10u vth0=0.6\n";
const std::string binned_wrapper =
    ".option scale=1u\n.subckt fet d g s b w=1 l=1 nf=1 mult=1\nm1 d g s b n w={w} l={l} nf={nf}\n"
    "+ delvto={agauss(0,1m,1)/sqrt(mult)}\n" +
    two_bins + ".ends\n";

}  // namespace

TEST_CASE("bins: chosen by W/nf, with ngspice's rule on an edge") {
    const std::string bias = "\nvd d 0 1\nvg g 0 1\n.param none=0";
    std::string wrapper = binned_wrapper;
    detail::replace_all(wrapper, "agauss(0,1m,1)", "none");
    for (const std::string size : {"w=2u l=0.15u", "w=4u l=1u nf=4", "w=4u l=0.5u"}) {
        check_same_in_ngspice(two_bins + "m1 d g 0 0 n " + size + bias, {"i(vd)"});
    }
    for (const std::string size : {"w=2 l=0.15", "w=4 l=0.5 nf=4"}) {
        check_same_in_ngspice(wrapper + "x1 d g 0 0 fet " + size + bias, {"i(vd)"});
    }
    CHECK(card_of(deck(two_bins + "m1 d g 0 0 n w=2u l=0.5u"), 0).name == "n.1");
    CHECK(card_of(deck(binned_wrapper + "x1 d g 0 0 fet w=2 l=0.5"), 0).name == "n.2");
    CHECK(card_of(deck(two_bins + ".option wnflag=0\nm1 d g 0 0 n w=4u l=0.5u nf=4"), 0).name == "n.2");
}

TEST_CASE("bins: a size outside them all is explained") {
    CHECK_THROWS_WITH(deck(binned_wrapper + "x1 d g 0 0 fet w=1u l=0.15u"),
                      ContainsSubstring("deck:9:1") &&
                          ContainsSubstring("W = 1e-06, L = 1.5e-07, nf = 1 and scale = 1e-06") &&
                          ContainsSubstring("W/nf from 0.5 um to 10 um and L from 0.15 um to 1 um") &&
                          ContainsSubstring("write w=1 l=0.15"));
    CHECK_THROWS_WITH(deck(two_bins + "m1 d g 0 0 n w=1 l=0.15"), ContainsSubstring("write w=1u l=0.15u"));
    CHECK_THROWS_WITH(deck(two_bins + "m1 d g 0 0 n w=1 l=0.15u"), ContainsSubstring("write w=1u l=0.15u"));
    CHECK_THROWS_WITH(deck(two_bins + "m1 d g 0 0 n w=50u l=0.5u"), ContainsSubstring("more fingers"));
    CHECK_THROWS_WITH(deck(two_bins + "m1 d g 0 0 n w=-1u l=0.5u"), ContainsSubstring("outside every bin"));
    CHECK_THROWS_WITH(deck(two_bins + "m1 d g 0 0 n l=0.5u"), ContainsSubstring("no W"));
    CHECK_THAT(warnings(deck(".model n nmos lmin=1u\nm1 d g 0 0 n w=1u l=0.5u")), ContainsSubstring("extrapolated"));
}

TEST_CASE("wrappers: m and mult that differ get a warning") {
    const std::string line = binned_wrapper + "x1 d g 0 0 fet w=1 l=0.5 ";
    CHECK_THAT(warnings(deck(line + "m=4")), ContainsSubstring("'x1' has m = 4 but mult = 1"));
    CHECK_THAT(warnings(deck(line + "mult=4")), ContainsSubstring("m = 1 but mult = 4"));
    CHECK(warnings(deck(line + "m=4 mult=4")).empty());
}

TEST_CASE("cards: parameters keep their place, and versions read as numbers") {
    const Netlist netlist = deck(".model n nmos version=3.2.4\n* note\n+ tox = -1n\nm1 d g s b n");
    CHECK(parameter(card_of(netlist, 0).parameters, "version").nominal == 3.24);
    const SourceLocation where = netlist.locate(card_of(netlist, 0).parameters.at(1).place);
    CHECK(where.line == 4);
    CHECK(where.column == 9);
    CHECK(where.text == "+ tox = -1n");
}

}  // namespace fetkit::test::decks
