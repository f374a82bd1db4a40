#pragma once
/// The charges of gate, body and channel in BSIM's three formulations: piecewise, single-equation, and single-equation
/// with the thickness of the charge layers. Voltages have N-type signs, and the drain is the higher end.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/charges/sheet.hpp>
#include <fetkit/devices/bsim/effects/limits.hpp>
#include <fetkit/devices/bsim/effects/oxide_voltage.hpp>
#include <fetkit/devices/bsim/effects/silicon.hpp>
#include <fetkit/devices/bsim/effects/single_variable.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

template <Real P>
struct GateCapacitor {
    P area;  ///< Of all fingers and devices [m^2].
    P cox;   ///< [F/m^2]
    P k1ox;  ///< [V^0.5]
    Partition partition;
};

/// What the charges read of a channel.
template <Real P, Real T>
struct ChargeBias {
    P flat_band;  ///< [V]
    T vgb;        ///< From the gate, less the drop in it, to the effective body [V].
    T overdrive;  ///< Vgsteff,CV [V]
    T abulk;      ///< Without the gate's term, and times 1 + (clc / length)^cle.
    T vds;        ///< [V]
};

/// Vgsteff,CV of eq. (7.11) [V]: `overdrive` is Vgs - Vth - voffcv, and `width` is noff n kT/q.
template <Real P, Holds<P> T>
[[nodiscard]] T charge_overdrive(const T& overdrive, const T& width) {
    return width * along<P>(T(overdrive / width), [](const auto& x) { return bounded_softplus(x); });
}

/// The oxide voltage [V] of the body's charge where `drive` is left for it; a negative one accumulates.
template <Real P, Holds<P> T>
[[nodiscard]] T body_voltage(const P& k1ox, const T& drive) {
    return along<P>(drive, [&](const auto& v) { return select(primal(v) < 0.0, v, depletion_voltage(k1ox, v)); });
}

/// The same for the single-equation models, where accumulation sets in smoothly: -(Qacc + Qsub0) over the capacitance.
template <Real P, Holds<P> T>
[[nodiscard]] T rounded_body_voltage(const P& k1ox, const ChargeBias<P, T>& bias) {
    const T accumulation =
        along<P>(bias.vgb, [&](const auto& v) { return accumulation_voltage(bias.flat_band, bias.flat_band - v); });
    const T depletion = body_voltage(k1ox, T(bias.vgb - bias.flat_band + accumulation - bias.overdrive));
    const Mask<P> no_body_effect = primal(k1ox) == 0.0;
    return (any(no_body_effect) ? select(no_body_effect, 0.0, depletion) : depletion) - accumulation;
}

/// `under_source` is the gate charge [C] that the body balances at the source end, and `capacitance` the sheet's [F].
template <Real T, Real C>
[[nodiscard]] IntrinsicCharges<T> combined_charges(const T& under_source, const C& capacitance, const Sheet<T>& sheet) {
    const T bulk = capacitance * sheet.body - under_source;
    return {-(capacitance * sheet.drain), capacitance * sheet.inversion - bulk, bulk};
}

/// With corners at threshold and at pinch-off (eqs. 7.34 to 7.57). Here the overdrive is the plain Vgs - Vth, of either
/// sign, and `at_threshold` is the oxide voltage of the depletion charge once the channel has formed [V].
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> piecewise_charges(const GateCapacitor<P>& c, const ChargeBias<P, T>& bias,
                                                    const T& at_threshold) {
    const P capacitance = c.area * c.cox;
    const T above_flat_band = bias.vgb - bias.flat_band;
    const Mask<T> inverted = primal(bias.overdrive) > 0.0 && primal(above_flat_band) > 0.0;
    const T drive = select(inverted, bias.overdrive, 0.0);
    const T vdsat = drive / bias.abulk;
    const T vdseff = select(primal(bias.vds) < primal(vdsat), bias.vds, vdsat);
    const T body = select(inverted, at_threshold, body_voltage(c.k1ox, above_flat_band));
    return combined_charges(T(capacitance * body), capacitance, sheet_charges(c.partition, drive, bias.abulk, vdseff));
}

/// One smooth expression for all regions (eqs. 7.58 to 7.70): BSIM4's capmod 1 and BSIM3's capmod 2.
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> smooth_charges(const GateCapacitor<P>& c, const ChargeBias<P, T>& bias) {
    const P capacitance = c.area * c.cox;
    return combined_charges(T(capacitance * rounded_body_voltage(c.k1ox, bias)), capacitance,
                            rounded_sheet(c.partition, bias.overdrive, bias.abulk, bias.vds));
}

/// The charge-thickness model: charge lies below the surface, and the surface potential still rises in inversion.
template <Real P>
struct ChargeThickness {
    P cox;                       ///< Of the physical oxide [F/m^2].
    P deepest;                   ///< A third of the Debye length, as a share of the oxide's elastance.
    P rounding;                  ///< Of that limit, in the same unit.
    P rate;                      ///< At which the layer deepens from accumulation to depletion [1/V].
    P thermal_voltage;           ///< [V]
    P bending_offset;            ///< 2 k1ox sqrt(phi) [V]
    P bending_scale;             ///< 1 / (moin k1ox^2 kT/q) [1/V^2]
    bool keeps_positive = true;  ///< The overdrive that the bending leaves; BSIM3 before 3.3 does not.
};

/// `tox` and `cox` are the physical oxide's.
template <Real P, class Schema>
[[nodiscard]] ChargeThickness<P> prepare_thickness(const SizedCard<P, Schema>& card, const Electrostatics<P>& e,
                                                   const P& tox, const P& cox, const P& k1ox,
                                                   const P& thermal_voltage) {
    const P debye_length =
        sqrt(silicon_permittivity * volts_per_kelvin * e.tnom / (electron_charge * per_cubic_centimetre * e.doping));
    const P per_depth = cox / silicon_permittivity;
    const P body_factor = select(primal(k1ox) > 0.0, k1ox, 0.5);
    return {cox,
            debye_length / 3.0 * per_depth,
            1e-3 * tox * per_depth,
            card["acde"] / sqrt(sqrt(e.doping / 2e16)) * 1e-8 / tox,
            thermal_voltage,
            2.0 * body_factor * e.root_phi,
            1.0 / (card["moin"] * thermal_voltage * square(body_factor))};
}

/// The oxide in series with the accumulation or depletion charge [F/m^2]: eqs. (7.23), (7.25) and (7.26).
template <Real P, Holds<P> T>
[[nodiscard]] T body_capacitance(const ChargeThickness<P>& c, const T& above_flat_band) {
    return along<P>(above_flat_band, [&](const auto& v) {
        return c.cox / (1.0 + smooth_min(c.deepest * bounded_exp(c.rate * v), c.deepest, c.rounding));
    });
}

/// The overdrive less the rise of the surface potential beyond phi, eq. (7.29), and kept positive [V].
template <Real P, Holds<P> T>
[[nodiscard]] T past_band_bending(const ChargeThickness<P>& c, const T& overdrive) {
    constexpr double rounding = 1e-3;  // [V]
    return along<P>(overdrive, [&](const auto& v) {
        const auto bending = c.thermal_voltage * log(1.0 + (c.bending_offset + v) * v * c.bending_scale);
        return c.keeps_positive ? smooth_ramp(v - bending - rounding, 4.0 * rounding * v) : v - bending;
    });
}

/// Eqs. (7.71) to (7.85): BSIM4's capmod 2 and BSIM3's capmod 3. `inversion_capacitance` is the oxide in series with
/// the inversion layer at this overdrive [F/m^2].
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> thick_charges(const GateCapacitor<P>& c, const ChargeThickness<P>& layers,
                                                const ChargeBias<P, T>& bias, const T& inversion_capacitance) {
    const T under_source =
        c.area * body_capacitance(layers, T(bias.vgb - bias.flat_band)) * rounded_body_voltage(c.k1ox, bias);
    return combined_charges(
        under_source, T(c.area * inversion_capacitance),
        rounded_sheet(c.partition, past_band_bending(layers, bias.overdrive), bias.abulk, bias.vds));
}

/// From the channel's orientation to the terminals as they are named.
template <Real T>
[[nodiscard]] IntrinsicCharges<T> on_named_ends(const IntrinsicCharges<T>& q, const Mask<T>& reversed) {
    if (!any(reversed)) return q;
    return {select(reversed, -(q.drain + q.gate + q.bulk), q.drain), q.gate, q.bulk};
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
