#pragma once
/// The source and drain junctions, by JUNCAP2: their sizes, and the sums over their three parts.

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/junction_breakdown.hpp>
#include <fetkit/devices/psp/psp103/junction_material.hpp>
#include <fetkit/devices/psp/psp103/junction_traps.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct JunctionPart {
    JunctionMaterial<P> material;
    Traps<P> traps;
    BandTunnelling<P> band;
    Breakdown<P> breakdown;
};

/// One of the two junctions. Its limits follow from the parts that it has.
template <Real P>
struct JunctionSide {
    std::array<P, 3> size;  ///< Of all fingers [m^2, m, m].
    std::array<bool, 3> has;
    std::array<Primal<P>, 3> band_below;  ///< See band_threshold.
    P linear_from;         ///< The bias, in thermal voltages, past which the diode goes on as a straight line.
    P built_in;            ///< The least of the parts' [V].
    P reference_built_in;  ///< The same at the reference temperature.
    P grading;             ///< The greatest.
};

template <Real P>
struct Junctions {
    std::array<JunctionPart<P>, 3> parts;
    JunctionSide<P> source;
    JunctionSide<P> drain;
    P thermal_voltage;
    P reference_voltage;
};

/// Area, isolation edge and gate edge of one finger's junction, as swjuncap reads the instance.
template <Real P>
[[nodiscard]] std::array<P, 3> junction_size(const Psp103Card<P>& p, const Instance<P>& it, bool drain) {
    const int mode = p.option("swjuncap");
    if (mode == 1) {
        return {(drain ? p["abdrain"] : p["absource"]) / it.fingers,
                (drain ? p["lsdrain"] : p["lssource"]) / it.fingers,
                (drain ? p["lgdrain"] : p["lgsource"]) / it.fingers};
    }
    const P perimeter = (drain ? p["pd"] : p["ps"]) / it.fingers;
    return {(drain ? p["ad"] : p["as"]) / it.fingers, mode == 3 ? perimeter - it.width : perimeter, it.width};
}

template <Real P>
[[nodiscard]] JunctionSide<P> junction_side(const Psp103Card<P>& p, const Instance<P>& it,
                                            const std::array<JunctionPart<P>, 3>& parts, bool drain) {
    constexpr double unreached = 600.0;  // Beyond any built-in voltage, and as an exponent short of overflow.
    JunctionSide<P> side{junction_size(p, it, drain), {}, {}, unreached, unreached, unreached, 0.05};
    for (std::size_t i = 0; i < 3; ++i) {
        const JunctionMaterial<P>& material = parts[i].material;
        const Mask<P> present = primal(side.size[i]) > 0.0;
        const P knee = log(max(p["imax"], 1e-12) / (material.saturation * side.size[i]) + 1.0);
        side.linear_from = min(side.linear_from, select(present, knee, unreached));
        side.built_in = min(side.built_in, select(present, material.built_in, unreached));
        side.reference_built_in = min(side.reference_built_in, select(present, material.reference_built_in, unreached));
        side.grading = max(side.grading, select(present, material.grading, 0.0));
        side.size[i] *= it.count;
        side.has[i] = any(present);
        side.band_below[i] = band_threshold(parts[i].band, material, side.size[i]);
    }
    return side;
}

template <Real P>
[[nodiscard]] Junctions<P> junctions_of(const Psp103Card<P>& p, const Instance<P>& it) {
    Junctions<P> junctions{};
    if (p.option("swjuncap") == 0) return junctions;
    const JunctionTemperature<P> t = junction_temperature(p, it);
    const std::array<P, 3> depths{P(1.0), max(p["xjunsti"], 1e-9), max(p["xjungat"], 1e-9)};
    for (std::size_t i = 0; i < 3; ++i) {
        const JunctionKeys& keys = junction_keys[i];
        const JunctionMaterial<P> material = junction_material(p, keys, depths[i], t);
        junctions.parts[i] = {material, traps_of(p, keys, material, t), band_tunnelling_of(p, keys, material, t),
                              breakdown_of(p, keys)};
    }
    junctions.source = junction_side(p, it, junctions.parts, false);
    junctions.drain = junction_side(p, it, junctions.parts, true);
    junctions.thermal_voltage = t.thermal_voltage;
    junctions.reference_voltage = t.reference_voltage;
    return junctions;
}

template <Real P, Holds<P> T>
[[nodiscard]] TrapBias<T> trap_bias(const JunctionSide<P>& side, const P& thermal_voltage, const T& forward) {
    const T exponent = forward / thermal_voltage;
    T injection = exp(0.5 * min(exponent, side.linear_from));
    if (any(primal(exponent) > primal(side.linear_from)))
        injection *= sqrt(1.0 + max(exponent - side.linear_from, 0.0));
    // The window is 2 phit acosh(2 + 1 / injection), arranged so that nothing overflows in reverse bias.
    const Mask<T> conducting = primal(forward) > 0.0;
    const T top = select(conducting, 1.0 / injection, 1.0);
    const T bottom = select(conducting, 1.0, injection);
    const T window = 2.0 * thermal_voltage * log(top + 2.0 * bottom + sqrt((top + bottom) * (top + 3.0 * bottom))) -
                     select(conducting, 0.0, forward);
    return {injection - 1.0, window, smooth_min(forward, side.built_in - window, 4.0 * square(thermal_voltage))};
}

/// From the body into the source or drain [A], with N-type signs.
template <Real P, Holds<P> T>
[[nodiscard]] T junction_current(const Junctions<P>& junctions, const JunctionSide<P>& side, const T& forward) {
    if (side.has == std::array<bool, 3>{}) return 0.0;
    const TrapBias<T> bias = trap_bias(side, junctions.thermal_voltage, forward);
    const T ideal = bias.excess * (bias.excess + 2.0);
    const T band_voltage =
        smooth_min(forward, side.reference_built_in - 0.05, 4.0 * square(junctions.reference_voltage));
    const T reverse = max(smooth_max(-forward, 0.0, 4e-12), 1e-100);
    T sum = 0.0;
    for (std::size_t i = 0; i < 3; ++i) {
        if (!side.has[i]) continue;
        const JunctionPart<P>& part = junctions.parts[i];
        T density = part.material.saturation * ideal;
        if (part.traps.active) density += trap_current(part.traps, part.material, bias);
        const Mask<T> tunnels = primal(band_voltage) < side.band_below[i];
        if (part.band.active && any(tunnels)) {
            density += select(tunnels, forward * band_conductance(part.band, part.material, band_voltage), 0.0);
        }
        sum +=
            select(primal(side.size[i]) <= 0.0, 0.0, side.size[i] * density * avalanche_gain(part.breakdown, reverse));
    }
    return sum;
}

/// On the body's side [C]. In forward bias the capacitance levels off at twice its value at zero bias.
template <Real P, Holds<P> T>
[[nodiscard]] T junction_charge(const Junctions<P>& junctions, const JunctionSide<P>& side, const T& forward) {
    const P limit = side.built_in * (1.0 - exp(-std::numbers::ln2 / side.grading));
    const P rounding = square(0.1 * side.built_in);
    const T shifted = forward + rounding / limit;
    const T held = 2.0 * forward * limit / (limit + shifted + sqrt(square(limit - shifted) + 4.0 * rounding));
    T sum = 0.0;
    for (std::size_t i = 0; i < 3; ++i) {
        if (!side.has[i]) continue;
        const JunctionMaterial<P>& material = junctions.parts[i].material;
        const P power = 1.0 - material.grading;
        const T depleted = -expm1(power * log1p(-held / material.built_in)) * (material.built_in / power);
        sum += select(primal(side.size[i]) <= 0.0, 0.0,
                      side.size[i] * material.capacitance * (depleted + 2.0 * (forward - held)));
    }
    return sum;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
