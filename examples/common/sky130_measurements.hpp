#pragma once
/// The measured sky130 transistors of the shared data, for the cryogenic examples and tests.

#include <fetkit/io/iv_curves.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "../../tests/support/files.hpp"

namespace sky130 {

/// A transistor that was measured at 4 K and at room temperature.
struct Transistor {
    std::string_view id;  ///< `module_pad_pad` in the files' names.
    std::string_view instance;
};

inline constexpr Transistor short_nmos{"8392_11_12", "sky130_fd_pr__nfet_01v8 w=0.42 l=0.15"};
inline constexpr Transistor long_nmos{"8392_5_6", "sky130_fd_pr__nfet_01v8 w=7 l=8"};
inline constexpr Transistor lvt_nmos{"8391_9_10", "sky130_fd_pr__nfet_01v8_lvt w=0.42 l=0.15"};
inline constexpr Transistor pmos{"8397_4_3", "sky130_fd_pr__pfet_01v8 w=1.68 l=0.15"};

/// Says so if the data are missing.
inline bool is_present() {
    const bool found = std::filesystem::is_directory(fetkit::test::data_file("measured/cryo"));
    if (!found) std::puts("skipped: the sky130 measurements were not found; set FETKIT_DATA to their data folder");
    return found;
}

/// A title and the library, in the corner `section`.
inline std::string library(const std::string& section = "tt", const std::string& file = "fets.lib.spice") {
    return "* sky130\n.lib \"" + fetkit::test::data_file("cards/sky130/" + file).string() + "\" " + section + '\n';
}

/// A deck with the transistor as x1.
inline std::string deck_of(const Transistor& transistor) {
    return (transistor.id == lvt_nmos.id ? library("tt", "discrete_tt.lib.spice") : library()) + "x1 d g s b " +
           std::string(transistor.instance) + '\n';
}

/// @param folder  "cryo" or "sky130_rt"
inline std::vector<fetkit::IvCurve> measured_curves(const std::string& folder, std::string_view id) {
    std::vector<std::filesystem::path> files;
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(fetkit::test::data_file("measured/" + folder))) {
        const std::string name = entry.path().filename().string();
        if (name.find('(' + std::string(id) + "_ID") != std::string::npos) files.push_back(entry.path());
    }
    std::sort(files.begin(), files.end());
    std::vector<fetkit::IvCurve> curves;
    for (const auto& file : files) {
        for (const fetkit::IvCurve& curve : fetkit::read_iv_curves(file).curves) curves.push_back(curve);
    }
    return curves;
}

/// The sweep at zero body bias whose other terminal is at `magnitude` volts.
inline fetkit::IvCurve curve_at(const std::vector<fetkit::IvCurve>& curves, fetkit::Electrode swept, double magnitude) {
    using fetkit::Electrode;
    const Electrode held = swept == Electrode::gate ? Electrode::drain : Electrode::gate;
    for (const fetkit::IvCurve& curve : curves) {
        const bool at_voltage = std::abs(std::abs(curve.voltage(held)) - magnitude) < 1e-6;
        if (curve.swept == swept && at_voltage && curve.voltage(Electrode::bulk) == 0.0) return curve;
    }
    throw std::runtime_error("no such measured curve");
}

}  // namespace sky130
