#pragma once

// From a SPICE deck to a flat netlist:
//
//     const Netlist netlist = read_deck("sram.cir", {.set = {{"supply", 0.9}}, .vary = Vary::local});
//
// Of the libraries that the deck loads, only what its circuit reaches is split into fields and evaluated.

#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/flatten.hpp>
#include <fetkit/spice/elaborate/pruning.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/text/includes.hpp>
#include <fetkit/spice/text/outline.hpp>

namespace fetkit::inline FETKIT_ISA {
namespace detail::spice {

/// @param text  decoded
template <class = void>
[[nodiscard]] Netlist read_decoded(const std::filesystem::path& path, const std::string& text,
                                   const DeckOptions& options) {
    if (trim(text).empty())
        throw InputError(quote(path.string()) + " is empty", "give a deck with a title and elements");
    Netlist netlist;
    netlist.temperature = options.temperature.value_or(netlist.temperature);
    if (!(netlist.temperature > 0.0) || !std::isfinite(netlist.temperature)) {
        throw InputError("the temperature is " + format_number(netlist.temperature) + " K", "give one above 0 K");
    }
    ExpandedDeck deck = IncludeExpander(netlist.sources, options.limits).expand(path, text);

    const std::string_view first_line = trim(std::string_view(text).substr(0, text.find('\n')));
    const bool starts_with_directive = first_line.size() > 1 && first_line[0] == '.' && is_letter(first_line[1]);
    Statement* title_or_element = nullptr;
    if (is_comment_line(first_line)) {
        netlist.title = trim(first_line.substr(std::min(first_line.find_first_not_of("*$;#/"), first_line.size())));
    } else if (!starts_with_directive) {
        title_or_element = &deck.statements.front();
    }
    Outline outline(netlist.sources, options.limits.subcircuit_depth);
    for (Statement& statement : deck.statements) {
        if (&statement != title_or_element) outline.add(statement);
    }
    outline.finish();

    Flattener flattener(netlist, options);
    const double assumed_temperature = netlist.temperature;
    flattener.prepare(outline.top());
    if (netlist.depends_on_temperature && netlist.temperature != assumed_temperature) {
        // A condition or a setting read `temper` before .temp was reached.
        DeckOptions at_temperature = options;
        at_temperature.temperature = netlist.temperature;
        return read_decoded(path, text, at_temperature);
    }
    if (starts_with_directive && keyword_of(first_line) != ".title")
        flattener.reading().warn_first_line_is_read({1, 0});
    if (deck.after_end) {
        flattener.reading().warn(*deck.after_end, "end", "this line and all after it follow .end and are not read",
                                 "move .end to the end; ngspice would read on");
    }
    flattener.flatten(title_or_element);
    drop_idle_variables(netlist);
    narrow_variation(netlist, options.vary);
    return netlist;
}

// It is a template only so that a program can compile it once, in examples/kernels/reader.cpp.
#ifdef FETKIT_EXTERN_KERNELS
extern template Netlist read_decoded<>(const std::filesystem::path&, const std::string&, const DeckOptions&);
#endif

}  // namespace detail::spice

/// Reads a deck and the files that it includes. Analyses are kept as text, and `.control` blocks are passed over.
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
