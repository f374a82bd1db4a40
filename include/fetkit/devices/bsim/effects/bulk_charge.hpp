#pragma once
/// The bulk-charge factor: the depletion layer widens towards the drain, and the channel pinches off earlier for it.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct BulkCharge {
    P body_factor;  ///< The threshold's slope with body bias is body_factor / sqrt(phi - vbseff) + body_slope.
    P body_slope;
    P sharing;  ///< The share of the channel that the junctions deplete, over (phi - vbseff)^0.25.
    P a0, narrow, a0_ags, keta;
    bool has_gate_term;
};

template <Real P, class Schema>
[[nodiscard]] BulkCharge<P> prepare_bulk_charge(const SizedCard<P, Schema>& card, const Values<P>& v,
                                                const ThresholdTerms<P>& t) {
    constexpr bool bsim4 = family_of<Schema> == Family::bsim4;
    const P a0_ags = v.a0 * v.ags;
    return {0.5 * t.k1ox * t.pocket_body,
            bsim4 ? t.k2ox - card["k3b"] * t.narrow_shift : P(0.0),
            2.0 * sqrt(card["xj"] * v.stack.depletion_depth / v.stack.root_phi) / card.size.leff,
            v.a0,
            card["b0"] / (card.size.weff + card["b1"]),
            a0_ags,
            v.keta,
            is_active(a0_ags)};
}

/// The parts of eq. (5.1) that follow the body alone.
template <Real T>
struct BulkTerms {
    T slope;         ///< F_doping of eq. (5.2).
    T gated_share;   ///< The share of the depletion charge that the gate controls.
    T without_gate;  ///< Abulk before ags and keta.
};

template <Real P, Holds<P> T>
[[nodiscard]] BulkTerms<Isolated<P, T>> bulk_terms(const BulkCharge<P>& c, const Body<P, T>& body) {
    using Local = Isolated<P, T>;
    const Local slope = c.body_factor * square(body.inverse_root_depth) + c.body_slope;
    const Local gated_share = 1.0 / (1.0 + c.sharing * body.root_depth);
    return {slope, gated_share, 1.0 + slope * (c.a0 * gated_share + c.narrow)};
}

/// Abulk without the gate's term, as the charges take it, times `factor`. They may have a keta of their own.
template <Real P, Holds<P> T>
[[nodiscard]] T charge_bulk_factor(const BulkCharge<P>& c, const Body<P, T>& body, const P& keta, const P& factor) {
    return body.spread(factor * kept_above(bulk_terms(c, body).without_gate, 0.1) /
                       kept_above(1.0 + keta * body.vbseff, 0.1));
}

/// Abulk, near 1: eq. (5.1), as a part that follows the body alone less a slope times vgsteff.
template <Real P, Holds<P> T>
[[nodiscard]] T bulk_charge_factor(const BulkCharge<P>& c, const Body<P, T>& body, const T& vgsteff) {
    using Local = Isolated<P, T>;
    auto [slope, gated_share, without_gate] = bulk_terms(c, body);
    const Local divisor = kept_above(1.0 + c.keta * body.vbseff, 0.1);
    if (!c.has_gate_term) return body.spread(kept_above(without_gate, 0.1) / divisor);
    const Local gate_slope = c.a0_ags * slope * gated_share * square(gated_share);
    return kept_above(body.spread(without_gate) - body.spread(gate_slope) * vgsteff, 0.1) * body.spread(1.0 / divisor);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
