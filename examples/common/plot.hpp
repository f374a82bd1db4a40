#pragma once

// Pictures through gnuplot, for the program and the examples.
//
//     plot::Panel panel{.title = "Transfer curve", .x = {"Vg (V)"}, .y = {"Id (A)", plot::Scale::log}};
//     panel.series.push_back({"measured", vg, id, plot::Style::points});
//     plot::save({.panels = {panel}}, "transfer.svg", input_files);

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <limits>
#include <locale>
#include <optional>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/filter.hpp>
#include <fetkit/io/output_file.hpp>

#include "ticks.hpp"

namespace plot {

/// `guide` is a thin grey line, as in the grid of a Smith chart; `band` fills from `y` to `y_high`.
enum class Style { lines, dashed, points, lines_points, bars, band, guide, thin };
enum class Scale { linear, log };
enum class Legend { top_right, top_left, bottom_right, bottom_left, below, none };

/// A point that is not finite, or not positive on a log axis, is left out and breaks the line.
struct Series {
    std::string name{};  ///< Empty keeps it out of the legend.
    std::vector<double> x{};
    std::vector<double> y{};
    Style style = Style::lines;
    std::optional<std::size_t> colour{};  ///< Series with one number share a colour; by default each has its own.
    std::vector<double> y_high{};
};

struct Axis {
    std::string label{};  ///< With its unit.
    Scale scale = Scale::linear;
    std::optional<double> min{};
    std::optional<double> max{};
};

struct Panel {
    std::string title{};
    Axis x{};
    Axis y{};
    std::vector<Series> series{};
    Legend legend = Legend::top_right;
    bool square = false;  ///< One unit is equally long on both axes.
    bool frame = true;    ///< Border, tics and grid.
};

struct Figure {
    std::string title{};
    std::vector<Panel> panels{};
    std::size_t columns = 2;
};

namespace detail {

/// A gnuplot string in which all but letters and digits are octal escapes, so that no name can end it or run a command.
[[nodiscard]] inline std::string literal(std::string_view text) {
    std::string result = "\"";
    for (const char letter : text) {
        const unsigned code = std::max<unsigned>(static_cast<unsigned char>(letter), ' ');
        if (std::isalpha(letter, std::locale::classic())) {
            result += letter;
            continue;
        }
        result += '\\';
        for (const unsigned shift : {6U, 3U, 0U}) result += static_cast<char>('0' + ((code >> shift) & 7U));
    }
    return result + "\" noenhanced";
}

[[nodiscard]] inline bool fits(double value, const Axis& axis) {
    return std::isfinite(value) && (axis.scale == Scale::linear || value > 0.0);
}

/// The least and greatest value drawn along an axis.
struct Extent {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void add(double value) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
};

/// The rows of a series as gnuplot's inline data; empty if no point can be drawn.
[[nodiscard]] inline std::string rows(const Series& series, const Panel& panel, Extent& x, Extent& y) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(14);
    bool drawn = false;
    for (std::size_t i = 0; i < series.x.size(); ++i) {
        const double high = series.style == Style::band ? series.y_high.at(i) : series.y.at(i);
        if (fits(series.x[i], panel.x) && fits(series.y.at(i), panel.y) && fits(high, panel.y)) {
            text << series.x[i] << ' ' << series.y[i] << ' ' << high << '\n';
            x.add(series.x[i]);
            y.add(series.y[i]);
            y.add(high);
            drawn = true;
        } else if (drawn && i > 0 && fits(series.x[i - 1], panel.x) && fits(series.y[i - 1], panel.y)) {
            text << '\n';
        }
    }
    return drawn ? text.str() + "e\n" : "";
}

[[nodiscard]] inline std::string appearance(const Series& series, std::size_t position) {
    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    constexpr std::array colours{"0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "8C6D31"};
    constexpr std::array styles{"1:2 with lines lw 2",
                                "1:2 with lines lw 2 dt 2",
                                "1:2 with points pt 6 ps 0.6",
                                "1:2 with linespoints lw 2 pt 7 ps 0.5",
                                "1:2 with boxes fs solid 0.45 noborder",
                                "1:2:3 with filledcurves fs transparent solid 0.2 noborder",
                                "1:2 with lines lw 1",
                                "1:2 with lines lw 1"};
    const bool grey = series.style == Style::guide;
    return std::string("'-' using ") + styles.at(static_cast<std::size_t>(series.style)) + " lc rgb '#" +
           (grey ? "B0B0B0" : colours.at(series.colour.value_or(position) % colours.size())) + "' " +
           (series.name.empty() ? "notitle" : "title " + literal(series.name));
}

inline void write_axis(std::ostream& script, char name, const Axis& axis, const Extent& extent, bool from_zero) {
    const bool log = axis.scale == Scale::log;
    const bool decades = log && axis.max.value_or(extent.high) > 10.0 * axis.min.value_or(extent.low);
    const double low = axis.min.value_or(from_zero ? 0.0 : extent.low);
    const std::optional<Ticks> ticks =
        log ? std::nullopt : short_ticks(axis.label, low, axis.max.value_or(extent.high), name == 'x');
    script << "set " << name << "label " << literal(ticks ? ticks->label : axis.label) << "\nset " << name << "tics ";
    if (ticks) {
        for (std::size_t i = 0; i < ticks->marks.size(); ++i) {
            script << (i == 0 ? "('" : ", '") << ticks->marks[i].text << "' " << ticks->marks[i].position;
        }
        script << ")\nset " << name << "range [" << axis.min.value_or(ticks->marks.front().position) << ':'
               << axis.max.value_or(ticks->marks.back().position) << "]\n";
        return;
    }
    script << "autofreq\n";
    if (log) script << "set logscale " << name << '\n';
    script << "set format " << name << (decades ? " '10^{%L}'\n" : " '%h'\n") << "set " << name << "range [";
    if (axis.min || (from_zero && !log)) script << axis.min.value_or(0.0);
    script << ':';
    if (axis.max) script << *axis.max;
    script << "]\n";
}

inline void write_panel(std::ostream& script, const Panel& panel) {
    Extent x;
    Extent y;
    std::string clauses;
    std::string data;
    std::size_t position = 0;
    bool bars = false;
    for (const Series& series : panel.series) {
        const std::string block = rows(series, panel, x, y);
        if (!block.empty()) clauses += (clauses.empty() ? "" : ", ") + appearance(series, position);
        data += block;
        if (series.style != Style::guide) ++position;
        bars = bars || series.style == Style::bars;
    }
    script << "unset logscale; set autoscale; set title " << literal(panel.title) << '\n';
    if (data.empty()) {
        script << "unset border; unset tics; unset xlabel; unset ylabel; set key default\n"
               << "plot [0:1] [0:1] -1 lc rgb 'white' title 'nothing to draw'\n";
        return;
    }
    constexpr std::array legends{"top right", "top left", "bottom right", "bottom left", "below", "off"};
    script << "set key default; set key Left reverse samplen 2 " << legends.at(static_cast<std::size_t>(panel.legend))
           << "\nset size " << (panel.square ? "ratio -1\n" : "noratio\n")
           << (panel.frame ? "set border; set tics; set tics nomirror; set grid lt 1 lc rgb '#E4E4E4'\n"
                           : "unset border; unset tics; unset grid\n");
    write_axis(script, 'x', panel.x, x, false);
    write_axis(script, 'y', panel.y, y, bars && y.low >= 0.0);
    if (!panel.frame) script << "unset tics\n";  // Setting an axis's ticks shows them.
    script << "plot " << clauses << '\n' << data;
}

/// The script writes to standard output, so the file's name never enters it.
[[nodiscard]] inline std::string script(const Figure& figure, const std::string& terminal) {
    const std::size_t count = std::max<std::size_t>(figure.panels.size(), 1);
    const std::size_t columns = std::clamp<std::size_t>(figure.columns, 1, count);
    const std::size_t lines = (count + columns - 1) / columns;
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(14);
    text << "set encoding utf8\nset terminal " << terminal << " size " << (columns == 1 ? 680 : 500 * columns) << ','
         << 410 * lines + (figure.title.empty() ? 0 : 30) << " enhanced background 'white'\n"
         << "set multiplot layout " << lines << ',' << columns;
    if (!figure.title.empty()) text << " title " << literal(figure.title);
    text << '\n';
    for (const Panel& panel : figure.panels) write_panel(text, panel);
    text << "unset multiplot\n";
    return text.str();
}

[[nodiscard]] inline std::string terminal_for(const std::filesystem::path& file) {
    std::string ending = file.extension().string();
    for (char& letter : ending) letter = std::tolower(letter, std::locale::classic());
    if (ending == ".svg") return "svg font 'DejaVu Sans,13'";
    if (ending == ".png") return "pngcairo font 'DejaVu Sans,10'";
    throw fetkit::InputError("cannot tell the format of the picture '" + file.string() + "'",
                             "end its name in .svg or .png");
}

}  // namespace detail

/// Reports a bad name before the work is done. @throws fetkit::InputError
inline void check(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs = {}) {
    static_cast<void>(detail::terminal_for(file));
    const fetkit::OutputFile trial(file, inputs);
}

/// Draws the figure as SVG or PNG. If gnuplot is missing or fails, says so on standard error and returns false.
/// @throws fetkit::InputError if the file is one of `inputs` or cannot be written.
inline bool save(const Figure& figure, const std::filesystem::path& file,
                 std::span<const std::filesystem::path> inputs = {}) {
    const std::string script = detail::script(figure, detail::terminal_for(file));
    std::string picture;
    try {
        picture = fetkit::run_filter({"gnuplot", "--default-settings"}, script);
    } catch (const fetkit::InputError& error) {
        std::cerr << "note: " << file << " was not drawn, which needs gnuplot (Debian: gnuplot-nox): " << error.what()
                  << '\n';
        return false;
    }
    fetkit::write_output_file(file, picture, inputs);
    return true;
}

}  // namespace plot
