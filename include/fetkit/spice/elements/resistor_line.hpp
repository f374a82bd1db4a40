#pragma once

// R lines, as ngspice reads them. The resistance at tnom is the line's value, or rsh (l - 2 short) / (w - 2 narrow), or
// the model's r.

#include <optional>
#include <string>
#include <string_view>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/kept_text.hpp>
#include <fetkit/spice/elements/element_line.hpp>
#include <fetkit/spice/elements/passive_values.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class ResistorReader {
public:
    explicit ResistorReader(ElementLine& line) : line_(line), netlist_(line.reading.netlist), values_{line.reading} {}

    void read() {
        Element& element = line_.element;
        element.kind = ElementKind::resistor;
        line_.take_nodes(2, form);
        read_fields();
        check_model();
        const Value resistance = values_.adjusted(base());
        if (element.kind == ElementKind::unsupported) return;
        KeptText tail(line_.reading, element.place);
        if (line_.reading.is_behavioural(resistance)) {
            line_.refuse("its resistance depends on a voltage or a current");
            tail.add(" r=");
            tail.add(resistance);
        } else {
            constexpr double shorted = 1e-3;  // [ohm], which ngspice puts for zero
            element.value = line_.reader("r").require_number(resistance, {{}, element.place});
            if (is_zero(netlist_.program, element.value)) element.value = {shorted};
            element.value_factor = values_.adjusted({1.0});
        }
        for (const char* const name : {"ac", "noise", "noisy"}) {
            if (const std::optional<Value> value = values_.given({name})) {
                tail.add(' ' + std::string(name) + '=');
                tail.add(*value);
            }
        }
        element.tail = tail.take();
        read_beyond_dc(element.resistor);
    }

private:
    using Names = PassiveValues::Names;
    static constexpr std::string_view form = "Rname node node value, or Rname node node model l=... w=...";

    void read_fields() {
        std::string_view previous;
        for (const Field& field : line_.rest) {
            std::string_view name = field.name.text;
            if (field.is_word() && previous == "tc") {
                name = "tc2";
            } else if (field.is_word()) {
                const std::optional<ModelSet> model =
                    values_.card ? std::nullopt : find_model(line_.scope, field.value.text);
                if (model && !model->binned) {
                    values_.card = line_.cards.filled_card(*model->scope, *model->statements->front());
                    continue;
                }
                if (values_.on_line.empty()) name = "r";
                if (!values_.on_line.empty() && !values_.card && starts_name(field.value.text.front()) &&
                    field.value.text.size() > 3) {
                    fail_unknown_device(line_.reading, line_.scope, field.value, true);
                }
            }
            previous = name;
            if (line_.take_multiplier(field)) continue;
            if (!is_one_of(name, {"r", "resistance", "l", "w", "tc", "tc1", "tc2", "temp", "dtemp", "scale", "ac",
                                  "noise", "noisy", "bv_max"})) {
                line_.fail_unexpected(field, form);
            }
            values_.on_line.push_back({std::string(name), line_.reader(name).evaluate(field.value), field.place()});
        }
    }

    void read_beyond_dc(ResistorBeyondDc& beyond) {
        const std::optional<Value> celsius = values_.given({"temp"});
        const Value temperature = celsius.value_or(values_.given({"dtemp"}).value_or(Value{}));
        if (!line_.reading.is_behavioural(temperature)) beyond = {temperature, celsius.has_value()};
        const std::optional<Value> noisy = values_.given({"noise", "noisy"});
        beyond.noisy = !noisy || !is_zero(netlist_.program, *noisy);
        const NamedValue* const kf =
            values_.card ? find_value(netlist_.cards[*values_.card].parameters, "kf") : nullptr;
        beyond.flickers = beyond.noisy && kf != nullptr && !is_zero(netlist_.program, kf->value);
        beyond.has_ac_value = values_.given({"ac"}).has_value();
    }

    void check_model() {
        if (!values_.card) return;
        const Card& card = netlist_.cards[*values_.card];
        if (card.type != "r" && card.type != "res") {
            line_.reading.fail(
                line_.element.place,
                quote(line_.element.name) + " has the model " + quote(card.name) + " of type " + quote(card.type),
                "give a resistor a model of type r");
        }
        for (const NamedValue& parameter : card.parameters) {
            if (parameter.name == "tce") line_.refuse("its model has an exponential temperature law (tce)");
            if (is_one_of(parameter.name, {"r",    "res", "rsh",  "narrow", "dw",   "short", "dlr",   "tc1",
                                           "tc1r", "tc2", "tc2r", "tnom",   "defw", "w",     "l",     "tce",
                                           "kf",   "af",  "lf",   "wf",     "ef",   "noise", "bv_max"})) {
                continue;
            }
            line_.reading.warn(
                parameter.place, "resistor",
                quote(parameter.name) + " of resistor model " + quote(card.name) + " is ignored, as in ngspice",
                "the resistance follows r, rsh, narrow, short, tc1, tc2 and tnom");
        }
    }

    /// A length less an etch on both sides [m].
    Value etched(Names on_line, Names in_model, Names etch) {
        const Value drawn = values_.drawn(on_line, in_model);
        const Value size = values_.compute(
            Op::subtract, drawn, values_.compute(Op::multiply, {2.0}, values_.modelled(etch).value_or(Value{})));
        if (holds(netlist_.program, Op::greater, size, {})) return size;
        line_.reading.fail(line_.element.place,
                           quote(line_.element.name) + " has an effective " + std::string(*on_line.begin()) + " of " +
                               format_number(size.nominal) + " m",
                           "give a positive size; it is multiplied by scale = " + format_number(netlist_.scale));
    }

    Value base() {
        if (const std::optional<Value> value = values_.given({"r", "resistance"})) return *value;
        const Value sheet = values_.modelled({"rsh"}).value_or(Value{});
        if (holds(netlist_.program, Op::greater, sheet, {})) {
            const Value length = etched({"l"}, {"l"}, {"short", "dlr"});
            return values_.compute(Op::multiply, sheet,
                                   values_.compute(Op::divide, length, etched({"w"}, {"defw", "w"}, {"narrow", "dw"})));
        }
        if (const std::optional<Value> value = values_.modelled({"r", "res"})) return *value;
        line_.fail_incomplete(form);
    }

    ElementLine& line_;
    Netlist& netlist_;
    PassiveValues values_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
