#pragma once
/// The measured sky130 transistors of the shared data, by their `module_pad_pad` id.

#include <fetkit/io/iv_curves.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace fetkit::test {

/// @param folder  "cryo" or "sky130_rt"
inline std::vector<std::filesystem::path> measurement_files(const std::string& folder, const std::string& id) {
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(data_file("measured/" + folder))) {
        if (entry.path().filename().string().find('(' + id + "_ID") != std::string::npos) files.push_back(entry);
    }
    std::sort(files.begin(), files.end());
    return files;
}

inline std::vector<IvCurve> measured_curves(const std::string& folder, const std::string& id) {
    std::vector<IvCurve> curves;
    for (const auto& file : measurement_files(folder, id)) {
        for (const IvCurve& curve : read_iv_curves(file).curves) curves.push_back(curve);
    }
    return curves;
}

/// The sweep at zero body bias whose other terminal is at `magnitude` volts.
inline IvCurve curve_at(const std::vector<IvCurve>& curves, Terminal swept, double magnitude) {
    const Terminal held = swept == Terminal::gate ? Terminal::drain : Terminal::gate;
    for (const IvCurve& curve : curves) {
        if (curve.swept == swept && curve.voltage(Terminal::bulk) == 0.0 &&
            std::abs(std::abs(curve.voltage(held)) - magnitude) < 1e-6) {
            return curve;
        }
    }
    throw std::runtime_error("no such measured curve");
}

}  // namespace fetkit::test
