#pragma once

// Elements whose values play no part in a DC solution here: C, L and K, and all the unsupported ones. They are resolved
// so that they can be written back, and a fault in one stops only that and the analyses that need its value.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/kept_text.hpp>
#include <fetkit/spice/elements/element_line.hpp>
#include <fetkit/spice/elements/reactive_value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct ForeignKind {
    char letter;
    std::string_view description;
    std::size_t nodes;       ///< At least.
    std::size_t references;  ///< Names of other elements that follow the nodes.
    bool nodes_end_at_model;
    bool can_be_written;
};

inline constexpr std::array<ForeignKind, 21> foreign_kinds = {{
    {'a', "a code model", 0, 0, false, false},
    {'b', "a behavioural source", 2, 0, false, true},
    {'c', "a capacitor", 2, 0, false, true},
    {'d', "a diode", 2, 0, true, true},
    {'e', "a nonlinear controlled source", 2, 0, false, true},
    {'f', "a current-controlled source", 2, 1, false, true},
    {'g', "a nonlinear controlled source", 2, 0, false, true},
    {'h', "a current-controlled source", 2, 1, false, true},
    {'j', "a JFET", 3, 0, true, true},
    {'k', "a coupling, but not of two inductors by one number", 0, 2, false, true},
    {'l', "an inductor", 2, 0, false, true},
    {'m', "not a MOSFET with four terminals and a model of type nmos or pmos", 3, 0, true, true},
    {'n', "a compiled model other than PSP with four terminals", 1, 0, true, true},
    {'o', "a transmission line", 4, 0, true, true},
    {'p', "a transmission line", 0, 0, false, false},
    {'q', "a bipolar transistor", 3, 0, true, true},
    {'s', "a switch", 4, 0, false, true},
    {'t', "a transmission line", 4, 0, false, true},
    {'u', "an RC line", 3, 0, true, true},
    {'w', "a switch", 2, 1, false, true},
    {'z', "a MESFET", 3, 0, true, true},
}};

inline void take_nodes_up_to_model(ElementLine& line) {
    std::size_t count = 0;
    const std::size_t words = line.words();
    while (count < words && !find_model(line.scope, line.rest[count].value.text)) ++count;
    if (words == 0) line.fail_incomplete("its nodes, then its model");
    if (count == words) fail_unknown_device(line.reading, line.scope, line.rest[words - 1].value, true);
    line.take_nodes(count, {});
}

/// Keeps the rest of the line as text, and returns its numbers.
inline std::vector<NamedValue> resolve_foreign(ElementLine& line, const ForeignKind& kind) {
    if (kind.nodes_end_at_model) take_nodes_up_to_model(line);
    if (line.rest.empty() || line.words() < kind.references) line.fail_incomplete("its nodes, then its value");
    KeptText tail(line.reading, line.element.place);
    for (std::size_t i = 0; i < kind.references; ++i) {
        const std::string_view name = line.take().value.text;
        tail.add(' ' + simulator_name(name.front(), line.scope.prefix + std::string(name)));
    }
    std::vector<NamedValue> numbers;
    for (const Field& field : line.rest) {
        if (line.take_multiplier(field)) continue;
        tail.add(field.is_word() ? " " : ' ' + std::string(field.name.text) + '=');
        const std::string_view word = field.is_word() ? field.value.text : "";
        const std::optional<ModelSet> model =
            word.empty() || line.element.card ? std::nullopt : find_model(line.scope, word);
        if (model && !model->binned) {
            line.element.card = line.cards.filled_card(*model->scope, *model->statements->front());
            tail.add(line.reading.netlist.cards[*line.element.card].flat_name);
        } else if (word == "on" || word == "off" || word == "thermal") {
            tail.add(word);
        } else {
            ValueReader reader = line.reader(field.is_word() ? "value" : field.name.text);
            const Value value = reader.evaluate(field.value);
            tail.add(line.reading.is_behavioural(value) ? value : reader.require_number(value, field.value));
            numbers.push_back({std::string(field.name.text), value, field.place()});
        }
    }
    line.element.tail = tail.take();
    return numbers;
}

/// Takes a K line that was resolved, if it is two names and a number.
inline void take_coupling(ElementLine& line, std::span<const Field> fields, const std::vector<NamedValue>& numbers) {
    if (fields.size() != 3 || numbers.size() != 1 || line.reading.is_behavioural(numbers.front().value)) return;
    if (!is_one_of(numbers.front().name, {"", "k", "coefficient"})) return;
    Element& element = line.element;
    element.kind = ElementKind::coupling;
    element.refusal.clear();
    element.value = numbers.front().value;
    for (const Field& field : fields.first(2))
        element.coupled.push_back(line.scope.prefix + std::string(field.value.text));
}

inline void read_foreign(ElementLine& line) {
    Element& element = line.element;
    const auto kind = std::find_if(foreign_kinds.begin(), foreign_kinds.end(),
                                   [&](const ForeignKind& candidate) { return candidate.letter == element.letter; });
    if (kind == foreign_kinds.end()) {
        line.reading.fail(element.place, quote(element.name) + " is not an element",
                          "start a comment with * and a continuation with +");
    }
    line.take_nodes(kind->nodes, "its name, " + std::to_string(kind->nodes) + " nodes and its value or model");
    const bool passive = element.letter == 'c' || element.letter == 'l';
    if (passive) {
        element.kind = element.letter == 'c' ? ElementKind::capacitor : ElementKind::inductor;
        if (line.rest.empty()) line.fail_incomplete("its name, two nodes and its value");
    } else {
        line.refuse("it is " + std::string(kind->description));
    }
    if (!kind->can_be_written) return;
    try {
        const std::span<const Field> fields = line.rest;
        std::vector<NamedValue> numbers = resolve_foreign(line, *kind);
        if (element.letter == 'k') take_coupling(line, fields, numbers);
        if (passive) ReactiveValue(line, std::move(numbers)).read();
    } catch (const InputError& error) {
        line.reading.count_fault(error);
        const Diagnostic& fault = error.diagnostic();
        element.refusal += (passive ? "" : ", and ") + fault.cause;
        if (passive) {
            line.reading.warn(element.place, "value", "in " + quote(element.name) + ", " + fault.cause,
                              "its value plays no part at DC, but the deck cannot be written back");
        }
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
