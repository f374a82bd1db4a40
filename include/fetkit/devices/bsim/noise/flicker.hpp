#pragma once
/// The unified flicker noise: oxide traps change both the number of carriers and their mobility (eqs. 10.2 to 10.8).

#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct UnifiedFlicker {
    P noia, noib, noic;              ///< The trap density as a polynomial in the carriers' density.
    P energy;                        ///< kT over the traps' attenuation coefficient, in the units that go with noia.
    P em;                            ///< The field at which the velocity saturates [V/m]; zero leaves that region out.
    P drain_length;                  ///< litl [m]
    P length;                        ///< leff - 2 lintnoi [m]
    P width;                         ///< Of all fingers and devices [m].
    double least_field_ratio = 1.0;  ///< In saturated_length(), which BSIM3 before 3.3 lets be negative.
};

/// Abulk before keta divides it, which is the one that BSIM's noise is defined with.
template <Real P, Holds<P> T>
[[nodiscard]] T noise_bulk_factor(const ChannelModel<P>& model, const ChannelState<T>& channel) {
    return channel.per_vb * (channel.vgsteff + 2.0 * model.inversion.thermal_voltage) *
           kept_above(1.0 + model.bulk.keta * channel.vbseff, 0.1);
}

/// The length of the velocity-saturated region [m], eq. (10.6). `excess` is vds - vdseff.
template <Real P, Holds<P> T>
[[nodiscard]] T saturated_length(const UnifiedFlicker<P>& c, const ChannelModel<P>& model,
                                 const ChannelState<T>& channel, const T& excess) {
    const T saturation_field = model.saturation.two_vsat / model.mobility.u0 * channel.mobility_divisor;
    const T field_ratio = (excess / c.drain_length + c.em) / saturation_field;
    return select(primal(c.em) > 0.0, c.drain_length, 0.0) * log(max(field_ratio, c.least_field_ratio));
}

/// Densities of carriers [1/m^2].
template <Real T>
struct TrappedChannel {
    T at_source;
    T fall;       ///< From there to the drain end.
    T screening;  ///< N* of eq. (10.5).
};

/// The density in strong inversion over energy * current, which leaves it well scaled at any current. `shortening` is
/// the saturated length [m].
template <Real P, Holds<P> T>
[[nodiscard]] T strong_flicker(const UnifiedFlicker<P>& c, const ChannelModel<P>& model, const ChannelState<T>& channel,
                               const TrappedChannel<T>& n, const T& abulk, const T& shortening) {
    const T mobility = model.mobility.u0 / channel.mobility_divisor;
    const T at_drain = n.at_source - n.fall;
    const T screened = at_drain + n.screening;
    const T traps = c.noia * log1p(n.fall / screened) + n.fall * (c.noib + 0.5 * c.noic * (n.at_source + at_drain));
    const T gradual = electron_charge * electron_charge * mobility * traps / (abulk * model.cox);
    const T saturated =
        abs(channel.ids) / c.width * shortening * (c.noia + at_drain * (c.noib + c.noic * at_drain)) / square(screened);
    return (gradual + saturated) / square(c.length);
}

/// Its harmonic sum with the density in weak inversion, in the same unit.
template <Real P, Holds<P> T>
[[nodiscard]] T with_weak_flicker(const UnifiedFlicker<P>& c, const ChannelModel<P>& model,
                                  const ChannelState<T>& channel, const TrappedChannel<T>& n, const T& strong) {
    const T weak = c.noia * abs(channel.ids) / (c.width * model.leff * square(n.screening));
    const Mask<T> noisy = primal(strong) + primal(weak) > 0.0;
    return select(noisy, strong * weak / select(noisy, strong + weak, 1.0), 0.0);
}

/// The drain current's density at 1 Hz [A^2/Hz], for vds >= 0. `screening` is N* of eq. (10.5) [1/m^2].
template <Real P, Holds<P> T>
[[nodiscard]] T unified_flicker(const UnifiedFlicker<P>& c, const ChannelModel<P>& model,
                                const ChannelState<T>& channel, const T& vds, const T& screening) {
    const T at_source = model.cox / electron_charge * channel.vgsteff;
    const TrappedChannel<T> carriers{at_source, at_source * channel.per_vb * channel.vdseff, screening};
    const T strong = strong_flicker(c, model, channel, carriers, noise_bulk_factor(model, channel),
                                    saturated_length(c, model, channel, T(vds - channel.vdseff)));
    return c.energy * abs(channel.ids) * with_weak_flicker(c, model, channel, carriers, strong);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
