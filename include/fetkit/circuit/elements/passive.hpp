#pragma once
/// R, C and L.

#include <fetkit/circuit/elements/equation_element.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

struct Resistor {
    static bool takes(const Element& element, Regime /*regime*/) { return element.kind == ElementKind::resistor; }
    static constexpr ElementLayout layout{.ports = first_pair, .branches = first_pair, .paths = first_pair};

    /// The noise is that of the sum of the last two.
    enum : std::size_t { ohms, kelvin, warmer };
    static std::array<Value, 3> values(const Netlist& netlist, const Element& element) {
        const ResistorBeyondDc& own = element.resistor;
        if (!own.noisy) return {element.value, Value{}, Value{}};
        return {element.value, Value{own.is_celsius ? zero_celsius : netlist.temperature}, own.temperature};
    }
    template <Real T>
    static std::array<Flow<T>, 1> flows(const std::array<Pack, 3>& value, const std::array<T, 1>& voltage) {
        return {{{.current = voltage[0] / value[ohms]}}};
    }
    /// Johnson and Nyquist's 4 k T / R.
    static std::array<Pack, 1> noise(const std::array<Pack, 3>& value, const std::array<Pack, 1>& /*voltage*/,
                                     const Pack& /*frequency*/) {
        return {4.0 * boltzmann_constant * (value[kelvin] + value[warmer]) / abs(value[ohms])};
    }
};

/// A capacitance or an inductance. A DC analysis runs without it, so the reader leaves a fault in it for here.
[[nodiscard]] inline std::array<Value, 1> reactive_value(const Netlist& netlist, const Element& element) {
    if (element.refusal.empty()) return {element.value};
    throw InputError(netlist.locate(element.place), "'" + element.name + "' has no value beyond DC: " + element.refusal,
                     "give it a plain value");
}

struct Capacitor {
    static bool takes(const Element& element, Regime /*regime*/) { return element.kind == ElementKind::capacitor; }
    static constexpr ElementLayout layout{.role = ElementRole::stores, .ports = first_pair, .branches = first_pair};
    static constexpr auto values = reactive_value;

    template <Real T>
    static std::array<Flow<T>, 1> flows(const std::array<Pack, 1>& farads, const std::array<T, 1>& voltage) {
        return {{{.charge = farads[0] * voltage[0]}}};
    }
};

/// Its current i is an unknown, whose equation is v - d(L i)/dt = 0.
struct Inductor {
    static bool takes(const Element& element, Regime regime) {
        return element.kind == ElementKind::inductor && regime == Regime::dynamic;
    }
    static constexpr std::array<Between, 2> across_and_own{{{0, 1}, {2}}};
    static constexpr ElementLayout layout{
        .ports = across_and_own, .branches = across_and_own, .paths = first_pair, .branch_currents = 1};
    static constexpr auto values = reactive_value;

    template <Real T>
    static std::array<Flow<T>, 2> flows(const std::array<Pack, 1>& henries, const std::array<T, 2>& ports) {
        const auto& [voltage, current] = ports;
        return {{{.current = current}, {.current = voltage, .charge = -henries[0] * current}}};
    }
};

inline constexpr ElementType shorted_inductor{
    .takes = [](const Element& element,
                Regime regime) { return element.kind == ElementKind::inductor && regime == Regime::dc; },
    .layout = {.role = ElementRole::fixed_voltage, .paths = first_pair},
    .voltage = [](const Element& /*element*/) { return Value{}; }};

}  // namespace fetkit::inline FETKIT_ISA::detail
