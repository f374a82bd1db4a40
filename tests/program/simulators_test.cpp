#include <nlohmann/json.hpp>

#include <cmath>
#include <csignal>
#include <filesystem>
#include <numbers>
#include <string>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/text.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"
#include "support/program.hpp"

namespace simulators_test {

using fetkit::detail::read_text;
using fetkit::detail::ScratchFolder;
using fetkit::test::run_fetkit;
using Words = std::vector<std::string>;

/// The margin 4 - (x1 + x2) / sqrt(2). It logs each point, and once `limit` exists and that many are logged it kills
/// the fetkit that started it.
const std::string plane = R"(while read a b; do
if [ -f limit ] && [ $(wc -l < log) -ge $(cat limit) ]; then kill -KILL $PPID; exit; fi
echo $a $b >> log
awk "BEGIN { printf \"%.17g\n\", 4 - (($a) + ($b)) / sqrt(2) }"
done
)";

TEST_CASE("yield --command finds a known rate, and resumes a killed run without repeating a call") {
    const ScratchFolder folder;
    folder.write("my plane.sh", plane);
    folder.write("log", "");
    const auto run = [&](const std::string& journal) {
        return run_fetkit(
            {"yield", "--command", "sh 'my plane.sh'", "--dim", "2", "--json", "--threads", "1", "--journal", journal},
            {.directory = folder.path()});
    };
    const auto whole = run("whole");
    REQUIRE(whole.status == 0);
    const auto result = nlohmann::json::parse(whole.output);
    CHECK_THAT(result["pf"].get<double>(), WithinRel(0.5 * std::erfc(4.0 / std::numbers::sqrt2), 0.3));
    const std::string calls = read_text(folder.path() / "log");
    CHECK(fetkit::detail::split_lines(calls).size() == result["calls"].get<std::size_t>());

    folder.write("log", "");
    folder.write("limit", "25");
    REQUIRE(run("killed").signal == SIGKILL);
    std::filesystem::remove(folder.path() / "limit");
    CHECK(run("killed").output == whole.output);
    CHECK(read_text(folder.path() / "log") == calls);
}

TEST_CASE("mc --command counts the samples that crash the program") {
    const ScratchFolder folder;
    folder.write("half.sh", "while read x; do case $x in -*) exit 3;; esac; echo $x; done\n");
    const auto run = run_fetkit({"mc", "--command", "sh half.sh", "--dim", "1", "--samples", "100", "--lhs", "--json"},
                                {.directory = folder.path()});
    CHECK(run.status == 1);
    CHECK(nlohmann::json::parse(run.output)["unconverged"] == 50);
    CHECK_THAT(run.errors, ContainsSubstring("exited with status 3"));
}

TEST_CASE("yield --simulator ngspice finds the rate of an RC delay, and exports a failing deck") {
    const ScratchFolder folder;
    // The delay is R C ln 2, so it passes its limit when R is 3 sigma high.
    folder.write("rc.cir",
                 "rc\nv1 a 0 1\nr1 a b {agauss(1k, 100, 1)}\nc1 b 0 1p\n.ic v(b)=0\n.tran 5p 3n\n"
                 ".meas tran delay when v(b)=0.5\n");
    const auto run = run_fetkit({"yield", "rc.cir", "--simulator", "ngspice", "--spec", "delay < 1.3n * ln(2)",
                                 "--json", "--export", "worst.cir"},
                                {.directory = folder.path()});
    REQUIRE(run.status == 0);
    const auto result = nlohmann::json::parse(run.output);
    CHECK_THAT(result["pf"].get<double>(), WithinRel(0.5 * std::erfc(3.0 / std::numbers::sqrt2), 0.3));
    const fetkit::test::Ngspice replay(read_text(folder.path() / "worst.cir"));
    const double resistance = 1e3 + 100.0 * result["regions"][0]["distance"].get<double>();
    CHECK_THAT(replay.value("delay"), WithinRel(resistance * 1e-12 * std::numbers::ln2, 1e-4));
    CHECK(replay.value("result") < 0.0);
}

TEST_CASE("The exported worst case of the bundled cell lies at the spec's limit in ngspice") {
    const ScratchFolder folder;
    const std::string deck = fetkit::test::source_file("examples/decks/sram6t.cir").string();
    const std::filesystem::path worst = folder.path() / "worst.cir";
    REQUIRE(run_fetkit({"yield", deck, "--spec", "read_snm > 100m", "--export", worst.string()}).status == 0);
    const double margin = fetkit::test::Ngspice(read_text(worst)).value("read_snm");
    CHECK(margin < 0.1 + 1e-4);
    CHECK(margin > 0.095);
}

TEST_CASE("Simulator flags that cannot work are refused with the reason") {
    const ScratchFolder folder;
    const std::string text = "divider\nv1 a 0 1\nr1 a b {agauss(1k, 100, 1)}\nr2 b 0 1k\n";
    folder.write("d.cir", text);
    const auto [words, reason] = GENERATE(table<Words, std::string>({
        {{"yield"}, "DECK is missing"},
        {{"yield", "d.cir"}, "--spec is missing"},
        {{"yield", "--command", "cat"}, "needs --dim"},
        {{"yield", "--command", "./absent", "--dim", "1"}, "not found"},
        {{"yield", "--command", "cat", "--dim", "2"}, "not one number"},
        {{"yield", "--command", "false", "--dim", "2"}, "status 1"},
        {{"yield", "--command", "sleep 600", "--dim", "2", "--timeout", "0.1"}, "no answer within"},
        {{"yield", "--command", "cat", "--dim", "1", "--export", "x.cir"}, "no meaning with --command"},
        {{"yield", "--command", "cat", "--dim", "1", "--journal", "d.cir"}, "not a fetkit journal"},
        {{"yield", "d.cir", "--spec", "v(b) > 0.4", "--export", "d.cir"}, "would replace the input"},
        {{"yield", "d.cir", "--spec", "v(b) > 0.4", "--simulator", "other"}, "one of fetkit, ngspice"},
        {{"mc", "d.cir", "--measure", "v(b)", "--journal", "j"}, "another program"},
    }));
    const auto run = run_fetkit(words, {.directory = folder.path()});
    CHECK(run.status == 2);
    CHECK_THAT(run.errors, ContainsSubstring(reason));
    CHECK(read_text(folder.path() / "d.cir") == text);
}

}  // namespace simulators_test
