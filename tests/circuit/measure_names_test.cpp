#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/analysis/replay.hpp>
#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit.hpp>

#include "support/catch.hpp"
#include "support/ngspice.hpp"

namespace measure_names_test {
using namespace fetkit;

constexpr const char* divider =
    "* divider\n.param supply=2 limit='0.4*supply' spread=agauss(0, 0.1, 1) twice='2*spread+temper'\n"
    ".param idle=agauss(0, 1, 1) broken='1/missing'\n"
    "r1 a out {agauss(1k, 10, 1)}\nv1 a 0 {supply+spread}\nr2 out 0 1k\n";

TEST_CASE("a measure names a .param, whether the circuit uses it or not") {
    const Circuit circuit(parse_deck(divider, {.live = {"supply"}}));
    CHECK(measure(circuit, {"v(out) - 0.25*SUPPLY", "limit"}) == std::vector{0.5, 0.8});
    CHECK(measure(circuit.with({{"supply", 1.0}}), {"limit"}).front() == 0.4);
    CHECK(measure(Circuit(parse_deck(divider, {.set = {{"limit", 3.0}}})), {"limit"}).front() == 3.0);
    CHECK_THAT(measure(circuit.at_temperature(373.15), {"twice"}).front(), WithinRel(100.0, 1e-12));
    REQUIRE(circuit.variables() == std::vector<std::string>{"r1.r", "spread"});
    CHECK_THAT(measure(circuit, {"twice"}, std::vector{1.0, -3.0}).front(), WithinRel(26.4, 1e-12));
    const Circuit local(parse_deck(divider, {.vary = Vary::local}));
    CHECK_THAT(measure(local, {"twice"}, std::vector{1.0}).front(), WithinRel(27.0, 1e-12));
    CHECK_THROWS_WITH(measure(circuit, {"idle"}), ContainsSubstring("acts on nothing"));
    CHECK_THROWS_WITH(measure(circuit, {"broken"}), ContainsSubstring("no parameter 'missing'"));
}

TEST_CASE("a .meas hides a .param of its name") {
    const Netlist deck = parse_deck(divider + std::string(".meas op limit find v(out)\n"));
    CHECK_THAT(measure(Testbench(deck), {"limit / supply"}).front(), WithinRel(0.5, 1e-12));
    CHECK_THROWS_AS(measure(Circuit(deck), {"limit"}), InputError);
}

TEST_CASE("NAME=M labels a measure") {
    for (const char* const plain : {"a == b", "a <= b", "a>=b", "a != b", "v(a)", "(a = b)"})
        CHECK(measure_name(plain) == plain);
    CHECK(measure_name(" Is_1 = v(a) == 1") == "Is_1");
    const Netlist deck = parse_deck(divider + std::string(".meas op level find v(out)\n"));
    CHECK(measure_unit("middle=v(out)") == "V");
    CHECK(measure_evaluator(Circuit(deck), {"Middle = v(out)", "v(a)"}).outputs ==
          std::vector<std::string>{"Middle", "v(a)"});
    const Testbench bench(deck);
    CHECK(measure_evaluator(bench, {"share=level/supply"}).outputs.front() == "share");
    const RunResult result = run(bench, {.measures = {"share=level/supply"}});
    CHECK(result.measures.back().first == "share");
    CHECK_THAT(result.measures.back().second, WithinRel(0.5, 1e-12));
    CHECK_THROWS_WITH(run(bench, {.measures = {"level=v(a)"}}), ContainsSubstring("both called"));
    CHECK_THROWS_AS(measure(bench, {"empty="}), InputError);
}

TEST_CASE("ngspice's route takes .params and labels too") {
    const NgspiceCircuit circuit(parse_deck(divider));
    const std::string measure = "rest = v(out) - limit - spread";
    const std::vector<double> point{0.0, 2.0};
    const Evaluator evaluator = measure_evaluator(circuit, {measure});
    CHECK(evaluator.outputs.front() == "rest");
    double rest = 0.0;
    evaluator.make_worker()({point.data(), 1, 2}, {&rest, 1, 1});
    CHECK_THAT(rest, WithinRel(0.1, 1e-5));
    CHECK_THAT(test::Ngspice(replay_deck(circuit.netlist(), measure, point)).value("result"), WithinRel(0.1, 1e-5));
}

}  // namespace measure_names_test
