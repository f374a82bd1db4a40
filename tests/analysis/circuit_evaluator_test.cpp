#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/yield.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace circuit_evaluator_test {
using namespace fetkit;

Circuit shared_deck(const std::string& name) { return Circuit(read_deck(test::data_file("decks/" + name))); }

double combined_error(const YieldResult& a, const YieldResult& b) { return std::hypot(a.cov * a.pf, b.cov * b.pf); }

TEST_CASE("specs become margins that are negative where they fail") {
    const std::vector<Spec> specs = parse_specs({"read_snm>=50m", "1u < max(i(v1), v(a) > 0) <= 2u"});
    REQUIRE(specs.size() == 3);
    CHECK(specs[0].margin == "(read_snm) - (50m)");
    CHECK(specs[1].margin == "(max(i(v1), v(a) > 0)) - (1u)");
    CHECK(specs[2].margin == "(2u) - (max(i(v1), v(a) > 0))");
    for (const char* const bad : {"read_snm", "read_snm >", "v(a) == 1", "1 > 2", "v(a) > 1 && v(b) > 1", "v(a > 1"}) {
        CHECK_THROWS_AS(parse_specs({bad}), InputError);
    }
}

TEST_CASE("a deck's failure rate follows its closed form") {
    const Circuit circuit(
        parse_deck("* test\n.param shift=agauss(0, 0.3, 1)\nv1 a 0 {shift}\ni1 a b {agauss(0, 0.4m, 1)}\nr1 a b 1k\n"));
    const YieldResult result = estimate_yield(spec_evaluator(circuit, {"-2.5 < v(b) < 2.5"}), {.target_cov = 0.03});
    CHECK_THAT(result.pf, WithinRel(2.0 * normal_cdf(-5.0), 0.1));
    CHECK(result.regions.size() == 2);
}

TEST_CASE("a deck without variation says why") {
    const auto run = [](const std::string& value, Vary vary) {
        return measure_evaluator(
            Circuit(parse_deck("* test\n.param on=0\nv1 a 0 {" + value + "}\nr1 a 0 1\n", {.vary = vary})), {"v(a)"});
    };
    CHECK_THROWS_WITH(run("1", Vary::both), ContainsSubstring("reaches no agauss"));
    CHECK_THROWS_WITH(run("1 + on * agauss(0, 1, 1)", Vary::both), ContainsSubstring("switched off"));
    CHECK_THROWS_WITH(run("agauss(0, 1, 1)", Vary::global), ContainsSubstring("held at nominal"));
}

TEST_CASE("a cell's statistics and failure rate are the same for 1, 2 and 7 threads", "[parallel]") {
    const Circuit cell(read_deck(test::source_file("examples/decks/sram6t.cir")));
    const auto run = [&](std::size_t threads) {
        const MonteCarloResult spread =
            monte_carlo(measure_evaluator(cell, {"read_snm", "v(qb)"}), {.samples = 1500, .threads = threads});
        const YieldResult rate = estimate_yield(spec_evaluator(cell, {"read_snm > 0.15"}), {.threads = threads});
        return std::array{spread.outputs[0].mean, spread.outputs[0].sd, spread.outputs[1].max, rate.pf, rate.ci_high};
    };
    const std::array<double, 5> one = run(1);
    CHECK(run(2) == one);
    CHECK(run(7) == one);
}

TEST_CASE("the FreePDK45 cell fails at the reference rate, in two regions", "[conformance]") {
    const Circuit cell = shared_deck("freepdk45_sram.cir");
    CHECK_THAT(measure(cell, {"read_snm"})[0], WithinAbs(0.172722, 1e-5));
    const YieldResult result = estimate_yield(spec_evaluator(cell, {"read_snm > 50m"}), {.target_cov = 0.02});
    CHECK(result.status == YieldStatus::converged);
    CHECK_THAT(result.pf, WithinAbs(3.45e-8, 3.0 * std::hypot(0.015 * 3.45e-8, result.cov * result.pf)));
    REQUIRE(result.regions.size() == 2);
    CHECK_THAT(result.regions[0].distance, WithinAbs(5.546, 0.05));

    const Evaluator loose = spec_evaluator(cell, {"read_snm > 110m"});
    const YieldResult plain = estimate_yield(loose, {.method = YieldMethod::mc, .target_cov = 0.04});
    const YieldResult weighted = estimate_yield(loose, {.method = YieldMethod::mixture, .target_cov = 0.02});
    CHECK_THAT(weighted.pf, WithinAbs(plain.pf, 3.0 * combined_error(plain, weighted)));
}

TEST_CASE("the sky130 decks have the reference nominal values and statistics", "[conformance]") {
    const auto check = [](const OutputStatistics& ours, double mean, double mean_error, double sd, double sd_error) {
        CHECK_THAT(ours.mean, WithinAbs(mean, 3.0 * mean_error));
        CHECK_THAT(ours.sd, WithinAbs(sd, 3.0 * sd_error));
    };
    const Circuit cell = shared_deck("sky130_sram.cir");
    CHECK_THAT(measure(cell, {"read_snm"})[0], WithinAbs(0.296852, 1e-5));
    check(monte_carlo(measure_evaluator(cell, {"read_snm"}), {.samples = 100'000}).outputs[0], 0.27486, 2e-4, 0.02123,
          2e-4);
    const Circuit mirror = shared_deck("sky130_mirror.cir");
    CHECK_THAT(measure(mirror, {"i(vout)"})[0], WithinRel(-2.02782491e-5, 1e-6));
    CHECK_THAT(measure(mirror, {"v(g)"})[0], WithinAbs(0.75947220, 1e-7));
    check(monte_carlo(measure_evaluator(mirror, {"i(vout)"}), {.samples = 200'000}).outputs[0], -2.0322e-5, 1.5e-8,
          1.464e-6, 1e-8);
}

/// Wrappers n and p with the width in micrometres, on one PDK, and its supply.
std::string pdk_devices(const std::string& pdk, bool mismatch) {
    if (pdk == "gf180") {
        return test::gf180(mismatch) +
               ".param supply=3.3\n.subckt n d g s b size=1\nx d g s b nmos_3p3 w={size*1u} l=0.55u\n.ends\n"
               ".subckt p d g s b size=1\nx d g s b pmos_3p3 w={size*1u} l=0.55u\n.ends\nvdd vdd 0 {supply}\n";
    }
    return test::sky130(mismatch ? "tt_mm" : "tt") +
           ".param supply=1.8\n.subckt n d g s b size=1\nx d g s b sky130_fd_pr__nfet_01v8 w={size} l=0.5\n.ends\n"
           ".subckt p d g s b size=1\nx d g s b sky130_fd_pr__pfet_01v8 w={size} l=0.5\n.ends\nvdd vdd 0 {supply}\n";
}

constexpr const char* amplifier =
    "vp inp 0 {0.6*supply}\nvn inn 0 {0.6*supply}\nib vdd bias 10u\nxb bias bias 0 0 n size=2\nxt tail bias 0 0 n "
    "size=4\n"
    "x1 mid inp tail 0 n size=8\nx2 out inn tail 0 n size=8\nx3 mid mid vdd vdd p size=6\nx4 out mid vdd vdd p "
    "size=6\n";
// A differential pair with cross-coupled loads, a second stage and two inverters: the output is at a rail or on a
// cliff.
constexpr const char* comparator =
    "vp inp 0 {0.6*supply+1m}\nvn inn 0 {0.6*supply}\nib vdd bias 5u\nxb bias bias 0 0 n size=2\nxt tail bias 0 0 n "
    "size=4\n"
    "x1 a inp tail 0 n size=8\nx2 b inn tail 0 n size=8\nx3 a a vdd vdd p size=4\nx4 b b vdd vdd p size=4\n"
    "x5 a b vdd vdd p size=3\nx6 b a vdd vdd p size=3\nx7 c b vdd vdd p size=4\nx8 mid a vdd vdd p size=4\n"
    "x9 c c 0 0 n size=2\nx10 mid c 0 0 n size=2\nx11 d mid vdd vdd p size=2\nx12 d mid 0 0 n\nx13 out d vdd vdd p "
    "size=2\nx14 out d 0 0 n\n";
// Being written and read at once, so that it has one state.
constexpr const char* eight_transistor_cell =
    "vwl wl 0 {supply}\nvbl bl 0 0\nvblb blb 0 {supply}\nxpul q qb vdd vdd p size=0.45\nxpdl q qb 0 0 n size=0.9\nxpgl "
    "bl wl q 0 n size=0.7\n"
    "xpur qb q vdd vdd p size=0.45\nxpdr qb q 0 0 n size=0.9\nxpgr blb wl qb 0 n size=0.7\n"
    "xrd mid qb 0 0 n size=0.9\nxra out wl mid 0 n size=0.9\nrread vdd out 20k\n";

TEST_CASE("an amplifier, a comparator and an 8T cell converge cold, match ngspice and never fail to converge",
          "[conformance]") {
    const std::string pdk = GENERATE("sky130", "gf180");
    const std::string body = GENERATE(amplifier, comparator, eight_transistor_cell);
    INFO(pdk << '\n' << body);
    const DcSolution ours = solve_dc(Circuit(parse_deck("* test\n" + pdk_devices(pdk, true) + body)));
    std::string print = "print";
    for (const auto& node : ours.voltages) print += " v(" + node.first + ')';
    const test::Ngspice peer("* peer\n" + pdk_devices(pdk, false) + body +
                             ".options reltol=1e-8 vntol=1e-10 abstol=1e-15\n.control\nset numdgt=12\nop\n" + print +
                             "\n.endc\n.end\n");
    for (const auto& node : ours.voltages)
        CHECK_THAT(node.second, WithinAbs(peer.value("v(" + node.first + ')'), 1e-5));

    const Circuit varied(parse_deck("* test\n" + pdk_devices(pdk, true) + body));
    const MonteCarloResult spread = monte_carlo(measure_evaluator(varied, {"v(out)", "v(mid)"}), {.samples = 100'000});
    CHECK(spread.unconverged == 0);
    CHECK(spread.outputs[1].sd > 1e-4);
}

}  // namespace circuit_evaluator_test
