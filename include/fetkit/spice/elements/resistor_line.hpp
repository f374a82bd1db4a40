#pragma once

// R lines, as ngspice reads them:
//
//     R = scale * (value, or rsh (l - 2 short) / (w - 2 narrow), or the model's r) * (1 + tc1 dT + tc2 dT^2)
//
// where dT is the temperature above the model's tnom, and the line's coefficients replace the model's.

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/kept_text.hpp>
#include <fetkit/spice/elements/element_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class ResistorReader {
public:
    explicit ResistorReader(ElementLine& line) : line_(line), netlist_(line.reading.netlist) {}

    void read() {
        Element& element = line_.element;
        element.kind = ElementKind::resistor;
        line_.take_nodes(2, form);
        read_fields();
        check_model();
        const Value resistance = compute(Op::multiply, compute(Op::multiply, base(), temperature_factor()),
                                         given({"scale"}).value_or(Value{1.0}));
        if (element.kind == ElementKind::unsupported) return;
        KeptText tail(line_.reading, element.place);
        if (line_.reading.is_behavioural(resistance)) {
            line_.refuse("its resistance depends on a voltage or a current");
            tail.add(" r=");
            tail.add(resistance);
        } else {
            constexpr double shorted = 1e-3;  // [ohm], which ngspice puts for zero
            element.value = line_.evaluator("r").require_number(resistance, {{}, element.place});
            if (element.value == Value{0.0}) element.value = {shorted};
        }
        for (const char* const name : {"ac", "noisy"}) {
            if (const std::optional<Value> value = given({name})) {
                tail.add(' ' + std::string(name) + '=');
                tail.add(*value);
            }
        }
        element.tail = tail.take();
    }

private:
    using Names = std::initializer_list<std::string_view>;
    static constexpr std::string_view form = "Rname node node value, or Rname node node model l=... w=...";

    static std::optional<Value> last_of(const std::vector<NamedValue>& values, Names names) {
        for (auto value = values.rbegin(); value != values.rend(); ++value) {
            if (is_one_of(value->name, names)) return value->value;
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<Value> given(Names names) const { return last_of(given_, names); }
    [[nodiscard]] std::optional<Value> modelled(Names names) const {
        return card_ ? last_of(netlist_.cards[*card_].parameters, names) : std::nullopt;
    }

    Value compute(Op op, Value a, Value b) { return emit(netlist_.program, op, a, b); }

    void read_fields() {
        std::string_view previous;
        for (const Field& field : line_.rest) {
            std::string_view name = field.name.text;
            if (field.is_word() && previous == "tc") {
                name = "tc2";
            } else if (field.is_word()) {
                const std::optional<ModelSet> model = card_ ? std::nullopt : find_model(line_.scope, field.value.text);
                if (model && !model->binned) {
                    card_ = line_.cards.filled_card(*model->scope, *model->statements->front());
                    continue;
                }
                if (given_.empty()) name = "r";
                if (!given_.empty() && !card_ && starts_name(field.value.text.front()) && field.value.text.size() > 3) {
                    fail_unknown_device(line_.reading, line_.scope, field.value, true);
                }
            }
            previous = name;
            if (line_.take_multiplier(field)) continue;
            if (!is_one_of(name, {"r", "resistance", "l", "w", "tc", "tc1", "tc2", "temp", "dtemp", "scale", "ac",
                                  "noise", "noisy", "bv_max"})) {
                line_.fail_unexpected(field, form);
            }
            given_.push_back({std::string(name), line_.evaluator(name).evaluate(field.value), field.place()});
        }
    }

    void check_model() {
        if (!card_) return;
        const Card& card = netlist_.cards[*card_];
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
        constexpr double default_size = 10e-6;  // [m]
        const std::optional<Value> typed = given(on_line);
        const Value drawn =
            typed ? compute(Op::multiply, *typed, {netlist_.scale}) : modelled(in_model).value_or(Value{default_size});
        const Value size = compute(Op::subtract, drawn, compute(Op::multiply, {2.0}, modelled(etch).value_or(Value{})));
        if (size.nominal > 0.0) return size;
        line_.reading.fail(line_.element.place,
                           quote(line_.element.name) + " has an effective " + std::string(*on_line.begin()) + " of " +
                               format_number(size.nominal) + " m",
                           "give a positive size; it is multiplied by scale = " + format_number(netlist_.scale));
    }

    Value base() {
        if (const std::optional<Value> value = given({"r", "resistance"})) return *value;
        const Value sheet = modelled({"rsh"}).value_or(Value{});
        if (sheet.nominal > 0.0) {
            const Value length = etched({"l"}, {"l"}, {"short", "dlr"});
            return compute(Op::multiply, sheet,
                           compute(Op::divide, length, etched({"w"}, {"defw", "w"}, {"narrow", "dw"})));
        }
        if (const std::optional<Value> value = modelled({"r", "res"})) return *value;
        line_.fail_incomplete(form);
    }

    Value temperature_factor() {
        const Value linear = given({"tc", "tc1"}).value_or(modelled({"tc1", "tc1r"}).value_or(Value{}));
        const Value quadratic = given({"tc2"}).value_or(modelled({"tc2", "tc2r"}).value_or(Value{}));
        if (linear == Value{0.0} && quadratic == Value{0.0}) return {1.0};
        netlist_.depends_on_temperature = true;
        const Value ambient =
            compute(Op::add, {netlist_.temperature - zero_celsius}, given({"dtemp"}).value_or(Value{}));
        const Value reference = modelled({"tnom"}).value_or(Value{netlist_.nominal_temperature - zero_celsius});
        const Value rise = compute(Op::subtract, given({"temp"}).value_or(ambient), reference);
        const Value slope = compute(Op::add, linear, compute(Op::multiply, quadratic, rise));
        return compute(Op::add, {1.0}, compute(Op::multiply, slope, rise));
    }

    ElementLine& line_;
    Netlist& netlist_;
    std::vector<NamedValue> given_;
    std::optional<std::size_t> card_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
