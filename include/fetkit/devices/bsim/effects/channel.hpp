#pragma once
/// The channel of either family, from its effects. Voltages have N-type signs, and the drain is the higher end.
///
/// Local structs in the kernels are not const on purpose: GCC 12 keeps a const one in memory, which costs a quarter of
/// the speed with AVX2.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/avalanche.hpp>
#include <fetkit/devices/bsim/effects/ballistic.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/bulk_charge.hpp>
#include <fetkit/devices/bsim/effects/channel_width.hpp>
#include <fetkit/devices/bsim/effects/inversion.hpp>
#include <fetkit/devices/bsim/effects/mobility.hpp>
#include <fetkit/devices/bsim/effects/output_conductance.hpp>
#include <fetkit/devices/bsim/effects/pocket_barrier.hpp>
#include <fetkit/devices/bsim/effects/poly_depletion.hpp>
#include <fetkit/devices/bsim/effects/saturation.hpp>
#include <fetkit/devices/bsim/effects/series_resistance.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// What both families prepare.
template <Real P>
struct ChannelModel {
    P count;  ///< Fingers of all devices.
    P leff;   ///< [m]
    P cox;    ///< [F/m^2]
    BodyBias<P> body;
    Threshold<P> threshold;
    PolyGate<P> poly;
    Inversion<P> inversion;
    ChannelWidth<P> width;
    Extension<P> extension;
    BulkCharge<P> bulk;
    Mobility<P> mobility;
    Saturation<P> saturation;
    OutputConductance<P> output;
    Avalanche<P> impact, body_feedback;
};

template <Real P>
struct Bsim4ChannelModel : ChannelModel<P> {
    PocketBarrier<P> pocket;
    ChargeCentroid<P> centroid;
    Ballistic<P> ballistic;
};

/// `v` is at temperature, and `extension_width` is the width that the series resistance refers to.
template <Real P, class Schema>
void prepare_channel(const SizedCard<P, Schema>& card, const Values<P>& v, const ThresholdTerms<P>& terms,
                     const P& thermal_temperature, const P& extension_width, ChannelModel<P>& c) {
    c.count = card.geometry.nf * card.geometry.m;
    c.leff = card.size.leff;
    c.cox = v.stack.cox;
    c.body = prepare_body_bias(card, v);
    c.threshold = prepare_threshold(card, v, terms);
    c.poly = prepare_poly_gate<family_of<Schema>>(v);
    c.inversion = prepare_inversion(card, v, thermal_temperature);
    c.width = prepare_width(card, v);
    c.extension = prepare_inner_extension(card, v, extension_width);
    c.bulk = prepare_bulk_charge(card, v, terms);
    c.saturation = prepare_saturation(card, v);
    c.output = prepare_output_conductance(card, v);
    c.impact = prepare_impact_ionisation(card);
    c.body_feedback = prepare_body_feedback(card, v);
    if constexpr (family_of<Schema> == Family::bsim4) {
        c.mobility = prepare_bsim4_mobility(card, v);
    } else {
        c.mobility = prepare_bsim3_mobility(card, v);
    }
}

/// delvto moves the threshold and the flat band together, so their difference and all that follows from it stay.
/// `change` has the N-type sign [V].
template <Real P>
void shift_threshold(const ChannelModel<P>& from, const P& change, ChannelModel<P>& to) {
    to.threshold.base = from.threshold.base + change;
    to.poly.onset = from.poly.onset + change;
}

/// A channel at one bias.
template <Real T>
struct ChannelState {
    T ids;               ///< From drain to source, all fingers and devices [A].
    T isub;              ///< Impact ionisation, from drain to body [A].
    T vth;               ///< [V]
    T vgs_eff;           ///< The gate voltage less the drop in the gate [V].
    T vbseff;            ///< [V]
    T vgsteff;           ///< [V]
    T vdsat;             ///< [V]
    T vdseff;            ///< [V]
    T per_vb;            ///< 1 / V_b [1/V]
    T mobility_divisor;  ///< u0 / mu_eff
    T esat_l;            ///< [V]
    T capacitance;       ///< Q_ch0 / vgsteff [F/m^2]
    T width;             ///< Of one finger [m].
    T conductance;       ///< Of one finger: its current over vdseff, before the source's limit [S].
    T swing;             ///< n
    T rds;               ///< Of one finger, where it is folded into the current [ohm].
};

/// Everything between the threshold and the saturation voltage. Reads out.vth; sets what does not depend on vds.
template <Family family, Real P, Holds<P> T>
[[nodiscard]] Transport<T> transport_at(const ChannelModel<P>& c, const Body<P, T>& body, const T& vgs, const T& swing,
                                        ChannelState<T>& out) {
    out.vbseff = body.spread(body.vbseff);
    out.vgs_eff = depleted_gate_voltage(c.poly, vgs);
    out.vgsteff = effective_overdrive(c.inversion, T(out.vgs_eff - out.vth), swing);
    out.width = width_at(c.width, body, out.vgsteff);
    out.mobility_divisor = mobility_divisor(c.mobility, body, out.vgsteff, out.vth);
    out.swing = swing;
    out.rds = inner_resistance<family>(c.extension, body, out.vgsteff);
    return {out.vgsteff,
            1.0 / (out.vgsteff + 2.0 * c.inversion.thermal_voltage),
            bulk_charge_factor(c.bulk, body, out.vgsteff),
            c.saturation.esat_l * out.mobility_divisor,
            out.width,
            out.rds};
}

/// Sets the currents, from the conductance before avalanche effects.
template <Real P, Holds<P> T>
void set_currents(const ChannelModel<P>& c, const T& conductance, const T& excess, ChannelState<T>& out) {
    const T voltage = c.count * out.vdseff;
    out.isub = c.impact.active ? multiplication(c.impact, excess) * conductance * voltage : T(0.0);
    out.conductance =
        c.body_feedback.active ? conductance * (1.0 + multiplication(c.body_feedback, excess)) : conductance;
    out.ids = out.conductance * voltage;
}

/// For vds >= 0.
template <Real P, Holds<P> T>
[[nodiscard]] ChannelState<T> bsim4_channel(const Bsim4ChannelModel<P>& c, const T& vgs, const T& vds, const T& vbs) {
    ChannelState<T> out;
    Body<P, T> body = body_at<Family::bsim4>(c.body, vbs);
    ThresholdAndSwing<T> threshold = threshold_at<Family::bsim4>(c.threshold, body, vds);
    out.vth = with_pocket_barrier(c.pocket, threshold, vds);
    Transport<T> t = transport_at<Family::bsim4>(c, body, vgs, threshold.swing, out);
    Pinch<T> pinch = pinch_off(c.saturation, t);
    out.per_vb = pinch.per_vb;
    out.vdsat = pinch.vdsat;
    out.vdseff = effective_drain_voltage(c.saturation, pinch.vdsat, vds);
    out.capacitance = effective_capacitance(c.centroid, t.vgsteff);
    T capacity = c.saturation.two_vsat * out.capacitance;
    DrainEnd<T> end{vds, vds - out.vdseff, {}, pinch.vdsat / t.esat_l};
    if (c.ballistic.has_overshoot) {
        const T factor = overshoot_factor(c.ballistic, out.mobility_divisor, t.esat_l, end.excess);
        t.esat_l *= factor;
        capacity *= factor;
        if (c.ballistic.overshoot_shortens) end.field_ratio /= factor;
    }
    out.esat_l = t.esat_l;
    end.conductance = triode_conductance(t, pinch, capacity, out.vdseff);
    set_currents(c, T(end.conductance * bsim4_output_factor(c.output, body, t, pinch, end)), end.excess, out);
    if (c.ballistic.has_source_limit) {
        const T speed = out.conductance * out.vdseff / (t.width * out.capacitance * t.vgsteff);
        out.ids *= source_limit_factor(c.ballistic, speed);
    }
    return out;
}

/// For vds >= 0.
template <Real P, Holds<P> T>
[[nodiscard]] ChannelState<T> bsim3_channel(const ChannelModel<P>& c, const T& vgs, const T& vds, const T& vbs) {
    ChannelState<T> out;
    Body<P, T> body = body_at<Family::bsim3>(c.body, vbs);
    ThresholdAndSwing<T> threshold = threshold_at<Family::bsim3>(c.threshold, body, vds);
    out.vth = threshold.vth;
    Transport<T> t = transport_at<Family::bsim3>(c, body, vgs, threshold.swing, out);
    Pinch<T> pinch = pinch_off(c.saturation, t);
    out.per_vb = pinch.per_vb;
    out.vdsat = pinch.vdsat;
    out.vdseff = effective_drain_voltage(c.saturation, pinch.vdsat, vds);
    out.capacitance = c.cox;
    out.esat_l = t.esat_l;
    const T excess = max(vds - out.vdseff, 0.0);
    const T conductance = triode_conductance(t, pinch, T(c.saturation.two_vsat * c.cox), out.vdseff);
    set_currents(c, T(conductance * bsim3_output_factor(c.output, body, t, pinch, excess)), excess, out);
    return out;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
