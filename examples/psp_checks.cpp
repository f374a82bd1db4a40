/// Redraws the checks of Gildenblat et al., "Theory and Modeling Techniques used in the PSP Model", and prints the
/// figure that sums each one up.
///
///     psp_checks [FILE.svg|FILE.png]

#include <fetkit/fetkit.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "common/plot.hpp"

namespace {

using namespace fetkit;

std::vector<double> steps(double from, double to, int count) {
    std::vector<double> values;
    for (int i = 0; i <= count; ++i) values.push_back(from + (to - from) * i / count);
    return values;
}

plot::Series curve(const std::string& name, const std::vector<double>& x, const std::function<double(double)>& function,
                   plot::Style style = plot::Style::lines) {
    plot::Series series{name, x, x, style};
    std::transform(x.begin(), x.end(), series.y.begin(), function);
    return series;
}

double least(const plot::Series& series) { return *std::min_element(series.y.begin(), series.y.end()); }
double most(const plot::Series& series) { return *std::max_element(series.y.begin(), series.y.end()); }
std::string volts(const std::string& name, double value) { return name + " = " + format_number(value) + " V"; }

/// The model's defaults are the paper's: 5e17 cm^-3 under 2 nm of oxide.
Device<PspCore> paper_device() { return Device<PspCore>().set("w", 2e-6).set("l", 1e-6); }

plot::Panel solver_error() {
    plot::Panel panel{
        "Surface potential, one correction", {"Vgb - Vfb (V)"}, {"error (V)", plot::Scale::log, 1e-15, 1e-6}};
    const psp::Substrate<> substrate = paper_device().prepare().prepared.substrate;
    double worst = 0.0;
    for (const double vn : {-0.85, 0.0, 1.2}) {
        panel.series.push_back(curve(volts("Vn", vn), steps(-2.0, 4.0, 600), [&](double drive) {
            const double exact = psp::exact_surface_potential(substrate, drive, vn);
            return std::abs(psp::surface_potential(substrate, drive, vn, 1) - exact);
        }));
        worst = std::max(worst, most(panel.series.back()));
    }
    std::printf("surface potential, one correction: within %.2f nV\n", 1e9 * worst);
    return panel;
}

plot::Panel pao_sah_ratio() {
    plot::Panel panel{
        "Linearised over Pao-Sah", {"Vgs (V)"}, {"ratio of the currents"}, {}, plot::Legend::bottom_right};
    const auto device = paper_device().prepare();
    double low = 1.0;
    double high = 0.0;
    for (const double vds : {0.01, 0.2, 2.0}) {
        panel.series.push_back(curve(volts("Vds", vds), steps(-0.4, 2.0, 96), [&](double vgs) {
            return device.evaluate(Bias<>{vgs, vds}).id / psp::pao_sah_current(device, {vgs, vds});
        }));
        low = std::min(low, least(panel.series.back()));
        high = std::max(high, most(panel.series.back()));
    }
    std::printf("ratio to Pao-Sah: %.4f to %.4f\n", low, high);
    return panel;
}

plot::Panel efficiency() {
    plot::Panel panel{"gm / Id at Vds = 25 mV",
                      {"Id (A)", plot::Scale::log, 1e-13},
                      {"gm / Id (1/V)"},
                      {},
                      plot::Legend::bottom_left};
    const auto device = paper_device().prepare();
    const std::vector<double> vgs = steps(-0.3, 1.5, 180);
    for (const double vbs : {0.0, -0.6, -1.2}) {
        plot::Series& series = panel.series.emplace_back(plot::Series{volts("Vbs", vbs)});
        for (const double vg : vgs) {
            const auto id = psp::current_derivatives(device, Bias<>{vg, 0.025, 0.0, vbs}, {.vg = 1.0});
            series.x.push_back(id[0]);
            series.y.push_back(id[1] / id[0]);
        }
    }
    std::printf("gm / Id at Vbs = 0: at most %.1f /V, below q / kT = %.1f /V\n", most(panel.series.front()),
                1.0 / device.prepared.substrate.thermal_voltage);
    return panel;
}

/// The first three derivatives along the gate (gm) or the drain (gds), the other of the two at 1.2 V.
plot::Panel derivatives(const std::string& name, const std::string& voltage, const Bias<>& direction) {
    plot::Panel panel{name + " to third order, with velocity saturation",
                      {voltage + " (V)"},
                      {"magnitude (A / V^i)", plot::Scale::log, 1e-7, 0.1},
                      {},
                      direction.vg != 0.0 ? plot::Legend::bottom_right : plot::Legend::bottom_left};
    const auto device = paper_device().set("vsat", 2e4).set("ax", 4.0).prepare();
    for (std::size_t order = 1; order <= 3; ++order) {
        panel.series.push_back(curve(name + std::to_string(order), steps(0.0, 1.2, 480), [&](double v) {
            const Bias<> bias = direction.vg != 0.0 ? Bias<>{v, 1.2} : Bias<>{1.2, v};
            return std::abs(psp::current_derivatives(device, bias, direction)[order]);
        }));
    }
    return panel;
}

plot::Panel gummel_symmetry() {
    plot::Panel panel{"Gummel symmetry test, Vg = 0.3 V",
                      {"Vx = Vd = -Vs (V)"},
                      {"derivative over its largest value"},
                      {},
                      plot::Legend::bottom_right};
    const auto device = paper_device().set("vsat", 2e4).set("ax", 4.0).prepare();
    for (std::size_t order = 1; order <= 3; ++order) {
        plot::Series series = curve("order " + std::to_string(order), steps(-0.1, 0.1, 400), [&](double vx) {
            return psp::current_derivatives(device, Bias<>{0.3, vx, -vx}, {.vd = 1.0, .vs = -1.0})[order];
        });
        const double largest = std::max(most(series), -least(series));
        for (double& value : series.y) value /= largest;
        panel.series.push_back(series);
    }
    return panel;
}

plot::Panel reciprocity() {
    const auto device = paper_device().prepare();
    const auto capacitance = [&](const char* name, std::size_t charge, std::size_t voltage, plot::Style style) {
        const auto at = [&](double vg) { return psp::capacitances(device, Bias<>{vg})[charge][voltage]; };
        return curve(
            name, steps(-2.0, 2.0, 400), [&](double vg) { return -at(vg) / device.prepared.capacitance; }, style);
    };
    const std::vector series{
        capacitance("Cgd", 1, 0, plot::Style::lines), capacitance("Cdg", 0, 1, plot::Style::dashed),
        capacitance("Cgb", 1, 3, plot::Style::lines), capacitance("Cbg", 3, 1, plot::Style::dashed)};
    const auto gap = [&](std::size_t first) {
        double widest = 0.0;
        for (std::size_t i = 0; i < series[first].y.size(); ++i) {
            widest = std::max(widest, std::abs(series[first].y[i] - series[first + 1].y[i]));
        }
        return widest;
    };
    std::printf("reciprocity: |Cgd - Cdg| <= %.4f and |Cgb - Cbg| <= %.4f Cox W L\n", gap(0), gap(2));
    return {"Reciprocity at Vds = 0", {"Vgs (V)"}, {"C / (Cox W L)"}, series};
}

plot::Panel retrograde() {
    const auto profile = [](double depth) { return 1e23 + 9e23 / (1.0 + std::exp((40e-9 - depth) / 8e-9)); };
    const std::vector<double> vg = steps(-2.0, 1.5, 140);
    std::vector<double> poisson;
    for (const psp::CvPoint& point : psp::poisson_cv({.acceptors = profile, .tox = 2.5e-9, .depth = 400e-9}, vg)) {
        poisson.push_back(point.capacitance);
    }
    const Device<PspCore> device = paper_device().set("tox", 2.5e-9);
    const psp::RetrogradeFit uniform = psp::fit_retrograde(device, vg, poisson, {.uniform = true});
    const psp::RetrogradeFit fit = psp::fit_retrograde(device, vg, poisson);
    std::printf("retrograde C-V: rms error %.5f Cox, against %.5f for the best constant doping\n", fit.rms_error,
                uniform.rms_error);
    return {"Retrograde doping",
            {"Vg (V)"},
            {"C / Cox"},
            {{"Poisson", vg, poisson, plot::Style::points},
             {"constant N", vg, uniform.capacitance, plot::Style::dashed},
             {"N(Vg)", vg, fit.capacitance}},
            plot::Legend::bottom_right};
}

}  // namespace

int main(int argc, char** argv) try {
    const std::string file = argc > 1 ? argv[1] : "psp_checks.svg";
    plot::check(file);
    const plot::Figure figure{.panels = {solver_error(), pao_sah_ratio(), efficiency(), gummel_symmetry(),
                                         derivatives("gm", "Vgs", {.vg = 1.0}), derivatives("gds", "Vds", {.vd = 1.0}),
                                         reciprocity(), retrograde()}};
    if (plot::save(figure, file)) std::printf("drawn in %s\n", file.c_str());
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
}
