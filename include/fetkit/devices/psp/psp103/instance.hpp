#pragma once
/// The size and temperature of one finger, and the forms that scaling rules take. Every effect scales its own
/// parameters with these, and clips them as the definition does.
/// Section 3.2.

#include <fetkit/devices/psp/psp103/constants.hpp>
#include <fetkit/devices/psp/psp103/parameters.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::psp {

inline constexpr double least_size = 1e-9;  ///< [m]

template <Real P>
struct Instance {
    P fingers;
    P count;         ///< Fingers in parallel, over mult and m.
    P gate_length;   ///< After etching [m].
    P gate_width;    ///< [m]
    P width_offset;  ///< The gate's width less the drawn one [m].
    P length;        ///< Of the channel [m].
    P width;         ///< [m]
    P per_length;    ///< 1 um / length
    P per_width;     ///< 1 um / width
    P per_area;      ///< Their product.
    P log_per_length;
    P kelvin;
    P warming;          ///< Above the card's reference temperature [K].
    P log_cooling;      ///< ln(reference temperature / temperature)
    P thermal_voltage;  ///< [V]
    P oxide;            ///< Cox [F/m^2]
    bool holes;

    [[nodiscard]] P sum_rule(const P& base, const P& by_length, const P& by_width, const P& by_area) const {
        return base + by_length * per_length + by_width * per_width + by_area * per_area;
    }
    [[nodiscard]] P product_rule(const P& base, const P& by_length, const P& by_width, const P& by_area = 0.0) const {
        return base * (1.0 + by_length * per_length) * (1.0 + by_width * per_width) * (1.0 + by_area * per_area);
    }
    /// (1 um / length)^exponent
    [[nodiscard]] P length_power(const P& exponent) const { return exp(exponent * log_per_length); }
    /// (1 um / width) ln(1 + width / reach): the share of an effect that fades from the edges of the width.
    [[nodiscard]] P edge_share(const P& reach) const { return per_width * log(1.0 + width / max(reach, 1e-10)); }
    /// max(value, 0) (reference temperature / temperature)^exponent
    [[nodiscard]] P at_temperature(const P& value, const P& exponent) const {
        return max(value, 0.0) * exp(exponent * log_cooling);
    }
};

template <Real P>
[[nodiscard]] Instance<P> instance_of(const Psp103Card<P>& p, const Geometry<P>& geometry, const P& ambient) {
    Instance<P> it{};
    it.fingers = floor(max(geometry.nf, 1.0) + 0.5);
    it.count = it.fingers * p["mult"] * geometry.m;
    const P drawn_length = max(geometry.l, least_size);
    const P drawn_width = max(geometry.w / it.fingers, least_size);
    const auto offset = [&](const P& base, const P& by_length, const P& by_width) {
        return base * (1.0 + by_length * micron / drawn_length) * (1.0 + by_width * micron / drawn_width);
    };
    it.width_offset = offset(p["wvaro"], p["wvarl"], p["wvarw"]);
    it.gate_length = drawn_length + offset(p["lvaro"], p["lvarl"], p["lvarw"]);
    it.gate_width = drawn_width + it.width_offset;
    it.length = max(it.gate_length - 2.0 * p["lap"], least_size);
    it.width = max(it.gate_width - 2.0 * p["wot"], least_size);
    it.per_length = micron / it.length;
    it.per_width = micron / it.width;
    it.per_area = it.per_length * it.per_width;
    it.log_per_length = log(it.per_length);

    const P reference = zero_celsius + p["tr"];
    it.kelvin = ambient + p["dta"];
    it.warming = it.kelvin - reference;
    it.log_cooling = log(reference / it.kelvin);
    it.thermal_voltage = volts_per_kelvin * it.kelvin;
    it.oxide = vacuum_permittivity * p["epsroxo"] / max(p["toxo"], 1e-10);
    it.holes = p.option("type") < 0;
    return it;
}

/// 1 + c x for c >= 0, and 1 / (1 - c x) for c < 0: a bias dependence that stays positive with either sign.
template <Real P, Holds<P> T>
[[nodiscard]] T bias_factor(const P& coefficient, const T& x) {
    const T linear = 1.0 + abs(coefficient) * x;
    const Mask<P> falling = primal(coefficient) < 0.0;
    return any(falling) ? select(falling, 1.0 / linear, linear) : linear;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp
