#pragma once

// Adding variation to a netlist. Threshold mismatch on a card without statistics is
//
//     const Value shift = add_variable(netlist, "m1.delvto", VariableKind::local, 0.0, sigma);
//     add_to_parameter(netlist, element, "delvto", shift);

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA {

/// Appends a normal random variable and returns its value. If `name` is taken, it gets a number: `m1.delvto#2`.
[[nodiscard]] Value add_variable(Netlist& netlist, const std::string& name, VariableKind kind, double mean,
                                 double sigma);

/// Adds `term` to an instance parameter of `netlist.elements[element]`; one that was not given counts as 0.
void add_to_parameter(Netlist& netlist, std::size_t element, std::string_view name, Value term);

/// Multiplies an instance parameter of `netlist.elements[element]`; one that was not given counts as 1.
void multiply_parameter(Netlist& netlist, std::size_t element, std::string_view name, Value factor);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/spice/impl/variation.hpp>
#endif
