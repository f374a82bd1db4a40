#pragma once
/// A circuit about its DC solution: its charges, and the noise that one of its drives sees at a frequency.
///
/// Let the currents that leave the nodes be Y x + n, with Y = df + j omega dq and noise n, and let R sum them into the
/// rows, so that R (Y x + n) = 0. The drive feeds the nodes marked by c. Its current c' (Y x + n) is then g' n, with
/// g = c - R' (R Y)^-T Y' c: one transposed solve gives the gain g of every source of noise.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class SmallSignalCircuit {
public:
    /// `dc` must be wired for Regime::dynamic, and outlive this. Throws InputError for an element without charges.
    SmallSignalCircuit(LinearisedCircuit& dc, Samples& samples)
        : dc_(dc),
          equations_(dc.equations()),
          loads_(equations_.load_size),
          charges_(equations_.row.size()),
          admittances_(equations_.load_size),
          system_(equations_.matrix),
          coupling_(equations_.topology.unknowns),
          adjoint_(equations_.topology.unknowns),
          gains_(equations_.row.size()) {
        for (const Term& term : equations_.terms) elements_.push_back(&samples.charges(term.element, *term.type));
    }

    /// Takes the DC solution as it stands, for this and the calls below. Returns the charge on each node [C].
    const std::vector<Pack>& hold() {
        dc_.voltages();
        std::fill(charges_.begin(), charges_.end(), Pack(0.0));
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            const std::span<Pack> load = term.load_in<Pack>(loads_);
            elements_[i]->load_charges(dc_.bias_of(term), load);
            for (std::size_t b = 0; b < term.branches.size(); ++b) {
                LinearisedCircuit::send(load[b * (term.ports.size() + 1)], term.branches[b], charges_);
            }
        }
        return charges_;
    }

    /// The change of each node's charge [C] when the drives change slowly. Valid until the next call.
    const std::vector<Pack>& charge_response(std::span<const Pack> drive_changes) {
        return dc_.changes(dc_.respond(drive_changes), drive_changes, loads_).currents;
    }

    /// The gain g by node, at `frequency` [Hz]. Valid until the next call.
    const std::vector<Complex<Pack>>& gains_to(std::size_t drive, const Pack& frequency) {
        mark_nodes_of(drive);
        const std::span<Complex<Pack>> matrix = system_.matrix();
        std::fill(matrix.begin(), matrix.end(), Complex<Pack>{});
        std::fill(coupling_.begin(), coupling_.end(), Complex<Pack>{});
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            const std::span<Complex<Pack>> load = term.load_in<Complex<Pack>>(admittances_);
            elements_[i]->load_admittances(frequency, load);
            for (const Term::Stamp& stamp : term.stamps) matrix[stamp.entry] += stamp.sign * load[stamp.slope];
            add_coupling(term, load);
        }
        system_.factorise();
        system_.solve_transposed(coupling_, adjoint_);
        for (std::size_t node = 0; node < gains_.size(); ++node) {
            if (equations_.row[node] != no_index) gains_[node] -= adjoint_[equations_.row[node]];
        }
        return gains_;
    }

    /// The spectral density of a drive's current [A^2/Hz] at `frequency` [Hz].
    [[nodiscard]] Pack noise_at(std::size_t drive, const Pack& frequency) {
        gains_to(drive, frequency);
        Pack density = 0.0;
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            weights_.clear();
            for (const Between& branch : equations_.terms[i].branches)
                weights_.push_back(gains_[branch.from] - gains_[branch.to]);
            density += elements_[i]->noise(weights_);
        }
        return density;
    }

private:
    /// Sets the gains to c.
    void mark_nodes_of(std::size_t drive) {
        std::fill(gains_.begin(), gains_.end(), Complex<Pack>{});
        for (const TreeEdge& edge : equations_.topology.current_tree) {
            const bool is_drive = edge.branch == equations_.wiring.parts.size() + drive;
            gains_[edge.node] = is_drive ? Complex<Pack>{1.0} : gains_[edge.parent];
        }
    }

    /// Adds a term's share of Y' c.
    void add_coupling(const Term& term, std::span<const Complex<Pack>> load) {
        const std::vector<std::size_t>& column = equations_.topology.column;
        for (std::size_t b = 0; b < term.branches.size(); ++b) {
            const Pack marked = gains_[term.branches[b].from].re - gains_[term.branches[b].to].re;
            for (std::size_t k = 0; k < term.ports.size(); ++k) {
                const Complex<Pack> share = marked * load[b * (term.ports.size() + 1) + 1 + k];
                if (column[term.ports[k].from] != no_index) coupling_[column[term.ports[k].from]] += share;
                if (column[term.ports[k].to] != no_index) coupling_[column[term.ports[k].to]] -= share;
            }
        }
    }

    LinearisedCircuit& dc_;
    const Equations& equations_;
    std::vector<ChargeLanes*> elements_;  ///< By term.
    std::vector<Pack> loads_;
    std::vector<Pack> charges_;
    std::vector<Complex<Pack>> admittances_;
    LinearSystem<Complex<Pack>> system_;
    std::vector<Complex<Pack>> coupling_;
    std::vector<Complex<Pack>> adjoint_;
    std::vector<Complex<Pack>> gains_;
    std::vector<Complex<Pack>> weights_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
