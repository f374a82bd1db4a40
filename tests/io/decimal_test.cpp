#include <fetkit/io/decimal.hpp>

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>
#include <string>
#include <string_view>

#include <fetkit/model/error.hpp>

#include "support/catch.hpp"

namespace decimal_test {

constexpr double untouched = 7.0;

/// Both the library's own reader and the one that this build uses.
void check_reading(std::string_view text, double expected, std::ptrdiff_t length, std::errc error = {}) {
    const char* const end = text.data() + text.size();
    for (const bool own : {true, false}) {
        double value = untouched;
        const auto read = own ? fetkit::detail::DecimalScanner(text.data(), end).read(value)
                              : fetkit::detail::read_double(text.data(), end, value);
        const bool same = std::isnan(expected) ? std::isnan(value)
                                               : value == expected && std::signbit(value) == std::signbit(expected);
        INFO(text << " gave " << value);
        CHECK((same && read.ptr - text.data() == length && read.ec == error));
    }
}

TEST_CASE("Decimals round as the compiler's literals do") {
    check_reading("9007199254740993", 9007199254740992.0, 16);  // Halfway: to even.
    check_reading("9007199254740993.0000000000000000001", 9007199254740994.0, 36);
    check_reading("2.2250738585072011e-308", 2.2250738585072011e-308, 23);
    check_reading("1.7976931348623157E+308", std::numeric_limits<double>::max(), 23);
    check_reading("1e23", 1e23, 4);
    check_reading("-0.0e999999999999999999999", -0.0, 26);
    std::mt19937_64 bits(1);
    for (int i = 0; i < 500; ++i) {
        const auto value = std::bit_cast<double>(bits());
        const std::string text = fetkit::format_number(value, 17 * (i % 2));
        if (std::isnormal(value)) check_reading(text, value, std::ssize(text));
    }
}

TEST_CASE("A decimal ends where its grammar does") {
    check_reading("1.5meg", 1.5, 3);
    check_reading("2e+", 2.0, 1);
    check_reading(".5.5", 0.5, 2);
    check_reading("3.,1", 3.0, 2);
    check_reading("0x10", 0.0, 1);
    check_reading("-Infinite", -std::numeric_limits<double>::infinity(), 4);
    check_reading("NaN(ind) ", std::numeric_limits<double>::quiet_NaN(), 8);
    for (const char* const text : {"", "-", ".", "+1", " 1", "e5"}) {
        check_reading(text, untouched, 0, std::errc::invalid_argument);
    }
    check_reading("1e309", untouched, 5, std::errc::result_out_of_range);
    check_reading("1e-400", untouched, 6, std::errc::result_out_of_range);
}

}  // namespace decimal_test
