#include <fetkit/analysis/testbench_evaluator.hpp>
#include <fetkit/circuit.hpp>
#include <fetkit/circuit/analyses/frequency/complex_parts.hpp>
#include <fetkit/circuit/waveform_results.hpp>
#include <fetkit/extract/rf/extract_cell.hpp>

#include <cmath>
#include <complex>
#include <numbers>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/ngspice.hpp"
#include "support/reference_table.hpp"

namespace frequency_test {
using namespace fetkit;
using Expected = std::vector<std::pair<std::string, double>>;
constexpr double pi = std::numbers::pi;
constexpr double boltzmann = 1.380649e-23;
constexpr double room = 300.15;

Testbench bench_of(const std::string& deck, double accuracy = 1e-3) {
    return Testbench(parse_deck("* test\n" + deck), CircuitOptions{}, {.accuracy = accuracy});
}

void check_measures(const Testbench& bench, const Expected& expected, double tolerance = 1e-3) {
    std::vector<std::string> names;
    for (const auto& wanted : expected) names.push_back(wanted.first);
    const std::vector<double> found = measure(bench, names);
    for (std::size_t i = 0; i < names.size(); ++i) {
        INFO(names[i]);
        CHECK_THAT(found[i], WithinRel(expected[i].second, tolerance));
    }
}

Waveforms waveforms_of(const std::string& deck) { return run(bench_of(deck), {.waveforms = true}).waveforms.at(0); }

std::complex<double> phasor(const Waveforms& waves, const std::string& name, std::size_t point) {
    return {waves[name].values.at(point), waves[name].imaginary.at(point)};
}

TEST_CASE("ac: every part of an RC's response follows its closed form, whatever the grid") {
    const double accuracy = GENERATE(1e-3, 1e-6);
    const double corner = 1.0 / (2.0 * pi * 1e-6);
    const double x = 70e3 / corner;
    const double power = 1.0 / (1.0 + x * x);
    check_measures(bench_of("v1 in 0 ac 1\nr1 in out 1k\nc1 out 0 0.5n m=2\n.ac dec 1 1 1g\n"
                            ".meas ac corner when vm(out)=0.7071067811865\n.meas ac re find v(out) at=70k\n"
                            ".meas ac im find vi(out) at=70k\n.meas ac db find vdb(out) at=700k\n"
                            ".meas ac angle find vp(in,out) at=70k\n.meas ac small find vp(out) at=33\n"
                            ".meas ac tail find vr(out) at=7meg\n.meas ac amperes find im(v1) at=70k\n"
                            ".meas ac farads find par('-ii(v1)/(6.283185307*frequency)') at=12\n"
                            ".meas ac area integ vr(out)\n.meas ac lag min vi(out)\n",
                            accuracy),
                   {{"corner", corner},
                    {"re", power},
                    {"im", -x * power},
                    {"db", -10.0 * std::log10(1.0 + 100.0 * x * x)},
                    {"angle", 0.5 * pi - std::atan(x)},
                    {"small", -std::atan(33.0 / corner)},
                    {"tail", 1.0 / (1.0 + 1e4 * x * x)},
                    {"amperes", 1e-3 * x * std::sqrt(power)},
                    {"farads", 1e-9},
                    {"area", corner * (std::atan(1e9 / corner) - std::atan(1.0 / corner))},
                    {"lag", -0.5}},
                   accuracy);
}

TEST_CASE("ac: no resonance or notch is stepped over") {
    const double q = GENERATE(3.0, 1e3, 1e6);
    CAPTURE(q);
    const double centre = 1.0 / (2.0 * pi * 1e-7);
    const std::string values = ".param r=" + std::to_string(100.0 / q) + "\nv1 in 0 ac 1\n.ac dec 2 10 10g\n";
    // Both filters have the width centre / q. From afar the notch cannot be told from a wire.
    const std::string edges = " trig vm(out) val=0.70710678 cross=1 targ vm(out) val=0.70710678 cross=2\n";
    check_measures(bench_of(values + "l1 in a 10u\nc1 a out 1n\nr1 out 0 {r}\n.meas ac top max vm(out)\n" +
                            ".meas ac coil max im(l1)\n.meas ac width" + edges),
                   {{"top", 1.0}, {"coil", q / 100.0}, {"width", centre / q}});
    const std::string notch = values + "r1 in out {r}\nl1 out a 10u\nc1 a 0 1n\n";
    check_measures(bench_of(notch + ".meas ac width" + edges), {{"width", centre / q}});
    check_measures(bench_of(notch + ".meas ac where min_at vdb(out)\n"), {{"where", centre}}, 1e-8);
}

TEST_CASE("ac: the phase is unwrapped, so a negative margin reads as one") {
    std::string deck = "v0 n0 0 ac 100\n.ac lin 3 0 1meg\n.meas ac angle find vp(n5) when vdb(n5)=0\n";
    for (int i = 1; i <= 5; ++i) {
        const std::string n = std::to_string(i);
        deck += "g" + n + " 0 n" + n + " n" + std::to_string(i - 1) + " 0 1m\n";
        deck += "r" + n + " n" + n + " 0 1k\n";
        deck += "c" + n + " n" + n + " 0 1u\n";
    }
    check_measures(bench_of(deck), {{"angle", -5.0 * std::acos(std::pow(100.0, -0.2))}});
    // Without loss it turns as it does with a little: down at a tank's pole, and up at a twin T's zero.
    const std::string beyond = ".ac dec 1 1 1g\n.meas ac angle find vp(out) at=100meg\n";
    check_measures(bench_of("i1 0 out ac 1\nl1 out 0 1u\nc1 out 0 1n\n" + beyond), {{"angle", -0.5 * pi}});
    const double x = 2.0 * pi * 100.0;
    check_measures(
        bench_of("v1 in 0 ac 1\nr1 in a 1k\nr2 a out 1k\nc3 a 0 2n\nc1 in b 1n\nc2 b out 1n\nr3 b 0 500\n" + beyond),
        {{"angle", std::atan(4.0 * x / (x * x - 1.0))}});
    for (int tenths = -31; tenths <= 31; ++tenths) {
        const double angle = 0.1 * tenths;
        CHECK_THAT(detail::angle_in_lanes({3.0 * std::cos(angle), 3.0 * std::sin(angle)})[0], WithinAbs(angle, 1e-13));
    }
}

TEST_CASE("a signal that cancels to rounding does not stall the walk") {
    const Testbench bridge(parse_deck("* bridge\nv1 in 0 ac 1\nr1 in a 1k\nc1 a 0 3n\nr2 in b 3k\nc2 b 0 1n\n"
                                      ".ac dec 1 1 1g\n.meas ac rest max vm(a,b)\n.meas ac level max vdb(a,b)\n"
                                      ".meas ac angle max vp(a,b)\n.noise v(a,b) v1 dec 1 1 1e12\n"),
                           CircuitOptions{}, {.max_points = 500});
    const std::vector<double> found = measure(bridge, {"rest", "onoise_total", "level", "angle", "inoise_total"});
    CHECK(found[0] < 1e-12);
    CHECK_THAT(found[1], WithinRel(std::sqrt(boltzmann * room * (1.0 / 3e-9 + 1.0 / 1e-9)), 1e-3));
}

TEST_CASE("ac: sources of all kinds, couplings and ports give ngspice's waveforms") {
    const std::string grid = GENERATE("dec 3 7 11meg", "oct 2 1k 50k", "lin 4 0 1meg");
    const std::string deck =
        "v1 a b ac 2 30\nv2 b 0 1\ni1 c a ac 1m -50 m=2\nr1 a c 1k\nc1 c b 1n\ne1 d b c a 3\nr2 d e 200\n"
        "l1 e 0 1m\nl3 e g 5m m=2\nl2 f 0 4m\nk1 l1 l2 0.7\nr3 f g 300\nv3 g 0 dc 0 ac 0.5 portnum 1 z0 75\ni2 0 b ac "
        "3m\n";
    const std::vector<std::string> names{"v(c)", "v(g)", "i(v1)", "i(v2)", "i(v3)", "i(e1)", "i(l1)", "i(l2)", "i(l3)"};
    std::string script = ".control\nset numdgt=15\nset wr_singlescale\nac " + grid + "\nwrdata ac.txt";
    for (const std::string& name : names) script += ' ' + name;
    // What is written back must be the same circuit.
    const auto rows =
        test::Ngspice(format_deck(parse_deck("* peer\n" + deck), {}, {.appendix = script + "\n.endc"})).table("ac.txt");
    const Waveforms waves = waveforms_of(deck + ".ac " + grid + '\n');
    REQUIRE(waves.points.size() == rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        CHECK_THAT(waves.points[k], WithinRel(rows[k][0], 1e-9));
        for (std::size_t i = 0; i < names.size(); ++i) {
            CAPTURE(grid, k, names[i]);
            const std::complex<double> expected(rows[k][1 + 2 * i], rows[k][2 + 2 * i]);
            CHECK(std::abs(phasor(waves, names[i], k) - expected) <= 1e-8 * std::abs(expected) + 1e-15);
        }
    }
}

TEST_CASE("a transformer works in time and in frequency, and not at DC") {
    const std::string pair = ".subckt pair p s\nk1 la lb 0.9\nla p 0 1m ic=1m\nlb s 0 9m\n.ends\n";
    const std::string driven = pair + "x1 p s pair m=2\nr2 s 0 1g\nr1 in p 1k\nv1 in 0 ac 1 pwl(0 0 1p 1)\n";
    check_measures(bench_of(driven + ".ac lin 1 50k 50k\n.meas ac ratio find par('vm(s)/vm(p)') at=50k\n" +
                            ".tran 1u 2u\n.meas tran second find v(s) at=1u\n"),
                   {{"ratio", 2.7}, {"second", 2.7 * std::exp(-2.0)}}, 2e-3);
    CHECK(solve_dc(Circuit(parse_deck("* dc\n" + driven))).voltages.at("s") == 0.0);
    // A shorted secondary keeps the flux that the primary's initial current gave it.
    check_measures(bench_of(pair + "x1 p s pair\nr1 p 0 1k\nr2 s 0 1u\n.tran 1u 9u uic\n" +
                            ".meas tran kept find i(x1.lb) at=8u\n"),
                   {{"kept", 0.3e-3}}, 2e-3);
    CHECK_THROWS_WITH(
        run(bench_of("v1 a 0 ac 1\nr1 a b 1\nl1 b 0 1\nk1 l1 r1 1\n.ac lin 1 1 1\n"), {.waveforms = true}),
        ContainsSubstring("'r1', which is no inductor"));
}

TEST_CASE("noise: a resistor leaves kT/C on a capacitor, at its own temperature") {
    const auto rc = [](const std::string& resistor) {
        return bench_of("v1 in 0 0\nc1 out 0 1p\n.noise v(out) v1 dec 1 1 1e15\n" + resistor + '\n');
    };
    check_measures(rc("r1 in out 2k m=2"), {{"onoise_total", std::sqrt(boltzmann * room / 1e-12)},
                                            {"inoise_total", std::sqrt(4.0 * boltzmann * room * 1e3 * 1e15)}});
    check_measures(rc("r1 in out 1k temp=127"), {{"onoise_total", std::sqrt(boltzmann * 400.15 / 1e-12)}});
    check_measures(rc("r1 in out 1k dtemp=-100\nr2 in out 1k noisy=0"),
                   {{"onoise_total", std::sqrt(0.5 * boltzmann * 200.15 / 1e-12)}});
    check_measures(
        bench_of("i1 0 out 0\nc1 out 0 1p\nl1 out 0 1u\nr1 out 0 10meg\n.noise v(out) i1 dec 1 1 1e12\n"
                 ".meas noise floor find inoise_spectrum at=1k\n"),
        {{"onoise_total", std::sqrt(boltzmann * room / 1e-12)}, {"floor", std::sqrt(4e-7 * boltzmann * room)}});
    const Waveforms waves = waveforms_of("v1 in 0 0\nr1 in out 1k\nr2 out 0 3k\n.noise v(in,out) v1 lin 1 1 1\n");
    CHECK_THAT(waves["onoise_r2"].values.at(0), WithinRel(750.0 * std::sqrt(4.0 * boltzmann * room / 3e3), 1e-12));
    CHECK_THAT(waves["inoise_spectrum"].values.at(0), WithinRel(4.0 * std::sqrt(3e3 * boltzmann * room), 1e-12));
}

TEST_CASE("sp: a resistor and a capacitor between unequal ports") {
    const std::string ports = "v2 b 0 dc 0 portnum 2 z0 75\nv1 a 0 dc 1 portnum 1\n.sp dec 1 1meg 10g\n";
    const Waveforms waves = waveforms_of(ports + "r1 a b 25\n");
    CHECK_THAT(waves["s_1_1"].values.at(0), WithinRel(1.0 / 3.0, 1e-12));
    CHECK_THAT(waves["s_2_2"].values.at(0), WithinAbs(0.0, 1e-12));
    for (const char* const name : {"s_1_2", "s_2_1"})
        CHECK_THAT(waves[name].values.at(0), WithinRel(2.0 * std::sqrt(50.0 * 75.0) / 150.0, 1e-12));
    CHECK(waves["z0_2"].values.at(0) == 75.0);
    check_measures(bench_of(ports + "r1 a b 25\n"), {{"v(b)", 0.5}}, 1e-9);
    check_measures(bench_of(ports + "c1 a b 10p\n.meas sp corner when vp(s_2_1)=0.785398163\n"),
                   {{"corner", 1.0 / (2.0 * pi * 125.0 * 10e-12)}});
}

TEST_CASE("what the analyses in frequency cannot do is refused by name") {
    const auto refused = [](const std::string& lines, const std::string& cause) {
        CHECK_THROWS_WITH(waveforms_of("v1 a 0 ac 1\nr1 a b 1k\nc1 b 0 1n\n" + lines), ContainsSubstring(cause));
    };
    refused("r2 b 0 1k ac=1\n.ac dec 1 1 10\n", "ac= of 'r2'");
    refused("r2 b 0 poly 1k\n.model poly r kf=1e-20\n.noise v(b) v1 dec 1 1 10\n", "flicker noise (kf) of 'r2'");
    refused(".noise v(b) v1 lin 2 0 10\n", "0 Hz");
    refused(".sp dec 1 1 10\n", "no port");
    refused("v2 b 0 0 portnum 2\n.sp dec 1 1 10\n", "where 1 is due");
    refused("v2 b 0 0 portnum 1\n.sp dec 1 1 10 1\n", "noise parameters");
    refused("v2 b 0 0 portnum 1\n.sp dec 1 1 10\n.meas sp gain max vdb(s_2_1)\n", "only s_1_1");
    refused(".ac dec 1000000 1 1g\n", "are allowed");
    const RunResult idle = run(bench_of("v1 a 0 1\nr1 a 0 1\n.ac dec 1 1 10\n.meas ac top max vm(a)\n"));
    CHECK_THAT(idle.warnings.at(0).cause, ContainsSubstring("no source has an ac value"));
}

TEST_CASE("a sample's response does not depend on its neighbours") {
    // The range reaches past the transistor's series, so the lanes leave it at different times.
    const Testbench bench =
        bench_of(test::generic65() +
                 "vdd vdd 0 1.1\nvin in 0 0.5 ac {agauss(1, 0.1, 1)}\n"
                 "m1 out in 0 0 nch w=20u l=65n nrd=1 delvto={agauss(0, 10m, 1)}\nr1 vdd out 300\nc1 out 0 "
                 "{agauss(100f, 20f, 1)}\n"
                 ".ac dec 1 1meg 100g\n.noise v(out) vin dec 1 1meg 1g\n.meas ac gain find vm(out) at=1meg\n"
                 ".meas ac angle find vp(out) at=50g\n");
    const std::vector<std::string> names{"gain", "angle", "onoise_total"};
    const std::size_t count = Pack::size + 1;
    std::vector<double> points(3 * count);
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = 3.0 * std::sin(1.7 * static_cast<double>(i));
    std::vector<double> outputs(3 * count);
    measure_evaluator(bench, names).make_worker()({points.data(), count, 3}, {outputs.data(), count, 3});
    for (const std::size_t i : {std::size_t{1}, count - 1}) {
        CHECK(measure(bench, names, std::array{points[i], points[count + i], points[2 * count + i]}) ==
              std::vector{outputs[i], outputs[count + i], outputs[2 * count + i]});
    }
    CHECK_THAT(measure(bench, {"gain"}, std::array{2.0, 0.0, 0.0})[0],
               WithinRel(1.2 * measure(bench, {"gain"})[0], 1e-9));
}

TEST_CASE("the shared amplifier gives its converged values", "[conformance]") {
    // From data/decks/dynamic.csv.
    check_measures(
        Testbench(read_deck(test::data_file("decks/sky130_ota_ac.cir"))),
        {{"dc_gain", 73.79049}, {"unity_frequency", 2.386364e7}, {"phase", -2.038639}, {"phase_margin", 63.19459}});
    check_measures(Testbench(read_deck(test::data_file("decks/sky130_ota_noise.cir"))),
                   {{"density_1k", 6.220246e-7},
                    {"density_1meg", 4.155487e-8},
                    {"inoise_total", 1.243763e-4},
                    {"onoise_total", 9.736024e-4}});
}

TEST_CASE("an IHP amplifier has the gain and the bandwidth that PSP's definition gives", "[conformance]") {
    const auto amplifier = [](double vg, double vd, const std::string& options) {
        return bench_of(".lib " + test::data_file("cards/ihp_sg13g2/cornerMOSlv.lib").string() + " mos_tt\nvg g 0 " +
                        std::to_string(vg) + " ac 1\nvd dd 0 " + std::to_string(vd) +
                        "\nl1 dd d 1g\nr1 dd d 2k\nc1 d 0 1n\nx1 d g 0 0 sg13_lv_nmos w=10u l=0.13u ng=4 " + options +
                        "\n.meas ac gain find vr(d) at=1\n.meas ac corner when vp(d)=2.35619449\n");
    };
    std::size_t checked = 0;
    for (const auto& row : test::read_reference(test::data_file("reference/psp103/derivatives.csv"))) {
        const bool same =
            row.text("device") == "sg13_lv_nmos" && row["w"] == 1e-5 && row["l"] == 1.3e-7 && row["vb"] == 0.0;
        if (!same || row["vd"] < 0.5 || row["vg"] < 0.5 || checked == 2) continue;
        const double load = row["gds1"] + 1.0 / 2e3;
        check_measures(amplifier(row["vg"], row["vd"], "\n.ac dec 1 1 1g"),
                       {{"gain", -row["gm1"] / load}, {"corner", load / (2.0 * pi * 1e-9)}});
        ++checked;
    }
    CHECK(checked == 2);
    CHECK(measure_warnings(amplifier(0.6, 1.2, "rfmode=1\n.ac dec 1 1 1g"), {"gain"}).empty());
    CHECK_THAT(measure_warnings(amplifier(0.6, 1.2, "rfmode=1\n.ac dec 1 1 100g"), {"gain"}).at(0).cause,
               ContainsSubstring("non-quasi-static"));
}

/// sky130's RF transistor between two ports, with ideal bias tees.
std::string rf_bench(double vg, double vd) {
    return ".lib " + test::data_file("cards/sky130/discrete_tt.lib.spice").string() +
           " tt\nx1 d g 0 0 sky130_fd_pr__rf_nfet_01v8_bM04W5p00L0p15\nv1 p1 0 dc 0 ac 1 portnum 1 z0 50\n"
           "v2 p2 0 dc 0 ac 0 portnum 2 z0 50\nc1 p1 g 1u\nc2 p2 d 1u\nl1 gg g 1m\nl2 dd d 1m\nvg gg 0 " +
           std::to_string(vg) + "\nvd dd 0 " + std::to_string(vd) + '\n';
}

TEST_CASE("sp: sky130's RF transistor has ngspice's S-parameters", "[conformance]") {
    const std::string deck = rf_bench(0.9, 1.2);
    const Waveforms waves = waveforms_of(deck + ".sp lin 40 1g 40g\n");
    const auto rows =
        test::Ngspice(format_deck(parse_deck("* peer\n" + deck), {},
                                  {.appendix = ".options reltol=1e-6\n.control\nset numdgt=15\nset wr_singlescale\n"
                                               "sp lin 40 1e9 40e9\nwrdata s.txt s_1_1 s_1_2 s_2_1 s_2_2\n.endc"}))
            .table("s.txt");
    REQUIRE(rows.size() == waves.points.size());
    double worst = 0.0;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        for (std::size_t i = 0; i < 4; ++i) {
            const std::complex<double> expected(rows[k][1 + 2 * i], rows[k][2 + 2 * i]);
            const double error = std::abs(phasor(waves, waves.signals[i].name, k) - expected);
            worst = error < worst ? worst : error;
        }
    }
    CHECK(worst < 1e-3);
}

TEST_CASE("sp: the RF extraction fits that transistor", "[conformance]") {
    const auto simulated = [](double vg, double vd) {
        return sparameters(waveforms_of(rf_bench(vg, vd) + ".sp lin 40 1g 40g\n"));
    };
    const auto check_fit = [](const std::vector<SParameters>& biases, double tolerance) {
        const rf::Extraction fit = rf::extract_cell(biases, std::nullopt, {.starts = 3});
        for (const double error : fit.biases.at(0).error) CHECK(error < tolerance);
    };
    const SParameters hot = simulated(0.9, 1.2);
    check_fit({hot}, 2e-3);
    check_fit({hot, simulated(0.0, 0.0)}, 1.1e-2);
}

}  // namespace frequency_test
