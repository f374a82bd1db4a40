#pragma once
/// The channel's noise: flicker, thermal, and the part of the thermal noise that the gate picks up. PSP 103.6 manual,
/// section 4.4. The manual gives them for one finger; here conductance, current and capacitance are those of all
/// fingers, which add their densities and share one time constant.

#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/constants.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/mobility.hpp>
#include <fetkit/devices/psp/velocity_saturation.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct ChannelNoise {
    std::array<P, 3> traps;  ///< nfa, nfb, nfc: their density as a quadratic in the carriers' [1/(V m^4), ...].
    P exponent;              ///< ef, of the frequency
    P carriers_per_volt;     ///< Cox / q [1/(V m^2)]
    P fingers;               ///< In parallel, over mult and m.
    P thermal;               ///< fnt 4kT [J]
    P excess;                ///< fntexc m0 / 4kT [1/V^2], with the definition's factor of 1e9.
    P kelvin;
    bool induces;
};

/// Scaled as in section 3.2.
template <Real P>
[[nodiscard]] ChannelNoise<P> channel_noise_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P noisy_share = max(1.0 - 2.0 * p["lintnoi"] / it.length, 1e-3);
    const P per_area = it.per_area * exp(-p["alpnoi"] * log(noisy_share));
    const P gain_by_width = p["uo"] * mobility_size_factor(p, it) * it.per_length;
    const P four_kt = 4.0 * electron_charge * it.thermal_voltage;
    return {
        .traps = {max(per_area * p["nfalw"], 0.0), max(per_area * p["nfblw"], 0.0), max(per_area * p["nfclw"], 0.0)},
        .exponent = max(p["efo"], 0.0),
        .carriers_per_volt = it.oxide / electron_charge,
        .fingers = it.count,
        .thermal = max(p["fnto"], 0.0) * four_kt,
        .excess = 1e9 * electron_mass * max(p["fntexcl"], 0.0) * square(gain_by_width) / four_kt,
        .kelvin = it.kelvin,
        .induces = p.option("swign") != 0};
}

/// [A^2/Hz], eqs. (4.276) to (4.279): the traps' density integrated over the carriers' from source to drain. The
/// logarithm is of a ratio near 1 at small Vds, so it is taken by log1p.
template <Real P, Holds<P> T>
[[nodiscard]] T flicker_noise(const ChannelNoise<P>& noise, const ChannelEffects<P>& effects,
                              const SolvedChannel<T>& channel, const T& frequency) {
    const P& thermal_voltage = effects.barrier.thermal_voltage;
    const T per_volt = noise.carriers_per_volt * channel.state.middle.slope;
    const T weak = per_volt * thermal_voltage;                       // N*
    const T middle = noise.carriers_per_volt * channel.flow.charge;  // N*m
    const T fall = per_volt * channel.state.rise;                    // delta N
    const auto& [a, b, c] = noise.traps;
    const T integral =
        (a + weak * (c * weak - b)) * log1p(fall / (middle - 0.5 * fall)) + (b + c * (middle - 2.0 * weak)) * fall;
    const P scale = square(thermal_voltage) * effects.mobility.gain / (noise.fingers * noise.carriers_per_volt);
    const T at_one_hertz = scale * channel.state.current * channel.flow.mobility * integral / weak;
    return max(at_one_hertz, 0.0) * exp(-noise.exponent * log(frequency));
}

/// The local thermal noise integrated along the channel, over fnt 4kT. The gate's two are still to be multiplied by its
/// admittance, once for each time that the gate current enters.
template <Real T>
struct ThermalMoments {
    T drain;  ///< mid [S]
    T gate;   ///< mig [ohm]
    T cross;  ///< migid
};

/// Eqs. (4.280) to (4.299): the Klaassen-Prins integrals with velocity saturation, and the heating of fast carriers.
template <Real P, Holds<P> T>
[[nodiscard]] ThermalMoments<T> thermal_moments(const ChannelNoise<P>& noise, const SolvedChannel<T>& channel,
                                                bool holes) {
    constexpr double least = 1e-40;  // The definition's floor, which keeps the gate's time constant positive.
    const ChannelState<T>& state = channel.state;
    const T& conductance = channel.flow.conductance;
    const T ideal_scale = channel.flow.charge / state.middle.slope;            // H0
    const T drift = state.middle.inversion / channel.flow.charge;              // t1
    const T tilt = state.rise / (12.0 * ideal_scale);                          // sqrt(t2)
    const T tilt2 = square(tilt);                                              // t2
    const T slowing = ideal_scale / state.scale - 1.0;                         // R
    const T stretch = 1.0 / square(max(1.0 - 12.0 * slowing * tilt2, 1e-20));  // 1 / lc^2
    const T spread = drift - 12.0 * tilt2;
    const T drain = drift + 12.0 * tilt2 * (1.0 - 2.0 * (1.0 + drift) * slowing);
    const T gate = drift / 12.0 - tilt2 * (spread + 0.2 + 1.6 * (spread + 1.0) * slowing);
    const T cross = 1.0 - 12.0 * tilt2 - (drift + tilt2 * (19.2 - 12.0 * drift)) * slowing;
    // Heating follows the field over the whole length, so its divisor is that without length modulation.
    const T divisor = saturation_of(channel.flow.theta, state.rise, holes).divisor;
    const T heating = noise.excess * state.rise * state.limited_vds / square(divisor);
    return {.drain = stretch * conductance * (max(drain, least) + heating),
            .gate = stretch / conductance * (max(gate, least) + heating * (1.0 / 12.0 + tilt2)),
            .cross = stretch * tilt * (cross - heating * (1.0 + slowing))};
}

/// The flicker, thermal and induced gate noise, eqs. (4.300) to (4.302). As in the definition, the correlation is held
/// between 0 and 1, and the induced current leaves by source and drain in halves.
/// @param oxide     the capacitance of the gate to the channel, thickened by confinement [F]
/// @param reversed  the terminal called source is at the higher potential
template <Real P, Holds<P> T>
[[nodiscard]] NoiseSources<T> channel_noise(const ChannelNoise<P>& noise, const ChannelEffects<P>& effects,
                                            const SolvedChannel<T>& channel, const T& oxide, const Mask<T>& reversed,
                                            const T& frequency) {
    const Mask<T> conducts = !channel.off && primal(channel.flow.conductance) > 0.0;
    const ThermalMoments<T> moments = thermal_moments(noise, channel, effects.holes);
    NoiseSources<T> sources{.channel = select(conducts, noise.thermal * moments.drain, 0.0),
                            .flicker = select(conducts, flicker_noise(noise, effects, channel, frequency), 0.0),
                            .induced_drain_share = 0.5};
    if (!noise.induces) return sources;
    const T susceptance =  // omega CGeff, eq. (4.286)
        2.0 * std::numbers::pi * frequency * oxide * channel.state.gate_gain * square(channel.flow.divisor);
    const T lag = susceptance * moments.gate;
    const T coupled = noise.thermal * susceptance / (1.0 + square(lag));
    const T cross = min(max(moments.cross, 0.0), sqrt(moments.drain * moments.gate));
    sources.induced_gate = select(conducts, coupled * lag, 0.0);
    sources.cross_imaginary = select(conducts, coupled * select(reversed, -cross, cross), 0.0);
    sources.cross_real = select(conducts, sources.cross_imaginary * lag, 0.0);
    return sources;
}

/// Of a current of independent carriers [A^2/Hz].
template <Real T>
[[nodiscard]] T shot_noise(const T& current) {
    return 2.0 * electron_charge * abs(current);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
