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
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail {

/// The part that is the same for every model, and so is compiled once.
class NetworkCharges : public TransistorCharges {
public:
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
            NetworkResponse<Pack>::ByTerminal column = response_->admittances_to(mosfet_ports[k].from);
            for (const Between& junction : mosfet_junctions) {
                const auto moves = [&](std::size_t terminal) { return terminal == mosfet_ports[k].from ? gmin_ : 0.0; };
                const Pack leak = moves(junction.from) - moves(junction.to);
                column[junction.from].re += leak;
                column[junction.to].re -= leak;
            }
            for (std::size_t terminal = 0; terminal < column.size(); ++terminal)
                load[4 * terminal + 1 + k] = column[terminal];
        }
    }

    [[nodiscard]] Pack noise(std::span<const Complex<Pack>> weights) const override {
        return response_.value().noise_density(sources_at(internal_, frequency_),
                                               {weights[0], weights[1], weights[2], weights[3]});
    }

protected:
    explicit NetworkCharges(double copies) : copies_(copies) {}

private:
    [[nodiscard]] virtual double polarity() const = 0;
    [[nodiscard]] virtual const Resistors<Pack>& resistors() const = 0;
    [[nodiscard]] virtual BranchState<Pack> state_at(const InternalVoltages<Pack>& u) const = 0;
    [[nodiscard]] virtual NoiseSources<Pack> sources_at(const InternalVoltages<Pack>& u,
                                                        const Pack& frequency) const = 0;

    double copies_;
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
    [[nodiscard]] BranchState<Pack> state_at(const InternalVoltages<Pack>& u) const override {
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
