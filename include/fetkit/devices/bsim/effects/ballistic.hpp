#pragma once
/// BSIM4's two corrections for channels of a few mean free paths: velocity overshoot, and the thermal velocity with
/// which the source injects. Eqs. (5.53) and (5.54) come to a factor on the saturation field; eqs. (5.55) to (5.58) to
/// one on the current, with the exponent 2 MM = 6 that the reference code has.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Ballistic {
    P overshoot;            ///< lambda / (leff u0)
    P length_ratio;         ///< leff over the saturated region's length.
    P per_injection_speed;  ///< [s/m]
    bool has_overshoot;
    bool has_source_limit;
    bool overshoot_shortens;  ///< From version 4.6 channel-length modulation sees the overshoot too.
};

template <Real P, class Schema>
[[nodiscard]] Ballistic<P> prepare_ballistic(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const P& leff = card.size.leff;
    Ballistic<P> c{0.0, 0.0, 0.0, false, false, card.version >= 460};
    if (const Mask<P> on = primal(card.base("lambda")) > 0.0; any(on)) {
        c.overshoot = select(on, card["lambda"] / (leff * v.u0), 0.0);
        c.length_ratio = leff / v.stack.drain_length;
        c.has_overshoot = true;
    }
    if (const Mask<P> on = primal(card.base("vtl")) > 0.0; card.given("vtl") && any(on)) {
        const P backscattered = leff / (card["xn"] * leff + max(card["lc"], 0.0));
        const P speed = card["vtl"] * (1.0 - backscattered) / (1.0 + backscattered);
        c.per_injection_speed = select(on && primal(speed) > 0.0, 1.0 / speed, 0.0);
        c.has_source_limit = true;
    }
    return c;
}

/// The factor by which the saturation field grows. `excess` is vds - vdseff.
template <Real P, Holds<P> T>
[[nodiscard]] T overshoot_factor(const Ballistic<P>& c, const T& mobility_divisor, const T& esat_l, const T& excess) {
    const T drain_field = 1.0 + c.length_ratio * excess / esat_l;  // Over the saturation field.
    return 1.0 + c.overshoot * mobility_divisor * (1.0 - 2.0 / (square(drain_field) + 1.0));
}

/// The factor by which the current falls as the carriers' speed at the source [m/s] nears the injection speed.
template <Real P, Holds<P> T>
[[nodiscard]] T source_limit_factor(const Ballistic<P>& c, const T& speed) {
    const T squared = square(c.per_injection_speed * speed);
    return exp(log(1.0 + squared * square(squared)) / -6.0);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
