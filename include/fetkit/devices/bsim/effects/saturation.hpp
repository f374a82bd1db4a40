#pragma once
/// Velocity saturation: the drain voltage at which it sets in, and the current up to there.
///
/// The manual's Vdsat is the smaller root of a Vdsat^2 + b Vdsat + c, eqs. (5.28) to (5.31). Put Vdsat = x vb, with
/// vb = (vgsteff + 2 kT/q) / abulk, and divide by vb (vgsteff + 2 kT/q). With the pure numbers
///
///     loading = abulk width vsat cox rds,    shortfall = 1 / lambda - 1,    field = esat_l / vb
///
/// that leaves A x^2 - 2 H x + C = 0, where
///
///     A = loading + shortfall,    C = field + 2 loading,    2 H = 1 + 2 shortfall + field + 3 loading.
///
/// The manual's root, (H - sqrt(H^2 - A C)) / A, is 0 / 0 without series resistance, so it has eq. (5.27) for that
/// case. Its conjugate, x = C / (H + sqrt(H^2 - A C)), serves both and loses no digits between them.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Saturation {
    P esat_l;     ///< 2 vsat leff / u0 [V]
    P two_vsat;   ///< [m/s]
    P vsat_cox;   ///< [S/m]
    P delta;      ///< Rounds the corner at vdsat [V].
    P a1, a2;     ///< The carriers reach the share a2 + a1 vgsteff of vsat.
    P shortfall;  ///< 1 / a2 - 1
    bool has_a1;
    double rounding = 1e-4;  ///< Of the corners where that share meets 0 and 1.
};

template <Real P, class Schema>
[[nodiscard]] Saturation<P> prepare_saturation(const SizedCard<P, Schema>& card, const Values<P>& v) {
    constexpr double least_delta = 1e-14;  // [V] Keeps a root's argument positive through rounding.
    const P a1 = card["a1"];
    const P a2 = card["a2"];
    return {2.0 * v.vsat * card.size.leff / v.u0,
            2.0 * v.vsat,
            v.vsat * v.stack.cox,
            v.delta + least_delta,
            a1,
            a2,
            1.0 / a2 - 1.0,
            is_active(a1)};
}

/// 1 / lambda - 1, where lambda = a2 + a1 vgsteff of eq. (5.32) is held smoothly between 0 and 1.
template <Real P, Holds<P> T>
[[nodiscard]] T velocity_shortfall(const Saturation<P>& c, const T& vgsteff) {
    if (!c.has_a1) return c.shortfall;
    return along<P>(vgsteff, [&](const auto& v) {
        const Mask<P> rising = primal(c.a1) > 0.0;
        const P room = select(rising, 1.0 - c.a2, c.a2);
        const auto room_left =
            smooth_ramp((room - c.rounding) - select(rising, c.a1, -c.a1) * v, 4.0 * c.rounding * room);
        return 1.0 / select(rising, 1.0 - room_left, room_left) - 1.0;
    });
}

/// What the drain current is made of at one gate and body bias, for one finger.
template <Real T>
struct Transport {
    T vgsteff;    ///< [V]
    T per_drive;  ///< 1 / (vgsteff + 2 kT/q) [1/V]
    T abulk;      ///< The bulk-charge factor.
    T esat_l;     ///< The saturation field times the length [V].
    T width;      ///< [m]
    T rds;        ///< [ohm]
};

template <Real T>
struct Pinch {
    T per_vb;        ///< abulk / (vgsteff + 2 kT/q) [1/V]
    T fraction;      ///< vdsat / vb
    T vdsat;         ///< [V]
    T degeneration;  ///< width vsat cox rds
    T divisor;       ///< 2 / lambda - 1 + abulk degeneration
};

/// vdsat is where the triode current through rds meets the current of carriers at vsat. The quadratic is derived above.
template <Real P, Holds<P> T>
[[nodiscard]] Pinch<T> pinch_off(const Saturation<P>& c, const Transport<T>& t) {
    Pinch<T> out;
    out.per_vb = t.abulk * t.per_drive;
    out.degeneration = c.vsat_cox * t.width * t.rds;
    const T loading = t.abulk * out.degeneration;
    const T shortfall = velocity_shortfall(c, t.vgsteff);
    const T square_term = loading + shortfall;
    out.divisor = 1.0 + square_term + shortfall;
    const T constant_term = t.esat_l * out.per_vb + 2.0 * loading;
    const T half_linear_term = 0.5 * (out.divisor + constant_term);
    out.fraction = constant_term / (half_linear_term + sqrt(square(half_linear_term) - square_term * constant_term));
    out.vdsat = out.fraction / out.per_vb;
    return out;
}

/// Vdseff [V] of eq. (5.33): vds below vdsat and vdsat above. Exactly zero with vds.
template <Real P, Holds<P> T>
[[nodiscard]] T effective_drain_voltage(const Saturation<P>& c, const T& vdsat, const T& vds) {
    return smooth_min(vdsat, vds, c.delta);
}

/// The Early voltage at vdsat [V], which keeps the output conductance continuous there: eq. (5.51), in the
/// terms of the quadratic.
template <Real T>
[[nodiscard]] T early_voltage_at_vdsat(const Transport<T>& t, const Pinch<T>& pinch) {
    return (t.esat_l + pinch.vdsat + pinch.degeneration * t.vgsteff * (2.0 - pinch.fraction)) / pinch.divisor;
}

/// The current over vdseff [S], rds included. `capacity` is mobility esat capacitance [S/m].
/// Eqs. (5.23) and (5.24) over one denominator; dividing out vdseff keeps it finite at vds = 0.
template <Real T>
[[nodiscard]] T triode_conductance(const Transport<T>& t, const Pinch<T>& pinch, const T& capacity, const T& vdseff) {
    const T drive = capacity * t.width * t.vgsteff * (1.0 - 0.5 * vdseff * pinch.per_vb);
    return drive / (t.esat_l + vdseff + drive * t.rds);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
