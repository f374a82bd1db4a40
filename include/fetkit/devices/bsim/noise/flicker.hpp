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
    P noia, noib, noic;  ///< The trap density as a polynomial in the carriers' density.
    P energy;            ///< kT over the traps' attenuation coefficient, in the units that go with noia.
    P em;                ///< The field at which the velocity saturates [V/m]; zero leaves that region out.
    P drain_length;      ///< litl [m]
    P length;            ///< leff - 2 lintnoi [m]
    P width;             ///< Of all fingers and devices [m].
};

/// Abulk before keta divides it, which is the one that BSIM's noise is defined with.
template <Real P, Holds<P> T>
[[nodiscard]] T noise_bulk_factor(const ChannelModel<P>& model, const Channel<T>& channel) {
    return channel.per_vb * (channel.vgsteff + 2.0 * model.inversion.thermal_voltage) *
           kept_above(1.0 + model.bulk.keta * channel.vbseff, 0.1);
}

/// The length of the velocity-saturated region [m], eq. (10.6). `excess` is vds - vdseff.
template <Real P, Holds<P> T>
[[nodiscard]] T saturated_length(const UnifiedFlicker<P>& c, const T& excess, const T& saturation_field) {
    const T field_ratio = (excess / c.drain_length + c.em) / saturation_field;
    return select(primal(c.em) > 0.0, c.drain_length, 0.0) * log(max(field_ratio, 1.0));
}

/// The drain current's density at 1 Hz [A^2/Hz], for vds >= 0. `screening` is N* of eq. (10.5) [1/m^2].
template <Real P, Holds<P> T>
[[nodiscard]] T unified_flicker(const UnifiedFlicker<P>& c, const ChannelModel<P>& model, const Channel<T>& channel,
                                const T& vds, const T& screening) {
    const T current = abs(channel.ids);
    const T mobility = model.mobility.u0 / channel.mobility_divisor;
    // Carriers at the two ends [1/m^2].
    const T at_source = model.cox / electron_charge * channel.vgsteff;
    const T fall = at_source * channel.per_vb * channel.vdseff;
    const T at_drain = at_source - fall;
    const T screened = at_drain + screening;

    const T traps = c.noia * log1p(fall / screened) + fall * (c.noib + 0.5 * c.noic * (at_source + at_drain));
    const T gradual =
        electron_charge * electron_charge * mobility * traps / (noise_bulk_factor(model, channel) * model.cox);
    const T saturated = current / c.width *
                        saturated_length(c, T(vds - channel.vdseff), T(model.saturation.two_vsat / mobility)) *
                        (c.noia + at_drain * (c.noib + c.noic * at_drain)) / square(screened);
    // Both limits are taken over energy * current, which leaves their harmonic sum well scaled at any current.
    const T strong = (gradual + saturated) / square(c.length);
    const T weak = c.noia * current / (c.width * model.leff * square(screening));
    const Mask<T> noisy = primal(strong) + primal(weak) > 0.0;
    return c.energy * current * select(noisy, strong * weak / select(noisy, strong + weak, 1.0), 0.0);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
