#pragma once
/// The elements that circuits may hold. A new one is a file in this folder and a line here.

#include <fetkit/circuit/elements/coupling.hpp>
#include <fetkit/circuit/elements/interface.hpp>
#include <fetkit/circuit/elements/mosfet.hpp>
#include <fetkit/circuit/elements/passive.hpp>
#include <fetkit/circuit/elements/sources.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <array>
#include <span>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr std::array builtin_elements{
    &mosfet,
    &element_type<Resistor>,
    &element_type<Capacitor>,
    &element_type<Inductor>,
    &shorted_inductor,
    &element_type<Coupling>,
    &voltage_source,
    &element_type<CurrentSource>,
    &element_type<Transconductor>,
    &element_type<VoltageAmplifier>,
};

/// The first type that takes the element, among `extra` and then the built-in ones. Throws InputError if none does.
[[nodiscard]] inline const ElementType& type_of(const Netlist& netlist, const Element& element, Regime regime,
                                                std::span<const ElementType* const> extra) {
    for (const std::span<const ElementType* const> types :
         {extra, std::span<const ElementType* const>(builtin_elements)}) {
        for (const ElementType* const type : types) {
            if (type->takes(element, regime)) return *type;
        }
    }
    require_supported(netlist, element);
    throw InputError(netlist.locate(element.place), "'" + element.name + "' is of a kind that circuits cannot hold",
                     "remove it");
}

}  // namespace fetkit::inline FETKIT_ISA::detail
