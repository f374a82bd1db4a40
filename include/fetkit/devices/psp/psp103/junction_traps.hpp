#pragma once
/// Generation and recombination at traps in a junction's depletion layer: Shockley-Read-Hall, and its enhancement by
/// trap-assisted tunnelling.

#include <fetkit/devices/psp/psp103/constants.hpp>
#include <fetkit/devices/psp/psp103/junction_material.hpp>
#include <fetkit/numeric/config.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Traps {
    P generation;   ///< csrh times ni's temperature factor
    P tunnelling;   ///< ctat times the same
    P unit_width;   ///< Of the depletion layer under 1 V [m].
    P depth;        ///< Of a mid-gap trap, in thermal voltages.
    P field_scale;  ///< Times width / voltage: the tunnelling exponent over 2/3 of `depth`.
    P layer_power;  ///< -p / (1 - p)
    bool active;
    bool tunnels;
};

template <Real P>
[[nodiscard]] Traps<P> traps_of(const Psp103Card<P>& p, const JunctionKeys& keys, const JunctionMaterial<P>& material,
                                const JunctionTemperature<P>& t) {
    const P energy = max(0.5 * material.band_gap, t.thermal_voltage);
    const P depth = energy / t.thermal_voltage;
    const P mass = electron_mass * max(p[keys.mass], 0.01);
    const P field = sqrt(32.0 * electron_charge * mass * energy) * energy / (3.0 * reduced_planck);
    return {.generation = max(p[keys.generation], 0.0) * material.carrier_gain,
            .tunnelling = max(p[keys.trap], 0.0) * material.carrier_gain,
            .unit_width = material.width * pow(material.reference_built_in, -material.grading),
            .depth = depth,
            .field_scale = 1.5 * field * (1.0 - material.grading) / depth,
            .layer_power = material.grading / (material.grading - 1.0),
            .active = is_active(p[keys.generation]) || is_active(p[keys.trap]),
            .tunnels = is_active(p[keys.trap])};
}

/// What the three parts of a junction share at one bias.
template <Real T>
struct TrapBias {
    T excess;   ///< exp(V / 2 phit) - 1
    T window;   ///< The range of potential in which traps are active [V].
    T voltage;  ///< V, kept below the built-in voltage by that window.
};

/// exp(m) erfc(y), by the definition's three-term rational fit, which is good to about 1e-3.
template <Real T>
[[nodiscard]] T scaled_erfc(const T& y, const T& m) {
    constexpr double first = 0.29214664;
    constexpr double pace = first / std::numbers::inv_sqrtpi;
    constexpr double second = (6.0 - 5.0 * first - 1.0 / (pace * pace)) / 3.0;
    const T t = 1.0 / (1.0 + pace * abs(y));
    const T tail = t * (first + t * (second + t * (1.0 - first - second))) * exp(m - square(y));
    const Mask<T> negative = primal(y) < 0.0;
    return any(negative) ? select(negative, 2.0 * exp(m) - tail, tail) : tail;
}

/// The peak of the field enhancement, times the share of the layer in which it acts.
/// @param weakness  the field at which tunnelling from mid-gap is likeliest, over the junction's peak field
/// @param share     the share of the layer in which traps are active
template <Real P, Holds<P> T>
[[nodiscard]] T tunnelling_enhancement(const Traps<P>& traps, const T& weakness, const T& share) {
    // The integral over the tunnelling energy, as a Gaussian about its peak; that energy is at most the trap's depth.
    const T energy = 1.0 / sqrt(1.0 + square(square(weakness)));
    const T root = sqrt(energy);
    const T opacity = weakness * root;
    const T exponent = traps.depth * energy * opacity * (2.0 / 3.0);
    const T sharpness = sqrt(0.25 * traps.depth * weakness / root);
    const T strength = root / weakness;
    const T height = traps.depth * (strength - energy) + 0.5 * exponent;
    const T peak = scaled_erfc((2.0 * strength - energy - 1.0) * sharpness, height) / sharpness;
    const T reach = exp(traps.layer_power * log(1.0 + exponent));
    return (0.5 / std::numbers::inv_sqrtpi) * traps.depth * peak * share * reach / (share + reach);
}

/// The forward current per unit of size.
template <Real P, Holds<P> T>
[[nodiscard]] T trap_current(const Traps<P>& traps, const JunctionMaterial<P>& material, const TrapBias<T>& bias) {
    const T drop = material.built_in - bias.voltage;
    const T per_drop = 1.0 / drop;
    const T width = traps.unit_width * exp(material.grading * log(drop));
    // The active share of an abrupt junction's layer, and its correction for another grading.
    const T idle = sqrt(1.0 - bias.window * per_drop);
    const T abrupt = 1.0 - idle;
    const T share = abrupt * (1.0 + (1.0 - 2.0 * material.grading) * (1.0 + abrupt * log(abrupt) / idle));
    T rate = traps.generation * share;
    if (traps.tunnels)
        rate += traps.tunnelling * tunnelling_enhancement(traps, traps.field_scale * width * per_drop, share);
    return bias.excess * width * rate;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
