#pragma once
/// A cell's intrinsic elements from the operating point of a compact model.

#include <fetkit/devices/rf/cell.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::rf {

/// `cell` with gm, rds, cgs, cgd, cds and tau of a transistor that is one cell wide. Any model with terminal charges
/// will do, such as PSP. Source and bulk are held still, and the admittances agree to first order in frequency:
/// the transcapacitance becomes the delay, tau = (dQg/dVd - dQd/dVg) / gm. Gate leakage has no element in the cell.
template <Real T, TransistorModel M, Real P, Real B>
requires Holds<T, Common<P, B>>
[[nodiscard]] Cell<T> with_operating_point(Cell<T> cell, const PreparedDevice<M, P>& transistor, const Bias<B>& bias) {
    using D = Dual<Common<P, B>, 2>;
    const Bias<D> moved{.vg = D::variable(bias.vg, 0), .vd = D::variable(bias.vd, 1), .vs = bias.vs, .vb = bias.vb};
    const D current = transistor.evaluate(moved).id;
    const Charges<D> charges = transistor.model.charges(transistor.prepared, moved);
    cell.gm = current.slope[0];
    cell.rds = 1.0 / select(primal(current.slope[1]) == 0.0, 1e-30, current.slope[1]);
    cell.cgd = -charges.qg.slope[1];
    cell.cgs = charges.qg.slope[0] - cell.cgd;
    cell.cds = charges.qd.slope[1] - cell.cgd;
    cell.tau = -(charges.qd.slope[0] + cell.cgd) / select(primal(cell.gm) == 0.0, 1.0, cell.gm);
    return cell;
}

}  // namespace fetkit::inline FETKIT_ISA::rf
