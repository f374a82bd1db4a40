#pragma once
/// The gate's charges: on the channel, the overlaps and the fringes.

#include <fetkit/devices/psp/channel_charge.hpp>
#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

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
[[nodiscard]] GateCapacitances<P> gate_capacitances_of(const Card<P>& p, const Instance<P>& it,
                                                       const Overlap<P>& overlap) {
    const P length = it.gate_length + p["dlq"];
    const P width = it.gate_width + p["dwq"];
    const P channel_width = it.count * max(width - 2.0 * p["wot"], least_size);
    return {.channel = it.oxide * channel_width * max(length - 2.0 * p["lap"], least_size),
            .overlap = vacuum_permittivity * p["epsroxo"] / overlap.thickness * channel_width * overlap.length,
            .fringe = it.count * max(p["cfrw"], 0.0) * max(width, least_size) / micron,
            .body = it.count * max(p["cgbovl"], 0.0) * max(length, least_size) / micron};
}

/// Confined carriers sit below the interface, which thickens the oxide by this factor.
template <Real P, Holds<P> T>
[[nodiscard]] T quantum_thickening(const ChannelEffects<P>& effects, const Sheet<T>& middle) {
    const T field = middle.bulk + (effects.holes ? 1.0 / 3.0 : 0.5) * middle.inversion;
    const T squared = square(field) + square(10.0 * effects.barrier.thermal_voltage);
    return 1.0 + effects.body.confinement * exp(log(squared) * (-1.0 / 6.0));
}

/// With N-type signs [C], at the internal voltages.
template <Real P, Holds<P> T>
[[nodiscard]] Charges<T> gate_charges(const GateCapacitances<P>& capacitances, const ChannelEffects<P>& effects,
                                      const Overlap<P>& overlap, const T& vgs, const T& vds, const T& vbs) {
    const Oriented<T> bias = orient(vgs, vds, vbs);
    const ChannelState<T> state = channel_state(effects, source_end(effects, bias), bias.vds);
    const Charges<T> channel =
        on_terminals(ward_dutton_charges(state.middle, state.rise, state.scale, state.gradual, state.gate_gain),
                     bias.reversed, capacitances.channel / quantum_thickening(effects, state.middle));
    const auto at_end = [&](const T& gate) {
        return capacitances.overlap * overlap_oxide_voltage(overlap, gate) + capacitances.fringe * gate;
    };
    const T source = at_end(vgs);
    const T drain = at_end(vgs - vds);
    const T body = capacitances.body * (vgs - vbs);
    return {.qd = channel.qd - drain,
            .qg = channel.qg + source + drain + body,
            .qs = channel.qs - source,
            .qb = channel.qb - body};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
