#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <nlohmann/json.hpp>

#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/program.hpp"

TEST_CASE("cryo-fit writes overrides with which op, iv, mc and yield run at 4 K", "[conformance]") {
    using fetkit::test::run_fetkit;
    const fetkit::detail::ScratchFolder folder;
    const std::string deck = folder.write("one.cir", "* one\n" + fetkit::test::sky130("tt_mm") +
                                                         ".temp 27\nvd d 0 1.8\nvg g 0 1.2\n"
                                                         "x1 d g 0 0 sky130_fd_pr__nfet_01v8 w=0.42 l=0.15\n");
    const std::string stem =
        fetkit::test::data_file("measured/cryo/nist_extract/sky130_fd_pr__nfet_01v8_w0p42u_l0p15u_m1");
    const std::string saturated = fetkit::test::data_file(
        "measured/cryo/icemos/sky130_fd_pr__nfet_01v8_w0p42u_l0p15u_m1(8392_11_12_IDVG)_4K_VS_0.0_VD_1.8_VB_0.0.csv");
    const std::string out = folder.path() / "n.ovr";
    const auto fit_to = [&](const std::string& file, const std::string& temperature) {
        return run_fetkit({"cryo-fit", deck, "--device", "x1", "--temp", temperature, stem + "(8392_11_12_IDVD)_4K.csv",
                           stem + "(8392_11_12_IDVG)_4K.csv", saturated, "--out", file, "--fixed", "vs=0,vb=0",
                           "--triode", "--json"});
    };
    const auto fit = fit_to(out, "4.2K");
    REQUIRE(fit.status == 0);
    CHECK(fit.errors.empty());
    const auto result = nlohmann::json::parse(fit.output);
    CHECK(result["curves"].size() == 6);
    CHECK(result["triode"].size() == 4);
    CHECK(result["mean_rrms"].get<double>() < 0.05);

    constexpr double measured = 9.7871e-5;  // at Vg = 1.2 V and Vd = 1.8 V
    const auto json_of = [&](std::vector<std::string> words) {
        words.insert(words.end(), {"--json", "--overrides", out});
        return nlohmann::json::parse(run_fetkit(words).output);
    };
    const auto op = json_of({"op", deck, "--measure", "abs(i(vd))"});
    CHECK(op["temperature_k"].get<double>() == 4.2);
    const double nominal = op["measures"]["abs(i(vd))"].get<double>();
    CHECK_THAT(nominal, WithinRel(measured, 0.05));
    const auto mc = json_of({"mc", deck, "--measure", "abs(i(vd))", "--samples", "4000"});
    CHECK(mc["unconverged"].get<int>() == 0);
    const double sd = mc["measures"]["abs(i(vd))"]["sd"].get<double>();
    const auto yield = json_of({"yield", deck, "--spec", "abs(i(vd)) > " + fetkit::format_number(nominal - 3.0 * sd)});
    CHECK_THAT(yield["sigma"].get<double>(), WithinAbs(3.0, 0.4));
    const auto iv = run_fetkit({"iv", deck, "--device", "x1", "--vg", "1.2", "--vd", "1.8", "--overrides", out});
    CHECK_THAT(iv.output, ContainsSubstring(fetkit::format_number(nominal, 0).substr(0, 6)));

    CHECK_THAT(fit_to(out, "4.2").errors, ContainsSubstring("--temp 4.2K"));
    CHECK(fit_to(deck, "4.2K").status == 2);
    CHECK(fetkit::detail::read_text(deck).starts_with("* one"));
}
