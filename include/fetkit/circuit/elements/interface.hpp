#pragma once
/// What the analyses know of an element. Each of them solves f(x) + dq(x)/dt = 0, where x holds the node voltages, and
/// f and q the currents and charges that leave each node.
///
/// An element reads a few voltages between its terminals, its ports, and drives a few branches. Its layout says which;
/// that gives the pattern of the matrix. For each thread it has an object that loads f and q of every branch, with
/// their slopes by every port, one sample a lane. equation_element.hpp makes both from one function of the voltages.

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/elements/transistor_lanes.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/network_series.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Two of an element's terminals, counted as on its line and then on through its own unknowns.
struct Between {
    static constexpr std::size_t nowhere = std::numeric_limits<std::size_t>::max();
    std::size_t from = 0;
    std::size_t to = nowhere;  ///< A port from nowhere is the terminal's own value; a branch to nowhere just leaves.
};

/// How an element enters the equations. Sources add no unknown; see topology.hpp.
enum class ElementRole : std::uint8_t {
    flows,               ///< Its branches carry currents and charges.
    stores,              ///< They carry charges alone, so it is left out at DC.
    fixed_voltage,       ///< It holds ElementType::voltage between its first two terminals, and has no branches.
    controlled_voltage,  ///< It takes any current between those two, and its one branch is an equation: zero when met.
};

struct ElementLayout {
    ElementRole role = ElementRole::flows;
    std::span<const Between> ports{};
    std::span<const Between> branches{};
    std::span<const Between> paths{};  ///< Where it conducts at DC, which keeps a node from floating.
    std::size_t internal_nodes = 0;
    std::size_t branch_currents = 0;  ///< Further unknowns after those [A]; the branch from each is its equation.
    bool nonlinear = false;           ///< Newton's steps on its nodes are limited.
    bool condensed = false;           ///< It solves internal nodes of its own, and keeps them in an InternalState.

    /// A load holds, for each branch in turn, its value and then its slope by each port.
    [[nodiscard]] constexpr std::size_t load_size() const { return branches.size() * (ports.size() + 1); }
};

/// A transistor's internal voltages near some port voltages, to first order. They converge along with the circuit's
/// own iteration, so each of its steps costs one model evaluation.
struct InternalState {
    using Slopes = Dual<Pack, 3>;
    PortVoltages<Pack> ports{0.0, 0.0, 0.0};
    InternalVoltages<Slopes> voltages =
        without_drops<Slopes>({Slopes::variable(0.0, 0), Slopes::variable(0.0, 1), Slopes::variable(0.0, 2)});
};

/// Where an element is evaluated.
struct ElementBias {
    std::span<const Pack> ports;  ///< [V]
    InternalState* internal;      ///< Null unless it is condensed.
    double gmin;                  ///< Across each junction of one copy [S].
};

/// A rule for dq/dt at the end of a time step: per_change (q - q_n) - per_past (q_n - q_n-1) / h_n. Zeros give DC.
struct ChargeRate {
    Pack per_change = 0.0;  ///< [1/s]
    Pack per_past = 0.0;
};

/// An element's charges and noise: in time, or about a DC solution.
class ChargeLanes {
public:
    virtual ~ChargeLanes() = default;
    /// Loads f [A] and q [C] with their slopes. `rate` serves only to charge nodes that it keeps inside. Returns how
    /// far it moved those [V].
    virtual Pack load_step(const ElementBias& bias, const ChargeRate& rate, std::span<Pack> currents,
                           std::span<Pack> charges) = 0;
    /// In `lanes` the last load_step(), with its ports moved by these changes, becomes the past.
    virtual void accept_step(std::span<const Pack> /*port_changes*/, const PackMask& /*lanes*/,
                             const Pack& /*inverse_step*/) {}

    /// Loads q and its slopes, and keeps this bias for the calls below.
    virtual void load_charges(const ElementBias& bias, std::span<Pack> load) = 0;
    /// Loads df + j omega dq [S] in the places of the slopes, and keeps this frequency [Hz] for noise().
    virtual void load_admittances(const Pack& frequency, std::span<Complex<Pack>> load) = 0;
    /// Loads the same as series. Returns the time constant tau [s] by which they err: about (omega tau)^3 of the
    /// susceptances, so zero if they are exact.
    virtual Pack load_series(std::span<AdmittanceSeries<Pack>> load) = 0;
    /// True if it asks for a non-quasi-static channel, which these charges are not.
    [[nodiscard]] virtual bool non_quasi_static() const { return false; }
    /// The spectral density of the sum of its branch currents with these weights, its ports held [A^2/Hz].
    [[nodiscard]] virtual Pack noise(std::span<const Complex<Pack>> weights) const = 0;
};

/// A transistor's charges come from a kernel of their own, which a DC analysis neither compiles nor prepares.
class TransistorCharges : public ChargeLanes {
public:
    virtual PackMask prepare(std::span<const Pack> slots) = 0;
};

/// One thread's copy of an element, with all its copies in parallel.
class ElementLanes {
public:
    virtual ~ElementLanes() = default;
    /// Takes the next samples' values. Returns the lanes in which all of them lie in their valid ranges.
    virtual PackMask prepare(std::span<const Pack> slots) = 0;
    /// Loads f [A] and its slopes. Returns how far it moved its internal nodes [V].
    virtual Pack load(const ElementBias& bias, std::span<Pack> load) const = 0;
    virtual void prefetch() const {}
    /// NaN unless it is a transistor whose model gives them.
    [[nodiscard]] virtual ChannelLevels<Pack> channel_levels(const ElementBias& /*bias*/) const { return no_levels(); }
    /// They live as long as this object, and follow its samples. Throws InputError if the element cannot give them.
    [[nodiscard]] virtual ChargeLanes& charges(std::span<const Pack> slots) = 0;
};

/// What an element's lanes are made from. All of it outlives them.
struct ElementSource {
    const Netlist& netlist;
    const Element& element;
    const Transistor& transistor;  ///< Empty unless it is one.
    SharedDevices& shared;
    std::span<const Pack> slots;
};

/// One line of the registry.
struct ElementType {
    bool (*takes)(const Element&, Regime) = nullptr;
    ElementLayout layout{};
    std::unique_ptr<ElementLanes> (*make_lanes)(const ElementSource&) = nullptr;  ///< Null if it has no branches.
    /// The deck's values that it reads. Those of a transistor are its Transistor's.
    std::vector<Value> (*values)(const Netlist&, const Element&) = nullptr;
    Value (*voltage)(const Element&) = nullptr;  ///< For ElementRole::fixed_voltage [V].
};

}  // namespace fetkit::inline FETKIT_ISA::detail
