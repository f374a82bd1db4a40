#pragma once
/// A netlist with a model for each of its elements.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct ElementType;

struct BoundDeck {
    Netlist netlist;
    std::vector<Transistor> transistors{};             ///< By element; empty for the other kinds.
    std::vector<const ElementType*> extra_elements{};  ///< CircuitOptions::elements.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
