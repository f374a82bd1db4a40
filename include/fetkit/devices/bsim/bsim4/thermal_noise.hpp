#pragma once
/// BSIM4's three models of the channel's thermal noise (tnoimod; chapter 10). Voltages have N-type signs, the drain is
/// the higher end, and all is for every finger and device together.

#include <fetkit/devices/bsim/charges/sheet.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/noise/flicker.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// A coefficient that hot carriers raise: base (1 + rise (vgsteff / esat_l)^2), eqs. (10.13) and (10.14).
template <Real P>
struct HeatedFactor {
    P base, rise;
};

template <Real P, Holds<P> T>
[[nodiscard]] T heated(const HeatedFactor<P>& c, const ChannelState<T>& channel) {
    return c.base * (1.0 + c.rise * square(channel.vgsteff / channel.esat_l));
}

template <Real P>
struct ThermalNoise {
    int mode;
    P ntnoi;
    P area;               ///< Of the gate capacitor [m^2].
    P rds_share;          ///< What of one finger's rds is in series with the whole channel.
    P least_conductance;  ///< [S]
    HeatedFactor<P> beta, theta, correlation;
    bool corrected;  ///< tnoimod = 1 as from version 4.6, which limits theta and adds the source's share.
};

/// tnoimod = 0: the conductance [S] whose 4kT is the noise, from the channel's charge in series with rds (eqs. 10.9
/// and 10.10). `abulk` is that of the charges.
template <Real P, Holds<P> T>
[[nodiscard]] T charge_based_conductance(const ThermalNoise<P>& c, const ChannelModel<P>& model,
                                         const ChannelState<T>& channel, const T& abulk, const T& vds) {
    const T charge =
        c.area * channel.capacitance * rounded_sheet(Partition::fifty_fifty, channel.vgsteff, abulk, vds).inversion;
    const T conductance = model.mobility.u0 / channel.mobility_divisor * charge / square(model.leff);
    return c.ntnoi * conductance / (1.0 + conductance * channel.rds * c.rds_share);
}

/// tnoimod = 1 splits the noise between a current along the channel and a voltage at its source end.
template <Real T>
struct SplitNoise {
    T conductance;  ///< [S]
    T resistance;   ///< [ohm]
};

/// Eqs. (10.11) and (10.12). `transconductance` is gm + gmb [S].
template <Real P, Holds<P> T>
[[nodiscard]] SplitNoise<T> holistic_noise(const ThermalNoise<P>& c, const ChannelModel<P>& model,
                                           const ChannelState<T>& channel, const T& transconductance, const T& gds) {
    const T beta = heated(c.beta, channel);
    T theta = heated(c.theta, channel);
    if (c.corrected) theta = min(theta, 0.9 * min(beta, 1.0));
    const T chord_resistance = 1.0 / (model.count * max(channel.conductance, c.least_conductance));
    const T remainder = square(beta * transconductance + gds) - square(theta * (transconductance + gds));
    return {max(remainder, 0.0) * chord_resistance, square(theta) * chord_resistance};
}

/// tnoimod = 2 has a gate current of its own, in quadrature with part of the drain's.
template <Real T>
struct CorrelatedNoise {
    T conductance;  ///< Of the drain's noise [S].
    T delay;        ///< The gate's noise current over the drain's is omega times this, at low frequency [s].
    T correlation;  ///< From 0 to 1.
};

/// The manual's gamma, delta and epsilon (eqs. 10.15 to 10.31) are taken in the inverse of the sum that they divide
/// by, which is small rather than huge in weak inversion, and velocity saturation is applied last.
template <Real P, Holds<P> T>
[[nodiscard]] CorrelatedNoise<T> correlated_noise(const ThermalNoise<P>& c, const ChannelModel<P>& model,
                                                  const ChannelState<T>& channel) {
    const T fall = channel.vdseff * channel.per_vb;  // Of the charge from source to drain, as a share.
    const T ends = 2.0 - fall;
    const T weight = channel.vgsteff / (ends * channel.vgsteff +
                                        2.0 * model.inversion.thermal_voltage * noise_bulk_factor(model, channel));
    const T tilt = fall * weight;
    const T gamma = 0.5 * ends + fall * tilt / 6.0;
    const T delta_over_weight =
        (ends * weight - (5.0 * ends * weight + 1.0) * square(tilt) / 15.0 + square(square(tilt)) / 9.0) / 6.0;
    const T delta = max(weight * delta_over_weight, tiny * tiny);
    const T epsilon = tilt * (1.0 - square(tilt) / 3.0) / 6.0;

    const T slowing = 1.0 + channel.vdseff / channel.esat_l;
    const T open = model.mobility.u0 / channel.mobility_divisor * channel.capacitance * channel.width / model.leff *
                   channel.vgsteff;
    const T at_zero_vds = model.count * open / (1.0 + channel.rds * open * (1.0 - 0.5 * fall) / slowing);
    // These factors make the default rnoia, rnoib and rnoic give the long channel's theory.
    const T drain_factor = 3.0 * square(heated(c.beta, channel)) * gamma / slowing;
    const T gate_factor = 3.75 * square(heated(c.theta, channel)) * delta * slowing * square(slowing);
    const T correlation = 2.5316 * heated(c.correlation, channel) * epsilon / sqrt(gamma * delta);
    return {drain_factor * at_zero_vds,
            c.area * channel.capacitance / at_zero_vds * sqrt(max(gate_factor, tiny * tiny) / (drain_factor + tiny)),
            clamp(correlation, 0.0, 1.0)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
