#pragma once
/// Impact ionisation in the velocity-saturated region. One law gives the body current and, with other coefficients, the
/// rise of the channel current that it causes: eq. (6.1), and vds - vdseff over the VASCBE of eq. (5.47).

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Avalanche {
    P gain;     ///< [1/V]
    P barrier;  ///< [V]
    P onset;    ///< Below this voltage the exponent stays at its bound [V].
    bool active;
};

template <Real P>
[[nodiscard]] Avalanche<P> avalanche_where(const Mask<P>& on, const P& gain, const P& barrier) {
    const P held = max(barrier, 0.0);
    const P used = select(on, max(gain, 0.0), 0.0);
    return {used, held, max(held / exponent_limit, tiny), is_active(used)};
}

/// The body current over the channel's.
template <Real P, class Schema>
[[nodiscard]] Avalanche<P> prepare_impact_ionisation(const SizedCard<P, Schema>& card) {
    const P barrier = card["beta0"];
    return avalanche_where<P>(primal(barrier) > 0.0, card["alpha0"] / card.size.leff + card["alpha1"], barrier);
}

/// The relative rise of the channel current as that current lifts the body.
template <Real P, class Schema>
[[nodiscard]] Avalanche<P> prepare_body_feedback(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const P barrier = card["pscbe1"] * v.stack.drain_length;
    return avalanche_where<P>(primal(barrier) >= 0.0, card["pscbe2"] / card.size.leff, barrier);
}

/// gain excess exp(-barrier / excess), where `excess` is vds - vdseff.
template <Real P, Holds<P> T>
[[nodiscard]] T multiplication(const Avalanche<P>& c, const T& excess) {
    constexpr double at_bound = 1.713908431e-15;  // exp(-exponent_limit)
    const auto above = primal(excess) > primal(c.onset);
    if (!any(above)) return c.gain * at_bound * excess;
    return along<P>(excess, [&](const auto& v) {
        const auto chance = exp(-c.barrier / max(v, c.onset));
        return c.gain * select(above, chance, at_bound) * v;
    });
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
