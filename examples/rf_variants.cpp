/// The three networks that Zhou, Yu and Gao compare, with their published values: how far the two simpler ones are
/// from the full one. Their measurements are not public, so the full network stands in for them.
///
///     rf_variants [PICTURE.svg|PICTURE.png]

#include <fetkit/fetkit.hpp>

#include <complex>
#include <cstddef>
#include <cstdio>
#include <iostream>
#include <vector>

#include "common/smith_chart.hpp"

namespace {

using namespace fetkit;

SParameters simulate(rf::Variant variant) {
    std::vector<double> frequencies;
    for (int i = 4; i <= 160; ++i) frequencies.push_back(0.25e9 * i);
    const Device<rf::MultiCell> device{rf::MultiCell({.variant = variant})};
    return rf::to_sparameters(frequencies, rf::sweep(device, frequencies));
}

/// The distance [%] of one entry from the full network's, over frequency [GHz].
plot::Series distance(const plot::Trace& trace, const SParameters& full, std::size_t row, std::size_t column) {
    plot::Series series{.name = trace.name, .style = trace.style, .colour = trace.colour};
    for (std::size_t k = 0; k < full.frequencies.size(); ++k) {
        series.x.push_back(full.frequencies[k] / 1e9);
        series.y.push_back(100.0 * std::abs(trace.data->at(k, row, column) / full.at(k, row, column) - 1.0));
    }
    return series;
}

}  // namespace

int main(int argc, char** argv) try {
    const SParameters one_cell = simulate(rf::Variant::one_cell);
    const SParameters no_skin = simulate(rf::Variant::no_skin);
    const SParameters full = simulate(rf::Variant::full);
    const std::vector<plot::Trace> traces{{"A: one cell", &one_cell, plot::Style::lines, 1},
                                          {"B: no skin effect", &no_skin, plot::Style::dashed, 2},
                                          {"C: full", &full, plot::Style::points, 0}};
    plot::Figure figure = plot::smith_charts("Three networks of a 90 nm NMOS", traces);
    plot::Panel& s21 = figure.panels.emplace_back(plot::Panel{"S21", {"Frequency (GHz)"}, {"Distance from C (%)"}});
    s21.legend = plot::Legend::top_left;
    figure.panels.push_back(s21);
    figure.panels.back().title = "S11";

    std::printf("Mean distance from C, 1 to 40 GHz   S11    S12    S21    S22\n");
    for (const plot::Trace& trace : {traces[0], traces[1]}) {
        std::printf("%-32s", trace.name.c_str());
        for (std::size_t entry = 0; entry < 4; ++entry) {
            const plot::Series series = distance(trace, full, entry / 2, entry % 2);
            double sum = 0.0;
            for (const double value : series.y) sum += value;
            std::printf("  %.1f %%", sum / static_cast<double>(series.y.size()));
            if (entry % 2 == 0) figure.panels[entry == 2 ? 4 : 5].series.push_back(series);
        }
        std::printf("\n");
    }
    if (argc > 1) plot::save(figure, argv[1]);
    return 0;
} catch (const fetkit::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
