#pragma once
/// Pieces of the commands' output.

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstddef>
#include <iostream>
#include <numeric>
#include <string>
#include <vector>

namespace program {

using Json = nlohmann::ordered_json;

/// NaN is printed as null.
inline void print_json(const Json& result) {
    std::cout << result.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

/// One indented line of a summary: a label, then its value in a column.
inline void print_row(const std::string& label, const std::string& value) {
    constexpr std::size_t width = 22;
    std::cout << "  " << label << std::string(label.size() < width ? width - label.size() : 1, ' ') << value << '\n';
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
