#pragma once
/// PspCore: the long-channel transistor of Gildenblat et al., "Theory and Modeling Techniques used in the PSP Model".
///
///     Device<PspCore> nmos;
///     nmos.set("w", 2e-6).set("l", 1e-6).set("vsat", 1e5);
///     const double id = nmos.evaluate(Bias<>{.vg = 1.0, .vd = 1.0}).id;

#include <fetkit/devices/psp/channel_charge.hpp>
#include <fetkit/devices/psp/drain_limit.hpp>
#include <fetkit/devices/psp/linearisation.hpp>
#include <fetkit/devices/psp/retrograde.hpp>
#include <fetkit/devices/psp/silicon.hpp>
#include <fetkit/devices/psp/surface_potential.hpp>
#include <fetkit/devices/psp/velocity_saturation.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace psp {

/// The inside of the core's channel. Signs are N-type, and the source is the end at the lower potential.
template <Real T = double>
struct Channel {
    T source_potential;  ///< psi_ss [V]
    T rise;              ///< psi = psi_sd - psi_ss [V]
    T oxide_voltage;     ///< At the potential midpoint [V].
    T inversion_charge;  ///< qim, at the midpoint and over Cox [V].
    T alpha;             ///< -d qi / d psi
    T gvsat;             ///< The divisor of the current that velocity saturation brings.
    T h;                 ///< H [V]

    /// The surface potential [V] at y / L = `position`, from 0 to 1. It ends at psi_sd provided rise <= 2 h.
    [[nodiscard]] T potential_at(double position) const {
        const T from_midpoint = 2.0 * rise * (position - 0.5 - 0.125 * rise / h);
        return source_potential + 0.5 * rise + from_midpoint / (1.0 + sqrt(max(1.0 - from_midpoint / h, 0.0)));
    }
};

}  // namespace psp

namespace detail::psp {

/// The defaults are the paper's device.
inline constexpr std::array<ParameterInfo, 10> core_rows{{
    {"type", "", 1.0, {-1.0, 1.0}, ParameterKind::option},
    {"nsub", "m^-3", 5e23, {1e18, 1e27}},
    {"tox", "m", 2e-9, Range::positive()},
    {"vfb", "V", -1.0},
    {"u0", "m^2/V/s", 0.04, Range::positive()},
    {"vsat", "m/s", 0.0, Range::non_negative()},
    {"ax", "", 8.0, Range::non_negative()},
    {"dnsub", "1/V", 0.0, Range::non_negative()},
    {"vnsub", "V", 0.0},
    {"nslp", "V^2", 0.05, Range::positive()},
}};

template <Real P>
struct CorePrepared {
    double polarity;
    Resistors<P> resistors;
    Substrate<P> substrate;
    Retrograde<P> retrograde;
    P flat_band;    ///< [V]
    P gain;         ///< mobility Cox W / L [A/V^2]
    P capacitance;  ///< Cox W L [F]
    P theta;        ///< mobility / (vsat L) [1/V]
    P sharpness;    ///< Of the drain-voltage limit.
    bool limited;
};

template <Real T, Real P>
[[nodiscard]] Oriented<T> channel_bias(const CorePrepared<P>& core, const Bias<T>& bias) {
    return orient(core.polarity * (bias.vg - bias.vs), core.polarity * (bias.vd - bias.vs),
                  core.polarity * (bias.vb - bias.vs));
}

/// The equation at the source. A forward bias beyond the bulk potential has no meaning, and is held there.
template <Real P, Holds<P> T>
[[nodiscard]] Equation<T> source_equation(const CorePrepared<P>& core, const Oriented<T>& bias) {
    const T vsb = max(-bias.vbs, -core.substrate.bulk_potential);
    const T vgb = bias.vgs + vsb;
    Equation<T> equation = equation_of<T>(core.substrate, vgb - core.flat_band, vsb);
    if (core.retrograde.active) {
        equation.body_squared *= doping_ratio(core.retrograde, vgb);
        equation.body = sqrt(equation.body_squared);
    }
    return equation;
}

template <Real P, Holds<P> T>
[[nodiscard]] fetkit::psp::Channel<T> core_channel(const CorePrepared<P>& core, const Oriented<T>& bias) {
    constexpr Accuracy accuracy{.corrections = 2, .series_below = 1e-4};  // Both good to about 1e-11.
    const P& thermal = core.substrate.thermal_voltage;
    const bool holes = core.polarity < 0.0;
    const Equation<T> equation = source_equation(core, bias);
    const Surface<T> source = solve(equation, accuracy.corrections);
    T vds = bias.vds;
    if (core.limited) {
        const Sheet<T> sheet = sheet_at(equation, source, thermal, 1.0);
        const T vdsat = saturation_voltage(equation, source, sheet, thermal, core.theta, holes);
        vds = limited_drain_voltage(vds, vdsat, core.sharpness);
    }
    const Midpoint<T> midpoint = midpoint_of(equation, source, vds / thermal, accuracy);
    const Sheet<T> middle = sheet_at(equation, midpoint.surface, thermal, 1.0);
    const T rise = midpoint.rise * thermal;
    const Saturation<T> saturation = saturation_of(core.theta, rise, holes);
    const T scale = potential_scale(saturation, middle.inversion + middle.slope * thermal, middle.slope);
    const Mask<T> off = has_no_channel(equation);
    return {.source_potential = source.potential * thermal,
            .rise = select(off, 0.0, rise),
            .oxide_voltage = select(off, (equation.drive - source.potential) * thermal, middle.oxide),
            .inversion_charge = select(off, 0.0, middle.inversion),
            .alpha = select(off, 1.0, middle.slope),
            .gvsat = select(off, 1.0, saturation.divisor),
            .h = select(off, thermal, scale)};
}

}  // namespace detail::psp

/// Surface potential, symmetric linearisation, velocity saturation and retrograde doping, with no leakage.
/// `vfb` and `vnsub` keep their N-type signs for type = -1. vsat = 0 means no velocity saturation; with it the drain
/// voltage is limited with the sharpness `ax`, unless that is 0.
struct PspCore {
    static constexpr std::string_view name = "PSP core";
    using Schema = StaticSchema<detail::psp::core_rows>;
    template <Real P>
    using Prepared = detail::psp::CorePrepared<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& /*geometry*/,
                                                    double kelvin) {
        std::vector<Finding> findings;
        if (std::abs(p["type"]) != 1.0) {
            findings.push_back({"type", "type = " + format_number(p["type"]), "give 1 for N or -1 for P"});
        }
        if (p["ax"] > 0.0 && p["ax"] < 2.0) {
            findings.push_back({"ax", "ax = " + format_number(p["ax"]) + " would put a kink at Vds = 0",
                                "give at least 2, or 0 for no limit on the drain voltage"});
        }
        if (log(p["nsub"]) <= detail::psp::silicon::log_intrinsic_density(kelvin)) {
            findings.push_back({"nsub", "nsub is below the intrinsic density at " + format_number(kelvin) + " K",
                                "give the doping in m^-3 and the temperature in kelvin"});
        }
        return findings;
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                             const P& kelvin) {
        namespace silicon = detail::psp::silicon;
        const P thermal = silicon::volts_per_kelvin * kelvin;
        const P cox = silicon::oxide_permittivity / p["tox"];
        const P width = geometry.m * geometry.w;
        const Mask<P> saturates = primal(p["vsat"]) > 0.0;
        return {.polarity = p.option("type") < 0 ? -1.0 : 1.0,
                .resistors = {},
                .substrate = {thermal, sqrt(2.0 * silicon::charge * silicon::permittivity * p["nsub"]) / cox,
                              2.0 * thermal * (log(p["nsub"]) - silicon::log_intrinsic_density(kelvin))},
                .retrograde = detail::psp::retrograde_of(p["dnsub"], p["vnsub"], p["nslp"]),
                .flat_band = p["vfb"],
                .gain = p["u0"] * cox * width / geometry.l,
                .capacitance = cox * width * geometry.l,
                .theta = select(saturates, p["u0"] / (p["vsat"] * geometry.l), 0.0),
                .sharpness = p["ax"],
                .limited = any(saturates && primal(p["ax"]) > 0.0)};
    }

    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const double sign = prepared.polarity;
        const T id = sign * intrinsic<P, T>(prepared, sign * (bias.vg - bias.vs), sign * (bias.vd - bias.vs),
                                            sign * (bias.vb - bias.vs))
                                .drain;
        return {.id = id, .is = -id};
    }

    /// Ward-Dutton charges on the four terminals [C].
    template <Real P, Real B>
    [[nodiscard]] static Charges<Common<P, B>> charges(const Prepared<P>& prepared, const Bias<B>& bias) {
        using T = Common<P, B>;
        const auto oriented = detail::psp::channel_bias(prepared, bias.template cast<T>());
        const psp::Channel<T> c = detail::psp::core_channel(prepared, oriented);
        const detail::psp::Sheet<T> middle{c.oxide_voltage, c.oxide_voltage - c.inversion_charge, c.inversion_charge,
                                           c.alpha};
        return detail::on_terminals(detail::psp::ward_dutton_charges(middle, c.rise, c.h), oriented.reversed,
                                    prepared.polarity * prepared.capacitance);
    }

    template <Real P, Real B>
    [[nodiscard]] static psp::Channel<Common<P, B>> channel(const Prepared<P>& prepared, const Bias<B>& bias) {
        return detail::psp::core_channel(prepared,
                                         detail::psp::channel_bias(prepared, bias.template cast<Common<P, B>>()));
    }

    /// The three functions of a NetworkModel.
    template <Real P, Holds<P> T>
    [[nodiscard]] static IntrinsicCurrents<T> intrinsic(const Prepared<P>& prepared, const T& vgs, const T& vds,
                                                        const T& vbs) {
        const auto oriented = detail::orient(vgs, vds, vbs);
        const psp::Channel<T> c = detail::psp::core_channel(prepared, oriented);
        const T transport = c.inversion_charge + c.alpha * prepared.substrate.thermal_voltage;
        const T current = prepared.gain * transport * c.rise / c.gvsat;
        return {.drain = select(oriented.reversed, -current, current)};
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T source_junction(const Prepared<P>& /*prepared*/, const T& /*forward*/) {
        return 0.0;
    }
    template <Real P, Holds<P> T>
    [[nodiscard]] static T drain_junction(const Prepared<P>& /*prepared*/, const T& /*forward*/) {
        return 0.0;
    }
};

}  // namespace fetkit::inline FETKIT_ISA
