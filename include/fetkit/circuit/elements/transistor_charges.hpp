#pragma once
/// One thread's charges and noise of a transistor of any DynamicModel, condensed to its four terminals.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/elements/transistor_lanes.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/branch_charges.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network_response.hpp>
#include <fetkit/model/network_series.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail {

/// The part that is the same for every model, and so is compiled once.
class NetworkCharges : public TransistorCharges {
public:
    /// The internal nodes stay condensed: each branch's charging current joins its own in the drops over the resistors.
    /// The resistance that stands for the channel's delay is left out, as non-quasi-static effects are.
    FETKIT_FLATTEN Pack load_step(const ElementBias& bias, const ChargeRate& rate, std::span<Pack> currents,
                                  std::span<Pack> charges) override {
        const double sign = polarity();
        const PortVoltages<Pack> ports = with_n_type_signs(bias.ports, sign);
        const InternalVoltages<Pack> u = with_the_same_drops(*bias.internal, ports);
        const BranchState<Pack> state = state_at(u);
        stored_ = branch_charges(state);
        step_ = internal_step(resistors().present ? with_charging(state.currents, rate) : state.currents, resistors(),
                              u, ports);
        load_currents(terminal_currents(state.currents, step_, sign), bias.ports, bias.gmin * copies_, currents);
        load_currents(terminal_currents(stored_, step_, sign), bias.ports, 0.0, charges);
        const Pack move = move_internal(*bias.internal, ports, u, step_);
        return resistors().present ? move : Pack(0.0);
    }

    void accept_step(std::span<const Pack> port_changes, const PackMask& lanes, const Pack& inverse_step) override {
        if (!resistors().present) return;
        const PortVoltages<Pack> moved = with_n_type_signs(port_changes, polarity());
        InternalVoltages<Pack> du;
        for (std::size_t i = 0; i < du.size(); ++i) du[i] = along(step_[i], moved.data());
        const std::array now{along(stored_.intrinsic.drain, du.data()), along(stored_.intrinsic.gate, du.data()),
                             along(stored_.intrinsic.bulk, du.data()), along(stored_.source_junction, &du[3]),
                             along(stored_.drain_junction, &du[4])};
        for (std::size_t i = 0; i < now.size(); ++i) {
            const PackMask taken = lanes && is_finite(now[i]);  // A failed sample must leave nothing for the next.
            past_[i].slope = select(taken, (now[i] - past_[i].charge) * inverse_step, past_[i].slope);
            past_[i].charge = select(taken, now[i], past_[i].charge);
        }
    }

    void load_charges(const ElementBias& bias, std::span<Pack> load) override {
        const PortVoltages<Pack> ports = with_n_type_signs(bias.ports, polarity());
        internal_ = predict_internal(*bias.internal, ports);
        state_ = state_at(internal_);
        gmin_ = bias.gmin * copies_;
        const Charges<Dual<Pack, 3>> q =
            terminal_charges(state_, internal_step(state_.currents, resistors(), internal_, ports), polarity());
        load_terminal(drain_terminal, q.qd, load);
        load_terminal(gate_terminal, q.qg, load);
        load_terminal(source_terminal, q.qs, load);
        load_terminal(bulk_terminal, q.qb, load);
    }

    void load_admittances(const Pack& frequency, std::span<Complex<Pack>> load) override {
        frequency_ = frequency;
        response_.emplace(state_, resistors(), frequency);
        for (std::size_t k = 0; k < mosfet_ports.size(); ++k) {
            const NetworkResponse<Pack>::ByTerminal column = response_->admittances_to(mosfet_ports[k].from);
            for (std::size_t t = 0; t < column.size(); ++t) load[4 * t + 1 + k] = leak(t, k) + column[t];
        }
    }

    FETKIT_FLATTEN Pack load_series(std::span<AdmittanceSeries<Pack>> load) override {
        const InternalNetwork<Pack> network(state_, resistors());
        const NetworkSeries<Pack> series(network);
        for (std::size_t k = 0; k < mosfet_ports.size(); ++k) {
            const NetworkSeries<Pack>::ByTerminal column = series.admittances_to(mosfet_ports[k].from);
            for (std::size_t t = 0; t < column.size(); ++t) {
                load[4 * t + 1 + k] = column[t];
                load[4 * t + 1 + k][0] += leak(t, k);
            }
        }
        return series.time_constant();
    }

    [[nodiscard]] Pack noise(std::span<const Complex<Pack>> weights) const override {
        return response_.value().noise_density(sources_at(internal_, frequency_),
                                               {weights[0], weights[1], weights[2], weights[3]});
    }

protected:
    explicit NetworkCharges(double copies) : copies_(copies) {}

private:
    /// A branch's charge [C] at the last time point, and its mean slope [A] over the step before.
    struct Past {
        Pack charge = 0.0;
        Pack slope = 0.0;
    };

    [[nodiscard]] virtual double polarity() const = 0;
    [[nodiscard]] virtual const Resistors<Pack>& resistors() const = 0;
    [[nodiscard]] virtual BranchState<Pack> state_at(const InternalVoltages<Pack>& u) const = 0;
    [[nodiscard]] virtual NoiseSources<Pack> sources_at(const InternalVoltages<Pack>& u,
                                                        const Pack& frequency) const = 0;

    /// The last step's slopes would count its charging currents again, so they are no guide to the next.
    [[nodiscard]] static InternalVoltages<Pack> with_the_same_drops(const InternalState& last,
                                                                    const PortVoltages<Pack>& ports) {
        InternalVoltages<Pack> u =
            without_drops<Pack>({ports[0] - last.ports[0], ports[1] - last.ports[1], ports[2] - last.ports[2]});
        for (std::size_t i = 0; i < u.size(); ++i) u[i] += last.voltages[i].value;
        return u;
    }

    /// What gmin adds to the slope of a terminal's current by a port [S].
    [[nodiscard]] double leak(std::size_t terminal, std::size_t port) const {
        double sum = 0.0;
        for (const Between& junction : mosfet_junctions) {
            const auto sign = [&](std::size_t end) {
                return end == junction.from ? 1.0 : end == junction.to ? -1.0 : 0.0;
            };
            sum += gmin_ * sign(terminal) * sign(mosfet_ports[port].from);
        }
        return sum;
    }

    template <std::size_t N>
    [[nodiscard]] static Pack along(const Dual<Pack, N>& x, const Pack* changes) {
        Pack sum = x.value;
        for (std::size_t k = 0; k < N; ++k) sum += x.slope[k] * changes[k];
        return sum;
    }

    [[nodiscard]] BranchCurrents<Pack> with_charging(const BranchCurrents<Pack>& currents,
                                                     const ChargeRate& rate) const {
        const auto total = [&](const auto& current, const auto& charge, const Past& past) {
            return current + (charge - past.charge) * rate.per_change - rate.per_past * past.slope;
        };
        const IntrinsicCurrents<Dual<Pack, 3>>& core = currents.intrinsic;
        return {{.drain = total(core.drain, stored_.intrinsic.drain, past_[0]),
                 .gate = total(core.gate, stored_.intrinsic.gate, past_[1]),
                 .bulk = total(core.bulk, stored_.intrinsic.bulk, past_[2]),
                 .drain_resistance = core.drain_resistance,
                 .source_resistance = core.source_resistance},
                total(currents.source_junction, stored_.source_junction, past_[3]),
                total(currents.drain_junction, stored_.drain_junction, past_[4])};
    }

    double copies_;
    // Of a time step.
    BranchCurrents<Pack> stored_{};
    InternalStep<Pack> step_{};
    std::array<Past, 5> past_{};
    // Of a DC solution.
    double gmin_ = 0.0;  ///< For all copies together [S].
    InternalVoltages<Pack> internal_{};
    BranchState<Pack> state_{};
    Pack frequency_ = 0.0;
    std::optional<NetworkResponse<Pack>> response_;
};

template <DynamicModel M>
class ModelCharges final : public NetworkCharges {
public:
    explicit ModelCharges(std::shared_ptr<const DeckDevice<M>> device)
        : NetworkCharges(device->nominal.geometry.m), device_(std::move(device)) {}

    PackMask prepare(std::span<const Pack> slots) override {
        PackMask valid = true;
        if (constants_ && device_->varying.empty()) return valid;
        const Device<M, Pack> lanes = sampled_device(*device_, slots, valid);
        const Prepared prepared = prepare_lanes(lanes);
        constants_.emplace(Constants{
            prepared, lanes.model.prepare_dynamic(lanes.parameters, lanes.geometry, lanes.temperature, prepared)});
        return valid;
    }

    [[nodiscard]] bool non_quasi_static() const override { return constants_->dynamic.non_quasi_static; }

private:
    using Prepared = typename M::template Prepared<Pack>;
    struct Constants {
        Prepared prepared;
        typename M::template Dynamic<Pack> dynamic;
    };

    [[nodiscard]] double polarity() const override { return constants_->prepared.polarity; }
    [[nodiscard]] const Resistors<Pack>& resistors() const override { return constants_->prepared.resistors; }
    [[nodiscard]] FETKIT_NOINLINE FETKIT_FLATTEN BranchState<Pack> state_at(
        const InternalVoltages<Pack>& u) const override {
        return branch_state<M>(constants_->prepared, constants_->dynamic, u);
    }
    [[nodiscard]] NoiseSources<Pack> sources_at(const InternalVoltages<Pack>& u, const Pack& frequency) const override {
        return M::noise(constants_->prepared, constants_->dynamic, u, frequency);
    }

    std::shared_ptr<const DeckDevice<M>> device_;
    std::optional<Constants> constants_;
};

/// Gives a transistor that is bound to M its charges and noise. All that is slow to compile about them hangs on this
/// one function. Throws InputError for what they do not implement.
template <class M>
void add_charges(Transistor& transistor, const Netlist& netlist, const Element& element) {
    if constexpr (DynamicModel<M>) {
        const auto device =
            std::make_shared<const DeckDevice<M>>(DeviceBinder<M>(M{}, netlist, element).bind_with_charges());
        transistor.varying = device->varying;
        transistor.warnings = device->warnings;
        transistor.make_charges = [device] { return std::make_shared<ModelCharges<M>>(device); };
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail
