#include <nlohmann/json.hpp>

#include <cmath>
#include <complex>
#include <filesystem>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/read.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"
#include "support/program.hpp"

namespace run_test {

using fetkit::detail::ProcessResult;
using fetkit::detail::read_text;
using fetkit::detail::split_lines;
using Words = std::vector<std::string>;

/// 1 kohm charges 1 pF from 0 to 1 V, so the time constant is 1 ns.
const std::string rc =
    "rc\nv1 a 0 1 ac 1\nr1 a b 1k\nc1 b 0 {agauss(1p, 0.1p, 1)}\n.ic v(b)=0\n.tran 2p 3n\n"
    ".meas tran delay when v(b)=0.5\n";
constexpr double delay = 1e-9 * std::numbers::ln2;

/// A folder with one deck.
struct Desk {
    fetkit::detail::ScratchFolder folder;

    explicit Desk(const std::string& deck) { folder.write("d.cir", deck); }

    [[nodiscard]] ProcessResult run(const std::string& command, Words words = {}) const {
        words.insert(words.begin(), {command, "d.cir"});
        return fetkit::test::run_fetkit(words, {.directory = folder.path()});
    }
    [[nodiscard]] nlohmann::json json(const std::string& command, Words words = {}) const {
        words.emplace_back("--json");
        const ProcessResult result = run(command, words);
        INFO(result.errors);
        REQUIRE(result.status == 0);
        return nlohmann::json::parse(result.output);
    }
    [[nodiscard]] std::string path(const std::string& name) const { return (folder.path() / name).string(); }
};

TEST_CASE("run gives the deck's measures and further ones with their units, from either simulator") {
    const Desk desk(rc + ".meas tran charge integ i(v1) from=0 to=2n\n.meas tran late param='delay+1n'\n");
    const std::string simulator = GENERATE("fetkit", "ngspice");
    const auto result =
        desk.json("run", {"--simulator", simulator, "--measure", "twice=2*delay", "--measure", "end=v(b)"});
    CHECK_THAT(result["measures"]["delay"].get<double>(), WithinRel(delay, 1e-3));
    CHECK_THAT(result["measures"]["twice"].get<double>(), WithinRel(2.0 * delay, 1e-3));
    CHECK_THAT(result["measures"]["charge"].get<double>(), WithinRel(1e-12 * std::expm1(-2.0), 2e-3));
    CHECK(result["units"] ==
          nlohmann::json{{"delay", "s"}, {"charge", "C"}, {"late", "s"}, {"twice", ""}, {"end", "V"}});
    const ProcessResult summary = desk.run("run", {"--simulator", simulator});
    CHECK_THAT(summary.output, ContainsSubstring(" ps\n"));
    CHECK(summary.errors.empty());
}

TEST_CASE("A measure that finds nothing is null, with its reason and status 1") {
    const Desk desk(rc + ".meas tran never when v(b)=2\n");
    const ProcessResult run = desk.run("run", {"--json", "--simulator", GENERATE("fetkit", "ngspice")});
    CHECK(run.status == 1);
    const auto result = nlohmann::json::parse(run.output);
    CHECK(result["measures"]["never"].is_null());
    CHECK(result["measures"]["delay"].is_number());
    CHECK_THAT(run.errors, ContainsSubstring("d.cir:8") && ContainsSubstring("'never'"));
}

TEST_CASE("run and op give an operating point from either simulator") {
    const Desk desk("divider\n.subckt cell p\nv1 p 0 3\n.ends\nx1 a cell\nr1 a b 2k\nr2 b 0 1k\n.op\n");
    const std::string command = GENERATE("run", "op");
    const auto result = desk.json(command, {"--simulator", GENERATE("fetkit", "ngspice"), "--measure", "v(a,b)"});
    CHECK_THAT(result["measures"]["v(a,b)"].get<double>(), WithinRel(2.0, 1e-6));
    CHECK_THAT(result["voltages"]["b"].get<double>(), WithinRel(1.0, 1e-6));
    CHECK_THAT(result["currents"]["x1.v1"].get<double>(), WithinRel(-1e-3, 1e-6));
}

TEST_CASE("ngspice loads the raw file, with a plot for each analysis") {
    const Desk desk(rc + ".op\n");
    REQUIRE(desk.run("run", {"--out", "w.raw", "--simulator", GENERATE("fetkit", "ngspice")}).status == 0);
    const fetkit::test::Ngspice loaded("load\n.control\nload " + desk.path("w.raw") +
                                       "\nmeas tran half when v(b)=0.5\nsetplot op1\nprint v(b)\n.endc\n.end\n");
    CHECK_THAT(loaded.value("half"), WithinRel(delay, 5e-3));
    CHECK_THAT(loaded.value("v(b)"), WithinRel(1.0, 1e-6));
}

TEST_CASE("The table of waveforms holds every analysis") {
    const Desk one(rc);
    REQUIRE(one.run("run", {"--out", "w.csv"}).status == 0);
    const std::string table = read_text(one.path("w.csv"));
    CHECK(split_lines(table).front() == "time,v(a),v(b),i(v1)");
    CHECK_THAT(std::string(split_lines(table).back()), ContainsSubstring("3e-09,1,0.95"));

    const Desk two(rc + ".op\n");
    REQUIRE(two.run("run", {"--out", "w.csv"}).status == 0);
    const std::string both = read_text(two.path("w.csv"));
    CHECK(split_lines(both).front() == "analysis,v(a),v(b),i(v1),time");
    CHECK((split_lines(both).at(1).starts_with("op,1,") && split_lines(both).at(1).ends_with(',')));
    CHECK(split_lines(both).size() == split_lines(table).size() + 1);
}

TEST_CASE("What run cannot do is refused with the reason") {
    const std::string divider = "divider\nv1 a 0 1\nr1 a b {agauss(1k, 100, 1)}\nr2 b 0 1k\n";
    const auto [deck, words, reason] = GENERATE_COPY(table<std::string, Words, std::string>({
        {divider, {"run"}, "no analysis line"},
        {divider + ".control\ntran 1n 1u\n.endc\n", {"run"}, ".control block is not run"},
        {divider + ".tf v(b) v1\n", {"run"}, ".tf is not run"},
        {divider + ".op\n", {"run", "--plot", "p.svg"}, "nothing to draw"},
        {divider, {"mc", "--measure", "v(b)", "--accuracy", "1m"}, "none of them is named"},
        {rc, {"run", "--out", "w.txt"}, "cannot tell the format"},
        {rc, {"run", "--out", "w.s2p"}, "one .sp analysis"},
        {rc, {"run", "--accuracy", "5"}, "from 1e-6 to 0.1"},
        {rc, {"run", "--accuracy", "1m", "--simulator", "ngspice"}, "fetkit's own solver"},
        {rc, {"run", "--measure", "dealy"}, "the deck's own are delay"},
        {rc, {"op", "--measure", "delay"}, "Testbench"},
        {rc, {"op", "--measure", "delay", "--simulator", "ngspice"}, "fetkit run"},
    }));
    const ProcessResult run = Desk(deck).run(words.front(), {words.begin() + 1, words.end()});
    CHECK(run.status == 2);
    CHECK_THAT(run.errors, ContainsSubstring(reason));
}

TEST_CASE("A nested sweep's curves follow one another in the table") {
    const Desk desk("divider\nv1 a 0 1\nr1 a b 1k\nr2 b 0 1k\n.dc v1 0 2 1 r2 1k 3k 2k\n");
    REQUIRE(desk.run("run", {"--out", "w.csv", "--plot", "w.svg"}).status == 0);
    const std::string table = read_text(desk.path("w.csv"));
    REQUIRE(split_lines(table).size() == 7);
    CHECK(split_lines(table).front() == "v1,r2,v(a),v(b),i(v1)");
    CHECK(split_lines(table).back().starts_with("2,3000,2,1."));
}

TEST_CASE("run gives each device's share of the noise, and ngspice loads its complex waveforms") {
    // In parallel, each resistor gives noise in proportion to its conductance.
    const Desk desk(
        "divider\nv1 a 0 0 ac 1\nr1 a b 1k\nr2 b 0 3k\nc1 b 0 1n\n.noise v(b) v1 dec 10 1 1g\n.ac dec 10 1k 1meg\n");
    const auto result = desk.json("run", {"--out", "w.raw", "--plot", "w.svg"});
    CHECK_THAT(result["noise_shares"]["r1"].get<double>(), WithinRel(0.75, 1e-6));
    CHECK_THAT(result["measures"]["onoise_total"].get<double>(),
               WithinRel(std::sqrt(1.380649e-23 * 300.15 / 1e-9), 2e-3));
    CHECK_THAT(desk.run("run").output, ContainsSubstring("75 %"));
    const fetkit::test::Ngspice loaded("load\n.control\nload " + desk.path("w.raw") +
                                       "\nsetplot ac1\nlet lag=ph(v(b))[30]\nprint lag\n.endc\n.end\n");
    CHECK_THAT(loaded.value("lag"), WithinRel(-std::atan(2.0 * std::numbers::pi * 1e6 * 750e-9), 1e-5));
}

TEST_CASE("run writes S-parameters as Touchstone, and says what that leaves out") {
    const Desk desk(
        "series\nv1 a 0 0 ac 1 portnum 1 z0 50\nr1 a b 100\nv2 b 0 0 ac 0 portnum 2 z0 50\n.sp dec 2 1meg 1g\n.op\n");
    const ProcessResult run = desk.run("run", {"--out", "w.s2p", "--simulator", GENERATE("fetkit", "ngspice")});
    REQUIRE(run.status == 0);
    CHECK_THAT(run.errors, ContainsSubstring("nothing of .op"));
    const fetkit::SParameters data = fetkit::read_touchstone(desk.path("w.s2p"));
    REQUIRE(data.frequencies.size() == 7);
    CHECK(std::abs(data.at(6, 1, 0) - 0.5) < 1e-9);
    CHECK(data.reference(0, 1) == 50.0);
}

TEST_CASE("run says that it passes over a .control block") {
    const ProcessResult run = Desk(rc + ".CONTROL\nrun\n.endc\n").run("run");
    CHECK(run.status == 0);
    CHECK_THAT(run.errors, ContainsSubstring("d.cir:8") && ContainsSubstring(".control block is not run"));
}

TEST_CASE("mc and yield take the deck's measures, and a capacitor's variation acts") {
    const Desk desk(rc);
    const auto spread = desk.json("mc", {"--measure", "delay", "--samples", "500", "--lhs", "--plot", "fan.svg"});
    CHECK_THAT(spread["measures"]["delay"]["mean"].get<double>(), WithinRel(delay, 2e-3));
    CHECK_THAT(spread["measures"]["delay"]["sd"].get<double>(), WithinRel(0.1 * delay, 0.02));
    CHECK_THAT(read_text(desk.path("fan.svg")), ContainsSubstring("20 samples"));

    const auto rate =
        desk.json("yield", {"--spec", "delay < 1.3n * ln(2)", "--cost", "costly", "--export", "worst.cir"});
    CHECK_THAT(rate["pf"].get<double>(), WithinRel(0.5 * std::erfc(3.0 / std::numbers::sqrt2), 0.3));
    CHECK_THAT(fetkit::test::Ngspice(read_text(desk.path("worst.cir"))).value("delay"), WithinRel(1.3 * delay, 0.01));
}

TEST_CASE("mc says why samples have no value") {
    // The level is reached at the end of the run if the capacitor is nominal.
    const Desk desk(rc + ".meas tran nearly when v(b)={1-exp(-3)}\n");
    const ProcessResult run = desk.run("mc", {"--measure", "nearly", "--samples", "100", "--lhs", "--json"});
    CHECK(run.status == 1);
    CHECK_THAT(nlohmann::json::parse(run.output)["unconverged"].get<double>(), WithinAbs(50.0, 2.0));
    CHECK_THAT(run.errors, ContainsSubstring("'nearly' has no value"));
}

/// A bundled deck that can stand in any folder, with `from` replaced.
std::string bundled(const std::string& name, const std::vector<std::pair<std::string, std::string>>& changes = {}) {
    std::string deck = read_text(fetkit::test::source_file("examples/decks/" + name));
    const std::string cards = fetkit::test::source_file("examples/decks/generic65.lib").string();
    fetkit::detail::replace_all(deck, "generic65.lib", '"' + cards + '"');
    for (const auto& [from, to] : changes) fetkit::detail::replace_all(deck, from, to);
    return deck;
}

TEST_CASE("The bundled testbenches agree with ngspice at fine steps") {
    const std::string name = GENERATE("sram6t_write.cir", "sram6t_read.cir", "amplifier.cir");
    const ProcessResult run = Desk(bundled(name)).run("run", {"--json"});
    CHECK(run.errors.empty());
    const auto own = nlohmann::json::parse(run.output)["measures"];
    const Desk fine(bundled(name, {{".tran 1p", ".options reltol=1e-5\n.tran 0.1p"}, {"dec 50", "dec 2000"}}));
    const auto reference = fine.json("run", {"--simulator", "ngspice"})["measures"];
    REQUIRE(own.size() == reference.size());
    for (const auto& [measure, value] : reference.items()) {
        INFO(name << ": " << measure);
        CHECK_THAT(own[measure].get<double>(), WithinRel(value.get<double>(), 2e-3));
    }
}

}  // namespace run_test
