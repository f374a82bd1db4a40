#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit.hpp>

#include <cmath>
#include <map>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace sweep_test {
using namespace fetkit;
using Expected = std::vector<std::pair<std::string, double>>;

Testbench bench_of(const std::string& deck, SimulationOptions options = {}) {
    return Testbench(parse_deck("* test\n" + deck), CircuitOptions{}, std::move(options));
}

void check(const Testbench& bench, const Expected& expected, double tolerance = 1e-3,
           std::vector<double> normals = {}) {
    const RunResult result = run(bench, {.normals = std::move(normals)});
    for (const Diagnostic& failure : result.failures) FAIL_CHECK(failure.cause);
    for (const Diagnostic& warning : result.warnings) FAIL_CHECK(warning.cause);
    const std::map<std::string, double> found(result.measures.begin(), result.measures.end());
    for (const auto& [name, value] : expected) {
        INFO(name);
        CHECK_THAT(found.at(name), WithinRel(value, tolerance));
    }
}

test::Ngspice peer_of(const std::string& deck) {
    return test::Ngspice("* peer\n" + deck + "\n.options reltol=1e-6 abstol=1e-15 vntol=1e-9\n.end\n");
}

/// ngspice takes `fine` for the deck's .dc line.
void check_against_ngspice(const std::string& deck, const std::string& coarse, const std::string& fine) {
    const test::Ngspice peer = peer_of(deck + fine);
    const Testbench bench = bench_of(deck + coarse + '\n');
    Expected expected;
    for (const std::string& name : deck_measures(bench.netlist())) expected.emplace_back(name, peer.value(name));
    check(bench, expected);
}

std::string schmitt_trigger(const std::string& shift = "0") {
    return test::generic65() + "vdd vdd 0 1.1\nvin in 0 0\nm1 a in 0 0 nch w=200n l=100n delvto=" + shift +
           "\n"
           "m2 out in a 0 nch w=400n l=100n\nm3 vdd out a 0 nch w=600n l=100n\nm4 b in vdd vdd pch w=400n l=100n\n"
           "m5 out in b vdd pch w=800n l=100n\nm6 0 out b vdd pch w=1.2u l=100n\n"
           ".meas dc trip when v(out)=0.55\n.meas dc area integ v(out)\n";
}

TEST_CASE("a swept source or resistor follows a divider's closed form, whatever the step") {
    const std::string divider = "v1 in 0 2\nr1 in out 1k\nr2 out 0 5k tc1=0.01 m=2\n.temp 127\n";
    for (const char* const line : {".dc r2 1 1meg 500k\n", ".dc r2 1meg 1 -1k\n"}) {
        check(bench_of(divider + line +
                       ".meas dc low when v(out)=10m\n.meas dc slope deriv v(out) at=1k\n"
                       ".meas dc power max par('-v(out)*i(v1)')\n.meas dc match max_at par('-v(out)*i(v1)')\n"
                       ".meas dc area integ v(out) from=1k to=9k\n"),
              {{"low", 1e3 / 199.0},
               {"slope", 5e-4},
               {"power", 1e-3},
               {"match", 1e3},
               {"area", 16e3 - 2e3 * std::log(5.0)}});
    }
    check(bench_of("i1 0 a 0\nr1 a b 2k\nl1 b 0 1u\nc1 a 0 1p\n.ic v(a)=3\n.dc i1 1m -1m -0.3m\n"
                   ".meas dc first find v(a) at=1m\n.meas dc last min i(l1)\n.meas dc level when v(a)=-1 fall=1\n"),
          {{"first", 2.0}, {"last", -1e-3}, {"level", -5e-4}}, 1e-9);
}

TEST_CASE("a Schmitt trigger switches where ngspice's does, up and down") {
    const std::string deck = schmitt_trigger();
    const test::Ngspice rising = peer_of(deck + ".dc vin 0 1.1 0.1m");
    const double up = rising.value("trip");
    const double down = peer_of(deck + ".dc vin 1.1 0 -0.1m").value("trip");
    REQUIRE(up > down + 0.1);
    check(bench_of(deck + ".dc vin 0 1.1 0.5\n"), {{"trip", up}, {"area", rising.value("area")}});
    check(bench_of(deck + ".dc vin 1.1 0 -0.5\n"), {{"trip", down}});
    check(bench_of(deck + ".dc vin 0 1.1 10m\n", {.accuracy = 1e-4}), {{"trip", up}}, 2e-4);
    std::string by_param = deck + ".param level=0.3\n.dc level 1.1 0 -0.1\n";
    by_param.replace(by_param.find("vin in 0 0"), 10, "vin in 0 {level}");
    check(bench_of(by_param), {{"trip", down}});
    const Waveforms curve = run(bench_of(deck + ".dc vin 0 1.1 0.01\n"), {.waveforms = true}).waveforms.at(0);
    REQUIRE(curve.points.size() == 111);
    for (std::size_t k = 0; k < curve.points.size(); ++k)
        CHECK((curve["v(out)"].values[k] > 0.55) == (curve.points[k] < up));
}

TEST_CASE("a symmetric latch leaves its balance as its supply rises") {
    check(bench_of(test::generic65() + "vdd vdd 0 1\nm1 a b 0 0 nch w=200n l=65n\nm2 a b vdd vdd pch w=200n l=65n\n"
                                       "m3 b a 0 0 nch w=200n l=65n\nm4 b a vdd vdd pch w=200n l=65n\n"
                                       ".dc vdd 0 1 0.1\n.meas dc apart find par('abs(v(a,b))') at=1\n"),
          {{"apart", 1.0}});
}

TEST_CASE("a narrow peak is not stepped over") {
    check_against_ngspice(
        test::generic65() +
            "vdd vdd 0 1.1\nvin in 0 0\ne1 g 0 in 0 1000\nvo h g -370\nvs s 0 0\n"
            "r1 h k 1meg\nmc1 k 0 0 0 nch w=10u l=1u\nmc2 k vdd vdd vdd pch w=10u l=1u\n"
            "m1 out k s 0 nch w=1u l=1u\nm2 out k vdd vdd pch w=3u l=1u\n.meas dc peak max i(vs) from=0.369 to=0.372\n",
        ".dc vin 0 1 0.5", ".dc vin 0.369 0.372 0.2u");
}

TEST_CASE("a temperature sweep redoes the devices, tc and temper") {
    check_against_ngspice(
        test::generic65() +
            "v1 a 0 1.5\nr2 a d r='1meg*(1-0.003*(temper-27))'\nm1 d d s 0 nch w=2u l=0.2u\nr1 s 0 50k tc1=2m tc2=10u\n"
            ".meas dc cold find v(d) at=-33.3\n.meas dc hot find v(d) at=120\n"
            ".meas dc level when v(s)=0.07\n",
        ".dc temp -40 125 55", ".dc temp -40 125 0.1");
    check(bench_of("i1 0 a 1m\nr1 a 0 1k tc1=-2m tc2=20u\n.dc temp 125 -40 -165\n.meas dc least min v(a)\n"
                   ".meas dc turn min_at v(a)\n.meas dc warm find temper when v(a)=0.968\n"),
          {{"least", 0.95}, {"turn", 77.0}, {"warm", 107.0}});
}

TEST_CASE("a swept resistor or .param gives ngspice's transistor") {
    const std::string stage =
        test::generic65() +
        "vdd vdd 0 1.1\nvg g 0 0.6\nr1 vdd d 10k tc1=5m\nm1 d g 0 0 nch w={width} l=0.1u\n.temp 85\n";
    check_against_ngspice(stage + ".param width=1u\n.meas dc half when v(d)=0.55\n.meas dc low find v(d) at=90k\n",
                          ".dc r1 1k 100k 33k", ".dc r1 1k 100k 20");
    const double voltage =
        peer_of(stage + ".param width=1.37u\n.dc vg 0.5 0.7 0.1\n.meas dc at find v(d) at=0.6").value("at");
    check(bench_of(stage +
                   ".param width=1u\n.dc width 0.2u 5u 2u\n.meas dc at find v(d) at=1.37u\n"
                   ".meas dc needed when v(d)=" +
                   format_number(voltage, 9) + '\n'),
          {{"at", voltage}, {"needed", 1.37e-6}});
}

TEST_CASE("a swept .param keeps each sample's draws, and moves the levels that name it") {
    const std::string deck =
        ".param x=0.5 half='x/2'\nv1 a 0 '(x > 1) ? agauss(1, 0.1, 1) : 1'\nv2 b 0 'x*x*agauss(1, 0.1, 1)'\n"
        ".meas dc meet when v(b)={half}\n.meas dc end find v(b) at=2\n";
    const Testbench bench = bench_of(deck + ".dc x 0.1 2 1\n");
    std::vector<double> normals;
    for (const std::string& name : bench.variables()) normals.push_back(name.starts_with("v2") ? 2.0 : -1.0);
    const std::vector<double> values = measure(bench, {"meet", "end"}, normals);
    CHECK_THAT(values[0], WithinRel(0.5 / 1.2, 1e-5));
    CHECK_THAT(values[1], WithinRel(4.8, 1e-9));
    CHECK_THAT(measure_warnings(bench, {"end"}).at(0).cause, ContainsSubstring("stays nominal"));
}

TEST_CASE("a floating gate follows the swept source through its divider") {
    check(bench_of("v1 in 0 1\nc1 in fg 3p\nc2 fg 0 1p\ne1 out 0 fg 0 2\nr1 out 0 1k\n.dc v1 0 2 1\n"
                   ".meas dc gate find v(fg) at=1.2\n.meas dc load min i(e1)\n"),
          {{"gate", 0.9}, {"load", -3e-3}}, 1e-6);
    const std::string stage = test::generic65() +
                              "vd d 0 1\nv1 in 0 0\nm1 d fg 0 0 nch w=1u l=0.1u\n"
                              ".meas dc on when i(vd)=-10u\n";
    check(bench_of(stage + "c1 in fg 100p\nc2 fg 0 100p\n.dc v1 0 1.6 0.1\n"),
          {{"on", peer_of(stage + "e1 fg 0 in 0 0.5\n.dc v1 0 1.6 1m").value("on")}});
}

TEST_CASE("a nested sweep gives every curve on the deck's grid, and no measure") {
    const std::string deck = ".param load=1k\nv1 a 0 0\nr1 a out 1k\nr2 out 0 {load}\n.dc v1 1 0 -0.3 load 1k 3k 2k\n";
    const Waveforms curves = run(bench_of(deck), {.waveforms = true}).waveforms.at(0);
    REQUIRE(curves.points.size() == 8);
    CHECK(curves.abscissa == "v1");
    for (std::size_t k = 0; k < 8; ++k) {
        CHECK_THAT(curves.points[k], WithinRel(1.0 - 0.3 * static_cast<double>(k % 4), 1e-12));
        CHECK(curves["load"].values[k] == (k < 4 ? 1e3 : 3e3));
        CHECK_THAT(curves["v(out)"].values[k], WithinRel(curves.points[k] * (k < 4 ? 0.5 : 0.75), 1e-9));
    }
    CHECK_THROWS_WITH(run(bench_of(deck + ".meas dc top max v(out)\n")), ContainsSubstring("nested"));
}

TEST_CASE(".meas op, and param= with no analysis") {
    check(bench_of(".param supply=2\nv1 a 0 {supply}\nr1 a b 1k\nr2 b 0 3k\n.meas op level find v(b)\n"
                   ".meas op power param='-supply*i(v1)'\n.meas dc twice param='2*supply+level'\n"),
          {{"level", 1.5}, {"power", 1e-3}, {"twice", 5.5}}, 1e-12);
}

TEST_CASE("what a sweep cannot do is refused or counted") {
    const std::string divider = ".param n=1\nv1 a 0 1\nr1 a b 1k\nr2 b 0 1k\n.meas dc top max v(b)\n";
    CHECK_THROWS_WITH(run(bench_of(divider + ".dc r2 0 1k 1\n")), ContainsSubstring("0 ohm"));
    CHECK_THROWS_WITH(run(bench_of(divider + ".dc temp -300 0 1\n")), ContainsSubstring("above 0 K"));
    CHECK_THROWS_WITH(run(bench_of(divider + ".if (n > 2)\nr3 b 0 1k\n.endif\n.dc n 1 3 1\n")),
                      ContainsSubstring("other elements"));
    CHECK_THROWS_WITH(run(bench_of(divider + ".dc v1 0 1 1n\n"), {.waveforms = true}), ContainsSubstring("allowed"));
    CHECK_THAT(run(bench_of(divider + ".dc v1 0 1 0.1\n", {.max_points = 5})).failures.at(0).cause,
               ContainsSubstring("more points"));
}

TEST_CASE("a swept sample does not depend on its neighbours") {
    for (const char* const line : {".dc vin 0 1.1 0.1\n", ".dc temp 0 100 50\n"}) {
        const Testbench bench = bench_of(schmitt_trigger("{agauss(0, 20m, 1)}") + line);
        const Evaluator evaluator = measure_evaluator(bench, {"area"});
        std::vector<double> normals{-3.0, 0.5, 2.0, 1.0};
        std::vector<double> areas(normals.size());
        evaluator.make_worker()({normals.data(), normals.size(), 1}, {areas.data(), areas.size(), 1});
        CHECK(areas[0] != areas[2]);
        CHECK(areas[2] == measure(bench, {"area"}, std::vector{2.0}).front());
    }
}

TEST_CASE("a swept width crosses sky130's bins", "[conformance]") {
    const std::string stage =
        test::sky130("tt") + "vd d 0 1.8\nx1 d d 0 0 sky130_fd_pr__nfet_01v8 w={width} l=0.15\n.param width=";
    const Testbench bench = bench_of(stage +
                                     "1\n.dc width 0.9 1.2 1\n.meas dc a find i(vd) at=0.95\n"
                                     ".meas dc b find i(vd) at=1.01\n.meas dc c find i(vd) at=1.15\n");
    const auto current = [&](double width) { return measure(bench.circuit().with({{"width", width}}), {"i(vd)"})[0]; };
    check(bench, {{"a", current(0.95)}, {"b", current(1.01)}, {"c", current(1.15)}});
}

TEST_CASE("a PSP transistor is swept in temperature", "[conformance]") {
    const Testbench bench = bench_of(".lib " + test::data_file("cards/ihp_sg13g2/cornerMOSlv.lib").string() +
                                     " mos_tt\ni1 0 d 1u\nx1 d d 0 0 sg13_lv_nmos w=1u l=0.13u\n"
                                     ".dc temp -40 125 5\n.meas dc warm find v(d) at=71\n");
    check(bench, {{"warm", measure(bench.circuit().at_temperature(344.15), {"v(d)"})[0]}}, 1e-4);
}

TEST_CASE("the gf180 inverter's sweep gives the converged values", "[conformance]") {
    check(Testbench(read_deck(test::data_file("decks/gf180_inverter_dc.cir"))), {{"trip", 1.531992},
                                                                                 {"in_high", 1.519785},
                                                                                 {"in_low", 1.530998},
                                                                                 {"gain", -17.83644},
                                                                                 {"peak_current", -1.255704e-4}});
}

}  // namespace sweep_test
