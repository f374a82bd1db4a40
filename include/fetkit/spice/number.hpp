#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {
namespace detail::spice {

/// Takes `prefix`, which is in lower case, off the front of `text` if it stands there in any case.
inline bool take_prefix(std::string_view& text, std::string_view prefix) {
    if (text.size() < prefix.size()) return false;
    for (std::size_t i = 0; i < prefix.size(); ++i) {
        if (to_lower(text[i]) != prefix[i]) return false;
    }
    text.remove_prefix(prefix.size());
    return true;
}

/// Takes `e-9`, or Fortran's `d-9`, off the front of `text` and returns the exponent; 0 if there is none.
inline int take_exponent(std::string_view& text) {
    std::string_view rest = text;
    if (!take_prefix(rest, "e") && !take_prefix(rest, "d")) return 0;
    const bool negative = take_prefix(rest, "-");
    if (!negative) take_prefix(rest, "+");
    if (rest.empty() || !is_digit(rest.front())) return 0;
    constexpr int beyond_any_double = 1'000'000;
    int exponent = 0;
    for (; !rest.empty() && is_digit(rest.front()); rest.remove_prefix(1)) {
        exponent = std::min(10 * exponent + (rest.front() - '0'), beyond_any_double);
    }
    text = rest;
    return negative ? -exponent : exponent;
}

struct Suffix {
    std::string_view text;
    int exponent = 0;
    double factor = 1.0;
};

/// Takes a scale suffix and the unit after it off the front of `text`.
inline Suffix take_suffix(std::string_view& text) {
    // Longer names come first. The three in UTF-8 are the micro sign, the Greek mu and its capital. There is no atto,
    // as in ngspice: `1a` is one ampere.
    static constexpr std::array<Suffix, 14> suffixes = {{{"meg", 6},
                                                         {"milli", -3},
                                                         {"mil", -6, 25.4},
                                                         {"t", 12},
                                                         {"g", 9},
                                                         {"k", 3},
                                                         {"m", -3},
                                                         {"u", -6},
                                                         {"n", -9},
                                                         {"p", -12},
                                                         {"f", -15},
                                                         {"\xC2\xB5", -6},
                                                         {"\xCE\xBC", -6},
                                                         {"\xCE\x9C", -6}}};
    if (text.empty()) return {};
    const auto found = std::find_if(suffixes.begin(), suffixes.end(),
                                    [&](const Suffix& suffix) { return take_prefix(text, suffix.text); });
    for (const std::string_view omega_or_degree : {"\xCE\xA9", "\xCF\x89", "\xE2\x84\xA6", "\xC2\xB0"}) {
        take_prefix(text, omega_or_degree);
    }
    while (!text.empty() && is_letter(text.front())) text.remove_prefix(1);
    return found == suffixes.end() ? Suffix{} : *found;
}

/// Takes a number without a sign off the front of `text`.
[[nodiscard]] inline std::optional<double> take_number(std::string_view& text) {
    std::size_t length = 0;
    while (length < text.size() && (is_digit(text[length]) || text[length] == '.')) ++length;
    std::string digits(text.substr(0, length));
    text.remove_prefix(length);
    int exponent = take_exponent(text);
    const Suffix suffix = take_suffix(text);
    exponent += suffix.exponent;
    // One conversion, so that 90n and 9e-8 are the same double.
    if (exponent != 0) digits.append(1, 'e').append(std::to_string(exponent));
    const std::optional<double> value = parse_double(digits);
    if (!value || suffix.factor == 1.0) return value;
    return *value * suffix.factor;
}

}  // namespace detail::spice

/// A number as SPICE writes it: `1e-9`, `-0.15u`, `2Meg`, `10pF`, `1.8V`. Letter case plays no part, so `1M` is a
/// thousandth, and letters after the suffix are a unit. Empty if `text` is anything else, or overflows.
[[nodiscard]] inline std::optional<double> parse_spice_number(std::string_view text) {
    text = detail::trim(text);
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    if (text.empty() || !(detail::is_digit(text.front()) || text.front() == '.')) return std::nullopt;
    const std::optional<double> value = detail::spice::take_number(text);
    if (!value || !text.empty()) return std::nullopt;
    return negative ? -*value : *value;
}

}  // namespace fetkit::inline FETKIT_ISA
