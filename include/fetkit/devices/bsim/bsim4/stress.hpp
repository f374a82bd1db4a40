#pragma once
/// BSIM4's stress from the isolation trench, which depends on how far the diffusion reaches beyond the gate.
/// Eqs. (14.3) to (14.9), in which Inv_sa + Inv_sb is the `closeness`.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// From one finger to the next [m].
template <Real P, class Schema>
[[nodiscard]] P finger_spacing(const SizedCard<P, Schema>& card) {
    return card.value_or("sd", 2.0 * card["dmcg"]);
}

/// The lanes whose instance line gives all the distances that stress needs.
template <Real P, class Schema>
[[nodiscard]] Mask<P> is_stressed(const SizedCard<P, Schema>& card) {
    return primal(card.base("sa")) > 0.0 && primal(card.base("sb")) > 0.0 &&
           (primal(card.geometry.nf) == 1.0 || primal(finger_spacing(card)) > 0.0);
}

/// The mean over the fingers of the inverse distances to both ends of the diffusion [1/m].
template <Real P, class Schema>
[[nodiscard]] P mean_closeness(const SizedCard<P, Schema>& card) {
    const Geometry<P>& drawn = card.geometry;
    const P pitch = finger_spacing(card) + drawn.l;
    P sum = 0.0;
    for (int finger = 0; any(primal(drawn.nf) > finger); ++finger) {
        const P inside = 0.5 * drawn.l + static_cast<double>(finger) * pitch;
        sum += select(primal(drawn.nf) > finger, 1.0 / (card["sa"] + inside) + 1.0 / (card["sb"] + inside), 0.0);
    }
    return sum / drawn.nf;
}

template <Real P, class Schema>
void apply_stress(const SizedCard<P, Schema>& card, const P& temperature, Values<P>& v) {
    const Mask<P> stressed = is_stressed(card);
    if (!any(stressed)) return;
    const P half_length = 0.5 * card.geometry.l;
    const P reference = 1.0 / (card["saref"] + half_length) + 1.0 / (card["sbref"] + half_length);
    const P closeness = select(stressed, mean_closeness(card), reference);
    const P& length = card.size.length;
    const P width = card.size.width + max(card["wlod"], 0.0);

    const P mobility_scale =
        1.0 + size_law(length, width, card["llodku0"], card["wlodku0"], card["lku0"], card["wku0"], card["pku0"]);
    const P strain = card["ku0"] / (mobility_scale * (1.0 + card["tku0"] * (temperature / v.stack.tnom - 1.0)) + 1e-9);
    const auto gain = [&](const P& k) -> P { return (1.0 + k * closeness) / (1.0 + k * reference); };
    if (card.option("berkeley") != 0) v.u0 *= gain(strain);  // ngspice works this factor out and then drops it.
    v.vsat *= gain(clamp(card["kvsat"], -1.0, 1.0) * strain);

    const P threshold_law =
        size_law(length, width, card["llodvth"], card["wlodvth"], card["lkvth0"], card["wkvth0"], card["pkvth0"]);
    const P threshold_scale = sqrt(square(1.0 + threshold_law) + 1e-9);
    const P excess = closeness - reference;
    v.vth0 += card.polarity * card["kvth0"] / threshold_scale * excess;
    v.k2 += card["stk2"] / power(threshold_scale, card["lodk2"]) * excess;
    v.eta0 += card["steta0"] / power(threshold_scale, card["lodeta0"]) * excess;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
