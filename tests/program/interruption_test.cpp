// Long runs that are stopped from outside.

#include <nlohmann/json.hpp>

#include <csignal>
#include <filesystem>
#include <iterator>
#include <string>
#include <utility>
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

TEST_CASE("A signal ends the simulators and removes their folders") {
    const auto [signal, number] = GENERATE(std::pair{"TERM", SIGTERM}, std::pair{"HUP", SIGHUP});
    const detail::ScratchFolder folder;
    // It stands in for ngspice, never answers, and has a child that is deaf to SIGTERM.
    const std::filesystem::path simulator =
        folder.write("bin/ngspice", "#!/bin/sh\n(trap '' TERM; exec sleep 600) &\necho $! >\"$HERE/child\"\nwait\n");
    std::filesystem::permissions(simulator, std::filesystem::perms::owner_all);
    std::filesystem::create_directory(folder.path() / "tmp");
    const std::string script = R"(HERE=$PWD TMPDIR=$PWD/tmp PATH=$PWD/bin:$PATH "$@" &
        until [ -s child ]; do sleep 0.05; done; ls tmp; kill -$0 $!; wait $!; status=$?
        while grep -qs '(sleep) [^Z]' /proc/$(cat child)/stat; do sleep 0.05; done; exit $status)";
    const auto run = detail::run_process({"sh", "-c", script, signal, test::program_path(), "mc", cell, "--simulator",
                                          "ngspice", "--measure", "v(q)", "--threads", "1"},
                                         {.directory = folder.path(), .timeout = 60.0});
    CHECK(run.status == 128 + number);
    CHECK(run.output.starts_with("fetkit-"));
    CHECK(std::filesystem::is_empty(folder.path() / "tmp"));
}

/// Runs a line of shell in which "$@" is the program with its arguments.
detail::ProcessResult in_shell(const std::string& line, const Words& arguments, const detail::ScratchFolder& folder) {
    Words words{"sh", "-c", line, "sh", test::program_path()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    return detail::run_process(words, {.directory = folder.path(), .timeout = 60.0});
}

TEST_CASE("An output that is standard output is added to its log") {
    const std::string name = GENERATE("/dev/stdout", "log");
    const detail::ScratchFolder folder;
    const std::filesystem::path log = folder.write("log", "before\n");
    const Words table{"iv", cell, "--device", "mpdl", "--vg", "1", "--vd", "1", "--out", name};
    REQUIRE(in_shell(R"({ "$@"; echo after; } >>log)", table, folder).succeeded());
    const std::string text = detail::read_text(log);
    CHECK((text.starts_with("before\nvg,") && text.ends_with("\nafter\n")));
}

TEST_CASE("A run ends as soon as its table, journal or standard output has no room") {
    const detail::ScratchFolder folder;
    folder.write("one.sh", "while read x; do echo 1; done\n");
    const auto reported = [&](const Words& arguments, const std::string& name) {
        const auto run = in_shell(R"(ulimit -f 1; "$@" >printed)", arguments, folder);
        CHECK(run.status == 2);
        CHECK_THAT(run.errors, ContainsSubstring(name));
    };
    reported({"mc", cell, "--measure", "v(q)", "--samples", "1e10", "--csv", "table.csv"}, "table.csv");
    CHECK(!std::filesystem::exists(folder.path() / "table.csv"));
    reported({"mc", "--command", "sh one.sh", "--dim", "3", "--samples", "1e9", "--journal", "calls"}, "journal");
    CHECK(detail::read_text(folder.path() / "calls").ends_with(" : 1\n"));
    reported({"yield", "--help"}, "standard output");
}

}  // namespace interruption_test
