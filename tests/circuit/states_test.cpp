#include <fetkit/circuit.hpp>
#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"

namespace {
using namespace fetkit;

const std::string inverter_lines =
    "vdd vdd 0 1.1\n.subckt inv a y vdd\nmp y a vdd vdd pch w=2u l=0.5u delvto={agauss(0, 5m, 1)}\n"
    "mn y a 0 0 nch w=1u l=0.5u delvto={agauss(0, 5m, 1)}\n.ends\n";
const std::string latch_lines = inverter_lines + "x1 q qb vdd inv\nx2 qb q vdd inv\n";

Circuit on_generic65(const std::string& body) { return Circuit(parse_deck("* test\n" + test::generic65() + body)); }

Circuit trust_case(const std::string& name, const DeckOptions& options = {}) {
    return Circuit(read_deck(test::data_file("cases/trust/" + name + ".cir"), options));
}

/// All warnings as one text.
std::string doubts_of(const Circuit& circuit, const std::vector<std::string>& measures) {
    std::string text;
    for (const Diagnostic& warning : measure_warnings(circuit, measures)) text += to_string(warning) + '\n';
    return text;
}

/// By measure, then by sample.
std::vector<std::vector<double>> sampled(const Circuit& circuit, const std::vector<std::string>& measures,
                                         std::size_t count, double scale = 1.0) {
    const detail::MeasurePlan plan(circuit, measures);
    detail::MeasureWorker worker(plan);
    std::vector<std::vector<double>> values(measures.size());
    for (std::size_t first = 0; first < count; first += Pack::size) {
        RandomStream(3).normals(first, worker.samples().normals());
        for (Pack& normal : worker.samples().normals()) normal *= scale;
        worker.samples().load();
        const std::span<const Pack> packs = worker.run();
        for (std::size_t k = 0; k < packs.size(); ++k) {
            for (std::size_t lane = 0; lane < Pack::size; ++lane) values[k].push_back(packs[k][lane]);
        }
    }
    return values;
}

double negative_share(const std::vector<double>& values) {
    const auto count = std::count_if(values.begin(), values.end(), [](double value) { return !(value >= 0.0); });
    return static_cast<double>(count) / static_cast<double>(values.size());
}

/// Inverters from n0 on; the last drives n0 again if `closed`.
std::string stage_lines(int stages, bool closed) {
    std::string lines;
    for (int i = 0; i < stages; ++i) {
        const int next = closed ? (i + 1) % stages : i + 1;
        lines += "x" + std::to_string(i) + " n" + std::to_string(i) + " n" + std::to_string(next) + " vdd inv\n";
    }
    return lines;
}

TEST_CASE(".nodeset, .ic and off each state a latch's start") {
    const auto& [start, high] =
        GENERATE(table<std::string, std::string>({{".nodeset v(q)=1.1\n", "q"},
                                                  {".ic v(qb)=1.1 v(q)=0\n", "qb"},
                                                  {".ic v(q)=0.56 v(qb)=0.55\n", "q"},
                                                  {".nodeset v(q)=1.1\n.ic v(q)=0\n", "qb"},
                                                  {"m1 qb q 0 0 nch w=0.1u l=1u off\n", "qb"},
                                                  {"m1 qb q vdd vdd pch w=0.1u l=1u off\n", "q"}}));
    INFO(start);
    const DcSolution solution = solve_dc(on_generic65(latch_lines + start));
    CHECK_THAT(solution.voltages.at(high), WithinAbs(1.1, 1e-3));
    CHECK(solution.warnings.empty());
}

TEST_CASE("a latch with no start is named, and taken off its balance") {
    const Circuit latch = on_generic65(latch_lines);
    const DcSolution solution = solve_dc(latch);
    CHECK_THAT(std::abs(solution.voltages.at("q") - solution.voltages.at("qb")), WithinAbs(1.1, 1e-3));
    REQUIRE(solution.warnings.size() == 1);
    CHECK_THAT(solution.warnings[0].cause, ContainsSubstring("several") && ContainsSubstring("'q', 'qb'"));
    CHECK_THAT(solution.warnings[0].remedy, ContainsSubstring(".nodeset v(q)="));
    CHECK_THAT(doubts_of(latch, {"v(q)"}), ContainsSubstring("several"));
}

TEST_CASE("a start on the edge between two states warns, and mismatch decides each sample") {
    const Circuit latch = on_generic65(latch_lines + ".ic v(q)=0 v(qb)=0\n");
    CHECK_THAT(doubts_of(latch, {"v(q)"}), ContainsSubstring("unstable balance") && ContainsSubstring("one side"));
    const std::vector<double> stored = sampled(latch, {"v(q,qb)"}, 64)[0];
    for (const double value : stored) CHECK_THAT(std::abs(value), WithinAbs(1.1, 1e-3));
    CHECK_THAT(negative_share(stored), WithinAbs(0.5, 0.2));
}

TEST_CASE("of several latches on one line, those without a start are named") {
    std::string body = inverter_lines + "rline vdd line 10k\n.nodeset v(a1)=0\n";
    for (const std::string n : {"0", "1", "2"}) {
        body += "xa" + n + " a" + n + " b" + n + " vdd inv\nxb" + n + " b" + n + " a" + n + " vdd inv\n";
        body += "ma" + n + " line 0 a" + n + " 0 nch w=1u l=1u\nmb" + n + " line 0 b" + n + " 0 nch w=1u l=1u\n";
    }
    const DcSolution solution = solve_dc(on_generic65(body));
    REQUIRE(solution.warnings.size() == 1);
    CHECK_THAT(solution.warnings[0].cause, ContainsSubstring("nodes 'a0', 'b0', 'a2', 'b2';"));
    CHECK(solution.voltages.at("a1") < 1e-3);
    CHECK(std::abs(solution.voltages.at("a0") - solution.voltages.at("b0")) > 1.0);
}

TEST_CASE("a Schmitt trigger has two states inside ngspice's window, and one outside") {
    const std::string trigger =
        "vdd vdd 0 1.1\nmp1 p in vdd vdd pch w=0.8u l=0.1u\nmp2 out in p vdd pch w=0.8u l=0.1u\n"
        "mp3 0 out p vdd pch w=0.8u l=0.1u\nmn1 n in 0 0 nch w=0.3u l=0.1u\nmn2 out in n 0 nch w=0.3u l=0.1u\n"
        "mn3 vdd out n 0 nch w=0.3u l=0.1u\n";
    const test::Ngspice peer("* peer\n" + test::generic65() + trigger +
                             "vin in 0 pwl(0 0 1m 1.1 2m 0)\n.tran 1u 2m\n.meas tran up find v(in) when v(out)=0.55 "
                             "fall=1\n.meas tran down find v(in) when v(out)=0.55 rise=1\n.end\n");
    const auto at = [&](double input, const std::string& start) {
        return solve_dc(on_generic65(trigger + "vin in 0 " + format_number(input) + '\n' + start));
    };
    constexpr double step = 3e-3;  // [V] The peer's sweep has steps of 1.1 mV.
    CHECK(at(peer.value("up") - step, ".ic v(out)=1.1\n").voltages.at("out") > 0.55);
    CHECK(at(peer.value("up") + step, ".ic v(out)=1.1\n").voltages.at("out") < 0.55);
    CHECK(at(peer.value("down") + step, ".ic v(out)=0\n").voltages.at("out") < 0.55);
    CHECK(at(peer.value("down") - step, ".ic v(out)=0\n").voltages.at("out") > 0.55);
    CHECK(at(peer.value("up") - step, "").warnings.size() == 1);
    CHECK(at(peer.value("up") + step, "").warnings.empty());
}

TEST_CASE("a self-biased reference with a dead state warns until it is started") {
    // The resistors stand for leakage, which holds both mirrors off.
    const std::string reference =
        "vdd vdd 0 1.1\nmp1 n p vdd vdd pch w=4u l=1u\nmp2 p p vdd vdd pch w=4u l=1u\nmn1 n n 0 0 nch w=2u l=1u\n"
        "mn2 p n s 0 nch w=8u l=1u\nrs s 0 20k\nrn n 0 100Meg\nrp p vdd 100Meg\n";
    CHECK_THAT(doubts_of(on_generic65(reference), {"i(vdd)"}), ContainsSubstring("several"));
    const Circuit started = on_generic65(reference + ".nodeset v(n)=0.6 v(p)=0.4\n");
    CHECK(doubts_of(started, {"i(vdd)"}).empty());
    CHECK(measure(started, {"-i(vdd)"})[0] > 1e-6);
    CHECK(measure(on_generic65(reference + ".nodeset v(n)=0 v(p)=1.1\n"), {"-i(vdd)"})[0] < 1e-8);
}

TEST_CASE("a positive loop that a negative one overrules is stable in any order of elimination") {
    // One amplifier sets two equal currents, into 10k and into 20k with 0.1 V less: 10 uA each.
    std::array<std::string, 3> lines{"ma a g vdd vdd pch w=10u l=1u\nra a 0 10k\n",
                                     "mb b g vdd vdd pch w=10u l=1u\nrb b low 20k\nvlow low 0 -0.1\n",
                                     GENERATE(as<std::string>(), "e1 g vdd b a 1e4\n", "e1 vdd g a b 1e4\n")};
    std::sort(lines.begin(), lines.end());
    do {
        const DcSolution solution =
            solve_dc(on_generic65("vdd vdd 0 1.1\n" + lines[0] + lines[1] + lines[2] + ".nodeset v(a)=0.1 v(b)=0.1\n"));
        CHECK_THAT(solution.voltages.at("a"), WithinAbs(0.1, 1e-3));
        CHECK(solution.warnings.empty());
    } while (std::next_permutation(lines.begin(), lines.end()));
}

TEST_CASE("a closed cell keeps its state in just the samples in which the opened one has that lobe") {
    const bool writes = GENERATE(false, true);
    const std::string margin = writes ? "-write_margin_0" : "read_snm_1";
    const Circuit cell(
        read_deck(test::source_file(writes ? "benchmarks/decks/cell_write.cir" : "benchmarks/decks/cell_read.cir")));
    const auto values = sampled(cell, {"v(q,qb)", margin}, 96, 3.0);
    for (std::size_t i = 0; i < values[0].size(); ++i) CHECK((values[0][i] > 0.0) == (values[1][i] > 0.0));
    CHECK_THAT(negative_share(values[0]), WithinAbs(0.5, 0.45));
    CHECK(doubts_of(cell, {"v(q,qb)"}).empty());

    // Alone in its pack, a sample gets the same voltages to the last bit.
    std::vector<double> normals(cell.variables().size());
    for (std::size_t i = 0; i < 16; ++i) {
        RandomStream(3).normals(i, std::span(normals));
        for (double& normal : normals) normal *= 3.0;
        CHECK(measure(cell, {"v(q,qb)"}, normals)[0] == values[0][i]);
    }
}

TEST_CASE("a second state that only variation brings is warned of, but not for margins") {
    Netlist netlist = read_deck(test::source_file("benchmarks/decks/cell_write.cir"));
    netlist.initial_voltages.clear();
    const Circuit cell(std::move(netlist));
    CHECK(solve_dc(cell).warnings.empty());
    CHECK_THAT(doubts_of(cell, {"v(q)"}), ContainsSubstring("with variation") && ContainsSubstring("'q', 'qb'"));
    CHECK(doubts_of(cell, {"hold_snm"}).empty());
}

TEST_CASE("a ring's one point is found, with or without a start") {
    const auto& [stages, start] = GENERATE(table<int, std::string>({{15, ""}, {15, ".ic v(n0)=0\n"}, {501, ""}}));
    const Circuit ring = on_generic65(inverter_lines + stage_lines(stages, true) + start);
    CHECK_THAT(measure(ring, {"v(n7)"})[0], WithinAbs(0.53617, 1e-5));  // ngspice
    const std::vector<double> varied = sampled(ring, {"v(n7)"}, 1)[0];
    for (const double voltage : varied) CHECK_THAT(voltage, WithinAbs(0.536, 0.03));
    if (stages < 100) CHECK(solve_dc(ring).warnings.empty());
}

TEST_CASE("long chains and latches are solved") {
    CHECK(measure(on_generic65(inverter_lines + stage_lines(301, false) + "vin n0 0 0.54\n"), {"v(n301)"})[0] < 1e-3);
    CHECK(measure(on_generic65(inverter_lines + stage_lines(300, true) + ".ic v(n0)=0\n"), {"v(n299)"})[0] > 1.099);
}

TEST_CASE("gmin's share is judged by a measure's value, or by its spread if it is a difference") {
    const std::string pair =
        "v1 a 0 1\nv2 b 0 1\nv3 c 0 1\nm1 a 0 0 0 nch w={agauss(1u, 0.1u, 1)} l=1u\nm2 b 0 0 0 nch w=1u l=1u\n"
        "m3 c c 0 0 nch w=1u l=1u\nvr r 0 {agauss(1, 0.1, 1)}\nm4 r 0 0 0 nch w=1u l=1u\n";
    const Circuit circuit = on_generic65(pair + ".option gmin=1e-10\n");
    CHECK_THAT(doubts_of(circuit, {"i(v1)"}), ContainsSubstring("nominal value") && ContainsSubstring(".option gmin="));
    CHECK_THAT(doubts_of(circuit, {"i(vr)-i(v2)"}), ContainsSubstring("spread"));
    CHECK(doubts_of(circuit, {"i(v1)-i(v2)", "i(v3)"}).empty());
    CHECK(doubts_of(on_generic65(pair + ".option gmin=1e-18\n"), {"i(v1)", "i(vr)-i(v2)"}).empty());
}

TEST_CASE("the decks with several states give the rates of ngspice's transients", "[conformance]") {
    const double shifter = negative_share(sampled(trust_case("level_shifter"), {"v(out)-0.9"}, 512)[0]);
    CHECK((shifter > 0.041 && shifter < 0.127));
    DeckOptions low_supply;
    low_supply.set["supply"] = 0.25;
    const double cell = negative_share(sampled(trust_case("write_closed_cell", low_supply), {"v(qb,q)"}, 512)[0]);
    CHECK((cell > 0.009 && cell < 0.048));  // 7 of 300
    const std::vector<double> leakage = sampled(trust_case("metastable"), {"-i(vdd)"}, 512)[0];
    CHECK_THAT(std::accumulate(leakage.begin(), leakage.end(), 0.0) / 512.0, WithinRel(5.2e-9, 0.1));
}

TEST_CASE("a gyrator is solved, and a column's gmin is warned of", "[conformance]") {
    CHECK_THAT(measure(trust_case("gyrator"), {"v(a)"})[0], WithinAbs(0.5, 1e-6));
    CHECK_THAT(doubts_of(trust_case("column_gmin"), {"-i(vbl)"}), ContainsSubstring("gmin=1e-18"));
}

TEST_CASE("sound decks draw no warning of states", "[conformance]") {
    const std::string name = GENERATE("freepdk45_sram", "freepdk45_sram_read", "freepdk45_sram_write", "gf180_ring",
                                      "sky130_mirror", "sky130_ota_ac", "sky130_sram", "sky130_strongarm");
    CHECK(doubts_of(Circuit(read_deck(test::data_file("decks/" + name + ".cir"))), {"v(0)"}).empty());
}

}  // namespace
