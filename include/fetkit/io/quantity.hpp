#pragma once

// Numbers and units as they stand in tables of measurements: `1,5`, `20uA`, `ID (mA)`.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

struct Unit {
    std::string_view symbol{};  ///< Without its prefix; empty for a prefix alone.
    int exponent = 0;           ///< Of ten, from the prefix.
};

/// value * 10^exponent. Dividing by an exact power keeps 100 mV equal to 0.1 V.
[[nodiscard]] inline double times_power_of_ten(double value, int exponent) {
    if (exponent == 0) return value;
    return exponent < 0 ? value / std::pow(10.0, -exponent) : value * std::pow(10.0, exponent);
}

[[nodiscard]] inline std::optional<int> prefix_exponent(std::string_view lower) {
    constexpr std::array<std::pair<std::string_view, int>, 11> prefixes{{{"", 0},
                                                                         {"f", -15},
                                                                         {"p", -12},
                                                                         {"n", -9},
                                                                         {"u", -6},
                                                                         {"\xC2\xB5", -6},
                                                                         {"\xCE\xBC", -6},
                                                                         {"m", -3},
                                                                         {"k", 3},
                                                                         {"meg", 6},
                                                                         {"g", 9}}};
    for (const auto& [prefix, exponent] : prefixes) {
        if (lower == prefix) return exponent;
    }
    return std::nullopt;
}

/// A unit with an optional prefix, in any letter case. M is milli, as in SPICE, except in MHz.
[[nodiscard]] inline std::optional<Unit> parse_unit(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 17> spellings{{{"v", "V"},
                                                                                       {"volt", "V"},
                                                                                       {"volts", "V"},
                                                                                       {"a", "A"},
                                                                                       {"amp", "A"},
                                                                                       {"amps", "A"},
                                                                                       {"ampere", "A"},
                                                                                       {"amperes", "A"},
                                                                                       {"hz", "Hz"},
                                                                                       {"k", "K"},
                                                                                       {"kelvin", "K"},
                                                                                       {"\xC2\xB0k", "K"},
                                                                                       {"c", "C"},
                                                                                       {"\xC2\xB0"
                                                                                        "c",
                                                                                        "C"},
                                                                                       {"degc", "C"},
                                                                                       {"deg c", "C"},
                                                                                       {"celsius", "C"}}};
    const std::string lower = to_lower(trim(text));
    if (lower == "mhz") return Unit{"Hz", 6};
    for (const auto& [spelling, symbol] : spellings) {
        if (!lower.ends_with(spelling)) continue;
        const auto exponent = prefix_exponent(std::string_view(lower).substr(0, lower.size() - spelling.size()));
        if (exponent && (symbol != "C" || *exponent == 0)) return Unit{symbol, *exponent};
    }
    return std::nullopt;
}

struct Quantity {
    double value = 0.0;  ///< With the prefix applied.
    Unit unit{};
    char decimal_mark = 0;  ///< '.', ',', or 0 for none.
};

/// A number with a decimal point or comma, then optionally a unit or a prefix alone. `4K` is kelvin and `4k` is 4000.
[[nodiscard]] inline std::optional<Quantity> parse_quantity(std::string_view text) {
    const std::size_t length = text.find_last_of("0123456789.") + 1;
    const std::string_view tail = trim(text.substr(length));
    std::string_view digits = text.substr(0, length);
    const std::size_t mark = digits.find_first_of(".,");
    Quantity quantity{.decimal_mark = mark == std::string_view::npos ? '\0' : digits[mark]};
    std::string with_point;
    if (quantity.decimal_mark == ',') digits = with_point.assign(digits).replace(mark, 1, ".");
    const std::optional<double> number = parse_double(digits);
    if (!number) return std::nullopt;
    if (!tail.empty()) {
        const std::optional<int> exponent = tail == "K" ? std::nullopt : prefix_exponent(to_lower(tail));
        const std::optional<Unit> unit = exponent ? Unit{"", *exponent} : parse_unit(tail);
        if (!unit) return std::nullopt;
        quantity.unit = *unit;
    }
    quantity.value = times_power_of_ten(*number, quantity.unit.exponent);
    return std::isfinite(quantity.value) ? std::optional(quantity) : std::nullopt;
}

/// `(mA)` and `[mA]` give `mA`.
[[nodiscard]] inline std::string_view without_brackets(std::string_view text) {
    const bool enclosed =
        (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
    return enclosed ? trim(text.substr(1, text.size() - 2)) : text;
}

/// The name and the unit's text in `ID (mA)`, `ID[mA]`, `ID/mA`, `ID_mA` or `ID in mA`. `R:S(1,1)`, `v(d)` and
/// `Gate V` are names as a whole.
[[nodiscard]] inline std::pair<std::string_view, std::string_view> split_heading(std::string_view heading) {
    const bool bracketed = heading.ends_with(')') || heading.ends_with(']');
    const std::size_t at = heading.find_last_of(bracketed ? "([" : "/_ ");
    if (at == 0 || at == std::string_view::npos) return {heading, {}};
    std::string_view name = trim(heading.substr(0, at));
    const std::string_view unit = bracketed ? without_brackets(heading.substr(at)) : heading.substr(at + 1);
    const bool set_apart = bracketed && (heading[at] == '[' || heading[at - 1] == ' ');
    if (!set_apart && (!parse_unit(unit) || (name.size() == 1 && to_lower(name) != "t"))) return {heading, {}};
    if (to_lower(name).ends_with(" in")) name.remove_suffix(3);
    return {trim(name), unit};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
