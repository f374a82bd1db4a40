#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit.hpp>

#include <cmath>
#include <numbers>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace transient_test {
using namespace fetkit;
using Expected = std::vector<std::pair<std::string, double>>;
constexpr double pi = std::numbers::pi;

void check_measures(const Testbench& bench, const Expected& expected, double tolerance = 2e-3) {
    const RunResult result = run(bench);
    for (const Diagnostic& failure : result.failures) FAIL_CHECK(failure.cause);
    for (const auto& [name, value] : expected) {
        const auto found = std::find_if(result.measures.begin(), result.measures.end(),
                                        [&n = name](const auto& m) { return m.first == n; });
        REQUIRE(found != result.measures.end());
        INFO(found->first);
        CHECK_THAT(found->second, WithinRel(value, tolerance));
    }
}

void check_measures(const std::string& deck, const Expected& expected, double tolerance = 2e-3) {
    check_measures(Testbench(parse_deck("* test\n" + deck)), expected, tolerance);
}

/// ngspice takes `fine` for the deck's .tran line, and tight tolerances.
void check_against_ngspice(const std::string& deck, const std::string& coarse, const std::string& fine) {
    const test::Ngspice peer("* peer\n" + deck + fine +
                             "\n.options reltol=1e-6 abstol=1e-14 vntol=1e-9 trtol=1\n.end\n");
    const Testbench bench(parse_deck("* test\n" + deck + coarse + '\n'));
    Expected expected;
    for (const std::string& name : deck_measures(bench.netlist())) expected.emplace_back(name, peer.value(name));
    check_measures(bench, expected);
}

TEST_CASE("every form of .meas follows an RC step's closed form") {
    const double e = std::exp(-1.0);
    check_measures(
        "v1 in 0 pwl(0 0 1u 0 1u 1)\nr1 in out 1k\nc1 out 0 0.5n m=2\n.tran 1u 6u\n"
        ".meas tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1\n.meas tran half when v(out)=0.5\n"
        ".meas tran at2 find v(out) at=2u\n.meas tran other find v(in,out) when v(out)=0.25\n"
        ".meas tran slope deriv v(out) at=2u\n.meas tran top max v(out) to=3u\n.meas tran low min v(out) from=2u\n"
        ".meas tran range pp v(out) from=2u to=3u\n.meas tran mean avg v(out) from=1u to=2u\n"
        ".meas tran heat rms v(in,out) from=1u to=2u\n.meas tran charge integ i(v1)\n"
        ".meas tran energy integ par('-v(in)*i(v1)')\n.meas tran peak min i(v1)\n"
        ".meas tran later find v(out) at='2*half-1u'\n.meas tran most when v(out)='0.5*top'\n"
        ".meas tran ratio param='rise/(half-1u)'\n",
        {{"rise", 1e-6 * std::log(9.0)},
         {"half", 1e-6 + 1e-6 * std::log(2.0)},
         {"at2", 1.0 - e},
         {"other", 0.75},
         {"slope", 1e6 * e},
         {"top", 1.0 - e * e},
         {"low", 1.0 - e},
         {"range", e - e * e},
         {"mean", e},
         {"heat", std::sqrt(0.5 * (1.0 - e * e))},
         {"charge", -1e-9 * (1.0 - std::exp(-5.0))},
         {"energy", 1e-9 * (1.0 - std::exp(-5.0))},
         {"peak", -1e-3},
         {"later", 0.75},
         {"most", 1e-6 * (1.0 - std::log(0.5 + 0.5 * e * e))},
         {"ratio", std::log(9.0) / std::log(2.0)}});
}

TEST_CASE("a series RLC rings as its closed form does, at any size of signal") {
    const double size = GENERATE(1e-3, 1.0, 400.0);
    const double damping = 10.0 / (2.0 * 1e-6);
    const double omega = std::sqrt(1e15 - damping * damping);
    check_measures(".param a=" + format_number(size) +
                       "\nv1 in 0 pulse(0 {a} 0 1f 1f 1 2)\nr1 in x 10\nl1 x out 2u m=2\nc1 out 0 1n\n.tran 10n 2u\n"
                       ".meas tran top max v(out)\n.meas tran at_top max_at v(out)\n"
                       ".meas tran period trig v(out) val={a} rise=2 targ v(out) val={a} rise=3\n"
                       ".meas tran current find i(l1) at=50n\n",
                   {{"top", size * (1.0 + std::exp(-damping * pi / omega))},
                    {"at_top", pi / omega},
                    {"period", 2.0 * pi / omega},
                    {"current", size / (omega * 1e-6) * std::exp(-damping * 50e-9) * std::sin(omega * 50e-9)}});
}

TEST_CASE("an LC tank keeps its amplitude") {
    const std::string start = GENERATE("l1 a 0 1u\nc1 a 0 1n ic=1\n", "l1 a 0 1u\nc1 a 0 1n\n.ic v(a)=1\n",
                                       "l1 a 0 1u ic=31.6228m\nc1 a 0 1n\n");
    check_measures(start +
                       ".tran 100n 10u uic\n.meas tran top max v(a) from=9.5u\n"
                       ".meas tran cycles trig v(a) val=0 rise=2 targ v(a) val=0 rise=42\n",
                   {{"top", 1.0}, {"cycles", 80.0 * pi * std::sqrt(1e-15)}});
}

TEST_CASE("a node with only capacitors holds no charge unless .ic gives it some") {
    const std::string divider =
        "v1 in 0 pulse(1 2 1n 1n 1n 1 2)\nc1 in f 1p\nr1 f g 10\nc2 g 0 3p\n.tran 1n 10n\n"
        ".meas tran before find v(g) at=0\n.meas tran after find v(g) at=9n\n";
    check_measures(divider, {{"before", 0.25}, {"after", 0.5}}, 1e-4);
    check_measures(divider + ".ic v(f)=-1\n", {{"before", -1.0}, {"after", -0.75}}, 1e-4);
}

TEST_CASE("a switched capacitor conserves charge") {
    // With no junctions' leakage or gmin, whatever the switch injects it takes back.
    check_measures(
        ".model n nmos level=54 version=4.8 toxe=4n vth0=0.45 jss=1e-20 cgso=3e-10 cgdo=3e-10\n.option gmin=1e-20\n"
        "vg g 0 pulse(0 1.8 1n 0.1n 0.1n 2n 4n)\nm1 a g b 0 n w=5u l=0.2u\nca a 0 100f\ncb b 0 100f\n"
        ".ic v(a)=0.8 v(b)=0.2\n.tran 1n 81n\n.meas tran first find v(a) at=4.5n\n"
        ".meas tran last find v(a) at=80.5n\n.meas tran kept param='last/first'\n",
        {{"kept", 1.0}}, 1e-6);
}

TEST_CASE("every shape of source is ngspice's") {
    check_against_ngspice(
        "v1 a 0 dc 5 sin(0.2 1 3meg 100n 1meg 30)\nv2 b 0 exp(0 1 100n 50n 500n 200n)\nv3 c 0 sffm(0 1 10meg 2 1meg)\n"
        "i4 0 d pwl(0 0 100n 1m 300n -1m 400n 0) \nv5 e 0 pulse(1 -1 50n 10n 30n 100n 250n)\nv6 f 0 pwl(0 0 50n 1 120n "
        "0) r=0 td=20n\n"
        "r1 a s 1k\nr2 b s 1k\nr3 c s 2k\nr4 d s 1k\nr5 e s 1k\nr6 f s 1k\nc1 s 0 50p\n"
        ".meas tran v0 find v(s) at=10n\n.meas tran v1 find v(s) at=280n\n.meas tran v2 max v(s) from=0.5u to=1u\n"
        ".meas tran size rms v(s)\n.meas tran third when v(c)=0.5 fall=3\n.meas tran final when v(e)=0 cross=last\n"
        ".meas tran delayed when v(f)=0.5 td=300n rise=1\n",
        ".tran 50n 1u", ".tran 0.05n 1u");
}

TEST_CASE("a gate resistor inside the model delays as in ngspice") {
    check_against_ngspice(
        ".model n nmos level=54 version=4.8 toxe=4n vth0=0.45 rgatemod=1 rshg=20 rbodymod=1 rbpb=2k rbdb=2k rsh=10\n"
        "vdd vdd 0 1.8\nvg g 0 pulse(0 1.8 10p 10p 10p 150p 1)\nm1 d g 0 0 n w=20u l=0.2u ad=10p as=10p nrd=2 "
        "nrs=2\nrl vdd d 1k\n"
        ".meas tran fall trig v(g) val=0.9 rise=1 targ v(d) val=0.9 fall=1\n"
        ".meas tran rise trig v(g) val=0.9 fall=1 targ v(d) val=0.9 rise=1\n.meas tran gate integ i(vg) from=0 "
        "to=40p\n",
        ".tran 10p 400p", ".tran 0.02p 400p");
}

TEST_CASE("a measure that is a small part of the swing is converged too") {
    check_against_ngspice(
        ".model n nmos level=54 version=4.8 toxe=8n vth0=0.6 cgso=2e-10 cgdo=2e-10\nvin in 0 sin(1 0.5 1meg)\n"
        "vck ck 0 pulse(3.3 0 200n 1n 1n 300n 1u)\nrs in a 100\nm1 a ck h 0 n w=10u l=0.3u\nch h 0 1p\n"
        ".meas tran before find v(h) at=200n\n.meas tran after find v(h) at=210n\n"
        ".meas tran pedestal param='1000*(after-before)'\n",
        ".tran 10n 220n", ".tran 0.005n 220n");
}

TEST_CASE("a droop that gmin causes is warned of") {
    const std::string deck =
        "* hold\n.model n nmos level=54 version=4.8 toxe=8n vth0=0.9\nm1 h 0 0 0 n w=1u l=1u\nch h 0 1p\n"
        ".ic v(h)=1\n.tran 1m 100m\n.meas tran droop pp v(h)\n";
    CHECK_THAT(run(Testbench(parse_deck(deck))).warnings.at(0).cause, ContainsSubstring("gmin"));
    CHECK(run(Testbench(parse_deck(deck + ".option gmin=1e-22\n"))).warnings.empty());
}

TEST_CASE("a latch released a microvolt off its balance regenerates at its own rate") {
    // Two nodes with a net conductance of -1 mS on 1 pF, beside a clock that sets the tolerance.
    check_measures(
        "vc c 0 pulse(0 1 0 1n)\nrc c 0 1k\ng1 a 0 b 0 2m\ng2 b 0 a 0 2m\nra a 0 1k\nrb b 0 1k\nca a 0 1p\ncb b 0 1p\n"
        ".ic v(a)=1u v(b)=-1u\n.tran 1n 100n\n.meas tran decided when v(a)=0.5\n",
        {{"decided", 1e-9 * std::log(5e5)}}, 5e-3);
}

TEST_CASE("what is not found is NaN with its reason, and what cannot run is refused") {
    const std::string rc = "* rc\nv1 in 0 pulse(0 1 0 1n 1n 1u 2u)\nr1 in out 1k\nc1 out 0 1n\n";
    const RunResult result = run(Testbench(parse_deck(
        rc +
        ".tran 1n 1u\n.meas tran never trig v(in) val=0.5 rise=1 targ v(out) val=0.9 rise=1\n"
        ".meas tran twice param='2*never'\n.meas tran late find v(out) at=2u\n.meas tran cut max v(out) to=3u\n")));
    CHECK((std::isnan(result.measures[0].second) && std::isnan(result.measures[1].second) &&
           std::isnan(result.measures[2].second)));
    REQUIRE(result.failures.size() == 2);
    CHECK_THAT(result.failures[0].cause, ContainsSubstring("'never' has no value: its targ never comes"));
    CHECK_THAT(result.failures[1].cause, ContainsSubstring("outside the run"));
    CHECK_THAT(result.warnings.at(0).cause, ContainsSubstring("cut"));
    const auto run_with = [&](const std::string& lines) { return run(Testbench(parse_deck(rc + lines))); };
    CHECK_THROWS_WITH(run_with(".tran 1n 100\n.meas tran m max v(out)\n"), ContainsSubstring("time points"));
    CHECK_THROWS_WITH(run_with(".meas tran m max v(out)\n"), ContainsSubstring("needs one .tran"));
    CHECK_THROWS_WITH(run_with(".tran 1n 1u\n.meas tran m max i(r1)\n"), ContainsSubstring("0 V source"));
    CHECK_THROWS_WITH(run_with(".tran 1n 1u\n.meas tran a param='b'\n.meas tran b param='a'\n"),
                      ContainsSubstring("itself"));
}

TEST_CASE("capacitors and sources vary, and a sample depends on no other") {
    const Testbench bench(parse_deck(
        "* varied\n" + test::generic65() +
        "vdd vdd 0 1.1\nv1 in 0 pulse(0 1.1 {agauss(50p, 5p, 1)} 20p 20p 1n 2n)\nmp out in vdd vdd pch w=0.4u l=65n\n"
        "mn out in 0 0 nch w=0.2u l=65n delvto={agauss(0, 30m, 1)}\nc1 out 0 {agauss(5f, 0.5f, 1)}\n.tran 1p 300p\n"
        ".meas tran edge when v(in)=0.55\n.meas tran fall when v(out)=0.55\n"));
    REQUIRE(bench.variables().size() == 3);
    const std::size_t count = Pack::size + 3;
    std::vector<double> points(3 * count);
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = 3.0 * std::sin(1.7 * static_cast<double>(i));
    std::vector<double> outputs(2 * count);
    measure_evaluator(bench, {"edge", "fall"}).make_worker()({points.data(), count, 3}, {outputs.data(), count, 2});
    for (const std::size_t i : {std::size_t{1}, count - 1}) {
        const std::vector<double> alone =
            measure(bench, {"edge", "fall"}, std::array{points[i], points[count + i], points[2 * count + i]});
        CHECK(alone == std::vector{outputs[i], outputs[count + i]});
        CHECK_THAT(alone[0], WithinRel(60e-12 + 5e-12 * points[i], 1e-9));
    }
    CHECK(measure(bench, {"fall"}, std::array{0.0, 0.0, 1.0})[0] > 1.01 * measure(bench, {"fall"})[0]);
}

TEST_CASE("the shared transients give their converged values", "[conformance]") {
    const auto check = [](const std::string& deck, const Expected& expected) {
        CAPTURE(deck);
        check_measures(Testbench(read_deck(test::data_file("decks/" + deck + ".cir"))), expected);
    };
    // From data/decks/dynamic.csv.
    check("freepdk45_sram_write", {{"write_delay", 3.62334e-11}, {"flip_time", 3.01126e-11}});
    check("freepdk45_sram_read", {{"v_bl", 0.813089},
                                  {"v_blb", 1.00408},
                                  {"swing", 0.190988},
                                  {"read_bump", 0.140111},
                                  {"access_time", 1.6541e-10},
                                  {"decision", 0.999978}});
    check("gf180_ring", {{"period", 7.01478e-10}, {"charge", -6.73243e-13}, {"energy", 2.2217e-12}});
    check("sky130_strongarm",
          {{"clock_edge", 7.5e-11}, {"resolved", 2.68554e-10}, {"delay", 1.93554e-10}, {"decision", 1.8}});
}

}  // namespace transient_test
