#pragma once
/// Psp103: the DC currents and terminal charges of PSP 103.6 with JUNCAP2, for cards with global scaling.
/// The model is the work of G. Gildenblat's group and of G. D. J. Smit, A. J. Scholten, D. B. M. Klaassen (NXP),
/// O. Rozeau, S. Martinie, T. Poiroux and J.-C. Barbe (CEA-Leti).
///
///     Device<Psp103> nmos;
///     nmos.set("toxo", 2.2e-9).set("swigate", 1).set("iginvlw", 50.0).set("w", 1e-6).set("l", 130e-9);
///     const Currents<> currents = nmos.evaluate(Bias<>{.vg = 1.2, .vd = 1.2});

#include <fetkit/devices/psp/psp103/avalanche.hpp>
#include <fetkit/devices/psp/psp103/channel.hpp>
#include <fetkit/devices/psp/psp103/check.hpp>
#include <fetkit/devices/psp/psp103/foreign_names.hpp>
#include <fetkit/devices/psp/psp103/gate_charge.hpp>
#include <fetkit/devices/psp/psp103/gate_current.hpp>
#include <fetkit/devices/psp/psp103/gidl.hpp>
#include <fetkit/devices/psp/psp103/junction.hpp>
#include <fetkit/devices/psp/psp103/overlap.hpp>
#include <fetkit/devices/psp/psp103/parameters.hpp>
#include <fetkit/devices/psp/psp103/resistors.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail::psp {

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
[[nodiscard]] IntrinsicCurrents<T> channel_currents(const Transistor<P>& transistor, const Oriented<T>& bias) {
    const SourceEnd<T> source = source_end(transistor.channel, bias);
    const ChannelState<T> channel = channel_state(transistor.channel, source, bias.vds);
    const T avalanche = avalanche_current(transistor.avalanche, source, channel, bias.vds);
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

}  // namespace detail::psp

/// The table holds the card's names and the instance's: mult, delvto, factuo, dta, as, ps, ad, pd and the rest.
struct Psp103 {
    static constexpr std::string_view name = "PSP 103";
    using Schema = detail::psp::CardSchema;
    template <Real P>
    using Prepared = detail::psp::Transistor<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }
    [[nodiscard]] static ForeignName foreign(std::string_view other) { return detail::psp::foreign_name(other); }
    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& geometry,
                                                    double kelvin) {
        return detail::psp::check_device(p, geometry, kelvin);
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                             const P& kelvin) {
        const auto instance = detail::psp::instance_of(p, geometry, kelvin);
        const auto channel = channel_effects_of(p, instance);
        const auto overlap = overlap_of(p, instance);
        return {.polarity = instance.holes ? -1.0 : 1.0,
                .resistors = resistors_of(p, instance),
                .channel = channel,
                .overlap = overlap,
                .tunnelling = tunnelling_of(p, instance, channel.body, overlap),
                .gidl = gidl_of(p, instance, overlap),
                .avalanche = avalanche_of(p, instance, channel.body),
                .junctions = junctions_of(p, instance),
                .capacitances = gate_capacitances_of(p, instance, overlap),
                .shunt = 1e-15 * geometry.m};
    }

    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Psp103{}, prepared, bias));
    }

    /// The quasi-static charges behind the four terminals [C]: channel, overlaps, fringes and junctions.
    template <Real P, Real B>
    [[nodiscard]] static Charges<Common<P, B>> charges(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const InternalVoltages<T> u = operating_point(Psp103{}, prepared, bias).internal;
        const Charges<T> q = gate_charges(prepared.capacitances, prepared.channel, prepared.overlap, u[0], u[1], u[2]);
        const T source = junction_charge(prepared.junctions, prepared.junctions.source, u[3]);
        const T drain = junction_charge(prepared.junctions, prepared.junctions.drain, u[4]);
        const double sign = prepared.polarity;
        return {sign * (q.qd - drain), sign * q.qg, sign * (q.qs - source), sign * (q.qb + source + drain)};
    }

    /// The three functions of a NetworkModel.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        IntrinsicCurrents<T> into = channel_currents(prepared, detail::orient(vgs, vds, vbs));
        into.drain += prepared.shunt * vds;
        if (prepared.tunnelling.into_overlap || prepared.gidl.active) {
            const auto source = overlap_currents(prepared, vgs, -vbs);
            const auto drain = overlap_currents(prepared, vgs - vds, vds - vbs);
            into.drain += drain.to_body - drain.from_gate;
            into.gate += source.from_gate + drain.from_gate;
            into.bulk -= source.to_body + drain.to_body;
        }
        return into;
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& prepared, const T& forward) {
        return junction_current(prepared.junctions, prepared.junctions.source, forward);
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& prepared, const T& forward) {
        return junction_current(prepared.junctions, prepared.junctions.drain, forward);
    }
};

}  // namespace fetkit::inline FETKIT_ISA
