#pragma once
/// The law that all of BSIM4's gate currents follow, and its coefficients for each path. The exponent of
/// eq. (4.5) and its like is multiplied out, once, to a quadratic in the oxide voltage.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/effects/threshold.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// The current is scale exp(-thickness (a - b vox) (1 + c vox)) times two voltages: the field and the supply of
/// carriers.
template <Real P>
struct Barrier {
    P scale;  ///< [A/V^2]
    /// The exponent as a polynomial in the oxide voltage.
    P constant, linear, quadratic;
};

template <Real P>
[[nodiscard]] Barrier<P> make_barrier(const P& scale, const P& thickness, const P& a, const P& b, const P& c) {
    return {scale, -thickness * a, thickness * (b - a * c), thickness * b * c};
}

/// [A/V^2]
template <Real P, Holds<P> T>
[[nodiscard]] T transparency(const Barrier<P>& barrier, const T& oxide_voltage) {
    return barrier.scale *
           bounded_exp(barrier.constant + oxide_voltage * (barrier.linear + barrier.quadratic * oxide_voltage));
}

/// The two constants of a band: q^2 / (8 pi h barrier) [A/V^2], and the decay rate in the oxide.
struct Band {
    double prefactor;
    double decay;
};

inline constexpr Band conduction_electrons{4.97232e-7, 7.45669e11};
inline constexpr Band valence_holes{3.42537e-7, 1.16645e12};
inline constexpr Band valence_electrons{0.75610 * conduction_electrons.prefactor, 1.31724 * conduction_electrons.decay};

/// The band of the channel's own carriers.
[[nodiscard]] constexpr Band channel_band(double polarity) {
    return polarity > 0.0 ? conduction_electrons : valence_holes;
}

/// (toxref / tox)^ntox / tox^2, times the width of all fingers and devices [1/m].
template <Real P, class Schema>
[[nodiscard]] P tunnel_width(const SizedCard<P, Schema>& card, const P& tox) {
    return power(P(card["toxref"] / tox), card["ntox"]) / square(tox) * card.size.weff * card.geometry.nf *
           card.geometry.m;
}

/// Through the gate's overlap of one diffusion.
template <Real P, class Schema>
[[nodiscard]] Barrier<P> overlap_barrier(const SizedCard<P, Schema>& card, const Values<P>& v, bool source_side) {
    using Key = typename SizedCard<P, Schema>::Key;
    const bool has_sides = card.version >= 460;
    // A value for both sides overrides those for each.
    const auto coefficient = [&](Key both, Key source, Key drain, double p_default) -> P {
        const bool by_side = has_sides && !card.given(both) && (card.given(source) || card.given(drain));
        return card.for_p_type(by_side ? (source_side ? source : drain) : both, p_default);
    };
    P overlap = card.or_else("dlcig", "lint");
    if (!source_side && has_sides) overlap = card.value_or("dlcigd", overlap);
    if (card.version >= 481) overlap = max(overlap, 0.0);
    const P tox = v.stack.tox * card["poxedge"];
    const Band band = channel_band(card.polarity);
    return make_barrier<P>(band.prefactor * tunnel_width(card, tox) * overlap, band.decay * tox,
                           coefficient("aigsd", "aigs", "aigd", 9.8e-3), coefficient("bigsd", "bigs", "bigd", 7.59e-4),
                           coefficient("cigsd", "cigs", "cigd", 0.03));
}

/// The flat-band voltage that goes with the threshold at zero bias [V]: Vfbzb of eq. (4.3).
template <Real P, class Schema>
[[nodiscard]] P channel_flat_band(const SizedCard<P, Schema>& card, const Values<P>& v, const ThresholdTerms<P>& t,
                                  const Threshold<P>& threshold) {
    const P slope = temperature_mode(card) < 2 ? v.kt1 + v.kt1l / card.size.leff : -v.kt1;
    return v.vth0 + unbiased_roll_off<Family::bsim4>(threshold, v.stack.root_phi).vth + card["k3"] * t.narrow_shift +
           t.pocket_shift + slope * t.relative_rise - v.stack.phi - v.k1 * v.stack.root_phi;
}

/// The flat-band voltage between the gate and the diffusions [V]: eq. (4.18), without vfbsdoff.
template <Real P, class Schema>
[[nodiscard]] P overlap_flat_band(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const P diffusion_doping = card.doping("nsd", 1.000001e24, 1e23);
    const P ratio = select(primal(v.stack.gate_doping) > 0.0, v.stack.gate_doping / diffusion_doping, 1.0);
    return volts_per_kelvin * v.stack.tnom * log(ratio);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
