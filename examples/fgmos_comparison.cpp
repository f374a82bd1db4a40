/// Redraws the comparison of Banchuin and Chaisricharoen: the RMS deviation of a two-input floating-gate MOSFET's
/// current against each input, from the alpha-power law and from Monte Carlo on a BSIM4 core. It writes
/// fgmos_comparison.svg.
///
///     example_fgmos_comparison [CARD_FILE NMOS_MODEL [FROM_VOLTS TO_VOLTS]]

#include <fetkit/fetkit.hpp>

#include <cmath>
#include <cstdio>
#include <iostream>
#include <string>
#include <vector>

#include "common/plot.hpp"

namespace {

using namespace fetkit;

constexpr double drain_voltage = 1.1;
const Couplings gate{.inputs = {0.5, 0.5}};

/// The paper's variation: 1 % on each, correlated by 0.5.
template <class AnyDevice>
Variation one_percent(const AnyDevice& device, const std::vector<std::string>& names) {
    Variation variation;
    for (const std::string& name : names) variation.normal(name, device.get(name), 0.01 * std::abs(device.get(name)));
    return variation.correlate(names, 0.5);
}

/// The currents along a sweep of one input, the other being at 0 V, as a function of the varied values.
template <class AnyDevice>
auto swept(const AnyDevice& device, const Variation& variation, std::size_t input, const std::vector<double>& sweep) {
    return function_of(device, variation.names(), [input, sweep]<class M, class T>(const Device<M, T>& varied) {
        const auto prepared = varied.prepare();
        FloatingGateBias<> bias{.inputs = {0.0, 0.0}, .vd = drain_voltage};
        std::vector<T> currents;
        for (const double voltage : sweep) {
            bias.inputs[input] = voltage;
            currents.push_back(prepared.evaluate(bias).id);
        }
        return currents;
    });
}

std::vector<double> analytic_percent(const Device<FloatingGate<AlphaPower>>& law, const Variation& variation,
                                     std::size_t input, const std::vector<double>& sweep) {
    const Propagation result = propagate(variation, swept(law, variation, input, sweep));
    for (const Diagnostic& warning : result.warnings) std::cerr << "warning: " << to_string(warning) << '\n';
    std::vector<double> percent;
    for (const PropagatedOutput& id : result.outputs) percent.push_back(100.0 * id.sigma / id.nominal);
    return percent;
}

std::vector<double> sampled_percent(const Device<FloatingGate<Bsim4>>& device, const Variation& variation,
                                    std::size_t input, const std::vector<double>& sweep) {
    const auto currents = swept(device, variation, input, sweep);
    const std::vector<double> means = variation.means();
    const std::vector<double> nominal = currents(std::span<const double>(means));
    const MonteCarloResult result = monte_carlo(make_evaluator(variation, currents), {.samples = 20'000});
    std::vector<double> percent;
    for (std::size_t i = 0; i < sweep.size(); ++i) {
        percent.push_back(100.0 * std::hypot(result.outputs[i].sd, result.outputs[i].mean - nominal[i]) / nominal[i]);
    }
    return percent;
}

void print_deviations(const plot::Panel& panel) {
    const std::vector<double>& sampled = panel.series[0].y;
    for (const plot::Series& series : std::span(panel.series).subspan(1)) {
        double sum = 0.0;
        for (std::size_t i = 0; i < sampled.size(); ++i) sum += std::abs(series.y[i] / sampled[i] - 1.0);
        std::printf("%s, %s: %.1f %% from Monte Carlo on average\n", panel.title.c_str(), series.name.c_str(),
                    100.0 * sum / static_cast<double>(sampled.size()));
    }
}

void compare(const Device<Bsim4>& core, double from, double to) {
    std::vector<double> sweep;
    std::vector<double> vgs;
    for (int step = 0; step <= 20; ++step) vgs.push_back(0.5 * sweep.emplace_back(std::lerp(from, to, step / 20.0)));

    const auto device = floating_gate(core, gate);
    const Variation card = one_percent(device, {"vth0", "u0", "fg.k1", "fg.k2"});
    const auto mapped = map_alpha_power(core, vgs, {.vd = drain_voltage}, {"vth0", "u0"}, card.covariance());
    const AlphaPowerFit& fit = mapped.fit;
    for (const Diagnostic& warning : fit.warnings) std::cerr << "warning: " << to_string(warning) << '\n';
    std::printf("beta = %.4g A/V^alpha, vth = %.4f V, alpha = %.4f\n", fit.beta, fit.vth, fit.alpha);

    auto law = floating_gate(Device<AlphaPower>{}, gate);
    law.set("beta", fit.beta).set("vth", fit.vth).set("alpha", fit.alpha).set("kv", 0.0);
    const std::vector<std::string> names{"beta", "vth", "alpha", "fg.k1", "fg.k2"};
    Variation derived;
    derived.joint_normal(names, {fit.beta, fit.vth, fit.alpha, 0.5, 0.5}, mapped.covariance);

    plot::Figure figure{.title = "Floating-gate MOSFET, 1 % variation with correlation 0.5"};
    for (std::size_t input = 0; input < 2; ++input) {
        const std::string number = std::to_string(input + 1);
        plot::Panel panel{"Input " + number,
                          {"V" + number + " (V)", plot::Scale::linear, from, to},
                          {"RMS deviation of Id (%)", plot::Scale::linear, 0.0}};
        panel.series = {
            {"Monte Carlo on BSIM4", sweep, sampled_percent(device, card, input, sweep), plot::Style::points},
            {"mapped covariance", sweep, analytic_percent(law, derived, input, sweep)},
            {"1 % on each of five", sweep, analytic_percent(law, one_percent(law, names), input, sweep),
             plot::Style::dashed}};
        print_deviations(panel);
        figure.panels.push_back(panel);
    }
    plot::save(figure, "fgmos_comparison.svg", {});
}

}  // namespace

int main(int argc, char** argv) try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() % 2 != 0 || words.size() > 4)
        throw InputError("wrong arguments", "give [CARD_FILE NMOS_MODEL [FROM_VOLTS TO_VOLTS]]");
    const std::string card = words.empty() ? FETKIT_SOURCE_DIR "/examples/decks/generic65.lib" : words[0];
    const std::string model = words.empty() ? "nch" : words[1];
    const Netlist netlist = parse_deck("title\n.include \"" + card + "\"\nm1 d g 0 0 " + model + " w=86.667n l=65n\n");
    const Device<Bsim4> core = bind_device(Bsim4{}, netlist, netlist.elements.at(0)).nominal;
    compare(core, words.size() == 4 ? std::stod(words[2]) : 1.2, words.size() == 4 ? std::stod(words[3]) : 2.2);
} catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
}
