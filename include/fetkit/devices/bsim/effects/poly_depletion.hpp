#pragma once
/// Depletion of a polysilicon gate, which takes part of the gate voltage.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct PolyGate {
    P onset;          ///< The gate voltage at which depletion starts [V].
    P scale;          ///< q epsilon_si ngate / cox^2 [V]; zero for a metal gate.
    P inverse_scale;  ///< [1/V]
    bool active;
    double rounding = 0.05;  ///< Of the corner where the gate inverts [V].
};

template <Family family, Real P>
[[nodiscard]] PolyGate<P> prepare_poly_gate(const Values<P>& v) {
    // Here alone BSIM4 takes the simulator's value of the charge.
    constexpr double charge = family == Family::bsim4 ? 1.6021766208e-19 : electron_charge;
    const P& doping = v.stack.gate_doping;
    const Mask<P> depletes = primal(doping) > 1e18 && primal(doping) < 1e25;
    const P scale = charge * silicon_permittivity * per_cubic_centimetre * doping / square(v.stack.cox);
    return {v.vfb + v.stack.phi, select(depletes, scale, 0.0), select(depletes, 1.0 / scale, 0.0), any(depletes)};
}

/// The gate voltage less the drop in the gate [V]. The drop levels off at the band gap, where the gate inverts.
/// Eq. (1.7) gives the voltage that is left; this takes the drop itself, from eq. (1.5), so that it can be limited.
template <Real P, Holds<P> T>
[[nodiscard]] T depleted_gate_voltage(const PolyGate<P>& c, const T& vgs) {
    if (!c.active) return vgs;
    return along<P>(vgs, [&](const auto& v) {
        constexpr double gap = 1.12;  // [V]
        const auto drop = 0.5 * c.scale * square(sqrt(1.0 + 2.0 * c.inverse_scale * max(v - c.onset, 0.0)) - 1.0);
        return v - (gap - smooth_ramp((gap - c.rounding) - drop, 4.0 * c.rounding * gap));
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
