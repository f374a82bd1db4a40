#pragma once
/// The effective overdrive, one expression for the channel's charge from weak to strong inversion, and the capacitance
/// that holds that charge.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/electrostatics.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Inversion {
    P thermal_voltage;      ///< kT/q [V]
    P per_thermal_voltage;  ///< [1/V]
    P moderate;             ///< Shapes moderate inversion, from 0 to 1; it is 1/2 in BSIM3.
    P offset;               ///< Of weak inversion [V].
    P capacitance_ratio;    ///< Of the oxide to the depletion layer.
};

/// A pack's atan goes lane by lane, and minv is seldom varied.
template <Real P>
[[nodiscard]] P arctangent(const P& x) {
    const double first = lane(x, 0);
    return is_active(P(x - first)) ? P(atan(x)) : P(atan(first));
}

template <Real P, class Schema>
[[nodiscard]] Inversion<P> prepare_inversion(const SizedCard<P, Schema>& card, const Values<P>& v,
                                             const P& temperature) {
    const P thermal_voltage = volts_per_kelvin * temperature;
    Inversion<P> c{thermal_voltage, 1.0 / thermal_voltage, 0.5, v.voff,
                   v.stack.cox * v.stack.depletion_depth / silicon_permittivity};
    if constexpr (family_of<Schema> == Family::bsim4) {
        if (is_active(v.minv)) c.moderate += arctangent(v.minv) * std::numbers::inv_pi;
        c.offset += card["voffl"] / card.size.leff;
    }
    return c;
}

/// Vgsteff [V]: the overdrive Vgs - Vth well above threshold, and exponential in it below. Always positive.
/// Eq. (3.7) with n divided out above and below, which leaves each exponential a function of one argument.
template <Real P, Holds<P> T>
[[nodiscard]] T effective_overdrive(const Inversion<P>& c, const T& overdrive, const T& swing) {
    const T per_swing_voltage = c.per_thermal_voltage / swing;
    const T strong = along<P>(overdrive * per_swing_voltage,
                              [&](const auto& x) { return c.thermal_voltage * bounded_softplus(c.moderate * x); });
    const T weak = along<P>((c.offset - (1.0 - c.moderate) * overdrive) * per_swing_voltage,
                            [&](const auto& x) { return c.capacitance_ratio * bounded_exp(x); });
    return strong / (c.moderate * c.thermal_voltage * per_swing_voltage + weak);
}

/// BSIM4's inversion layer has a thickness, which shrinks as the field grows.
template <Real P>
struct ChargeCentroid {
    P cox;           ///< Of the physical oxide [F/m^2].
    P depth_ratio;   ///< The deepest layer's share of the oxide's elastance.
    P field_offset;  ///< [V]
    P field_scale;   ///< [1/V]
    P field_power;
};

template <Real P, class Schema>
[[nodiscard]] ChargeCentroid<P> prepare_centroid(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const bool adjustable = card.version >= 460;
    const P tox = physical_oxide(card);
    const P cox = card["epsrox"] * vacuum_permittivity / tox;
    const P deepest = 1.9e-9 * (adjustable ? card["ados"] : P(1.0));  // [m]
    return {cox, cox * deepest / silicon_permittivity, max(4.0 * (v.vth0 - v.vfb - v.stack.phi), 0.0), 0.5e-8 / tox,
            0.7 * (adjustable ? card["bdos"] : P(1.0))};
}

/// The oxide in series with the inversion layer [F/m^2]: eqs. (3.5) and (3.6) as the physical oxide's capacitance less
/// a correction, in one division.
template <Real P, Holds<P> T>
[[nodiscard]] T effective_capacitance(const ChargeCentroid<P>& c, const T& vgsteff) {
    return along<P>(vgsteff, [&](const auto& v) {
        const auto thinning = 1.0 + exp(c.field_power * log((v + c.field_offset) * c.field_scale));
        return c.cox - c.cox * c.depth_ratio / (thinning + c.depth_ratio);
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
