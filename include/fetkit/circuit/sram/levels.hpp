#pragma once
/// The voltages at which a deck's sources hold nodes, and from them the two levels of a word or bit line.
///
/// A deck shows each line at one level, and the margins need two. A line held above the middle of the cell's supply
/// gives its high level, and one held below it its low level; the rails give the other. So an underdriven word line, a
/// negative bit line or a lowered cell supply is written as it would be for an operating point.

#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A voltage against ground as a weighted sum of the values of sources, which may differ between samples.
struct SourceSum {
    struct Term {
        double factor = 1.0;
        Value value{};
    };
    std::vector<Term> terms{};  ///< None for 0 V.

    void add(double factor, const SourceSum& other) {
        for (const Term& term : other.terms) terms.push_back({factor * term.factor, term.value});
    }

    [[nodiscard]] double nominal() const {
        double sum = 0.0;
        for (const Term& term : terms) sum += term.factor * term.value.nominal;
        return sum;
    }
};

/// For each node, its voltage if that is known without solving the circuit.
using HeldVoltages = std::vector<std::optional<SourceSum>>;

/// The voltage across a V or L element, or an E element of fixed gain whose control is held.
[[nodiscard]] inline std::optional<SourceSum> voltage_across(const Element& element, const HeldVoltages& held) {
    SourceSum across;
    if (element.kind == ElementKind::voltage_source) across.terms.push_back({1.0, element.value});
    if (element.kind != ElementKind::vcvs) return across;
    const std::optional<SourceSum>& plus = held[element.nodes[2]];
    const std::optional<SourceSum>& minus = held[element.nodes[3]];
    if (!plus || !minus || element.value.varies()) return std::nullopt;
    across.add(element.value.nominal, *plus);
    across.add(-element.value.nominal, *minus);
    return across;
}

/// Follows the sources outwards from ground.
[[nodiscard]] inline HeldVoltages held_voltages(const Netlist& netlist) {
    HeldVoltages held(netlist.nodes.size());
    held[0].emplace();
    for (bool grew = true; grew;) {
        grew = false;
        for (const Element& element : netlist.elements) {
            if (!sets_voltage(element.kind)) continue;
            std::optional<SourceSum>& plus = held[element.nodes[0]];
            std::optional<SourceSum>& minus = held[element.nodes[1]];
            if (plus.has_value() == minus.has_value()) continue;
            const std::optional<SourceSum> across = voltage_across(element, held);
            if (!across) continue;
            SourceSum reached = plus ? *plus : *minus;
            reached.add(plus ? -1.0 : 1.0, *across);
            (plus ? minus : plus) = reached;
            grew = true;
        }
    }
    return held;
}

struct LevelPair {
    SourceSum low{};
    SourceSum high{};

    [[nodiscard]] double middle() const { return 0.5 * (low.nominal() + high.nominal()); }
};

/// The levels of a line that no source holds. Its driver is outside the cell and does not follow a raised or negative
/// cell ground, so it is low at 0 V, unless 0 V would be high for this cell.
[[nodiscard]] inline LevelPair default_line_levels(const LevelPair& rails) {
    return {rails.middle() > 0.0 ? SourceSum{} : rails.low, rails.high};
}

/// Takes the voltage at which the deck holds a line as one of its levels.
inline void take_level(const std::optional<SourceSum>& held, const LevelPair& rails, LevelPair& levels) {
    if (held && held->nominal() > rails.middle()) levels.high = *held;
    if (held && held->nominal() < rails.middle()) levels.low = *held;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
