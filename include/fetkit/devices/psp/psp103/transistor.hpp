#pragma once
/// A prepared PSP 103 transistor, and the sums of its effects at the internal nodes: section 4.2.17 for the currents.

#include <fetkit/devices/psp/psp103/avalanche.hpp>
#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/gate_charge.hpp>
#include <fetkit/devices/psp/psp103/gate_current.hpp>
#include <fetkit/devices/psp/psp103/gidl.hpp>
#include <fetkit/devices/psp/psp103/junction.hpp>
#include <fetkit/devices/psp/psp103/noise.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Transistor {
    double polarity;
    Resistors<P> resistors;
    ChannelEffects<P> channel;
    Overlap<P> overlap;
    Tunnelling<P> tunnelling;
    Gidl<P> gidl;
    Avalanche<P> avalanche;
    Junctions<P> junctions;
    GateCapacitances<P> capacitances;
    P shunt;  ///< The definition's own 1 fS from drain to source, which mult does not multiply [S].
};

/// The currents that start in the channel.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCurrents<T> channel_currents(const Transistor<P>& transistor, const Oriented<T>& bias,
                                                    const SourceEnd<T>& source, const ChannelState<T>& channel) {
    const T avalanche = avalanche_multiplication(transistor.avalanche, source, channel, bias.vds) * channel.current;
    IntrinsicCurrents<T> into{.drain = channel.current + avalanche, .bulk = -avalanche};
    T into_source = -channel.current;
    if (transistor.tunnelling.into_channel) {
        const ChannelTunnelling<T> gate = channel_tunnelling(transistor.tunnelling, source, channel, bias.vgs);
        into.gate = gate.total;
        into.drain -= gate.to_drain;
        into.bulk -= gate.to_body;
        into_source -= gate.total - gate.to_drain - gate.to_body;
    }
    into.drain = select(bias.reversed, into_source, into.drain);
    return into;
}

/// What flows at the source's or the drain's overlap [A].
template <Real T>
struct OverlapCurrents {
    T from_gate;
    T to_body;
};

/// The voltage over an overlap's oxide and the current through it, which depend on the one voltage `gate`.
template <Real P, Holds<P> T>
[[nodiscard]] std::array<T, 2> overlap_state(const Transistor<P>& transistor, const T& gate) {
    const T oxide = overlap_oxide_voltage(transistor.overlap, gate);
    if (!transistor.tunnelling.into_overlap) return {oxide, 0.0};
    return {oxide, overlap_tunnelling(transistor.tunnelling, transistor.overlap, gate, oxide)};
}

/// So one slope does the work of a Jacobian's three.
template <Real P, Holds<P> T>
[[nodiscard]] std::array<Dual<T, 3>, 2> overlap_state(const Transistor<P>& transistor, const Dual<T, 3>& gate) {
    const std::array<Dual<T, 1>, 2> state = overlap_state(transistor, Dual<T, 1>::variable(gate.value, 0));
    return {gate.chain(state[0].value, state[0].slope[0]), gate.chain(state[1].value, state[1].slope[0])};
}

/// `gate` is the gate's voltage above that end, and `junction` the end's above the body.
template <Real P, Holds<P> T>
[[nodiscard]] OverlapCurrents<T> overlap_currents(const Transistor<P>& transistor, const T& gate, const T& junction) {
    const auto [oxide, from_gate] = overlap_state(transistor, gate);
    return {from_gate, gidl_current(transistor.gidl, oxide, junction)};
}

/// All currents but the junctions', once the channel is solved. The voltages are those between the named terminals.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCurrents<T> with_overlap_currents(IntrinsicCurrents<T> into, const Transistor<P>& transistor,
                                                         const T& vgs, const T& vds, const T& vbs) {
    into.drain += transistor.shunt * vds;
    if (transistor.tunnelling.into_overlap || transistor.gidl.active) {
        const OverlapCurrents<T> source = overlap_currents(transistor, vgs, -vbs);
        const OverlapCurrents<T> drain = overlap_currents(transistor, vgs - vds, vds - vbs);
        into.drain += drain.to_body - drain.from_gate;
        into.gate += source.from_gate + drain.from_gate;
        into.bulk -= source.to_body + drain.to_body;
    }
    return into;
}

/// Section 4.4.3. The definition puts the avalanche's noise across the junction at the upper end, and gives none to
/// GIDL or to the current from gate to body.
template <Real P, Holds<P> T>
void add_shot_noise(const Transistor<P>& transistor, const InternalVoltages<T>& u, const Oriented<T>& bias,
                    const SourceEnd<T>& source, const ChannelState<T>& channel, NoiseSources<T>& sources) {
    sources.gate_source = shot_noise(overlap_state(transistor, u[0])[1]);
    sources.gate_drain = shot_noise(overlap_state(transistor, u[0] - u[1])[1]);
    if (transistor.tunnelling.into_channel) {
        const ChannelTunnelling<T> gate = channel_tunnelling(transistor.tunnelling, source, channel, bias.vgs);
        const T upper = shot_noise(gate.to_drain);
        const T lower = shot_noise(gate.total - gate.to_body - gate.to_drain);
        sources.gate_source += select(bias.reversed, upper, lower);
        sources.gate_drain += select(bias.reversed, lower, upper);
    }
    const T pairs = avalanche_multiplication(transistor.avalanche, source, channel, bias.vds);
    const T avalanche = (1.0 + pairs) * shot_noise(pairs * channel.current);
    const Junctions<P>& junctions = transistor.junctions;
    sources.source_junction =
        shot_noise(junction_current(junctions, junctions.source, u[3])) + select(bias.reversed, avalanche, 0.0);
    sources.drain_junction =
        shot_noise(junction_current(junctions, junctions.drain, u[4])) + select(bias.reversed, 0.0, avalanche);
}

template <Real P, Holds<P> T>
[[nodiscard]] NoiseSources<T> noise_sources(const Transistor<P>& transistor, const ChannelNoise<P>& noise,
                                            const InternalVoltages<T>& u, const T& frequency) {
    const Oriented<T> bias = orient(u[0], u[1], u[2]);
    const SourceEnd<T> source = source_end(transistor.channel, bias);
    SolvedChannel<T> channel = conducting_channel(transistor.channel, source, bias.vds);
    if (any(channel.off)) remove_channel(channel.state, source, channel.off);
    const T oxide = transistor.capacitances.channel / quantum_thickening(transistor.channel, channel.state.middle);
    NoiseSources<T> sources = channel_noise(noise, transistor.channel, channel, oxide, bias.reversed, frequency);
    add_shot_noise(transistor, u, bias, source, channel.state, sources);
    sources.temperature = noise.kelvin;
    return sources;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
