// The triode equation, the foundry's card and the measurements of a sky130 NMOS, warm and at 4 K, in cryo_triode.png.

#include <fetkit/fetkit.hpp>

#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "common/plot.hpp"
#include "common/sky130_measurements.hpp"

namespace {

using namespace fetkit;

plot::Panel draw(const std::string& folder, double temperature, const std::vector<double>& gate_voltages) {
    const Netlist deck = parse_deck(sky130::deck_of(sky130::short_nmos), {.temperature = temperature});
    const auto card = bind_device(Bsim4{}, deck, deck.elements.front()).nominal.prepare();
    const std::vector<IvCurve> curves = sky130::measured_curves(folder, sky130::short_nmos.id);
    plot::Panel panel{.title = format_number(temperature, 3) + " K",
                      .x = {"Vds (V)", plot::Scale::linear, 0.0, 0.9},
                      .y = {"Id (µA)", plot::Scale::linear, 0.0, 350.0},
                      .legend = plot::Legend::top_left};
    for (const double vg : gate_voltages) {
        const IvCurve curve = sky130::curve_at(curves, Electrode::drain, vg);
        const TriodeFit fit = fit_triode(curve);
        const std::size_t colour = panel.series.size() / 3;
        plot::Series measured{"Vgs = " + format_number(vg) + " V", {}, {}, plot::Style::points, colour};
        plot::Series foundry{"", {}, {}, plot::Style::dashed, colour};
        plot::Series triode{"", {}, {}, plot::Style::lines, colour};
        const auto add = [](plot::Series& series, double vds, double id) {
            series.x.push_back(vds);
            series.y.push_back(1e6 * id);
        };
        for (std::size_t i = 0; i < curve.id.size(); ++i) {
            const double vds = curve.bias[i].vd;
            add(measured, vds, curve.id[i]);
            add(foundry, vds, card.evaluate(curve.bias[i]).id);
            if (vds <= fit.shape.peak_vds()) add(triode, vds, fit.shape.current(vds));
        }
        panel.series.insert(panel.series.end(), {measured, foundry, triode});
        std::printf("%5.1f K  Vgs %.2f V  triode fit up to %.3f V, largest error %.2f %%\n", temperature, vg,
                    fit.vds_max, 100.0 * fit.max_error);
    }
    return panel;
}

double threshold(const std::string& folder, const sky130::Transistor& transistor) {
    const std::vector<IvCurve> curves = sky130::measured_curves(folder, transistor.id);
    return threshold_by_max_gm(sky130::curve_at(curves, Electrode::gate, 0.1)).value().vth;
}

}  // namespace

int main() {
    for (const char* const preset : {"nmos1_fit_lht", "nmos2_fit_lht", "nmos3_fit_lht"}) {
        std::printf("%s at Vds = 0.1 V: %.6e A\n", preset, triode_preset(preset).evaluate(Bias<>{0.6, 0.1}).id);
    }
    if (!sky130::is_present()) return 0;
    for (const sky130::Transistor& transistor : {sky130::short_nmos, sky130::long_nmos, sky130::pmos}) {
        const double warm = threshold("sky130_rt", transistor);
        const double cold = threshold("cryo", transistor);
        std::printf("%-38s |Vth| %.4f V warm, %.4f V cold: %+.4f V\n", std::string(transistor.instance).c_str(), warm,
                    cold, cold - warm);
    }
    plot::save({"sky130 NMOS 0.42/0.15 µm: measured (circles), triode equation (lines), foundry card (dashed)",
                {draw("sky130_rt", room_temperature, {1.08, 1.44, 1.8}), draw("cryo", 4.2, {1.2, 1.5, 1.8})}},
               "cryo_triode.png");
}
