#pragma once
/// Pictures of an analysis: waveforms, a Bode diagram or noise spectra, of one run or of a fan of samples.

#include <fetkit/circuit/testbench.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "common/legend.hpp"
#include "common/plot.hpp"

namespace program {
namespace waveform_plot {

using fetkit::Waveforms;
using Curve = std::vector<double> (*)(const Waveforms::Signal&);

constexpr std::size_t most_signals = 6;  ///< In one panel; more cannot be told apart.

inline std::vector<double> plain(const Waveforms::Signal& signal) { return signal.values; }

inline std::vector<double> decibels(const Waveforms::Signal& signal) {
    std::vector<double> values(signal.imaginary.size());
    for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = 20.0 * std::log10(std::hypot(signal.values[k], signal.imaginary[k]));
    return values;
}

/// Each within half a turn of the one before.
inline std::vector<double> degrees(const Waveforms::Signal& signal) {
    std::vector<double> values(signal.imaginary.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
        const double wrapped = std::atan2(signal.imaginary[k], signal.values[k]) * 180.0 / std::numbers::pi;
        values[k] = k == 0 ? wrapped : values[k - 1] + std::remainder(wrapped - values[k - 1], 360.0);
    }
    return values;
}

inline const Waveforms::Signal* find(const Waveforms& waves, const std::string& name) {
    const auto found = std::find_if(waves.signals.begin(), waves.signals.end(),
                                    [&](const Waveforms::Signal& signal) { return signal.name == name; });
    return found == waves.signals.end() ? nullptr : &*found;
}

/// The two spectra; the S-parameters; or the voltages that move most, those of the top level first.
inline std::vector<std::string> few_signals(const Waveforms& waves) {
    if (waves.analysis == ".noise") return {"inoise_spectrum", "onoise_spectrum"};
    std::vector<std::pair<std::pair<bool, double>, std::string>> ranked;
    for (const Waveforms::Signal& signal : waves.signals) {
        if (!signal.name.starts_with(waves.analysis == ".sp" ? "s" : "v(") || signal.values.empty()) continue;
        const auto [low, high] = std::minmax_element(signal.values.begin(), signal.values.end());
        ranked.push_back({{signal.name.find('.') != std::string::npos, *low - *high}, signal.name});
    }
    std::sort(ranked.begin(), ranked.end());
    const auto still = [](const auto& entry) { return entry.first.second == 0.0; };
    if (!std::all_of(ranked.begin(), ranked.end(), still)) std::erase_if(ranked, still);
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(ranked.size(), most_signals); ++i) names.push_back(ranked[i].second);
    return names;
}

/// The line breaks where a nested sweep starts anew.
inline plot::Series series(const std::vector<double>& x, const std::vector<double>& y) {
    plot::Series line;
    for (std::size_t k = 0; k < y.size(); ++k) {
        if (k > 1 && (x[k] - x[k - 1]) * (x[1] - x[0]) < 0.0) {
            line.x.push_back(x[k]);
            line.y.push_back(std::numeric_limits<double>::quiet_NaN());
        }
        line.x.push_back(x[k]);
        line.y.push_back(y[k]);
    }
    return line;
}

/// Adds nothing if the analysis has none of these signals.
inline void add_panel(plot::Figure& picture, const std::vector<const Waveforms*>& runs,
                      const std::vector<std::string>& names, const plot::Axis& y, Curve curve) {
    const Waveforms& first = *runs.front();
    const bool decades = first.abscissa == "frequency" && !first.points.empty() && first.points.front() > 0.0 &&
                         first.points.back() >= 10.0 * first.points.front();
    plot::Panel panel{first.analysis + (runs.size() > 1 ? ", " + std::to_string(runs.size()) + " samples" : ""),
                      {first.abscissa + (first.unit.empty() ? "" : " (" + first.unit + ")"),
                       decades ? plot::Scale::log : plot::Scale::linear},
                      y};
    for (std::size_t i = 0; i < std::min(names.size(), most_signals); ++i) {
        for (const Waveforms* const waves : runs) {
            const Waveforms::Signal* const signal = find(*waves, names[i]);
            if (signal == nullptr) continue;
            plot::Series& line = panel.series.emplace_back(series(waves->points, curve(*signal)));
            line.name = waves == &first ? names[i] : "";
            line.colour = i;
            line.style = runs.size() > 1 ? plot::Style::thin : plot::Style::lines;
        }
    }
    panel.legend = emptiest_corner(panel);
    if (!panel.series.empty()) picture.panels.push_back(std::move(panel));
}

}  // namespace waveform_plot

/// @param runs   one analysis, in one sample or in several
/// @param names  the signals to draw; none for a sensible few
inline void add_waveform_panels(plot::Figure& picture, const std::vector<const fetkit::Waveforms*>& runs,
                                std::vector<std::string> names) {
    using namespace waveform_plot;
    const Waveforms& first = *runs.front();
    std::erase_if(names, [&](const std::string& name) { return find(first, name) == nullptr; });
    if (names.empty()) names = few_signals(first);
    if (first.analysis == ".noise") {
        add_panel(picture, runs, names, {"Density (V or A per root hertz)", plot::Scale::log}, plain);
    } else if (first.abscissa == "frequency") {
        add_panel(picture, runs, names, {"Magnitude (dB)"}, decibels);
        add_panel(picture, runs, names, {"Phase (degrees)"}, degrees);
    } else {
        const auto currents = std::stable_partition(names.begin(), names.end(),
                                                    [](const std::string& n) { return !n.starts_with("i("); });
        add_panel(picture, runs, {names.begin(), currents}, {"Voltage (V)"}, plain);
        add_panel(picture, runs, {currents, names.end()}, {"Current (A)"}, plain);
    }
}

}  // namespace program
