#pragma once
/// The output of `iv`: its rows as CSV, as JSON and as a picture.

#include <fetkit/circuit/isolated_device.hpp>

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "command.hpp"
#include "common/plot.hpp"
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

/// Transfer and gm/Id curves if vg is swept, and output curves if vd is.
[[nodiscard]] inline plot::Figure figure(std::span<const Row> rows, const std::string& device) {
    constexpr std::array<std::size_t, 6> conditions{0, 1, 2, 3, 11, 12};
    // The curves against one voltage, keyed by all other conditions; a few, evenly chosen, if there are many.
    const auto curves = [&](std::size_t swept, const auto& x, const auto& y) {
        std::map<std::array<double, 6>, plot::Series> all;
        for (const Row& row : rows) {
            std::array<double, 6> key{};
            for (std::size_t i = 0; i < key.size(); ++i) key[i] = conditions[i] == swept ? 0.0 : row[conditions[i]];
            all[key].x.push_back(x(row));
            all[key].y.push_back(y(row));
        }
        std::vector<plot::Series> chosen;
        const std::size_t stride = (all.size() + 4) / 5;
        std::size_t left = all.size();
        for (auto& [key, series] : all) {
            if (--left % stride != 0 || series.x.size() < 4) continue;
            for (std::size_t i = 0; i < key.size(); ++i) {
                if (all.begin()->first[i] == all.rbegin()->first[i]) continue;
                series.name += (series.name.empty() ? "" : ", ") + std::string(column_names[conditions[i]]) + " = " +
                               fetkit::format_number(key[i], 4) +
                               (i < 4    ? " V"
                                : i == 4 ? " C"
                                         : "");
            }
            chosen.push_back(series);
        }
        return chosen;
    };
    const auto current = [](const Row& row) { return std::abs(row[drain_current]); };
    const auto efficiency = [](const Row& row) { return std::abs(row[transconductance] / row[drain_current]); };
    const auto milliamperes = [&](const Row& row) { return 1e3 * current(row); };
    double most = 1e-30;  // The output panel leaves room above it for its legend.
    for (const Row& row : rows) most = std::max(most, milliamperes(row));
    plot::Figure result{.title = device};
    result.panels = {{"Transfer",
                      {"Vg (V)"},
                      {"|Id| (A)", plot::Scale::log},
                      curves(
                          gate_voltage, [](const Row& r) { return r[gate_voltage]; }, current),
                      plot::Legend::bottom_right},
                     {"Efficiency",
                      {"|Id| (A)", plot::Scale::log},
                      {"gm/Id (1/V)"},
                      curves(gate_voltage, current, efficiency),
                      plot::Legend::bottom_left},
                     {"Output",
                      {"Vd (V)"},
                      {.label = "|Id| (mA)", .min = 0.0, .max = 1.5 * most},
                      curves(
                          drain_voltage, [](const Row& r) { return r[drain_voltage]; }, milliamperes),
                      plot::Legend::top_left}};
    std::erase_if(result.panels, [](const plot::Panel& panel) { return panel.series.empty(); });
    result.columns = std::max<std::size_t>(result.panels.size(), 1);
    return result;
}

}  // namespace program::iv
