#pragma once
/// A circuit's currents f(x) linearised about a point, one sample a lane: the work of one Newton iteration, and the
/// responses to small changes at DC.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Gives `to` the values of `from` in some lanes.
inline void take_lanes(InternalState& to, const InternalState& from, const PackMask& lanes) {
    for (std::size_t i = 0; i < to.ports.size(); ++i) to.ports[i] = select(lanes, from.ports[i], to.ports[i]);
    for (std::size_t i = 0; i < to.voltages.size(); ++i)
        to.voltages[i] = select(lanes, from.voltages[i], to.voltages[i]);
}

/// Enough to start a solution from.
struct DcPoint {
    std::vector<Pack> unknowns;
    std::vector<InternalState> internal;

    void take(const DcPoint& from, const PackMask& lanes) {
        for (std::size_t i = 0; i < unknowns.size(); ++i) unknowns[i] = select(lanes, from.unknowns[i], unknowns[i]);
        for (std::size_t i = 0; i < internal.size(); ++i) take_lanes(internal[i], from.internal[i], lanes);
    }
};

/// Node voltages [V] and the currents [A] that leave each node through elements other than sources; or their changes.
struct NodeValues {
    std::vector<Pack> voltages;
    std::vector<Pack> currents;
};

class LinearisedCircuit {
public:
    /// Both arguments must outlive this.
    LinearisedCircuit(const Equations& equations, Samples& samples)
        : equations_(equations),
          samples_(samples),
          point_{std::vector<Pack>(equations.topology.unknowns, 0.0),
                 std::vector<InternalState>(equations.internal_states)},
          drives_(equations.wiring.drives.size(), 0.0),
          loads_(equations.load_size),
          at_{std::vector<Pack>(equations.wiring.nodes.size(), 0.0), std::vector<Pack>(equations.row.size(), 0.0)},
          change_(at_),
          system_(equations.matrix),
          right_side_(point_.unknowns.size()),
          step_(point_.unknowns.size(), 0.0),
          response_(point_.unknowns.size(), 0.0) {
        for (const Term& term : equations.terms) {
            elements_.push_back(&samples.element(term.element, *term.type));
            ports_.resize(std::max(ports_.size(), term.ports.size()));
        }
    }

    [[nodiscard]] const Equations& equations() const { return equations_; }
    [[nodiscard]] DcPoint& point() { return point_; }
    [[nodiscard]] std::span<Pack> drives() { return drives_; }

    void forget_internal_nodes(const PackMask& lanes) {
        const InternalState fresh;
        for (InternalState& state : point_.internal) take_lanes(state, fresh, lanes);
    }

    /// Brings the node voltages up to date with the unknowns, the drives and the samples.
    const std::vector<Pack>& voltages() {
        spread(point_.unknowns, drives_, true, at_.voltages);
        return at_.voltages;
    }

    /// A term's bias at the last voltages(); valid until the next call.
    [[nodiscard]] ElementBias bias_of(const Term& term) {
        return {port_voltages(term, at_.voltages),
                term.internal == no_index ? nullptr : &point_.internal[term.internal], equations_.wiring.gmin};
    }

    /// The equations linearised and not yet solved. They can be changed only through this, and solving uses it up.
    class [[nodiscard]] Unsolved {
    public:
        Unsolved(Unsolved&&) = default;

        /// The largest move of an internal node [V].
        [[nodiscard]] const Pack& internal_move() const { return internal_move_; }

        /// Adds to the slope of an unknown's own equation, where it has one.
        void add_to_diagonal(std::size_t unknown, const Pack& slope) {
            const std::size_t entry = circuit_.equations_.diagonal[unknown];
            if (entry != no_index) circuit_.system_.matrix()[entry] += slope;
        }
        /// Pulls an unknown back to its present value by a conductance [S].
        void anchor(std::size_t unknown, const Pack& conductance) {
            if (circuit_.equations_.is_current_law[unknown] != 0) add_to_diagonal(unknown, conductance);
        }
        /// The change of the unknowns that would cancel all currents. It is not applied.
        std::span<Pack> newton_step() && {
            circuit_.system_.factorise();
            std::fill(circuit_.right_side_.begin(), circuit_.right_side_.end(), Pack(0.0));
            circuit_.cancel(circuit_.at_.currents, circuit_.step_);
            return circuit_.step_;
        }

    private:
        friend LinearisedCircuit;
        Unsolved(LinearisedCircuit& circuit, const Pack& move) : internal_move_(move), circuit_(circuit) {}
        Pack internal_move_;
        LinearisedCircuit& circuit_;
    };

    /// Evaluates every element at the present point.
    Unsolved linearise() {
        voltages();
        const std::span<Pack> matrix = system_.matrix();
        std::fill(matrix.begin(), matrix.end(), Pack(0.0));
        std::fill(at_.currents.begin(), at_.currents.end(), Pack(0.0));
        constexpr std::size_t fit_in_cache = 200;
        Pack internal_move = 0.0;
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            if (elements_.size() > fit_in_cache && i + 1 < elements_.size()) elements_[i + 1]->prefetch();
            const std::span<Pack> load = term.load_in<Pack>(loads_);
            const Pack move = elements_[i]->load(bias_of(term), load);
            internal_move = max(internal_move, move) + 0.0 * move;  // The second term keeps a NaN.
            for (std::size_t b = 0; b < term.branches.size(); ++b) {
                send(load[b * (term.ports.size() + 1)], term.branches[b], at_.currents);
            }
            for (const Term::Stamp& stamp : term.stamps) matrix[stamp.entry] += stamp.sign * load[stamp.slope];
        }
        return {*this, internal_move};
    }

    /// The matrix of the last linearise(), anchors included, in the order of Equations::matrix's pattern.
    [[nodiscard]] std::span<const Pack> jacobian() { return system_.matrix(); }

    /// The pivots that the last Newton step had to take from the first lane's values, or null.
    [[nodiscard]] std::shared_ptr<const PivotOrder> pivots_from_values() const { return system_.order_of_first_lane(); }

    /// The change of the unknowns for a change of the drives, by the factors of the last Newton step.
    std::span<const Pack> respond(std::span<const Pack> drive_changes) {
        std::fill(response_.begin(), response_.end(), Pack(0.0));
        std::fill(right_side_.begin(), right_side_.end(), Pack(0.0));
        if (!response_.empty()) cancel(changes<Nodes::with_a_law>(response_, drive_changes).currents, response_);
        return response_;
    }

    /// Whose currents are wanted. Most of a cell's nodes hang on sources, and have no law to meet.
    enum class Nodes { all, with_a_law };

    /// What given changes of the unknowns and drives do at the nodes. No drive changes means none moves. With other
    /// `loads` than the currents, such as charges, the changes are theirs.
    template <Nodes Wanted = Nodes::all>
    const NodeValues& changes(std::span<const Pack> unknown_changes, std::span<const Pack> drive_changes,
                              std::span<const Pack> loads = {}) {
        spread(unknown_changes, drive_changes, false, change_.voltages);
        std::fill(change_.currents.begin(), change_.currents.end(), Pack(0.0));
        for (const Term& term : equations_.terms) {
            const std::span<const Pack> ports = port_voltages(term, change_.voltages);
            const Pack* load = (loads.empty() ? loads_.data() : loads.data()) + term.first_load;
            for (const Between& branch : term.branches) {
                if (Wanted == Nodes::with_a_law && equations_.row[branch.from] == no_index &&
                    equations_.row[branch.to] == no_index) {
                    load += ports.size() + 1;
                    continue;
                }
                Pack change = 0.0;
                for (const Pack& port : ports) change += *++load * port;
                send(change, branch, change_.currents);
                ++load;
            }
        }
        return change_;
    }

    /// After the last Newton step, the currents of the sources: for each part and then each drive, the current that
    /// enters its positive end, which is SPICE's sign. Valid until the next call of this or the next function.
    std::span<const Pack> source_currents() {
        changes(step_, {});
        for (std::size_t node = 0; node < change_.currents.size(); ++node) change_.currents[node] += at_.currents[node];
        return gather_in_sources(change_.currents);
    }

    /// Their change for a change of the drives.
    std::span<const Pack> source_response(std::span<const Pack> drive_changes) {
        changes(respond(drive_changes), drive_changes);
        return gather_in_sources(change_.currents);
    }

    /// Adds what a branch carries to what leaves its nodes. Nothing reads ground's sum.
    FETKIT_INLINE static void send(const Pack& flow, const Between& branch, std::vector<Pack>& leaving) {
        leaving[branch.from] += flow;
        if (branch.to != 0) leaving[branch.to] -= flow;
    }

private:
    std::span<const Pack> gather_in_sources(std::vector<Pack>& leaving) {
        sources_.resize(equations_.wiring.parts.size() + drives_.size(), 0.0);
        const std::vector<TreeEdge>& tree = equations_.topology.current_tree;
        for (auto edge = tree.rbegin(); edge != tree.rend(); ++edge) {
            sources_[edge->branch] = -edge->sign * leaving[edge->node];
            leaving[edge->parent] += leaving[edge->node];
        }
        return sources_;
    }

    [[nodiscard]] FETKIT_INLINE std::span<const Pack> port_voltages(const Term& term, const std::vector<Pack>& v) {
        Pack* port = ports_.data();
        for (const Between& ends : term.ports) *port++ = v[ends.from] - v[ends.to];
        return {ports_.data(), term.ports.size()};
    }

    void spread(std::span<const Pack> unknowns, std::span<const Pack> drives, bool with_sources,
                std::vector<Pack>& v) const {
        const std::size_t parts = equations_.wiring.parts.size();
        equations_.topology.spread(unknowns, v, [&](std::size_t branch) -> Pack {
            if (branch < parts) return with_sources ? samples_.value(equations_.branch_voltages[branch]) : 0.0;
            return drives.empty() ? 0.0 : drives[branch - parts];
        });
    }

    /// Takes `currents` from the right side, and solves.
    void cancel(const std::vector<Pack>& currents, std::vector<Pack>& unknown_changes) {
        for (std::size_t node = 0; node < currents.size(); ++node) {
            if (equations_.row[node] != no_index) right_side_[equations_.row[node]] -= currents[node];
        }
        system_.solve(right_side_, unknown_changes);
    }

    const Equations& equations_;
    const Samples& samples_;
    std::vector<const ElementLanes*> elements_;  ///< By term.
    DcPoint point_;
    std::vector<Pack> drives_;
    std::vector<Pack> ports_;
    std::vector<Pack> loads_;
    NodeValues at_;
    NodeValues change_;
    LinearSystem<Pack> system_;
    std::vector<Pack> right_side_;
    std::vector<Pack> step_;
    std::vector<Pack> response_;
    std::vector<Pack> sources_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
