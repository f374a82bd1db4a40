#pragma once
/// S-parameters in the complex plane: reflections on a Smith chart, transmissions on a polar grid.

#include <fetkit/io/sparameters.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "common/plot.hpp"

namespace plot {

/// A network to draw, with its name in the legend.
struct Trace {
    std::string name{};
    const fetkit::SParameters* data = nullptr;
    Style style = Style::lines;
    std::size_t colour = 0;
};

namespace detail {

/// A grid line: `path` takes an angle from -pi to pi.
[[nodiscard]] inline Series grid_line(const std::function<std::complex<double>(double)>& path) {
    Series line{.style = Style::guide};
    for (int i = -90; i <= 90; ++i) {
        const std::complex<double> point = path(std::numbers::pi * i / 90.0);
        line.x.push_back(point.real());
        line.y.push_back(point.imag());
    }
    return line;
}

/// Lines of constant resistance and reactance at 0.2, 0.5, 1, 2 and 5 times the reference.
[[nodiscard]] inline std::vector<Series> smith_grid() {
    const auto reflection = [](double r, double x) { return std::complex(r - 1.0, x) / std::complex(r + 1.0, x); };
    std::vector<Series> lines;
    for (const double level : {0.0, 0.2, 0.5, 1.0, 2.0, 5.0}) {
        lines.push_back(grid_line([&](double angle) { return (level + std::polar(1.0, angle)) / (level + 1.0); }));
        for (const double x : {level, -level}) {
            lines.push_back(
                grid_line([&](double angle) { return reflection(std::tan(0.25 * (angle + std::numbers::pi)), x); }));
        }
    }
    return lines;
}

[[nodiscard]] inline std::vector<Series> polar_grid(double radius) {
    std::vector<Series> lines;
    for (const double share : {0.25, 0.5, 0.75, 1.0}) {
        lines.push_back(grid_line([&](double angle) { return std::polar(share * radius, angle); }));
        lines.push_back(grid_line([&](double angle) {
            return radius * angle / std::numbers::pi * std::polar(1.0, share * std::numbers::pi);
        }));
    }
    return lines;
}

/// Markers are thinned to about 50, so that the lines under them show.
[[nodiscard]] inline Series locus(const Trace& trace, std::size_t row, std::size_t column) {
    Series series{.name = trace.name, .style = trace.style, .colour = trace.colour};
    const std::size_t points = trace.data->frequencies.size();
    for (std::size_t k = 0; k < points; k += trace.style == Style::points ? 1 + points / 50 : 1) {
        series.x.push_back(trace.data->at(k, row, column).real());
        series.y.push_back(trace.data->at(k, row, column).imag());
    }
    return series;
}

}  // namespace detail

/// One entry of the networks; rows and columns count from 0.
[[nodiscard]] inline Panel complex_plane(const std::vector<Trace>& traces, std::size_t row, std::size_t column) {
    double largest = 1e-12;
    for (const Trace& trace : traces) {
        for (std::size_t k = 0; k < trace.data->frequencies.size(); ++k) {
            largest = std::max(largest, std::abs(trace.data->at(k, row, column)));
        }
    }
    const double step = 0.4 * std::pow(10.0, std::floor(std::log10(largest)));
    const double radius = row == column ? std::max(1.0, largest) : step * std::ceil(largest / step);
    Panel panel{.title = "S" + std::to_string(row + 1) + std::to_string(column + 1) +
                         (row == column ? ", Smith chart" : ", polar with radius " + fetkit::format_number(radius, 3)),
                .x = {.min = -1.3 * radius, .max = 1.3 * radius},  // Room for the legend.
                .y = {.min = -1.02 * radius, .max = 1.02 * radius},
                .series = row == column ? detail::smith_grid() : detail::polar_grid(radius),
                .legend = row + column == 0 ? Legend::top_left : Legend::none,
                .square = true,
                .frame = false};
    for (const Trace& trace : traces) panel.series.push_back(detail::locus(trace, row, column));
    return panel;
}

/// The entries among the first four ports, laid out as their matrix. The first trace has at least one point.
[[nodiscard]] inline Figure smith_charts(const std::string& title, const std::vector<Trace>& traces) {
    const fetkit::SParameters& first = *traces.front().data;
    Figure figure{.title = title + ", " + fetkit::format_number(first.frequencies.front() / 1e9, 3) + " to " +
                           fetkit::format_number(first.frequencies.back() / 1e9, 3) + " GHz",
                  .columns = std::min<std::size_t>(first.ports, 4)};
    for (std::size_t i = 0; i < figure.columns * figure.columns; ++i) {
        figure.panels.push_back(complex_plane(traces, i / figure.columns, i % figure.columns));
    }
    return figure;
}

}  // namespace plot
