#include <fetkit/extract/rf.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/rf_data.hpp"

namespace rf_extract_test {

using namespace fetkit;
using namespace fetkit::test;
using Network = Device<rf::MultiCell>;
using rf::ValueStatus;

rf::Dummies own_dummies() { return {simulated_open(), simulated_short()}; }
rf::Dummies reference_dummies() { return {rf_reference("open"), rf_reference("short")}; }

void check_recovered(const rf::Extraction& fit, const Network& truth, std::size_t bias = 0) {
    CHECK(fit.status == FitStatus::converged);
    REQUIRE(fit.biases.at(bias).values.size() == 14);
    for (const rf::FittedValue& value : fit.biases[bias].values) {
        INFO(value.name);
        CHECK_THAT(value.value, WithinRel(truth.get(value.name), 1e-6));
    }
}

const rf::FittedValue& named(const rf::BiasFit& bias, const std::string& name) {
    return bias.values.at(Network{}.index(name));
}

SParameters with_noise(SParameters data, std::mt19937_64& engine) {
    std::normal_distribution<double> part(0.0, 0.005 / std::sqrt(2.0));
    for (std::complex<double>& s : data.values) s *= std::complex<double>{1.0 + part(engine), part(engine)};
    return data;
}

TEST_CASE("all 14 values of other devices come back with no start") {
    std::mt19937_64 engine(7);
    std::uniform_real_distribution<double> exponent(-1.0, 1.0);
    for (std::size_t cells = 1; cells <= 24; ++cells) {
        const auto connection = cells % 6 == 0 ? rf::Connection::ladder : rf::Connection::parallel;
        Network truth{rf::MultiCell({cells, connection})};
        for (std::size_t row = 0; row < 14; ++row) {
            const double shorter = connection == rf::Connection::ladder && truth.info(row).unit == "H" ? 0.03 : 1.0;
            truth.set_at(row, shorter * truth.at(row) * std::pow(4.0, exponent(engine)));
        }
        INFO(cells << " cells");
        check_recovered(rf::extract_cell({simulated(truth)}, own_dummies(), {cells, connection}), truth);
    }
}

TEST_CASE("a faint gm is not taken for a cold bias") {
    const Network truth = Network{}.set("gm", 1e-5);
    check_recovered(rf::extract_cell({simulated(truth)}, own_dummies(), {.cells = 12}), truth);
}

TEST_CASE("de-embedded data, a fitted fixture and the variants are fitted too") {
    check_recovered(rf::extract_cell({simulated({rf::MultiCell({.fixture = false})})}, {}, {.cells = 12}), {});
    const rf::Extraction fitted =
        rf::extract_cell({simulated({})}, own_dummies(), {.cells = 12, .fitted_fixture = true});
    check_recovered(fitted, {});
    CHECK(largest_difference(simulated(fitted.device()), simulated({})) < 1e-9);
    const Network lumped = Network{}.set("lg", 0.0).set("ld", 0.0).set("ls", 0.0);
    check_recovered(
        rf::extract_cell({simulated(lumped)}, own_dummies(), {.cells = 12, .variant = rf::Variant::one_cell}), lumped);
    const rf::Extraction plain =
        rf::extract_cell({simulated({})}, own_dummies(), {.cells = 12, .variant = rf::Variant::no_skin});
    CHECK(plain.fixture->fixture.rlgb == 0.0);
    CHECK(plain.biases[0].error[0] > 1e-4);
}

TEST_CASE("values are shared, freed or fixed as asked") {
    const Network cold = Network{}.set("gm", 0.0).set("tau", 0.0).set("rds", 150.0).set("cjd", 2.5e-15);
    const std::vector<SParameters> biases{simulated({}), simulated(cold)};
    const rf::Extraction freed = rf::extract_cell(biases, own_dummies(), {.cells = 12, .per_bias = {"cjd"}});
    check_recovered(freed, {});
    check_recovered(freed, cold, 1);
    CHECK((freed.biases[1].cold && !freed.biases[0].cold));

    const rf::Extraction held =
        rf::extract_cell(biases, own_dummies(), {.cells = 12, .fixed = {{"Rg", 15.0}, {"rds@2", 160.0}}});
    CHECK(held.biases[0].cell.cjd == held.biases[1].cell.cjd);
    CHECK(held.biases[1].cell.rg == 15.0);
    CHECK(named(held.biases[0], "rg").status == ValueStatus::fixed);
    CHECK(named(held.biases[0], "rds").status != ValueStatus::fixed);
    CHECK_THAT(held.biases[1].cell.rds, WithinRel(160.0, 1e-15));
    CHECK_THAT(held.warnings.at(0).cause, ContainsSubstring("systematic"));

    const auto fixing = [&](const std::string& name, double value) {
        return rf::extract_cell(biases, own_dummies(), {.fixed = {{name, value}}});
    };
    CHECK_THROWS_WITH(fixing("rgate", 1.0), ContainsSubstring("no parameter 'rgate'"));
    CHECK_THROWS_WITH(fixing("rg", -1.0), ContainsSubstring("at least 0"));
    CHECK_THROWS_WITH(fixing("gm@3", 1.0), ContainsSubstring("names no bias"));
    CHECK_THROWS_WITH(fixing("cpg", 1e-13), ContainsSubstring("fitted fixture"));
}

TEST_CASE("a value that the data do not depend on is flagged") {
    const rf::Extraction fit = rf::extract_cell({simulated(Network{}.set("cjd", 0.0))}, own_dummies(), {.cells = 12});
    CHECK(named(fit.biases[0], "rsub").status != ValueStatus::determined);
    CHECK(named(fit.biases[0], "cjd").status != ValueStatus::determined);
    CHECK(named(fit.biases[0], "gm").status == ValueStatus::determined);
}

TEST_CASE("corrupt rows of the device or a dummy are reported and left out") {
    const std::vector<double> grid = even_grid(1e9, 40e9, 157);
    SParameters measured = simulated({}, grid);
    measured.source = "device";
    rf::Dummies dummies{simulated_open(grid), simulated_short(grid)};
    dummies.open.source = "open";
    measured.values[1] *= 0.1;
    measured.values[4 * 70 + 2] *= 10.0;
    measured.values[4 * 71 + 2] *= -1.0;
    dummies.open.values[4 * 100 + 3] *= 0.1;
    const rf::Extraction fit = rf::extract_cell({measured}, dummies, {.cells = 12});
    std::map<double, std::string> found;
    for (const rf::Outlier& outlier : fit.outliers) found[outlier.frequency] = outlier.file + ' ' + outlier.entry;
    CHECK(found ==
          std::map<double, std::string>{
              {grid[0], "device S12"}, {grid[70], "device S21"}, {grid[71], "device S21"}, {grid[100], "open S22"}});
    CHECK_THAT(fit.biases[0].cell.rs, WithinRel(10.0, 1e-4));
    CHECK(rf::extract_cell({measured}, dummies, {.cells = 12, .keep_outliers = true, .starts = 1}).outliers.empty());
}

TEST_CASE("the wrong circuit gets a warning, and the data get no blame") {
    const std::vector<double> grid = even_grid(1e9, 40e9, 157);
    const SParameters ladder =
        simulated({rf::MultiCell({.connection = rf::Connection::ladder, .fixture = false})}, grid);
    const rf::Extraction fit = rf::extract_cell({ladder}, {}, {.cells = 12});
    CHECK_THAT(fit.warnings.at(1).cause, ContainsSubstring("does not describe"));
    CHECK(fit.outliers.empty());
}

TEST_CASE("step 1 is exact on one cell, and the three steps alone miss the links", "[conformance]") {
    const rf::StepFit lumped = rf::fit_lumped_cell(rf::deembed(rf_reference("dut_one_cell"), reference_dummies()));
    Network recovered;
    rf::set_cell(recovered, rf::scale_width(lumped.cell, 1.0 / 12.0));
    for (std::size_t row = 0; row < 11; ++row) CHECK_THAT(recovered.at(row), WithinRel(Network{}.at(row), 1e-6));

    const SParameters device = rf::deembed(rf_reference("dut_parallel"), reference_dummies());
    const rf::StepFit linked = rf::fit_links(device, rf::scale_width(lumped.cell, 1.0 / 12.0), {.cells = 12});
    rf::set_cell(recovered, linked.cell);
    for (std::size_t row = 0; row < 14; ++row) CHECK_THAT(recovered.at(row), WithinRel(Network{}.at(row), 1e-6));

    const rf::StepFit first = rf::fit_lumped_cell(device);
    const rf::StepFit third = rf::fit_links(device, rf::scale_width(first.cell, 1.0 / 12.0), {.cells = 12});
    CHECK(third.distance < first.distance);
    CHECK(third.cell.rs > 30.0);
}

TEST_CASE("all 14 values come back from ngspice's files", "[conformance]") {
    check_recovered(rf::extract_cell({rf_reference("dut_parallel")}, reference_dummies(), {.cells = 12}), {});
    check_recovered(rf::extract_cell({rf_reference("dut_ladder")}, reference_dummies(), {12, rf::Connection::ladder}),
                    {});
    const rf::Extraction four =
        rf::extract_cell({rf_reference("dut_parallel_cold_off"), rf_reference("dut_parallel"),
                          rf_reference("dut_parallel_bias2"), rf_reference("dut_parallel_cold_on")},
                         reference_dummies(), {.cells = 12});
    check_recovered(four, {}, 1);
    check_recovered(
        four,
        Network{}.set("gm", 3.4e-3).set("rds", 3500.0).set("cgs", 6.2e-15).set("cgd", 2.6e-15).set("tau", 0.25e-12), 2);
}

TEST_CASE("with noise the errors are those of an ideal fit, and the standard errors say so", "[conformance]") {
    // Rms errors [%] of least squares in scipy on the same problem, in the order of Cell, for one, two and three
    // biases.
    constexpr std::array<std::array<double, 14>, 3> attainable{
        {{38, 80, 61, 45, 1.9, 20, 26, 0.09, 0.56, 2.0, 30, 2.6, 5.9, 3.3},
         {5.7, 15, 6.4, 5.5, 0.44, 2.7, 3.3, 0.07, 0.31, 0.37, 3.8, 1.3, 2.3, 3.1},
         {4.9, 10, 5.6, 4.1, 0.42, 2.1, 2.6, 0.04, 0.17, 0.26, 3.0, 0.51, 0.67, 1.4}}};
    const auto biases = GENERATE(as<std::size_t>{}, 1, 2, 3);
    std::vector<SParameters> clean{rf_reference("dut_parallel"), rf_reference("dut_parallel_cold_off"),
                                   rf_reference("dut_parallel_cold_on")};
    clean.resize(biases);
    const rf::Dummies dummies = reference_dummies();
    const Network truth;
    const int runs = biases == 3 ? 120 : 40;
    std::mt19937_64 engine(1);
    std::array<double, 14> squares{};
    std::array<double, 14> claimed{};
    for (int run = 0; run < runs; ++run) {
        std::vector<SParameters> noisy;
        for (const SParameters& data : clean) noisy.push_back(with_noise(data, engine));
        const rf::Extraction fit = rf::extract_cell(noisy, dummies, {.cells = 12, .starts = 3});
        CHECK((fit.status == FitStatus::converged && fit.outliers.empty() && fit.warnings.empty()));
        CHECK((named(fit.biases[0], "rg").status == ValueStatus::determined) == (biases > 1));
        for (std::size_t i = 0; i < 14; ++i) {
            squares[i] += square(100.0 * (fit.biases[0].values[i].value / truth.at(i) - 1.0)) / runs;
            claimed[i] += 100.0 * fit.biases[0].values[i].standard_error / truth.at(i) / runs;
        }
    }
    for (std::size_t i = 0; i < 14; ++i) {
        INFO(biases << " biases, " << truth.info(i).name);
        CHECK(std::sqrt(squares[i]) < 1.5 * attainable.at(biases - 1)[i]);
        // One bias leaves a long, curved valley, along which a linearised error overstates those of cgs and cgd.
        CHECK(claimed[i] / std::sqrt(squares[i]) < (biases == 1 ? 1.8 : 1.4));
        CHECK(claimed[i] / std::sqrt(squares[i]) > 0.7);
    }
}

TEST_CASE("measured bipolar transistors are fitted within 1 %", "[conformance]") {
    using Names = std::array<const char*, 3>;
    const Names names = GENERATE(Names{"npn13g2_T00", "dummy_open_D53.mdm", "dummy_short_D63.mdm"},
                                 Names{"npn13g2_T01", "dummy_open_D51.mdm", "dummy_short_D61.mdm"},
                                 Names{"npn13g2l_T00", "dummy_open_D23.mdm", "dummy_short_D33.mdm"});
    const auto folder = data_file("measured/rf/ihp_sg13g2_hbt") / names[0];
    const rf::Extraction fit = rf::extract_cell(
        {read_network(folder / "spar_vcb025.mdm", {.bias = {{"vb", 0.85}}})},
        rf::Dummies{read_network(folder / names[1]), read_network(folder / names[2])}, {.band = {1e9, 40e9}});
    CHECK(fit.status == FitStatus::converged);
    CHECK(fit.biases[0].model.frequencies.size() == 40);
    for (const double error : fit.biases[0].error) CHECK(error <= 0.01);
}

TEST_CASE("the measured GaN HEMT is fitted without its corrupt row", "[conformance]") {
    const auto gan = [](const std::string& name) {
        return read_network(data_file("measured/rf/gan_hemt/" + name + ".s2p"));
    };
    const rf::Extraction fit =
        rf::extract_cell({gan("device")}, rf::Dummies{gan("open"), gan("short")}, {.band = {1e9, 40e9}});
    REQUIRE(fit.outliers.size() == 1);
    CHECK(fit.outliers[0].line == 28);
    CHECK(fit.outliers[0].entry == "S22");
    CHECK(fit.biases[0].model.frequencies.size() == 997);
    const rf::PerEntry limits{0.015, 0.10, 0.05, 0.037};
    for (std::size_t i = 0; i < 4; ++i) CHECK(fit.biases[0].error[i] <= limits[i]);
}

}  // namespace rf_extract_test
