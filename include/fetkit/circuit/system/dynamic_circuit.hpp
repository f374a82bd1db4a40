#pragma once
/// A circuit's currents f(x) and charges q(x) linearised together, one sample a lane: the work of one time step, and
/// the G and C of a small-signal analysis.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class DynamicCircuit {
public:
    /// Both arguments must outlive this, and the equations be wired for Regime::dynamic. Throws InputError for an
    /// element without charges.
    DynamicCircuit(const Equations& equations, Samples& samples)
        : point{std::vector<Pack>(equations.topology.unknowns, 0.0),
                std::vector<InternalState>(equations.internal_states)},
          shifts(equations.wiring.parts.size(), 0.0),
          voltages(equations.wiring.nodes.size(), 0.0),
          currents(equations.row.size(), 0.0),
          charges(currents),
          conductances(equations.matrix.pattern.positions().size()),
          capacitances(conductances.size()),
          equations_(equations),
          samples_(samples),
          current_loads_(equations.load_size),
          charge_loads_(equations.load_size),
          changes_(voltages) {
        for (const Term& term : equations.terms) {
            elements_.push_back(&samples.charges(term.element, *term.type));
            ports_.resize(std::max(ports_.size(), term.ports.size()));
        }
    }

    DcPoint point;
    std::vector<Pack> shifts;  ///< For each part that fixes a voltage: what is added to its DC value [V].
    /// Results of load(), by node: its voltage [V], and the current [A] and charge [C] that leave it other than through
    /// voltage sources.
    std::vector<Pack> voltages, currents, charges;
    std::vector<Pack> conductances, capacitances;  ///< Likewise, by matrix entry.

    [[nodiscard]] const Equations& equations() const { return equations_; }
    [[nodiscard]] ChargeLanes& element(std::size_t term) { return *elements_[term]; }

    /// A term's bias at these node voltages; valid until the next call.
    [[nodiscard]] ElementBias bias_of(const Term& term, const std::vector<Pack>& at) {
        for (std::size_t k = 0; k < term.ports.size(); ++k) ports_[k] = at[term.ports[k].from] - at[term.ports[k].to];
        return {std::span(ports_).first(term.ports.size()),
                term.internal == no_index ? nullptr : &point.internal[term.internal], equations_.wiring.gmin};
    }

    void forget_internal_nodes(const PackMask& lanes) {
        const InternalState fresh;
        for (InternalState& state : point.internal) take_lanes(state, fresh, lanes);
    }

    void update_voltages() {
        equations_.topology.spread<Pack>(point.unknowns, voltages, [&](std::size_t part) {
            return samples_.value(equations_.branch_voltages[part]) + shifts[part];
        });
    }

    /// Evaluates every element at the point. Returns the largest move of an internal node [V].
    Pack load(const ChargeRate& rate) {
        update_voltages();
        for (std::vector<Pack>* const sums : {&currents, &charges, &conductances, &capacitances}) {
            std::fill(sums->begin(), sums->end(), Pack(0.0));
        }
        Pack internal_move = 0.0;
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            const std::span<Pack> f = term.load_in<Pack>(current_loads_);
            const std::span<Pack> q = term.load_in<Pack>(charge_loads_);
            const Pack move = elements_[i]->load_step(bias_of(term, voltages), rate, f, q);
            internal_move = max(internal_move, move) + 0.0 * move;  // The second term keeps a NaN.
            for (std::size_t b = 0; b < term.branches.size(); ++b) {
                LinearisedCircuit::send(f[b * (term.ports.size() + 1)], term.branches[b], currents);
                LinearisedCircuit::send(q[b * (term.ports.size() + 1)], term.branches[b], charges);
            }
            for (const Term::Stamp& stamp : term.stamps) {
                conductances[stamp.entry] += stamp.sign * f[stamp.slope];
                capacitances[stamp.entry] += stamp.sign * q[stamp.slope];
            }
        }
        return internal_move;
    }

    /// After load(): moves the unknowns, and with them the voltages, currents and charges along their slopes. In the
    /// `accepted` lanes the elements take the result for their past, `inverse_step` [1/s] after the one before.
    void move(std::span<const Pack> step, const PackMask& accepted, const Pack& inverse_step) {
        for (std::size_t i = 0; i < step.size(); ++i) point.unknowns[i] += step[i];
        equations_.topology.spread<Pack>(step, changes_, [](std::size_t /*part*/) { return Pack(0.0); });
        for (std::size_t node = 0; node < voltages.size(); ++node) voltages[node] += changes_[node];
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            const std::span<const Pack> ports = bias_of(term, changes_).ports;
            for (std::size_t b = 0; b < term.branches.size(); ++b) {
                const std::size_t slopes = term.first_load + b * (ports.size() + 1) + 1;
                Pack current = 0.0;
                Pack charge = 0.0;
                for (std::size_t k = 0; k < ports.size(); ++k) {
                    current += current_loads_[slopes + k] * ports[k];
                    charge += charge_loads_[slopes + k] * ports[k];
                }
                LinearisedCircuit::send(current, term.branches[b], currents);
                LinearisedCircuit::send(charge, term.branches[b], charges);
            }
            elements_[i]->accept_step(ports, accepted, inverse_step);
        }
    }

private:
    const Equations& equations_;
    const Samples& samples_;
    std::vector<ChargeLanes*> elements_;  ///< By term.
    std::vector<Pack> ports_;
    std::vector<Pack> current_loads_;
    std::vector<Pack> charge_loads_;
    std::vector<Pack> changes_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
