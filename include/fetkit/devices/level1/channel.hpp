#pragma once
/// Shichman and Hodges' square law, and conserved charges for Meyer's capacitances. Voltages have N-type signs, and the
/// drain is the higher end.

#include <fetkit/devices/bsim/charges/intrinsic.hpp>
#include <fetkit/devices/bsim/charges/sheet.hpp>
#include <fetkit/devices/bsim/effects/oxide_voltage.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/orientation.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail::level1 {

/// At temperature, and for all devices.
template <Real P>
struct SquareLaw {
    P vto;       ///< With the N-type sign [V].
    P gamma;     ///< [V^0.5]
    P phi;       ///< [V]
    P root_phi;  ///< [V^0.5]
    P beta;      ///< kp W / (L - 2 ld) [A/V^2]
    P lambda;    ///< [1/V]
};

/// gamma (sqrt(phi - vbs) - sqrt(phi)) [V]. In forward bias the root is continued by its tangent, down to zero.
template <Real P, Holds<P> T>
[[nodiscard]] T body_effect(const SquareLaw<P>& c, const T& vbs) {
    const Mask<T> forward = primal(vbs) > 0.0;
    const T reverse = sqrt(c.phi - select(forward, 0.0, vbs)) - c.root_phi;
    return c.gamma * select(forward, max(-0.5 / c.root_phi * vbs, -c.root_phi), reverse);
}

template <Real T>
struct Inversion {
    T body_effect;  ///< [V]
    T overdrive;    ///< Of either sign [V].
    T vdsat;        ///< The overdrive, or zero in cut-off [V].
    T vdseff;       ///< The smaller of vds and vdsat [V].
};

template <Real P, Holds<P> T>
[[nodiscard]] Inversion<T> inversion_at(const SquareLaw<P>& c, const Oriented<T>& bias) {
    const T shift = body_effect(c, bias.vbs);
    const T overdrive = bias.vgs - c.vto - shift;
    const T vdsat = select(primal(overdrive) > 0.0, overdrive, 0.0);
    return {shift, overdrive, vdsat, select(primal(bias.vds) < primal(vdsat), bias.vds, vdsat)};
}

/// Into the terminal named drain [A].
template <Real P, Holds<P> T>
[[nodiscard]] T drain_current(const SquareLaw<P>& c, const Oriented<T>& bias, const Inversion<T>& channel) {
    const T current = c.beta * (1.0 + c.lambda * bias.vds) * channel.vdseff * (channel.vdsat - 0.5 * channel.vdseff);
    return select(bias.reversed, -current, current);
}

/// The gate charge that the body balances, over the oxide's capacitance [V]. Meyer's capacitances depend on more
/// voltages than the slopes of a charge can, so each term meets them where it matters most:
///  - `accumulation` has his Cgb, 1 falling to 0 over the last phi below threshold. It follows vgb where his follows
///    vgs, or else a transistor that is off would couple its gate to its source.
///  - `onset` has his Cgs below threshold, 0 rising to 2/3 over the last phi / 2.
///  - `depletion` cancels the body's pull on the channel's charge in saturation, where he has no Cgb. It grows with the
///    source's bias only up to pinch-off, since an empty channel hides the source from the gate.
template <Real P, Holds<P> T>
[[nodiscard]] T body_charge(const SquareLaw<P>& c, const Oriented<T>& bias, const Inversion<T>& channel) {
    const T above_vto = bias.vgs - bias.vbs - c.vto;
    const T depth = clamp(-above_vto / c.phi, 0.0, 1.0);
    const T accumulation = select(primal(depth) < 1.0, -0.5 * c.phi * square(depth), above_vto + 0.5 * c.phi);
    const T nearness = max(1.0 + 2.0 * channel.overdrive / c.phi, 0.0);
    const T onset = select(primal(channel.overdrive) > 0.0, 0.0, 0.25 * c.phi * (square(nearness) - 1.0));
    const P at_zero_bias = c.gamma * c.root_phi;
    const T at_pinch_off = bsim::depletion_voltage(c.gamma, T(above_vto + c.phi + at_zero_bias)) - at_zero_bias;
    const T depletion = min(channel.body_effect, at_pinch_off) - min(at_pinch_off, 0.0);
    return accumulation + 2.0 / 3.0 * (onset + depletion);
}

/// The channel's charge is the integral of Meyer's Cgs and Cgd. The source takes all of it in saturation, where he has
/// no capacitance at the drain. `capacitance` is the oxide's [F].
template <Real P, Holds<P> T>
[[nodiscard]] IntrinsicCharges<T> meyer_charges(const SquareLaw<P>& c, const P& capacitance, const Oriented<T>& bias,
                                                const Inversion<T>& channel) {
    const bsim::Sheet<T> sheet =
        bsim::sheet_charges(bsim::Partition::zero_hundred, channel.vdsat, T(1.0), channel.vdseff);
    return bsim::on_named_ends(
        bsim::combined_charges(T(capacitance * body_charge(c, bias, channel)), capacitance, sheet), bias.reversed);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::level1
