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

/// The charges in the places of the currents, each overlap with the two nodes that it lies between.
template <Real T>
[[nodiscard]] BranchCurrents<T> branch_charges(const BranchState<T>& state) {
    using D = Dual<T, 3>;
    const D electrode = D::variable(0.0, 0) + electrode_rise(state.currents.intrinsic, state.overlap_on_electrode);
    const auto along = [](const Dual<T, 1>& charge, const D& voltage) {
        return voltage.chain(charge.value, charge.slope[0]);
    };
    const D over_source = along(state.overlap.source, electrode);
    const D over_drain = along(state.overlap.drain, electrode - D::variable(0.0, 1));
    const D over_bulk = along(state.overlap.bulk, electrode - D::variable(0.0, 2));
    return {{state.intrinsic.drain - over_drain, state.intrinsic.gate + over_source + over_drain + over_bulk,
             state.intrinsic.bulk - over_bulk},
            state.source_junction,
            state.drain_junction};
}

/// The charges behind each terminal once the step is taken. They add up as currents do.
template <Real T>
[[nodiscard]] Charges<Dual<T, 3>> terminal_charges(const BranchState<T>& state, const InternalStep<T>& step,
                                                   double polarity) {
    const Currents<Dual<T, 3>> sums = terminal_currents(branch_charges(state), step, polarity);
    return {sums.id, sums.ig, sums.is, sums.ib};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
