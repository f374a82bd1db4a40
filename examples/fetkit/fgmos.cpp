/// fetkit fgmos: the current of an alpha-power floating-gate MOSFET and its spread.

#include <fetkit/fgmos.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>

#include <cmath>
#include <iomanip>
#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "progress.hpp"
#include "report.hpp"

namespace program::fgmos_command {
namespace {

using namespace fetkit;
using Transistor = Device<FloatingGate<AlphaPower>>;

Transistor transistor_of(const Arguments& arguments) {
    Device<AlphaPower> core;
    for (const std::string name : {"beta", "alpha", "vth", "kv", "mv", "lambda"}) {
        if (arguments.has("--" + name)) core.set(name, arguments.number("--" + name));
    }
    if (arguments.has("--pmos")) core.set("type", -1.0);
    for (const Finding& finding : core.check()) {
        if (!finding.fatal) warn({{{}, finding.cause, finding.remedy}});
    }
    return floating_gate(core, Couplings{arguments.numbers("--k"), arguments.number("--kfd"), arguments.number("--kfs"),
                                         arguments.number("--kfb"), arguments.number("--vq")});
}

/// Vth, alpha, beta and the coupling factors that were given, by their names in the model.
std::vector<std::string> varied_names(const Arguments& arguments) {
    std::vector<std::string> names{"vth", "alpha", "beta"};
    for (std::size_t i = 1; i <= arguments.numbers("--k").size(); ++i) names.push_back("fg.k" + std::to_string(i));
    for (const std::string name : {"kfd", "kfs", "kfb"}) {
        if (arguments.has("--" + name)) names.push_back("fg." + name);
    }
    return names;
}

Variation variation_of(const Arguments& arguments, const Transistor& transistor,
                       const std::vector<std::string>& names) {
    const double relative_sigma = arguments.number("--rel-sigma");
    if (!(relative_sigma >= 0.0)) {
        throw InputError("--rel-sigma " + arguments.text("--rel-sigma") + " is negative", "give 0.01 for 1 %");
    }
    Variation variation;
    std::vector<std::string> varying;
    for (const std::string& name : names) {
        const std::string label = name.starts_with("fg.") ? name.substr(3) : name;
        variation.normal(label, transistor.get(name), relative_sigma * std::abs(transistor.get(name)));
        if (transistor.get(name) != 0.0) varying.push_back(label);
    }
    const double rho = arguments.number("--rho");
    if (!arguments.has("--pmos") || varying.front() != "vth") return variation.correlate(varying, rho);
    // A P device mirrors an N device if rho is the correlation with -vth.
    Variation(variation).correlate(varying, rho);
    std::vector<std::vector<double>> matrix(varying.size(), std::vector<double>(varying.size(), rho));
    for (std::size_t i = 0; i < varying.size(); ++i) {
        matrix[0][i] = matrix[i][0] = -rho;
        matrix[i][i] = 1.0;
    }
    return variation.correlate(varying, matrix);
}

void print_as_json(double vfg, const Propagation& propagation, const std::optional<MonteCarloResult>& sampled) {
    const PropagatedOutput& id = propagation.outputs[0];
    Json json{{"id", id.nominal}, {"sigma", id.sigma},   {"mean_shift", id.mean_shift},
              {"vfg", vfg},       {"linear", id.linear}, {"nonlinearity", id.nonlinearity}};
    for (std::size_t i = 0; i < propagation.variables.size(); ++i) {
        json["contributions"][propagation.variables[i]] = id.contributions[i];
        json["gradient"][propagation.variables[i]] = id.gradient[i];
    }
    if (sampled) {
        json["monte_carlo"] = {{"status", to_string(sampled->status)},
                               {"samples", sampled->samples},
                               {"unconverged", sampled->unconverged},
                               {"mean", sampled->outputs[0].mean},
                               {"sd", sampled->outputs[0].sd}};
    }
    print_json(json);
}

void print_summary(double vfg, const Propagation& propagation, const std::optional<MonteCarloResult>& sampled) {
    const PropagatedOutput& id = propagation.outputs[0];
    std::cout << "floating gate  " << with_unit(vfg, "V") << "\nid             " << with_unit(id.nominal, "A")
              << "\nsigma          " << with_unit(id.sigma, "A");
    if (id.nominal != 0.0) std::cout << " (" << percent(id.sigma / std::abs(id.nominal)) << ')';
    std::cout << "\nmean shift     " << with_unit(id.mean_shift, "A") << '\n';
    if (sampled) {
        std::cout << "Monte Carlo    mean " << with_unit(sampled->outputs[0].mean, "A") << ", sd "
                  << with_unit(sampled->outputs[0].sd, "A") << " (" << sampled->samples << " samples, "
                  << sampled->unconverged << " without a result"
                  << (sampled->status == MonteCarloStatus::cancelled ? "; interrupted)\n" : ")\n");
    }
    if (id.sigma == 0.0) return;
    std::cout << "shares of the variance (negative where a correlation cancels other terms)\n";
    for (std::size_t i = 0; i < propagation.variables.size(); ++i) {
        std::cout << "  " << std::left << std::setw(6) << propagation.variables[i] << std::right << std::fixed
                  << std::setprecision(1) << std::setw(8) << 100.0 * id.contributions[i] << " %\n";
    }
}

int run(const Arguments& arguments) {
    const Transistor transistor = transistor_of(arguments);
    const FloatingGateBias<> bias{arguments.numbers("--inputs"), arguments.number("--vd"), arguments.number("--vs"),
                                  arguments.number("--vb")};
    const double vfg = transistor.model.gate_voltage(transistor.prepare().prepared, bias);
    const std::vector<std::string> names = varied_names(arguments);
    const Variation variation = variation_of(arguments, transistor, names);
    const auto current =
        function_of(transistor, names, [&bias](const auto& varied) { return varied.evaluate(bias).id; });

    const Propagation propagation = propagate(variation, current);
    if (!std::isfinite(propagation.outputs[0].nominal + propagation.outputs[0].sigma)) {
        throw InputError("the current overflows at these values",
                         "check the units of --beta, --alpha and the voltages");
    }
    warn(propagation.warnings);
    std::optional<MonteCarloResult> sampled;
    if (arguments.has("--samples")) {
        sampled = watched_monte_carlo(make_evaluator(variation, current), {.samples = arguments.count("--samples"),
                                                                           .seed = arguments.count("--seed", 1),
                                                                           .threads = arguments.count("--threads")});
    }
    (arguments.has("--json") ? print_as_json : print_summary)(vfg, propagation, sampled);
    return sampled && sampled->status == MonteCarloStatus::cancelled ? not_converged : done;
}

const Registration registration{
    {"fgmos",
     "Current of an alpha-power floating-gate MOSFET, and its spread under correlated variation",
     {{"--beta", "B", "Gain factor [A/V^alpha]: id = beta/2 (vfg - vs - vth)^alpha in saturation", true},
      {"--alpha", "A", "Velocity-saturation index, about 1 to 2", true},
      {"--vth", "V", "Threshold seen from the floating gate (negative for an enhancement PMOS)", true},
      {"--k", "K1,K2,...", "Coupling factor of each input", true},
      {"--inputs", "V1,V2,...", "Voltage of each input", true},
      {"--vd", "V", "Drain voltage", true},
      {"--vs", "V", "Source voltage (default 0)"},
      {"--vb", "V", "Body voltage (default 0)"},
      {"--rel-sigma", "S", "Sigma over nominal of vth, alpha, beta and every coupling factor given (default 0)"},
      {"--rho", "R", "Correlation between every pair of them (default 0)"},
      {"--kfd", "K", "Coupling factor of the drain"},
      {"--kfs", "K", "Coupling factor of the source"},
      {"--kfb", "K", "Coupling factor of the body"},
      {"--vq", "V", "Stored charge over the total capacitance; electrons make it negative"},
      {"--kv", "K", "Saturation voltage = kv overdrive^mv (default 1; 0 for no triode region)"},
      {"--mv", "M", "Exponent of the saturation voltage (default alpha/2)"},
      {"--lambda", "L", "Channel-length modulation [1/V] (default 0)"},
      {"--pmos", "", "A P device; give all voltages with their real signs"},
      {"--samples", "N", "Also run Monte Carlo"},
      flags::seed(),
      flags::threads(),
      flags::json()},
     run}};

}  // namespace
}  // namespace program::fgmos_command
