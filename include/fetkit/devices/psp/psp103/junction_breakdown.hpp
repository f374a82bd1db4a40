#pragma once
/// What a high reverse field does to a junction: band-to-band tunnelling and avalanche breakdown.

#include <fetkit/devices/psp/psp103/junction_material.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct BandTunnelling {
    P strength;    ///< cbbt
    P onset;       ///< [V/m]
    P unit_field;  ///< The peak field under 1 V [V/m].
    bool active;
};

template <Real P>
[[nodiscard]] BandTunnelling<P> band_tunnelling_of(const Psp103Card<P>& p, const JunctionKeys& keys,
                                                   const JunctionMaterial<P>& material,
                                                   const JunctionTemperature<P>& t) {
    return {
        .strength = max(p[keys.band], 0.0),
        .onset = max(p[keys.field] * (1.0 + p[keys.field_drift] * (t.kelvin - t.reference)), 0.0),
        .unit_field = pow(material.reference_built_in, material.grading) / (material.width * (1.0 - material.grading)),
        .active = is_active(p[keys.band])};
}

/// The current per unit of size and per volt of forward bias. `voltage` is that bias, kept below the built-in voltage.
template <Real P, Holds<P> T>
[[nodiscard]] T band_conductance(const BandTunnelling<P>& band, const JunctionMaterial<P>& material, const T& voltage) {
    const T field = band.unit_field * exp((1.0 - material.grading) * log(material.reference_built_in - voltage));
    return band.strength * square(field) * exp(-band.onset / field);
}

/// The forward bias [V] above which a part of this size passes less than 1e-24 S, and the term is left out. On most
/// cards that covers the whole supply range.
template <Real P>
[[nodiscard]] Primal<P> band_threshold(const BandTunnelling<P>& band, const JunctionMaterial<P>& material,
                                       const P& size) {
    const Primal<P>& onset = primal(band.onset);
    const Primal<P> field = onset / log(max(1e24 * primal(band.strength) * primal(size) * square(onset), 3.0));
    const Primal<P> drop = pow(field / primal(band.unit_field), 1.0 / (1.0 - primal(material.grading)));
    return primal(material.reference_built_in) - drop;
}

template <Real P>
struct Breakdown {
    P per_volt;  ///< 1 / vbr
    P power;     ///< pbr
    P knee;      ///< The share of vbr past which the multiplication goes on as a straight line.
    P slope;     ///< Of that line, against that share.
    Mask<P> absent;
    bool quartic;
};

template <Real P>
[[nodiscard]] Breakdown<P> breakdown_of(const Psp103Card<P>& p, const JunctionKeys& keys) {
    const P power = max(p[keys.breakdown_power], 0.1);
    const P knee = 1.0 - 1.0 / clamp(p["frev"], 10.0, 1e10);
    const P at_knee = pow(knee, power);
    return {.per_volt = 1.0 / max(p[keys.breakdown], 0.1),
            .power = power,
            .knee = knee,
            .slope = power * at_knee / (knee * square(1.0 - at_knee)),
            .absent = primal(p[keys.breakdown]) > 1e3,
            .quartic = !is_active(power - 4.0)};
}

/// The factor on all of a part's current, at a reverse bias [V] that is above zero.
template <Real P, Holds<P> T>
[[nodiscard]] T avalanche_gain(const Breakdown<P>& breakdown, const T& reverse) {
    const T share = reverse * breakdown.per_volt;
    const T held = min(share, breakdown.knee);
    const T ionised = breakdown.quartic ? square(square(held)) : exp(breakdown.power * log(held));
    return select(breakdown.absent, 1.0, 1.0 / (1.0 - ionised) + breakdown.slope * (share - held));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
