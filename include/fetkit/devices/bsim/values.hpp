#pragma once
/// The values that temperature and layout move, and those that a wrapping model may want to: after size scaling and
/// with every default applied. `prepare` takes them as an argument, so that they can be edited in between.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/electrostatics.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Named as on the card. vth0 and vfb have N-type signs and hold delvto; u0 is in m^2/(V s) and holds mulu0.
template <Real P>
struct Values {
    Electrostatics<P> stack;
    P vth0, vfb, k1, k2, eta0, etab, kt1, kt1l, kt2;
    P nfactor, voff, minv;
    P u0, ute, ua, ub, uc, ud, ua1, ub1, uc1, ud1, ucs;
    P vsat, at, rdsw, rdswmin, prt;
    P a0, ags, keta, delta, pclm, pdiblc2;
};

/// k1 and k2 of a card that gives a doping profile instead: a step from the channel's doping to nsub at depth xt.
/// Eqs. (2.13) to (2.17), with the magnitudes of vbx and vbm.
template <Real P, class Schema>
void set_body_factors_from_profile(const SizedCard<P, Schema>& card, Values<P>& v) {
    constexpr double body_factor_unit = 5.753e-12;  // sqrt(2 q epsilon_si) for a doping in cm^-3
    const Electrostatics<P>& e = v.stack;
    const P step_bias = abs(card.given("vbx") ? card["vbx"] : e.phi - 7.7348e-4 * e.doping * square(card["xt"]));
    const P largest_bias = abs(card["vbm"]);
    const P shallow = card.given("gamma1") ? card["gamma1"] : body_factor_unit * sqrt(e.doping) / e.cox;
    const P deep = card.given("gamma2") ? card["gamma2"] : body_factor_unit * sqrt(card["nsub"]) / e.cox;
    const P root_at_largest = sqrt(e.phi + largest_bias);
    v.k2 = (shallow - deep) * (sqrt(e.phi + step_bias) - e.root_phi) /
           (2.0 * (e.root_phi * root_at_largest - e.phi) - largest_bias);
    v.k1 = deep - 2.0 * v.k2 * root_at_largest;
}

template <Real P, class Schema>
void set_threshold_values(const SizedCard<P, Schema>& card, Values<P>& v) {
    if (card.given("k1") || card.given("k2")) {
        v.k1 = card.given("k1") ? card["k1"] : card.base("k1");
        v.k2 = card.given("k2") ? card["k2"] : card.base("k2");
    } else {
        set_body_factors_from_profile(card, v);
    }
    // Either of the threshold and the flat band gives the other.
    const P band_bending = v.stack.phi + v.k1 * v.stack.root_phi;
    v.vfb = card.given("vfb") ? card["vfb"] : card.base("vfb");
    v.vth0 = card.given("vth0") ? card.polarity * card["vth0"] : v.vfb + band_bending;
    if (!card.given("vfb")) v.vfb = v.vth0 - band_bending;
    v.vth0 += card.polarity * card["delvto"];
    v.vfb += card.polarity * card["delvto"];
    v.eta0 = card["eta0"];
    v.etab = card["etab"];
    v.kt1 = card["kt1"];
    v.kt1l = card["kt1l"];
    v.kt2 = card["kt2"];
    v.nfactor = card["nfactor"];
    v.voff = card["voff"];
}

template <Real P, class Schema>
void set_mobility_values(const SizedCard<P, Schema>& card, Values<P>& v) {
    constexpr bool bsim4 = family_of<Schema> == Family::bsim4;
    const int mode = card.option("mobmod");
    // Before 4.8.1, modes 5 and 6 had the defaults of mode 0.
    const bool own_defaults = card.version >= 481;
    const bool relative_uc = bsim4 ? mode == 1 || (mode == 5 && own_defaults) : mode == 3;
    const bool power_law = bsim4 && (mode == 2 || (mode == 6 && own_defaults));
    const P u0 = card.for_p_type("u0", 0.025);
    v.u0 = select(primal(u0) > 1.0, u0 * 1e-4, u0) * card["mulu0"];  // Above 1 it is in cm^2/(V s).
    v.ute = card["ute"];
    v.ua = power_law ? card.value_or("ua", 1e-15) : card["ua"];
    v.ub = card["ub"];
    v.uc = relative_uc ? card.value_or("uc", -0.0465) : card["uc"];
    v.ua1 = card["ua1"];
    v.ub1 = card["ub1"];
    v.uc1 = relative_uc ? card.value_or("uc1", -0.056) : card["uc1"];
    if constexpr (bsim4) {
        v.ud = card.version < 460 ? card.value_or("ud", 1e14) : card["ud"];
        v.ud1 = card["ud1"];
        v.ucs = card.for_p_type("ucs", 1.0);
        if (const P up = card["up"]; is_active(up)) v.u0 *= 1.0 - up * exp(-card.size.leff / card["lp"]);
    }
}

/// The values at the card's own temperature, before stress and well proximity.
template <Real P, class Schema>
[[nodiscard]] Values<P> nominal_values(const SizedCard<P, Schema>& card) {
    Values<P> v{};
    v.stack = electrostatics(card);
    set_threshold_values(card, v);
    set_mobility_values(card, v);
    v.vsat = card["vsat"];
    v.at = card["at"];
    v.rdsw = card["rdsw"];
    v.prt = card["prt"];
    v.a0 = card["a0"];
    v.ags = card["ags"];
    v.keta = card["keta"];
    v.delta = card["delta"];
    v.pclm = card["pclm"];
    v.pdiblc2 = card["pdiblc2"];
    if constexpr (family_of<Schema> == Family::bsim4) {
        v.minv = card["minv"];
        v.rdswmin = card["rdswmin"];
    }
    return v;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
