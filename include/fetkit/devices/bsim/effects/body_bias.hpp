#pragma once
/// The effective body bias and the depletion layer under it. All of it depends on vbs alone.
///
/// Eq. (2.43) holds the bias above the `lowest` of eq. (2.44), and eq. (2.45) below 0.95 phi; each is a smooth_ramp().
/// The depletion depth of eq. (2.27) and the scale length of eq. (2.26) are their values at zero bias times the
/// square root and the fourth root of 1 - vbseff / phi, so those two roots are all that a bias needs.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct BodyBias {
    P phi;                      ///< [V]
    P lowest;                   ///< The threshold would fall again beyond this reverse bias [V].
    bool exact_forward = true;  ///< Whether BSIM3 takes a forward bias as it is; version 3.0 rounds that too.
};

template <Real P, class Schema>
[[nodiscard]] BodyBias<P> prepare_body_bias(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const Mask<P> has_peak = primal(v.k2) < 0.0;
    const P peak = 0.9 * (v.stack.phi - square(0.5 * v.k1 / select(has_peak, v.k2, -1.0)));
    const P largest = card.given("k1") || card.given("k2") ? card["vbm"] : P(-abs(card["vbm"]));
    return {v.stack.phi, min(select(has_peak, clamp(peak, -30.0, -3.0), -30.0), largest)};
}

/// Functions of the body bias are worked out as Local, and spread() gives them the slopes of the other quantities.
template <Real P, Real T>
struct Body {
    using Local = Isolated<P, T>;

    T vbs;
    Local vbseff;              ///< [V]
    Local root_potential;      ///< sqrt(phi - vbseff), to which the depletion depth is proportional [V^0.5].
    Local root_depth;          ///< Its square root again.
    Local inverse_root_depth;  ///< [V^-0.25]

    [[nodiscard]] T spread(const Local& x) const { return rejoin(x, vbs); }
};

template <Family family, Real P, Holds<P> T>
[[nodiscard]] Body<P, T> body_at(const BodyBias<P>& c, const T& vbs) {
    using Local = Isolated<P, T>;
    constexpr double rounding = 1e-3;  // [V]
    Local bias = isolate<P>(vbs);
    Local vbseff = c.lowest + smooth_ramp(bias - (c.lowest + rounding), -4.0 * rounding * c.lowest);
    Local root_potential;
    if constexpr (family == Family::bsim4) {
        const P highest = 0.95 * c.phi;
        vbseff = highest - smooth_ramp((highest - rounding) - vbseff, 4.0 * rounding * highest);
        root_potential = sqrt(c.phi - vbseff);
    } else {
        if (c.exact_forward) vbseff = max(vbseff, bias);
        // In forward bias the root is continued by a hyperbola that never reaches zero.
        root_potential = sqrt(c.phi - min(vbseff, 0.0));
        if (const auto forward = primal(vbseff) > 0.0; any(forward)) {
            root_potential = root_potential * c.phi / (c.phi + 0.5 * select(forward, vbseff, 0.0));
        }
    }
    Local root_depth = sqrt(root_potential);
    return {vbs, vbseff, root_potential, root_depth, 1.0 / root_depth};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
