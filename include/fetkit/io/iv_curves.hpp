#pragma once

// Measured drain currents with all four terminal voltages, from CSV or MDM, cut into sweeps.

#include <fetkit/io/csv.hpp>
#include <fetkit/io/electrodes.hpp>
#include <fetkit/io/mdm.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// One sweep in one direction.
struct IvCurve {
    SourceLocation where{};  ///< Its first row.
    Electrode swept = Electrode::gate;
    bool backward = false;  ///< The swept voltage falls in magnitude.
    std::vector<Bias<>> bias{};
    std::vector<double> id{};             ///< Into the drain [A].
    std::optional<double> temperature{};  ///< [K], where the file or its name states it.

    /// The voltage of a terminal against the source at one point [V].
    [[nodiscard]] double voltage(Electrode terminal, std::size_t point = 0) const {
        return detail::voltage_of(bias[point], terminal) - bias[point].vs;
    }

    /// For example "Id-Vd, Vg = 1.2 V, Vb = -0.9 V, backward"; a zero body bias is left out.
    [[nodiscard]] std::string label() const {
        const auto name = [](Electrode terminal) { return std::string("V") + detail::names_of(terminal).letter; };
        std::string text = "Id-" + name(swept);
        for (const Electrode terminal : {Electrode::gate, Electrode::drain, Electrode::bulk}) {
            if (terminal == swept || (terminal == Electrode::bulk && voltage(terminal) == 0.0)) continue;
            text += ", " + name(terminal) + " = " + format_number(voltage(terminal), 4) + " V";
        }
        return backward ? text + ", backward" : text;
    }
};

struct IvData {
    std::vector<IvCurve> curves{};
    std::vector<Diagnostic> warnings{};
};

/// Curves from decoded text; see `read_iv_curves`. @param name  the file's name, which may state fixed biases
[[nodiscard]] IvData parse_iv_curves(std::string_view text, const std::string& name, const FixedBias& fixed = {});

/// Reads the drain-current sweeps of a CSV or IC-CAP MDM file. Each voltage comes from a column, else from the block's
/// variables, else from the file's name (`..._VG_1.2_VB_0.0.csv`), else from `fixed`.
/// @throws InputError if the gate, drain or bulk voltage is in none of them.
[[nodiscard]] IvData read_iv_curves(const std::filesystem::path& path, const FixedBias& fixed = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/io/impl/iv_curves.hpp>
#endif
