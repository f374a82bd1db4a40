// PSP 103 in decks, on IHP's cards. Expected values that are not in the reference tables come from the Verilog-A
// definition of PSP 103.6.0 (dwarning/VA-Models 03354fb, vacode103p6), translated mechanically and evaluated in long
// double with its own internal nodes. That evaluation gives the currents of data/reference/psp103 to 3e-9.

#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/circuit/isolated_device.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/yield.hpp>

#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace ihp_deck_test {
using namespace fetkit;

std::string library(const std::string& section, const std::string& voltage = "lv") {
    return ".lib \"" + test::data_file("cards/ihp_sg13g2/cornerMOS" + voltage + ".lib").string() + "\" " + section +
           '\n';
}

Circuit cell(const std::string& libraries) {
    return Circuit(parse_deck("6T cell\n" + libraries +
                              "vdd vdd 0 1.2\nvwl wl 0 1.2\nvbl bl 0 1.2\nvblb blb 0 1.2\n"
                              "xpul q qb vdd vdd sg13_lv_pmos w=0.15u l=0.13u\n"
                              "xpdl q qb 0 0 sg13_lv_nmos w=0.3u l=0.13u\n"
                              "xpgl bl wl q 0 sg13_lv_nmos w=0.2u l=0.13u\n"
                              "xpur qb q vdd vdd sg13_lv_pmos w=0.15u l=0.13u\n"
                              "xpdr qb q 0 0 sg13_lv_nmos w=0.3u l=0.13u\n"
                              "xpgr blb wl qb 0 sg13_lv_nmos w=0.2u l=0.13u\n"
                              ".nodeset v(q)=1.2 v(qb)=0\n"));
}

TEST_CASE("IHP: a device taken out of a deck gives the reference currents", "[conformance]") {
    const std::string name = GENERATE("sg13_lv_nmos", "sg13_lv_pmos", "sg13_hv_nmos", "sg13_hv_pmos");
    std::map<std::string, std::vector<test::ReferenceRow>> rows_by_deck;
    for (const auto& row : test::read_reference(test::data_file("reference/psp103/" + name + "_tt.csv"))) {
        rows_by_deck["x1 d g s b " + name + " w=" + row.text("w") + " l=" + row.text("l") + " ng=" + row.text("ng") +
                     "\n.temp " + row.text("temp")]
            .push_back(row);
    }
    const detail::ScratchFolder folder;
    test::WorstErrors worst;
    for (const auto& entry : rows_by_deck) {
        const IsolatedDevice device(
            folder.write("one.cir", "one\n" + library("mos_tt", name.substr(5, 2)) + entry.first), "x1");
        CHECK(device.warnings().empty());
        std::vector<Bias<>> biases;
        for (const auto& row : entry.second) biases.push_back({row["vg"], row["vd"], row["vs"], row["vb"]});
        const std::vector<IvPoint> points = device.sweep(biases);
        for (std::size_t i = 0; i < points.size(); ++i) {
            worst.add_relative("id", points[i].currents.id, entry.second[i]["id"], 1e-6, 1e-17);
            worst.add_relative("ig", points[i].currents.ig, entry.second[i]["ig"], 1e-6, 1e-17);
            worst.add_relative("is", points[i].currents.is, entry.second[i]["is"], 1e-6, 1e-17);
            worst.add_relative("ib", points[i].currents.ib, entry.second[i]["ib"], 1e-6, 1e-17);
        }
    }
    worst.check();
}

TEST_CASE("IHP: the margins of a 6T cell", "[conformance]") {
    // The definition's three currents into a storage node were balanced to 10 fA on the line Q - QB = w, and a golden
    // section over w found the widest gap: at w = 0.6227 V for a read and 0.6225 V in hold.
    const std::vector<double> margins = measure(cell(library("mos_tt")), {"read_snm", "hold_snm"});
    CHECK_THAT(margins[0], WithinAbs(0.2347758, 1e-5));
    CHECK_THAT(margins[1], WithinAbs(0.4858853, 1e-5));
}

TEST_CASE("IHP: mismatch spreads a current as first order says, and global variation adds to it", "[conformance]") {
    const auto current = [](const std::string& libraries) {
        const Circuit circuit(
            parse_deck("one\n" + libraries + "vd d 0 1.2\nvg g 0 0.8\nx1 d g 0 0 sg13_lv_nmos w=1u l=0.13u"));
        const MonteCarloResult result = monte_carlo(measure_evaluator(circuit, {"-i(vd)"}), {.samples = 40'000});
        CHECK(result.unconverged == 0);
        return result.outputs[0];
    };
    // The definition's current, and its change for a sigma up and down in each of the four values that IHP's
    // sg13g2_moslv_mismatch.lib varies.
    constexpr double nominal = 101.0256e-6;
    constexpr std::array<std::array<double, 2>, 4> changes{{
        {0.45278e-6, -0.45251e-6},  // w, 4 nm
        {0.76412e-6, -0.69832e-6},  // l, 2 nm
        {-5.79014e-6, 5.96292e-6},  // delvto, 3.9 mV um / sqrt(W L)
        {1.33166e-6, -1.33347e-6},  // factuo, 0.005 um / sqrt(W L)
    }};
    double mean = nominal;
    double variance = 0.0;
    for (const auto& [up, down] : changes) {
        mean += 0.5 * (up + down);
        variance += square(0.5 * (up - down));
    }
    const auto local = current(library("mos_tt_mismatch"));
    CHECK_THAT(local.mean, WithinRel(mean, 0.001));
    CHECK_THAT(local.sd, WithinRel(std::sqrt(variance), 0.015));
    const double global = current(library("mos_tt_stat")).sd;
    CHECK_THAT(current(library("mos_tt_mismatch") + library("mos_tt_stat")).sd,
               WithinRel(std::hypot(local.sd, global), 0.02));
}

TEST_CASE("IHP: the failure rate of a 6T cell agrees with plain Monte Carlo", "[conformance]") {
    const Evaluator margin = spec_evaluator(cell(library("mos_tt_mismatch")), {"read_snm > 195m"});
    REQUIRE(margin.variables.size() == 24);
    const YieldResult shifted = estimate_yield(margin, {.method = YieldMethod::mixture, .target_cov = 0.04});
    const YieldResult plain = estimate_yield(margin, {.method = YieldMethod::mc, .target_cov = 0.06});
    INFO(shifted.pf << " in " << shifted.calls << " calls against " << plain.pf << " in " << plain.calls);
    CHECK(shifted.status == YieldStatus::converged);
    CHECK(shifted.unconverged + plain.unconverged == 0);
    CHECK_THAT(shifted.pf, WithinAbs(plain.pf, 3.0 * std::hypot(shifted.pf * shifted.cov, plain.pf * plain.cov)));
}

}  // namespace ihp_deck_test
