#pragma once
/// The size of the gate capacitor, which has offsets of its own, and the overlaps that follow from them.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Of one finger [m]: the manual's Lactive and Wactive, eqs. (1.13) to (1.16).
template <Real P>
struct ActiveSize {
    P length, width;
};

template <Real P, class Schema>
[[nodiscard]] ActiveSize<P> active_size(const SizedCard<P, Schema>& card) {
    constexpr bool bsim3 = family_of<Schema> == Family::bsim3;
    const P length = bsim3 ? P(card.size.length - card["xl"]) : card.size.length;
    const P width = bsim3 ? P(card.size.width - card["xw"]) : card.size.width;
    const P offset =
        card.or_else("dlc", "lint") + size_law(length, width, card["lln"], card["lwn"], card.or_else("llc", "ll"),
                                               card.or_else("lwc", "lw"), card.or_else("lwlc", "lwl"));
    return {card.size.length - 2.0 * offset, capacitive_width(card, card.or_else("dwc", "wint"))};
}

/// 1 + (clc / length)^cle, by which a short channel's charge saturates earlier: eq. (7.10).
template <Real P, class Schema>
[[nodiscard]] P saturation_factor(const SizedCard<P, Schema>& card, const P& active_length) {
    const P ratio = card["clc"] / active_length;
    const Mask<P> present = primal(ratio) > 0.0;
    const P at_zero = select(primal(card["cle"]) == 0.0, P(1.0), 0.0);
    return 1.0 + select(present, exp(card["cle"] * log(select(present, ratio, 1.0))), at_zero);
}

/// cgso or cgdo [F/m]; `depletable` names cgsl or cgdl. If it is not given, dlc or else the junction's depth sets it.
template <Real P, class Schema>
[[nodiscard]] P fixed_overlap(const SizedCard<P, Schema>& card, typename SizedCard<P, Schema>::Key overlap,
                              typename SizedCard<P, Schema>::Key depletable, const P& cox) {
    if (card.given(overlap)) return card[overlap];
    return select(primal(card["dlc"]) > 0.0, card["dlc"] * cox - card.base(depletable), 0.6 * card.base("xj") * cox);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
