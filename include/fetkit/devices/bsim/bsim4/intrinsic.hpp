#pragma once
/// From a BSIM4 channel to the currents of the intrinsic transistor: the leakages, and which end is the source.
///
///     Oriented<T> bias = orient(vgs, vds, vbs);
///     ChannelState<T> channel = bsim4_channel(prepared.channel, bias.vgs, bias.vds, bias.vbs);   // edit at will
///     bsim4_intrinsic(prepared, channel, vgs, vds, vbs);

#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/bsim4/resistors.hpp>
#include <fetkit/devices/bsim/components.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/gate_induced_leakage.hpp>
#include <fetkit/devices/bsim/effects/gate_tunnelling.hpp>
#include <fetkit/devices/bsim/effects/series_resistance.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P, Holds<P> T>
[[nodiscard]] TriodeFactors<T> triode_factors(const ChannelModel<P>& c, const ChannelState<T>& channel) {
    return {c.count * channel.width,
            c.leff,
            c.mobility.u0 / channel.mobility_divisor,
            channel.capacitance * channel.vgsteff,
            1.0 / channel.per_vb,
            channel.esat_l / c.leff};
}

template <Real P, Holds<P> T>
[[nodiscard]] BsimComponents<T> bsim4_components(const Bsim4Prepared<P>& p, const ChannelState<T>& channel,
                                                 const T& vgs, const T& vds, const T& vbs) {
    BsimComponents<T> out{.ids = channel.ids, .isub = channel.isub, .vth = channel.vth, .vdsat = channel.vdsat};
    const T vgd = vgs - vds;
    if (p.tunnelling.to_channel || p.tunnelling.to_body) {
        GateCurrents<T> gate = gate_currents(p.tunnelling, channel, vgs, vds, vbs);
        out.igcs = gate.to_source_end;
        out.igcd = gate.to_drain_end;
        out.igb = gate.to_body;
    }
    if (p.tunnelling.to_channel) {
        out.igs = overlap_current(p.tunnelling, p.tunnelling.source, vgs);
        out.igd = overlap_current(p.tunnelling, p.tunnelling.drain, vgd);
    }
    // The gate is most depleted over the channel's source end.
    const Primal<T> gate_drop = max(primal(vgs), primal(vgd)) - primal(channel.vgs_eff);
    if (may_leak<P, Primal<T>>(p.drain_leakage, primal(vds), primal(vgs), gate_drop)) {
        out.igidl = induced_leakage(p.drain_leakage, p.channel.poly, vds, vgs, vbs);
    }
    if (may_leak<P, Primal<T>>(p.source_leakage, -primal(vds), primal(vgd), gate_drop)) {
        out.igisl = induced_leakage(p.source_leakage, p.channel.poly, T(-vds), vgd, T(vbs - vds));
    }
    return out;
}

/// `channel` is that at the oriented voltages; vgs, vds and vbs are against the terminal named source.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCurrents<T> bsim4_intrinsic(const Bsim4Prepared<P>& p, const ChannelState<T>& channel,
                                                   const T& vgs, const T& vds, const T& vbs) {
    BsimComponents<T> i = bsim4_components(p, channel, vgs, vds, vbs);
    T into_drain_end = i.ids + i.isub - i.igcd;
    if (const Mask<T> reversed = primal(vds) < 0.0; any(reversed)) {
        into_drain_end = select(reversed, -(i.ids + i.igcs), into_drain_end);
    }
    IntrinsicCurrents<T> out{into_drain_end + i.igidl - i.igd, i.igcs + i.igcd + i.igb + i.igs + i.igd,
                             -(i.isub + i.igb + i.igidl + i.igisl)};
    if (p.source_extension.modulated) {
        out.source_resistance = outer_resistance(p.source_extension, vgs, vbs);
        out.drain_resistance = outer_resistance(p.drain_extension, T(vgs - vds), T(vbs - vds));
    }
    if (p.channel_input.active) out.gate_resistance = channel_input_resistance(p.channel_input, channel);
    return out;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
