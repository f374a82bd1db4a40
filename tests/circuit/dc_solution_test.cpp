#include <fetkit/circuit.hpp>
#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/numeric/random.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace {
using namespace fetkit;

Circuit circuit_of(const std::string& body, const CircuitOptions& options = {}) {
    return Circuit(parse_deck("* test\n" + body, {}, "test.cir"), options);
}

TEST_CASE("a measure has a unit if it is one voltage, current or cell measure") {
    CHECK(measure_unit("V(a, b)") == "V");
    CHECK(measure_unit("i(v1)") == "A");
    CHECK(measure_unit("hold_snm") == "V");
    CHECK(measure_unit("read_current_r") == "A");
    CHECK(measure_unit("v(a) / i(v1)").empty());
    CHECK(measure_unit("delay").empty());
}

TEST_CASE("linear elements follow their closed forms") {
    const DcSolution dc = solve_dc(circuit_of(
        "v1 in 0 DC 10V\nl1 in a 1u\nr1 a b 1k\nvlift b c 2\nr2 c gnd 6k m=2\nc1 b 0 1p\n"  // 2 mA round the loop
        "e1 amp c b 0 3\nrload amp amp2 1k\nvsense amp2 c 0\n"                              // 24 V across 1k
        "g1 0 out c 0 1m\ni1 out 0 2m\nr3 out 0 500\n"));
    REQUIRE(dc.converged);
    CHECK_THAT(dc.voltages.at("b"), WithinRel(8.0, 1e-12));
    CHECK_THAT(dc.voltages.at("c"), WithinRel(6.0, 1e-12));
    CHECK_THAT(dc.voltages.at("amp"), WithinRel(30.0, 1e-12));
    CHECK_THAT(dc.voltages.at("out"), WithinRel(2.0, 1e-12));
    CHECK_THAT(dc.currents.at("v1"), WithinRel(-2e-3, 1e-12));
    CHECK_THAT(dc.currents.at("l1"), WithinRel(2e-3, 1e-12));
    CHECK_THAT(dc.currents.at("vlift"), WithinRel(2e-3, 1e-12));
    CHECK_THAT(dc.currents.at("vsense"), WithinRel(24e-3, 1e-12));
    CHECK_THAT(dc.currents.at("e1"), WithinRel(-24e-3, 1e-12));
}

TEST_CASE("an ideal amplifier and a gyrator, whose matrices lack a good diagonal, are solved") {
    const std::vector<double> values = measure(circuit_of("v1 in 0 1\nr1 in m 1k\nr2 m out 10k\ne1 out 0 0 m 1e9\n"
                                                          "i1 0 a 1m\ng1 a 0 b 0 2m\ng2 b 0 a 0 -1m\ni2 0 b 3m\n"),
                                               {"v(out)", "v(b)", "V(A)", "v(in, out) / 2"});
    CHECK_THAT(values[0], WithinRel(-10.0 / (1.0 + 11e-9), 1e-11));
    CHECK_THAT(values[1], WithinRel(0.5, 1e-12));
    CHECK_THAT(values[2], WithinRel(-3.0, 1e-12));
    CHECK_THAT(values[3], WithinRel(5.5, 1e-7));
}

TEST_CASE("transistor circuits agree with ngspice from a cold start") {
    const std::string inverter =
        ".subckt inv a y vdd\nmp y a vdd vdd pch w=400n l=65n\nmn y a 0 0 nch w=200n l=65n\n.ends\nvdd vdd 0 1.1\n";
    const std::string body = GENERATE_COPY(
        inverter + "vin in 0 0.52\nx1 in a vdd inv\nx2 a b vdd inv\nx3 b c vdd inv\nx4 c out vdd inv\n",
        inverter + "x1 out a vdd inv\nx2 a b vdd inv\nx3 b out vdd inv\n",  // A ring: its one solution is unstable.
        inverter + "x1 a out vdd inv\nx2 out a vdd inv\n.nodeset v(out)=1.1 v(a)=0\n",
        inverter + "m1 vdd 0 a 0 nch w=1u l=65n\nm2 a 0 out 0 nch w=1u l=65n\nm3 out 0 0 0 nch w=1u l=65n m=3\n",
        inverter +
            "i1 vdd a 1n\nm1 a a b 0 nch w=1u l=1u\nm2 b b 0 0 nch w=1u l=1u\nm3 out b 0 0 nch w=2u l=1u\nr1 vdd out "
            "200Meg\n",
        inverter + "i1 out 0 1m\nm1 out 0 0 0 nch w=1u l=65n ad=1p as=1p pd=4u ps=4u\nr1 vdd out 1Meg\n",
        inverter + "vr ref 0 0.3\ne1 g 0 ref s 1e6\nm1 out g s 0 nch w=5u l=0.2u\nrs s 0 10k\nrl vdd out 10k\n");
    INFO(body);
    const test::Ngspice peer("* peer\n" + test::generic65() + body +
                             ".options reltol=1e-8 vntol=1e-10 abstol=1e-16\n.control\nset numdgt=12\nop\nprint v(out) "
                             "i(vdd)\n.endc\n.end\n");
    const std::vector<double> ours = measure(circuit_of(test::generic65() + body), {"v(out)", "i(vdd)"});
    CHECK_THAT(ours[0], WithinAbs(peer.value("v(out)"), 1e-6));
    CHECK_THAT(ours[1], WithinRel(peer.value("i(vdd)"), 1e-5) || WithinAbs(peer.value("i(vdd)"), 1e-13));
}

TEST_CASE("a latch that loses its state is followed to the other one") {
    const Circuit cell(read_deck(test::source_file("examples/decks/sram6t.cir")));
    const std::vector<double> upset{-9.0, -9.0, 0.0, 9.0, 9.0, -9.0};
    const std::vector<double> values = measure(cell, {"read_snm_1", "v(q, qb)"}, upset);
    CHECK(values[0] < 0.0);
    CHECK(values[1] < -0.5);
    CHECK(measure(cell, {"v(q, qb)"})[0] > 0.5);
}

TEST_CASE("a column converges in samples that upset its cells") {
    const Circuit column(parse_deck(test::sram_column(20)));
    std::string weakest = "v(qb0, q0)";
    for (int i = 1; i < 20; ++i)
        weakest = "min(" + weakest + ", v(q" + std::to_string(i) + ", qb" + std::to_string(i) + "))";
    const detail::MeasurePlan plan(column, {weakest});
    detail::MeasureWorker worker(plan);
    bool upset = false;
    for (std::size_t first = 0; first < 128; first += Pack::size) {
        RandomStream(5).normals(first, worker.samples().normals());
        for (Pack& normal : worker.samples().normals()) normal *= 7.0;
        worker.samples().load();
        const Pack stored = worker.run()[0];
        CHECK(all(is_finite(stored)));
        upset = upset || any(stored < 0.0);
    }
    CHECK(upset);
}

TEST_CASE("a circuit or sample without a solution is reported, not given a number") {
    CHECK_FALSE(solve_dc(circuit_of("i1 0 a 1m\nr1 a 0 1k\nr2 a 0 -1k\n")).converged);
    const Circuit narrow = circuit_of(test::generic65() + "v1 d 0 1\nm1 d d 0 0 nch w={agauss(200n, 100n, 1)} l=65n\n");
    CHECK(std::isnan(measure(narrow, {"i(v1)"}, std::vector{-3.0})[0]));
    CHECK(measure(narrow, {"i(v1)"}, std::vector{1.0})[0] < measure(narrow, {"i(v1)"})[0]);
}

TEST_CASE("faulty circuits are refused with place, cause and remedy") {
    const auto refusal = [](const std::string& body, const std::string& probe = "v(0)") {
        try {
            static_cast<void>(measure(circuit_of(body + test::generic65()), {probe}));
        } catch (const InputError& error) {
            CHECK_FALSE(error.diagnostic().remedy.empty());
            return std::string(error.what());
        }
        return std::string("accepted");
    };
    CHECK_THAT(refusal("v1 d 0 1\nm1 d g 0 0 nch w=1u l=65n\n"),
               ContainsSubstring("test.cir:3") && ContainsSubstring("'g' is floating"));
    CHECK_THAT(refusal("i1 0 a 1m\nc1 a 0 1p\n"), ContainsSubstring("'a' is floating"));
    CHECK_THAT(refusal("v1 a 0 1\ng1 b 0 a 0 1m\n"), ContainsSubstring("'b' is floating"));
    CHECK_THAT(refusal("v1 a 0 1\nv0 c 0 1\nl1 a b 1n\nv2 b 0 1\n"), ContainsSubstring("test.cir:5") &&
                                                                         ContainsSubstring("'v2' closes a loop") &&
                                                                         ContainsSubstring("with 'v1', 'l1', so"));
    CHECK_THAT(refusal("v1 d 0 1\nm1 d d 0 0 nch w=-1u l=65n\n"),
               ContainsSubstring("test.cir:3") && ContainsSubstring("w = -1e-06 m"));
    CHECK_THAT(refusal("v1 d 0 1\nm1 d d 0 0 nch w=1u\n"), ContainsSubstring("has no l"));
    CHECK_THAT(refusal("v1 d 0 1\nm1 d d 0 0 old w=1u l=1u\n.model old nmos level=3\n"), ContainsSubstring("level 3"));
    CHECK_THAT(refusal("v1 d 0 1\nm1 d d 0 0 nch w=1u l=1u vth0=0.3\n"),
               ContainsSubstring("move it to the .model card"));
    CHECK_THAT(refusal("v1 a 0 1\nd1 a 0 dio\n.model dio d\n"), ContainsSubstring("'d1' is not supported"));
    CHECK_THAT(refusal("v1 a 0 1\nr1 a 0 1\n", "v(b)"), ContainsSubstring("no node 'b'"));
    CHECK_THAT(refusal("v1 a 0 1\nr1 a 0 1\n", "i(r1)"), ContainsSubstring("its sources: v1"));
    CHECK_THAT(refusal("v1 a 0 1\nr1 a 0 1\n", "read_snm"), ContainsSubstring("no node 'q'"));
    CHECK_THAT(refusal("v1 a 0 1\nr1 a 0 1\n", "snm"), ContainsSubstring("'snm' is not a measure"));
}

TEST_CASE("an unknown parameter warns once, and a variable without effect at DC is set aside") {
    const Circuit circuit = circuit_of(
        ".model n nmos level=54 vht0=0.3 cjs={agauss(1m, 0.1m, 1)} vth0={agauss(0.4, 0.01, 1)}\n"
        "v1 d 0 1\nm1 d d 0 0 n w=1u l=1u\nm2 d d 0 0 n w=2u l=1u\nc1 d 0 {agauss(1p, 0.1p, 1)}\n");
    REQUIRE(circuit.warnings().size() == 1);
    CHECK_THAT(circuit.warnings()[0].cause, ContainsSubstring("'vht0'"));
    CHECK(circuit.variables().size() == 1);
    CHECK(circuit.netlist().idle_variables.size() == 2);
}

TEST_CASE("Pelgrom mismatch scales with the root of the area, by polarity") {
    const auto body = [](const std::string& n, const std::string& p) {
        return test::generic65() + "v1 a 0 1\nv2 b 0 -1\nm1 a a 0 0 nch w=1u l=1u m=4 " + n +
               "\nm2 b b 0 0 pch w=1u l=0.25u " + p + "\n";
    };
    const Circuit varied =
        circuit_of(body("delvto=5m", ""), {.nmos_mismatch = {4e-9, 2e-8}, .pmos_mismatch = {3e-9, 0.0}});
    CHECK(varied.variables() == std::vector<std::string>{"m1.delvto", "m1.mulu0", "m2.delvto"});
    const std::vector<double> sample = measure(varied, {"i(v1)", "i(v2)"}, std::vector{1.0, 2.0, -1.0});
    const std::vector<double> fixed =
        measure(circuit_of(body("delvto=7m mulu0=1.02", "delvto=-6m")), {"i(v1)", "i(v2)"});
    CHECK_THAT(sample[0], WithinRel(fixed[0], 1e-9));
    CHECK_THAT(sample[1], WithinRel(fixed[1], 1e-9));
}

}  // namespace
