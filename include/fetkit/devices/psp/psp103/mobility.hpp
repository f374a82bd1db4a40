#pragma once
/// Mobility: its size dependence, phonon, roughness and Coulomb scattering, and the series resistance that PSP folds
/// into it.
/// Gmob of sections 4.2.6, at the source, and 4.2.10, at the midpoint.

#include <fetkit/devices/psp/equation.hpp>
#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Mobility {
    P gain;                ///< beta of all fingers [A/V^2]
    P field_share;         ///< The share of the inversion charge in the vertical field.
    P field_scale;         ///< mue times the field of 1 V of charge [1/V]
    P field_exponent;      ///< themu
    P coulomb;             ///< cs
    P coulomb_exponent;    ///< thecs / 2
    P non_universal;       ///< xcor [1/V]
    P resistance;          ///< 2 beta rs [1/V]
    P resistance_by_body;  ///< rsb [1/V]
    P resistance_by_gate;  ///< rsg [1/V]
    bool has_coulomb;
};

/// The low-field mobility over that of a long, wide device: pockets lower it, and the edges of the width change it.
template <Real P>
[[nodiscard]] P mobility_size_factor(const Psp103Card<P>& p, const Instance<P>& it) {
    const auto pocket_share = [&](const P& reach) { return reach / it.length * (1.0 - exp(-it.length / reach)); };
    const P first_reach = max(p["lp1"], 1e-10) * max(1.0 + p["lp1w"] * it.per_width, 1e-3);
    const P pockets = 1.0 + it.product_rule(p["fbet1"], 0.0, p["fbet1w"]) * pocket_share(first_reach) +
                      p["fbet2"] * pocket_share(max(p["lp2"], 1e-10));
    return (1.0 + p["betw1"] * it.per_width + p["betw2"] * it.edge_share(p["wbet"])) / max(pockets, 1e-15);
}

template <Real P>
[[nodiscard]] Mobility<P> mobility_of(const Psp103Card<P>& p, const Instance<P>& it, const P& size_factor) {
    const P gain = max(p["factuo"], 0.0) * it.oxide *
                   it.at_temperature(p["uo"] * size_factor * it.width / it.length,
                                     it.sum_rule(p["stbeto"], p["stbetl"], p["stbetw"], p["stbetlw"]));
    const P field_per_volt = 1e-8 * it.oxide / silicon_permittivity;  // [MV/cm per V]
    const P field = it.at_temperature(it.product_rule(p["mueo"], 0.0, p["muew"]), p["stmueo"]) * field_per_volt;
    const P coulomb = it.at_temperature(
        it.product_rule(p["cso"] + p["csl"] * it.length_power(p["cslexp"]), 0.0, p["csw"], p["cslw"]), p["stcso"]);
    const P resistance = it.at_temperature(it.product_rule(p["rsw1"] * it.per_width, 0.0, p["rsw2"]), p["strso"]);
    return {.gain = gain * it.count,
            .field_share = max(p["fetao"], 0.0) * (it.holes ? 1.0 / 3.0 : 0.5),
            .field_scale = max(field, 1e-100),
            .field_exponent = it.at_temperature(p["themuo"], p["stthemuo"]),
            .coulomb = coulomb,
            .coulomb_exponent = 0.5 * it.at_temperature(p["thecso"], p["stthecso"]),
            .non_universal =
                it.at_temperature(it.product_rule(p["xcoro"], p["xcorl"], p["xcorw"], p["xcorlw"]), p["stxcoro"]),
            .resistance = 2.0 * gain * resistance,
            .resistance_by_body = clamp(p["rsbo"], -0.5, 1.0),
            .resistance_by_gate = max(p["rsgo"], -0.5),
            .has_coulomb = is_active(coulomb)};
}

/// What the body bias does to the mobility; the same all along the channel.
template <Real T>
struct MobilityBias {
    T resistance;  ///< [1/V]
    T correction;
};

template <Real P, Holds<P> T>
[[nodiscard]] MobilityBias<T> mobility_bias(const Mobility<P>& mobility, const T& body_bias) {
    return {mobility.resistance * bias_factor(mobility.resistance_by_body, body_bias),
            0.2 + 0.8 / (1.0 + mobility.non_universal * body_bias)};
}

/// The low-field mobility over the effective one, at one point of the channel.
template <Real P, Holds<P> T>
[[nodiscard]] T mobility_divisor(const Mobility<P>& mobility, const MobilityBias<T>& bias, const Surface<T>& surface,
                                 const Sheet<T>& sheet) {
    const T field = mobility.field_scale * (sheet.bulk + mobility.field_share * sheet.inversion);
    // The exponent's temperature law can take it to hundreds at 4 K; the cap keeps the vanishing current finite.
    T divisor = 1.0 + exp(min(mobility.field_exponent * log(field), 100.0)) +
                bias.resistance * sheet.inversion * bias_factor(-mobility.resistance_by_gate, sheet.inversion);
    if (mobility.has_coulomb) {
        const T unscreened = surface.depletion / (surface.depletion + surface.inversion + 1e-14);
        divisor += mobility.coulomb * exp(mobility.coulomb_exponent * log(unscreened));
    }
    return divisor * bias.correction;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
