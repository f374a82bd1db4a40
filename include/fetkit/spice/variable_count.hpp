#pragma once

// How much of a deck's variation a run has:
//
//     std::cout << to_string(count_variables(circuit.netlist()));
//     // 0 global and 6 local variables act; 27 global are switched off by mc_pr_switch=0 (sky130.lib.spice:732)

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// The random variables that one cause keeps out of a run.
struct InactiveVariables {
    enum class Cause : std::uint8_t {
        switched_off,     ///< by a parameter that is zero
        held_at_nominal,  ///< by `DeckOptions::vary`
        no_effect,        ///< No value that the analysis reads depends on them.
    };

    Cause cause = Cause::no_effect;
    std::string switch_name{};  ///< Without its instance: `mm_ok`.
    std::string place{};        ///< "file:line" of the switch, the first if there are several; empty if it was `set`.
    std::size_t global = 0;
    std::size_t local = 0;
};

struct VariableCount {
    std::size_t global = 0;  ///< That act.
    std::size_t local = 0;
    std::vector<InactiveVariables> inactive{};  ///< In the order of their causes, the larger groups first.
};

/// Give it a `Circuit`'s netlist to have what is without effect at DC counted as such.
[[nodiscard]] VariableCount count_variables(const Netlist& netlist);

/// One line for a summary.
[[nodiscard]] std::string to_string(const VariableCount& count);

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/spice/impl/variable_count.hpp>
#endif
