#pragma once
/// BSIM3's bias-independent work for the currents.

#include <fetkit/devices/bsim/bsim3/diffusion.hpp>
#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/devices/bsim/effects/channel.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Bsim3Prepared {
    double polarity = 1.0;
    Resistors<P> resistors;
    ChannelModel<P> channel;
    Diode<P> source_junction, drain_junction;
    bool impact_from_source = false;  ///< Before version 3.2 the lower end supplies the body current.
};

template <Real P>
[[nodiscard]] Values<P> bsim3_instance_values(const Bsim3Card<P>& card, const P& temperature) {
    Values<P> v = nominal_values(card);
    apply_transport_laws(card, temperature, v);
    return v;
}

/// Before version 3.2 a diode turns into a line at a fixed voltage, not at the current ijth. Version 3.0 also has no
/// sidewall current, and stays at room temperature.
template <Real P>
[[nodiscard]] Diode<P> bsim3_diode(const Bsim3Card<P>& card, const Outline<P>& outline, JunctionTemperature<P> heat) {
    constexpr double sizeless_current = 1e-14;        // [A]
    constexpr double knee_voltage = 0.5;              // [V]
    constexpr double room_voltage = 0.0258649170072;  // [V] kT/q at 27 C, from the simulator's constants.
    const P at_tnom = outline.area * max(card["js"], 0.0) + outline.perimeter * max(card["jsw"], 0.0);
    Mask<P> has_size = primal(outline.area) > 0.0;
    if (card.option("acm") != 0) {
        has_size = primal(at_tnom) > 0.0;
    } else if (card.version >= 310) {
        has_size = has_size || primal(outline.perimeter) > 0.0;
    } else {
        heat = {room_voltage, 0.0, 0.0};
    }
    const P knee = select(primal(card.base("ijth")) > 0.0, card["ijth"], unlimited_current);
    Diode<P> diode =
        make_diode(at_tnom, has_size, sizeless_current, card["nj"], card["xti"], knee, heat, card.geometry.m);
    if (card.version < 320) diode.log_knee = diode.log_saturation + knee_voltage * diode.per_swing_voltage;
    return diode;
}

/// Version 3.0 has sharp corners where later ones round them, no floor under the drain's barrier lowering, and looks
/// for the threshold's peak against body bias at the other sign of k2.
template <Real P>
void use_first_limits(const Values<P>& v, ChannelModel<P>& c) {
    constexpr double no_floor = -1e30;
    const Mask<P> has_peak = primal(v.k2) > 0.0;
    const P peak = 0.9 * (v.stack.phi - square(0.5 * v.k1 / select(has_peak, v.k2, 1.0)));
    c.body.lowest = select(has_peak, clamp(peak, -30.0, -3.0), -10.0);
    c.body.exact_forward = false;
    c.threshold.least_lowering = no_floor;
    c.poly.rounding = tiny;
    c.saturation.rounding = tiny;
}

template <Real P>
[[nodiscard]] Bsim3Prepared<P> prepare_bsim3(const Bsim3Card<P>& card, const P& temperature) {
    const Values<P> v = bsim3_instance_values(card, temperature);
    const JunctionTemperature<P> heat = junction_temperature(temperature, v.stack.tnom);
    const DrawnDiffusion<P> source = drawn_source(card);
    const DrawnDiffusion<P> drain = drawn_drain(card);
    Bsim3Prepared<P> p{};
    p.polarity = card.polarity;
    p.impact_from_source = card.version < 320;
    prepare_channel(card, v, threshold_terms(card, v, temperature), temperature, card.size.weff, p.channel);
    if (card.version < 310) use_first_limits(v, p.channel);
    p.source_junction = bsim3_diode(card, junction_outline(card, source), heat);
    p.drain_junction = bsim3_diode(card, junction_outline(card, drain), heat);
    p.resistors.source = diffusion_resistance(card, source) / card.geometry.m;
    p.resistors.drain = diffusion_resistance(card, drain) / card.geometry.m;
    p.resistors.present = is_active(p.resistors.source) || is_active(p.resistors.drain);
    return p;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
