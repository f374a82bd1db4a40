#pragma once
/// The size and the resistance of BSIM3's source and drain. `acm` picks the rule: 0 is Berkeley's, which takes the
/// instance's values, and the others are HSPICE's area calculation methods as ngspice has them:
///
///     1, 11   all follows from the width, and js and cj are per metre of it
///     2       what the instance leaves out follows from hdif, half the diffusion's length
///     3, 13   the same, but `geo` may share a diffusion with a neighbour, and perimeters exclude the gate's edge
///     12      resistances as 2; sizes too if calcacm = 1

#include <fetkit/devices/bsim/bsim3/versions.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// What the instance and the card say of one side.
template <Real P>
struct DrawnDiffusion {
    P area;       ///< [m^2]
    P perimeter;  ///< [m]
    P squares;
    P light_sheet;  ///< Resistance of a square of the lightly doped part [ohm].
    P contact;      ///< [ohm]
    bool has_area, has_perimeter, has_squares;
    bool shared;  ///< With a neighbouring transistor.
};

template <Real P>
[[nodiscard]] DrawnDiffusion<P> drawn_source(const Bsim3Card<P>& card) {
    return {card["as"],       card["ps"],        card["nrs"],
            card["rs"],       card["rsc"],       card.given("as"),
            card.given("ps"), card.given("nrs"), card.option("geo") >= 2};
}

template <Real P>
[[nodiscard]] DrawnDiffusion<P> drawn_drain(const Bsim3Card<P>& card) {
    return {card["ad"],       card["pd"],        card["nrd"],
            card["rd"],       card["rdc"],       card.given("ad"),
            card.given("pd"), card.given("nrd"), card.option("geo") % 2 == 1};
}

/// Of HSPICE's rules [m].
template <Real P>
[[nodiscard]] P diffusion_width(const Bsim3Card<P>& card) {
    return card.geometry.w * card["wmlt"] + card["xw"];
}

template <Real P>
struct Outline {
    P area;       ///< [m^2]
    P perimeter;  ///< [m]
};

/// The instance's values after the shrink, and for those that it leaves out the given ones.
template <Real P>
[[nodiscard]] Outline<P> drawn_or(const Bsim3Card<P>& card, const DrawnDiffusion<P>& side, const Outline<P>& fallback) {
    return {side.has_area ? P(side.area * square(card["wmlt"])) : fallback.area,
            side.has_perimeter ? P(side.perimeter * card["wmlt"]) : fallback.perimeter};
}

/// Whether version 3.1 lengthens a perimeter that is shorter than the gate's edge.
template <Real P>
[[nodiscard]] bool has_least_perimeter(const Bsim3Card<P>& card) {
    return card.version / 10 == 31 && any(primal(max(card["cjsw"], card.or_else("cjswg", "cjsw"))) > 0.0);
}

/// Of one device's junction.
template <Real P>
[[nodiscard]] Outline<P> junction_outline(const Bsim3Card<P>& card, const DrawnDiffusion<P>& side) {
    const int method = card.option("acm");
    const bool from_hdif =
        method == 2 || (method == 12 && card.option("calcacm") == 1) || (card.version < 320 && card.given("hdif"));
    Outline<P> outline{side.area, side.perimeter};
    const P width = diffusion_width(card);
    const P half_length = card["hdif"] * card["wmlt"];
    if (method % 10 == 1) {
        outline = {width * card["wmlt"], width};
    } else if (method % 10 == 3) {
        const P length = side.shared ? half_length : P(2.0 * half_length);
        outline = drawn_or(card, side, {length * width, side.shared ? P(2.0 * length) : P(2.0 * length + width)});
    } else if (from_hdif) {
        outline = drawn_or(card, side, {2.0 * half_length * width, 4.0 * half_length + 2.0 * width});
    }
    if (has_least_perimeter(card)) outline.perimeter = max(outline.perimeter, card.size.weff);
    return outline;
}

/// Of one device [ohm].
template <Real P>
[[nodiscard]] P diffusion_resistance(const Bsim3Card<P>& card, const DrawnDiffusion<P>& side) {
    const int method = card.option("acm");
    if (method == 0) return card["rsh"] * side.squares;
    const P per_width = 1.0 / diffusion_width(card);
    const P implied_squares = method % 10 == 1 ? P(0.0) : P(card["hdif"] * card["wmlt"] * per_width);
    const P light = (card["ld"] + card["ldif"]) * per_width * side.light_sheet;
    return max(light + card["rsh"] * (side.has_squares ? side.squares : implied_squares) + side.contact, 0.0);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
