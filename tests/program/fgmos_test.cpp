#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace fgmos_command_test {

/// The paper's device at V1 = 1.1 V, with some flags replaced or added.
fetkit::detail::ProcessResult run(std::map<std::string, std::string> flags) {
    flags.insert({{"--beta", "250u"},
                  {"--alpha", "1.2"},
                  {"--vth", "350m"},
                  {"--k", "0.5,0.5"},
                  {"--inputs", "1.1,0"},
                  {"--vd", "1.1"},
                  {"--rel-sigma", "0.01"},
                  {"--rho", "0.5"},
                  {"--json", ""}});
    std::vector<std::string> words{"fgmos"};
    for (const auto& flag : flags) {
        words.push_back(flag.first);
        if (!flag.second.empty()) words.push_back(flag.second);
    }
    return fetkit::test::run_fetkit(words);
}

TEST_CASE("fgmos gives the closed-form current and sigma, and P mirrors N") {
    const double id = 1.25e-4 * std::pow(0.2, 1.2);
    const double gm = 1.2 * id / 0.2;
    double sum = 0.0;
    double sum_of_squares = 0.0;
    for (const double term : {-gm * 0.35, id * std::log(0.2) * 1.2, id, gm * 0.55}) {
        sum += 0.01 * term;
        sum_of_squares += 1e-4 * term * term;
    }
    const double sigma = std::sqrt(0.5 * sum_of_squares + 0.5 * sum * sum);

    const auto n = nlohmann::json::parse(run({{"--samples", "100k"}}).output);
    CHECK_THAT(n["id"].get<double>(), WithinRel(id, 1e-13));
    CHECK_THAT(n["sigma"].get<double>(), WithinRel(sigma, 1e-13));
    CHECK_THAT(n["monte_carlo"]["sd"].get<double>(), WithinRel(sigma, 0.01));
    CHECK(n["contributions"].size() == 5);
    CHECK(n["contributions"]["k2"] == 0.0);

    const auto p = nlohmann::json::parse(
        run({{"--pmos", ""}, {"--vth", "-0.35"}, {"--inputs", "-1.1,0"}, {"--vd", "-1.1"}}).output);
    CHECK_THAT(p["id"].get<double>(), WithinRel(-id, 1e-13));
    CHECK_THAT(p["sigma"].get<double>(), WithinRel(sigma, 1e-13));
}

TEST_CASE("fgmos gives zeros at threshold, with a warning") {
    const auto result = run({{"--inputs", "0.7,0"}});
    const auto json = nlohmann::json::parse(result.output);
    CHECK(result.status == 0);
    CHECK(json["id"] == 0.0);
    CHECK(json["sigma"] == 0.0);
    CHECK(json["contributions"]["vth"] == 0.0);
    CHECK_THAT(result.errors, ContainsSubstring("linearisation is poor"));
}

TEST_CASE("fgmos refuses what is impossible") {
    const auto fault =
        GENERATE(table<std::string, std::string, std::string>({{"--k", "0.7,0.5", "more than 1"},
                                                               {"--k", "0.5,-0.1", "at least 0"},
                                                               {"--inputs", "1.1", "input voltages is 1"},
                                                               {"--rho", "-0.3", "from -0.25 to 1"},
                                                               {"--rho", "1.5", "impossible"},
                                                               {"--rel-sigma", "-1", "negative"},
                                                               {"--beta", "0", "above 0"}}));
    const auto result = run({{std::get<0>(fault), std::get<1>(fault)}});
    CHECK(result.status == 2);
    CHECK_THAT(result.errors, ContainsSubstring(std::get<2>(fault)));
}

}  // namespace fgmos_command_test
