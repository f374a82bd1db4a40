#pragma once
/// Capacitances and higher derivatives of a prepared PspCore or Psp103 device, exact through dual numbers.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::psp {

/// dQi / dVj [F] as matrix[i][j], both in the order drain, gate, source, bulk. Rows and columns sum to zero; the
/// capacitance Cij of the literature is the entry on the diagonal and its negative elsewhere.
template <Model M, Real P, Real B>
[[nodiscard]] std::array<std::array<Common<P, B>, 4>, 4> capacitances(const PreparedDevice<M, P>& device,
                                                                      const Bias<B>& bias) {
    using D = Dual<Common<P, B>, 4>;
    const Charges<D> q = device.model.charges(device.prepared, Bias<D>{.vg = D::variable(bias.vg, 1),
                                                                       .vd = D::variable(bias.vd, 0),
                                                                       .vs = D::variable(bias.vs, 2),
                                                                       .vb = D::variable(bias.vb, 3)});
    return {q.qd.slope, q.qg.slope, q.qs.slope, q.qb.slope};
}

/// The drain current and its first three derivatives [A/V^i] as the bias moves along `direction`: {.vg = 1} gives gm1
/// to gm3, {.vd = 1} gives gds1 to gds3, and {.vd = 1, .vs = -1} is Gummel's symmetry test.
template <TransistorModel M, Real P, Real B>
[[nodiscard]] std::array<Common<P, B>, 4> current_derivatives(const PreparedDevice<M, P>& device, const Bias<B>& bias,
                                                              const Bias<double>& direction) {
    using First = Dual<Common<P, B>, 1>;
    using Second = Dual<First, 1>;
    using Third = Dual<Second, 1>;
    const Third step = Third::variable(Second::variable(First::variable(0.0, 0), 0), 0);
    const Third id = device
                         .evaluate(Bias<Third>{bias.vg + step * direction.vg, bias.vd + step * direction.vd,
                                               bias.vs + step * direction.vs, bias.vb + step * direction.vb})
                         .id;
    return {id.value.value.value, id.slope[0].value.value, id.slope[0].slope[0].value, id.slope[0].slope[0].slope[0]};
}

}  // namespace fetkit::inline FETKIT_ISA::psp
