#include <fetkit/io/output_file.hpp>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include <fetkit/io/file_descriptor.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"

namespace {

std::string written_text(const std::filesystem::path& file) {
    std::string text;
    std::getline(std::ifstream(file), text, '\0');
    return text;
}

}  // namespace

TEST_CASE("An output file appears whole or not at all") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path path = folder.write("result.csv", "old");
    {
        fetkit::OutputFile abandoned(path);
        abandoned.stream() << "half" << std::flush;
    }
    CHECK(written_text(path) == "old");
    fetkit::write_output_file(path, "new");
    CHECK(written_text(path) == "new");
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
}

TEST_CASE("An output file never replaces an input, under any name") {
    const fetkit::detail::ScratchFolder folder;
    const std::vector inputs{folder.write("deck.cir", "deck")};
    std::filesystem::create_symlink(inputs[0], folder.path() / "soft");
    std::filesystem::create_hard_link(inputs[0], folder.path() / "hard");
    for (const char* const name : {"deck.cir", "./deck.cir", "soft", "hard"}) {
        CHECK_THROWS_AS(fetkit::write_output_file(folder.path() / name, "lost", inputs), fetkit::InputError);
    }
    CHECK(written_text(inputs[0]) == "deck");
}

TEST_CASE("An output file keeps its link and its permissions") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path target = folder.write("target", "old");
    const auto mode = std::filesystem::perms::owner_read | std::filesystem::perms::owner_write;
    std::filesystem::permissions(target, mode);
    std::filesystem::create_symlink(target, folder.path() / "link");
    fetkit::write_output_file(folder.path() / "link", "new");
    CHECK(written_text(target) == "new");
    CHECK(std::filesystem::status(target).permissions() == mode);
}

TEST_CASE("A path that cannot be written is reported on opening") {
    const fetkit::detail::ScratchFolder folder;
    CHECK_THROWS_AS(fetkit::OutputFile(folder.path()), fetkit::InputError);
    CHECK_THROWS_AS(fetkit::OutputFile(folder.path() / "missing" / "file"), fetkit::InputError);
}

TEST_CASE("An output file keeps hard links and links to files that do not exist yet") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path first = folder.write("first", "the old and longer text");
    std::filesystem::create_hard_link(first, folder.path() / "second");
    fetkit::write_output_file(folder.path() / "second", "new");
    CHECK(written_text(first) == "new");

    std::filesystem::create_symlink("later", folder.path() / "link");
    fetkit::write_output_file(folder.path() / "link", "made");
    CHECK(std::filesystem::is_symlink(folder.path() / "link"));
    CHECK(written_text(folder.path() / "later") == "made");

    std::filesystem::create_symlink("loop", folder.path() / "loop");
    CHECK_THROWS_WITH(fetkit::OutputFile(folder.path() / "loop"), ContainsSubstring("form a loop"));
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 5);
}

TEST_CASE("An output that names an open stream is added to it") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path log = folder.write("log", "before ");
    const fetkit::detail::FileDescriptor stream(::open(log.c_str(), O_WRONLY | O_APPEND));
    const std::string name = "/dev/fd/" + std::to_string(stream.get());
    std::filesystem::create_symlink(name, folder.path() / "link");
    fetkit::write_output_file(name, "one ");
    fetkit::write_output_file(folder.path() / "link", "two ");
    CHECK(stream.write_some("after") == 5);
    CHECK(written_text(log) == "before one two after");

    const fetkit::detail::FileDescriptor input(::open(log.c_str(), O_RDONLY));
    CHECK_THROWS_AS(fetkit::OutputFile("/dev/fd/" + std::to_string(input.get())), fetkit::InputError);
}

TEST_CASE("A named pipe stays one, and a trial opening does not wait for its reader") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path pipe = folder.path() / "pipe";
    REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
    { const fetkit::OutputFile trial(pipe); }
    fetkit::detail::FileDescriptor reader(::open(pipe.c_str(), O_RDONLY | O_NONBLOCK));
    fetkit::write_output_file(pipe, "text");
    std::string text;
    reader.read_some(text);
    CHECK(text == "text");
    CHECK(std::filesystem::is_fifo(pipe));
}

TEST_CASE("A file with no room is reported at the write that fails, and the old one stays") {
    const fetkit::detail::ScratchFolder folder;
    const std::filesystem::path path = folder.write("result.csv", "old");
    fetkit::OutputFile file(path);
    rlimit usual{};
    ::getrlimit(RLIMIT_FSIZE, &usual);
    const rlimit small{1000, usual.rlim_max};
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    ::setrlimit(RLIMIT_FSIZE, &small);
    std::string message;
    try {
        file.stream() << std::string(100'000, 'x');
    } catch (const fetkit::InputError& error) {
        message = error.what();
    }
    ::setrlimit(RLIMIT_FSIZE, &usual);
    static_cast<void>(std::signal(SIGXFSZ, handler));
    CHECK_THAT(message, ContainsSubstring("result.csv"));
    CHECK_THROWS_AS(file.commit(), fetkit::InputError);
    CHECK(written_text(path) == "old");
}
