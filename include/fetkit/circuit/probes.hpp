#pragma once
/// The node, source or transistor that a measure's v(), i() or @ names.

#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/text/listing.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// As a measure writes it.
[[nodiscard]] inline std::string text_of(const Probe& probe) {
    if (probe.kind == Probe::Kind::name) return probe.first;
    if (probe.kind == Probe::Kind::device) return '@' + probe.first + '[' + probe.second + ']';
    return (probe.kind == Probe::Kind::voltage ? "v(" : "i(") + probe.first +
           (probe.second.empty() ? "" : ',' + probe.second) + ')';
}

/// An empty name is ground. Throws InputError if the deck has no such node, or nothing is connected to it.
[[nodiscard]] inline std::size_t probed_node(const Netlist& netlist, const std::string& name) {
    const std::optional<std::size_t> found = name.empty() ? 0 : netlist.find_node(name);
    if (!found) {
        throw InputError(
            whole_deck(netlist), "the deck has no node " + quote(name),
            "use one of its nodes: " + spice::list_nearest(name, {netlist.nodes.begin(), netlist.nodes.end()}));
    }
    const auto touches = [&](const Element& element) {
        return std::count(element.nodes.begin(), element.nodes.end(), *found) > 0;
    };
    if (*found == 0 || std::any_of(netlist.elements.begin(), netlist.elements.end(), touches)) return *found;
    throw InputError(whole_deck(netlist), "node " + quote(name) + " is floating: no element touches it", "connect it");
}

/// The index of a V, L or E element. Throws InputError for any other name.
[[nodiscard]] inline std::size_t probed_source(const Netlist& netlist, const std::string& name) {
    const std::optional<std::size_t> found = netlist.find_element(name);
    if (found && sets_voltage(netlist.elements[*found].kind)) return *found;
    std::vector<std::string_view> sources;
    for (const Element& element : netlist.elements) {
        if (sets_voltage(element.kind)) sources.emplace_back(element.name);
    }
    throw InputError(
        whole_deck(netlist), "the deck has no voltage source " + quote(name),
        "put a 0 V source where the current flows, or use one of its sources: " + spice::list_nearest(name, sources));
}

/// The index of an M element, or of the only one in an X instance. Throws InputError for any other name.
[[nodiscard]] inline std::size_t probed_transistor(const Netlist& netlist, const std::string& name) {
    const std::optional<std::size_t> found = netlist.find_element(name);
    if (found && netlist.elements[*found].kind == ElementKind::mosfet) return *found;
    const SubcircuitInstance* const instance = find_instance(netlist, name);
    const std::size_t end = instance != nullptr ? instance->end_element : netlist.elements.size();
    std::vector<std::string_view> names;
    std::size_t last = 0;
    for (std::size_t i = instance != nullptr ? instance->first_element : 0; i < end; ++i) {
        if (netlist.elements[i].kind == ElementKind::mosfet) names.emplace_back(netlist.elements[last = i].name);
    }
    if (instance != nullptr && names.size() == 1) return last;
    throw InputError(whole_deck(netlist), quote(name) + " is not one transistor of the deck",
                     names.empty() ? "name an M line" : "use one of " + spice::list_nearest(name, names));
}

}  // namespace fetkit::inline FETKIT_ISA::detail
