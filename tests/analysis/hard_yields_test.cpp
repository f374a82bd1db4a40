#include <cmath>
#include <fetkit/analysis/circuit_evaluator.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/yield.hpp>
#include <fstream>
#include <string>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace hard_yields_test {

using namespace fetkit;

TEST_CASE("an amplifier whose offset is 35 sigma inside its limit gets a bound", "[conformance]") {
    const Circuit follower(read_deck(test::data_file("cases/trust/wide_spec.cir")));
    Evaluator offset = spec_evaluator(follower, {"abs(v(out,inp))<200m"});
    for (const Cost cost : {Cost::cheap, Cost::costly}) {
        offset.cost = cost;
        const YieldResult result = estimate_yield(offset, {.threads = 1});
        CHECK(to_string(result.status) == "bounded");
        CHECK(result.ci_high < 1e-15);
        CHECK(result.calls < (cost == Cost::cheap ? 50'000U : 10'000U));
        CHECK(result.warnings.empty());
    }
}

TEST_CASE("a DAC's largest INL has its rate when each call is costly", "[conformance]") {
    constexpr double reference = 1.68e-7;  // stated in the deck
    std::string spec;
    std::getline(std::ifstream(test::data_file("cases/trust/dac_inl.spec")), spec);
    Evaluator inl = spec_evaluator(Circuit(read_deck(test::data_file("cases/trust/dac_inl.cir"))), {spec});
    inl.cost = Cost::costly;
    const YieldResult result = estimate_yield(inl, {.seed = 15, .threads = 1});
    CHECK(to_string(result.status) == "converged");
    CHECK_THAT(std::log(result.pf / reference), WithinAbs(0.0, 3.0 * result.cov));
}

}  // namespace hard_yields_test
