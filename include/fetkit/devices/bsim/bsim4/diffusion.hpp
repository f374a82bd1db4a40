#pragma once
/// The source and drain diffusions of BSIM4: area, perimeter and resistance, from the instance line or from the layout
/// that geomod describes.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

enum class Side { source, drain };

/// The width of one finger's junctions [m].
template <Real P, class Schema>
[[nodiscard]] P junction_width(const SizedCard<P, Schema>& card) {
    const P offset = card.given("dwj") ? card["dwj"] : card.or_else("dwc", "wint");
    return capacitive_width(card, offset);
}

/// What lies beyond a diffusion at the end of the row of fingers.
enum class End {
    isolated,  ///< The trench.
    shared,    ///< A neighbour, with a contact between the gates.
    merged,    ///< A neighbour, with no contact.
};

/// One side's diffusions, counted in gate edges.
template <Real P>
struct Layout {
    End end;
    P at_ends, inside;
    P contact_gap;    ///< From the gate to the middle of the contact [m].
    P isolation_gap;  ///< From there to the trench [m].
    P merged_gap;     ///< Half the way to a merged neighbour's gate [m].
};

template <Real P, class Schema>
[[nodiscard]] Layout<P> layout_of(const SizedCard<P, Schema>& card, Side side) {
    constexpr End isolated = End::isolated;
    constexpr End shared = End::shared;
    constexpr End merged = End::merged;
    constexpr std::array source_ends{isolated, isolated, shared, shared, isolated, shared, merged, merged, merged};
    constexpr std::array drain_ends{isolated, shared, isolated, shared, merged, merged, isolated, shared, merged};
    const bool source = side == Side::source;
    const int mode = card.option("geomod");
    const P& fingers = card.geometry.nf;
    End end = isolated;
    // Modes 9 and 10 are even rows with one isolated end, the source's or the drain's.
    P at_ends = (mode == 9) == source ? 1.0 : 0.0;
    if (mode < 9) {
        end = (source ? source_ends : drain_ends)[static_cast<std::size_t>(mode)];
        const bool outermost = source != (card.option("min") == 1);
        at_ends = 1.0;
        if (any(primal(fingers) >= 2.0)) {
            const Primal<P> half = 0.5 * floor(primal(fingers));
            at_ends = select(floor(half) != half, 1.0, outermost ? 2.0 : 0.0);
        }
    }
    return {end,
            at_ends,
            fingers - at_ends,
            card["dmcg"] - card["dmcgt"],
            card.or_else("dmci", "dmcg"),
            card["dmdg"] - card["dmcgt"]};
}

/// Of one device.
template <Real P>
struct Diffusion {
    P area;       ///< [m^2]
    P perimeter;  ///< Without the gate edge [m].
    P gate_edge;  ///< [m]
};

template <Real P, class Schema>
[[nodiscard]] Diffusion<P> diffusion_of(const SizedCard<P, Schema>& card, Side side, const P& width) {
    using Key = typename SizedCard<P, Schema>::Key;
    const Key area = side == Side::source ? Key("as") : Key("ad");
    const Key perimeter = side == Side::source ? Key("ps") : Key("pd");
    Diffusion<P> out{card[area], card[perimeter], width * card.geometry.nf};
    if (card.option("permod") == 1) out.perimeter -= out.gate_edge;
    if (!card.given(area) || !card.given(perimeter)) {
        const Layout<P> layout = layout_of(card, side);
        const P end_length = layout.end == End::isolated ? layout.contact_gap + layout.isolation_gap
                             : layout.end == End::shared ? layout.contact_gap
                                                         : layout.merged_gap;
        const P length = layout.at_ends * end_length + layout.inside * layout.contact_gap;
        if (!card.given(area)) out.area = length * width;
        if (!card.given(perimeter)) {
            out.perimeter = layout.end == End::isolated ? 2.0 * length + layout.at_ends * width : 2.0 * length;
        }
    }
    if (card.version >= 460) out.perimeter = max(out.perimeter, 0.0);
    if (card.version >= 470) out.area = max(out.area, 0.0);
    return out;
}

/// The squares between the contacts and the gates at the ends of the row; zero if there are none.
template <Real P, class Schema>
[[nodiscard]] P end_squares(const SizedCard<P, Schema>& card, Side side, const Layout<P>& layout, const P& width) {
    const int geometry = card.option("geomod");
    const auto per_end = [&](const P& squares, const P& divisor) -> P {
        const P all = divisor * layout.at_ends;
        return select(primal(all) != 0.0, squares / all, 0.0);
    };
    if (layout.end == End::merged) {
        return geometry == 5 || geometry == 7 ? per_end(layout.merged_gap, width) : layout.merged_gap / width;
    }
    // ngspice knows wide contacts only.
    const int mode = card.option("berkeley") != 0 ? card.option("rgeomod") : 1;
    const bool source = side == Side::source;
    if (mode == 1 || mode == (source ? 2 : 3) || mode == (source ? 5 : 7)) return per_end(layout.contact_gap, width);
    if (mode == 4 || mode == (source ? 3 : 2) || mode == (source ? 6 : 8)) {  // A point contact
        return per_end(width, layout.end == End::isolated ? 3.0 * (layout.contact_gap + layout.isolation_gap)
                                                          : 6.0 * layout.contact_gap);
    }
    return 0.0;
}

/// Of one device [ohm].
template <Real P, class Schema>
[[nodiscard]] P diffusion_resistance(const SizedCard<P, Schema>& card, Side side, const P& width) {
    using Key = typename SizedCard<P, Schema>::Key;
    const Key squares = side == Side::source ? Key("nrs") : Key("nrd");
    if (card.given(squares)) return card["rsh"] * card[squares];
    if (card.option("rgeomod") == 0) return 0.0;
    const Layout<P> layout = layout_of(card, side);
    const P per_edge = layout.contact_gap / width;
    const bool even_row = card.option("geomod") >= 9;
    const P ends = even_row ? 0.5 * per_edge * layout.at_ends : end_squares(card, side, layout, width);
    const P edges_inside = even_row ? layout.inside - layout.at_ends : layout.inside;
    const P inside = select(primal(edges_inside) > 0.0, per_edge / edges_inside, 0.0);
    const Mask<P> both = primal(ends) > 0.0 && primal(inside) > 0.0;
    return card["rsh"] * select(both, ends * inside / (ends + inside), max(max(ends, inside), 0.0));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
