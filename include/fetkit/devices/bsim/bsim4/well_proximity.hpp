#pragma once
/// BSIM4's well proximity: dopants scattered off the edge of the well's mask land in nearby channels.
/// Eq. (15.1).

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// sca + web scb + wec scc. Where the instance gives none of the three, they are the means over the channel's width of
/// the profiles 1 / s^2, s exp(-10 s) and s exp(-20 s), s being the distance to one well edge in units of scref.
template <Real P, class Schema>
[[nodiscard]] P scattered_dose(const SizedCard<P, Schema>& card) {
    if (card.given("sca") || card.given("scb") || card.given("scc")) {
        return card["sca"] + card["web"] * card["scb"] + card["wec"] * card["scc"];
    }
    const Mask<P> has_edge = primal(card.base("sc")) > 0.0;
    const P width = card.geometry.w / (card.geometry.nf * card["scref"]);
    const P near = select(has_edge, card["sc"] / card["scref"], 1.0);
    const P far = near + width;
    const auto mean_of_profile = [&](double rate) -> P {
        const auto tail = [&](const P& s) -> P { return (s + 1.0 / rate) / rate * exp(-rate * s); };
        return (tail(near) - tail(far)) / width;
    };
    const P dose = 1.0 / (near * far) + card["web"] * mean_of_profile(10.0) + card["wec"] * mean_of_profile(20.0);
    return select(has_edge, dose, 0.0);
}

template <Real P, class Schema>
void apply_well_proximity(const SizedCard<P, Schema>& card, Values<P>& v) {
    if (card.option("wpemod") == 0) return;
    const P dose = scattered_dose(card);
    v.vth0 += card.polarity * card["kvth0we"] * dose;
    v.k2 += card["k2we"] * dose;
    // ngspice works this factor out and then drops it.
    if (card.option("berkeley") != 0) v.u0 *= max(1.0 + card["ku0we"] * dose, tiny);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
