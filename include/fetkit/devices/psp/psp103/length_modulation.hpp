#pragma once
/// Channel-length modulation.
/// Section 4.2.11. The manual divides by G(delta L) and multiplies by F(delta L), which holds it again; here it is
/// cancelled, and shortening_gain() is the inverse of G(delta L).

#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Modulation {
    P strength;  ///< alp
    P above;     ///< alp1 [V]: more of it above threshold, for the current alone.
    P below;     ///< alp2 [1/V]: the same below threshold.
    P per_volt;  ///< 1 / vp
};

template <Real P>
[[nodiscard]] Modulation<P> modulation_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const auto enhancement = [&](const P& base, const P& exponent, const P& second_order, const P& by_width) {
        const P power = it.length_power(exponent);
        return max(
            it.product_rule(base * power, 0.0, by_width) / (1.0 + max(second_order, 0.0) * it.per_length * power), 0.0);
    };
    return {.strength = max(it.product_rule(p["alpl"] * it.length_power(p["alplexp"]), 0.0, p["alpw"]), 0.0),
            .above = enhancement(p["alp1l1"], p["alp1lexp"], p["alp1l2"], p["alp1w"]),
            .below = enhancement(p["alp2l1"], p["alp2lexp"], p["alp2l2"], p["alp2w"]),
            .per_volt = 1.0 / max(p["vpo"], 1e-10)};
}

/// The pinched-off length over `strength`: the logarithm of the voltage that the gradual channel does not take.
template <Real P, Holds<P> T>
[[nodiscard]] T pinch_off_extent(const Modulation<P>& modulation, const T& vds, const T& limited_vds, const T& rise) {
    return log((1.0 + (vds - rise) * modulation.per_volt) / (1.0 + (limited_vds - rise) * modulation.per_volt));
}

/// 1 / (1 - x) to second order, which has no pole.
template <Real T>
[[nodiscard]] T shortening_gain(const T& relative_length) {
    return 1.0 + relative_length * (1.0 + relative_length);
}

/// The relative pinched-off length that the current sees.
/// @param transport  qim + alpha phit [V]
template <Real P, Holds<P> T>
[[nodiscard]] T current_shortening(const Modulation<P>& modulation, const T& extent, const Sheet<T>& middle,
                                   const T& transport, const T& even_vds) {
    const T inverse = 1.0 / transport;
    const T drift_share = middle.inversion * inverse;
    return extent * (modulation.strength + modulation.above * drift_share * inverse) +
           modulation.below * middle.bulk * square(1.0 - drift_share) * log(1.0 + even_vds * modulation.per_volt);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
