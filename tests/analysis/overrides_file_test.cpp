#include <fetkit/analysis/overrides_file.hpp>

#include <string>

#include "support/catch.hpp"

TEST_CASE("Overrides read back exactly, and joined files hold several fits") {
    const fetkit::CryoOverrides fit{
        "x1", "nch", "nmos", 4.2e-7, 1.5e-7, 4.2, {{"vth0_shift", -0.1 / 3.0}, {"vkink", 0.03}}};
    const std::string text = fetkit::format_overrides(fit);
    const auto read = fetkit::parse_overrides(text + text);
    REQUIRE(read.size() == 2);
    CHECK(read[1].values == fit.values);
    CHECK(fetkit::format_overrides(read[1]) == text);
    for (std::size_t length = 0; length + 1 < text.size(); ++length) {
        CHECK_THROWS_AS(fetkit::parse_overrides(text.substr(0, length)), fetkit::InputError);
    }
}

TEST_CASE("Overrides of format version 1 may be edited by hand, and faults are named") {
    const auto with = [](const std::string& line, const std::string& version = "1") {
        return fetkit::parse_overrides(
            "fetkit-overrides " + version + "\nMODEL = Nch\ntype nmos\nw 420n\nl\t0.15u\n" + line + "\nend\n", "f.ovr");
    };
    CHECK(with("temperature 4.2K # helium\nvth0_shift -20m").at(0).values.at(0).second == -0.02);
    CHECK_THROWS_WITH(with("temperature 4.2K", "2"), ContainsSubstring("format version 2"));
    CHECK_THROWS_WITH(with(""), ContainsSubstring("does not state its temperature"));
    CHECK_THROWS_WITH(with("temperature 4.2"), ContainsSubstring("in kelvin"));
    CHECK_THROWS_WITH(with("vth0 0.5"), ContainsSubstring("f.ovr:6: 'vth0' is not an override"));
    CHECK_THROWS_WITH(with("u0_factor -1"), ContainsSubstring("must be above 0"));
    CHECK_THROWS_WITH(with("w 1u"), ContainsSubstring("twice"));
}
