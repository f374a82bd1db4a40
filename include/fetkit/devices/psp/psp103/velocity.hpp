#pragma once
/// The bias dependence that PSP 103 gives the saturation velocity, to make up for the linearisation of the current.
/// Sections 4.2.6 and 4.2.11. The divisor of saturation_of() is the manual's Gvsat over Gmob G(delta L).

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Velocity {
    P theta;      ///< thesat [1/V]
    P by_body;    ///< thesatb [1/V]
    P by_gate;    ///< thesatg [1/V]
    P sharpness;  ///< ax, of the drain-voltage limit
};

template <Real P>
[[nodiscard]] Velocity<P> velocity_of(const Psp103Card<P>& p, const Instance<P>& it, const P& mobility_size_factor) {
    const P base = p["thesato"] + p["thesatl"] * mobility_size_factor * it.length_power(p["thesatlexp"]);
    return {.theta = it.at_temperature(it.product_rule(base, 0.0, p["thesatw"], p["thesatlw"]),
                                       it.sum_rule(p["stthesato"], p["stthesatl"], p["stthesatw"], p["stthesatlw"])),
            .by_body = clamp(p["thesatbo"], -0.5, 1.0),
            .by_gate = max(p["thesatgo"], -0.5),
            .sharpness = max(p["axo"] / (1.0 + max(p["axl"], 0.0) * it.per_length), 2.0)};
}

/// theta [1/V] at the low-field mobility.
/// @param weighted_charge  the inversion charge times bias_factor(by_body, body bias) [V]
template <Real P, Holds<P> T>
[[nodiscard]] T saturation_theta(const Velocity<P>& velocity, const T& weighted_charge) {
    return velocity.theta * bias_factor(velocity.by_gate, weighted_charge / (1.0 + 0.01 * weighted_charge));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
