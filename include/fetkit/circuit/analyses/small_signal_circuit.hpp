#pragma once
/// A circuit about its DC solution, at one frequency a lane: what its outputs do for given inputs, and their noise.
///
/// In the terms of bordered_matrix.hpp, let noise currents n leave the nodes, let R sum them into the rows of A, and
/// let an output count them with the weights c. That output is then g' n, with g = c - R' z and A' z = C': one
/// transposed solve gives the gain g of every source of noise, and D - z' B that of every input.

#include <fetkit/circuit/analyses/bordered_matrix.hpp>
#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/system/linear_system.hpp>
#include <fetkit/circuit/system/linearised.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/model/network_series.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// An output, and the size below which rounding may be all that there is to it.
struct Phasor {
    Complex<Pack> value{};
    Pack rounding = 0.0;
};

/// Each step needs the one before: hold(), expand() if wanted, factorise(), and then respond() or find_gains_to().
class SmallSignalCircuit {
public:
    /// The first three arguments must outlive this, and the equations be wired for Regime::dynamic. Throws InputError
    /// for an element without charges.
    SmallSignalCircuit(const Equations& equations, const MatrixPlan& pivots, Samples& samples,
                       std::span<const std::size_t> inputs, std::vector<Output> outputs)
        : equations_(equations),
          size_(equations.topology.unknowns),
          outputs_(std::move(outputs)),
          layout_(samples.deck().netlist, equations, inputs, outputs_),
          charge_loads_(equations.load_size),
          system_(pivots),
          border_(layout_.border.size()),
          right_side_(size_),
          solution_(size_ + inputs.size()),
          responses_(outputs_.size()),
          gains_(equations.row.size()) {
        for (const Term& term : equations.terms) elements_.push_back(&samples.charges(term.element, *term.type));
    }

    /// Takes a DC solution, of which `bias_of` gives each term's part.
    template <std::invocable<const Term&> BiasOf>
    void hold(const BiasOf& bias_of) {
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            const Term& term = equations_.terms[i];
            elements_[i]->load_charges(bias_of(term), term.load_in<Pack>(charge_loads_));
        }
        series_limit_ = -1.0;
    }

    /// The charges of all terms with their slopes.
    [[nodiscard]] std::span<const Pack> charge_loads() const { return charge_loads_; }

    /// [C]
    [[nodiscard]] std::vector<Pack> node_charges() const {
        std::vector<Pack> charges(gains_.size(), 0.0);
        for (const Term& term : equations_.terms) {
            for (std::size_t b = 0; b < term.branches.size(); ++b)
                LinearisedCircuit::send(charge_loads_[term.first_load + b * (term.ports.size() + 1)], term.branches[b],
                                        charges);
        }
        return charges;
    }

    /// Sums the admittances as series, which factorise() then takes in each lane whose frequency is low enough for
    /// all its elements: omega tau is at most `largest_angle`. That is many times faster, but gives no noise.
    /// @param loss  a loss tangent for every capacitance and inductance
    void expand(double largest_angle, double loss) {
        loss_ = loss;
        series_loads_.resize(equations_.load_size);
        Pack longest = 0.0;
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            longest = max(longest, elements_[i]->load_series(equations_.terms[i].load_in<Series>(series_loads_)));
        }
        series_limit_ = largest_angle / longest;
        series_.assign(system_.matrix().size() + border_.size(), Series{});
        for (const Term::Stamp& stamp : layout_.stamps) {
            Series& sum = series_[stamp.entry];
            for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += stamp.sign * series_loads_[stamp.slope][k];
        }
    }

    /// @param frequency  [Hz]
    /// @param lanes      those whose results are needed
    void factorise(const Pack& frequency, const PackMask& lanes = true) {
        const Pack omega = 2.0 * std::numbers::pi * frequency;
        const PackMask expanded = omega <= series_limit_;
        const std::span<Complex<Pack>> matrix = system_.matrix();
        if (any(expanded)) {
            const auto sum = [&](const Series& series) {
                const Complex<Pack> y = sum_at(series, omega);
                return Complex<Pack>{y.re + loss_ * y.im, y.im};
            };
            for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i] = sum(series_[i]);
            for (std::size_t i = 0; i < border_.size(); ++i) border_[i] = sum(series_[matrix.size() + i]);
        }
        if (any(lanes && !expanded)) load_in_full(frequency, !expanded);
        for (std::size_t i = 0; i < border_.size(); ++i) border_[i].re += layout_.constants[i];
        system_.factorise();
    }

    /// The entries of A.
    [[nodiscard]] std::span<const Complex<Pack>> matrix() { return system_.matrix(); }
    /// ln |det A|, which falls without bound towards each of the circuit's poles, however little an output shows it.
    [[nodiscard]] Pack log_determinant() const { return system_.log_determinant(); }

    /// Every output for these inputs [V or A]. Valid until the next call.
    std::span<const Phasor> respond(std::span<const Complex<Pack>> inputs) {
        std::copy(inputs.begin(), inputs.end(), std::span(solution_).subspan(size_).begin());
        std::fill(right_side_.begin(), right_side_.end(), Complex<Pack>{});
        for (std::size_t i = 0; i < border_.size(); ++i) {
            const auto [row, column] = layout_.border[i];
            if (row < size_) right_side_[row] -= border_[i] * solution_[column];
        }
        system_.solve(right_side_, std::span(solution_).first(size_));
        const Pack rounding = rounding_of(solution_);
        std::fill(responses_.begin(), responses_.end(), Phasor{});
        for (std::size_t i = 0; i < border_.size(); ++i) {
            const auto [row, column] = layout_.border[i];
            if (row < size_) continue;
            responses_[row - size_].value += border_[i] * solution_[column];
            responses_[row - size_].rounding += size_of(border_[i]) * rounding;
        }
        return responses_;
    }

    /// The gain g by node, which is kept for noise_of().
    const std::vector<Complex<Pack>>& find_gains_to(std::size_t output) {
        std::fill(right_side_.begin(), right_side_.end(), Complex<Pack>{});
        for (std::size_t i = 0; i < border_.size(); ++i) {
            const auto [row, column] = layout_.border[i];
            if (row == size_ + output && column < size_) right_side_[column] = border_[i];
        }
        system_.solve_transposed(right_side_, std::span(solution_).first(size_));
        for (std::size_t node = 0; node < gains_.size(); ++node)
            gains_[node] = equations_.row[node] == no_index ? Complex<Pack>{} : -solution_[equations_.row[node]];
        for (const auto& [node, weight] : outputs_[output].leaving) gains_[node].re += weight;
        return gains_;
    }

    /// After find_gains_to() for the same output: its response to one unit of an input.
    [[nodiscard]] Phasor gain(std::size_t output, std::size_t input) const {
        const Pack rounding = rounding_of(std::span(solution_).first(size_));
        Phasor sum;
        for (std::size_t i = 0; i < border_.size(); ++i) {
            const auto [row, column] = layout_.border[i];
            if (column != size_ + input) continue;
            if (row == size_ + output) sum.value += border_[i];
            if (row >= size_) continue;
            sum.value -= border_[i] * solution_[row];
            sum.rounding += size_of(border_[i]) * rounding;
        }
        return sum;
    }

    /// After find_gains_to(), without expand(): a term's share of that output's spectral density [V^2/Hz or A^2/Hz].
    [[nodiscard]] Pack noise_of(std::size_t term) {
        weights_.clear();
        for (const Between& branch : equations_.terms[term].branches)
            weights_.push_back(gains_[branch.from] - gains_[branch.to]);
        return elements_[term]->noise(weights_);
    }

private:
    using Series = AdmittanceSeries<Pack>;

    [[nodiscard]] static Pack rounding_of(std::span<const Complex<Pack>> solution) {
        constexpr double share = 1e-12;  // A double's precision, less four digits that a solve may cost.
        Pack largest = 0.0;
        for (const Complex<Pack>& value : solution) largest = max(largest, size_of(value));
        return share * largest;
    }

    void load_in_full(const Pack& frequency, const PackMask& lanes) {
        const std::span<Complex<Pack>> matrix = system_.matrix();
        admittance_loads_.resize(equations_.load_size);
        for (std::size_t i = 0; i < elements_.size(); ++i)
            elements_[i]->load_admittances(frequency, equations_.terms[i].load_in<Complex<Pack>>(admittance_loads_));
        sums_.assign(matrix.size() + border_.size(), Complex<Pack>{});
        for (const Term::Stamp& stamp : layout_.stamps)
            sums_[stamp.entry] += stamp.sign * admittance_loads_[stamp.slope];
        for (std::size_t i = 0; i < sums_.size(); ++i) {
            Complex<Pack>& entry = i < matrix.size() ? matrix[i] : border_[i - matrix.size()];
            entry = {select(lanes, sums_[i].re, entry.re), select(lanes, sums_[i].im, entry.im)};
        }
    }

    const Equations& equations_;
    std::size_t size_;
    std::vector<Output> outputs_;
    BorderedMatrix layout_;
    std::vector<ChargeLanes*> elements_;  ///< By term.
    std::vector<Pack> charge_loads_;
    std::vector<Series> series_loads_;
    std::vector<Complex<Pack>> admittance_loads_;
    std::vector<Series> series_;  ///< By entry, as the next.
    std::vector<Complex<Pack>> sums_;
    Pack series_limit_ = -1.0;  ///< [rad/s]
    double loss_ = 0.0;
    LinearSystem<Complex<Pack>> system_;
    std::vector<Complex<Pack>> border_;
    std::vector<Complex<Pack>> right_side_;
    std::vector<Complex<Pack>> solution_;  ///< x and then u; or z.
    std::vector<Phasor> responses_;
    std::vector<Complex<Pack>> gains_;
    std::vector<Complex<Pack>> weights_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
