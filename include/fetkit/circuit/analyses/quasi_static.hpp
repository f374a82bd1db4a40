#pragma once
/// Where it matters that a card which asks for a non-quasi-static channel runs without one.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// Both in Hz.
[[nodiscard]] inline bool is_quasi_static_at(double frequency, double ft) {
    // The channel's delay is below 1 / (2 pi ft), so up to this share of ft it moves no admittance by over a few
    // per cent.
    constexpr double quasi_static_share = 0.1;
    return frequency <= quasi_static_share * ft;
}

[[nodiscard]] inline Diagnostic quasi_static_warning(const Netlist& netlist, const Element& transistor,
                                                     double frequency, double ft) {
    return {netlist.locate(transistor.place),
            "'" + transistor.name +
                "' asks for a non-quasi-static channel but runs quasi-statically, which matters at " +
                format_number(frequency, 3) + " Hz: its ft is at most " + format_number(ft, 3) + " Hz",
            "stay below a tenth of ft, or use a simulator that has the model's non-quasi-static part"};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
