#pragma once
/// A first guess for deep logic, with transistors as switches.
///
/// Newton's method corrects a chain of gates by a stage every few iterations, since a stage at a rail passes no change
/// on; and with all stages between the rails their joint gain overflows. Passing levels on takes one sweep.

#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/influence.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The lowest and the highest of some voltages [V].
struct Rails {
    double low = 0.0;
    double high = 0.0;

    void include(double voltage) {
        low = std::min(low, voltage);
        high = std::max(high, voltage);
    }
    [[nodiscard]] double span() const { return high - low; }
    [[nodiscard]] double at(double fraction) const { return low + fraction * span(); }
};

class SwitchLevels {
public:
    /// Guesses the unknowns of `open` from the other node voltages of one lane. Those that no level reaches, as in a
    /// ring, go half way between the rails; or with `break_ties` one after another goes low and is passed on.
    SwitchLevels(const BoundDeck& deck, const Equations& equations, std::span<const Pack> voltages, std::size_t lane,
                 const UnknownSet& open, bool break_ties)
        : deck_(deck), equations_(equations), open_(open), levels_(open.size()), touching_(open.size()) {
        for (std::size_t node = 0; node < voltages.size(); ++node) {
            given_.push_back(voltages[node][lane]);
            if (!is_open(node)) rails_.include(given_.back());
        }
        for (const Part& part : equations.wiring.parts) {
            for (const std::size_t node : part.nodes) {
                if (is_open(node)) touching_[column(node)].push_back(&part);
            }
            if (kind(part) == ElementKind::mosfet) waiting_.push_back(&part);
        }
        pass_on();
        for (std::size_t i = 0; i < open.size(); ++i) {
            if (open_[i] == 0) continue;
            decide(i, rails_.at(break_ties ? 0.0 : 0.5));
            if (break_ties) pass_on();
        }
    }

    /// For an unknown of `open` [V].
    [[nodiscard]] double operator[](std::size_t unknown) const { return levels_[unknown]; }

private:
    static constexpr double switch_on = 0.2;  // [V] Any gate at the far rail has more drive, and one at the near less.

    [[nodiscard]] ElementKind kind(const Part& part) const { return deck_.netlist.elements[part.element].kind; }
    [[nodiscard]] std::size_t column(std::size_t node) const { return equations_.topology.column[node]; }
    [[nodiscard]] bool is_open(std::size_t node) const { return column(node) != no_index && open_[column(node)] != 0; }
    [[nodiscard]] double level(std::size_t node) const {
        return column(node) == no_index || touching_[column(node)].empty() ? given_[node] : levels_[column(node)];
    }

    void decide(std::size_t unknown, double voltage) {
        open_[unknown] = 0;
        levels_[unknown] = voltage;
        waiting_.insert(waiting_.end(), touching_[unknown].begin(), touching_[unknown].end());
    }

    [[nodiscard]] bool conducts(const Part& part, std::size_t from) const {
        if (kind(part) != ElementKind::mosfet) return kind(part) == ElementKind::resistor;
        const std::size_t gate = part.nodes[gate_terminal];
        return !is_open(gate) && deck_.transistors[part.element].polarity * (level(gate) - level(from)) >
                                     std::min(switch_on, 0.5 * rails_.span());
    }

    void pass_on() {
        while (!waiting_.empty()) {
            const Part& part = *waiting_.back();
            waiting_.pop_back();
            const std::size_t a = part.nodes[0];
            const std::size_t b = part.nodes[kind(part) == ElementKind::mosfet ? 2 : 1];
            if (is_open(a) && !is_open(b) && conducts(part, b)) decide(column(a), level(b));
            if (is_open(b) && !is_open(a) && conducts(part, a)) decide(column(b), level(a));
        }
    }

    const BoundDeck& deck_;
    const Equations& equations_;
    UnknownSet open_;
    std::vector<double> levels_;                      ///< By unknown.
    std::vector<std::vector<const Part*>> touching_;  ///< By unknown, for those to be guessed.
    std::vector<double> given_;                       ///< By node.
    std::vector<const Part*> waiting_;
    Rails rails_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
