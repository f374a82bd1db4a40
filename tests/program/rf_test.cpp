#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <nlohmann/json.hpp>

#include <filesystem>
#include <string>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

namespace rf_program_test {

using fetkit::test::run_fetkit;

std::string reference(const std::string& name) {
    return fetkit::test::data_file("reference/rf/" + name + ".s2p").string();
}

TEST_CASE("sparams prints and converts a Touchstone file") {
    const fetkit::detail::ScratchFolder folder;
    const std::string file = folder.write("an amplifier.s2p", "#MHz RI\n100 0.5 0 -4 1 0.01 0 0.25 0").string();
    const auto printed = run_fetkit({"sparams", file});
    CHECK(printed.status == 0);
    CHECK(printed.output ==
          "freq_hz,row,col,s_re,s_im\n1e+08,1,1,0.5,0\n1e+08,1,2,0.01,0\n1e+08,2,1,-4,1\n1e+08,2,2,0.25,0\n");

    const std::string copy = (folder.path() / "copy.ts").string();
    CHECK(run_fetkit({"sparams", file, "--out", copy, "--kind", "H", "--format", "db"}).status == 0);
    const auto json = nlohmann::json::parse(run_fetkit({"sparams", copy, "--json"}).output);
    CHECK_THAT(json["s_re"][2].get<double>(), WithinRel(-4.0, 1e-12));
    CHECK(run_fetkit({"sparams", file, "--out", file}).status == 2);

    const auto refused = run_fetkit({"sparams", folder.write("bad.s1p", "# GHz S XY\n1 0 0\n").string()});
    CHECK(refused.status == 2);
    CHECK_THAT(refused.errors, ContainsSubstring("bad.s1p:1:9"));
}

TEST_CASE("rf-extract prints the cell and writes its model", "[conformance]") {
    const fetkit::detail::ScratchFolder folder;
    const auto run = run_fetkit({"rf-extract", "--dut", reference("dut_parallel"), reference("dut_parallel_cold_off"),
                                 "--open", reference("open"), "--short", reference("short"), "--cells", "12", "--fmin",
                                 "2000MHz", "--fmax", "30G", "--json", "--out", "fit.s2p", "--subckt", "fit.cir"},
                                {.directory = folder.path()});
    REQUIRE(run.status == 0);
    const auto json = nlohmann::json::parse(run.output);
    CHECK_THAT(json["cell"]["rsub"]["value"].get<double>(), WithinRel(1400.0, 1e-6));
    CHECK(json["cell"]["rsub"]["stderr"].get<double>() < 1e-3);
    CHECK(json["error"]["s21"].get<double>() < 1e-10);
    CHECK(json["points"].get<int>() == 113);
    CHECK(json["biases"][1]["cold"].get<bool>());
    CHECK(std::filesystem::exists(folder.path() / "fit_2.s2p"));
    CHECK_THAT(fetkit::detail::read_text(folder.path() / "fit.cir"),
               ContainsSubstring(".subckt rf_fet_2_probed g d s"));

    const auto no_device = run_fetkit({"rf-extract", "--dut", reference("open"), "--open", reference("open"), "--short",
                                       reference("short"), "--cells", "1"});
    CHECK(no_device.status == 2);
    CHECK_THAT(no_device.errors, ContainsSubstring("no Z matrix"));
}

}  // namespace rf_program_test
