#pragma once
/// BSIM's temperature laws (chapter 13). Each group has a temperature of its own, so that a model for the cold can let
/// them saturate.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// [K]. Plain BSIM has one value in all four.
template <Real P>
struct Temperatures {
    P thermal;    ///< In kT/q: the swing, the saturation voltage and tunnelling.
    P threshold;  ///< In the laws of vth0, voff, nfactor, eta0 and the flat bands.
    P transport;  ///< In the laws of mobility, saturation velocity, series resistance and stress.
    P junction;   ///< In the junction currents.

    [[nodiscard]] static Temperatures all(const P& kelvin) { return {kelvin, kelvin, kelvin, kelvin}; }
};

/// BSIM4's tempmod; BSIM3 has the laws of mode 0.
template <Real P, class Schema>
[[nodiscard]] int temperature_mode([[maybe_unused]] const SizedCard<P, Schema>& card) {
    if constexpr (family_of<Schema> == Family::bsim4) {
        return card.option("tempmod");
    } else {
        return 0;
    }
}

/// The linear law of the transport parameters: mode 0 adds slope (T / tnom - 1), the others scale by slope (T - tnom).
template <Real P>
[[nodiscard]] P linear_law(int mode, const P& value, const P& slope, const P& temperature, const P& tnom) {
    const P rise = temperature - tnom;
    return mode == 0 ? value + slope * rise / tnom : value * (1.0 + slope * rise);
}

template <Real P, class Schema>
void apply_transport_laws(const SizedCard<P, Schema>& card, const P& temperature, Values<P>& v) {
    const int mode = temperature_mode(card);
    const P ratio = temperature / v.stack.tnom;
    const auto linear = [&](const P& value, const P& slope) {
        return linear_law(mode, value, slope, temperature, v.stack.tnom);
    };
    const auto scattering = [&](const P& value, const P& slope) {
        return mode == 3 ? value * power(ratio, slope) : linear(value, slope);
    };
    v.u0 *= power(ratio, v.ute);
    v.ua = scattering(v.ua, v.ua1);
    v.ub = scattering(v.ub, v.ub1);
    v.uc = scattering(v.uc, v.uc1);
    v.vsat = linear(v.vsat, -v.at);
    v.rdsw = linear(v.rdsw, v.prt);
    if constexpr (family_of<Schema> == Family::bsim4) {
        v.ud = scattering(v.ud, v.ud1);
        v.rdswmin = linear(v.rdswmin, v.prt);
        if (card.option("mobmod") == 3) v.ucs *= power(ratio, card["ucste"]);
    }
}

/// BSIM4's laws for weak inversion. That of the threshold depends on the body bias, and is part of Threshold.
template <Real P, class Schema>
void apply_subthreshold_laws(const SizedCard<P, Schema>& card, const P& temperature, Values<P>& v) {
    const P rise = temperature - v.stack.tnom;
    v.voff *= 1.0 + card["tvoff"] * rise;
    if (card.version < 470) return;
    const P relative_rise = rise / v.stack.tnom;
    v.nfactor += card["tnfactor"] * relative_rise;
    v.eta0 += card["teta0"] * relative_rise;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
