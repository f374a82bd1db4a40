#pragma once
/// A floating gate that also supplies its transistor's own gate charge Qg, overlaps included:
///
///     sum(C (VFG - V)) + Qg(VFG, VD, VS, VB) = Q,    that is    VFG = V0 - Qg / CT,
///
/// where V0 is the voltage of the plain divider in floating_gate.hpp.

#include <fetkit/devices/fgmos/floating_gate.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/small_signal.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <cstddef>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// The root of a rising function, which takes and gives a Dual<T, 1>. Newton's method alone can cycle on the steps of a
/// MOS capacitor, so a step that leaves the voltages known to enclose the root goes to their middle instead.
/// Lanes that do not converge hold NaN.
template <Real T, class Function>
[[nodiscard]] T rising_root(const Function& function, T voltage) {
    constexpr double tolerance = 1e-9;    // [V] The last step leaves an error of about its square.
    constexpr int most_iterations = 100;  // Bisection alone needs 40 for a kilovolt.
    Primal<T> below = std::numeric_limits<double>::lowest();
    Primal<T> above = std::numeric_limits<double>::max();
    int extra_steps = RealTraits<T>::order;  // As in solve_network(), for nested derivatives.
    for (int iteration = 1;; ++iteration) {
        const Dual<T, 1> excess = function(Dual<T, 1>::variable(voltage, 0));
        const Primal<T> here = primal(voltage);
        const Mask<T> too_low = primal(excess) < 0.0;
        below = select(too_low, here, below);
        above = select(too_low, above, here);
        voltage -= excess.value / excess.slope[0];
        const Primal<T> next = primal(voltage);
        const Mask<T> moving = abs(next - here) > tolerance && above - below > tolerance;
        if (iteration >= most_iterations) return select(moving, std::numeric_limits<double>::quiet_NaN(), voltage);
        voltage += select(moving && (next <= below || next >= above), 0.5 * (below + above) - next, 0.0);
        if (!any(moving) && extra_steps-- <= 0) return voltage;
    }
}

}  // namespace detail

/// Made by loaded_floating_gate(). It has the parameters of a FloatingGate described by capacitances.
template <class Core>
class LoadedFloatingGate {
public:
    static constexpr std::string_view name = FloatingGate<Core>::name;
    using Schema = DynamicSchema;

    template <Real P>
    struct Prepared {
        typename FloatingGate<Core>::template Prepared<P> divider;
        DynamicDevice<Core, P> core;
        P elastance;  ///< 1 / CT [1/F]
    };

    explicit LoadedFloatingGate(Core core = {}, std::size_t inputs = 1)
        : divider_(std::move(core), inputs, FloatingGate<Core>::Description::capacitances) {}

    [[nodiscard]] Parameters<double, Schema> parameters() const { return divider_.parameters(); }

    [[nodiscard]] std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& geometry,
                                             double temperature) const {
        std::vector<Finding> findings = divider_.check(p, geometry, temperature);
        for (Finding& finding : Core::check_dynamic(p.slice(divider_.core_schema_, 0), geometry, temperature)) {
            findings.push_back(std::move(finding));
        }
        return findings;
    }

    template <Real P>
    [[nodiscard]] Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                      const P& temperature) const {
        const Device<Core, P> core{divider_.core_, p.slice(divider_.core_schema_, 0), geometry, temperature};
        return {divider_.prepare(p, geometry, temperature), DynamicDevice<Core, P>(core), 1.0 / divider_.total(p)};
    }

    /// The floating gate's voltage [V]. Throws InputError if the bias has the wrong number of inputs.
    template <Real P, Real B>
    [[nodiscard]] Common<P, B> gate_voltage(const Prepared<P>& p, const FloatingGateBias<B>& bias) const {
        using T = Common<P, B>;
        using D = Dual<T, 1>;
        const T unloaded = divider_.gate_voltage(p.divider, bias);
        const auto excess = [&](const D& vg) -> D {
            return vg - unloaded + p.elastance * p.core.charges(Bias<D>{vg, T(bias.vd), T(bias.vs), T(bias.vb)}).qg;
        };
        return detail::rising_root(excess, unloaded);
    }

    template <Real P, Real B>
    [[nodiscard]] Currents<Common<P, B>> evaluate(const Prepared<P>& p, const FloatingGateBias<B>& bias) const {
        return divider_.core_.evaluate(p.divider.core,
                                       Bias<Common<P, B>>{gate_voltage(p, bias), bias.vd, bias.vs, bias.vb});
    }

private:
    FloatingGate<Core> divider_;
};

/// `core` under a floating gate, with its own gate charge in the balance: leave its capacitance out of those given.
template <DynamicModel Core>
[[nodiscard]] Device<LoadedFloatingGate<Core>> loaded_floating_gate(const Device<Core>& core,
                                                                    const Capacitances& gate) {
    Device<LoadedFloatingGate<Core>> device{LoadedFloatingGate<Core>(core.model, gate.inputs.size()),
                                            floating_gate(core, gate).parameters, core.geometry, core.temperature};
    static_cast<void>(device.prepare());
    return device;
}

}  // namespace fetkit::inline FETKIT_ISA
