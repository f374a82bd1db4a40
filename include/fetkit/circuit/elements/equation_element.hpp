#pragma once
/// An element from its equations: its author gives the currents and charges of its branches as a template over the
/// number type, and dual numbers give every slope. passive.hpp has the shortest examples.

#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/spice/expression/program.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What one copy of an element sends along a branch.
template <Real T>
struct Flow {
    T current = 0.0;  ///< [A]
    T charge = 0.0;   ///< [C]
};

/// E has
///   takes(element, regime)         whether a line of the deck is one of these;
///   layout                         an ElementLayout;
///   values(netlist, element)       an array of the deck's Values that it reads, or InputError;
///   flows(values, ports)           an array of Flow<T>, one a branch, from those values as packs and the ports as T;
/// and if it is noisy
///   noise(values, ports, frequency)   an array of independent densities [A^2/Hz], one a branch.
template <class E>
concept EquationElement = requires(const Netlist& netlist, const Element& element) {
    { E::takes(element, Regime::dc) } -> std::same_as<bool>;
    { E::layout } -> std::convertible_to<ElementLayout>;
    { E::values(netlist, element)[0] } -> std::convertible_to<Value>;
};

template <EquationElement E>
class EquationLanes final : public ElementLanes, public ChargeLanes {
public:
    explicit EquationLanes(const ElementSource& source)
        : element_(source.element), given_(E::values(source.netlist, source.element)) {
        prepare(source.slots);
    }

    PackMask prepare(std::span<const Pack> slots) override {
        for (std::size_t i = 0; i < given_.size(); ++i) values_[i] = value_of<Pack>(given_[i], slots);
        return true;
    }

    Pack load(const ElementBias& bias, std::span<Pack> load) const override {
        store(flows_at(bias.ports), &Flow<Slopes>::current, load);
        return 0.0;
    }

    [[nodiscard]] ChargeLanes& charges(std::span<const Pack> /*slots*/) override { return *this; }

    Pack load_step(const ElementBias& bias, const ChargeRate& /*rate*/, std::span<Pack> currents,
                   std::span<Pack> charges) override {
        const Flows flows = flows_at(bias.ports);
        store(flows, &Flow<Slopes>::current, currents);
        store(flows, &Flow<Slopes>::charge, charges);
        return 0.0;
    }

    void load_charges(const ElementBias& bias, std::span<Pack> load) override {
        for (std::size_t k = 0; k != ports; ++k) held_[k] = bias.ports[k];
        store(flows_at(held_), &Flow<Slopes>::charge, load);
    }

    void load_admittances(const Pack& frequency, std::span<Complex<Pack>> load) override {
        frequency_ = frequency;
        const Flows flows = flows_at(held_);
        for (std::size_t b = 0; b < branches; ++b) {
            for (std::size_t k = 0; k != ports; ++k) {
                const Pack susceptance = 2.0 * std::numbers::pi * frequency * flows[b].charge.slope[k];
                load[b * (ports + 1) + 1 + k] = copies(b) * Complex<Pack>{flows[b].current.slope[k], susceptance};
            }
        }
    }

    Pack load_series(std::span<AdmittanceSeries<Pack>> load) override {
        const Flows flows = flows_at(held_);
        for (std::size_t b = 0; b < branches; ++b) {
            for (std::size_t k = 0; k != ports; ++k) {
                load[b * (ports + 1) + 1 + k] = {copies(b) * flows[b].current.slope[k],
                                                 copies(b) * flows[b].charge.slope[k], 0.0, 0.0};
            }
        }
        return 0.0;
    }

    [[nodiscard]] Pack noise([[maybe_unused]] std::span<const Complex<Pack>> weights) const override {
        Pack sum = 0.0;
        if constexpr (requires { E::noise(values_, held_, frequency_); }) {
            const std::array<Pack, branches> densities = E::noise(values_, held_, frequency_);
            for (std::size_t b = 0; b < branches; ++b) sum += copies(b) * densities[b] * squared_magnitude(weights[b]);
        }
        return sum;
    }

private:
    static constexpr std::size_t ports = E::layout.ports.size();
    static constexpr std::size_t branches = E::layout.branches.size();
    using Given = decltype(E::values(std::declval<const Netlist&>(), std::declval<const Element&>()));
    using Slopes = Dual<Pack, ports>;
    using Flows = std::array<Flow<Slopes>, branches>;

    /// Copies in parallel multiply a current, but not an equation.
    [[nodiscard]] double copies(std::size_t branch) const {
        const bool is_equation = E::layout.role == ElementRole::controlled_voltage ||
                                 E::layout.branches[branch].from >= element_.nodes.size() + E::layout.internal_nodes;
        return is_equation ? 1.0 : element_.multiplier;
    }

    [[nodiscard]] Flows flows_at(std::span<const Pack> voltages) const {
        std::array<Slopes, ports> variables;
        for (std::size_t k = 0; k != ports; ++k) variables[k] = Slopes::variable(voltages[k], k);
        return E::flows(values_, variables);
    }

    void store(const Flows& flows, Slopes Flow<Slopes>::*part, std::span<Pack> load) const {
        for (std::size_t b = 0; b < branches; ++b) {
            const Slopes all_copies = flows[b].*part * copies(b);
            load[b * (ports + 1)] = all_copies.value;
            for (std::size_t k = 0; k != ports; ++k) load[b * (ports + 1) + 1 + k] = all_copies.slope[k];
        }
    }

    const Element& element_;
    Given given_;
    std::array<Pack, std::tuple_size_v<Given>> values_{};
    std::array<Pack, ports> held_{};
    Pack frequency_ = 0.0;
};

/// E's line of the registry.
template <EquationElement E>
inline constexpr ElementType element_type{
    .takes = E::takes,
    .layout = E::layout,
    .make_lanes = [](const ElementSource& source) -> std::unique_ptr<ElementLanes> {
        return std::make_unique<EquationLanes<E>>(source);
    },
    .values =
        [](const Netlist& netlist, const Element& element) {
            const auto values = E::values(netlist, element);
            return std::vector<Value>(values.begin(), values.end());
        }};

/// The patterns of most elements: between the first two terminals, and between the next two.
inline constexpr std::array<Between, 1> first_pair{{{0, 1}}};
inline constexpr std::array<Between, 1> second_pair{{{2, 3}}};

}  // namespace fetkit::inline FETKIT_ISA::detail
