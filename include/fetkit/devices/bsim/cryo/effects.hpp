#pragma once
/// What BSIM4 lacks in the cold: a barrier at the contacts, scattering by unscreened charges, and the kink. Voltages
/// have N-type signs, and the drain is the higher end.

#include <fetkit/devices/bsim/cryo/table.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

template <Real P>
struct Effects {
    P kbarrier, vbarrier, kcoulomb, vcoulomb, vkink, bkink, jkink;
    bool has_barrier, has_coulomb, has_kink;
};

template <Real P>
[[nodiscard]] Effects<P> prepare_effects(const Parameters<P, CryoSchema>& p, const P& cold) {
    const P kbarrier = cold * p["kbarrier"];
    const P kcoulomb = cold * p["kcoulomb"];
    const P vkink = cold * p["vkink"];
    return {kbarrier,
            p["vbarrier"],
            kcoulomb,
            p["vcoulomb"],
            vkink,
            p["bkink"],
            p["jkink"],
            is_active(kbarrier),
            is_active(kcoulomb),
            is_active(vkink)};
}

/// The drain voltage left for the channel [V]. Frozen-out extensions take the share kbarrier of a small voltage, until
/// the field ionises them at about vbarrier; that makes Id-Vd S-shaped.
template <Real P, Holds<P> T>
[[nodiscard]] T past_barrier(const Effects<P>& c, const T& vds) {
    return vds - c.kbarrier * c.vbarrier * tanh(vds / c.vbarrier);
}

/// The share of the mobility that Coulomb scattering leaves. It is 1 / (1 + kcoulomb) at threshold, and recovers as
/// the inversion layer screens the charges.
template <Real P, Holds<P> T>
[[nodiscard]] T coulomb_factor(const Effects<P>& c, const T& vgsteff) {
    const T screening = 1.0 + square(vgsteff / c.vcoulomb);
    return screening / (screening + c.kcoulomb);
}

/// The rise of the frozen body's potential [V]. Impact ionisation injects a current density j into it, and the body
/// drains that through a path whose conductance grows with the voltage: vkink ln(1 + j / jkink).
/// @param density  channel current over width [A/m]
/// @param excess   Vds - Vdseff [V]
template <Real P, Holds<P> T>
[[nodiscard]] T body_rise(const Effects<P>& c, const T& density, const T& excess) {
    const T field = max(excess, 0.005 * c.bkink);  // Below this the exponential is under 1e-86.
    return c.vkink * log1p(max(density, 0.0) / c.jkink * field * exp(-c.bkink / field));
}

/// One out-of-line copy serves both passes of the kink.
template <Real P, Holds<P> T>
[[nodiscard]] FETKIT_NOINLINE bsim::ChannelState<T> scattered_channel(const bsim::Bsim4ChannelModel<P>& core,
                                                                      const Effects<P>& c, const T& vgs, const T& vds,
                                                                      const T& vbs) {
    bsim::ChannelState<T> channel = bsim::bsim4_channel(core, vgs, vds, vbs);
    if (c.has_coulomb) {
        const T factor = coulomb_factor(c, channel.vgsteff);
        channel.ids *= factor;
        channel.isub *= factor;
        channel.conductance *= factor;
    }
    return channel;
}

/// The kink is driven by the current of the channel without it. Leaving out the feedback keeps the current
/// single-valued, so a DC solution is unique.
template <Real P, Holds<P> T>
[[nodiscard]] bsim::ChannelState<T> cold_channel(const bsim::Bsim4ChannelModel<P>& core, const Effects<P>& c,
                                                 const Oriented<T>& bias) {
    const T vds = c.has_barrier ? past_barrier(c, bias.vds) : bias.vds;
    bsim::ChannelState<T> channel = scattered_channel(core, c, bias.vgs, vds, bias.vbs);
    if (!c.has_kink) return channel;
    const T rise = body_rise(c, T(channel.ids / (core.count * channel.width)), T(vds - channel.vdseff));
    return scattered_channel(core, c, bias.vgs, vds, T(bias.vbs + rise));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
