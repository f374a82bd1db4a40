#pragma once
/// The gate's charges: on the channel, the overlaps and the fringes.

#include <fetkit/devices/psp/channel_charge.hpp>
#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

#include <limits>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Of all fingers [F].
template <Real P>
struct GateCapacitances {
    P channel;
    P overlap;  ///< At each end.
    P fringe;   ///< At each end.
    P body;     ///< Over the isolation.
};

template <Real P>
[[nodiscard]] GateCapacitances<P> gate_capacitances_of(const Psp103Card<P>& p, const Instance<P>& it,
                                                       const Overlap<P>& overlap) {
    const P length = it.gate_length + p["dlq"];
    const P width = it.gate_width + p["dwq"];
    const P channel_width = it.count * max(width - 2.0 * p["wot"], least_size);
    // With swdelvtac the channel's charges have a threshold of their own, which is not implemented.
    const double defined = p.option("swdelvtac") == 0 ? 1.0 : std::numeric_limits<double>::quiet_NaN();
    return {.channel = defined * it.oxide * channel_width * max(length - 2.0 * p["lap"], least_size),
            .overlap = vacuum_permittivity * p["epsroxo"] / overlap.thickness * channel_width * overlap.length,
            .fringe = it.count * max(p["cfrw"], 0.0) * max(width, least_size) / micron,
            .body = it.count * max(p["cgbovl"], 0.0) * max(length, least_size) / micron};
}

/// Confined carriers sit below the interface, which thickens the oxide by this factor. Section 4.3.1.
template <Real P, Holds<P> T>
[[nodiscard]] T quantum_thickening(const ChannelEffects<P>& effects, const Sheet<T>& middle) {
    const T field = middle.bulk + (effects.holes ? 1.0 / 3.0 : 0.5) * middle.inversion;
    const T squared = square(field) + square(10.0 * effects.barrier.thermal_voltage);
    return 1.0 + effects.body.confinement * exp(log(squared) * (-1.0 / 6.0));
}

/// Section 4.3.2, with N-type signs [C].
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> channel_charges(const GateCapacitances<P>& capacitances,
                                                  const ChannelEffects<P>& effects, const ChannelState<T>& state,
                                                  const Mask<T>& reversed) {
    const Charges<T> channel =
        on_terminals(ward_dutton_charges(state.middle, state.rise, state.scale, state.gradual, state.gate_gain),
                     reversed, capacitances.channel / quantum_thickening(effects, state.middle));
    return {.drain = channel.qd, .gate = channel.qg, .bulk = channel.qb};
}

/// Section 4.3.3: overlap and fringe at one end [C], for the gate at `gate` volts above it.
template <Real P, Holds<P> T>
[[nodiscard]] T edge_charge(const GateCapacitances<P>& capacitances, const Overlap<P>& overlap, const T& gate) {
    return capacitances.overlap * overlap_oxide_voltage(overlap, gate) + capacitances.fringe * gate;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
