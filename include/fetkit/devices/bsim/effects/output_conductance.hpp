#pragma once
/// The rise of the current beyond saturation: channel-length modulation, DIBL and the pocket's barrier.
///
/// Eq. (5.49) divides vds - vdseff by the Early voltages of eqs. (5.37) to (5.48), which are infinite where an effect
/// is off. Here it is multiplied by their inverses: `shortening` is 1 / Cclm of eq. (5.38), `pocket_loss` is 1 / F of
/// eq. (5.39), and the first bracket of eq. (5.42) is 1 / (1 + vdsat / vb). VASCBE's factor is in avalanche.hpp.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/saturation.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Each coefficient is the inverse of an Early voltage's, so that zero switches its effect off.
template <Real P>
struct OutputConductance {
    P shortening;  ///< pclm times the saturated region's share of the length.
    P dibl, pdiblcb;
    P pvag;
    P pocket_drop;  ///< fprout sqrt(leff) [V]; BSIM4 only, like the rest.
    P pdits, pdits_length, pditsd;
    bool has_gate_term;
    bool has_pocket_barrier;
};

template <Real P, class Schema>
[[nodiscard]] OutputConductance<P> prepare_output_conductance(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const P& leff = card.size.leff;
    const P drain_coupling = coupling<family_of<Schema>>(card["drout"] * leff / v.stack.scale_length);
    OutputConductance<P> c{};
    c.shortening = max(v.pclm * v.stack.drain_length / leff, tiny);
    c.dibl = max(card["pdiblc1"] * drain_coupling + v.pdiblc2, 0.0);
    c.pdiblcb = card["pdiblcb"];
    c.pvag = card["pvag"];
    c.has_gate_term = is_active(c.pvag);
    if constexpr (family_of<Schema> == Family::bsim4) {
        c.pocket_drop = max(card["fprout"], 0.0) * sqrt(leff);
        c.pdits = max(card["pdits"], 0.0);
        c.pdits_length = 1.0 + card["pditsl"] * leff;
        c.pditsd = card["pditsd"];
        c.has_pocket_barrier = is_active(c.pdits);
    }
    return c;
}

/// The factor by which the gate raises the Early voltages.
template <Real P, Holds<P> T>
[[nodiscard]] T early_gate_factor(const OutputConductance<P>& c, const Transport<T>& t) {
    return kept_above(1.0 + c.pvag * t.vgsteff / t.esat_l, 0.1);
}

/// The inverse of DIBL's Early voltage [1/V], before the gate's factor.
template <Real P, Holds<P> T>
[[nodiscard]] T dibl_slope(const OutputConductance<P>& c, const Body<P, T>& body, const Transport<T>& t,
                           const Pinch<T>& pinch) {
    return body.spread(c.dibl * kept_above(1.0 + c.pdiblcb * body.vbseff, 0.1)) * (1.0 + pinch.fraction) * t.per_drive;
}

/// The state of a channel at its drain end.
template <Real T>
struct DrainEnd {
    T vds;
    T excess;       ///< vds - vdseff [V]
    T conductance;  ///< The current at vdseff over vdseff [S].
    T field_ratio;  ///< vdsat / esat_l
};

/// BSIM4's factor on the current: the three effects multiply, and length modulation is logarithmic.
template <Real P, Holds<P> T>
[[nodiscard]] T bsim4_output_factor(const OutputConductance<P>& c, const Body<P, T>& body, const Transport<T>& t,
                                    const Pinch<T>& pinch, const DrainEnd<T>& end) {
    const T pocket_loss = 1.0 + c.pocket_drop * t.per_drive;
    T dibl = dibl_slope(c, body, t, pinch);
    T shortening = c.shortening * pocket_loss / ((1.0 + t.rds * end.conductance) * (1.0 + end.field_ratio));
    if (c.has_gate_term) {
        const T per_gate_factor = 1.0 / early_gate_factor(c, t);
        dibl *= per_gate_factor;
        shortening *= per_gate_factor;
    }
    const T modulation = shortening * log(1.0 + end.excess / (shortening * early_voltage_at_vdsat(t, pinch)));
    const T factor = (1.0 + modulation) * (1.0 + end.excess * dibl);
    if (!c.has_pocket_barrier) return factor;
    const T pocket_slope =
        along<P>(end.vds, [&](const auto& v) { return c.pdits / (1.0 + c.pdits_length * bounded_exp(c.pditsd * v)); });
    return factor * (1.0 + end.excess * pocket_slope * pocket_loss);
}

/// BSIM3's factor on the current: one Early voltage, with length modulation and DIBL in parallel.
template <Real P, Holds<P> T>
[[nodiscard]] T bsim3_output_factor(const OutputConductance<P>& c, const Body<P, T>& body, const Transport<T>& t,
                                    const Pinch<T>& pinch, const T& excess) {
    const T shortening = c.shortening * t.abulk / (t.abulk + t.vgsteff / t.esat_l);
    T early_voltage = excess / (shortening + excess * dibl_slope(c, body, t, pinch));
    if (c.has_gate_term) early_voltage *= early_gate_factor(c, t);
    return 1.0 + excess / (early_voltage_at_vdsat(t, pinch) + early_voltage);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
