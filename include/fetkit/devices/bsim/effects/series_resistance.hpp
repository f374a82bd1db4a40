#pragma once
/// The resistance of the lightly doped extensions, which gate and body bias move. BSIM3 and rdsmod = 0 fold it into the
/// channel current; rdsmod = 1 puts it outside, on either side. These are eqs. (5.17) to (5.19), with the
/// bias-dependent factor kept positive by a smooth ramp, as in the reference code.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct Extension {
    P fixed;  ///< [ohm]
    P swing;  ///< The part that bias modulates [ohm].
    P prwg, prwb;
    P offset;  ///< The root of phi inside the channel, the overlap's flat band outside.
    bool modulated;
};

/// BSIM4's law: the gate accumulates the extension, and a reverse body bias depletes it.
template <Real P, Holds<P> T>
[[nodiscard]] T accumulated_resistance(const Extension<P>& c, const T& gate_drive, const T& body_term) {
    const T gate_term = along<P>(gate_drive, [&](const auto& v) { return 1.0 / (1.0 + c.prwg * v); });
    return along<P>(gate_term + body_term, [&](const auto& x) { return c.fixed + c.swing * smooth_ramp(x, 0.01); });
}

/// Both extensions of one finger. `width` is the one that the card's ohm um refer to.
template <Real P, class Schema>
[[nodiscard]] Extension<P> prepare_inner_extension(const SizedCard<P, Schema>& card, const Values<P>& v,
                                                   const P& width) {
    if constexpr (family_of<Schema> == Family::bsim4) {
        if (card.option("rdsmod") == 1) return {0.0, 0.0, 0.0, 0.0, 0.0, false};
    }
    const P per_width = 1.0 / power(P(width * 1e6), card["wr"]);
    Extension<P> c{v.rdswmin * per_width, v.rdsw * per_width, card["prwg"], card["prwb"], v.stack.root_phi, true};
    if (!is_active(c.swing) || (!is_active(c.prwg) && !is_active(c.prwb))) {
        c.fixed += family_of<Schema> == Family::bsim4 ? c.swing * smooth_ramp(1.0, 0.01) : c.swing;
        c.modulated = false;
    }
    return c;
}

/// Rds [ohm].
template <Family family, Real P, Holds<P> T>
[[nodiscard]] T inner_resistance(const Extension<P>& c, const Body<P, T>& body, const T& vgsteff) {
    if (!c.modulated) return c.fixed;
    const T body_term = body.spread(c.prwb * (body.root_potential - c.offset));
    if constexpr (family == Family::bsim4) {
        return accumulated_resistance(c, vgsteff, body_term);
    } else {
        return c.swing * kept_above(1.0 + c.prwg * vgsteff + body_term, 0.1);
    }
}

/// One side of all fingers and devices, from that side's two values at tnom [ohm um].
template <Real P, class Schema>
[[nodiscard]] Extension<P> prepare_outer_extension(const SizedCard<P, Schema>& card, const Values<P>& v, const P& fixed,
                                                   const P& swing, const P& width, const P& flat_band,
                                                   const P& temperature) {
    const P per_width = 1.0 / (power(P(width * 1e6), card["wr"]) * card.geometry.nf * card.geometry.m);
    const auto scaled = [&](const P& value) -> P {
        return max(linear_law(temperature_mode(card), value, v.prt, temperature, v.stack.tnom), 0.0) * per_width;
    };
    return {scaled(fixed), scaled(swing), card["prwg"], card["prwb"], flat_band, true};
}

/// [ohm], from the gate and body voltages against that side.
template <Real P, Holds<P> T>
[[nodiscard]] T outer_resistance(const Extension<P>& c, const T& gate, const T& body) {
    const T drive = along<P>(gate, [&](const auto& v) { return smooth_ramp(v - c.offset, 1e-4); });
    return accumulated_resistance(c, drive, T(-c.prwb * body));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
