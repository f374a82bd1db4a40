#include <fetkit/io/decoding.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <nlohmann/json.hpp>

#include <cmath>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace trusted_reports_test {
using namespace fetkit;
using nlohmann::json;
using test::run_fetkit;

json answer(std::vector<std::string> arguments, int status = 0) {
    arguments.insert(arguments.end(), {"--threads", "1", "--json"});
    const detail::ProcessResult run = run_fetkit(arguments);
    INFO(run.errors);
    REQUIRE(run.status == status);
    return json::parse(run.output);
}

std::string trust_case(const std::string& name) { return test::data_file("cases/trust/" + name + ".cir").string(); }

double tail(double sigma) { return 0.5 * std::erfc(sigma / std::sqrt(2.0)); }

/// v(a) is a global and v(b) a local standard normal, and i(vc) is a local one in nA.
struct Sources {
    detail::ScratchFolder folder;
    std::string deck = (folder.path() / "sources.cir").string();

    Sources() {
        write_output_file(deck,
                          "* sources\n.param die=agauss(0, 1, 1)\nva a 0 {die}\nvb b 0 {agauss(0, 1, 1)}\n"
                          "vc c 0 0\nic 0 c {agauss(0, 1n, 1)}\n");
    }
};

TEST_CASE("a margin of exactly 0 fails a strict comparison and passes the other") {
    const Sources sources;
    const std::string method = GENERATE("auto", "mc", "subset");
    for (const char* const strict : {"max(2 - v(b), 0) > 0", "min(v(b), 2) < 2"}) {
        const json result = answer({"yield", sources.deck, "--spec", strict, "--method", method});
        CHECK_THAT(result["pf"].get<double>(), WithinRel(tail(2.0), 0.35));
    }
    const json both =
        answer({"yield", sources.deck, "--spec", "min(v(b), 2) <= 2", "--spec", "min(v(b), 2) < 2", "--method", "mc"});
    CHECK(both["pf_by_spec"]["min(v(b), 2) <= 2"] == 0.0);
    CHECK_THAT(both["pf_by_spec"]["min(v(b), 2) < 2"].get<double>(), WithinRel(both["pf"].get<double>(), 1e-12));
}

TEST_CASE("specs in different units have a rate and a margin each") {
    const Sources sources;
    const json rates = answer({"yield", sources.deck, "--spec", "v(b) < 4", "--spec", "i(vc) > -6n"});
    CHECK_THAT(rates["pf"].get<double>(), WithinRel(tail(4.0), 0.3));
    const json& lesser = rates["by_spec"]["i(vc) > -6n"];
    CHECK_THAT(lesser["pf"].get<double>(), WithinRel(tail(6.0), 0.3));
    CHECK(lesser["ci_high"].get<double>() < 1.5 * lesser["ci_low"].get<double>());
    CHECK_THAT(rates["pf_by_spec"]["i(vc) > -6n"].get<double>(), WithinRel(lesser["pf"].get<double>(), 1e-12));

    const json margins =
        answer({"yield", sources.deck, "--spec", "abs(v(b) - 9) < 20", "--spec", "i(vc) > -6n", "--sigma", "5"});
    CHECK(margins["margin"]["value"].is_null());
    const json& volts = margins["margin_by_spec"]["abs(v(b) - 9) < 20"];
    const json& amperes = margins["margin_by_spec"]["i(vc) > -6n"];
    CHECK((volts["unit"] == "V" && amperes["unit"] == "A"));
    CHECK_THAT(volts["value"].get<double>(), WithinAbs(6.0, 0.06));
    CHECK_THAT(amperes["value"].get<double>(), WithinAbs(1e-9, 6e-11));

    const json window = answer({"yield", sources.deck, "--spec", "-4 < v(b) / 2 < 4", "--sigma", "3"});
    CHECK_THAT(window["margin"]["value"].get<double>(), WithinAbs(4.0 - 3.2052 / 2.0, 0.04));  // Q(3.2052) = Q(3) / 2
    CHECK(window["margin"]["unit"].get<std::string>().empty());
}

TEST_CASE("an array's cells share the deck's global variables") {
    const Sources sources;
    const auto array = [&](std::vector<std::string> more) {
        more.insert(more.begin(), {"yield", sources.deck, "--spec", "v(b) + 0.6 * v(a) < 5.5", "--cells", "1Meg"});
        return answer(more)["array"];
    };
    // The integrals over the die of the binomial law of Q(5.5 - 0.6 die).
    CHECK_THAT(array({})["yield"].get<double>(), WithinAbs(0.838, 0.01));
    CHECK_THAT(array({"--spares", "8"})["loss"].get<double>(), WithinRel(0.0237, 0.1));
    CHECK_THAT(array({"--vary", "local"})["loss"].get<double>(), WithinRel(1e6 * tail(5.5), 0.3));
    CHECK(run_fetkit({"yield", sources.deck, "--spec", "v(b) < 5", "--spares", "1"}).status == 2);
    CHECK(run_fetkit({"yield", sources.deck, "--spec", "v(b) < 5", "--spares", "9", "--cells", "9"}).status == 2);
}

TEST_CASE("a spec that passes by far has a bound, alone, beside another and in an array") {
    const Sources sources;
    const json wide = answer({"yield", sources.deck, "--spec", "-60 < v(a) + v(b) < 60", "--cells", "1Meg"});
    CHECK((wide["status"] == "bounded" && wide["pf"].is_null() && !wide["bound_basis"].get<std::string>().empty()));
    CHECK(wide["array"]["loss_high"].get<double>() < 1e-6);
    const json mixed = answer({"yield", sources.deck, "--spec", "1 < v(b) < 60"});
    CHECK_THAT(mixed["pf"].get<double>(), WithinAbs(1.0 - tail(1.0), 0.05));
    CHECK(mixed["nominal_fails"] == true);
    CHECK(mixed["by_spec"]["v(b) < 60"]["status"] == "bounded");
}

TEST_CASE("summaries say which variables act") {
    const Sources sources;
    const json counts = answer({"mc", sources.deck, "--measure", "v(b)", "--vary", "local"})["variation"];
    CHECK((counts["global"] == 0 && counts["local"] == 2));
    CHECK((counts["inactive"][0]["cause"] == "held_at_nominal" && counts["inactive"][0]["global"] == 1));
    CHECK_THAT(run_fetkit({"yield", sources.deck, "--spec", "v(b) < 3"}).output,
               ContainsSubstring("1 global and 2 local"));
    const json square = answer({"mc", sources.deck, "--measure", "v(a) + v(b) * v(b)"})["measures"].front();
    CHECK_THAT(square["nonlinear_share"].get<double>(), WithinAbs(2.0 / 3.0, 0.04));
}

TEST_CASE("zero_margin: a collapsed cell fails '> 0'", "[conformance]") {
    const json result = answer({"yield", trust_case("zero_margin"), "--spec", "hold_snm>0", "--vary", "global",
                                "--method", "mc", "--budget", "20k"});
    CHECK_THAT(result["pf"].get<double>(), WithinAbs(0.43, 0.06));
}

TEST_CASE("ngspice's route starts a latch from its .ic, and warns where no start is stated") {
    const detail::ScratchFolder folder;
    const std::string deck = (folder.path() / "latch.cir").string();
    const std::string latch =
        "* latch\n.model n nmos level=1 vto=0.4 kp=200u\nvdd vdd 0 {agauss(1, 1m, 1)}\nr1 vdd q 100k\nr2 vdd qb 100k\n"
        "m1 q qb 0 0 n w=10u l=1u\nm2 qb q 0 0 n w=10u l=1u\n";
    const std::vector<std::string> arguments{"mc",        deck, "--measure",   "v(q)",
                                             "--samples", "2",  "--simulator", "ngspice"};
    write_output_file(deck, latch);
    CHECK_THAT(run_fetkit(arguments).errors, ContainsSubstring("several stable states"));
    write_output_file(deck, latch + ".ic v(q)=1 v(qb)=0\n");
    CHECK_THAT(answer(arguments)["measures"]["v(q)"]["mean"].get<double>(), WithinAbs(1.0, 0.01));
}

TEST_CASE("array_global: a million cells on one die", "[conformance]") {
    const json result = answer({"yield", trust_case("array_global"), "--spec", "read_snm>50m", "--cells", "1Meg"});
    CHECK_THAT(result["array"]["yield"].get<double>(), WithinAbs(0.81, 0.02));
    CHECK(result["array"]["ci_high"].get<double>() - result["array"]["ci_low"].get<double>() < 0.04);
    CHECK(result["cell_levels"]["supply"] == 1.0);
}

TEST_CASE("sigma_two_specs: each spec as when alone", "[conformance]") {
    const std::string deck = trust_case("sigma_two_specs");
    const json margins = answer({"yield", deck, "--spec", "read_snm>0", "--spec", "read_current>0", "--sigma", "6",
                                 "--cost", "costly"})["margin_by_spec"];
    CHECK_THAT(margins["read_snm > 0"]["value"].get<double>(), WithinAbs(36.8e-3, 1e-3));
    CHECK_THAT(margins["read_current > 0"]["value"].get<double>(), WithinAbs(58.2e-6, 0.5e-6));
    const json rates = answer({"yield", deck, "--spec", "read_snm>50m", "--spec", "write_margin>250m", "--spec",
                               "hold_snm>250m", "--spec", "read_current>55u", "--cost", "costly"});
    CHECK_THAT(rates["pf_by_spec"]["read_snm > 50m"].get<double>(), WithinRel(3.45e-8, 0.3));
    CHECK_THAT(rates["pf_by_spec"]["write_margin > 250m"].get<double>(), WithinRel(6.9e-9, 0.3));
    CHECK_THAT(rates["pf_by_spec"]["read_current > 55u"].get<double>(), WithinRel(1.3e-11, 0.3));
    CHECK_THAT(rates["regions"].dump(), ContainsSubstring("read_snm"));
}

TEST_CASE("plot_ticks: no quantile beyond the samples, and ticks in microamperes", "[conformance]") {
    const detail::ScratchFolder folder;
    const std::string picture = (folder.path() / "p.svg").string();
    const detail::ProcessResult run = run_fetkit({"mc", trust_case("plot_ticks"), "--measure", "i(vout)", "--samples",
                                                  "1000", "--quantiles", "1e-9,0.5", "--plot", picture, "--json"});
    const json quantiles = json::parse(run.output)["measures"]["i(vout)"]["quantiles"];
    CHECK(quantiles["1e-09"].is_null());
    CHECK_THAT(quantiles["0.5"].get<double>(), WithinRel(-10e-6, 0.01));
    CHECK_THAT(run.errors, ContainsSubstring("beyond all 1000 samples"));
    CHECK_THAT(detail::read_text(picture), ContainsSubstring("i(vout) (µA)") && ContainsSubstring(">-10<"));
}

}  // namespace trusted_reports_test
