#pragma once

// The value of a C or L line, after the ngspice manual's sections on capacitors and inductors. At tnom it is the line's
// own, or the model's `cap` or `ind`, or for a capacitor
//
//     cj (l - short) (w - narrow) + 2 cjsw (l - short + w - narrow)
//
// DC needs none of it, so what cannot be worked out only leaves its reason in the element's `refusal`.

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elements/element_line.hpp>
#include <fetkit/spice/elements/passive_values.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class ReactiveValue {
public:
    /// @param fields  the line's numbers, without `m`; a word on its own has no name
    ReactiveValue(ElementLine& line, std::vector<NamedValue> fields)
        : element_(line.element), capacitor_(line.element.letter == 'c'), values_{line.reading, std::move(fields)} {
        std::string_view previous;
        for (NamedValue& field : values_.on_line) {
            if (field.name.empty() && previous == "tc") field.name = "tc2";
            if (previous.empty() && field.name.empty()) field.name = "value";
            if (capacitor_ ? is_one_of(field.name, {"c", "cap", "capacitance"})
                           : is_one_of(field.name, {"l", "inductance"})) {
                field.name = "value";
            }
            previous = field.name;
        }
        values_.card = element_.card;
    }

    void read() {
        element_.refusal = fault_of_line();
        if (element_.refusal.empty() && element_.card) element_.refusal = fault_of_model();
        if (!element_.refusal.empty()) return;
        const std::optional<Value> at_tnom = base();
        const Value value = values_.adjusted(at_tnom.value_or(Value{}));
        if (!at_tnom || !is_finite(values_.reading.netlist.program, value)) {
            element_.refusal = "neither its line nor a model gives it a finite value";
            return;
        }
        element_.value = value;
        if (const std::optional<Value> initial = values_.given({"ic"})) element_.initial_condition = {*initial};
    }

private:
    [[nodiscard]] std::string fault_of_line() const {
        for (const NamedValue& field : values_.on_line) {
            if (values_.reading.is_behavioural(field.value)) return "its value depends on a voltage, a current or time";
            if (field.name.empty()) return "its line has a second value without a name";
            if (is_one_of(field.name, {"value", "ic", "tc", "tc1", "tc2", "temp", "dtemp", "scale"})) continue;
            if (capacitor_ && is_one_of(field.name, {"w", "l", "bv_max"})) continue;
            return quote(field.name) + " on its line is not supported";
        }
        return {};
    }

    [[nodiscard]] std::string fault_of_model() const {
        const Card& card = values_.reading.netlist.cards[element_.card.value()];
        if (card.type != (capacitor_ ? "c" : "l")) {
            return "its model " + quote(card.name) + " is of type " + quote(card.type);
        }
        for (const NamedValue& parameter : card.parameters) {
            const std::string& name = parameter.name;
            if (is_one_of(name, {"tc1", "tc2", "tnom", capacitor_ ? "cap" : "ind"})) continue;
            if (capacitor_ &&
                is_one_of(name, {"cj", "cox", "cjsw", "capsw", "defw", "defl", "narrow", "short", "bv_max"})) {
                continue;
            }
            return quote(name) + " of its model " + quote(card.name) + " is not supported";
        }
        return {};
    }

    [[nodiscard]] std::optional<Value> base() const {
        if (const std::optional<Value> value = values_.given({"value"})) return value;
        if (const std::optional<Value> value = values_.modelled({"cap", "ind"})) return value;
        const std::optional<Value> per_area = values_.modelled({"cj", "cox"});
        const std::optional<Value> per_edge = values_.modelled({"cjsw", "capsw"});
        if (!per_area && !per_edge) return std::nullopt;
        const Value length = values_.compute(Op::subtract, values_.drawn({"l"}, {"defl"}, 0.0),
                                             values_.modelled({"short"}).value_or(Value{}));
        const Value width = values_.compute(Op::subtract, values_.drawn({"w"}, {"defw"}),
                                            values_.modelled({"narrow"}).value_or(Value{}));
        const Value area = values_.compute(Op::multiply, length, width);
        const Value edge = values_.compute(Op::multiply, {2.0}, values_.compute(Op::add, length, width));
        const Value plate = values_.compute(Op::multiply, per_area.value_or(Value{}), area);
        return values_.compute(Op::add, plate, values_.compute(Op::multiply, per_edge.value_or(Value{}), edge));
    }

    Element& element_;
    bool capacitor_;
    PassiveValues values_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
