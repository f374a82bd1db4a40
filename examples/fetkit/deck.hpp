#pragma once
/// The flags with which commands load a deck.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/spice/options.hpp>

#include <filesystem>
#include <string>
#include <vector>

#include "command.hpp"

namespace program {

/// DECK, --set and --temp, then `more`.
[[nodiscard]] std::vector<Flag> deck_flags(bool deck_required, const std::vector<Flag>& more);
/// Those, --cell and the flags that choose the variation, then `more`.
[[nodiscard]] std::vector<Flag> circuit_flags(bool deck_required, const std::vector<Flag>& more);

[[nodiscard]] fetkit::DeckOptions deck_options(const Arguments& arguments);
[[nodiscard]] fetkit::CircuitOptions circuit_options(const Arguments& arguments);

/// Reads DECK and prints its warnings.
[[nodiscard]] fetkit::Circuit load_circuit(const Arguments& arguments);
/// The same in two steps, where the deck decides what is made of it.
[[nodiscard]] fetkit::Netlist load_netlist(const Arguments& arguments);
[[nodiscard]] fetkit::Circuit load_circuit(const Arguments& arguments, fetkit::Netlist netlist);

/// The text of the measure that results call `name`: that of `measures` with this label, or else `name` itself.
[[nodiscard]] std::string measure_called(const std::string& name, const std::vector<std::string>& measures);

/// The files that a run has read, and that no output may replace.
[[nodiscard]] std::vector<std::filesystem::path> input_files(const Arguments& arguments,
                                                             const fetkit::Netlist& netlist);

}  // namespace program
