// Long runs that are stopped from outside.

#include <nlohmann/json.hpp>

#include <csignal>
#include <filesystem>
#include <iterator>
#include <string>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace interruption_test {
using namespace fetkit;
using nlohmann::json;
using Words = std::vector<std::string>;

const std::string cell = test::source_file("examples/decks/sram6t.cir").string();

/// Sends the signal once the first progress line shows that the run is under way.
detail::ProcessResult stopped(const std::string& signal, const Words& arguments, const detail::ScratchFolder& folder) {
    Words words{"sh", "-c",
                R"("$@" 2>progress & until [ -s progress ]; do sleep 0.1; done; kill -)" + signal + " $!; wait $!",
                "sh", test::program_path()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    return detail::run_process(words, {.directory = folder.path()});
}

TEST_CASE("Ctrl-C ends mc and fgmos with the result so far", "[parallel]") {
    const detail::ScratchFolder folder;
    const auto mc = stopped("INT", {"mc", cell, "--measure", "read_snm", "--samples", "1e10", "--json"}, folder);
    REQUIRE(mc.status == 1);
    const json spread = json::parse(mc.output);
    CHECK((spread["status"] == "cancelled" && spread["samples"] > 0 && spread["samples"] < 1e10));
    CHECK(spread["measures"]["read_snm"]["mean"] > 0.2);

    const auto fgmos = stopped("INT",
                               {"fgmos", "--beta", "2m", "--alpha", "2", "--vth", "0.5", "--k", "1", "--inputs", "1.5",
                                "--vd", "2", "--rel-sigma", "1m", "--samples", "1e14", "--json"},
                               detail::ScratchFolder());
    REQUIRE(fgmos.status == 1);
    const json sampled = json::parse(fgmos.output)["monte_carlo"];
    CHECK(sampled["status"] == "cancelled");
    CHECK_THAT(sampled["mean"].get<double>(), WithinRel(1e-3, 1e-3));  // beta / 2 (1 V)^2
}

TEST_CASE("Ctrl-C ends yield after a few more calls of a slow simulator") {
    const detail::ScratchFolder folder;
    folder.write("slow.sh", "while read x; do sleep 0.05; echo 1; done\n");
    const auto run =
        stopped("INT", {"yield", "--command", "sh slow.sh", "--dim", "50", "--threads", "1", "--json"}, folder);
    REQUIRE(run.status == 1);
    const json result = json::parse(run.output);
    CHECK(result["status"] == "cancelled");
    CHECK(result["calls"] < 150);  // The first design alone has 300 points.
}

TEST_CASE("A run that is stopped leaves its output file as it was, and no other") {
    const std::string signal = GENERATE("INT", "TERM", "KILL");
    const detail::ScratchFolder folder;
    const std::filesystem::path table = folder.write("table.csv", "old");
    const auto run = stopped(signal,
                             {"iv", cell, "--device", "mpdl", "--vg", "0:1:1m", "--vd", "0:1:1m", "--vb", "0:-1:1m",
                              "--threads", "1", "--out", "table.csv"},
                             folder);
    CHECK(run.status == (signal == "INT" ? 1 : 128 + (signal == "TERM" ? SIGTERM : SIGKILL)));
    CHECK(detail::read_text(table) == "old");
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 2);  // With `progress`.
}

}  // namespace interruption_test
