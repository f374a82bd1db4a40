#pragma once
/// BSIM4's charges: which formulation a card selects, and what each reads of the channel that the currents solved.

#include <fetkit/devices/bsim/bsim4/diffusion.hpp>
#include <fetkit/devices/bsim/bsim4/junctions.hpp>
#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/charges/depletion.hpp>
#include <fetkit/devices/bsim/charges/intrinsic.hpp>
#include <fetkit/devices/bsim/charges/overlap.hpp>
#include <fetkit/devices/bsim/charges/size.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/tunnel_barrier.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// capmod 0, 1 and 2; a negative xpart asks for no intrinsic charge at all.
enum class Bsim4ChargeLaw { piecewise, smooth, thick, none };

template <Real P>
struct Bsim4ChannelCharge {
    Bsim4ChargeLaw law;
    GateCapacitor<P> gate;
    ChargeThickness<P> layers;
    /// vfbcv for the piecewise law. For the others, the flat band less Threshold::base, which delvto moves alike [V].
    P flat_band;
    P keta, saturation_factor;
    P noff;
    Inversion<P> inversion;  ///< Its offset is voffcv; the rest is read with cvchargemod = 1 only.
    bool shaped_like_current;
};

/// `v` is at temperature.
template <Real P>
[[nodiscard]] Bsim4ChannelCharge<P> prepare_channel_charge(const Bsim4Card<P>& card, const Values<P>& v,
                                                           const ActiveSize<P>& size, const P& temperature,
                                                           const Bsim4ChannelModel<P>& channel) {
    const ThresholdTerms<P> terms = threshold_terms(card, v, temperature);
    const double xpart = lane(card["xpart"], 0);
    Bsim4ChannelCharge<P> c{};
    c.law = xpart < 0.0 ? Bsim4ChargeLaw::none : static_cast<Bsim4ChargeLaw>(card.option("capmod"));
    c.gate = {size.length * size.width * channel.count, channel.cox, terms.k1ox, partition_of(xpart)};
    if (c.law == Bsim4ChargeLaw::thick) {
        c.layers = prepare_thickness(card, v.stack, physical_oxide(card), channel.centroid.cox, terms.k1ox,
                                     channel.inversion.thermal_voltage);
    }
    c.flat_band = c.law == Bsim4ChargeLaw::piecewise
                      ? card["vfbcv"]
                      : P(channel_flat_band(card, v, terms, channel.threshold) - channel.threshold.base);
    // As a difference, so that a wrapping model's change of keta reaches the charges.
    c.keta = card.version >= 483 ? P(v.keta + (card.or_else("ketac", "keta") - card["keta"])) : v.keta;
    c.saturation_factor = saturation_factor(card, size.length);
    c.noff = card["noff"];
    c.inversion = channel.inversion;
    c.inversion.offset = card["voffcv"];
    if (card.version >= 480) c.inversion.offset *= 1.0 + card["tvoffcv"] * (temperature - v.stack.tnom);
    c.shaped_like_current = card.version >= 460 && card.option("cvchargemod") == 1;
    if (c.shaped_like_current) {  // Eqs. (7.15) and (7.16)
        c.inversion.moderate = 0.5 + arctangent(card["minvcv"]) * std::numbers::inv_pi;
        c.inversion.offset += card["voffcvl"] / card.size.leff;
    }
    return c;
}

/// capmod = 0 has a threshold of its own, that of a long channel on vfbcv, and no limit to the reverse body bias.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> bsim4_piecewise_charges(const Bsim4ChannelCharge<P>& c, const P& phi,
                                                          const Body<P, T>& body, const ChannelState<T>& channel,
                                                          const T& abulk, const T& vds) {
    const T at_threshold = body.spread(c.gate.k1ox * body.root_potential);
    const T vbs = select(primal(channel.vbseff) < 0.0, body.vbs, channel.vbseff);
    const T overdrive = channel.vgs_eff - (c.flat_band + phi) - at_threshold;
    return piecewise_charges<P, T>(c.gate, {c.flat_band, channel.vgs_eff - vbs, overdrive, abulk, vds}, at_threshold);
}

/// `channel` is that at `bias`.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> bsim4_charges(const Bsim4ChannelCharge<P>& c, const Bsim4ChannelModel<P>& model,
                                                const ChannelState<T>& channel, const Oriented<T>& bias) {
    if (c.law == Bsim4ChargeLaw::none) return {};
    Body<P, T> body = body_at<Family::bsim4>(model.body, bias.vbs);
    const T abulk = charge_bulk_factor(model.bulk, body, c.keta, c.saturation_factor);
    if (c.law == Bsim4ChargeLaw::piecewise) {
        return on_named_ends(bsim4_piecewise_charges(c, model.body.phi, body, channel, abulk, bias.vds), bias.reversed);
    }
    const T above_threshold = channel.vgs_eff - channel.vth;
    const T overdrive = c.shaped_like_current
                            ? effective_overdrive(c.inversion, above_threshold, channel.swing)
                            : charge_overdrive<P>(T(above_threshold - c.inversion.offset),
                                                  T(c.noff * c.inversion.thermal_voltage * channel.swing));
    ChargeBias<P, T> at{model.threshold.base + c.flat_band, channel.vgs_eff - channel.vbseff, overdrive, abulk,
                        bias.vds};
    return on_named_ends(c.law == Bsim4ChargeLaw::thick
                             ? thick_charges(c.gate, c.layers, at, effective_capacitance(model.centroid, overdrive))
                             : smooth_charges(c.gate, at),
                         bias.reversed);
}

/// `width` is that of all fingers and devices. The fringe of eq. (7.86) adds to the fixed part.
template <Real P>
[[nodiscard]] Overlap<P> prepare_bsim4_overlap(const Bsim4Card<P>& card, const Electrostatics<P>& e, Side side,
                                               const P& width) {
    using Key = typename Bsim4Card<P>::Key;
    const bool source = side == Side::source;
    const Key depletable = source ? Key("cgsl") : Key("cgdl");
    const P tox = card.version >= 480 ? e.tox : card["toxe"];
    const P fringe = card.value_or(
        "cf", 2.0 * std::numbers::inv_pi * vacuum_permittivity * card["epsrox"] * log(1.0 + 0.4e-6 / tox));
    const P fixed = fixed_overlap(card, source ? Key("cgso") : Key("cgdo"), depletable, e.cox);
    return {(fixed + fringe) * width, card[depletable] * width,
            source ? card["ckappas"] : card.value_or("ckappad", card.base("ckappas")),
            card.option("capmod") != 0 && is_active(card[depletable])};
}

/// A value of the gate edge that neither side gives is that of the source's isolation edge.
template <Real P>
[[nodiscard]] JunctionCharge<P> prepare_bsim4_junction_charge(const Bsim4Card<P>& card, Side side, const P& rise) {
    using Key = typename Bsim4Card<P>::Key;
    const SideOfCard<P, Bsim4Schema> read{card, side};
    const auto gate_edge = [&](Key source, Key drain, Key sidewall) -> const P& {
        return read(card.given(source) ? source : sidewall, drain);
    };
    const Diffusion<P> size = diffusion_of(card, side, junction_width(card));
    const P& devices = card.geometry.m;
    const P sidewall = card.version >= 460 ? P(max(read("cjsws", "cjswd"), 0.0)) : read("cjsws", "cjswd");
    return prepare_junction_charge<P>(
        {at_temperature<P>({read("cjs", "cjd") * size.area * devices, read("pbs", "pbd"), read("mjs", "mjd")},
                           card["tcj"], card["tpb"], rise),
         at_temperature<P>({sidewall * size.perimeter * devices, read("pbsws", "pbswd"), read("mjsws", "mjswd")},
                           card["tcjsw"], card["tpbsw"], rise),
         at_temperature<P>({gate_edge("cjswgs", "cjswgd", "cjsws") * size.gate_edge * devices,
                            gate_edge("pbswgs", "pbswgd", "pbsws"), gate_edge("mjswgs", "mjswgd", "mjsws")},
                           card["tcjswg"], card["tpbswg"], rise)});
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
