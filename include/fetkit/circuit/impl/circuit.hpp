#pragma once

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/elements/registry.hpp>
#include <fetkit/circuit/models.hpp>
#include <fetkit/circuit/overrides.hpp>
#include <fetkit/circuit/pelgrom.hpp>
#include <fetkit/circuit/sram/cell.hpp>
#include <fetkit/circuit/system/samples.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/pruning.hpp>
#include <fetkit/spice/live.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/options.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

FETKIT_ENTRY std::vector<Transistor> bind_transistors(const Netlist& netlist, const CircuitOptions& options,
                                                      std::size_t first, std::size_t end) {
    std::vector<Transistor> transistors(netlist.elements.size());
    for (std::size_t i = first; i < end; ++i) {
        const Element& element = netlist.elements[i];
        if (element.kind == ElementKind::mosfet) transistors[i] = options.transistor(netlist, element);
    }
    return transistors;
}

FETKIT_ENTRY std::vector<Diagnostic> warnings_of(const BoundDeck& deck) {
    std::vector<Diagnostic> warnings = deck.netlist.warnings;
    std::set<std::string> seen;
    for (const Transistor& transistor : deck.transistors) {
        for (const Diagnostic& warning : transistor.warnings) {
            if (seen.insert(warning.cause).second) warnings.push_back(warning);
        }
    }
    return warnings;
}

/// Makes constant the values that play no part in `regime`, such as capacitances at DC, so that their variables drop
/// out.
inline void freeze_unread_values(BoundDeck& deck, Regime regime) {
    std::set<std::int32_t> read;
    for (const Transistor& transistor : deck.transistors) {
        for (const VaryingValue& varying : transistor.varying) read.insert(varying.value.slot);
    }
    for (const Element& element : deck.netlist.elements) {
        const ElementType& type = type_of(deck.netlist, element, Regime::dc, deck.extra_elements);
        if (type.values == nullptr || type.layout.role == ElementRole::stores) continue;
        for (const Value& value : type.values(deck.netlist, element)) read.insert(value.slot);
    }
    const auto freeze = [&](std::vector<NamedValue>& values) {
        for (NamedValue& given : values) given.value.slot = read.contains(given.value.slot) ? given.value.slot : -1;
    };
    for (Element& element : deck.netlist.elements) {
        freeze(element.parameters);
        if (regime == Regime::dynamic) continue;
        for (Value& initial : element.initial_condition) initial.slot = -1;
        if (!is_reactive(element.kind)) continue;
        element.value.slot = -1;
        for (TextPiece& piece : element.tail) {
            if (piece.value) piece.value->slot = -1;
        }
    }
    for (Card& card : deck.netlist.cards) freeze(card.parameters);
    spice::drop_idle_variables(deck.netlist);
}

/// Whether these results of the live steps change a value that a transistor was bound with.
[[nodiscard]] inline bool moves_a_transistor(const Netlist& netlist, std::span<const double> results) {
    const auto any_moves = [&](const std::vector<NamedValue>& values) {
        return std::any_of(values.begin(), values.end(), [&](const NamedValue& given) {
            return spice::is_live(given.value) && results[spice::step_of(given.value)] != given.value.nominal;
        });
    };
    return std::any_of(netlist.elements.begin(), netlist.elements.end(), [&](const Element& element) {
        return element.kind == ElementKind::mosfet &&
               (any_moves(element.parameters) || any_moves(netlist.cards[element.card.value()].parameters));
    });
}

[[nodiscard]] inline std::shared_ptr<const CircuitRecipe> recipe_of(const Netlist& netlist,
                                                                    const CircuitOptions& options) {
    CircuitRecipe recipe{options, spice::is_unedited(netlist)};
    if (netlist.origin && !netlist.origin->options.live.empty()) recipe.unbound = netlist;
    return std::make_shared<const CircuitRecipe>(std::move(recipe));
}

}  // namespace detail

FETKIT_ENTRY Circuit::Circuit(Netlist netlist, const CircuitOptions& options)
    : recipe_(detail::recipe_of(netlist, options)) {
    detail::BoundDeck deck{.netlist = std::move(netlist), .extra_elements = options.elements};
    if (deck.netlist.elements.empty()) {
        throw InputError(detail::whole_deck(deck.netlist), "the deck has no elements",
                         "give a circuit; a library of models is loaded from a deck, with .include or .lib");
    }
    for (const Element& element : deck.netlist.elements) {
        static_cast<void>(detail::type_of(deck.netlist, element, detail::Regime::dc, options.elements));
    }
    const std::size_t elements = deck.netlist.elements.size();
    detail::apply_overrides(deck.netlist, options.overrides, 0, elements);
    deck.transistors = detail::bind_transistors(deck.netlist, options, 0, elements);
    detail::freeze_unread_values(deck, options.regime);
    detail::add_pelgrom_mismatch(deck, options.nmos_mismatch, options.pmos_mismatch);
    deck.transistors = detail::bind_transistors(deck.netlist, options, 0, elements);  // The slots have moved.
    deck_ = std::make_shared<const detail::BoundDeck>(std::move(deck));
}

FETKIT_ENTRY Circuit Circuit::with(const std::map<std::string, double>& set) const {
    return under(detail::spice::options_with(netlist(), set, std::nullopt));
}

FETKIT_ENTRY Circuit Circuit::at_temperature(double kelvin) const {
    return under(detail::spice::options_with(netlist(), {}, kelvin));
}

FETKIT_ENTRY Circuit Circuit::under(DeckOptions options) const {
    namespace spice = detail::spice;
    const double kelvin = netlist().origin->temperature;
    if (const auto results = spice::run_live_steps(netlist(), options);
        results && options.temperature.value_or(kelvin) == kelvin && !detail::moves_a_transistor(netlist(), *results)) {
        const auto deck = std::make_shared<detail::BoundDeck>(*deck_);
        spice::take_live_results(deck->netlist, *results, std::move(options));
        Circuit circuit = *this;
        circuit.deck_ = deck;
        return circuit;
    }
    const std::optional<Netlist>& unbound = recipe_->unbound;
    if (const auto results = unbound ? spice::run_live_steps(*unbound, options) : std::nullopt; unbound && results) {
        Netlist moved = *unbound;
        spice::take_live_results(moved, *results, std::move(options));
        return Circuit(std::move(moved), recipe_->options);
    }
    if (!recipe_->unedited) spice::fail_edited();
    return Circuit(spice::elaborate_anew(netlist(), std::move(options)), recipe_->options);
}

}  // namespace fetkit::inline FETKIT_ISA
