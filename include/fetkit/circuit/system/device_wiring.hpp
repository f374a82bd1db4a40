#pragma once
/// The wiring of one M or X instance on its own, with its four terminals driven and no gmin.

#include <fetkit/circuit/system/wiring.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/text/listing.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The elements [first, end) of an instance, and their wiring to four driven nodes in the order of Terminal.
struct DeviceWiring {
    std::size_t first = 0;
    std::size_t end = 0;
    Wiring wiring;
};

[[noreturn]] inline void throw_no_device(const Netlist& netlist, const std::string& name) {
    std::vector<std::string_view> known;
    const auto list = [&](const std::string& candidate) {
        if (candidate.find('.') == std::string::npos) known.emplace_back(candidate);
    };
    for (const Element& element : netlist.elements) {
        if (element.kind == ElementKind::mosfet) list(element.name);
    }
    for (const SubcircuitInstance& instance : netlist.instances) list(instance.name);
    throw InputError(
        whole_deck(netlist), "the deck has no transistor '" + name + "'",
        known.empty() ? "add an M or X line" : "name one of its M or X instances: " + spice::list_nearest(name, known));
}

/// For an X instance, `netlist` must have been read with DeckOptions::detach set to it.
[[nodiscard]] inline DeviceWiring wire_device(const Netlist& netlist, const std::string& name,
                                              std::span<const ElementType* const> extra = {},
                                              Regime regime = Regime::dc) {
    DeviceWiring device;
    std::vector<std::size_t> terminals;
    if (const SubcircuitInstance* const found = find_instance(netlist, name)) {
        const SubcircuitInstance& instance = *found;
        if (instance.nodes.size() != 4) {
            throw InputError(
                netlist.locate(instance.place),
                "'" + instance.name + "' has " + std::to_string(instance.nodes.size()) + " ports, not four",
                "wrap it in a subcircuit with the ports drain, gate, source and bulk");
        }
        device = {instance.first_element, instance.end_element,
                  wiring_of(netlist, instance.first_element, instance.end_element, extra, regime)};
        terminals = instance.nodes;
    } else if (const auto element = netlist.find_element(name)) {
        device = {*element, *element + 1, wiring_of(netlist, *element, *element + 1, extra, regime)};
        if (netlist.elements[*element].kind != ElementKind::mosfet) throw_no_device(netlist, name);
        for (const char* const terminal : {"drain", "gate", "source", "bulk"})
            terminals.push_back(device.wiring.add_node(terminal));
        device.wiring.parts.front().nodes = terminals;
    } else {
        throw_no_device(netlist, name);
    }
    for (const std::size_t node : terminals) device.wiring.drives.push_back({node});
    device.wiring.gmin = 0.0;
    return device;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
