#include <fetkit/io/output_file.hpp>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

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
