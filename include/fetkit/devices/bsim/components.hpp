#pragma once
/// What a BSIM model tells about its inside: each current by itself, and the factors of the triode equation.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA {

/// The intrinsic transistor at one set of internal voltages. Signs are those of an N device for both polarities, and
/// currents [A] are those of all fingers and devices. BSIM3 has no gate or gate-induced currents.
template <Real T = double>
struct BsimComponents {
    /// These have the channel's orientation: with vds < 0, source and drain trade places.
    T ids = 0.0;    ///< Channel, from drain to source.
    T isub = 0.0;   ///< Impact ionisation, from drain to body.
    T igcs = 0.0;   ///< From the gate through the channel to the source.
    T igcd = 0.0;   ///< From the gate through the channel to the drain.
    T vth = 0.0;    ///< Threshold [V].
    T vdsat = 0.0;  ///< Saturation voltage [V].
    /// These belong to the terminals as they are named.
    T igb = 0.0;    ///< From gate to body.
    T igs = 0.0;    ///< From the gate through its overlap to the source.
    T igd = 0.0;    ///< From the gate through its overlap to the drain.
    T igidl = 0.0;  ///< Gate-induced, from drain to body.
    T igisl = 0.0;  ///< Gate-induced, from source to body.
};

/// The factors of BSIM4's triode equation. All but the length depend on the bias.
template <Real T = double>
struct TriodeFactors {
    T weff = 0.0;    ///< Of all fingers and devices [m].
    T leff = 0.0;    ///< [m]
    T mu_eff = 0.0;  ///< Effective mobility [m^2/(V s)].
    T q_ch0 = 0.0;   ///< Channel charge at the source [C/m^2].
    T v_b = 0.0;     ///< Bulk-charge voltage (Vgsteff + 2 kT/q) / Abulk [V]; it is not the body bias.
    T e_sat = 0.0;   ///< Saturation field [V/m].
};

/// (weff / leff) mu_eff q_ch0 vds (1 - vds / (2 v_b)) / (1 + vds / (e_sat leff)) [A], without series resistance.
/// It holds from vds = 0 up to its peak, which is below v_b.
template <Real P, Real B>
[[nodiscard]] Common<P, B> triode_current(const TriodeFactors<P>& f, const B& vds) {
    return f.weff / f.leff * f.mu_eff * f.q_ch0 * vds * (1.0 - vds / (2.0 * f.v_b)) / (1.0 + vds / (f.e_sat * f.leff));
}

}  // namespace fetkit::inline FETKIT_ISA
