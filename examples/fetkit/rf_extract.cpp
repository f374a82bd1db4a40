/// `fetkit rf-extract`: the elementary cell of a transistor from its S-parameters.

#include <fetkit/extract/rf.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/io/touchstone.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

#include "command.hpp"
#include "common/smith_chart.hpp"
#include "report.hpp"
#include "rf_input.hpp"
#include "rf_report.hpp"

namespace program::rf_extract_command {
namespace {

using namespace fetkit;

/// SPICE reads M as milli, which no one means here.
double frequency(const Arguments& arguments, const std::string& flag, double fallback) {
    if (!arguments.has(flag)) return fallback;
    const std::string text = plain_word(arguments.text(flag));
    const double value = arguments.number(flag) * (text.ends_with("mhz") ? 1e9 : 1.0);
    if (value < 0.0 || text.ends_with('m')) {
        throw InputError(flag + " is " + format_number(value) + " Hz", "write it as 500meg, 500MHz or 0.5G");
    }
    return value;
}

rf::ExtractionOptions options_from(const Arguments& arguments) {
    constexpr std::array variants{rf::Variant::full, rf::Variant::no_skin, rf::Variant::one_cell};
    const rf::ExtractionOptions usual;
    return {.cells = arguments.count("--cells"),
            .connection = static_cast<rf::Connection>(arguments.choice("--connection", {"parallel", "ladder"})),
            .variant = variants.at(arguments.choice("--variant", {"full", "no-skin", "one-cell"})),
            .band = {frequency(arguments, "--fmin", usual.band.low), frequency(arguments, "--fmax", usual.band.high)},
            .fitted_fixture = arguments.choice("--fixture", {"measured", "fitted"}) == 1,
            .fixed = arguments.assignments("--fix"),
            .per_bias = arguments.texts("--per-bias"),
            .keep_outliers = arguments.has("--keep-outliers"),
            .starts = arguments.count("--starts", usual.starts)};
}

std::vector<SParameters> read_devices(const Arguments& arguments, NetworkFiles& files) {
    const std::string matrix = arguments.text("--matrix", "S");
    std::vector<SParameters> devices;
    bool bias_used = !arguments.has("--bias");
    for (const std::string& name : arguments.texts("--dut")) {
        if (!arguments.has("--bias") || NetworkFiles::names_bias(name)) {
            devices.push_back(files.read(name, "", matrix));
            continue;
        }
        for (const std::string& bias : arguments.texts("--bias")) devices.push_back(files.read(name, bias, matrix));
        bias_used = true;
    }
    if (!bias_used) throw InputError("--bias applies to no file: each names its own", "leave it out");
    return devices;
}

/// Later biases go beside the first: fit.s2p, fit_2.s2p, ...
std::filesystem::path numbered(std::filesystem::path file, std::size_t bias) {
    if (bias == 0) return file;
    return file.replace_filename(file.stem().string() + '_' + std::to_string(bias + 1) + file.extension().string());
}

void write_files(const Arguments& arguments, const rf::Extraction& fit,
                 const std::vector<std::filesystem::path>& inputs) {
    std::string subcircuits;
    std::vector<plot::Trace> traces;
    for (std::size_t k = 0; k < fit.biases.size(); ++k) {
        const rf::BiasFit& bias = fit.biases[k];
        const std::string number = fit.biases.size() > 1 ? ' ' + std::to_string(k + 1) : "";
        if (arguments.has("--out")) {
            write_touchstone(numbered(arguments.text("--out"), k), bias.model,
                             {.comment = "Multi-cell model at the probes, fitted by fetkit " FETKIT_VERSION}, inputs);
        }
        subcircuits += rf::format_subcircuit(fit.device(k), numbered("rf_fet", k).string());
        traces.push_back({"measured" + number, &bias.measured, plot::Style::points, k});
        traces.push_back({"model" + number, &bias.model, plot::Style::lines, fit.biases.size() > 1 ? k : 1});
    }
    if (arguments.has("--subckt")) write_output_file(arguments.text("--subckt"), subcircuits, inputs);
    if (arguments.has("--plot"))
        plot::save(plot::smith_charts("Model over data at the probes", traces), arguments.text("--plot"), inputs);
}

int run(const Arguments& arguments) {
    const rf::ExtractionOptions options = options_from(arguments);
    NetworkFiles files(arguments);
    const std::vector<SParameters> devices = read_devices(arguments, files);
    const std::optional<rf::Dummies> dummies = files.dummies();
    if (!dummies) std::cerr << "note: without --open and --short the data are taken as de-embedded\n";
    if (arguments.has("--plot")) plot::check(arguments.text("--plot"), files.paths());
    for (const std::string flag : {"--out", "--subckt"}) {
        if (arguments.has(flag)) const OutputFile trial(arguments.text(flag), files.paths());
    }
    const rf::Extraction fit = rf::extract_cell(devices, dummies, options);
    print_doubts(fit);
    if (arguments.has("--json")) {
        print_json(to_json(fit));
    } else {
        print_summary(fit, options.fitted_fixture || options.variant == rf::Variant::no_skin);
    }
    write_files(arguments, fit, files.paths());
    return fit.status == FitStatus::converged ? done : not_converged;
}

const Registration registration{
    {"rf-extract",
     "Fit the multi-cell RF small-signal model to measured S-parameters",
     {{"--dut", "FILE", "The transistor, one file a bias; FILE@NAME=VALUE,... is a block of an MDM file", true, true},
      flags::open(),
      flags::shorted(),
      {"--cells", "N", "The number of cells; 1 gives the device as a whole", true},
      {"--fmin", "F", "Lowest frequency to use"},
      {"--fmax", "F", "Highest frequency to use"},
      {"--bias", "NAME=VALUE,...", "The blocks to take from each MDM file", false, true},
      flags::matrix(),
      flags::mdm_reference(),
      {"--fixture", "WHICH", "Embed in the measured dummies (default) or the fitted pads and feedlines"},
      {"--connection", "HOW", "parallel (default) or ladder"},
      {"--variant", "V", "full (default), no-skin or one-cell"},
      {"--fix", "NAME=VALUE", "Hold a value of the cell or the fixture; gm@2 is gm at the second bias", false, true},
      {"--per-bias", "NAME", "Extrinsic values that may differ between biases, such as cjd", false, true},
      {"--keep-outliers", "", "Fit every row"},
      {"--starts", "N", "Starts of the search (default 24)"},
      flags::output("--out", "Write the model at the probes as Touchstone; later biases get _2, _3, ..."),
      flags::output("--subckt", "Write the model as SPICE subcircuits"),
      flags::plot(),
      flags::json()},
     run}};

}  // namespace
}  // namespace program::rf_extract_command
