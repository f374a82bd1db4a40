#pragma once
/// A netlist with a model for each of its elements.

#include <fetkit/circuit/transistor.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstdint>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct ElementType;

/// Whether charges play a part. Without them an inductor is a short and needs no unknown.
enum class Regime : std::uint8_t { dc, dynamic };

struct BoundDeck {
    Netlist netlist;
    std::vector<Transistor> transistors{};             ///< By element; empty for the other kinds.
    std::vector<const ElementType*> extra_elements{};  ///< CircuitOptions::elements.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
