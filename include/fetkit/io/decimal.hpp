#pragma once
/// Decimal text to the nearest double, whatever the locale and the standard library.

#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>

namespace fetkit::inline FETKIT_ISA::detail {

/// std::from_chars for libraries that lack it for doubles, as libc++ does. strtod rounds correctly, and only its
/// decimal point follows the locale; so it is given the number without one, 1.25e3 as 125e1.
class DecimalScanner {
public:
    DecimalScanner(const char* first, const char* last) : rest_(first, static_cast<std::size_t>(last - first)) {}

    [[nodiscard]] std::from_chars_result read(double& value) {
        const char* const first = rest_.data();
        const double sign = take("-") ? -1.0 : 1.0;
        double magnitude = std::numeric_limits<double>::infinity();
        if (take("nan")) {
            magnitude = std::numeric_limits<double>::quiet_NaN();
            skip_payload();
        } else if (!take("infinity") && !take("inf")) {
            std::string digits(take_digits());
            const std::string_view fraction = take(".") ? take_digits() : std::string_view();
            digits += fraction;
            if (digits.empty()) return {first, std::errc::invalid_argument};
            const long long exponent = take_exponent() - static_cast<long long>(fraction.size());
            magnitude = std::strtod((digits + 'e' + std::to_string(exponent)).c_str(), nullptr);
            const bool underflow = magnitude == 0.0 && digits.find_first_not_of('0') != std::string::npos;
            if (underflow || std::isinf(magnitude)) return {rest_.data(), std::errc::result_out_of_range};
        }
        value = std::copysign(magnitude, sign);
        return {rest_.data(), std::errc()};
    }

private:
    /// Passes over a lower-case `word`, if it comes next in either case.
    bool take(std::string_view word) {
        const auto same = [](char lower, char c) { return c == lower || (lower >= 'a' && c == lower - 'a' + 'A'); };
        if (rest_.size() < word.size() || !std::equal(word.begin(), word.end(), rest_.begin(), same)) return false;
        rest_.remove_prefix(word.size());
        return true;
    }

    std::string_view take_digits() {
        const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
        rest_.remove_prefix(digits.size());
        return digits;
    }

    /// An `e` without digits is not part of the number.
    long long take_exponent() {
        constexpr long long beyond_any_text = 1'000'000'000'000'000;
        const std::string_view before = rest_;
        if (!take("e")) return 0;
        const bool negative = !take("+") && take("-");
        const std::string_view digits = take_digits();
        if (digits.empty()) rest_ = before;
        long long exponent = 0;
        for (const char digit : digits) exponent = std::min(10 * exponent + (digit - '0'), beyond_any_text);
        return negative ? -exponent : exponent;
    }

    /// As in "nan(ind)".
    void skip_payload() {
        const std::string_view before = rest_;
        if (!take("(")) return;
        constexpr std::string_view allowed = "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
        rest_.remove_prefix(std::min(rest_.find_first_not_of(allowed), rest_.size()));
        if (!take(")")) rest_ = before;
    }

    std::string_view rest_;
};

/// Reads a number from the start of [first, last), exactly as std::from_chars does.
[[nodiscard]] inline std::from_chars_result read_double(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
    return std::from_chars(first, last, value);
#else
    return DecimalScanner(first, last).read(value);
#endif
}

}  // namespace fetkit::inline FETKIT_ISA::detail
