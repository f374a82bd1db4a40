#pragma once
/// The model of J. Ning, M. Schormans and A. Demosthenous, "Towards an Improved Model for 65-nm CMOS at Cryogenic
/// Temperatures": BSIM4's triode equation, with any of its four factors given outright and the rest taken from a card.
/// The factors depend on the gate voltage, so a given set describes one gate voltage only.
///
///     Device<CryoTriode> nmos = triode_preset("nmos1_fit_lht");
///     const double id = nmos.evaluate(Bias<>{.vg = 0.6, .vd = 0.1}).id;

#include <fetkit/devices/bsim/bsim4.hpp>
#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/devices/bsim/cryo/table.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail::cryo {

/// The defaults are never used: a factor that is not given comes from the card.
inline constexpr auto triode_rows = after_bsim4_rows(std::to_array<ParameterInfo>({
    {"mu_eff", "m^2/(V s)", 0.02, Range::positive()},
    {"q_ch0", "C/m^2", 1e-3, Range::positive()},
    {"v_b", "V", 0.15, Range::positive()},
    {"e_sat", "V/m", 1e7, Range::positive()},
}));

template <Real P>
struct TriodePrepared {
    bsim::Bsim4Prepared<P> card;
    std::optional<P> mu_eff, q_ch0, v_b, e_sat;
};

}  // namespace detail::cryo

struct CryoTriode {
    static constexpr std::string_view name = "cryogenic triode";
    using Schema = StaticSchema<detail::cryo::triode_rows>;
    template <Real P>
    using Prepared = detail::cryo::TriodePrepared<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>(); }

    /// With all four factors given, the card supplies only the size, and its temperature laws play no part.
    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& p,
                                                    const Geometry<double>& geometry, double temperature);

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                             const P& temperature) {
        const auto if_given = [&](Schema::Key key) { return p.given(key) ? std::optional<P>(p[key]) : std::nullopt; };
        return {Bsim4::prepare(detail::cryo::core_of(p), geometry, temperature), if_given("mu_eff"), if_given("q_ch0"),
                if_given("v_b"), if_given("e_sat")};
    }

    /// The factors in use at a bias.
    template <Real P, Real B>
    [[nodiscard]] static TriodeFactors<Common<P, B>> factors(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const double sign = prepared.card.polarity;
        TriodeFactors<T> f = Bsim4::triode_factors(prepared.card, T(sign * (bias.vg - bias.vs)),
                                                   T(sign * (bias.vd - bias.vs)), T(sign * (bias.vb - bias.vs)));
        if (prepared.mu_eff) f.mu_eff = *prepared.mu_eff;
        if (prepared.q_ch0) f.q_ch0 = *prepared.q_ch0;
        if (prepared.v_b) f.v_b = *prepared.v_b;
        if (prepared.e_sat) f.e_sat = *prepared.e_sat;
        return f;
    }

    /// The magnitude of Vds [V] at which the equation turns over.
    template <Real T>
    [[nodiscard]] static T peak_vds(const TriodeFactors<T>& f) {
        return 2.0 * f.v_b / (1.0 + sqrt(1.0 + 2.0 * f.v_b / (f.e_sat * f.leff)));
    }

    /// The channel current alone. It is NaN past the peak, where the equation falls and means nothing.
    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const TriodeFactors<T> f = factors(prepared, bias);
        const T vds = bias.vd - bias.vs;
        const Primal<T> sign = select(primal(vds) < 0.0, -1.0, 1.0);
        const T magnitude = vds * sign;
        const T id = triode_current(f, magnitude) *
                     select(primal(magnitude) <= primal(peak_vds(f)), sign, std::numeric_limits<double>::quiet_NaN());
        return {id, 0.0, -id, 0.0};
    }
};

/// Values at the card's `tnom` for a BSIM4 card, without size terms.
struct TransportValues {
    double u0 = 0.0;    ///< [m^2/(V s)]
    double vsat = 0.0;  ///< [m/s]
};

/// The u0 and vsat with which the device's card has the device's mu_eff and E_sat at this bias and its temperature:
/// mu_eff is proportional to u0, and E_sat = 2 vsat / mu_eff. No card parameter stands for Q_ch0 or V_b.
[[nodiscard]] TransportValues transport_values(const Device<CryoTriode>& device, const Bias<>& bias);

/// One row of the paper's Table I: NMOS at Vgs = 0.6 V with no body bias, in SI units.
struct TriodePreset {
    std::string_view name;  ///< The device, "fit" or "foundry", and "rt" (298 K) or "lht" (4.2 K).
    double w, l, mu_eff, q_ch0, v_b, e_sat;
};

/// The table as printed, oddities included: the three cold fits are the same, the warm E_sat of devices 1 and 2 is
/// about a hundred times too low, and the cold foundry rows peak below 1 mV.
inline constexpr std::array<TriodePreset, 12> triode_presets{{
    {"nmos1_fit_rt", 500e-9, 120e-9, 0.02276, 0.00098, 0.13740, 51.288e3},
    {"nmos1_fit_lht", 500e-9, 120e-9, 0.02319, 0.00147, 0.16165, 7813.07e3},
    {"nmos1_foundry_rt", 500e-9, 120e-9, 0.02309, 0.00112, 0.14239, 55.790e3},
    {"nmos1_foundry_lht", 500e-9, 120e-9, 3.51575, 0.00007, 0.00072, 66.943e3},
    {"nmos2_fit_rt", 1000e-9, 60e-9, 0.02484, 0.00104, 0.11914, 80.297e3},
    {"nmos2_fit_lht", 1000e-9, 60e-9, 0.02319, 0.00147, 0.16165, 7813.07e3},
    {"nmos2_foundry_rt", 1000e-9, 60e-9, 0.02107, 0.00134, 0.26746, 78.779e3},
    {"nmos2_foundry_lht", 1000e-9, 60e-9, 4.4739, 0.00011, 0.00095, 9443.98e3},
    {"nmos3_fit_rt", 300e-9, 240e-9, 0.02198, 0.00171, 0.17047, 9990.59e3},
    {"nmos3_fit_lht", 300e-9, 240e-9, 0.02319, 0.00147, 0.16165, 7813.1e3},
    {"nmos3_foundry_rt", 300e-9, 240e-9, 0.02447, 0.00189, 0.12980, 9899.12e3},
    {"nmos3_foundry_lht", 300e-9, 240e-9, 2.2048, 0.00001, 0.00065, 12696.4e3},
}};

/// A device from `triode_presets`, at its drawn size since the paper gives no effective one.
/// @throws InputError for an unknown name.
[[nodiscard]] Device<CryoTriode> triode_preset(std::string_view name);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/devices/bsim/cryo/impl/triode.hpp>
#endif
