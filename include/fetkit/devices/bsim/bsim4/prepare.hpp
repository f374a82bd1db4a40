#pragma once
/// All of BSIM4's bias-independent work, in steps between which a wrapping model can reach:
///
///     const Bsim4Card<P> card(parameters, geometry);
///     Values<P> values = nominal_values(card);                 // edit at will
///     prepare_bsim4(card, values, Temperatures<P>{...});

#include <fetkit/devices/bsim/bsim4/diffusion.hpp>
#include <fetkit/devices/bsim/bsim4/junctions.hpp>
#include <fetkit/devices/bsim/bsim4/resistors.hpp>
#include <fetkit/devices/bsim/bsim4/stress.hpp>
#include <fetkit/devices/bsim/bsim4/table.hpp>
#include <fetkit/devices/bsim/bsim4/well_proximity.hpp>
#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/gate_induced_leakage.hpp>
#include <fetkit/devices/bsim/effects/gate_tunnelling.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/bsim/effects/series_resistance.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
using Bsim4Card = SizedCard<P, Bsim4Schema>;

template <Real P>
struct Bsim4Prepared {
    double polarity = 1.0;
    Resistors<P> resistors;
    Bsim4ChannelModel<P> channel;
    GateTunnelling<P> tunnelling;
    InducedLeakage<P> drain_leakage, source_leakage;
    Junction<P> source_junction, drain_junction;
    Extension<P> source_extension, drain_extension;  ///< Modulated only with rdsmod = 1.
    ChannelInput<P> channel_input;
};

/// The values of one instance at its temperatures.
template <Real P>
[[nodiscard]] Values<P> bsim4_instance_values(const Bsim4Card<P>& card, Values<P> v, const Temperatures<P>& t) {
    apply_transport_laws(card, t.transport, v);
    apply_subthreshold_laws(card, t.threshold, v);
    apply_stress(card, t.transport, v);
    apply_well_proximity(card, v);
    return v;
}

/// `width` is that of one finger's junctions.
template <Real P>
void prepare_bsim4_resistors(const Bsim4Card<P>& card, const Values<P>& v, const P& width, const P& temperature,
                             Bsim4Prepared<P>& p) {
    const bool outer_extensions = card.option("rdsmod") == 1;
    const int gate_mode = card.option("rgatemod");
    const P per_device = 1.0 / card.geometry.m;
    const auto diffusion = [&](Side side) -> P {
        const P resistance = diffusion_resistance(card, side, width);
        return select(primal(resistance) <= 0.0 && outer_extensions, smallest_resistance, resistance) * per_device;
    };
    Resistors<P>& r = p.resistors;
    r.source = diffusion(Side::source);
    r.drain = diffusion(Side::drain);
    if (gate_mode != 0) r.gate = gate_electrode_resistance(card, width) * per_device;
    if (card.option("rbodymod") != 0) r.body = body_impedances(card);
    r.present = gate_mode != 0 || card.option("rbodymod") != 0 || is_active(r.source) || is_active(r.drain);
    r.bias_dependent = outer_extensions || gate_mode >= 2;
    if (outer_extensions) {
        const P flat_band = overlap_flat_band(card, v);
        p.source_extension =
            prepare_outer_extension(card, v, card["rswmin"], card["rsw"], width, flat_band, temperature);
        p.drain_extension =
            prepare_outer_extension(card, v, card["rdwmin"], card["rdw"], width, flat_band, temperature);
    }
    if (gate_mode >= 2) {
        p.channel_input = {card["xrcrg1"] * p.channel.count,
                           card["xrcrg2"] * p.channel.inversion.thermal_voltage * v.u0 / card.size.leff, true};
    }
}

template <Real P>
[[nodiscard]] Bsim4Prepared<P> prepare_bsim4(const Bsim4Card<P>& card, const Values<P>& nominal,
                                             const Temperatures<P>& t) {
    const Values<P> v = bsim4_instance_values(card, nominal, t);
    const ThresholdTerms<P> terms = threshold_terms(card, v, t.threshold);
    const P width = junction_width(card);
    // From tempmod 2 on, the pocket's barrier and tunnelling keep the thermal voltage of tnom.
    const P barrier_voltage = volts_per_kelvin * (temperature_mode(card) < 2 ? t.thermal : v.stack.tnom);
    Bsim4Prepared<P> p{};
    p.polarity = card.polarity;

    Bsim4ChannelModel<P>& channel = p.channel;
    prepare_channel(card, v, terms, t.thermal, width, channel);
    channel.pocket = prepare_pocket_barrier(card, barrier_voltage);
    channel.centroid = prepare_centroid(card, v);
    channel.ballistic = prepare_ballistic(card, v);
    if (channel.mobility.coulomb_law == CoulombLaw::by_charge) {
        const P swing = unbiased_roll_off<Family::bsim4>(channel.threshold, v.stack.root_phi).swing;
        channel.mobility.per_threshold_charge = 1.0 / effective_overdrive(channel.inversion, P(0.0), swing);
    }

    prepare_gate_tunnelling(card, v, terms, channel.threshold, barrier_voltage, t.threshold, p.tunnelling);
    p.drain_leakage = prepare_induced_leakage(card, v, P(width * channel.count), false);
    p.source_leakage = prepare_induced_leakage(card, v, P(width * channel.count), true);
    const JunctionTemperature<P> junction = junction_temperature(t.junction, v.stack.tnom);
    prepare_bsim4_junction(card, Side::source, width, junction, t.junction, v.stack.tnom, p.source_junction);
    prepare_bsim4_junction(card, Side::drain, width, junction, t.junction, v.stack.tnom, p.drain_junction);
    prepare_bsim4_resistors(card, v, width, t.transport, p);
    return p;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
