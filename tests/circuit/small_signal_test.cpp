#include <fetkit/circuit.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <numbers>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace small_signal_test {
using namespace fetkit;

const std::string plain_cards =
    ".model n nmos level=54 version=4.8 toxe=4n vth0=0.45 u0=0.03 cgso=2e-10 cgdo=3e-10\n"
    ".model p pmos level=54 version=4.8 toxe=4n vth0=-0.45 u0=0.01 cgso=2e-10 cgdo=3e-10\n";

SmallSignal<> solve_x1(const std::string& cards, const Bias<>& bias, double frequency) {
    const detail::ScratchFolder folder;
    const IsolatedDevice device(folder.write("deck.cir", "* deck\n" + cards), "x1", {}, with_charges());
    return device.small_signal(std::array{bias}, frequency).front();
}

/// x1 on four sources, of which one is driven; H turns the drain current into a voltage.
test::Ngspice peer_of(const std::string& cards, const Bias<>& bias, char driven, const std::string& commands) {
    std::string deck = "* peer\n" + cards + "h1 out 0 vd 1\n";
    for (const auto& [name, volts] : {std::pair{'d', bias.vd}, {'g', bias.vg}, {'s', bias.vs}, {'b', bias.vb}}) {
        deck += std::string("v") + name + ' ' + name + " 0 dc " + format_number(volts) +
                (name == driven ? " ac 1\n" : "\n");
    }
    return test::Ngspice(deck + ".options reltol=1e-9 gmin=1e-20\n.control\nset numdgt=12\n" + commands +
                         "\n.endc\n.end\n");
}

void check_noise(const std::string& cards, const Bias<>& bias) {
    for (const double frequency : {1e3, 1e9, 3e10}) {
        CAPTURE(frequency);
        const std::string f = format_number(frequency);
        const test::Ngspice peer =
            peer_of(cards, bias, 'g', "noise v(out) vg lin 1 " + f + ' ' + f + "\nprint onoise_spectrum");
        CHECK_THAT(solve_x1(cards, bias, frequency).sid, WithinRel(square(peer.value("onoise_spectrum")), 1e-3));
    }
}

void check_capacitances(const std::string& cards, const Bias<>& bias, double tolerance) {
    const SmallSignal<> point = solve_x1(cards, bias, 1e3);
    for (const auto& [name, unit, member] : SmallSignal<>::quantities()) {
        if (unit != "F") continue;
        CAPTURE(name);
        const test::Ngspice peer =
            peer_of(cards, bias, name[2], std::string("ac lin 1 1k 1k\nlet y = -imag(i(v") + name[1] + "))\nprint y");
        CHECK_THAT(point.*member, WithinAbs(peer.value("y") / (2e3 * std::numbers::pi), tolerance * point.cgg));
    }
}

TEST_CASE("a subcircuit's noise is ngspice's, with R, C, L, E and G round its transistors") {
    check_noise(
        plain_cards +
            ".subckt dev d g s b\nrg g gl 80\nlg gl gi 2n\nls si s 0.3n m=2\nrd d di 300 m=3\ncx gi di 20f m=2\n"
            "m1 di gi si b n w=20u l=0.2u m=2\ne1 e 0 gi s 0.5\nre e f 1k\ncf f s 1p\ng1 di s f s 1m\n.ends\n"
            "x1 d g s b dev\n",
        {.vg = 0.9, .vd = 1.5, .vb = -0.3});
}

TEST_CASE("the capacitances of a wrapped P device are ngspice's") {
    check_capacitances(plain_cards +
                           ".subckt dev d g s b\nrg g gi 1m\ncx gi d 3f\nm1 d gi s b p w=5u l=0.3u\n.ends\n"
                           "x1 d g s b dev m=3\n",
                       {.vg = 0.6, .vd = 0.4, .vs = 1.5, .vb = 1.8}, 1e-5);
}

TEST_CASE("the middle of a stack is shared between the terminals that charge it") {
    const std::string cards =
        plain_cards +
        ".subckt dev d g s b\nm1 d g mid b n w=2u l=0.5u\nm2 mid g s b n w=2u l=1u\n.ends\nx1 d g s b dev\n";
    check_capacitances(cards, {.vg = 1.0, .vd = 0.9}, 1e-5);
    check_noise(cards, {.vg = 1.0, .vd = 0.9});
}

TEST_CASE("a transistor's quantities are ngspice's, for N and P and with the ends exchanged") {
    const std::string deck = "* quantities\n" + plain_cards +
                             "vdd vdd 0 1.8\nvg g 0 0.8\nm1 a g 0 0 n w=1u l=0.2u\nm2 vdd g a vdd p w=2u l=0.2u\n"
                             ".subckt one d g\nm1 d g 0 0 n w=1u l=1u\n.ends\nvlow low 0 0.2\nx3 a low one\n";
    const Circuit circuit(parse_deck(deck));
    std::vector<std::string> measures;
    std::string prints;
    for (const char* const device : {"@m1[", "@m2["}) {
        for (const char* const name : {"id]", "gm]", "gds]", "gmbs]", "vth]", "vdsat]", "vgs]", "vds]"}) {
            prints += "print " + measures.emplace_back(std::string(device) + name) + '\n';
        }
    }
    const test::Ngspice peer(deck + ".options reltol=1e-9\n.control\nset numdgt=12\nop\n" + prints + ".endc\n.end\n");
    const std::vector<double> values = measure(circuit, measures);
    for (std::size_t i = 0; i < measures.size(); ++i) {
        CAPTURE(measures[i]);
        CHECK_THAT(values[i], WithinRel(peer.value(measures[i]), 1e-6));
    }
    CHECK(measure(circuit, {"@m1[region]", "@M2[Region]", "@x3[region]", "@m.x3.m1[region]"}) ==
          std::vector{2.0, 1.0, 3.0, 3.0});
    const TransistorState listed = solve_dc(circuit).transistors.at(1);
    CHECK((listed.name == "m2" && listed.region == "linear" && listed.gm == values[9] && listed.vdsat == values[13]));
    CHECK(measure_unit("@m1[gm_id]") == "1/V");
    CHECK_THROWS_WITH(measure(circuit, {"@m1[cgg]"}), ContainsSubstring("with_charges"));
    CHECK_THROWS_WITH(measure(circuit, {"@m1[gn]"}), ContainsSubstring("no quantity 'gn'"));
    CHECK_THROWS_WITH(measure(circuit, {"@vg[gm]"}), ContainsSubstring("not one transistor"));
    CHECK_THROWS_WITH(measure(circuit, {"@m1"}), ContainsSubstring("@m1[gm]"));
}

TEST_CASE("a value that only charges read is a variable only with them") {
    const std::string deck =
        "* overlap\n.model n nmos level=54 version=4.8 cf=0 cgdl=0 cgdo={agauss(3e-10, 1e-11, 1)}\n"
        "vd d 0 1\nm1 d 0 0 0 n w=10u l=1u\n";
    CHECK(Circuit(parse_deck(deck)).variables().empty());
    const Circuit circuit(parse_deck(deck), with_charges());
    REQUIRE(circuit.variables().size() == 1);
    const double change = measure(circuit, {"@m1[cgd]"}, std::array{1.0})[0] - measure(circuit, {"@m1[cgd]"})[0];
    CHECK_THAT(change, WithinRel(-1e-11 * 10e-6, 1e-6));
}

TEST_CASE("a non-quasi-static card is warned of near its ft alone") {
    const detail::ScratchFolder folder;
    const auto path =
        folder.write("deck.cir", "* deck\n.model n nmos level=54 version=4.8 acnqsmod=1\nm1 d g 0 0 n w=1u l=1u\n");
    const IsolatedDevice device(path, "m1", {}, with_charges());
    CHECK(device.warnings_at(1e6, 1e9).empty());
    CHECK_THAT(device.warnings_at(5e8, 1e9).at(0).cause, ContainsSubstring("quasi-statically"));
}

}  // namespace small_signal_test
