#pragma once

// From a netlist and one sample back to a deck: flat, with plain numbers, and needing no other file.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <span>
#include <string>

namespace fetkit::inline FETKIT_ISA {

struct DeckFormat {
    std::string title{};     ///< Replaces the netlist's; each line of it becomes a comment.
    bool directives = true;  ///< Whether analyses, `.meas`, `.ic`, `.save` and `.print` are written; `.options` are.
    std::string appendix{};  ///< Lines that go before `.end` as they are.
};

/// The netlist in one sample, as a deck that ngspice runs on its own. Every transistor gets the card of its bin, and
/// names follow ngspice's for a flattened circuit (`v.x1.v1`, `x1.mid`). There is never a `.control` block in it,
/// except in the appendix.
/// @param normals  one standard normal number a variable; none for the nominal circuit
/// @throws InputError if an element cannot be written, or a value is not finite in this sample.
[[nodiscard]] std::string format_deck(const Netlist& netlist, std::span<const double> normals = {},
                                      const DeckFormat& options = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/spice/impl/write.hpp>
#endif
