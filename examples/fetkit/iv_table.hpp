#pragma once
/// The output of `iv`: its rows as CSV and as JSON.

#include <fetkit/circuit/isolated_device.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "command.hpp"
#include "report.hpp"

namespace program::iv {

/// The last column is printed only if lengths are swept.
inline constexpr std::array<const char*, 13> column_names{"vg", "vd", "vs",  "vb",  "id",   "ig", "is",
                                                          "ib", "gm", "gds", "gmb", "temp", "l"};
enum Column : std::size_t { gate_voltage = 0, drain_voltage = 1, drain_current = 4, transconductance = 8 };
using Row = std::array<double, column_names.size()>;

[[nodiscard]] inline Row make_row(const fetkit::Bias<>& bias, const fetkit::IvPoint& point, double kelvin,
                                  double length) {
    const fetkit::Currents<>& i = point.currents;
    const double celsius = std::round((kelvin - fetkit::zero_celsius) * 1e9) / 1e9;
    return {bias.vg, bias.vd,  bias.vs,   bias.vb,   i.id,    i.ig,  i.is,
            i.ib,    point.gm, point.gds, point.gmb, celsius, length};
}

/// Each number has the fewest digits that read back exactly. Printing costs more than the model, so a value that
/// repeats the one above it is copied. The result lies in `text`.
[[nodiscard]] inline std::string_view csv_text(std::span<const Row> rows, std::size_t columns,
                                               std::vector<char>& text) {
    constexpr std::size_t widest = 25;
    text.resize(std::max(text.size(), rows.size() * columns * widest));
    std::array<std::string_view, column_names.size()> above{};
    char* end = text.data();
    for (std::size_t row = 0; row < rows.size(); ++row) {
        for (std::size_t column = 0; column < columns; ++column) {
            const double value = rows[row][column];
            char* const start = end;
            end = row > 0 && value == rows[row - 1][column]
                      ? std::copy(above[column].begin(), above[column].end(), start)
                      : std::to_chars(start, start + widest, value).ptr;
            above[column] = {start, end};
            *end++ = column + 1 < columns ? ',' : '\n';
        }
    }
    return {text.data(), end};
}

[[nodiscard]] inline Json json_columns(std::span<const Row> rows, std::size_t columns) {
    Json result = Json::object();
    for (std::size_t column = 0; column < columns; ++column) {
        Json& values = result[column_names[column]] = Json::array();
        for (const Row& row : rows) values.push_back(row[column]);
    }
    return result;
}

}  // namespace program::iv
