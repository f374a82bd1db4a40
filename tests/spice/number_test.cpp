#include <fetkit/spice/number.hpp>

#include <utility>
#include <vector>

#include "support/catch.hpp"

namespace fetkit::test::decks {

TEST_CASE("numbers: suffixes and units give the same double as the plain literal") {
    const std::vector<std::pair<const char*, double>> cases = {
        {"90n", 9e-8},       {"0.15U", 1.5e-7},  {"2Meg", 2e6},     {"2M", 2e-3},      {"10pF", 1e-11},
        {"1F", 1e-15},       {"1.8V", 1.8},      {"20uA", 2e-5},    {"1A", 1.0},       {"-.5k", -500.0},
        {"1e-009", 1e-9},    {".00e-9", 0.0},    {"1.0E+41", 1e41}, {"1d3", 1e3},      {"1e-3u", 1e-9},
        {"3milliamp", 3e-3}, {"2\u00B5m", 2e-6}, {"2\u03BC", 2e-6}, {"1k\u03A9", 1e3}, {"27\u00B0C", 27.0},
        {"1T", 1e12},        {"+4g", 4e9}};
    for (const auto& [text, value] : cases) {
        INFO(text);
        CHECK(parse_spice_number(text) == value);
    }
    CHECK_THAT(parse_spice_number("2mil").value(), WithinRel(50.8e-6, 1e-15));
}

TEST_CASE("numbers: what could be misread is no number") {
    for (const char* const text :
         {"", "k", ".", "4k7", "1,5", "1.2.3", "1 k", "1e999", "1e99999999999", "--1", "1+1"}) {
        CAPTURE(text);
        CHECK_FALSE(parse_spice_number(text));
    }
}

}  // namespace fetkit::test::decks
