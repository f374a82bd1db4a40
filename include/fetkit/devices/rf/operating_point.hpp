#pragma once
/// A cell's intrinsic elements from the operating point of a compact model.

#include <fetkit/devices/rf/cell.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/small_signal.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <numbers>

namespace fetkit::inline FETKIT_ISA {
namespace detail::multicell {

/// Slopes by the gate's and the drain's voltage, with source and bulk held still.
template <Real T>
struct CommonSource {
    T gm, gds;             ///< [S]
    T cgg, cgd, cdg, cdd;  ///< dQ / dV [F]
};

template <Real T, Real U>
[[nodiscard]] Cell<T> with_slopes(Cell<T> cell, const CommonSource<U>& s) {
    cell.gm = s.gm;
    cell.rds = 1.0 / select(primal(s.gds) == 0.0, 1e-30, s.gds);
    cell.cgd = -s.cgd;
    cell.cgs = s.cgg + s.cgd;
    cell.cds = s.cdd + s.cgd;
    cell.tau = (s.cgd - s.cdg) / select(primal(s.gm) == 0.0, 1.0, s.gm);
    return cell;
}

}  // namespace detail::multicell

namespace rf {

/// `cell` with gm, rds, cgs, cgd, cds and tau of a transistor that is one cell wide. Any model with terminal charges
/// will do, such as PSP. Source and bulk are held still, and the admittances agree to first order in frequency:
/// the transcapacitance becomes the delay, tau = (dQg/dVd - dQd/dVg) / gm. Gate leakage has no element in the cell.
template <Real T, TransistorModel M, Real P, Real B>
requires Holds<T, Common<P, B>>
[[nodiscard]] Cell<T> with_operating_point(Cell<T> cell, const PreparedDevice<M, P>& transistor, const Bias<B>& bias) {
    static_assert(
        requires { transistor.model.charges(transistor.prepared, bias); },
        "prepare() leaves out this model's charges: pass DynamicDevice(device) in place of device.prepare()");
    using D = Dual<Common<P, B>, 2>;
    const Bias<D> moved{.vg = D::variable(bias.vg, 0), .vd = D::variable(bias.vd, 1), .vs = bias.vs, .vb = bias.vb};
    const D id = transistor.evaluate(moved).id;
    const Charges<D> q = transistor.model.charges(transistor.prepared, moved);
    return detail::multicell::with_slopes<T, Common<P, B>>(
        cell, {id.slope[0], id.slope[1], q.qg.slope[0], q.qg.slope[1], q.qd.slope[0], q.qd.slope[1]});
}

/// The same from BSIM or any other DynamicModel. The card's overlaps, junctions and resistors are counted in the six
/// values, so the cell's own resistors and cjd should hold only what the card leaves out.
template <Real T, DynamicModel M, Real P, Real B>
requires Holds<T, Common<P, B>>
[[nodiscard]] Cell<T> with_operating_point(Cell<T> cell, const DynamicDevice<M, P>& transistor, const Bias<B>& bias) {
    constexpr double omega = 1.0;  // [1/s] So low that the real and imaginary parts are the first two orders.
    const auto y = transistor.admittances(bias, omega / (2.0 * std::numbers::pi));
    const auto& to_drain = y[0];
    const auto& to_gate = y[1];
    return detail::multicell::with_slopes<T, Common<P, B>>(
        cell, {to_drain[1].re, to_drain[0].re, to_gate[1].im, to_gate[0].im, to_drain[1].im, to_drain[0].im});
}

}  // namespace rf
}  // namespace fetkit::inline FETKIT_ISA
