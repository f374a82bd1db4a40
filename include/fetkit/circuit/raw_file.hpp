#pragma once
/// The text form of SPICE3's raw file, as ngspice writes and loads it: for each plot a heading of `Key: value` lines, a
/// line for each variable, and then each point's number and values. The first variable is the abscissa, unless the plot
/// is an operating point. A complex value is `real,imaginary`.

#include <fetkit/circuit/testbench.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// An operating point has no abscissa, and one value of each signal.
[[nodiscard]] inline std::size_t point_count(const Waveforms& waves) {
    return waves.abscissa.empty() ? 1 : waves.points.size();
}

/// ngspice tells the kind of a plot from these words.
[[nodiscard]] inline std::string_view raw_plot_name(const std::string& analysis) {
    if (analysis == ".tran") return "Transient Analysis";
    if (analysis == ".ac") return "AC Analysis";
    if (analysis == ".dc") return "DC transfer characteristic";
    if (analysis == ".noise") return "Noise Spectral Density Curves";
    return analysis == ".sp" ? "SP Analysis" : "Operating Point";
}

[[nodiscard]] inline std::string_view raw_type(const std::string& name) {
    if (name == "time" || name == "frequency") return name == "time" ? "time" : "frequency";
    return name.starts_with("v(") ? "voltage" : name.starts_with("i(") ? "current" : "notype";
}

inline void write_raw_plot(std::ostream& file, const Waveforms& waves) {
    const bool scaled = !waves.abscissa.empty();
    const bool is_complex = std::any_of(waves.signals.begin(), waves.signals.end(),
                                        [](const Waveforms::Signal& signal) { return !signal.imaginary.empty(); });
    file << "Title: fetkit\nDate: not recorded\nPlotname: " << raw_plot_name(waves.analysis)
         << "\nFlags: " << (is_complex ? "complex" : "real")
         << "\nNo. Variables: " << waves.signals.size() + (scaled ? 1 : 0) << "\nNo. Points: " << point_count(waves)
         << "\nVariables:\n";
    std::size_t number = 0;
    const auto declare = [&](const std::string& name) {
        file << '\t' << number++ << '\t' << name << '\t' << raw_type(name) << '\n';
    };
    if (scaled) declare(waves.abscissa);
    for (const Waveforms::Signal& signal : waves.signals) declare(signal.name);
    const auto put = [&](double real, double imaginary) {
        file << '\t' << format_number(real, 0) << (is_complex ? ',' + format_number(imaginary, 0) : "") << '\n';
    };
    file << "Values:\n";
    for (std::size_t k = 0; k < point_count(waves); ++k) {
        file << ' ' << k;
        if (scaled) put(waves.points[k], 0.0);
        for (const Waveforms::Signal& signal : waves.signals)
            put(signal.values.at(k), signal.imaginary.empty() ? 0.0 : signal.imaginary.at(k));
        file << '\n';
    }
}

/// The variables of a file that holds one plot, the abscissa among them.
[[nodiscard]] inline std::vector<Waveforms::Signal> read_raw_plot(std::string_view text) {
    const auto number = [](std::string_view digits) {
        return parse_double(digits).value_or(std::numeric_limits<double>::quiet_NaN());
    };
    std::vector<Waveforms::Signal> variables;
    while (!text.empty() && !take_line(text).starts_with("Variables:")) continue;
    while (text.starts_with('\t')) {
        std::string_view line = take_line(text);
        line.remove_prefix(line.find('\t', 1) + 1);
        variables.push_back({to_lower(line.substr(0, line.find('\t')))});
    }
    take_line(text);
    for (std::size_t next = 0; !text.empty() && !variables.empty();) {
        std::string_view line = take_line(text);
        if (trim(line).empty()) continue;
        line.remove_prefix(line.find('\t') + 1);
        Waveforms::Signal& variable = variables[next++ % variables.size()];
        const std::size_t comma = line.find(',');
        variable.values.push_back(number(line.substr(0, comma)));
        if (comma != std::string_view::npos) variable.imaginary.push_back(number(line.substr(comma + 1)));
    }
    return variables;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
