#pragma once
/// Tunnelling through the gate oxide, into the overlaps, the channel and the body: a transmission probability times
/// a supply of carriers.
/// Section 4.2.13.

#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Tunnelling {
    P channel_current;  ///< iginv of all fingers [A]
    P overlap_current;  ///< igov of all fingers [A]
    P channel_opacity;  ///< The barrier's WKB exponent.
    P overlap_opacity;
    P per_barrier;    ///< 1 / chib [1/V]
    P linear;         ///< gc2
    P quadratic;      ///< gc3
    P voltage_limit;  ///< Keeps the exponent from turning over when gc3 < 0.
    P energy;         ///< gco
    P band_edge;      ///< The conduction band above the bulk's Fermi level [V].
    bool into_channel;
    bool into_overlap;
};

template <Real P>
[[nodiscard]] Tunnelling<P> tunnelling_of(const Psp103Card<P>& p, const Instance<P>& it, const Body<P>& body,
                                          const Overlap<P>& overlap) {
    const P barrier = max(p["chibo"], 1.0);
    const P opacity = (4.0 / 3.0) * sqrt(2.0 * electron_charge * electron_mass * barrier) / reduced_planck;
    const P channel = it.count * it.at_temperature(p["iginvlw"] / it.per_area, -p["stigo"]);
    const P edge = it.count * it.at_temperature(p["igovw"] * overlap.length / (micron * it.per_width), -p["stigo"]);
    const P linear = clamp(p["gc2o"], 0.0, 10.0);
    const P quadratic = clamp(p["gc3o"], -10.0, 10.0);
    const bool enabled = p.option("swigate") != 0;
    return {.channel_current = channel,
            .overlap_current = edge,
            .channel_opacity = opacity * p["toxo"],
            .overlap_opacity = opacity * overlap.thickness,
            .per_barrier = 1.0 / barrier,
            .linear = linear,
            .quadratic = quadratic,
            .voltage_limit = -0.495 * linear / quadratic,
            .energy = clamp(p["gcoo"], -10.0, 10.0),
            .band_edge = 0.5 * (body.bulk_potential + body.band_gap),
            .into_channel = enabled && is_active(channel),
            .into_overlap = enabled && is_active(edge)};
}

/// |oxide voltage| over the barrier height.
template <Real P, Holds<P> T>
[[nodiscard]] T barrier_tilt(const Tunnelling<P>& tunnelling, const T& oxide) {
    const T tilt = sqrt(square(oxide) + 1e-6) * tunnelling.per_barrier;
    const Mask<P> turns = primal(tunnelling.quadratic) < 0.0;
    return any(turns) ? select(turns, smooth_min(tilt, tunnelling.voltage_limit, 1e-6), tilt) : tilt;
}

/// Past 1 the exponential goes on as its cubic.
template <Real P, Holds<P> T>
[[nodiscard]] T transmission(const Tunnelling<P>& tunnelling, const P& opacity, const T& tilt) {
    const T x = opacity * (tilt * (tunnelling.linear + tunnelling.quadratic * tilt) - 1.5);
    const Mask<T> open = primal(x) > 0.0;
    return any(open) ? select(open, 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0))), exp(x)) : exp(x);
}

/// A smooth minimum (side = -1) or maximum (+1) that is exactly zero where the chosen argument is.
template <Real A, Holds<A> T>
[[nodiscard]] T conic_extremum(const A& a, const T& b, double softness, double side) {
    const T sum = a + b;
    return (2.0 / (4.0 - softness)) * (sum + side * sqrt(square(sum) - (4.0 - softness) * a * b));
}

/// From the gate into one overlap [A], for the gate at `gate` volts above it and `oxide` volts over the oxide.
template <Real P, Holds<P> T>
[[nodiscard]] T overlap_tunnelling(const Tunnelling<P>& tunnelling, const Overlap<P>& overlap, const T& gate,
                                   const T& oxide) {
    const T potential = (gate - oxide) * overlap.per_volt;
    const T supply =
        conic_extremum(-3.0 - tunnelling.energy, conic_extremum(3.0 + potential, 30.0 * gate, 0.9, -1.0), 0.3, 1.0);
    return tunnelling.overlap_current * supply *
           transmission(tunnelling, tunnelling.overlap_opacity, barrier_tilt(tunnelling, oxide));
}

/// The current that would flow if the whole channel were like its midpoint, over the transmission.
template <Real P, Holds<P> T>
[[nodiscard]] T midpoint_supply(const Tunnelling<P>& tunnelling, const SourceEnd<T>& source,
                                const ChannelState<T>& channel, const T& vgs) {
    // The electrons' quasi-Fermi potential at the midpoint, above the source's, in thermal voltages.
    const T imref = 0.5 * channel.rise * source.per_volt -
                    log(0.5 + 0.5 * exp((channel.rise - channel.limited_vds) * source.per_volt));
    const T accumulation = smooth_min(channel.middle.oxide + tunnelling.energy * source.thermal, 0.0, 0.01);
    const T from_silicon =
        channel.midpoint - imref + (accumulation - tunnelling.band_edge - source.vsb) * source.per_volt;
    const T from_gate = from_silicon + imref - vgs * source.per_volt;
    return tunnelling.channel_current * (softplus(from_silicon) - softplus(from_gate));
}

/// Means over the channel of the current density over that at the midpoint: plain, and weighted with y / L.
template <Real T>
struct Partition {
    T whole;
    T drain;
};

/// The density falls as exp(-psi / decay) along the parabolic potential of the linearised channel.
/// @param x      psi / (2 decay)
/// @param ratio  decay / H
template <Real T>
[[nodiscard]] Partition<T> tunnelling_partition(const T& x, const T& ratio) {
    const T bow = 0.5 * ratio * (1.0 - ratio);
    const Mask<T> even = primal(x) < 0.01;
    Partition<T> closed{1.0, 0.5};
    if (!all(even)) {
        const T growing = exp(x);
        const T inverse = 1.0 / x;
        const T sinh_x = 0.5 * (growing - 1.0 / growing);
        const T cosh_x = growing - sinh_x;
        const T sinh_ratio = sinh_x * inverse;
        closed.whole = sinh_ratio + ratio * (cosh_x - sinh_ratio);
        closed.drain = 0.5 * closed.whole - bow * sinh_x - (0.5 - 3.0 * bow) * (cosh_x - sinh_ratio) * inverse;
    }
    if (!any(even)) return closed;
    const T squared = square(x);
    const T whole = 1.0 + squared * ((0.5 + ratio) * (1.0 / 3.0) + squared * (0.25 + ratio) * (1.0 / 30.0));
    const T skew = x * (1.0 + squared * (0.4 * (bow + 0.25) + squared * (bow + 0.125) * (1.0 / 35.0)));
    return {select(even, whole, closed.whole), select(even, 0.5 * whole - skew * (1.0 / 6.0), closed.drain)};
}

/// From the gate [A], with the drain at the higher potential.
template <Real T>
struct ChannelTunnelling {
    T total;
    T to_drain;
    T to_body;
};

template <Real P, Holds<P> T>
[[nodiscard]] ChannelTunnelling<T> channel_tunnelling(const Tunnelling<P>& tunnelling, const SourceEnd<T>& source,
                                                      const ChannelState<T>& channel, const T& vgs) {
    const T tilt = barrier_tilt(tunnelling, channel.middle.oxide);
    const T uniform =
        midpoint_supply(tunnelling, source, channel, vgs) * transmission(tunnelling, tunnelling.channel_opacity, tilt);
    // With gc2 = gc3 = 0 the density does not decay; the floor gives that limit without a division by zero.
    const T per_decay = (tunnelling.linear + 2.0 * tunnelling.quadratic * tilt + 1e-20) *
                        (tunnelling.channel_opacity * tunnelling.per_barrier);
    const Mask<P> level = primal(tunnelling.linear) == 0.0 && primal(tunnelling.quadratic) == 0.0;
    const Partition<T> partition =
        tunnelling_partition<T>(select(level, 0.0, 0.5 * channel.rise * per_decay), 1.0 / (per_decay * channel.scale));
    const T& drive = source.equation.drive;
    const T above_flat_band = 0.5 + 0.5 * drive / sqrt(square(drive) + 1e-6);
    const T total = uniform * partition.whole;
    return {total, uniform * partition.drain * above_flat_band, total * (1.0 - above_flat_band)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
