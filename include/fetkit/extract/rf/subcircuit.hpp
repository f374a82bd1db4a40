#pragma once
/// The network as a SPICE subcircuit.

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>

namespace fetkit::inline FETKIT_ISA::rf {

/// SPICE text that defines `name` with the pins gate, drain and source: the transistor alone. If the layout has a
/// fixture it also defines `name`_probed, the transistor with pads and feedlines. Both are small-signal models.
/// @throws InputError if `name` has other than letters, digits and '_'.
[[nodiscard]] std::string format_subcircuit(const Device<MultiCell>& device, const std::string& name = "rf_fet");

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/subcircuit.hpp>
#endif
