#include <fetkit/extract/rf.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/ngspice.hpp"
#include "support/rf_data.hpp"

namespace rf_deembed_test {

using namespace fetkit;
using namespace fetkit::test;
using Network = Device<rf::MultiCell>;

Network bare() { return {rf::MultiCell({.fixture = false})}; }

TEST_CASE("de-embedding matches rows by frequency and interpolates the rest") {
    const SParameters measured = simulated({});
    const SParameters aligned = rf::deembed(measured, {simulated_open(even_grid(0.5e9, 50e9, 100)), simulated_short()});
    CHECK(largest_difference(aligned, simulated(bare())) < 1e-11);
    CHECK(aligned.warnings.empty());

    const SParameters shifted = rf::deembed(
        measured, {simulated_open(even_grid(2.5e9, 45e9, 150)), simulated_short(even_grid(0.7e9, 38.2e9, 140))});
    CHECK(largest_difference(shifted, simulated(bare(), even_grid(3e9, 38e9, 36))) < 1e-6);
    REQUIRE(shifted.warnings.size() == 4);
    CHECK_THAT(shifted.warnings[0].cause, ContainsSubstring("2 point(s) are left out"));
    CHECK_THAT(shifted.warnings[2].cause, ContainsSubstring("interpolated"));

    const SParameters other_reference =
        rf::deembed(renormalise(measured, 75.0), {renormalise(simulated_open(), 25.0), simulated_short()});
    CHECK(largest_difference(other_reference, aligned) < 1e-11);
}

TEST_CASE("dummies and devices that cannot be right are refused") {
    const rf::Dummies dummies{simulated_open(), simulated_short()};
    const SParameters measured = simulated({});
    CHECK_THROWS_WITH(rf::deembed(measured, {*dummies.shorted, dummies.open}), ContainsSubstring("exchanged"));
    CHECK_THROWS_WITH(rf::deembed(measured, {dummies.open, dummies.open}), ContainsSubstring("same file"));
    CHECK_THROWS_WITH(rf::deembed(measured, {simulated_open(even_grid(1.0, 40.0))}),
                      ContainsSubstring("no frequency is shared"));

    Network resistor;
    rf::set_cell(resistor, {.rds = 1200.0});
    CHECK_THROWS_WITH(rf::extract_cell({simulated(resistor)}, dummies), ContainsSubstring("no Z matrix"));
    CHECK_THROWS_WITH(rf::extract_cell({dummies.open}, dummies), ContainsSubstring("no Z matrix"));
    CHECK_THROWS_WITH(rf::extract_cell({*dummies.shorted}, dummies), ContainsSubstring("no Y matrix"));
    CHECK_THAT(rf::deembed(dummies.open, dummies).warnings.at(0).cause, ContainsSubstring("no Z matrix"));
    CHECK(std::abs(rf::deembed(*dummies.shorted, dummies).at(5, 0, 0) + 1.0) < 1e-12);

    SParameters backwards = measured;
    for (std::size_t i = 0; i < backwards.values.size(); i += 4)
        std::swap(backwards.values[i + 1], backwards.values[i + 2]);
    CHECK_THROWS_WITH(rf::extract_cell({backwards}, dummies), ContainsSubstring("from port 2 to port 1"));
}

TEST_CASE("de-embedding reproduces the results of those who measured", "[conformance]") {
    const auto gan = [](const std::string& name) {
        return read_network(data_file("measured/rf/gan_hemt/" + name + ".s2p"));
    };
    CHECK(largest_difference(rf::deembed(gan("device"), {gan("open"), gan("short")}), gan("device_OSDeemb")) < 1e-12);

    const auto folder = data_file("measured/rf/ihp_sg13g2_hbt/npn13g2_T00");
    const rf::Dummies dummies{read_network(folder / "dummy_open_D53.mdm"),
                              read_network(folder / "dummy_short_D63.mdm")};
    const auto probed = read_sparameters(folder / "spar_vcb025.mdm");
    const auto foundry = read_sparameters(folder / "spar_vcb025.mdm", {.matrix = "S_deemb"});
    REQUIRE(probed.size() == 37);
    for (std::size_t k = 0; k < probed.size(); ++k)
        CHECK(largest_difference(rf::deembed(probed[k], dummies), foundry[k]) < 1.4e-4);
}

TEST_CASE("the fixture's values come back from ngspice's dummies", "[conformance]") {
    const rf::FixtureFit fit = rf::extract_fixture({rf_reference("open"), rf_reference("short")});
    CHECK(fit.status == FitStatus::converged);
    REQUIRE(fit.values.size() == 17);
    for (const rf::FittedValue& value : fit.values) CHECK_THAT(value.value, WithinRel(Network{}.get(value.name), 1e-6));
}

TEST_CASE("ngspice gives the model's S-parameters from the exported subcircuit") {
    Network device{
        rf::MultiCell({.cells = 3, .connection = GENERATE(rf::Connection::parallel, rf::Connection::ladder)})};
    device.set("gm_factor_1", 1.5)
        .set("lg_factor_2", 0.3)
        .set("cgd_factor_3", 2.0)
        .set("tau_factor_3", 0.0)
        .set("m", 2.0);
    if (GENERATE(false, true))
        device.set("rs", 0.0).set("ld", 0.0).set("cds", 0.0).set("rlgb", 0.0).set("lldb", 0.0).set("rpd", 0.0);
    const Ngspice run("exported\n" + rf::format_subcircuit(device, "fet") +
                      "v1 g 0 dc 0 ac 1 portnum 1 z0 50\nv2 d 0 dc 0 ac 0 portnum 2 z0 50\nx1 g d 0 fet_probed\n"
                      ".control\nset numdgt=15\nset wr_singlescale\nsp lin 40 1e9 40e9\n"
                      "wrdata s.txt s_1_1 s_1_2 s_2_1 s_2_2\n.endc\n.end\n");
    SParameters solved;
    for (const std::vector<double>& row : run.table("s.txt")) {
        for (std::size_t i = 1; i + 1 < row.size(); i += 2) solved.values.emplace_back(row[i], row[i + 1]);
    }
    CHECK(largest_difference(solved, simulated(device)) < 1e-10);
    CHECK_THROWS_AS(rf::format_subcircuit(device, "a b\n.control"), InputError);
}

}  // namespace rf_deembed_test
