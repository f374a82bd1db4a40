#pragma once
/// A model's charges with their slopes, and their sums on the terminals.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// All that a model gives at one set of internal voltages. Slopes are by the branch's own voltages.
template <Real T>
struct BranchState {
    BranchCurrents<T> currents;
    IntrinsicCharges<Dual<T, 3>> intrinsic;
    OverlapCharges<Dual<T, 1>> overlap;
    Dual<T, 1> source_junction;
    Dual<T, 1> drain_junction;
    bool overlap_on_electrode;
};

/// How far the overlaps' gate lies above the intrinsic one [V], with slopes by (vgs, vds, vbs).
template <Real T>
[[nodiscard]] Dual<T, 3> electrode_rise(const IntrinsicCurrents<Dual<T, 3>>& currents, bool overlap_on_electrode) {
    return overlap_on_electrode ? currents.gate * currents.gate_resistance : Dual<T, 3>(0.0);
}

template <class M, class Prepared, class Dynamic, Real T>
[[nodiscard]] BranchState<T> branch_state(const Prepared& prepared, const Dynamic& dynamic,
                                          const InternalVoltages<T>& u) {
    using D = Dual<T, 3>;
    const auto own = [](const T& voltage) { return Dual<T, 1>::variable(voltage, 0); };
    const IntrinsicState<D> core =
        M::intrinsic_state(prepared, dynamic, D::variable(u[0], 0), D::variable(u[1], 1), D::variable(u[2], 2));
    const T gate = u[0] + electrode_rise(core.currents, dynamic.overlap_on_electrode).value;
    return {{core.currents, M::source_junction(prepared, own(u[3])), M::drain_junction(prepared, own(u[4]))},
            core.charges,
            M::overlap_charges(prepared, dynamic, own(gate), own(gate - u[1]), own(gate - u[2])),
            M::source_junction_charge(prepared, dynamic, own(u[3])),
            M::drain_junction_charge(prepared, dynamic, own(u[4])),
            dynamic.overlap_on_electrode};
}

/// The charges behind each terminal once the step is taken, as terminal_currents() gives the currents.
template <Real T>
[[nodiscard]] Charges<Dual<T, 3>> terminal_charges(const BranchState<T>& state, const InternalStep<T>& step,
                                                   double polarity) {
    using D = Dual<T, 3>;
    const auto change = [&](const D& x) -> D {
        return step[0] * x.slope[0] + step[1] * x.slope[1] + step[2] * x.slope[2];
    };
    const auto along = [](const Dual<T, 1>& x, const D& move) -> D { return x.value + move * x.slope[0]; };
    const D electrode = step[0] + change(electrode_rise(state.currents.intrinsic, state.overlap_on_electrode));
    const D over_source = along(state.overlap.source, electrode);
    const D over_drain = along(state.overlap.drain, electrode - step[1]);
    const D over_bulk = along(state.overlap.bulk, electrode - step[2]);
    const D js = along(state.source_junction, step[3]);
    const D jd = along(state.drain_junction, step[4]);
    const D drain = state.intrinsic.drain.value + change(state.intrinsic.drain);
    const D gate = state.intrinsic.gate.value + change(state.intrinsic.gate);
    const D bulk = state.intrinsic.bulk.value + change(state.intrinsic.bulk);
    const auto with_sign = [&](const D& x) { return D(x.value * polarity, x.slope); };
    return {with_sign(drain - over_drain - jd), with_sign(gate + over_source + over_drain + over_bulk),
            with_sign(-(drain + gate + bulk + over_source + js)), with_sign(bulk - over_bulk + js + jd)};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
