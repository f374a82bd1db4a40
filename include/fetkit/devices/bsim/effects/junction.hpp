#pragma once
/// A source or drain junction: the ideal diode, its breakdown, and trap-assisted tunnelling.
/// Saturation currents are carried as logarithms, since they underflow in the cold long before the diode stops
/// conducting. So the product of eqs. (11.1) and (11.3) is taken as a sum of two exponentials, each with the logarithm
/// of its factor in the exponent. The traps are eq. (11.11).

#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The junction's temperature [K] and the card's.
template <Real P>
struct JunctionTemperature {
    P thermal_voltage;  ///< [V]
    P log_ratio;        ///< ln(T / tnom)
    P gap_term;         ///< The fall of Eg / kT from tnom to T.
};

template <Real P>
[[nodiscard]] JunctionTemperature<P> junction_temperature(const P& temperature, const P& tnom) {
    return {volts_per_kelvin * temperature, log(temperature / tnom),
            (band_gap(tnom) / tnom - band_gap(temperature) / temperature) / volts_per_kelvin};
}

template <Real P>
struct Diode {
    P per_swing_voltage;  ///< 1 / (n kT/q) [1/V]
    P log_saturation;     ///< ln(Is / A)
    P saturation;         ///< Is [A]
    P log_knee;           ///< Of the current beyond which the curve is a line.
    bool active;
};

/// A limit [A] that no real junction reaches, but that keeps currents finite.
inline constexpr double unlimited_current = 1e15;

/// `at_tnom` is the saturation current there [A], and `lanes_with_size` those with an area or a perimeter. The others
/// have the current `sizeless` at any temperature.
template <Real P>
[[nodiscard]] Diode<P> make_diode(const P& at_tnom, const Mask<P>& lanes_with_size, double sizeless, const P& ideality,
                                  const P& exponent, const P& knee, const JunctionTemperature<P>& t, const P& count) {
    constexpr double never = -1e9;
    const P unscaled = select(lanes_with_size, at_tnom, sizeless);
    const Mask<P> conducts = primal(unscaled) > 0.0;
    if (!any(conducts)) return {1.0 / (ideality * t.thermal_voltage), never, 0.0, 0.0, false};
    const P growth = select(lanes_with_size, (t.gap_term + exponent * t.log_ratio) / ideality, 0.0);
    const P log_saturation = select(conducts, log(select(conducts, unscaled * count, 1.0)) + growth, never);
    const P saturation = exp(log_saturation);
    return {1.0 / (ideality * t.thermal_voltage), log_saturation, saturation,
            log(max(knee * count + saturation, 1e-300)), true};
}

/// From the body [A], v being the forward bias.
template <Real P, Holds<P> T>
[[nodiscard]] T diode_current(const Diode<P>& c, const T& v) {
    const T exponent = v * c.per_swing_voltage;
    const auto conducting = primal(exponent) > -exponent_limit;
    if (!c.active || !any(conducting)) return -c.saturation;
    return select(conducting, exp_then_line(exponent + c.log_saturation, c.log_knee), 0.0) - c.saturation;
}

/// A second exponential, which rises with reverse bias.
template <Real P>
struct Breakdown {
    P log_at_zero;  ///< Of its current at zero bias, in A.
    P log_knee;
    bool active;
};

/// From the body [A]; zero at zero bias.
template <Real P, Holds<P> T>
[[nodiscard]] T breakdown_current(const Breakdown<P>& c, const Diode<P>& diode, const T& v) {
    return exp_then_line(c.log_at_zero, c.log_knee) -
           exp_then_line(c.log_at_zero - v * diode.per_swing_voltage, c.log_knee);
}

/// Tunnelling through traps in one part of the junction.
template <Real P>
struct TrapCurrent {
    P saturation;         ///< [A]
    P per_swing_voltage;  ///< [1/V]
    P pole;               ///< The forward bias at which the exponent would diverge [V].
    bool active;
};

/// From the body [A].
template <Real P, Holds<P> T>
[[nodiscard]] T trap_current(const TrapCurrent<P>& c, const T& v) {
    constexpr double largest_gain = 1e3;
    const T margin = c.pole - v;
    const auto near_pole = primal(margin) * largest_gain <= primal(c.pole);
    const T gain = select(near_pole, largest_gain, c.pole / select(near_pole, 1.0, margin));
    return c.saturation * (1.0 - exp_then_line(max(-c.per_swing_voltage * v * gain, -exponent_limit), exponent_limit));
}

template <Real P>
struct Junction {
    Diode<P> diode;
    Breakdown<P> breakdown;
    std::array<TrapCurrent<P>, 3> traps;  ///< Bottom, isolation edge and gate edge.
};

/// From the body [A], v being the forward bias.
template <Real P, Holds<P> T>
[[nodiscard]] T junction_current(const Junction<P>& c, const T& v) {
    T current = diode_current(c.diode, v);
    if (c.breakdown.active) current += breakdown_current(c.breakdown, c.diode, v);
    for (const TrapCurrent<P>& trap : c.traps) {
        if (trap.active) current += trap_current(trap, v);
    }
    return current;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
