#pragma once

// From a SPICE deck to a flat netlist:
//
//     const Netlist netlist = read_deck("sram.cir", {.set = {{"supply", 0.9}}, .vary = Vary::local});
//
// Of the libraries that the deck loads, only what its circuit reaches is split into fields and evaluated.

#include <filesystem>
#include <string>
#include <string_view>

#include <fetkit/io/decoding.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/options.hpp>

namespace fetkit::inline FETKIT_ISA {
namespace detail::spice {

/// It is a template only so that a program can compile it once, in examples/kernels/reader.cpp.
/// @param text  decoded
template <class = void>
[[nodiscard]] Netlist read_decoded(const std::filesystem::path& path, const std::string& text,
                                   const DeckOptions& options);

#ifdef FETKIT_EXTERN_KERNELS
extern template Netlist read_decoded<>(const std::filesystem::path&, const std::string&, const DeckOptions&);
#endif

}  // namespace detail::spice

/// Reads a deck and the files that it includes. Analyses are kept but not run, and `.control` blocks are passed over.
/// @throws InputError with the file, line, cause and remedy of the first fault.
[[nodiscard]] inline Netlist read_deck(const std::filesystem::path& path, const DeckOptions& options = {}) {
    return detail::spice::read_decoded(path, detail::read_text(path, options.limits.text_bytes), options);
}

/// The same for a deck in memory, whose first line is its title.
/// @param path  what messages call it; includes are found from its folder
[[nodiscard]] inline Netlist parse_deck(std::string_view text, const DeckOptions& options = {},
                                        const std::filesystem::path& path = "deck") {
    return detail::spice::read_decoded(path, detail::decode_text(std::string(text), path.string()), options);
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/spice/impl/read.hpp>
#endif
