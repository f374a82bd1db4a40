#pragma once
/// What `cryo-fit` prints and draws.

#include <fetkit/extract/cryo/result.hpp>
#include <fetkit/extract/triode_fit.hpp>
#include <fetkit/io/iv_curves.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "../common/plot.hpp"
#include "command.hpp"
#include "report.hpp"

namespace program::cryo {

struct ScoredCurve {
    fetkit::IvCurve measured;
    fetkit::CurveComparison model;
    bool held_out = false;
};

inline Json curve_json(const ScoredCurve& curve) {
    const fetkit::CurveComparison& model = curve.model;
    Json row{{"label", curve.measured.label()},
             {"file", curve.measured.where.file},
             {"points", curve.measured.id.size()},
             {"held_out", curve.held_out},
             {"rrms", model.rrms ? Json(*model.rrms) : Json()},
             {"log_error_decades", model.log_error}};
    for (const auto& [key, figure] : {std::pair{"threshold", model.threshold}, std::pair{"swing", model.swing}}) {
        if (figure) row[key] = {{"measured", figure->measured}, {"model", figure->model}};
    }
    return row;
}

inline void print_curves(const std::vector<ScoredCurve>& curves) {
    std::cout << padded("Curve", 44) << padded("RRMS", 10) << "RMS error of log10 Id\n";
    for (const ScoredCurve& curve : curves) {
        const fetkit::CurveComparison& model = curve.model;
        std::cout << padded("  " + curve.measured.label(), 44) << padded(model.rrms ? percent(*model.rrms) : "off", 10)
                  << fetkit::format_number(model.log_error, 2)
                  << (curve.held_out ? "  (held out: a prediction)\n" : "\n");
        if (model.threshold) {
            std::cout << "      threshold " << with_unit(model.threshold->model, "V") << ", measured "
                      << with_unit(model.threshold->measured, "V") << '\n';
        }
        if (model.swing) {
            std::cout << "      swing " << with_unit(model.swing->model, "V/decade", 3) << ", measured "
                      << with_unit(model.swing->measured, "V/decade", 3) << '\n';
        }
    }
}

inline void print_values(const std::vector<fetkit::FittedOverride>& values) {
    std::cout << padded("Override", 24) << padded("Value", 14) << "Standard error\n";
    for (const fetkit::FittedOverride& fitted : values) {
        const std::string error = fetkit::format_number(fitted.standard_error, 2);
        const std::string note = fitted.on_bound ? "on its bound" : fitted.determined ? "" : "weakly determined";
        print_row(fitted.name, padded(fetkit::format_number(fitted.value, 4), 14) +
                                   (note.empty() ? error : padded(error, 10) + note));
    }
}

/// The triode equation on one curve. @param squares  W / L
inline Json report_triode(const fetkit::IvCurve& curve, double squares, bool print) {
    const fetkit::TriodeFit fit = fetkit::fit_triode(curve);
    warn(fit.warnings);
    const double product = fit.shape.mobility_times_charge(squares, 1.0);
    if (print) {
        std::cout << padded("  " + curve.label(), 44) << padded(with_unit(product, "S"), 14)
                  << padded(fetkit::format_number(fit.shape.a, 4), 9)
                  << padded(fetkit::format_number(fit.shape.b, 4), 9) << padded(with_unit(fit.vds_max, "V", 3), 9)
                  << percent(fit.max_error) << (fit.poor ? "  poor\n" : "\n");
    }
    const auto with_error = [&](double fetkit::TriodeShape::*value) {
        return Json{{"value", fit.shape.*value}, {"stderr", fit.standard_error.*value}};
    };
    return {{"label", curve.label()},
            {"g0", with_error(&fetkit::TriodeShape::g0)},
            {"a", with_error(&fetkit::TriodeShape::a)},
            {"b", with_error(&fetkit::TriodeShape::b)},
            {"mu_eff_q_ch0", product},
            {"vds_max", fit.vds_max},
            {"peak_vds", fit.shape.peak_vds()},
            {"max_error", fit.max_error},
            {"poor", fit.poor}};
}

/// Magnitudes, in the unit `amperes`. At Vds = 0 there is only the instrument's offset, which a log axis would inflate.
inline plot::Series series_of(const fetkit::IvCurve& curve, const std::vector<double>& id, double amperes) {
    plot::Series series;
    for (std::size_t i = 0; i < id.size(); ++i) {
        series.x.push_back(std::abs(curve.voltage(curve.swept, i)));
        series.y.push_back(curve.voltage(fetkit::Electrode::drain, i) == 0.0 ? 0.0 : std::abs(id[i]) / amperes);
    }
    return series;
}

/// One kind of sweep in linear and in logarithmic current.
inline void add_panels(plot::Figure& figure, const std::vector<ScoredCurve>& curves, fetkit::Electrode swept,
                       const std::string& axis, double noise_floor) {
    plot::Panel linear{.x = {axis}, .y = {"|Id| (µA)", plot::Scale::linear, 0.0}, .legend = plot::Legend::top_left};
    plot::Panel log{.x = {axis}, .y = {"|Id| (A)", plot::Scale::log}, .legend = plot::Legend::none};
    std::size_t colour = 0;
    double lowest = 1.0;
    double highest = 0.0;
    for (const ScoredCurve& curve : curves) {
        const std::vector<double> currents = series_of(curve.measured, curve.measured.id, 1.0).y;
        const double peak = *std::max_element(currents.begin(), currents.end());
        if (curve.measured.swept != swept || peak < 30.0 * noise_floor) continue;
        highest = std::max(highest, peak);
        for (const double id : currents) lowest = id > 0.0 ? std::min(lowest, id) : lowest;
        for (plot::Panel* const panel : {&linear, &log}) {
            const double unit = panel == &linear ? 1e-6 : 1.0;
            plot::Series measured = series_of(curve.measured, curve.measured.id, unit);
            plot::Series model = series_of(curve.measured, curve.model.id, unit);
            measured.style = plot::Style::points;
            measured.colour = model.colour = colour;
            model.name = curve.measured.label().substr(7) + (curve.held_out ? " (held out)" : "");
            panel->series.insert(panel->series.end(), {measured, model});
        }
        ++colour;
    }
    if (colour == 0) return;
    constexpr std::size_t colours = 8;
    const double legend_room = colour > colours ? 0.0 : 0.07 * static_cast<double>(colour);
    if (colour > colours) linear.legend = plot::Legend::none;  // It could not tell the curves apart.
    linear.y.max = 1e6 * highest * (1.05 + legend_room);
    log.y.min = 0.3 * std::max(lowest, noise_floor);
    figure.panels.insert(figure.panels.end(), {linear, log});
}

inline plot::Figure fit_figure(const std::string& name, const fetkit::CryoFit& fit,
                               const std::vector<ScoredCurve>& curves) {
    plot::Figure figure{name + " at " + fetkit::format_number(fit.device.temperature) +
                        " K: model (lines) over measurement (circles)"};
    add_panels(figure, curves, fetkit::Electrode::drain, "|Vds| (V)", fit.noise_floor);
    add_panels(figure, curves, fetkit::Electrode::gate, "|Vgs| (V)", fit.noise_floor);
    add_panels(figure, curves, fetkit::Electrode::bulk, "|Vbs| (V)", fit.noise_floor);
    return figure;
}

}  // namespace program::cryo
