#include <fetkit/io/filter.hpp>
#include <fetkit/io/process.hpp>

#include <csignal>
#include <filesystem>
#include <string>
#include <vector>

#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"
#include "support/ngspice.hpp"

using fetkit::detail::deadline_after;
using fetkit::detail::Process;
using fetkit::detail::run_process;

TEST_CASE("A child's streams and status come back apart") {
    const auto result = run_process({"sh", "-c", "echo out; echo err >&2; exit 3"});
    CHECK(result.output == "out\n");
    CHECK(result.errors == "err\n");
    CHECK(result.status == 3);
    CHECK(result.ending() == "exited with status 3");
}

TEST_CASE("A child's arguments pass through no shell") {
    CHECK(run_process({"echo", "$HOME; `id` *"}).output == "$HOME; `id` *\n");
    using Words = std::vector<std::string>;
    CHECK(fetkit::split_command("  run 'a b' \"c'd\"e '' >f") == Words{"run", "a b", "c'de", "", ">f"});
    CHECK_THROWS_AS(fetkit::split_command("run 'a"), fetkit::InputError);
}

TEST_CASE("A child gets its own folder and environment") {
    const fetkit::detail::ScratchFolder folder;
    folder.write("here", "text ");
    const auto result = run_process({"sh", "-c", "cat here; echo $HOME"},
                                    {.directory = folder.path(), .environment = {"HOME=elsewhere"}});
    CHECK(result.output == "text elsewhere\n");
}

TEST_CASE("More text than a pipe holds passes both ways, or to a child that never reads") {
    const std::string text(3'000'000, 'x');
    CHECK(run_process({"cat"}, {.input = text}).output.size() == text.size());
    CHECK(run_process({"true"}, {.input = text}).succeeded());
}

TEST_CASE("A child that hangs, crashes or floods is ended and reported") {
    CHECK(run_process({"sleep", "600"}, {.timeout = 0.05}).timed_out);
    CHECK(run_process({"sh", "-c", "kill -TERM $$"}).signal == SIGTERM);
    CHECK(run_process({"yes"}, {.output_limit = 100'000}).flooded);
    CHECK(run_process({"sh", "-c", "sleep 600 & echo left"}).succeeded());
}

TEST_CASE("A running child answers line by line") {
    Process child({"cat"});
    std::string line;
    child.send("one\r\ntwo\n");
    REQUIRE(child.read_line(line, deadline_after(60.0)) == Process::Read::line);
    CHECK(line == "one");
    REQUIRE(child.read_line(line, deadline_after(60.0)) == Process::Read::line);
    CHECK(line == "two");
    CHECK(child.read_line(line, deadline_after(0.01)) == Process::Read::timed_out);
    CHECK(child.finish(deadline_after(60.0)).succeeded());
}

TEST_CASE("A filter gives a program's output, or says why there is none") {
    CHECK(fetkit::run_filter({"tr", "a", "b"}, "aha") == "bhb");
    CHECK_THROWS_WITH(fetkit::run_filter({"sh", "-c", "echo reason >&2; exit 3"}, ""),
                      ContainsSubstring("status 3") && ContainsSubstring("reason"));
    CHECK_THROWS_WITH(fetkit::run_filter({"true"}, ""), ContainsSubstring("printed nothing"));
}

TEST_CASE("A program that cannot start is an input error") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path script = folder.write("script", "echo no interpreter line\n");
    CHECK_THROWS_AS(run_process({"fetkit-no-such-program"}), fetkit::InputError);
    CHECK_THROWS_AS(run_process({script.string()}), fetkit::InputError);
}

TEST_CASE("ngspice's printed values and tables are read") {
    const fetkit::test::Ngspice run(
        "divider\nv1 a 0 1\nr1 a b 3k\nr2 b 0 1k\n.control\nop\nprint v(b)\ndc v1 0 4 2\nwrdata sweep "
        "v(b)\n.endc\n.end\n");
    CHECK(run.value("v(b)") == 0.25);
    CHECK(run.table("sweep") == std::vector<std::vector<double>>{{0.0, 0.0}, {2.0, 0.5}, {4.0, 1.0}});
    CHECK(run.cpu_seconds() > 0.0);
    CHECK_THROWS(run.value("v(c)"));
}
