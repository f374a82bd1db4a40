#pragma once
/// Charges, capacitances, admittances and noise of one device, for any DynamicModel and number type.
///
///     const DynamicDevice nmos(device);   // keep it for a sweep
///     const SmallSignal<> point = nmos.small_signal({.vg = 0.6, .vd = 0.9}, 1e3);
///     // point.gm_id, point.cgg, point.ft, point.sid

#include <fetkit/model/branch_charges.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/network_response.hpp>
#include <fetkit/model/small_signal_values.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A device with the bias-independent work for its charges and noise done too. Where the internal nodes do not
/// converge, results are NaN.
template <DynamicModel M, Real P = double>
class DynamicDevice {
public:
    /// On doubles this throws InputError for a value that is invalid or not implemented.
    explicit DynamicDevice(const Device<M, P>& device) : DynamicDevice(device.rebinned(), Rebinned{}) {}

    /// `frequency` [Hz] matters to the noise alone.
    template <Real B = double>
    [[nodiscard]] SmallSignal<Common<P, B>> small_signal(const Bias<B>& bias, double frequency = 1e3) const {
        using T = Common<P, B>;
        const Solved<T> at = solve(bias.template cast<T>());
        const Currents<Dual<T, 3>> i = detail::terminal_currents(at.state.currents, at.step, prepared_.polarity);
        const Charges<Dual<T, 3>> q = detail::terminal_charges(at.state, at.step, prepared_.polarity);
        SmallSignal<T> point;
        detail::set_currents(point, detail::by_terminal<T>({i.id, i.ig, i.is, i.ib}), prepared_.polarity);
        detail::set_charges(point, detail::by_terminal<T>({q.qd, q.qg, q.qs, q.qb}));
        const ChannelLevels<T> levels = M::channel_levels(prepared_, at.internal[0], at.internal[1], at.internal[2]);
        point.vth = levels.threshold;
        point.vdsat = levels.saturation;
        point.sid = detail::NetworkResponse<T>(at.state, prepared_.resistors, frequency)
                        .noise_density(M::noise(prepared_, dynamic_, at.internal, T(frequency)), {Complex<T>{1.0}});
        return point;
    }

    /// The charges alone, which may be differentiated further by a bias of duals.
    template <Real B = double>
    [[nodiscard]] Charges<Common<P, B>> charges(const Bias<B>& bias) const {
        using T = Common<P, B>;
        const Solved<T> at = solve(bias.template cast<T>());
        const Charges<Dual<T, 3>> q = detail::terminal_charges(at.state, at.step, prepared_.polarity);
        return {q.qd.value, q.qg.value, q.qs.value, q.qb.value};
    }

    /// The current into terminal i for a volt on terminal j [S] at `frequency` [Hz], as matrix[i][j] in the order
    /// drain, gate, source, bulk. Behind resistors its imaginary part is more than omega times the capacitance.
    template <Real B = double>
    [[nodiscard]] std::array<std::array<Complex<Common<P, B>>, 4>, 4> admittances(const Bias<B>& bias,
                                                                                  double frequency) const {
        using T = Common<P, B>;
        const detail::NetworkResponse<T> response(solve(bias.template cast<T>()).state, prepared_.resistors, frequency);
        std::array<std::array<Complex<T>, 4>, 4> matrix;
        for (std::size_t j = 0; j < 4; ++j) {
            const std::array<Complex<T>, 4> column = response.admittances_to(j);
            for (std::size_t i = 0; i < 4; ++i) matrix[i][j] = column[i];
        }
        return matrix;
    }

private:
    struct Rebinned {};
    DynamicDevice(const Device<M, P>& device, Rebinned /*tag*/)
        : prepared_(checked(device).prepare().prepared),
          dynamic_(device.model.prepare_dynamic(device.parameters, device.geometry, device.temperature, prepared_)) {}

    template <Real T>
    struct Solved {
        InternalVoltages<T> internal;
        detail::BranchState<T> state;
        detail::InternalStep<T> step;
    };

    [[nodiscard]] static const Device<M, P>& checked(const Device<M, P>& device) {
        if constexpr (std::is_same_v<P, double>) {
            for (const Finding& finding : M::check_dynamic(device.parameters, device.geometry, device.temperature)) {
                if (finding.fatal) throw InputError(std::string(M::name) + ": " + finding.cause, finding.remedy);
            }
        }
        return device;
    }

    template <Real T>
    [[nodiscard]] Solved<T> solve(const Bias<T>& bias) const {
        const double sign = prepared_.polarity;
        const detail::PortVoltages<T> ports{sign * (bias.vg - bias.vs), sign * (bias.vd - bias.vs),
                                            sign * (bias.vb - bias.vs)};
        InternalVoltages<T> u = detail::without_drops(ports);
        if (prepared_.resistors.present) {
            const OperatingPoint<T> point = operating_point(M{}, prepared_, bias);
            const T nan_if_failed = 0.0 * point.currents.id.value;
            for (std::size_t i = 0; i < u.size(); ++i) u[i] = point.internal[i] + nan_if_failed;
        }
        const detail::BranchState<T> state = detail::branch_state<M>(prepared_, dynamic_, u);
        return {u, state, detail::internal_step(state.currents, prepared_.resistors, u, ports)};
    }

    typename M::template Prepared<P> prepared_;
    typename M::template Dynamic<P> dynamic_;
};

}  // namespace fetkit::inline FETKIT_ISA
