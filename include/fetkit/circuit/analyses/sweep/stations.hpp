#pragma once
/// The deck along a sweep. A source or a resistor is one value, which each lane sets for itself, so one deck serves the
/// whole sweep. A `.param` or the temperature may reach anything, so each of its values has a deck of its own.

#include <fetkit/circuit/analyses/dynamic_start.hpp>
#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/netlist_values.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What is swept, at one of its values.
struct SweepSetting {
    const spice::DcSweep* sweep;
    double value;
};

/// Gives a source or a resistor that value, in a slot of its own which Samples::replace() may then change.
inline void set_swept_element(Netlist& netlist, const SweepSetting& setting) {
    Element& element = netlist.elements[netlist.find_element(setting.sweep->name).value()];
    const auto slot = static_cast<std::int32_t>(netlist.program.size());
    netlist.program.instructions.push_back({spice::Op::multiply, {Value{setting.value}, element.value_factor}});
    element.value = {setting.value * element.value_factor.nominal, slot};
}

/// With the settings of a `.param` or the temperature. Throws InputError as reading the deck with them would.
[[nodiscard]] inline Circuit circuit_under(Circuit circuit, const std::vector<SweepSetting>& settings) {
    using Target = spice::DcSweep::Target;
    for (const auto& [sweep, value] : settings) {
        if (sweep->target == Target::parameter) circuit = circuit.with({{sweep->name, value}});
        if (sweep->target == Target::temperature) circuit = circuit.at_temperature(value + zero_celsius);
    }
    return circuit;
}

/// With those of a source or a resistor.
[[nodiscard]] inline BoundDeck deck_under(BoundDeck deck, const std::vector<SweepSetting>& settings) {
    for (const SweepSetting& setting : settings) {
        if (setting.sweep->target == spice::DcSweep::Target::element) set_swept_element(deck.netlist, setting);
    }
    return deck;
}

/// The numbers of the deck that its `.meas` lines read, in an order that is the same all along a sweep.
[[nodiscard]] inline std::vector<Value> measured_values(const Netlist& netlist) {
    std::vector<Value> values;
    for (const Directive& line : netlist.directives) {
        if (line.measure) spice::for_each_value(*line.measure, [&](const Value& value) { values.push_back(value); });
    }
    return values;
}

/// The deck at one place of a sweep.
struct Station {
    StartPlan start;
    std::vector<std::size_t> draws{};  ///< For each of its variables, the circuit's of that name; or no_index.
    std::vector<Value> measured;       ///< Its measured_values().

    /// Throws InputError if `deck` is not wired as the circuit's own netlist, `given`.
    Station(const Netlist& given, BoundDeck deck)
        : start(std::move(deck), StartKind::settled), measured(measured_values(start.deck().netlist)) {
        const Netlist& own = start.deck().netlist;
        const auto same = [&](const Part& part) {
            const Element& element = own.elements[part.element];
            const Element& other = given.elements[part.element];
            return element.name == other.name && element.kind == other.kind && element.nodes == other.nodes;
        };
        const std::vector<Part>& parts = start.equations().wiring.parts;
        if (own.nodes != given.nodes || parts.size() != given.elements.size() ||
            !std::all_of(parts.begin(), parts.end(), same) || measured.size() != measured_values(given).size()) {
            throw InputError(whole_deck(given), "the deck has other elements, nodes or measures there",
                             "sweep only where the same .if branches hold");
        }
        std::unordered_map<std::string_view, std::size_t> numbers;
        for (std::size_t i = 0; i < given.variables.size(); ++i) numbers[given.variables[i].name] = i;
        for (const DeckVariable& variable : own.variables) {
            const auto found = numbers.find(variable.name);
            draws.push_back(found == numbers.end() ? no_index : found->second);
        }
    }
};

/// How many stations, or solvers for them, are kept. A sweep needs a few hundred, and a
/// prepared transistor takes kilobytes in each thread.
[[nodiscard]] inline std::size_t stations_kept(const Netlist& netlist) {
    constexpr std::size_t elements_kept = 8000;
    return std::clamp<std::size_t>(elements_kept / netlist.elements.size(), 4, 512);
}

/// Those of one curve, made on first use. Shared by all threads.
class Stations {
public:
    /// `circuit` and the sweeps must outlive this.
    /// @param outer  the other sweep's setting, if they are nested
    Stations(const Circuit& circuit, const spice::DcSweep& sweep, std::optional<SweepSetting> outer)
        : circuit_(circuit), sweep_(sweep), outer_(outer), latest_(circuit) {}

    [[nodiscard]] const Netlist& netlist() const { return circuit_.netlist(); }
    [[nodiscard]] const spice::DcSweep& sweep() const { return sweep_; }
    /// Whether the first station serves for every value.
    [[nodiscard]] bool one_for_all() const { return sweep_.target == spice::DcSweep::Target::element; }

    /// Throws InputError, which names the value, if the deck cannot be had there.
    [[nodiscard]] std::shared_ptr<const Station> at(double value) const {
        const std::lock_guard lock(mutex_);
        if (const auto found = made_.find(value); found != made_.end()) return found->second;
        std::vector<SweepSetting> settings{{&sweep_, value}};
        if (outer_) settings.push_back(*outer_);
        try {
            latest_ = circuit_under(latest_, settings);
            auto station = std::make_shared<const Station>(netlist(), deck_under(bound_deck(latest_), settings));
            if (made_.size() < stations_kept(netlist())) made_[value] = station;
            return station;
        } catch (const InputError& error) {
            Diagnostic fault = error.diagnostic();
            for (const SweepSetting& setting : settings)
                fault.where.context.push_back("in .dc at " + setting.sweep->name + " = " +
                                              format_number(setting.value));
            throw InputError(std::move(fault));
        }
    }

private:
    const Circuit& circuit_;
    const spice::DcSweep& sweep_;
    std::optional<SweepSetting> outer_;
    mutable std::mutex mutex_;
    mutable Circuit latest_;  ///< The next is made from it, which is quick as long as the bins stay the same.
    mutable std::map<double, std::shared_ptr<const Station>> made_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
