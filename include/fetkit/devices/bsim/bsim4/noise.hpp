#pragma once
/// All of BSIM4's noise sources at one bias, on the terminals as they are named. The junctions have none.

#include <fetkit/devices/bsim/bsim4/charges.hpp>
#include <fetkit/devices/bsim/bsim4/intrinsic.hpp>
#include <fetkit/devices/bsim/bsim4/prepare.hpp>
#include <fetkit/devices/bsim/bsim4/thermal_noise.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/bsim/noise/flicker.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Bsim4Noise {
    P temperature;  ///< [K]
    P four_kt;      ///< [J]
    ThermalNoise<P> thermal;
    UnifiedFlicker<P> unified;
    P screening_base, screening_depletion;  ///< N* is base + depletion / sqrt(phi - vbseff) [1/m^2].
    P simple_scale, per_device, af;         ///< fnoimod = 0
    P ef;
    bool has_unified_flicker;
    bool merged_gate_resistor;  ///< rgatemod = 2
    bool version_45;
};

template <Real P>
[[nodiscard]] Bsim4Noise<P> prepare_bsim4_noise(const Bsim4Card<P>& card, const Electrostatics<P>& e,
                                                const Bsim4ChannelModel<P>& channel, const P& area,
                                                const P& temperature) {
    constexpr double attenuation = 1e10;  // Of the carriers' wave function in the oxide [1/m].
    const P& leff = card.size.leff;
    const P kt = electron_charge * volts_per_kelvin * temperature;
    const P per_farad = channel.inversion.thermal_voltage / electron_charge;
    Bsim4Noise<P> c{};
    c.temperature = temperature;
    c.four_kt = 4.0 * kt;
    c.version_45 = card.version < 460;
    const bool corrected = !c.version_45 || card.option("berkeley") != 0;
    c.per_device = 1.0 / card.geometry.m;
    c.thermal = {card.option("tnoimod"),
                 card["ntnoi"],
                 area,
                 c.version_45 ? c.per_device : P(1.0 / channel.count),  // Version 4.5 does not divide by the fingers.
                 card.version >= 480 ? card["idovvds"] : P(1e-9),
                 {card["rnoia"], card["tnoia"] * leff},
                 {card["rnoib"], card["tnoib"] * leff},
                 {card["rnoic"], card["tnoic"] * leff},
                 corrected};
    c.unified = {card.for_p_type("noia", 6.188e40),
                 card.for_p_type("noib", 1.5e25),
                 card["noic"],
                 kt / attenuation,
                 card["em"],
                 e.drain_length,
                 leff - 2.0 * card["lintnoi"],
                 card.size.weff * channel.count};
    c.screening_base = per_farad * (e.cox + card["cit"]);
    c.screening_depletion = per_farad * silicon_permittivity * e.root_phi / e.depletion_depth;
    c.simple_scale = card["kf"] * card.geometry.m / (e.cox * square(leff));
    c.af = card["af"];
    c.ef = card["ef"];
    c.has_unified_flicker = card.option("fnoimod") == 1;
    c.merged_gate_resistor = card.option("rgatemod") == 2;
    return c;
}

/// At 1 Hz [A^2/Hz].
template <Real P, Holds<P> T>
[[nodiscard]] T bsim4_flicker(const Bsim4Noise<P>& c, const ChannelModel<P>& model, const ChannelState<T>& channel,
                              const T& vds) {
    if (c.has_unified_flicker) {
        const T screening = c.screening_base + c.screening_depletion / sqrt(model.body.phi - channel.vbseff);
        return unified_flicker(c.unified, model, channel, vds, screening);
    }
    constexpr double least_current = 1e-38;                                                        // [A]
    return c.simple_scale * exp(c.af * log(max(abs(channel.ids) * c.per_device, least_current)));  // Eq. (10.1)
}

/// What tnoimod = 1 adds to the noise resistance [ohm] of the lower end, whose own is `series`. Uncorrected, the
/// factor on that resistor's noise is the wrong way up, and lowers it.
template <Real P, Holds<P> T>
[[nodiscard]] T excess_at_source_end(const Bsim4Noise<P>& c, const T& added, const T& series) {
    return c.thermal.corrected ? added : T(-series * added / (series + added + tiny));
}

/// rgatemod = 2 makes one resistor of the electrode and the channel's input resistance. This is its noise resistance
/// less the electrode's [ohm].
template <Real P, Holds<P> T>
[[nodiscard]] T merged_gate_excess(const Bsim4Noise<P>& c, const P& electrode, const T& input) {
    const T whole = electrode + input;
    return (c.version_45 ? T(square(whole) / electrode) : T(electrode * square(whole / (whole + electrode)))) -
           electrode;
}

/// The gate's noise levels off at the drain's once omega passes the inverse of the delay.
template <Real P, Holds<P> T>
void set_correlated_noise(const Bsim4Noise<P>& c, const CorrelatedNoise<T>& noise, const Mask<T>& reversed,
                          const T& frequency, NoiseSources<T>& out) {
    const T phase = 2.0 * std::numbers::pi * frequency * noise.delay;
    const T amplitude = phase / sqrt(1.0 + square(phase));
    out.channel = c.four_kt * noise.conductance;
    out.induced_gate = out.channel * square(amplitude);
    out.induced_drain_share = select(reversed, T(1.0), 0.0);
    out.cross_imaginary = select(reversed, -out.channel, out.channel) * noise.correlation * amplitude;
}

/// Shot noise of the three gate currents.
template <Real T>
void set_gate_shot_noise(const BsimComponents<T>& i, const Mask<T>& reversed, NoiseSources<T>& out) {
    constexpr double two_q = 2.0 * electron_charge;
    out.gate_source = two_q * abs(i.igs + select(reversed, i.igcd, i.igcs));
    out.gate_drain = two_q * abs(i.igd + select(reversed, i.igcs, i.igcd));
    out.gate_bulk = two_q * abs(i.igb);
}

/// `channel_at(Oriented<U>)` gives the ChannelState<U>, for T and for duals of it.
template <Real P, Holds<P> T, class ChannelAt>
[[nodiscard]] NoiseSources<T> bsim4_noise(const Bsim4Prepared<P>& p, const Bsim4ChannelCharge<P>& charge,
                                          const Bsim4Noise<P>& c, const InternalVoltages<T>& u, const T& frequency,
                                          const ChannelAt& channel_at) {
    const Oriented<T> bias = orient(u[0], u[1], u[2]);
    const ChannelState<T> channel = channel_at(bias);
    NoiseSources<T> out;
    out.temperature = c.temperature;
    out.flicker = bsim4_flicker<P>(c, p.channel, channel, bias.vds) * exp(-c.ef * log(frequency));
    if (c.thermal.mode == 0) {
        const T abulk = charge_bulk_factor(p.channel.bulk, body_at<Family::bsim4>(p.channel.body, bias.vbs),
                                           charge.keta, charge.saturation_factor);
        out.channel = c.four_kt * charge_based_conductance<P>(c.thermal, p.channel, channel, abulk, bias.vds);
    } else if (c.thermal.mode == 1) {
        using D = Dual<T, 3>;
        const D ids = channel_at(Oriented<D>{bias.reversed, D::variable(bias.vgs, 0), D::variable(bias.vds, 1),
                                             D::variable(bias.vbs, 2)})
                          .ids;
        const SplitNoise<T> split =
            holistic_noise<P>(c.thermal, p.channel, channel, T(ids.slope[0] + ids.slope[2]), ids.slope[1]);
        T series = select(bias.reversed, T(p.resistors.drain), T(p.resistors.source));
        if (p.source_extension.modulated) {
            series += select(bias.reversed, outer_resistance(p.drain_extension, bias.vgs, bias.vbs),
                             outer_resistance(p.source_extension, bias.vgs, bias.vbs));
        }
        const T excess = c.four_kt * excess_at_source_end(c, split.resistance, series);
        out.channel = c.four_kt * split.conductance;
        out.source_excess = select(bias.reversed, 0.0, excess);
        out.drain_excess = select(bias.reversed, excess, 0.0);
    } else {
        set_correlated_noise(c, correlated_noise<P>(c.thermal, p.channel, channel), bias.reversed, frequency, out);
    }
    if (c.merged_gate_resistor) {
        out.gate_excess =
            c.four_kt * merged_gate_excess(c, p.resistors.gate, channel_input_resistance(p.channel_input, channel));
    }
    if (p.tunnelling.to_channel || p.tunnelling.to_body) {
        set_gate_shot_noise(bsim4_components(p, channel, u[0], u[1], u[2]), bias.reversed, out);
    }
    return out;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
