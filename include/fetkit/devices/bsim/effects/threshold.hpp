#pragma once
/// The threshold voltage and the swing factor: body effect, short and narrow channels, DIBL and temperature.
///
/// The threshold is eq. (2.40) plus eq. (13.1), sorted by what each term depends on, so that most is summed once:
///
///     vth = base + body_factor sqrt(phi - vbseff) + body_slope vbseff - roll-offs(vbseff) - dibl(vbseff) vds
///
/// The last two terms of eq. (2.40) are in pocket_barrier.hpp. The swing is eqs. (3.21) and (3.22).

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The share of the junctions' potential that reaches the middle of a channel `ratio` scale lengths long:
/// 1 / (2 cosh(ratio) - 2) in BSIM4, and the first two terms of a like series in BSIM3. The first is eq. (2.25),
/// written in exp(-ratio), which cannot overflow in a long channel.
template <Family family, Real T>
[[nodiscard]] T coupling(const T& ratio) {
    if constexpr (family == Family::bsim4) {
        constexpr double pole_guard = 2.0 * 1.713908431e-15;
        const T decay = bounded_exp(-ratio);
        return decay / (square(1.0 - decay) + pole_guard * decay);
    } else {
        const T decay = bounded_exp(-0.5 * ratio);
        return decay * (1.0 + 2.0 * decay);
    }
}

/// A fall of the threshold with the channel's length or area: depth coupling(ratio), where the ratio shrinks as the
/// depletion layer deepens.
template <Real P>
struct RollOff {
    P depth;       ///< [V]
    P ratio;       ///< At zero bias, times phi^0.25.
    P body_slope;  ///< [1/V]
    bool active;
    bool has_body_slope;
};

template <Family family, Real P, Real T>
[[nodiscard]] Isolated<P, T> coupling_at(const RollOff<P>& c, const Body<P, T>& body) {
    Isolated<P, T> ratio = c.ratio * body.inverse_root_depth;
    if (c.has_body_slope) ratio /= kept_above(1.0 + c.body_slope * body.vbseff, 0.5, 0.375);
    return coupling<family>(ratio);
}

template <Real P>
struct Threshold {
    P base;         ///< Every term without bias [V].
    P body_factor;  ///< Of sqrt(phi - vbseff) [V^0.5].
    P body_slope;   ///< Of vbseff.
    RollOff<P> short_channel, narrow_channel;
    P eta0, etab, drain_coupling;
    /// The swing factor's capacitance ratios: traps, depletion layer (times phi^0.5), source and drain.
    P swing_base, swing_depletion, cdsc, cdscb, cdscd;
    bool has_swing_coupling;
    double least_lowering = 1e-4;  ///< The knee below which eta0 + etab vbseff is kept positive.
};

/// The parts of the threshold that the bulk charge and the flat band also read.
template <Real P>
struct ThresholdTerms {
    P k1ox, k2ox;     ///< k1 and k2 at the actual oxide thickness.
    P pocket_body;    ///< Rise of the body effect from pocket implants.
    P pocket_shift;   ///< Rise of the threshold from them [V].
    P narrow_shift;   ///< Rise for k3 = 1 [V].
    P relative_rise;  ///< T / tnom - 1
};

template <Real P, class Schema>
[[nodiscard]] ThresholdTerms<P> threshold_terms(const SizedCard<P, Schema>& card, const Values<P>& v,
                                                const P& temperature) {
    const Electrostatics<P>& e = v.stack;
    const auto pocket = [&](const P& length) -> P {
        return is_active(length) ? P(sqrt(1.0 + length / card.size.leff)) : P(1.0);
    };
    ThresholdTerms<P> t{
        v.k1 * e.tox_ratio,        v.k2 * e.tox_ratio, 1.0, 0.0, e.tox * e.phi / (card.size.weff + card["w0"]),
        temperature / e.tnom - 1.0};
    if constexpr (family_of<Schema> == Family::bsim4) {
        t.pocket_body = pocket(card["lpeb"]);
        t.pocket_shift = t.k1ox * (pocket(card["lpe0"]) - 1.0) * e.root_phi;
    } else {
        t.pocket_shift = t.k1ox * (pocket(card["nlx"]) - 1.0) * e.root_phi;
    }
    return t;
}

template <Real P, class Schema>
[[nodiscard]] Threshold<P> prepare_threshold(const SizedCard<P, Schema>& card, const Values<P>& v,
                                             const ThresholdTerms<P>& t) {
    const Electrostatics<P>& e = v.stack;
    const P scale_lengths = card.size.leff / e.scale_length;
    const P ratio_unit = scale_lengths * sqrt(e.root_phi);
    const auto roll_off = [&](const P& depth, const P& rate, const P& body_slope) -> RollOff<P> {
        return {depth * e.barrier, rate * ratio_unit, body_slope, is_active(depth), is_active(body_slope)};
    };
    const P per_cox = 1.0 / e.cox;
    Threshold<P> c;
    c.base = v.vth0 - v.k1 * e.root_phi * t.pocket_body + t.pocket_shift + card["k3"] * t.narrow_shift +
             (v.kt1 + v.kt1l / card.size.leff) * t.relative_rise;
    c.body_factor = t.k1ox * t.pocket_body;
    c.body_slope = card["k3b"] * t.narrow_shift + v.kt2 * t.relative_rise - t.k2ox;
    c.short_channel = roll_off(card["dvt0"], card["dvt1"], card["dvt2"]);
    c.narrow_channel = roll_off(card["dvt0w"], card["dvt1w"] * card.size.weff, card["dvt2w"]);
    c.eta0 = v.eta0;
    c.etab = v.etab;
    c.drain_coupling = coupling<family_of<Schema>>(card.value_or("dsub", card.base("drout")) * scale_lengths);
    c.swing_base = 1.0 + card["cit"] * per_cox;
    c.swing_depletion = v.nfactor * silicon_permittivity * e.root_phi / e.depletion_depth * per_cox;
    c.cdsc = card["cdsc"] * per_cox;
    c.cdscb = card["cdscb"] * per_cox;
    c.cdscd = card["cdscd"] * per_cox;
    c.has_swing_coupling = is_active(c.cdsc) || is_active(c.cdscb) || is_active(c.cdscd);
    return c;
}

template <Real T>
struct ThresholdAndSwing {
    T vth;    ///< [V]
    T swing;  ///< n: the subthreshold current rises e-fold in n kT/q.
};

template <Family family, Real P, Holds<P> T>
[[nodiscard]] ThresholdAndSwing<T> threshold_at(const Threshold<P>& c, const Body<P, T>& body, const T& vds) {
    using Local = Isolated<P, T>;
    Local vth = c.base + c.body_factor * body.root_potential + c.body_slope * body.vbseff;
    Local swing = c.swing_base + c.swing_depletion * square(body.inverse_root_depth);
    Local shared = 0.0;
    if (c.short_channel.active || c.has_swing_coupling) {
        shared = coupling_at<family>(c.short_channel, body);
        vth -= c.short_channel.depth * shared;
    }
    if (c.narrow_channel.active) vth -= c.narrow_channel.depth * coupling_at<family>(c.narrow_channel, body);
    const Local barrier_lowering = kept_above(c.eta0 + c.etab * body.vbseff, c.least_lowering) * c.drain_coupling;
    const T total_swing = c.has_swing_coupling ? body.spread(swing + (c.cdsc + c.cdscb * body.vbseff) * shared) +
                                                     body.spread(c.cdscd * shared) * vds
                                               : body.spread(swing);
    return {body.spread(vth) - body.spread(barrier_lowering) * vds, kept_above(total_swing, 0.5, 0.375)};
}

/// The threshold's roll-off [V] and the swing factor with no bias at all.
template <Family family, Real P>
[[nodiscard]] ThresholdAndSwing<P> unbiased_roll_off(const Threshold<P>& c, const P& root_phi) {
    const P per_root = 1.0 / sqrt(root_phi);
    const P shared = coupling<family>(c.short_channel.ratio * per_root);
    P fall = c.short_channel.depth * shared;
    if (c.narrow_channel.active) fall += c.narrow_channel.depth * coupling<family>(c.narrow_channel.ratio * per_root);
    return {-fall, kept_above(c.swing_base + c.swing_depletion / root_phi + c.cdsc * shared, 0.5, 0.375)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
