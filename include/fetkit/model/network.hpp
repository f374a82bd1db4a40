#pragma once
/// The resistors between a transistor's terminals and its intrinsic part, and the internal nodes that they make.
///
/// A model supplies currents as functions of five internal voltages u = (vgs, vds, vbs, source junction, drain
/// junction). Each is its value at the terminals less the drops over the resistors, u = E v - drop(u), which Newton's
/// method solves. In this impedance form an absent resistor is just a zero, a tiny one causes no cancellation, and a
/// circuit sees four terminals whatever is inside. Everything a model supplies here has N-type signs.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>
#include <limits>

namespace fetkit::inline FETKIT_ISA {

/// Currents [A] into the internal nodes, junctions excluded; the source takes the rest.
template <Real T>
struct IntrinsicCurrents {
    T drain = 0.0;
    T gate = 0.0;
    T bulk = 0.0;
    /// Bias-dependent resistances [ohm] in series with the fixed ones; read only if Resistors::bias_dependent.
    T drain_resistance = 0.0;
    T gate_resistance = 0.0;
    T source_resistance = 0.0;
};

/// [ohm], for all `m` devices together.
template <Real P>
struct Resistors {
    P drain = 0.0;
    P gate = 0.0;
    P source = 0.0;
    /// Impedance matrix from the bulk terminal to (intrinsic body, body of the source junction, of the drain junction).
    std::array<std::array<P, 3>, 3> body{};
    bool present = false;  ///< False if all are zero: there are no internal nodes.
    bool bias_dependent = false;
};

/// A transistor model that can stand in a circuit. Its Prepared<P> has `double polarity` (+1 for N, -1 for P) and
/// `Resistors<P> resistors`, and for any T that holds P it gives, all `m` devices together:
///   intrinsic(prepared, vgs, vds, vbs)   for either sign of vds;
///   source_junction(prepared, v), drain_junction(prepared, v)   the current from the body, v being the forward bias.
template <class M>
concept NetworkModel = Model<M> && requires(const typename M::template Prepared<double> prepared, double v) {
    { prepared.polarity } -> std::convertible_to<double>;
    { prepared.resistors } -> std::convertible_to<Resistors<double>>;
    { M::intrinsic(prepared, v, v, v) } -> std::same_as<IntrinsicCurrents<double>>;
    { M::source_junction(prepared, v) } -> std::same_as<double>;
    { M::drain_junction(prepared, v) } -> std::same_as<double>;
};

/// vgs, vds, vbs, and the forward bias of the source and of the drain junction [V], with N-type signs.
template <Real T>
using InternalVoltages = std::array<T, 5>;

/// A solved transistor. Slopes are with respect to the terminal voltages (vg - vs, vd - vs, vb - vs), so those of
/// `currents.id` are gm, gds and gmb.
template <Real T>
struct OperatingPoint {
    Currents<Dual<T, 3>> currents;
    InternalVoltages<T> internal;

    [[nodiscard]] const T& id() const { return currents.id.value; }      ///< Into the drain [A].
    [[nodiscard]] const T& gm() const { return currents.id.slope[0]; }   ///< d id / d vg [S]
    [[nodiscard]] const T& gds() const { return currents.id.slope[1]; }  ///< d id / d vd [S]
    [[nodiscard]] const T& gmb() const { return currents.id.slope[2]; }  ///< d id / d vb [S]
};

namespace detail {

/// The three terminal voltages against the source, with N-type signs.
template <Real T>
using PortVoltages = std::array<T, 3>;

template <Real T>
[[nodiscard]] InternalVoltages<T> without_drops(const PortVoltages<T>& ports) {
    return {ports[0], ports[1], ports[2], ports[2], ports[2] - ports[1]};
}

/// What a model gives at one set of internal voltages.
template <Real T>
struct BranchCurrents {
    IntrinsicCurrents<Dual<T, 3>> intrinsic;
    Dual<T, 1> source_junction;
    Dual<T, 1> drain_junction;
};

template <class M, class Prepared, Real T>
[[nodiscard]] BranchCurrents<T> branch_currents(const Prepared& prepared, const InternalVoltages<T>& u) {
    using D = Dual<T, 3>;
    return {M::intrinsic(prepared, D::variable(u[0], 0), D::variable(u[1], 1), D::variable(u[2], 2)),
            M::source_junction(prepared, Dual<T, 1>::variable(u[3], 0)),
            M::drain_junction(prepared, Dual<T, 1>::variable(u[4], 0))};
}

/// One Newton step on the internal voltages, as a function of the ports: the value is the step at the present port
/// voltages, and the slopes are the internal voltages' response to them.
template <Real T>
using InternalStep = std::array<Dual<T, 3>, 5>;

/// drop(u), with its slopes.
template <Real T, Real P>
[[nodiscard]] std::array<Dual<T, 5>, 5> voltage_drops(const BranchCurrents<T>& branches, const Resistors<P>& r) {
    using D = Dual<T, 5>;
    const T zero = 0.0;
    const auto widen = [&](const Dual<T, 3>& x) {
        return D(x.value, {x.slope[0], x.slope[1], x.slope[2], zero, zero});
    };
    const IntrinsicCurrents<Dual<T, 3>>& core = branches.intrinsic;
    const Dual<T, 1>& js = branches.source_junction;
    const Dual<T, 1>& jd = branches.drain_junction;
    const Dual<T, 3> out = core.drain + core.gate + core.bulk;
    const D into_drain(core.drain.value - jd.value,
                       {core.drain.slope[0], core.drain.slope[1], core.drain.slope[2], zero, -jd.slope[0]});
    const D out_of_source(out.value + js.value, {out.slope[0], out.slope[1], out.slope[2], js.slope[0], zero});
    D gate = widen(core.gate * r.gate);
    D drain = into_drain * r.drain;
    D source_rise = out_of_source * r.source;
    if (r.bias_dependent) {
        gate += widen(core.gate * core.gate_resistance);
        drain += into_drain * widen(core.drain_resistance);
        source_rise += out_of_source * widen(core.source_resistance);
    }
    const auto body = [&](const std::array<P, 3>& z) {
        const Dual<T, 3> own = core.bulk * z[0];
        return D(own.value + js.value * z[1] + jd.value * z[2],
                 {own.slope[0], own.slope[1], own.slope[2], js.slope[0] * z[1], jd.slope[0] * z[2]});
    };
    return {gate + source_rise, drain + source_rise, body(r.body[0]) + source_rise, body(r.body[1]) + source_rise,
            body(r.body[2]) - drain};
}

/// Solves (1 + d drop / du) step = E v - u - drop. The matrix is the identity plus resistance times conductance, whose
/// leading minors stay positive for a passive network round a transistor, so elimination needs no pivoting.
template <Real T, Real P>
[[nodiscard]] InternalStep<T> internal_step(const BranchCurrents<T>& branches, const Resistors<P>& resistors,
                                            const InternalVoltages<T>& u, const PortVoltages<T>& ports) {
    using D = Dual<T, 3>;
    InternalStep<T> step =
        without_drops<D>({D::variable(ports[0], 0), D::variable(ports[1], 1), D::variable(ports[2], 2)});
    for (std::size_t i = 0; i < 5; ++i) step[i].value -= u[i];
    if (!resistors.present) return step;
    std::array<Dual<T, 5>, 5> rows = voltage_drops(branches, resistors);
    for (std::size_t i = 0; i < 5; ++i) step[i].value -= rows[i].value;
    for (std::size_t k = 0; k < 5; ++k) {
        const T inverse = 1.0 / (1.0 + rows[k].slope[k]);
        step[k] *= inverse;
        for (std::size_t j = k + 1; j < 5; ++j) rows[k].slope[j] *= inverse;
        for (std::size_t i = k + 1; i < 5; ++i) {
            step[i] -= step[k] * rows[i].slope[k];
            for (std::size_t j = k + 1; j < 5; ++j) rows[i].slope[j] -= rows[i].slope[k] * rows[k].slope[j];
        }
    }
    for (std::size_t k = 4; k > 0; --k) {
        for (std::size_t i = 0; i < k; ++i) step[i] -= step[k] * rows[i].slope[k];
    }
    return step;
}

/// The terminal currents once the step is taken, to first order, with their real signs.
template <Real T>
[[nodiscard]] Currents<Dual<T, 3>> terminal_currents(const BranchCurrents<T>& branches, const InternalStep<T>& step,
                                                     double polarity) {
    using D = Dual<T, 3>;
    const auto advance = [&](const D& x) -> D {
        return x.value + step[0] * x.slope[0] + step[1] * x.slope[1] + step[2] * x.slope[2];
    };
    const D js = branches.source_junction.value + step[3] * branches.source_junction.slope[0];
    const D jd = branches.drain_junction.value + step[4] * branches.drain_junction.slope[0];
    const D drain = advance(branches.intrinsic.drain);
    const D gate = advance(branches.intrinsic.gate);
    const D bulk = advance(branches.intrinsic.bulk);
    // Voltages and currents both change sign for a P device, so the slopes keep theirs.
    const auto with_sign = [&](const D& x) { return D(x.value * polarity, x.slope); };
    return {with_sign(drain - jd), with_sign(gate), with_sign(-(drain + gate + bulk + js)), with_sign(bulk + js + jd)};
}

template <Real T>
[[nodiscard]] Primal<T> largest_step(const InternalStep<T>& step) {
    Primal<T> largest = abs(primal(step[0]));
    for (std::size_t i = 1; i < 5; ++i) largest = max(largest, abs(primal(step[i])));
    return largest;
}

/// The share of a step of this size to take: internal nodes move by at most half a volt at a time.
template <Real T>
[[nodiscard]] T internal_damping(const T& size) {
    return any(size > 0.5) ? select(size > 0.5, 0.5 / size, 1.0) : T(1.0);
}

/// Newton's method on the internal voltages. `branches_at(u)` gives the model's BranchCurrents.
template <Real T, Real P, class Branches>
[[nodiscard]] OperatingPoint<T> solve_network(const Branches& branches_at, const Resistors<P>& resistors,
                                              double polarity, const Bias<T>& bias) {
    constexpr double tolerance = 1e-10;   // [V] Currents then err by its square, and slopes by 4e-9 at 300 K.
    constexpr int most_iterations = 200;  // A junction far in forward bias comes down one thermal voltage a step.
    const PortVoltages<T> ports{polarity * (bias.vg - bias.vs), polarity * (bias.vd - bias.vs),
                                polarity * (bias.vb - bias.vs)};
    InternalVoltages<T> u = without_drops(ports);
    // Each step past convergence doubles the order to which nested derivatives are exact.
    int extra_steps = resistors.present ? RealTraits<T>::order : 0;
    for (int iteration = 1;; ++iteration) {
        const BranchCurrents<T> branches = branches_at(u);
        InternalStep<T> step = internal_step(branches, resistors, u, ports);
        const Primal<T> size = largest_step(step);
        const Mask<T> moving = size > tolerance;
        const Primal<T> damping = internal_damping(size);
        for (std::size_t i = 0; i < 5; ++i) u[i] += step[i].value * damping;
        if (iteration >= most_iterations) {
            for (Dual<T, 3>& s : step) s = s * select(moving, std::numeric_limits<double>::quiet_NaN(), 1.0);
        } else if (any(moving) || extra_steps-- > 0) {
            continue;
        }
        return {terminal_currents(branches, step, polarity), u};
    }
}

}  // namespace detail

/// Currents, conductances and internal voltages at a bias. Lanes that do not converge hold NaN.
template <NetworkModel M, class Prepared, Real B, Real P = decltype(Prepared::resistors.drain)>
[[nodiscard]] OperatingPoint<Common<P, B>> operating_point(const M& /*model*/, const Prepared& prepared,
                                                           const Bias<B>& bias) {
    using T = Common<P, B>;
    const auto branches_at = [&](const InternalVoltages<T>& u) { return detail::branch_currents<M>(prepared, u); };
    return detail::solve_network(branches_at, prepared.resistors, prepared.polarity, bias.template cast<T>());
}

/// The currents alone: a NetworkModel's `evaluate`.
template <Real T>
[[nodiscard]] Currents<T> currents_of(const OperatingPoint<T>& point) {
    return {point.currents.id.value, point.currents.ig.value, point.currents.is.value, point.currents.ib.value};
}

}  // namespace fetkit::inline FETKIT_ISA
