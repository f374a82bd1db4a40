#pragma once
/// The channel of PSP 103: the core, with the effects of a real transistor put in at its source and its midpoint.
/// Sections and equations named in this folder are those of the PSP 103.6 manual; docs/psp.md maps them to the files.

#include <fetkit/devices/psp/drain_limit.hpp>
#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/devices/psp/psp103/barrier.hpp>
#include <fetkit/devices/psp/psp103/body.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/psp103/length_modulation.hpp>
#include <fetkit/devices/psp/psp103/mobility.hpp>
#include <fetkit/devices/psp/psp103/poly_depletion.hpp>
#include <fetkit/devices/psp/psp103/velocity.hpp>
#include <fetkit/devices/psp/surface_potential.hpp>
#include <fetkit/devices/psp/velocity_saturation.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// As the definition has it. More would be closer to the equation, but up to 1 % from other simulators at femtoamperes.
inline constexpr Accuracy defined_accuracy{.corrections = 1, .series_below = 1e-10};

template <Real P>
struct ChannelEffects {
    Body<P> body;
    Barrier<P> barrier;
    Mobility<P> mobility;
    Velocity<P> velocity;
    Modulation<P> modulation;
    P poly_depletion;
    bool gate_depletes;
    bool holes;
};

template <Real P>
[[nodiscard]] ChannelEffects<P> channel_effects_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P size_factor = mobility_size_factor(p, it);
    const P poly_depletion = poly_depletion_of(p, it);
    return {body_of(p, it),       barrier_of(p, it), mobility_of(p, it, size_factor), velocity_of(p, it, size_factor),
            modulation_of(p, it), poly_depletion,    is_active(poly_depletion),       it.holes};
}

/// The source end, which is all there is in accumulation.
template <Real T>
struct SourceEnd {
    Equation<T> equation;
    Surface<T> surface;
    EvenBias<T> even;
    T vsb;       ///< Limited in forward bias [V].
    T thermal;   ///< The unit of potential [V].
    T per_volt;  ///< Its inverse.
};

/// Sections 4.2.1 to 4.2.5.
template <Real P, Holds<P> T>
[[nodiscard]] SourceEnd<T> source_end(const ChannelEffects<P>& effects, const Oriented<T>& bias) {
    const Body<P>& body = effects.body;
    const T vsb = limited_body_bias(body, -bias.vbs, bias.vds);
    const EvenBias<T> even = even_bias(bias.vds, vsb);
    const T gate_drive = bias.vgs + vsb - body.flat_band + barrier_lowering(effects.barrier, even);
    const T factor =
        body.retrograde.active ? body.factor * sqrt(doping_ratio(body.retrograde, bias.vgs - bias.vbs)) : body.factor;
    const T thermal = swing_voltage(effects.barrier, body, gate_drive, factor, even);
    const T per_volt = 1.0 / thermal;
    const T barrier = (body.bulk_potential + vsb) * per_volt;
    const Equation<T> equation{gate_drive * per_volt, factor, square(factor), barrier, exp(-barrier)};
    return {equation, solve(equation, defined_accuracy.corrections), even, vsb, thermal, per_volt};
}

/// What the currents and charges need of the channel. Voltages in volts; N-type signs.
template <Real T>
struct ChannelState {
    Sheet<T> middle;
    T midpoint;     ///< The surface potential there, in units of SourceEnd::thermal.
    T rise;         ///< psi
    T limited_vds;  ///< Vdse
    T scale;        ///< H
    T gradual;      ///< The share of the length that is not pinched off.
    T gate_gain;    ///< -d(oxide voltage) / d psi
    T current;      ///< From drain to source, all fingers [A].
};

/// How the carriers move, which only noise and reports ask. It stands apart from ChannelState so that the currents
/// neither work it out nor store it.
template <Real T>
struct ChannelFlow {
    T saturation_voltage;  ///< Vdsat [V]
    T charge;              ///< qim + alpha phit, which drift and diffusion move together [V].
    T conductance;         ///< The current over psi [S].
    T mobility;            ///< Over the low-field one, with length modulation and saturation: 1 / Gvsat.
    T theta;               ///< Of velocity saturation, without length modulation [1/V].
    T divisor;             ///< By which velocity saturation alone lowers the current.
};

template <Real T>
struct SolvedChannel {
    ChannelState<T> state;
    ChannelFlow<T> flow;
    Mask<T> off;  ///< There is no channel, and of `flow` only the saturation voltage means anything.
};

/// Sections 4.2.6 to 4.2.11. Where it is `off`, of the state only `limited_vds` means anything.
template <Real P, Holds<P> T>
[[nodiscard]] SolvedChannel<T> conducting_channel(const ChannelEffects<P>& effects, const SourceEnd<T>& source,
                                                  const T& vds) {
    const Equation<T>& equation = source.equation;
    const MobilityBias<T> scattering = mobility_bias(effects.mobility, source.even.body);
    const T charge_weight = bias_factor(effects.velocity.by_body, source.even.body);

    const Sheet<T> first = sheet_at(equation, source.surface, source.thermal, 1.0);
    const T first_theta = saturation_theta(effects.velocity, first.inversion * charge_weight) /
                          mobility_divisor(effects.mobility, scattering, source.surface, first);
    const Mask<T> off = has_no_channel(equation);
    const T vdsat =
        select(off, weak_saturation_bias * source.thermal,
               saturation_voltage(equation, source.surface, first, source.thermal, first_theta, effects.holes));
    const T limited_vds = limited_drain_voltage(vds, vdsat, effects.velocity.sharpness);

    Midpoint<T> midpoint = midpoint_of(equation, source.surface, limited_vds * source.per_volt, defined_accuracy);
    const T gate_gain = effects.gate_depletes ? deplete_gate(effects.poly_depletion, equation, midpoint) : T(1.0);
    const Sheet<T> middle = sheet_at(equation, midpoint.surface, source.thermal, gate_gain);
    const T rise = midpoint.rise * source.thermal;
    const T transport = middle.inversion + middle.slope * source.thermal;

    const T extent = pinch_off_extent(effects.modulation, vds, limited_vds, rise);
    const T shortened = shortening_gain(effects.modulation.strength * extent);
    const T mobility = 1.0 / mobility_divisor(effects.mobility, scattering, midpoint.surface, middle);
    const T theta = saturation_theta(effects.velocity, middle.inversion * charge_weight) * mobility;
    const Saturation<T> saturation = saturation_of(theta * shortened, rise, effects.holes);
    const T modulated =
        shortening_gain(current_shortening(effects.modulation, extent, middle, transport, source.even.drain));
    const T conductance = effects.mobility.gain * mobility * modulated * transport / saturation.divisor;
    return {
        .state = {.middle = middle,
                  .midpoint = midpoint.surface.potential,
                  .rise = rise,
                  .limited_vds = limited_vds,
                  .scale = potential_scale(saturation, transport, middle.slope),
                  .gradual = 1.0 / shortened,
                  .gate_gain = gate_gain,
                  .current = conductance * rise},
        .flow = {vdsat, transport, conductance, mobility * shortened / saturation.divisor, theta, saturation.divisor},
        .off = off};
}

/// Puts the state of an accumulated surface into the lanes that are `off`.
template <Real T>
FETKIT_NOINLINE void remove_channel(ChannelState<T>& state, const SourceEnd<T>& source, const Mask<T>& off) {
    const T oxide = (source.equation.drive - source.surface.potential) * source.thermal;
    state.middle.oxide = select(off, oxide, state.middle.oxide);
    state.middle.bulk = select(off, oxide, state.middle.bulk);
    state.midpoint = select(off, source.surface.potential, state.midpoint);
    for (T* const zero : {&state.middle.inversion, &state.rise, &state.current}) *zero = select(off, 0.0, *zero);
    for (T* const one : {&state.middle.slope, &state.scale, &state.gradual, &state.gate_gain}) {
        *one = select(off, 1.0, *one);
    }
}

template <Real P, Holds<P> T>
[[nodiscard]] ChannelState<T> channel_state(const ChannelEffects<P>& effects, const SourceEnd<T>& source,
                                            const T& vds) {
    const SolvedChannel<T> solved = conducting_channel(effects, source, vds);
    ChannelState<T> state = solved.state;
    if (any(solved.off)) remove_channel(state, source, Mask<T>(solved.off));
    return state;
}

/// The gate voltage at which the surface is two units of potential past the bulk potential [V]: `vth` among the
/// operating-point outputs of section 8, with the body's and the drain's effect and the loss in the polysilicon.
template <Real P, Holds<P> T>
[[nodiscard]] T threshold_voltage(const ChannelEffects<P>& effects, const SourceEnd<T>& source) {
    const T& factor = source.equation.body;
    const T potential = effects.body.bulk_potential + source.vsb + 2.0 * source.thermal;
    return effects.body.flat_band + (1.0 + 0.25 * factor * effects.poly_depletion) * potential - source.vsb +
           factor * sqrt(source.thermal * potential) - barrier_lowering(effects.barrier, source.even);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
