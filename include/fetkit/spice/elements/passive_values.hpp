#pragma once

// What R, C and L lines share: values from the line or else from its model, and ngspice's law of temperature,
//
//     value = scale * base * (1 + tc1 dT + tc2 dT^2)
//
// where dT is the temperature above the model's tnom, and the line's coefficients replace the model's.

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct PassiveValues {
    using Names = std::initializer_list<std::string_view>;

    static constexpr double default_size = 10e-6;  ///< [m] ngspice's, for a line and a model that give none.

    Reading& reading;
    std::vector<NamedValue> on_line{};
    std::optional<std::size_t> card{};  ///< A filled one.

    /// The last value of one of these names on the line.
    [[nodiscard]] std::optional<Value> given(Names names) const { return last_of(on_line, names); }

    [[nodiscard]] std::optional<Value> modelled(Names names) const {
        return card ? last_of(reading.netlist.cards[*card].parameters, names) : std::nullopt;
    }

    [[nodiscard]] Value compute(Op op, Value a, Value b) const { return emit(reading.netlist.program, op, a, b); }

    /// A length or width as drawn [m].
    [[nodiscard]] Value drawn(Names names_on_line, Names names_in_model, double otherwise = default_size) const {
        const std::optional<Value> typed = given(names_on_line);
        return typed ? compute(Op::multiply, *typed, {reading.netlist.scale})
                     : modelled(names_in_model).value_or(Value{otherwise});
    }

    /// `base` at the deck's temperature, times the line's `scale`.
    [[nodiscard]] Value adjusted(Value base) const {
        return compute(Op::multiply, compute(Op::multiply, base, temperature_factor()),
                       given({"scale"}).value_or(Value{1.0}));
    }

private:
    static std::optional<Value> last_of(const std::vector<NamedValue>& values, Names names) {
        for (auto value = values.rbegin(); value != values.rend(); ++value) {
            if (is_one_of(value->name, names)) return value->value;
        }
        return std::nullopt;
    }

    [[nodiscard]] Value temperature_factor() const {
        const Netlist& netlist = reading.netlist;
        const Value linear = given({"tc", "tc1"}).value_or(modelled({"tc1", "tc1r"}).value_or(Value{}));
        const Value quadratic = given({"tc2"}).value_or(modelled({"tc2", "tc2r"}).value_or(Value{}));
        if (linear == Value{0.0} && quadratic == Value{0.0}) return {1.0};
        const Value ambient = compute(Op::add, reading.celsius(), given({"dtemp"}).value_or(Value{}));
        const Value reference = modelled({"tnom"}).value_or(Value{netlist.nominal_temperature - zero_celsius});
        const Value rise = compute(Op::subtract, given({"temp"}).value_or(ambient), reference);
        const Value slope = compute(Op::add, linear, compute(Op::multiply, quadratic, rise));
        return compute(Op::add, {1.0}, compute(Op::multiply, slope, rise));
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
