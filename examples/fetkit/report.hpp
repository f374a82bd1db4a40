#pragma once
/// Pieces of the commands' output.

#include <fetkit/model/error.hpp>
#include <fetkit/spice/number.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

namespace program {

using Json = nlohmann::ordered_json;

/// NaN is printed as null.
inline void print_json(const Json& result) {
    std::cout << result.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

/// Prints warnings to stderr.
inline void warn(const std::vector<fetkit::Diagnostic>& warnings) {
    for (const fetkit::Diagnostic& warning : warnings) std::cerr << "warning: " << to_string(warning) << '\n';
}

/// A value for people: four significant digits, an SI prefix and the unit, as in "87.56 uA".
[[nodiscard]] inline std::string with_unit(double value, std::string_view unit, int digits = 4) {
    constexpr std::array<const char*, 11> prefixes{"a", "f", "p", "n", "u", "m", "", "k", "M", "G", "T"};
    if (unit.empty()) return fetkit::format_number(value, digits);
    if (unit.starts_with("dB") || unit.starts_with("rad") || unit.starts_with("deg"))
        return fetkit::format_number(value, digits) + " " + std::string(unit);
    // Rounded first, so that 999.96 mV becomes 1 V, and two digits of 212 uV are 210, not 2.1e+02.
    const double rounded = fetkit::parse_spice_number(fetkit::format_number(value, digits)).value_or(value);
    const double step = std::floor(std::log10(std::abs(rounded)) / 3.0 + 1e-9);
    if (!(step >= -6.0 && step <= 4.0)) return fetkit::format_number(value, digits) + " " + std::string(unit);
    return fetkit::format_number(rounded / std::pow(1e3, step), std::max(digits, 3)) + " " +
           prefixes.at(static_cast<std::size_t>(step + 6.0)) + std::string(unit);
}

[[nodiscard]] inline std::string percent(double fraction, int digits = 3) {
    return fetkit::format_number(100.0 * fraction, digits) + " %";
}

/// `text` with blanks up to `width`, and at least one.
inline std::string padded(std::string text, std::size_t width) {
    text.resize(std::max(width, text.size() + 1), ' ');
    return text;
}

/// One indented line of a summary: a label, then its value in a column.
inline void print_row(const std::string& label, const std::string& value) {
    std::cout << "  " << padded(label, 22) << value << '\n';
}

/// {name: value}. Filled in one pass, since inserting into an ordered object searches it.
[[nodiscard]] inline Json by_name(const std::vector<std::string>& names, const std::vector<double>& values) {
    Json::object_t object;
    for (std::size_t i = 0; i < std::min(names.size(), values.size()); ++i) object.emplace_back(names[i], values[i]);
    return object;
}

/// The positions of the few values of largest magnitude, down to `least`.
[[nodiscard]] inline std::vector<std::size_t> largest(const std::vector<double>& values, double least) {
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::erase_if(order, [&](std::size_t i) { return !(std::abs(values[i]) >= least); });
    std::stable_sort(order.begin(), order.end(),
                     [&](auto a, auto b) { return std::abs(values[a]) > std::abs(values[b]); });
    order.resize(std::min<std::size_t>(order.size(), 6));
    return order;
}

/// "m1.delvto 41 %, m2.delvto 38 %"
[[nodiscard]] inline std::string largest_shares(const std::vector<std::string>& names,
                                                const std::vector<double>& shares) {
    std::string text;
    for (const std::size_t i : largest(shares, 0.005)) {
        text += (text.empty() ? "" : ", ") + names[i] + ' ' + std::to_string(std::lround(100.0 * shares[i])) + " %";
    }
    return text.empty() ? "none stands out" : text;
}

}  // namespace program
