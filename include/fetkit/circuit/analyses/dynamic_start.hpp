#pragma once
/// The operating point from which a transient starts, or about which a small-signal analysis works.
///
/// It is the DC solution of a copy of the deck in which sources pin some nodes: those of `.ic` for a transient, and one
/// node of each island that only capacitors reach. An island is then moved until it holds no charge.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/closed_circuit.hpp>
#include <fetkit/circuit/analyses/state_search.hpp>
#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/system/dynamic_circuit.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

enum class StartKind {
    settled,   ///< `.ic` only says which state to take.
    clamped,   ///< The nodes of `.ic` are held at their values.
    unsolved,  ///< `uic`: there is no operating point.
};

/// Shared by all threads.
class StartPlan {
public:
    /// Throws InputError for a circuit that can have no solution.
    StartPlan(BoundDeck deck, StartKind kind)
        : deck_(std::move(deck)),
          equations_(deck_.netlist,
                     wiring_of(deck_.netlist, 0, deck_.netlist.elements.size(), deck_.extra_elements, Regime::dynamic)),
          held_(equations_.topology.unknowns, 0),
          island_rates_(equations_.topology.unknowns, 0.0) {
        if (kind == StartKind::unsolved) return;
        NodeSets tied(equations_.wiring.nodes.size());
        NodeSets connected(equations_.wiring.nodes.size());
        for (const Part& part :
             wiring_of(deck_.netlist, 0, deck_.netlist.elements.size(), deck_.extra_elements).parts) {
            if (part.sets_voltage()) tied.join(part.nodes[0], part.nodes[1]);
            for (const Between& path : part.type->layout.paths)
                connected.join(part.nodes[path.from], part.nodes[path.to]);
        }
        if (kind == StartKind::clamped) clamp_initial_voltages(tied, connected);
        pin_islands(connected);
        closed_.emplace(deck_);
    }
    StartPlan(const StartPlan&) = delete;
    StartPlan& operator=(const StartPlan&) = delete;

    /// With the pins after its own elements.
    [[nodiscard]] const BoundDeck& deck() const { return deck_; }
    /// Of the deck without the pins, for Regime::dynamic.
    [[nodiscard]] const Equations& equations() const { return equations_; }
    /// About `.ic`, and a state that the deck leaves to chance.
    [[nodiscard]] std::vector<Diagnostic> warnings() const {
        if (!closed_) return warnings_;
        Samples samples(deck_);
        DcSolver solver(closed_->equations(), samples);
        std::vector<Diagnostic> all = StateSearch(*closed_).warnings(solver);
        all.insert(all.end(), warnings_.begin(), warnings_.end());
        return all;
    }
    [[nodiscard]] bool has_islands() const { return has_islands_; }
    /// Of the deck with the pins, at DC. There is none for StartKind::unsolved.
    [[nodiscard]] const ClosedCircuit& closed() const { return closed_.value(); }

private:
    friend class StartSolver;

    void pin(std::size_t node, const Value& voltage) {
        const Place place = deck_.netlist.elements.front().place;
        Element& source = deck_.netlist.elements.emplace_back();
        source.kind = ElementKind::voltage_source;
        source.letter = 'v';
        source.name = "the start of " + deck_.netlist.nodes[node];
        source.nodes = {node, 0};
        source.value = voltage;
        source.place = place;
        deck_.transistors.emplace_back();
    }

    void clamp_initial_voltages(NodeSets& tied, NodeSets& connected) {
        for (const NodeValue& given : std::exchange(deck_.netlist.initial_voltages, {})) {
            const std::size_t unknown = equations_.topology.column[given.node];
            if (unknown == no_index) continue;
            if (tied.together(given.node, 0)) {
                warnings_.push_back({whole_deck(deck_.netlist),
                                     "the .ic of node '" + deck_.netlist.nodes[given.node] +
                                         "' has no effect: at DC an inductor or a source fixes it",
                                     "add uic to the .tran line"});
                continue;
            }
            tied.join(given.node, 0);
            connected.join(given.node, 0);
            held_[unknown] = 1;
            pin(given.node, given.value);
        }
    }

    void pin_islands(NodeSets& connected) {
        // An island's law is f + rate q = 0. A lone node's rate is so high that gate leakage counts for nothing. That
        // of several is low enough for their resistors to even them out; the sum of their charges is zero at any rate.
        constexpr double lone_rate = 1e15;  // [1/s]
        constexpr double joint_rate = 1e6;
        std::vector<std::vector<std::size_t>> islands(deck_.netlist.nodes.size());
        for (std::size_t node = 1; node < islands.size(); ++node) {
            const bool floats = equations_.topology.column[node] != no_index && !connected.together(node, 0);
            if (floats) islands[connected.find(node)].push_back(node);
        }
        for (const std::vector<std::size_t>& island : islands) {
            for (const std::size_t node : island)
                island_rates_[equations_.row[node]] = island.size() == 1 ? lone_rate : joint_rate;
            if (!island.empty()) pin(island.front(), Value{});
            has_islands_ = has_islands_ || !island.empty();
        }
    }

    BoundDeck deck_;
    Equations equations_;
    std::vector<char> held_;            ///< By unknown.
    std::vector<double> island_rates_;  ///< By row [1/s].
    bool has_islands_ = false;
    std::optional<ClosedCircuit> closed_;
    std::vector<Diagnostic> warnings_;
};

/// One thread's samples of a plan's deck, which must outlive it.
class StartSolver {
public:
    explicit StartSolver(const StartPlan& plan)
        : plan_(plan), samples_(plan.deck()), circuit_(plan.equations(), samples_) {
        if (plan.closed_) solver_.emplace(plan.closed_->equations(), samples_);
    }
    StartSolver(const StartSolver&) = delete;
    StartSolver& operator=(const StartSolver&) = delete;

    [[nodiscard]] Samples& samples() { return samples_; }
    [[nodiscard]] DynamicCircuit& circuit() { return circuit_; }

    /// Takes a pack of samples and puts circuit()'s point at their start. Returns the lanes that have one.
    PackMask solve(std::span<const Pack> normals, std::vector<LaneFailure>& failures) {
        std::copy(normals.begin(), normals.end(), samples_.normals().begin());
        samples_.load();
        fail_lanes(failures, !samples_.valid(), "a device value lies outside its valid range",
                   "check the size of its variation");
        std::fill(circuit_.shifts.begin(), circuit_.shifts.end(), Pack(0.0));
        if (!solver_) return samples_.valid();
        PackMask solved = plan_.closed_->solve(*solver_);
        take_dc_solution();
        if (plan_.has_islands_) solved = discharge_islands(solved);
        fail_lanes(failures, !solved, "the operating point did not converge", "give a start with .nodeset or .ic");
        return solved && samples_.valid();
    }

    /// Solves `lanes` again from circuit()'s point, with the islands at no charge. Returns those that converged.
    PackMask solve_again(const PackMask& lanes) { return discharge_islands(lanes); }

private:
    void take_dc_solution() {
        const Equations& equations = circuit_.equations();
        std::vector<Pack>& v = circuit_.voltages;
        const std::vector<Part>& dc_parts = solver_->equations().wiring.parts;
        const std::span<const Pack> currents = solver_->source_currents();
        const std::vector<Pack>& dc = solver_->voltages();
        for (const Part& part : equations.wiring.parts) {
            const std::vector<std::size_t>& at_dc = dc_parts[part.element].nodes;
            const double copies = plan_.deck().netlist.elements[part.element].multiplier;
            for (std::size_t k = 0; k < part.nodes.size(); ++k) {
                const bool is_short = k >= at_dc.size() && dc_parts[part.element].sets_voltage();
                if (k < at_dc.size() || is_short)
                    v[part.nodes[k]] = is_short ? currents[part.element] / copies : dc[at_dc[k]];
            }
        }
        // Nodes that share an unknown are counted from the lowest, which is the root of their tree.
        for (std::size_t node = v.size(); node-- > 1;) {
            if (equations.topology.column[node] != no_index)
                circuit_.point.unknowns[equations.topology.column[node]] = v[node];
        }
        circuit_.point.internal = solver_->point().internal;
    }

    PackMask discharge_islands(PackMask moving) {
        constexpr int most_iterations = 200;
        constexpr double longest_step = 0.2;         // [V]
        constexpr double holding_conductance = 1e9;  // [S]
        const Equations& equations = circuit_.equations();
        LinearSystem<Pack> system(equations.matrix);
        std::vector<Pack> right_side(plan_.held_.size());
        std::vector<Pack> step(right_side.size());
        PackMask converged = false;
        for (int iteration = 0; iteration < most_iterations && any(moving); ++iteration) {
            Pack size = circuit_.load({});
            for (std::size_t e = 0; e < circuit_.conductances.size(); ++e) {
                const auto [row, column] = equations.matrix.pattern.positions()[e];
                system.matrix()[e] = circuit_.conductances[e] + plan_.island_rates_[row] * circuit_.capacitances[e] +
                                     (row == column && plan_.held_[row] != 0 ? holding_conductance : 0.0);
            }
            std::fill(right_side.begin(), right_side.end(), Pack(0.0));
            for (std::size_t node = 0; node < equations.row.size(); ++node) {
                const std::size_t row = equations.row[node];
                if (row != no_index && plan_.held_[row] == 0)
                    right_side[row] -= circuit_.currents[node] + plan_.island_rates_[row] * circuit_.charges[node];
            }
            system.factorise();
            system.solve(right_side, step);
            for (std::size_t i = 0; i < step.size(); ++i) {
                size = max(size, abs(step[i])) + 0.0 * step[i];
                const Pack taken = equations.nonlinear[i] != 0 ? clamp(step[i], -longest_step, longest_step) : step[i];
                circuit_.point.unknowns[i] += select(moving, taken, 0.0);
            }
            converged = converged || (moving && size < dc_tolerance);
            moving = moving && size >= dc_tolerance;
        }
        return converged;
    }

    const StartPlan& plan_;
    Samples samples_;
    DynamicCircuit circuit_;
    std::optional<DcSolver> solver_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
