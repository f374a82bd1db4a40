#include <fetkit/analysis/command_evaluator.hpp>
#include <fetkit/io/decoding.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <string>
#include <vector>

#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"

namespace command_evaluator_test {

using Values = std::vector<double>;

/// A shell script that logs each call and answers with its input, after `special` has had its chance to misbehave.
struct EchoProgram {
    explicit EchoProgram(const std::string& special = "")
        : script(folder.write("echo.sh", "while read x; do\necho $$ >> \"$1\"\n" + special + "\necho $x\ndone\n")) {}

    [[nodiscard]] Values run(const Values& points, const fetkit::ExternalOptions& options = {},
                             std::size_t threads = 1) const {
        fetkit::detail::WorkerPool pool(fetkit::command_evaluator({"sh", script.string(), log.string()}, 1, options),
                                        threads);
        Values margins(points.size());
        pool.run({points.data(), points.size(), 1}, {margins.data(), points.size(), 1});
        return margins;
    }

    /// The process id of each call so far.
    [[nodiscard]] std::vector<int> calls() const {
        std::vector<int> ids;
        std::ifstream stream(log);
        for (int id = 0; stream >> id;) ids.push_back(id);
        return ids;
    }

    fetkit::detail::ScratchFolder folder;
    std::filesystem::path script;
    std::filesystem::path log = folder.path() / "log";
    std::filesystem::path journal = folder.path() / "journal";
};

TEST_CASE("A command's children stay running and get every digit", "[parallel]") {
    const EchoProgram program;
    Values points(200);
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = std::sin(static_cast<double>(i)) / 3.0;
    CHECK(program.run(points, {}, 3) == points);
    std::vector<int> ids = program.calls();
    CHECK(ids.size() == points.size());
    std::sort(ids.begin(), ids.end());
    CHECK(std::unique(ids.begin(), ids.end()) - ids.begin() <= 3);
}

TEST_CASE("A call that crashes, hangs or prints rubbish fails alone, and says why") {
    const auto [misdeed, reason] = GENERATE(table<std::string, std::string>({
        {"kill -KILL $$", "signal 9"},
        {"echo no licence >&2; exit 4", "no licence"},
        {"sleep 600", "no answer within"},
        {"echo Warning: 3 steps", "Warning: 3 steps"},
        {"echo 1 2; continue", "not one number"},
        {"echo 1,5; continue", "not one number"},
        {"cat /dev/zero", "without end"},
    }));
    const EchoProgram program("if [ $x = 2 ]; then " + misdeed + "; fi");
    std::string told;
    const Values margins =
        program.run({2.0, 1.0, 3.0}, {.timeout = misdeed == "sleep 600" ? 1.5 : 60.0,
                                      .on_failure = [&](const auto& why) { told += to_string(why); }});
    CHECK(std::isnan(margins[0]));
    CHECK(margins[1] == 1.0);
    CHECK(margins[2] == 3.0);
    CHECK_THAT(told, ContainsSubstring(reason));
}

TEST_CASE("A program may answer once and exit, pad its answer or say nan") {
    CHECK(EchoProgram("echo $x; exit").run({1.0, 2.0, 3.0}) == Values{1.0, 2.0, 3.0});
    CHECK(EchoProgram("printf $x; exit").run({1.0, 2.0}) == Values{1.0, 2.0});
    CHECK(EchoProgram("printf '\\n  +%sE0 \\r\\n' $x; continue").run({1.0, 2.0}) == Values{1.0, 2.0});
    CHECK(std::isnan(EchoProgram("x=NaN").run({1.0})[0]));
}

TEST_CASE("A program that is broken, from the start or later, is an error") {
    CHECK_THROWS_WITH(EchoProgram("echo Welcome").run({1.0}), ContainsSubstring("at the nominal point"));
    CHECK_THROWS_WITH(EchoProgram("printf '1\\n1\\n'; continue").run({1.0, 2.0}), ContainsSubstring("more lines"));
    CHECK_THROWS_WITH(EchoProgram("[ $(wc -l < \"$1\") -gt 5 ] && exit 1").run(Values(40, 1.0)),
                      ContainsSubstring("status 1"));
    CHECK_THROWS_AS(fetkit::command_evaluator({"fetkit-no-such-program"}, 1), fetkit::InputError);
    CHECK_THROWS_AS(fetkit::command_evaluator({"cat"}, 0), fetkit::InputError);
    CHECK_THROWS_AS(fetkit::command_evaluator({"cat"}, 1, {.timeout = 0.0}), fetkit::InputError);
}

TEST_CASE("A journal that several threads wrote holds every call", "[parallel]") {
    const EchoProgram program;
    Values points(200);
    std::iota(points.begin(), points.end(), 1.0);
    REQUIRE(program.run(points, {.journal = program.journal}, 3) == points);
    CHECK(program.run(points, {.journal = program.journal}, 3) == points);
    CHECK(program.calls().size() == points.size());
}

TEST_CASE("A journal cut at any byte resumes with exactly the unfinished calls") {
    const EchoProgram program;
    const Values points{0.125, -1.0 / 3.0, 2e-300};
    REQUIRE(program.run(points, {.journal = program.journal}) == points);
    const std::string whole = fetkit::detail::read_text(program.journal);
    for (std::size_t size = 0; size <= whole.size(); ++size) {
        const std::string kept = whole.substr(0, size);
        program.folder.write("journal", kept);
        std::filesystem::remove(program.log);
        CHECK(program.run(points, {.journal = program.journal}) == points);
        const auto finished = std::max<std::ptrdiff_t>(std::count(kept.begin(), kept.end(), '\n') - 2, 0);
        CHECK(std::ssize(program.calls()) == 3 - finished);
        CHECK(fetkit::detail::read_text(program.journal) == whole);
    }
}

TEST_CASE("A file that is not this problem's journal is refused and left alone") {
    const EchoProgram program;
    REQUIRE(program.run({1.0}, {.journal = program.journal}) == Values{1.0});
    const std::string good = fetkit::detail::read_text(program.journal);
    const auto refused = [&](const std::string& text, const std::string& reason) {
        program.folder.write("journal", text);
        CHECK_THROWS_WITH(program.run({1.0}, {.journal = program.journal}), ContainsSubstring(reason));
        CHECK(fetkit::detail::read_text(program.journal) == text);
    };
    refused("my notes", "not a fetkit journal");
    refused("fetkit journal 2\nproblem 0\n", "format");
    refused(good + "2 2\n3 : 3\n", "journal:4:");
    program.folder.write("echo.sh", "while read x; do echo 7; done\n");
    refused(good, "another deck, program");
}

}  // namespace command_evaluator_test
