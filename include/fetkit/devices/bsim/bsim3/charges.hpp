#pragma once
/// BSIM3's charges of gate, body and channel, in each capmod and version. Voltages have N-type signs, and the drain is
/// the higher end.
///
///     capmod 0   piecewise, on a flat band of its own (vfbcv)
///     capmod 1   smooth at threshold, with corners at flat band and pinch-off
///     capmod 2   smooth everywhere
///     capmod 3   as 2, with the thickness of the charge layers; from version 3.2 on

#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/charges/intrinsic.hpp>
#include <fetkit/devices/bsim/charges/sheet.hpp>
#include <fetkit/devices/bsim/charges/size.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Each version's default is its newest model, but for 3.0.
template <Real P>
[[nodiscard]] int bsim3_capmod(const Bsim3Card<P>& card) {
    return card.given("capmod") || card.version >= 320 ? card.option("capmod") : card.version >= 310 ? 2 : 1;
}

template <Real P>
struct Bsim3Gate {
    int capmod;
    int version;
    GateCapacitor<P> capacitor;
    /// [V] vfbcv in capmod 0. Otherwise it is counted from Threshold::base, so that it follows delvto.
    P flat_band;
    P saturation_factor;
    P transition;  ///< noff kT/q [V]
    P offset;      ///< voffcv [V]
    ChargeThickness<P> layers;
    ChargeCentroid<P> centroid;
};

template <Real P>
[[nodiscard]] Bsim3Gate<P> prepare_bsim3_gate(const Bsim3Card<P>& card, const Electrostatics<P>& e,
                                              const ActiveSize<P>& size, const ChannelModel<P>& channel) {
    constexpr double deepest_inversion = 1.9e-9;  // [m]
    const P& k1ox = channel.threshold.body_factor;
    const P& thermal_voltage = channel.inversion.thermal_voltage;
    Bsim3Gate<P> g{};
    g.capmod = bsim3_capmod(card);
    g.version = card.version;
    g.capacitor = {size.length * size.width * card.geometry.m, e.cox, k1ox, partition_of(lane(card["xpart"], 0))};
    g.flat_band =
        g.capmod == 0 ? card["vfbcv"] : unbiased_roll_off<Family::bsim3>(channel.threshold, e.root_phi).vth - e.phi;
    g.saturation_factor = saturation_factor(card, card.version < 320 ? card.size.leff : size.length);
    g.transition = card["noff"] * thermal_voltage;
    g.offset = card["voffcv"];
    if (g.capmod == 3) {
        g.layers = prepare_thickness(card, e, e.tox, e.cox, k1ox, thermal_voltage);
        g.layers.keeps_positive = card.version >= 330;
        g.centroid = {e.cox, e.cox * deepest_inversion / silicon_permittivity, 1e-20, 0.5e-8 / e.tox, 0.7};
    }
    return g;
}

/// A forward body bias [V] as the charges take it: held below phi by a hyperbola. `reverse` is kept as it is.
template <Real P, Holds<P> T>
[[nodiscard]] T charge_body_bias(const P& phi, const T& vbseff, const T& reverse) {
    const Mask<T> forward = primal(vbseff) >= 0.0;
    return any(forward) ? select(forward, phi * vbseff / (phi + max(vbseff, 0.0)), reverse) : reverse;
}

/// capmod 1. `above_flat_band` is from the gate to the body [V].
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> cornered_charges(const GateCapacitor<P>& c, const ChargeBias<P, T>& bias,
                                                   const T& above_flat_band) {
    const P capacitance = c.area * c.cox;
    const T vdseff = min(T(bias.overdrive / bias.abulk), bias.vds);
    return combined_charges(T(capacitance * body_voltage(c.k1ox, T(above_flat_band - bias.overdrive))), capacitance,
                            sheet_charges(c.partition, bias.overdrive, bias.abulk, vdseff));
}

template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> bsim3_charges(const Bsim3Gate<P>& g, const ChannelModel<P>& model,
                                                const ChannelState<T>& channel, const T& vds, const T& vbs) {
    const P& phi = model.body.phi;
    Body<P, T> body = body_at<Family::bsim3>(model.body, vbs);
    const T at_threshold = body.spread(g.capacitor.k1ox * body.root_potential);
    ChargeBias<P, T> bias{g.flat_band,
                          channel.vgs_eff - charge_body_bias(phi, channel.vbseff, g.capmod == 0 ? vbs : channel.vbseff),
                          {},
                          charge_bulk_factor(model.bulk, body, model.bulk.keta, g.saturation_factor),
                          vds};
    if (g.capmod == 0) {
        bias.overdrive = channel.vgs_eff - (g.flat_band + phi) - at_threshold;
        return piecewise_charges(g.capacitor, bias, at_threshold);
    }
    bias.flat_band += model.threshold.base;
    bias.overdrive = charge_overdrive<P>(T(channel.vgs_eff - channel.vth - g.offset), T(g.transition * channel.swing));
    // Before version 3.2 the flat band follows the threshold's changes with bias.
    const T flat_band = g.version < 320 ? T(channel.vth - phi - at_threshold) : T(bias.flat_band);
    if (g.capmod == 1) return cornered_charges(g.capacitor, bias, T(bias.vgb - flat_band));
    if (g.version < 320) {
        const GateCapacitor<P>& c = g.capacitor;
        return smooth_charges<T, T>({c.area, c.cox, c.k1ox, c.partition},
                                    {flat_band, bias.vgb, bias.overdrive, bias.abulk, vds});
    }
    if (g.capmod == 2) return smooth_charges(g.capacitor, bias);
    const T field = bias.overdrive + max(4.0 * (channel.vth - (bias.flat_band + phi)), 0.0);
    return thick_charges(g.capacitor, g.layers, bias, effective_capacitance(g.centroid, field));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
