#pragma once
/// The gate, diffusion and body resistors. The three body branches meet at one node, which rwell ties to the terminal.
/// Section 3.4.

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Of one finger [ohm]: along the gate, over the contact's run-up, and through the silicide.
template <Real P>
[[nodiscard]] P gate_resistance(const Psp103Card<P>& p, const Instance<P>& it) {
    const double contacts = p.option("ngcon") < 2 ? 1.0 : 2.0;
    const P length = max(it.gate_length, least_size);
    const P width = max(it.gate_width, least_size);
    const P run = width / (3.0 * contacts) + max(p["xgw"] - 0.5 * it.width_offset, least_size);
    return max(p["rshg"], 0.0) * run / (contacts * max(length + p["dlsil"], least_size)) +
           (max(p["rint"], 0.0) + max(p["rvpoly"], 0.0)) / (width * length) + it.fingers * p["rgo"];
}

template <Real P>
[[nodiscard]] Resistors<P> resistors_of(const Psp103Card<P>& p, const Instance<P>& it) {
    Resistors<P> resistors;
    const auto in_parallel = [&](const P& one_finger) {
        const P resistance = max(one_finger, 0.0) / it.count;
        resistors.present = resistors.present || is_active(resistance);
        return resistance;
    };
    resistors.gate = in_parallel(gate_resistance(p, it));
    resistors.source = in_parallel(p["nrs"] * max(p["rsh"], 0.0));
    resistors.drain = in_parallel(p["nrd"] * max(p["rsh"], 0.0));
    const P well = in_parallel(it.fingers * p["rwello"]);
    const std::array<P, 3> branches{p["rbulko"], p["rjunso"], p["rjundo"]};
    for (std::size_t i = 0; i < 3; ++i) {
        resistors.body[i].fill(well);
        resistors.body[i][i] += in_parallel(it.fingers * branches[i]);
    }
    return resistors;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
