#pragma once
/// The alpha-power law: I = (beta / 2) (Vgs - Vth)^alpha in saturation, a parabola below the saturation voltage, and
/// nothing at or below threshold. Banchuin and Chaisricharoen, "Alpha Power Law Based Model of Random Variation in
/// Nanometer FGMOSFET", eq. (4), after Sakurai and Newton. It has no body effect and no temperature law.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <array>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

inline constexpr std::array<ParameterInfo, 7> alpha_power_rows{{
    {"type", "", 1.0, {-1.0, 1.0}, ParameterKind::option},  // +1 for N, -1 for P
    {"beta", "A/V^alpha", 2.5e-4, Range::positive()},       // at W = L
    {"alpha", "", 1.2, Range::positive()},
    {"vth", "V", 0.35},                              // with its real sign; the default is mirrored for P
    {"kv", "V^(1-mv)", 1.0, Range::non_negative()},  // Vdsat = kv Vov^mv; 0 for no triode region
    {"mv", "", 0.6, Range::non_negative()},          // alpha / 2 unless given
    {"lambda", "1/V", 0.0, Range::non_negative()},
}};

/// With N-type signs.
template <Real P>
struct AlphaPowerPrepared {
    double polarity;
    P half_beta;
    P alpha;
    P vth;
    P kv;
    P mv;
    P lambda;
};

/// The share of the saturation current that flows: u (2 - u) with u = min(Vds / Vdsat, 1), which is smooth at the knee.
template <Real P, Holds<P> T>
[[nodiscard]] T triode_factor(const AlphaPowerPrepared<P>& p, const T& log_overdrive, const T& vds) {
    const T vdsat = p.kv * exp(p.mv * log_overdrive);
    const Mask<T> triode = vds < vdsat;
    const T u = vds / vdsat;
    return select(triode, u * (2.0 - u), 1.0);
}

/// The current from drain to source [A], for vds >= 0.
template <Real P, Holds<P> T>
[[nodiscard]] T alpha_power_current(const AlphaPowerPrepared<P>& p, const T& vgs, const T& vds) {
    const T overdrive = vgs - p.vth;
    const Mask<T> off = overdrive <= T(0.0);
    // select() evaluates both arms, so lanes that are off need an argument that log() accepts.
    const T log_overdrive = log(select(off, 1.0, overdrive));
    const T saturated = p.half_beta * exp(p.alpha * log_overdrive) * (1.0 + p.lambda * vds);
    // For mv <= 1, Vov^mv lies below its tangent at 1 V: that shows most saturated biases without a second exp().
    const Primal<P>& mv = primal(p.mv);
    if (all(mv <= 1.0) && all(primal(vds) >= primal(p.kv) * (1.0 + mv * (primal(overdrive) - 1.0)))) {
        return select(off, 0.0, saturated);
    }
    return select(off, 0.0, saturated * triode_factor(p, log_overdrive, vds));
}

}  // namespace detail

/// The current is proportional to m W / L, and the default geometry makes that 1.
struct AlphaPower {
    static constexpr std::string_view name = "alpha-power MOSFET";
    using Schema = StaticSchema<detail::alpha_power_rows>;
    template <Real P>
    using Prepared = detail::AlphaPowerPrepared<P>;

    [[nodiscard]] static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& /*geometry*/,
                                                    double /*temperature*/) {
        if (std::abs(p["type"]) != 1.0) {
            return {{"type", "type = " + format_number(p["type"]) + " is neither N nor P", "give 1 for N or -1 for P"}};
        }
        if (p["type"] < 0.0 && p.given("vth") && p["vth"] > 0.0) {
            return {{"vth", "vth = " + format_number(p["vth"]) + " V makes this P device conduct at Vgs = 0",
                     "give a negative vth for an enhancement device", false}};
        }
        return {};
    }

    template <Real P>
    [[nodiscard]] static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                             const P& /*temperature*/) {
        const double polarity = lane(p["type"], 0) < 0.0 ? -1.0 : 1.0;
        return {.polarity = polarity,
                .half_beta = 0.5 * p["beta"] * geometry.m * (geometry.w / geometry.l),
                .alpha = p["alpha"],
                .vth = (p.given("vth") ? polarity : 1.0) * p["vth"],
                .kv = p["kv"],
                .mv = p.given("mv") ? p["mv"] : 0.5 * p["alpha"],
                .lambda = p["lambda"]};
    }

    /// Source and drain change places when Vds is reversed.
    template <Real P, Real B>
    [[nodiscard]] static Currents<Common<P, B>> evaluate(const Prepared<P>& p, const Bias<B>& bias) {
        using T = Common<P, B>;
        const B vds = p.polarity * (bias.vd - bias.vs);
        const Mask<B> reversed = vds < B(0.0);
        const B vgs = p.polarity * (bias.vg - select(reversed, bias.vd, bias.vs));
        const T forward = p.polarity * detail::alpha_power_current<P, T>(p, vgs, select(reversed, -vds, vds));
        const T id = select(reversed, -forward, forward);
        return {.id = id, .is = -id};
    }
};

}  // namespace fetkit::inline FETKIT_ISA
