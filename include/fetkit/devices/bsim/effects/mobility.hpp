#pragma once
/// Mobility's fall with the vertical field and with Coulomb scattering: every mobmod of BSIM3 and BSIM4.
///
/// This is the denominator of eqs. (5.6) to (5.8) and (5.13) to (5.16). They differ in three independent choices: the
/// law in the field, whether the field follows the threshold, and the Coulomb term. The powers of the oxide thickness
/// are taken into the coefficients.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/body_bias.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// How the field E enters the scattering.
enum class FieldLaw {
    additive,  ///< (ua + uc vbs) E + ub E^2
    scaled,    ///< (ua E + ub E^2) (1 + uc vbs)
    power,     ///< (ua + uc vbs) E^eu
};

enum class CoulombLaw {
    none,
    by_field,      ///< Version 4.5: ud (vth / E)^2
    by_threshold,  ///< Later versions, which removed the pole at E = 0.
    by_charge,     ///< mobmod 3, for high-k gates: a power of the charge over that at threshold.
};

/// The coefficients refer to the field times the oxide thickness, a voltage: vgsteff plus twice the threshold, or plus
/// a fixed offset.
template <Real P>
struct Mobility {
    P u0, ua, ub, uc, eu, ud, ucs;
    P offset;                ///< [V]
    P per_threshold_charge;  ///< 1 / vgsteff at threshold [1/V], for CoulombLaw::by_charge.
    FieldLaw field_law;
    CoulombLaw coulomb_law;
    bool follows_threshold;  ///< The field does, rather than the offset.
    bool coulomb_follows_threshold;
};

template <Real P>
[[nodiscard]] Mobility<P> polynomial_mobility(const Values<P>& v, FieldLaw law, bool follows_threshold) {
    const P per_tox = 1.0 / v.stack.tox;
    Mobility<P> c{};
    c.u0 = v.u0;
    c.ua = v.ua * per_tox;
    c.ub = v.ub * square(per_tox);
    c.uc = law == FieldLaw::scaled ? v.uc : v.uc * per_tox;
    c.field_law = law;
    c.follows_threshold = follows_threshold;
    return c;
}

template <Real P, class Schema>
[[nodiscard]] Mobility<P> prepare_bsim3_mobility(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const int mode = card.option("mobmod");
    return polynomial_mobility(v, mode == 3 ? FieldLaw::scaled : FieldLaw::additive, mode != 2);
}

/// The caller sets per_threshold_charge.
template <Real P, class Schema>
[[nodiscard]] Mobility<P> prepare_bsim4_mobility(const SizedCard<P, Schema>& card, const Values<P>& v) {
    const int mode = card.option("mobmod");
    Mobility<P> c = polynomial_mobility(v, mode == 1 || mode == 5 ? FieldLaw::scaled : FieldLaw::additive, mode < 2);
    c.offset = max((card.polarity > 0.0 ? 2.0 : 2.5) * (v.vth0 - v.vfb - v.stack.phi), 0.0);
    if (mode == 2 || mode == 3 || mode == 6) {
        c.field_law = FieldLaw::power;
        c.eu = max(card.for_p_type("eu", 1.0), 0.0);
        const P field_unit = power(P((mode == 3 ? 1e-8 / 6.0 : 1.0) / v.stack.tox), c.eu);  // Mode 3: MV/cm in silicon.
        c.ua = v.ua * field_unit;
        c.uc = v.uc * field_unit;
    }
    if (!is_active(v.ud)) return c;
    c.coulomb_law = mode == 3            ? CoulombLaw::by_charge
                    : card.version < 460 ? CoulombLaw::by_field
                                         : CoulombLaw::by_threshold;
    c.coulomb_follows_threshold = mode <= 2;
    c.ucs = max(v.ucs, 0.0);
    c.ud = mode == 3 ? v.ud : v.ud * square(v.stack.tox);
    if (mode == 2 && card.version < 460) c.ud *= square(v.stack.tox);  // That version divides by it twice.
    return c;
}

template <Real P, Holds<P> T>
[[nodiscard]] T coulomb_scattering(const Mobility<P>& c, const T& field, const T& vgsteff, const T& vth) {
    if (c.coulomb_law == CoulombLaw::by_field) return c.ud * square(vth / field);
    if (c.coulomb_law == CoulombLaw::by_charge) {
        return along<P>(
            vgsteff, [&](const auto& v) { return c.ud * exp(-c.ucs * log(0.5 + 0.5 * c.per_threshold_charge * v)); });
    }
    const T level = c.coulomb_follows_threshold ? vth : T(c.offset);
    return c.ud * square(level / (vgsteff + 2.0 * sqrt(square(level) + 1e-4)));
}

/// u0 over the effective mobility.
template <Real P, Holds<P> T>
[[nodiscard]] T mobility_divisor(const Mobility<P>& c, const Body<P, T>& body, const T& vgsteff, const T& vth) {
    const T field = c.follows_threshold ? vgsteff + 2.0 * vth : vgsteff + c.offset;
    T scattering;
    if (c.field_law == FieldLaw::additive) {
        scattering = field * (body.spread(c.ua + c.uc * body.vbseff) + c.ub * field);
    } else if (c.field_law == FieldLaw::scaled) {
        scattering = body.spread(1.0 + c.uc * body.vbseff) * field * (c.ua + c.ub * field);
    } else {
        scattering =
            body.spread(c.ua + c.uc * body.vbseff) * along<P>(field, [&](const auto& e) { return exp(c.eu * log(e)); });
    }
    if (c.coulomb_law != CoulombLaw::none) scattering += coulomb_scattering(c, field, vgsteff, vth);
    return kept_above(1.0 + scattering, 0.2);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
