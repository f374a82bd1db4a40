#pragma once
/// What `rf-extract` prints.

#include <fetkit/extract/rf.hpp>
#include "report.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <string>
#include <vector>

namespace program::rf_extract_command {

namespace rf = fetkit::rf;
using fetkit::Diagnostic;
using fetkit::format_number;

inline constexpr std::array entry_names{"s11", "s12", "s21", "s22"};

[[nodiscard]] inline Json to_json(const std::vector<rf::FittedValue>& values) {
    Json json = Json::object();
    for (const rf::FittedValue& value : values) {
        Json& entry = json[value.name];
        entry["value"] = value.value;
        entry["stderr"] = value.standard_error;
        entry["unit"] = value.unit;
        entry["status"] = std::string(to_string(value.status));
    }
    return json;
}

[[nodiscard]] inline Json to_json(const rf::BiasFit& bias) {
    Json json;
    json["cell"] = to_json(bias.values);
    for (std::size_t i = 0; i < entry_names.size(); ++i) json["error"][entry_names[i]] = bias.error[i];
    json["points"] = bias.model.frequencies.size();
    json["file"] = bias.measured.source;
    json["cold"] = bias.cold;
    for (const auto& [name, value] : bias.measured.bias) json["bias"][name] = value;
    return json;
}

[[nodiscard]] inline Json to_json(const rf::Extraction& fit) {
    Json json = to_json(fit.biases.front());
    json["status"] = to_string(fit.status);
    json["cells"] = fit.layout.cells;
    for (const rf::BiasFit& bias : fit.biases) json["biases"].push_back(to_json(bias));
    if (fit.fixture) {
        json["fixture"] = to_json(fit.fixture->values);
        json["fixture_error"]["open"] = fit.fixture->open_error;
        json["fixture_error"]["short"] = fit.fixture->short_error;
    }
    json["outliers"] = Json::array();
    for (const rf::Outlier& outlier : fit.outliers) {
        Json& entry = json["outliers"].emplace_back();
        entry["file"] = outlier.file;
        entry["line"] = outlier.line;
        entry["freq_hz"] = outlier.frequency;
        entry["entry"] = outlier.entry;
        entry["deviation"] = outlier.deviation;
    }
    json["warnings"] = Json::array();
    for (const Diagnostic& warning : fit.warnings) json["warnings"].push_back(to_string(warning));
    return json;
}

inline void print_value(const rf::FittedValue& value) {
    constexpr std::array remarks{"", "  undetermined", "  on its bound", ""};
    const std::string text = padded(with_unit(value.value, value.unit), 14);
    const std::string error =
        std::isfinite(value.standard_error) ? with_unit(value.standard_error, value.unit, 3) : "any";
    print_row(value.name, text + (value.status == rf::ValueStatus::fixed ? "fixed" : "+- " + error) +
                              remarks.at(static_cast<std::size_t>(value.status)));
}

inline void print_summary(const rf::Extraction& fit, bool with_fixture) {
    for (std::size_t k = 0; k < fit.biases.size(); ++k) {
        const rf::BiasFit& bias = fit.biases[k];
        std::cout << "One cell of " << fit.layout.cells << " at bias " << k + 1 << (bias.cold ? " (cold): " : ": ")
                  << bias.measured.source;
        for (const auto& [name, value] : bias.measured.bias) std::cout << ' ' << name << '=' << format_number(value);
        std::cout << '\n';
        for (std::size_t i = 0; i < bias.values.size(); ++i) {
            const rf::FittedValue& first = fit.biases.front().values[i];
            const bool shared =
                bias.values[i].value == first.value && bias.values[i].standard_error == first.standard_error;
            if (k == 0 || !shared) print_value(bias.values[i]);
        }
        print_row("points", std::to_string(bias.model.frequencies.size()) + " from " +
                                with_unit(bias.model.frequencies.front(), "Hz") + " to " +
                                with_unit(bias.model.frequencies.back(), "Hz"));
        print_row("mean error", "S11 " + percent(bias.error[0]) + ", S12 " + percent(bias.error[1]) + ", S21 " +
                                    percent(bias.error[2]) + ", S22 " + percent(bias.error[3]));
    }
    if (with_fixture) {
        std::cout << "Pads and feedlines\n";
        for (const rf::FittedValue& value : fit.fixture->values) print_value(value);
    }
    std::cout << "Fit: " << to_string(fit.status) << '\n';
}

inline void print_doubts(const rf::Extraction& fit) {
    warn(fit.warnings);
    for (const rf::Outlier& outlier : fit.outliers) {
        warn({{{outlier.file, outlier.line},
               "outlier left out at " + with_unit(outlier.frequency, "Hz", 7) + ": " + outlier.entry + " is " +
                   percent(outlier.deviation) + " away from its neighbours",
               "check the row, or pass --keep-outliers"}});
    }
    std::string doubtful;
    for (const rf::FittedValue& value : fit.biases.front().values) {
        if (value.status == rf::ValueStatus::undetermined || value.status == rf::ValueStatus::on_bound)
            doubtful += ' ' + value.name;
    }
    if (doubtful.empty()) return;
    warn({{{},
           "undetermined or on a bound:" + doubtful,
           "add biases, above all a cold one, or --fix values that are known"}});
}

}  // namespace program::rf_extract_command
