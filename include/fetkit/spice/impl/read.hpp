#pragma once

// Reading in its two stages: the text is parsed once, and elaborated once for each set of options.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/flatten.hpp>
#include <fetkit/spice/elaborate/pruning.hpp>
#include <fetkit/spice/live.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/spice/text/parsed_deck.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

template <class = void>
[[nodiscard]] Netlist elaborate(ParsedDeck& deck, const DeckOptions& options) {
    Netlist netlist;
    netlist.temperature = options.temperature.value_or(netlist.temperature);
    if (!(netlist.temperature > 0.0) || !std::isfinite(netlist.temperature)) {
        throw InputError("the temperature is " + format_number(netlist.temperature) + " K", "give one above 0 K");
    }
    netlist.sources = deck.sources;
    netlist.title = deck.comment_title;
    Flattener flattener(netlist, options);
    const double assumed_temperature = netlist.temperature;
    flattener.prepare(deck.outline.top());
    if (netlist.depends_on_temperature && netlist.temperature != assumed_temperature) {
        // A condition or a setting read `temper` before .temp was reached.
        DeckOptions at_temperature = options;
        at_temperature.temperature = netlist.temperature;
        return elaborate(deck, at_temperature);
    }
    if (deck.lacks_title) flattener.reading().warn_first_line_is_read({1, 0});
    if (deck.expanded.after_end) {
        flattener.reading().warn(*deck.expanded.after_end, "end",
                                 "this line and all after it follow .end and are not read",
                                 "move .end to the end; ngspice would read on");
    }
    flattener.flatten(deck.title_or_element);
    drop_idle_variables(netlist);
    narrow_variation(netlist, options.vary);
    return netlist;
}

/// The whole deck is elaborated first, so that its variables get the names that they have in its netlist.
/// @param options  with the temperature given
template <class = void>
[[nodiscard]] std::optional<ParameterInDeck> evaluate_parameter(ParsedDeck& deck, const DeckOptions& options,
                                                                const std::string& name) {
    const std::lock_guard lock(deck.in_use);
    Netlist netlist;
    netlist.temperature = options.temperature.value_or(netlist.temperature);
    netlist.sources = deck.sources;
    Flattener flattener(netlist, options);
    flattener.prepare(deck.outline.top());
    if (!flattener.defines(name)) return std::nullopt;
    flattener.flatten(deck.title_or_element);
    const Value value = flattener.parameter(name);
    return ParameterInDeck{value, std::move(netlist.program), std::move(netlist.variables)};
}

/// Adds what a `.dc` sweeps to the live names, so that a `.meas` can follow it. Returns whether any was new.
inline bool make_swept_names_live(const Netlist& netlist, DeckOptions& options) {
    const std::size_t before = options.live.size();
    for (const Directive& line : netlist.directives) {
        if (!line.analysis) continue;
        for (const DcSweep& sweep : line.analysis->sweeps) {
            const bool known = std::count(options.live.begin(), options.live.end(), sweep.name) > 0;
            if (sweep.target != DcSweep::Target::element && !known) options.live.push_back(sweep.name);
        }
    }
    return options.live.size() > before;
}

/// A netlist that keeps `deck`, so that it can be elaborated again.
template <class = void>
[[nodiscard]] Netlist elaborate_with_origin(const std::shared_ptr<ParsedDeck>& deck, const DeckOptions& given) {
    const std::lock_guard lock(deck->in_use);
    DeckOptions options = given;
    Netlist netlist = elaborate(*deck, options);
    if (make_swept_names_live(netlist, options)) netlist = elaborate(*deck, options);
    NetlistOrigin origin{[deck](const DeckOptions& other) { return elaborate_with_origin(deck, other); }, options,
                         netlist.temperature, fingerprint_of(netlist)};
    origin.evaluate = [deck](const DeckOptions& other, const std::string& name) {
        return evaluate_parameter(*deck, other, name);
    };
    origin.options.set.clear();
    for (const auto& [name, value] : options.set) origin.options.set[to_lower(name)] = value;
    netlist.origin = std::make_shared<const NetlistOrigin>(std::move(origin));
    return netlist;
}

template <class>
Netlist read_decoded(const std::filesystem::path& path, const std::string& text, const DeckOptions& options) {
    if (trim(text).empty())
        throw InputError(quote(path.string()) + " is empty", "give a deck with a title and elements");
    return elaborate_with_origin(std::make_shared<ParsedDeck>(path, text, options.limits), options);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
