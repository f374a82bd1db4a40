#pragma once
/// M: a transistor of any model, condensed to its four terminals. Its internal nodes take one Newton step of their own
/// with each of the circuit's, so a 6T cell has two unknowns whatever resistors its cards ask for.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/elements/transistor_lanes.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail {

/// The order of a transistor's nodes, and of its branches.
enum Terminal : std::size_t { drain_terminal, gate_terminal, source_terminal, bulk_terminal };

[[nodiscard]] FETKIT_INLINE PortVoltages<Pack> with_n_type_signs(std::span<const Pack> ports, double polarity) {
    return {polarity * ports[0], polarity * ports[1], polarity * ports[2]};
}

/// The internal voltages that go with these port voltages, which have N-type signs.
[[nodiscard]] inline InternalVoltages<Pack> predict_internal(const InternalState& state,
                                                             const PortVoltages<Pack>& ports) {
    const PortVoltages<Pack> moved{ports[0] - state.ports[0], ports[1] - state.ports[1], ports[2] - state.ports[2]};
    InternalVoltages<Pack> u;
    for (std::size_t i = 0; i < u.size(); ++i) {
        const Dual<Pack, 3>& last = state.voltages[i];
        u[i] = last.value + last.slope[0] * moved[0] + last.slope[1] * moved[1] + last.slope[2] * moved[2];
    }
    return u;
}

/// Puts one terminal's current or charge, with its slopes by (vgs, vds, vbs), into a load.
FETKIT_INLINE void load_terminal(std::size_t terminal, const Dual<Pack, 3>& value, std::span<Pack> load) {
    load[4 * terminal] = value.value;
    for (std::size_t k = 0; k < 3; ++k) load[4 * terminal + 1 + k] = value.slope[k];
}

/// Adds `gmin` [S] across each junction.
inline void load_currents(const Currents<Dual<Pack, 3>>& into, std::span<const Pack> ports, double gmin,
                          std::span<Pack> load) {
    const Dual<Pack, 3> source_leak(gmin * ports[2], {0.0, 0.0, gmin});
    const Dual<Pack, 3> drain_leak(gmin * (ports[2] - ports[1]), {0.0, -gmin, gmin});
    load_terminal(drain_terminal, into.id - drain_leak, load);
    load_terminal(gate_terminal, into.ig, load);
    load_terminal(source_terminal, into.is - source_leak, load);
    load_terminal(bulk_terminal, into.ib + source_leak + drain_leak, load);
}

/// Takes the step from `u`. Returns its size [V].
inline Pack move_internal(InternalState& state, const PortVoltages<Pack>& ports, const InternalVoltages<Pack>& u,
                          const InternalStep<Pack>& step) {
    const Pack size = largest_step(step);
    const Pack damping = internal_damping(size);
    state.ports = ports;
    for (std::size_t i = 0; i < u.size(); ++i) state.voltages[i] = {u[i] + damping * step[i].value, step[i].slope};
    return size;
}

class MosfetLanes final : public ElementLanes {
public:
    explicit MosfetLanes(const ElementSource& source)
        : netlist_(source.netlist),
          element_(source.element),
          transistor_(source.transistor),
          device_(transistor_.make_lanes(source.shared)) {}

    PackMask prepare(std::span<const Pack> slots) override {
        const PackMask valid = device_->prepare(slots);
        return charges_ ? valid && charges_->prepare(slots) : valid;
    }

    FETKIT_FLATTEN Pack load(const ElementBias& bias, std::span<Pack> load) const override {
        const double polarity = device_->polarity();
        const PortVoltages<Pack> ports = with_n_type_signs(bias.ports, polarity);
        const InternalVoltages<Pack> u = predict_internal(*bias.internal, ports);
        const BranchCurrents<Pack> branches = device_->branches(u);
        const InternalStep<Pack> step = internal_step(branches, device_->resistors(), u, ports);
        load_currents(terminal_currents(branches, step, polarity), bias.ports, bias.gmin * element_.multiplier, load);
        return move_internal(*bias.internal, ports, u, step);
    }

    void prefetch() const override { device_->prefetch(); }

    [[nodiscard]] ChannelLevels<Pack> channel_levels(const ElementBias& bias) const override {
        return device_->channel_levels(
            predict_internal(*bias.internal, with_n_type_signs(bias.ports, device_->polarity())));
    }

    [[nodiscard]] ChargeLanes& charges(std::span<const Pack> slots) override {
        if (charges_) return *charges_;
        if (!transistor_.make_charges) {
            throw InputError(netlist_.locate(element_.place),
                             "'" + element_.name + "' was bound without its charges and noise",
                             "pass the circuit's options through with_charges(); bind a model of your own with "
                             "make_dynamic_transistor()");
        }
        charges_ = transistor_.make_charges();
        static_cast<void>(charges_->prepare(slots));
        return *charges_;
    }

private:
    const Netlist& netlist_;
    const Element& element_;
    const Transistor& transistor_;
    std::unique_ptr<TransistorLanes> device_;
    std::shared_ptr<TransistorCharges> charges_;
};

inline constexpr std::array<Between, 3> mosfet_ports{
    {{gate_terminal, source_terminal}, {drain_terminal, source_terminal}, {bulk_terminal, source_terminal}}};
/// Each terminal has a branch of its own, so that a small current is never the difference of two large ones.
inline constexpr std::array<Between, 4> mosfet_branches{
    {{drain_terminal}, {gate_terminal}, {source_terminal}, {bulk_terminal}}};
inline constexpr std::array<Between, 2> mosfet_junctions{
    {{drain_terminal, bulk_terminal}, {source_terminal, bulk_terminal}}};

inline constexpr ElementType mosfet{
    .takes = [](const Element& element, Regime /*regime*/) { return element.kind == ElementKind::mosfet; },
    .layout = {.ports = mosfet_ports,
               .branches = mosfet_branches,
               .paths = mosfet_junctions,
               .nonlinear = true,
               .condensed = true},
    .make_lanes = [](const ElementSource& source) -> std::unique_ptr<ElementLanes> {
        return std::make_unique<MosfetLanes>(source);
    }};

}  // namespace fetkit::inline FETKIT_ISA::detail
