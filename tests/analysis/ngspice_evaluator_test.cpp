#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <string>
#include <vector>

#include <fetkit/spice/read.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace ngspice_evaluator_test {

using fetkit::NgspiceCircuit;
using Values = std::vector<double>;

/// A low pass with R = 1k (1 + 0.1 x1) and C = 1p (1 + 0.2 x2).
fetkit::Netlist low_pass(const std::string& more = "", const std::string& sigma = "100") {
    return fetkit::parse_deck("low pass\nv1 a 0 dc 1 ac 1 pulse(0 1 0.1n 1p 1p 10n 20n)\nr1 a b {agauss(1k, " + sigma +
                              ", 1)}\nc1 b 0 {agauss(1p, 0.2p, 1)}\n.tran 2p 1.5n\n.ac dec 200 10meg 1g\n"
                              ".meas tran delay trig v(a) val=0.5 rise=1 targ v(b) val=0.5 rise=1\n"
                              ".MEASURE AC Corner when vdb(b)=-3.0103\n" +
                              more);
}

Values call(const fetkit::Evaluator& evaluator, const Values& point) {
    REQUIRE(evaluator.variables.size() == point.size());
    Values outputs(evaluator.outputs.size());
    evaluator.make_worker()({point.data(), 1, point.size()}, {outputs.data(), 1, outputs.size()});
    return outputs;
}

TEST_CASE("ngspice's transient and AC measures follow the drawn values") {
    const auto evaluator = measure_evaluator(NgspiceCircuit(low_pass()), {"delay", "CORNER", "delay * corner", "v(b)"});
    CHECK(evaluator.cost == fetkit::Cost::costly);
    const double tau = 1.2e3 * 0.8e-12;
    const Values values = call(evaluator, {2.0, -1.0});
    CHECK_THAT(values[0], WithinRel(tau * std::numbers::ln2, 1e-4));
    CHECK_THAT(values[1], WithinRel(0.5 / (std::numbers::pi * tau), 1e-4));
    CHECK(values[2] == values[0] * values[1]);
    CHECK_THAT(values[3], WithinRel(1.0, 1e-6));
}

TEST_CASE("ngspice runs side by side, each on its own sample", "[parallel]") {
    const auto delay = measure_evaluator(NgspiceCircuit(low_pass()), {"delay"});
    const auto on = [&](std::size_t threads) {
        return fetkit::monte_carlo(delay, {.samples = 24, .threads = threads}).outputs[0];
    };
    const fetkit::OutputStatistics alone = on(1);
    const fetkit::OutputStatistics together = on(3);
    CHECK_THAT(together.mean, WithinAbs(1e-9 * std::numbers::ln2, 4.0 * together.standard_error));
    CHECK((together.mean == alone.mean && together.sd == alone.sd));
}

TEST_CASE("A .meas that finds nothing gives NaN for its own output, with the reason") {
    std::string told;
    const NgspiceCircuit circuit(low_pass(), {}, {.on_failure = [&](const auto& why) { told = why.cause; }});
    const Values margins = call(spec_evaluator(circuit, {"delay < 1n", "corner > 0"}), {5.0, 5.0});
    CHECK(std::isnan(margins[0]));
    CHECK_THAT(margins[1], WithinRel(0.5 / (std::numbers::pi * 3e-9), 1e-4));
    CHECK_THAT(told, ContainsSubstring("'delay' found no value"));
}

TEST_CASE("A deck that ngspice cannot run or measure is an error") {
    const auto run = [](const std::string& more, const std::string& measure) {
        return call(measure_evaluator(NgspiceCircuit(low_pass(more)), {measure}), {0.5, 0.5});
    };
    CHECK_THROWS_WITH(run("", "dealy"), ContainsSubstring("it has delay, corner"));
    CHECK_THROWS_WITH(run("", "v(nowhere)"), ContainsSubstring("no node"));
    CHECK_THROWS_WITH(run(".meas tran never when v(b)=3\n", "never"), ContainsSubstring("at the nominal point"));
    CHECK_THROWS_WITH(run(".meas dc top max v(b)\n", "top"), ContainsSubstring("needs one .dc line"));
    CHECK_THROWS_WITH(run("v2 a 0 2\n", "delay"), ContainsSubstring("ngspice exited"));
}

TEST_CASE("The deck's .control block is not run") {
    const fetkit::detail::ScratchFolder folder;
    const std::string mark = (folder.path() / "mark").string();
    const NgspiceCircuit circuit(low_pass(".control\necho ran > " + mark + "\n.endc\n*# echo ran > " + mark + '\n'));
    CHECK(call(measure_evaluator(circuit, {"delay"}), {0.0, 0.0})[0] > 0.0);
    CHECK_FALSE(std::filesystem::exists(mark));
}

TEST_CASE("An ngspice journal outlives a change of limit, but not a change of sigma") {
    const fetkit::detail::ScratchFolder folder;
    const fetkit::ExternalOptions options{.journal = folder.path() / "journal"};
    const double first = call(spec_evaluator(NgspiceCircuit(low_pass(), {}, options), {"delay < 1n"}), {1.0, 1.0})[0];
    const std::string recorded = fetkit::detail::read_text(options.journal);
    const double second = call(spec_evaluator(NgspiceCircuit(low_pass(), {}, options), {"delay < 2n"}), {1.0, 1.0})[0];
    CHECK_THAT(second - first, WithinRel(1e-9, 1e-12));
    CHECK(fetkit::detail::read_text(options.journal) == recorded);
    CHECK_THROWS_WITH(spec_evaluator(NgspiceCircuit(low_pass("", "101"), {}, options), {"delay < 1n"}),
                      ContainsSubstring("another deck"));
}

TEST_CASE("Pelgrom mismatch reaches ngspice as it does fetkit's own solver") {
    const fetkit::Netlist deck = fetkit::parse_deck("one transistor\n.include \"" +
                                                    fetkit::test::source_file("examples/decks/generic65.lib").string() +
                                                    "\"\nvd d 0 0.6\nm1 d d 0 0 nch w=200n l=65n\n");
    const fetkit::CircuitOptions options{.nmos_mismatch = {3e-9, 2e-8}};
    const Values point{-2.0, 1.5};
    CHECK_THAT(call(measure_evaluator(NgspiceCircuit(deck, options), {"i(vd)"}), point)[0],
               WithinRel(call(measure_evaluator(fetkit::Circuit(deck, options), {"i(vd)"}), point)[0], 1e-5));
}

}  // namespace ngspice_evaluator_test
