/// fetkit cryo-fit: cryogenic overrides for one transistor of a deck, from its measured curves.

#include <fetkit/analysis/cryo_deck.hpp>
#include <fetkit/analysis/overrides_file.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "cryo_report.hpp"
#include "report.hpp"

namespace program::cryo {

fetkit::FixedBias fixed_bias(const Arguments& arguments) {
    fetkit::FixedBias fixed;
    for (const auto& [name, value] : parse_assignments("--fixed", arguments.list("--fixed"))) {
        if (name != "vg" && name != "vd" && name != "vs" && name != "vb") {
            throw fetkit::InputError("--fixed: '" + name + "' is not a terminal voltage", "use vg, vd, vs or vb");
        }
        (name == "vg" ? fixed.vg : name == "vd" ? fixed.vd : name == "vs" ? fixed.vs : fixed.vb) = value;
    }
    return fixed;
}

std::vector<fetkit::IvCurve> read_curves(const Arguments& arguments) {
    std::vector<fetkit::IvCurve> curves;
    std::vector<fetkit::Diagnostic> warnings;
    for (const std::string& file : arguments.texts("DATA")) {
        const fetkit::IvData data = fetkit::read_iv_curves(file, fixed_bias(arguments));
        curves.insert(curves.end(), data.curves.begin(), data.curves.end());
        warnings.insert(warnings.end(), data.warnings.begin(), data.warnings.end());
    }
    warn(warnings);
    return curves;
}

/// Takes the curves that --hold-out names out of `curves`.
std::vector<fetkit::IvCurve> hold_out(const Arguments& arguments, std::vector<fetkit::IvCurve>& curves) {
    if (!arguments.has("--hold-out")) return {};
    const double vg = std::abs(arguments.number("--hold-out"));
    const auto held = std::stable_partition(curves.begin(), curves.end(), [&](const fetkit::IvCurve& curve) {
        return curve.swept != fetkit::Electrode::drain ||
               std::abs(std::abs(curve.voltage(fetkit::Electrode::gate)) - vg) > 1e-3;
    });
    if (held == curves.end()) {
        throw fetkit::InputError("--hold-out: no Id-Vd curve has |Vg| = " + fetkit::format_number(vg) + " V",
                                 "name the gate voltage of a measured curve");
    }
    std::vector<fetkit::IvCurve> taken(held, curves.end());
    curves.erase(held, curves.end());
    return taken;
}

fetkit::CryoFitOptions fit_options(const Arguments& arguments) {
    fetkit::CryoFitOptions options{.kink = !arguments.has("--no-kink"), .plain = arguments.has("--plain-card")};
    if (arguments.has("--noise-floor")) options.noise_floor = arguments.number("--noise-floor");
    options.on_current = arguments.number("--on-current", options.on_current);
    options.regularisation = arguments.number("--regularisation", options.regularisation);
    return options;
}

/// Every name is tried before any file is written.
void write_files(const Arguments& arguments, const fetkit::Netlist& deck, const fetkit::CryoDeckFit& result,
                 const std::vector<ScoredCurve>& curves) {
    std::vector<std::filesystem::path> kept = deck.files();
    for (const std::string& file : arguments.texts("DATA")) kept.emplace_back(file);
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), kept);
    std::optional<fetkit::OutputFile> card;
    if (arguments.has("--plain-card")) card.emplace(arguments.text("--plain-card"), kept).stream() << result.plain_card;
    if (arguments.has("--out")) {
        fetkit::write_output_file(arguments.text("--out"), fetkit::format_overrides(result.overrides), kept);
    }
    if (card) card->commit();
    if (arguments.has("--plot")) {
        plot::save(fit_figure(arguments.text("--device"), result.fit, curves), arguments.text("--plot"), kept);
    }
}

Json triode_table(const fetkit::CryoFit& fit, const std::vector<ScoredCurve>& curves, bool print) {
    if (print) {
        std::cout
            << "\nTriode equation, curve by curve. Currents determine only the product mu_eff Q_ch0, here for the "
               "drawn size.\n"
            << padded("Curve", 44) << "mu_eff Q_ch0  a (1/V)  b (1/V)  Up to    Largest error\n";
    }
    const fetkit::Geometry<>& size = fit.device.geometry;
    Json rows = Json::array();
    for (const ScoredCurve& curve : curves) {
        if (curve.measured.swept != fetkit::Electrode::drain || !curve.model.rrms) continue;
        try {
            rows.push_back(report_triode(curve.measured, size.m * size.w / size.l, print));
        } catch (const fetkit::InputError& unsuitable) {
            warn({unsuitable.diagnostic()});
        }
    }
    return rows;
}

void report(const Arguments& arguments, const fetkit::CryoDeckFit& result, const std::vector<ScoredCurve>& curves) {
    const fetkit::CryoFit& fit = result.fit;
    const bool print = !arguments.has("--json");
    Json json{{"device", result.overrides.device},
              {"model", result.overrides.model},
              {"temperature_k", result.overrides.temperature},
              {"converged", fit.converged},
              {"mean_rrms", fit.mean_rrms},
              {"noise_floor", fit.noise_floor}};
    for (const ScoredCurve& curve : curves) json["curves"].push_back(curve_json(curve));
    for (const fetkit::FittedOverride& fitted : fit.values) {
        json["overrides"][fitted.name] = {{"value", fitted.value},
                                          {"stderr", fitted.standard_error},
                                          {"determined", fitted.determined},
                                          {"on_bound", fitted.on_bound}};
    }
    if (print) {
        std::cout << result.overrides.device << " (" << result.overrides.model << ") at "
                  << fetkit::format_number(result.overrides.temperature) << " K: mean RRMS " << percent(fit.mean_rrms)
                  << ", noise floor " << with_unit(fit.noise_floor, "A", 2)
                  << (fit.converged ? "\n\n" : ", NOT CONVERGED\n\n");
        print_curves(curves);
        std::cout << '\n';
        print_values(fit.values);
    }
    if (arguments.has("--triode")) json["triode"] = triode_table(fit, curves, print);
    if (!print) print_json(json);
}

int run(const Arguments& arguments) {
    std::vector<fetkit::IvCurve> fitted = read_curves(arguments);
    const std::vector<fetkit::IvCurve> held = hold_out(arguments, fitted);
    fetkit::CryoFitOptions options = fit_options(arguments);
    const fetkit::Netlist deck = fetkit::read_deck(arguments.text("DECK"), {.set = arguments.assignments("--set"),
                                                                            .temperature = arguments.temperature(),
                                                                            .detach = arguments.text("--device")});
    const fetkit::CryoDeckFit result = fetkit::fit_cryo(deck, arguments.text("--device"), fitted, options);
    warn(result.fit.warnings);
    options.noise_floor = result.fit.noise_floor;
    std::vector<ScoredCurve> curves;
    for (std::size_t i = 0; i < fitted.size(); ++i) curves.push_back({fitted[i], result.fit.curves[i]});
    for (const fetkit::IvCurve& curve : held)
        curves.push_back({curve, compare_with_curve(result.fit.device, curve, options), true});
    write_files(arguments, deck, result, curves);
    report(arguments, result, curves);
    return result.fit.converged ? done : not_converged;
}

const Registration registration{
    {"cryo-fit",
     "Fit one transistor of a deck to curves measured in the cold",
     {{"DECK", "FILE", "SPICE deck with the transistor on its foundry card", true},
      {"DATA", "FILE", "Measured curves, as CSV or IC-CAP MDM", true, true},
      {"--device", "NAME", "The M or X instance", true},
      flags::temperature(),
      flags::set(),
      flags::output("--out", "Write the overrides, for --overrides of op, iv, mc and yield"),
      flags::output("--plain-card", "Fit standard parameters only, and write a BSIM4 card for any simulator"),
      {"--fixed", "vb=V,...", "Terminal voltages that neither a file nor its name states"},
      {"--hold-out", "VG", "Leave the Id-Vd curves at this gate voltage out of the fit, and predict them"},
      {"--triode", "", "Also fit the triode equation to each Id-Vd curve"},
      {"--no-kink", "", "Leave the kink out of the model"},
      {"--noise-floor", "A", "Currents below this are noise (default: estimated from the data)"},
      {"--on-current", "A", "Curves above this are fitted in linear current too, and scored (default 1u)"},
      {"--regularisation", "X", "Strength of the pull towards the foundry card (default 1)"},
      flags::plot(),
      flags::json()},
     run}};

}  // namespace program::cryo
