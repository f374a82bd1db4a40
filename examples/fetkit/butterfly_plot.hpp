#pragma once
/// The butterfly curves of an SRAM cell as a panel of a plot.

#include <fetkit/circuit/transfer_curves.hpp>

#include <span>
#include <string>
#include <utility>

#include "common/plot.hpp"

namespace program {

/// The nominal cell; and if `sample` has normals, that sample over it.
[[nodiscard]] inline plot::Panel butterfly_panel(const fetkit::Circuit& circuit, std::string title,
                                                 const fetkit::CellLines& lines, std::span<const double> sample = {}) {
    plot::Panel panel{.title = std::move(title), .x = {"Q (V)"}, .y = {"QB (V)"}, .square = true};
    const fetkit::TransferCurves nominal = transfer_curves(circuit, lines);
    const fetkit::TransferCurves shown = sample.empty() ? nominal : transfer_curves(circuit, lines, sample);
    if (!sample.empty()) {
        panel.series.push_back({"nominal", nominal.q, nominal.input, plot::Style::guide});
        panel.series.push_back({"", nominal.input, nominal.qb, plot::Style::guide});
    }
    panel.series.push_back({"Q from QB", shown.q, shown.input, plot::Style::lines, 0});
    panel.series.push_back({"QB from Q", shown.input, shown.qb, plot::Style::lines, 1});
    return panel;
}

}  // namespace program
