#pragma once
/// A transient's signals at its points.
///
/// A source's current is f + dq/dt of the nodes that it feeds. The trapezoidal rule's own dq/dt rings for ever, so the
/// slope of the cubic through the charges takes its place; and the current's integral is taken from the charges.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/node_signals.hpp>
#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/circuit/system/dynamic_circuit.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class TransientReadings {
public:
    TransientReadings(const Netlist& netlist, const Equations& equations, const std::vector<Signal>& signals)
        : signals_(signals), values_(signals.size()) {
        for (std::size_t i = 0; i < signals.size(); ++i) {
            if (signals[i].input.kind != spice::MeasureInput::Kind::current) continue;
            const std::size_t element = netlist.find_element(signals[i].input.name).value();
            currents_.push_back({i, CurrentPath(equations, element), netlist.elements[element].multiplier});
        }
    }

    [[nodiscard]] bool reads_currents() const { return !currents_.empty(); }

    /// At the first point `step` has no past.
    /// @param trapezoidal  the lanes that took that rule
    std::span<const Pack> read(const DynamicCircuit& circuit, const TrailStep& step, const PackMask& lanes,
                               const PackMask& trapezoidal) {
        for (std::size_t i = 0; i < signals_.size(); ++i) {
            values_[i] = circuit.voltages[signals_[i].input.node] - circuit.voltages[signals_[i].input.reference];
        }
        const PackMask begins = step.inverse[0] == 0.0;
        for (Current& current : currents_) {
            if (current.path.own != no_index) {
                values_[current.signal] = current.copies * circuit.voltages[current.path.own];
                continue;
            }
            const Pack conducted = current.path.through_source(circuit.currents);
            const Pack stored = current.path.through_source(circuit.charges);
            const PackMask stepped = lanes && !begins;
            current.stored = {select(begins, 0.0, current.stored.value), select(begins, 0.0, current.stored.first),
                              select(begins, 0.0, current.stored.second)};
            const Cubic cubic = current.stored.extend(step, stored, lanes);
            const Pack mean =
                select(trapezoidal || step.inverse[1] != 0.0, 0.5 * (conducted + current.conducted), conducted);
            current.passed = select(stepped, current.passed + step.span[0] * mean, select(begins, 0.0, current.passed));
            current.conducted = select(lanes, conducted, current.conducted);
            values_[current.signal] =
                signals_[current.signal].integrated ? current.passed + stored : conducted + cubic.c[1];
        }
        return values_;
    }

private:
    struct Current {
        std::size_t signal;
        CurrentPath path;
        double copies;
        Trail stored{};        ///< q [C]
        Pack conducted = 0.0;  ///< f at the last point [A],
        Pack passed = 0.0;     ///< and its integral [C].
    };

    std::vector<Signal> signals_;
    std::vector<Current> currents_;
    std::vector<Pack> values_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
