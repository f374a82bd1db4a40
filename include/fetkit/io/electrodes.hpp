#pragma once
/// A transistor's terminals, as measurement files name them.

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

enum class Electrode { gate, drain, source, bulk };

/// Voltages [V] for the terminals of which a file says nothing.
struct FixedBias {
    std::optional<double> vg{};
    std::optional<double> vd{};
    std::optional<double> vs{};
    std::optional<double> vb{};
};

namespace detail {

struct TerminalNames {
    char letter;
    std::string_view word;
    std::string_view spellings;  ///< Between blanks; those that end in `s` are measured from the source.
    double Bias<>::*voltage;
    std::optional<double> FixedBias::*fixed;
};

[[nodiscard]] inline const TerminalNames& names_of(Electrode terminal) {
    static constexpr std::array<TerminalNames, 4> names{
        {{'g', "gate", "vg vgs vgate gatev gatevoltage gate", &Bias<>::vg, &FixedBias::vg},
         {'d', "drain", "vd vds vdrain drainv drainvoltage drain", &Bias<>::vd, &FixedBias::vd},
         {'s', "source", "vs vsource sourcev sourcevoltage source", &Bias<>::vs, &FixedBias::vs},
         {'b', "bulk", "vb vbs vbulk vbody vsub bulkv bulkvoltage bodyvoltage bulk body", &Bias<>::vb,
          &FixedBias::vb}}};
    return names.at(static_cast<std::size_t>(terminal));
}

[[nodiscard]] inline double voltage_of(const Bias<>& bias, Electrode terminal) {
    return bias.*names_of(terminal).voltage;
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
