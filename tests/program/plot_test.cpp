#include "common/plot.hpp"

#include <filesystem>
#include <limits>
#include <string>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

TEST_CASE("Names stay text in a picture") {
    const fetkit::detail::ScratchFolder folder;
    const std::string name = GENERATE("'m_1' `echo x`", "a\\\"; b^2 @c $d #e", "µA {x} 100%");
    const plot::Panel panel{.title = name, .x = {name}, .series = {{name, {1.0, 2.0}, {3.0, 4.0}}}};
    const std::filesystem::path file = folder.path() / "it's `a` picture.SVG";
    REQUIRE(plot::save({.panels = {panel}}, file));
    CHECK_THAT(fetkit::detail::read_text(file), ContainsSubstring('>' + name + '<'));
}

TEST_CASE("A panel with no point to draw says so") {
    const fetkit::detail::ScratchFolder folder;
    const plot::Panel panel{.y = {"y", plot::Scale::log},
                            .series = {{"", {1.0, 2.0}, {-1.0, std::numeric_limits<double>::quiet_NaN()}}}};
    REQUIRE(plot::save({.panels = {panel}}, folder.path() / "empty.svg"));
    CHECK_THAT(fetkit::detail::read_text(folder.path() / "empty.svg"), ContainsSubstring("nothing to draw"));
    CHECK_THROWS_AS(plot::check(folder.path() / "picture.pdf"), fetkit::InputError);
}

TEST_CASE("Without gnuplot the numbers are still printed, with a note") {
    const fetkit::detail::ScratchFolder folder;
    const auto run =
        fetkit::test::run_fetkit({"mc", fetkit::test::source_file("examples/decks/sram6t.cir").string(), "--measure",
                                  "read_snm", "--samples", "100", "--plot", "mc.png"},
                                 {.directory = folder.path(), .environment = {"PATH=" + folder.path().string()}});
    CHECK(run.status == 0);
    CHECK_THAT(run.output, ContainsSubstring("mean"));
    CHECK_THAT(run.errors, ContainsSubstring("'gnuplot' was not found"));
    CHECK(std::filesystem::is_empty(folder.path()));
}
