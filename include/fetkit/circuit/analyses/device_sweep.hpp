#pragma once
/// A pack of biases on one instance whose four terminals are driven.

#include <fetkit/circuit/analyses/small_signal_circuit.hpp>
#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/small_signal_values.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] inline std::array<Pack, 4> one_volt_on(std::size_t terminal) {
    std::array<Pack, 4> volts{};
    volts[terminal] = 1.0;
    return volts;
}

/// Solves up to Pack::size biases. Returns the currents into the terminals and the slopes of the drain's by the drain,
/// gate and bulk, all NaN in a lane that did not converge.
[[nodiscard]] inline TerminalValues<Pack> solve_biases(DcSolver& solver, std::span<const Bias<double>> biases) {
    constexpr double tolerance = 1e-10;  // [V] Conductances are taken one step before the end, so it must be tiny.
    const auto lanes_of = [&](double Bias<double>::*voltage) {
        return Pack::generate([&](std::size_t k) { return biases[std::min(k, biases.size() - 1)].*voltage; });
    };
    solver.drives()[drain_terminal] = lanes_of(&Bias<double>::vd);
    solver.drives()[gate_terminal] = lanes_of(&Bias<double>::vg);
    solver.drives()[source_terminal] = lanes_of(&Bias<double>::vs);
    solver.drives()[bulk_terminal] = lanes_of(&Bias<double>::vb);
    solver.start_at(0.5);
    const Pack sign = select(solver.solve(tolerance), -1.0, no_result);  // A drive's own current runs the other way.
    const auto into = [&](const Pack& of_drive) { return sign * of_drive + 0.0; };  // Adding 0 turns -0 into 0.
    const std::size_t drives = solver.equations().wiring.parts.size();
    TerminalValues<Pack> currents;
    for (const std::size_t terminal : {drain_terminal, gate_terminal, bulk_terminal}) {
        currents.slopes[drain_terminal][terminal] =
            into(solver.source_response(one_volt_on(terminal))[drives + drain_terminal]);
    }
    const std::span<const Pack> of_drives = solver.source_currents().subspan(drives);
    for (std::size_t terminal = 0; terminal < 4; ++terminal) currents.values[terminal] = into(of_drives[terminal]);
    return currents;
}

/// One lane for each point.
inline void spread_lanes(const SmallSignal<Pack>& lanes, std::span<SmallSignal<double>> points) {
    constexpr auto from = SmallSignal<Pack>::quantities();
    constexpr auto to = SmallSignal<double>::quantities();
    for (std::size_t q = 0; q < from.size(); ++q) {
        for (std::size_t k = 0; k < points.size(); ++k) points[k].*to[q].member = (lanes.*from[q].member)[k];
    }
}

/// The charges of an instance on its terminals, and its noise.
///
/// A node inside a subcircuit belongs to the terminal that its resistors lead to, as those inside a model do. Any
/// other, such as the middle of a stack, is shared as its charging current would be.
class DeviceCharges {
public:
    /// Both arguments must outlive this.
    DeviceCharges(DcSolver& solver, Samples& samples)
        : solver_(solver),
          samples_(samples),
          circuit_(solver.equations(), solver.equations().matrix, samples, {}, drive_currents(solver.equations())) {
        const Wiring& wiring = solver.equations().wiring;
        NodeSets wired(wiring.nodes.size());
        for (const Part& part : wiring.parts) {
            for (const Between& path : part.type->layout.paths) {
                if (!part.type->layout.nonlinear) wired.join(part.nodes[path.from], part.nodes[path.to]);
            }
        }
        const auto is_transistor = [&](const Term& term) { return term.type == &mosfet; };
        const auto area = [&](const Term& term) { return samples.deck().transistors[term.element].area; };
        for (const Term& term : solver.equations().terms) {
            if (is_transistor(term) && (main_ == nullptr || area(term) > area(*main_))) main_ = &term;
        }
        for (std::size_t node = 1; node < wiring.nodes.size(); ++node) {
            std::vector<std::size_t> owners;
            for (std::size_t t = 0; t < 4; ++t) {
                if (wired.together(node, wiring.drives[t].node)) owners.push_back(t);
            }
            const bool unknown = solver.equations().topology.column[node] != no_index;
            for (std::size_t t = 0; t < 4; ++t) {
                const bool own = node == wiring.drives[t].node || (owners.size() == 1 && owners.front() == t);
                if (own) owned_[t].push_back(node);
            }
            if (unknown && owners.size() != 1) shared_.push_back(node);
        }
    }

    /// After solve_biases(), which gave `currents`. `frequency` is the noise's [Hz].
    [[nodiscard]] SmallSignal<Pack> read(const TerminalValues<Pack>& currents, double frequency) {
        SmallSignal<Pack> point;
        set_currents(point, currents, main_ == nullptr ? 1.0 : samples_.deck().transistors[main_->element].polarity);
        set_charges(point, terminal_charges());
        circuit_.factorise(frequency);
        circuit_.find_gains_to(drain_terminal);
        point.sid = 0.0;
        for (std::size_t i = 0; i < solver_.equations().terms.size(); ++i) point.sid += circuit_.noise_of(i);
        const ChannelLevels<Pack> levels =
            main_ == nullptr ? ChannelLevels<Pack>{no_result, no_result}
                             : samples_.element(main_->element, mosfet).channel_levels(solver_.bias_of(*main_));
        point.vth = levels.threshold;
        point.vdsat = levels.saturation;
        for (const auto& quantity : SmallSignal<Pack>::quantities()) {
            point.*quantity.member = select(is_finite(point.id), point.*quantity.member + 0.0, no_result);
        }
        return point;
    }

private:
    [[nodiscard]] static std::vector<Output> drive_currents(const Equations& equations) {
        std::vector<Output> currents;
        for (std::size_t t = 0; t < 4; ++t)
            currents.push_back(current_through(equations, equations.wiring.parts.size() + t));
        return currents;
    }

    [[nodiscard]] TerminalValues<Pack> terminal_charges() {
        solver_.voltages();
        circuit_.hold([&](const Term& term) { return solver_.bias_of(term); });
        const std::vector<Pack> on_nodes = circuit_.node_charges();
        if (!shared_.empty()) circuit_.factorise(0.0);
        for (std::size_t t = 0; t < 4 && !shared_.empty(); ++t) {
            const std::vector<Complex<Pack>>& gains = circuit_.find_gains_to(t);
            shares_[t].clear();
            // A drive's own current runs the other way.
            for (const std::size_t node : shared_) shares_[t].push_back(-gains[node].re);
        }
        TerminalValues<Pack> charges;
        for (std::size_t t = 0; t < 4; ++t) charges.values[t] = sum_for(t, on_nodes);
        for (std::size_t moved = 0; moved < 4; ++moved) {
            const std::array<Pack, 4> volts = one_volt_on(moved);
            const std::vector<Pack>& changes =
                solver_.changes(solver_.respond(volts), volts, circuit_.charge_loads()).currents;
            for (std::size_t t = 0; t < 4; ++t) charges.slopes[t][moved] = sum_for(t, changes);
        }
        return charges;
    }

    [[nodiscard]] Pack sum_for(std::size_t terminal, const std::vector<Pack>& by_node) const {
        Pack sum = 0.0;
        for (const std::size_t node : owned_[terminal]) sum += by_node[node];
        for (std::size_t i = 0; i < shared_.size(); ++i) sum += shares_[terminal][i] * by_node[shared_[i]];
        return sum;
    }

    DcSolver& solver_;
    Samples& samples_;
    SmallSignalCircuit circuit_;
    const Term* main_ = nullptr;  ///< The largest transistor, which gives vth and vdsat.
    std::array<std::vector<std::size_t>, 4> owned_;
    std::vector<std::size_t> shared_;
    std::array<std::vector<Pack>, 4> shares_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
