#pragma once
// Where a legend hides the least.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "plot.hpp"

namespace plot {

/// The corner of the panel that the fewest curves pass through.
inline Legend emptiest_corner(const Panel& panel) {
    const auto along = [](double value, const Axis& axis) {
        return axis.scale == Scale::log ? std::log(value) : value;
    };
    std::vector<double> x;
    std::vector<double> y;
    for (const Series& line : panel.series) {
        for (std::size_t k = 0; k < line.x.size(); ++k) {
            if (!std::isfinite(along(line.y[k], panel.y))) continue;
            x.push_back(along(line.x[k], panel.x));
            y.push_back(along(line.y[k], panel.y));
        }
    }
    const auto [left, right] = std::minmax_element(x.begin(), x.end());
    const auto [bottom, top] = std::minmax_element(y.begin(), y.end());
    constexpr double side = 0.35;         // Of a legend, as a share of the panel's.
    std::array<std::size_t, 4> points{};  // In the order of Legend.
    for (std::size_t k = 0; k < x.size(); ++k) {
        const double across = (x[k] - *left) / (*right - *left);
        const double up = (y[k] - *bottom) / (*top - *bottom);
        if (std::min(across, 1.0 - across) < side && std::min(up, 1.0 - up) < side)
            ++points.at((up < side ? 2U : 0U) + (across < side ? 1U : 0U));
    }
    return static_cast<Legend>(std::min_element(points.begin(), points.end()) - points.begin());
}

}  // namespace plot
