#pragma once
/// The body: flat band, pocket implants, bulk potential and body factor, with their quantum-mechanical shift.
/// Sections 3.2, 4.1 and, for the limit on forward bias, 4.2.1.

#include <fetkit/devices/psp/psp103/instance.hpp>
#include <fetkit/devices/psp/retrograde.hpp>
#include <fetkit/devices/psp/smoothing.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

template <Real P>
struct Body {
    P flat_band;       ///< [V]
    P band_gap;        ///< [V]
    P bulk_potential;  ///< phib [V]
    P factor;          ///< G at the base doping.
    P confinement;     ///< The strength of the quantum-mechanical corrections [V^(1/3)].
    P limit_rounding;  ///< Of the limit on forward bias [V^2].
    P limit_offset;    ///< [V]
    Retrograde<P> retrograde;
};

/// The doping averaged over a channel with a pocket at each end [m^-3].
template <Real P>
[[nodiscard]] P effective_doping(const Psp103Card<P>& p, const Instance<P>& it) {
    constexpr double softness = 7.5e10;  // [m^-1.5]
    const P pocket_share = it.edge_share(p["wsegp"]);
    const P base = max(p["nsubo"], 1e20) * max(1.0 + p["nsubw"] * it.edge_share(p["wseg"]), 1e-3);
    const P pocket = max(p["npck"], 0.0) * max(1.0 + p["npckw"] * pocket_share, 1e-3);
    const P covered = max(p["lpck"], 1e-10) * max(1.0 + p["lpckw"] * pocket_share, 1e-3) / it.length;
    const P contrast = (sqrt(base + 0.5 * pocket) - sqrt(base)) / softness;
    const P apart = square(sqrt(base) + softness * log(1.0 + 2.0 * covered * (exp(contrast) - 1.0)));
    const P merged = base + pocket * select(covered <= 1.0, covered, 2.0 - 1.0 / covered);
    const P roll_off = 1.0 - it.per_length * (p["fol1"] + p["fol2"] * it.per_length);
    return clamp(select(covered < 0.5, apart, merged) * roll_off, 1e20, 1e26);
}

/// G = gamma / sqrt(phit) for a doping [m^-3] under an oxide capacitance [F/m^2].
template <Real P>
[[nodiscard]] P body_factor(const Instance<P>& it, const P& doping, const P& oxide) {
    return sqrt(2.0 * electron_charge * silicon_permittivity * doping / it.thermal_voltage) / oxide;
}

template <Real P>
[[nodiscard]] Body<P> body_of(const Psp103Card<P>& p, const Instance<P>& it) {
    const P& t = it.kelvin;
    const P doping = effective_doping(p, it);
    const P band_gap = 1.179 - t * (9.025e-5 + 3.05e-7 * t);
    const P states = max((1.045 + 4.5e-4 * t) * (0.523 + t * (1.4e-3 - 1.48e-6 * t)) * square(t / 300.0), 1e-3);
    const P offset = p["dphibo"] + p["dphibl"] * it.length_power(p["dphiblexp"]) + p["dphibw"] * it.per_width +
                     p["dphiblw"] * it.per_area;
    const P classical =
        max(band_gap + offset + 2.0 * it.thermal_voltage * (log(4e-26 * doping) - 0.75 * log(states)), 0.05);
    const P factor = body_factor(it, doping, it.oxide);

    const P confinement = 0.4 * (it.holes ? 7.448711 : 5.951993) * max(p["qmc"], 0.0) * pow(it.oxide, 2.0 / 3.0);
    const P threshold_charge = factor * sqrt(it.thermal_voltage * classical);
    const P relative_shift = confinement * pow(threshold_charge, -1.0 / 3.0);
    const P bulk_potential = classical + 0.75 * relative_shift * threshold_charge;

    const P drift = it.sum_rule(p["stvfbo"], p["stvfbl"], p["stvfbw"], p["stvfblw"]);
    const P rounding = square(0.05 * bulk_potential);
    return {.flat_band = it.sum_rule(p["vfbo"], p["vfbl"], p["vfbw"], p["vfblw"]) + p["delvto"] +
                         drift * it.warming * (1.0 + p["st2vfbo"] * it.warming),
            .band_gap = band_gap,
            .bulk_potential = bulk_potential,
            .factor = factor * (1.0 + relative_shift),
            .confinement = confinement,
            .limit_rounding = rounding,
            .limit_offset = smooth_min(0.925 * bulk_potential, 0.0, rounding),
            .retrograde = retrograde_of(clamp(p["dnsubo"], 0.0, 1.0), p["vnsubo"], max(p["nslpo"], 1e-3))};
}

/// Vsb [V], kept from a forward bias beyond 95 % of the bulk potential in a way that treats both ends alike.
template <Real P, Holds<P> T>
[[nodiscard]] T limited_body_bias(const Body<P>& body, const T& vsb, const T& vds) {
    const T headroom = vsb + smooth_min(vds, 0.0, body.limit_rounding) + 0.95 * body.bulk_potential;
    return vsb - smooth_min(headroom, 0.0, body.limit_rounding) + body.limit_offset;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
