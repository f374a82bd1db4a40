#pragma once
/// BSIM4's two junctions, from the card. A drain parameter that is not given takes the source's value.

#include <fetkit/devices/bsim/bsim4/diffusion.hpp>
#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/junction.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Reads one side's parameters.
template <Real P, class Schema>
struct SideOfCard {
    using Key = typename SizedCard<P, Schema>::Key;

    const SizedCard<P, Schema>& card;
    Side side;

    [[nodiscard]] const P& operator()(Key source, Key drain) const {
        return card.base(side == Side::drain && card.given(drain) ? drain : source);
    }

    /// For a pair whose drain parameter came with version 4.6.
    [[nodiscard]] const P& newer(Key source, Key drain) const {
        return card.version >= 460 ? (*this)(source, drain) : card.base(source);
    }

    /// For a value that must not be negative: version 4.5 then restores the default, and later ones take zero.
    [[nodiscard]] P repaired(Key source, Key drain, double default_value) const {
        const P& value = (*this)(source, drain);
        return select(primal(value) > 0.0, value, card.version < 460 ? default_value : 0.0);
    }
};

/// For diomod 0, without a limit, and diomod 2.
template <Real P, class Schema>
[[nodiscard]] Breakdown<P> prepare_breakdown(const SideOfCard<P, Schema>& read, const Diode<P>& diode) {
    const bool limited = read.card.option("diomod") == 2;
    const P& given_factor = read("xjbvs", "xjbvd");
    const P factor = select(primal(given_factor) == 0.0 && !limited, 0.0, read.repaired("xjbvs", "xjbvd", 1.0));
    const Mask<P> breaks = primal(factor) > 0.0;
    const P log_at_zero = diode.log_saturation + log(select(breaks, factor, 1.0)) -
                          read.repaired("bvs", "bvd", 10.0) * diode.per_swing_voltage;
    P knee = unlimited_current;
    if (limited) {
        knee = read.repaired("ijthsrev", "ijthdrev", 0.1) * read.card.geometry.m - diode.saturation;
        knee = select(primal(knee) > 0.0, knee, max(9.0 * diode.saturation, 1e-300));
    }
    return {select(breaks, log_at_zero, -1e9), log(knee), any(breaks)};
}

template <Real P, class Schema>
[[nodiscard]] std::array<TrapCurrent<P>, 3> prepare_traps(const SideOfCard<P, Schema>& read, const Diffusion<P>& size,
                                                          const P& temperature, const P& tnom) {
    const SizedCard<P, Schema>& card = read.card;
    const auto trap = [&](const P& density, const P& extent, const P& ideality, const P& ideality_slope,
                          const P& activation, const P& pole) -> TrapCurrent<P> {
        if (!is_active(density) || !is_active(extent)) return {};
        const P rise = temperature / tnom - 1.0;
        const P exponent = activation * band_gap(tnom) / (volts_per_kelvin * temperature) * rise;
        return {density * extent * card.geometry.m * exp_then_line(P(max(exponent, -exponent_limit)), exponent_limit),
                1.0 / (volts_per_kelvin * tnom * ideality * (1.0 + ideality_slope * rise)), pole, true};
    };
    P gate_edge = size.gate_edge;
    if (card.version >= 460 && any(primal(card.base("jtweff")) > 0.0)) {
        gate_edge *= 1.0 + sqrt(max(card["jtweff"], tiny * tiny) * card.geometry.nf / size.gate_edge);
    }
    return {trap(read("jtss", "jtsd"), size.area, read.newer("njts", "njtsd"), read.newer("tnjts", "tnjtsd"),
                 read("xtss", "xtsd"), read("vtss", "vtsd")),
            trap(read("jtssws", "jtsswd"), size.perimeter, read.newer("njtssw", "njtsswd"),
                 read.newer("tnjtssw", "tnjtsswd"), read("xtssws", "xtsswd"), read("vtssws", "vtsswd")),
            trap(read("jtsswgs", "jtsswgd"), gate_edge, read.newer("njtsswg", "njtsswgd"),
                 read.newer("tnjtsswg", "tnjtsswgd"), read("xtsswgs", "xtsswgd"), read("vtsswgs", "vtsswgd"))};
}

/// `width` is that of one finger's junction.
template <Real P, class Schema>
void prepare_bsim4_junction(const SizedCard<P, Schema>& card, Side side, const P& width,
                            const JunctionTemperature<P>& t, const P& temperature, const P& tnom, Junction<P>& c) {
    const SideOfCard<P, Schema> read{card, side};
    const Diffusion<P> size = diffusion_of(card, side, width);
    const int mode = card.option("diomod");
    const P at_tnom = size.area * max(read("jss", "jsd"), 0.0) + size.perimeter * max(read("jsws", "jswd"), 0.0) +
                      size.gate_edge * max(read("jswgs", "jswgd"), 0.0);
    const P knee = mode == 0 ? P(unlimited_current) : read.repaired("ijthsfwd", "ijthdfwd", 0.1);
    c.diode =
        make_diode(at_tnom, primal(size.area) > 0.0 || primal(size.perimeter) > 0.0, card.version < 460 ? 1e-14 : 0.0,
                   read("njs", "njd"), read("xtis", "xtid"), knee, t, card.geometry.m);
    c.breakdown = mode != 1 && c.diode.active ? prepare_breakdown(read, c.diode) : Breakdown<P>{};
    c.traps = prepare_traps(read, size, temperature, tnom);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
