#pragma once
/// The table of `iv` as a picture.

#include "common/legend.hpp"
#include "common/plot.hpp"
#include "iv_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace program::iv {

/// The columns that are set, not solved for.
inline constexpr std::array<std::size_t, 6> conditions{0, 1, 2, 3, 11, 12};
using Conditions = std::array<double, conditions.size()>;

/// By magnitude, so that the curves of a P device come in the order of an N device's.
struct Weaker {
    bool operator()(const Conditions& a, const Conditions& b) const {
        return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
            return std::pair(std::abs(x), x) < std::pair(std::abs(y), y);
        });
    }
};

using Quantity = std::function<double(const Row&)>;

/// The curves along one voltage, each named by the conditions in which they differ. Of many, five evenly chosen.
[[nodiscard]] inline std::vector<plot::Series> curves(std::span<const Row> rows, Column swept, const Quantity& x,
                                                      const Quantity& y) {
    std::map<Conditions, plot::Series, Weaker> all;
    for (const Row& row : rows) {
        Conditions key{};
        for (std::size_t i = 0; i < key.size(); ++i) key[i] = conditions[i] == swept ? 0.0 : row[conditions[i]];
        plot::Series& series = all[key];
        series.x.push_back(x(row));
        series.y.push_back(y(row));
    }
    constexpr std::array units{" V", " V", " V", " V", " C", ""};
    std::vector<plot::Series> chosen;
    const std::size_t stride = (all.size() + 4) / 5;
    std::size_t left = all.size();
    for (auto& [key, series] : all) {
        if (--left % stride != 0 || series.x.size() < 4) continue;
        for (std::size_t i = 0; i < key.size(); ++i) {
            const auto differs = [i, value = key[i]](const auto& other) { return other.first[i] != value; };
            if (std::none_of(all.begin(), all.end(), differs)) continue;
            series.name += (series.name.empty() ? "" : ", ") + std::string(column_names[conditions[i]]) + " = " +
                           fetkit::format_number(key[i], 4) + units[i];
        }
        chosen.push_back(series);
    }
    return chosen;
}

[[nodiscard]] inline Quantity column(std::size_t which, double unit = 1.0) {
    return [=](const Row& row) { return row[which] / unit; };
}

[[nodiscard]] inline double current(const Row& row) { return std::abs(row[drain_current]); }

/// A panel for each capacitance of the table against vg, or else vd; and for ft and the noise against the current.
inline void add_small_signal_panels(std::span<const Row> rows, const Columns& columns,
                                    std::vector<plot::Panel>& panels) {
    for (std::size_t i = column_names.size(); i < columns.size(); ++i) {
        const std::string& name = columns.names()[i];
        const plot::Axis by_current{"|Id| (A)", plot::Scale::log};
        if (name == "ft") {
            panels.push_back({"Transit frequency",
                              by_current,
                              {"fT (Hz)", plot::Scale::log},
                              curves(rows, gate_voltage, current, column(i)),
                              plot::Legend::top_left});
        } else if (name == "sid") {
            panels.push_back({"Drain noise",
                              by_current,
                              {"Sid (A²/Hz)", plot::Scale::log},
                              curves(rows, gate_voltage, current, column(i)),
                              plot::Legend::top_left});
        } else if (name.front() == 'c') {
            const std::string label = 'C' + name.substr(1);
            for (const Column swept : {gate_voltage, drain_voltage}) {
                panels.push_back({label,
                                  {swept == gate_voltage ? "Vg (V)" : "Vd (V)"},
                                  {label + " (fF)"},
                                  curves(rows, swept, column(swept), column(i, 1e-15))});
                panels.back().legend = emptiest_corner(panels.back());
                if (!panels.back().series.empty()) break;
            }
        }
    }
}

/// Transfer and gm/Id curves if vg is swept, output curves if vd is, and then what --columns added.
[[nodiscard]] inline plot::Figure figure(std::span<const Row> rows, const Columns& columns, const std::string& device) {
    const auto efficiency = [](const Row& row) { return std::abs(row[transconductance] / row[drain_current]); };
    const Row* strongest = &rows.front();
    for (const Row& row : rows)
        strongest = current(*strongest) >= current(row) || std::isnan(current(row)) ? strongest : &row;
    const bool p_type = (*strongest)[drain_current] < 0.0;
    const double unit = current(*strongest) < 1e-3 ? 1e-6 : 1e-3;
    const double room_for_legend = 1.5 * std::max(1e-30, current(*strongest)) / unit;

    plot::Figure result{.title = device};
    result.panels = {
        {"Transfer",
         {"Vg (V)"},
         {"|Id| (A)", plot::Scale::log},
         curves(rows, gate_voltage, column(gate_voltage), current),
         p_type ? plot::Legend::bottom_left : plot::Legend::bottom_right},
        {"Efficiency",
         {"|Id| (A)", plot::Scale::log},
         {"gm/Id (1/V)"},
         curves(rows, gate_voltage, current, efficiency),
         plot::Legend::bottom_left},
        {"Output",
         {"Vd (V)"},
         {.label = unit == 1e-6 ? "|Id| (µA)" : "|Id| (mA)", .min = 0.0, .max = room_for_legend},
         curves(rows, drain_voltage, column(drain_voltage), [&](const Row& row) { return current(row) / unit; }),
         p_type ? plot::Legend::top_right : plot::Legend::top_left}};
    add_small_signal_panels(rows, columns, result.panels);
    std::erase_if(result.panels, [](const plot::Panel& panel) { return panel.series.empty(); });
    return result;
}

}  // namespace program::iv
