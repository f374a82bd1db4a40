#pragma once
/// K: the mutual inductance k sqrt(L1 L2) of two inductors, whose first nodes are the dotted ends.

#include <fetkit/circuit/elements/equation_element.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

namespace fetkit::inline FETKIT_ISA::detail {

/// Throws InputError unless the line names two inductors and a coefficient that they can have.
[[nodiscard]] inline std::array<std::size_t, 2> coupled_inductors(const Netlist& netlist, const Element& coupling) {
    const auto fail = [&](const std::string& cause) {
        throw InputError(netlist.locate(coupling.place), "'" + coupling.name + "' " + cause,
                         "write Kname L1 L2 k, with two inductors of the same subcircuit and k from -1 to 1");
    };
    std::array<std::size_t, 2> inductors{};
    for (std::size_t i = 0; i < inductors.size(); ++i) {
        const std::optional<std::size_t> found = netlist.find_element(coupling.coupled.at(i));
        if (!found || netlist.elements[*found].kind != ElementKind::inductor)
            fail("couples '" + coupling.coupled[i] + "', which is no inductor");
        inductors[i] = found.value();
    }
    if (inductors[0] == inductors[1]) fail("couples an inductor to itself");
    if (!(std::abs(coupling.value.nominal) <= 1.0))
        fail("has the coefficient " + format_number(coupling.value.nominal));
    return inductors;
}

/// Its two terminals are the inductors' currents, and it adds the other's flux to the equation of each. Copies of an
/// inductor in parallel count as one of L / m.
struct Coupling {
    static bool takes(const Element& element, Regime /*regime*/) { return element.kind == ElementKind::coupling; }
    static constexpr std::array<Between, 2> currents{{{0}, {1}}};
    static constexpr ElementLayout layout{.role = ElementRole::stores, .ports = currents, .branches = currents};

    enum : std::size_t { coefficient, first_henries, second_henries, root_of_copies };
    static std::array<Value, 4> values(const Netlist& netlist, const Element& element) {
        const std::array<std::size_t, 2> inductors = coupled_inductors(netlist, element);
        const Element& first = netlist.elements[inductors[0]];
        const Element& second = netlist.elements[inductors[1]];
        return {element.value, first.value, second.value, Value{std::sqrt(second.multiplier / first.multiplier)}};
    }

    template <Real T>
    static std::array<Flow<T>, 2> flows(const std::array<Pack, 4>& value, const std::array<T, 2>& current) {
        const Pack mutual = value[coefficient] * sqrt(abs(value[first_henries] * value[second_henries]));
        return {{{.charge = -mutual * value[root_of_copies] * current[1]},
                 {.charge = -mutual / value[root_of_copies] * current[0]}}};
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
