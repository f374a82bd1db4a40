#include <fetkit/analysis/replay.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include <fetkit/circuit/measures.hpp>
#include <fetkit/spice/read.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"

namespace replay_test {

using fetkit::test::Ngspice;

TEST_CASE("A replayed sample gives fetkit's SRAM margins in ngspice, collapsed lobes too") {
    const fetkit::Circuit cell(fetkit::read_deck(fetkit::test::source_file("examples/decks/sram6t.cir")));
    const auto point =
        GENERATE(std::vector{1.0, -2.0, 0.5, 0.0, 1.5, -1.0}, std::vector{-5.0, -6.0, 0.0, 2.0, 7.0, -6.0});
    const std::vector<std::string> names{"read_snm",     "read_snm_0",   "hold_snm",
                                         "write_margin", "read_current", "read_current_r"};
    const std::vector<double> expected = measure(cell, names, point);
    const std::string deck =
        replay_deck(cell.netlist(), "read_snm + hold_snm + write_margin + read_current + read_current_r", point);
    CHECK_THAT(deck, !ContainsSubstring(".control") && !ContainsSubstring(".include"));
    const Ngspice run(deck);
    for (std::size_t i = 0; i < names.size(); ++i) {
        CAPTURE(names[i]);
        CHECK_THAT(run.value(names[i]), WithinAbs(expected[i], i < 4 ? 1e-4 : 1e-4 * expected[i]));
    }
}

TEST_CASE("A replayed expression over voltages and currents has its closed-form value") {
    const fetkit::Netlist deck = fetkit::parse_deck(
        "divider\n.subckt feed top\nv1 top 0 2\n.ends\nx1 a feed\nr1 a b<0> {agauss(1k, 1k, 1)}\nr2 b<0> 0 1k\n");
    // With r1 = 3k the current is 0.5 mA.
    const std::string text = replay_deck(deck, "{ABS(I(x1.v1))}/1mA + 10*v( a, b<0> ) - V(b<0>)", std::array{2.0});
    CHECK_THAT(Ngspice(text).value("result"), WithinRel(0.5 + 15.0 - 0.5, 1e-6));
}

TEST_CASE("A replayed transient keeps the deck's own .meas") {
    const fetkit::Netlist deck = fetkit::parse_deck(
        "ramp\ni1 0 a {agauss(1m, 1m, 1)}\nc1 a 0 1p\n.ic v(a)=0\n.tran 10p 1n uic\n.meas tran result when v(a)=1\n");
    const Ngspice run(replay_deck(deck, "1n - result", std::array{3.0}));
    CHECK_THAT(run.value("result"), WithinRel(0.25e-9, 1e-5));
    CHECK_THAT(run.value("result_"), WithinRel(0.75e-9, 1e-5));
    CHECK_THROWS_WITH(replay_deck(deck, "result * v(a)"), ContainsSubstring("more than one kind of analysis"));
}

TEST_CASE("The replayed foundry cells give the reference margins", "[conformance]") {
    const auto [file, reference] = GENERATE(
        table<std::string, double>({{"decks/freepdk45_sram.cir", 0.172722}, {"decks/sky130_sram.cir", 0.296852}}));
    const fetkit::Netlist deck = fetkit::read_deck(fetkit::test::data_file(file));
    CHECK_THAT(Ngspice(replay_deck(deck, "read_snm")).value("result"), WithinAbs(reference, 1e-5));
}

}  // namespace replay_test
