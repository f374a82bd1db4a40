#pragma once

#include <fetkit/analysis/cryo_deck.hpp>
#include <fetkit/circuit/binding.hpp>
#include <fetkit/circuit/models.hpp>
#include <fetkit/circuit/overrides.hpp>
#include <fetkit/circuit/system/device_wiring.hpp>
#include <fetkit/devices/bsim/cryo/plain.hpp>
#include <fetkit/extract/cryo/fit.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/impl/write.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::cryo {

/// The one transistor that the M or X instance `name` stands for.
[[nodiscard]] inline const Element& sole_transistor(const Netlist& netlist, const std::string& name) {
    const DeviceWiring device = wire_device(netlist, name);
    const SubcircuitInstance* const instance = find_instance(netlist, name);
    const Element* found = nullptr;
    for (std::size_t i = device.first; i < device.end; ++i) {
        const Element& element = netlist.elements[i];
        if (element.kind == ElementKind::capacitor) continue;
        const bool at_ports = instance == nullptr || element.nodes == instance->nodes;
        if (found != nullptr || element.kind != ElementKind::mosfet || !at_ports) {
            throw InputError(netlist.locate(element.place),
                             "'" + name + "' is not just one transistor on its ports drain, gate, source and bulk",
                             "name the M element inside it, in the form x1.m1");
        }
        found = &element;
    }
    if (found == nullptr) throw_no_device(netlist, name);
    const Card& card = netlist.cards.at(found->card.value());
    if (model_family(netlist, card) == ModelFamily::bsim4) return *found;
    throw InputError(netlist.locate(card.place), "model '" + card.name + "' is not a plain BSIM4 card",
                     "the cryogenic model builds on a foundry's card of level 14 or 54");
}

[[nodiscard]] inline std::string instance_line(const Device<CryoBsim4>& device, const Element& element,
                                               const std::string& model) {
    std::string line = "m1 d g s b " + model;
    for (const NamedValue& given : element.parameters) {
        const bool is_size = given.name == "w" || given.name == "l" || given.name == "nf";
        const ForeignName foreign = Bsim4::foreign(given.name);
        const std::string name(foreign.kind == ForeignName::Kind::alias ? foreign.target : given.name);
        if (is_size || Bsim4::Schema::find(name)) line += ' ' + name + '=' + format_number(device.get(name), 12);
    }
    return device.geometry.m == 1.0 ? line : line + " m=" + format_number(device.geometry.m, 12);
}

[[nodiscard]] inline std::string plain_card(const Netlist& netlist, const Element& element,
                                            const Device<CryoBsim4>& device) {
    Card card = netlist.cards.at(element.card.value());
    card.flat_name = std::string(without_bin(card.name)) + "_cold";
    std::map<std::string, double> values = plain_card_values(device);
    values["tnom"] = device.get("tnom");  // It may have come from the deck's options.
    std::erase_if(card.parameters, [&](const NamedValue& given) {
        const ForeignName foreign = Bsim4::foreign(given.name);
        return values.contains(foreign.kind == ForeignName::Kind::alias ? std::string(foreign.target) : given.name) ||
               lists(" lmin lmax wmin wmax ", given.name);
    });
    for (const auto& [name, value] : values) card.parameters.push_back({name, {value}, card.place});
    return "* Plain BSIM4 card fitted by fetkit at " + format_number(device.temperature) +
           " K. It holds at this temperature and size only (in metres):\n* .temp " +
           format_number(device.temperature - zero_celsius, 12) + "\n* " +
           instance_line(device, element, card.flat_name) + '\n' + spice::DeckWriter(netlist, {}).write_card(card);
}

}  // namespace detail::cryo

FETKIT_ENTRY CryoDeckFit fit_cryo(const Netlist& netlist, const std::string& name, std::span<const IvCurve> curves,
                                  const CryoFitOptions& options) {
    const Element& element = detail::cryo::sole_transistor(netlist, name);
    const Card& card = netlist.cards.at(element.card.value());
    // The card as the cryogenic model sees it: what a plain card would be warned of in the cold does not apply.
    Netlist warm = netlist;
    warm.temperature = room_temperature;
    DeckDevice<Bsim4> foundry = bind_device(Bsim4{}, warm, element);
    foundry.nominal.temperature = netlist.temperature;

    CryoDeckFit result{.fit = fit_cryo(foundry.nominal, curves, options)};
    std::vector<Diagnostic>& warnings = result.fit.warnings;
    warnings.insert(warnings.begin(), foundry.warnings.begin(), foundry.warnings.end());
    warnings.insert(warnings.begin(), netlist.warnings.begin(), netlist.warnings.end());
    const auto [w, l] = detail::width_and_length(netlist, element);
    result.overrides = {name, std::string(detail::without_bin(card.name)), card.type, w, l, netlist.temperature};
    if (options.plain) result.overrides.values.emplace_back("plain", 1.0);
    for (const FittedOverride& fitted : result.fit.values)
        result.overrides.values.emplace_back(fitted.name, fitted.value);
    if (options.plain) result.plain_card = detail::cryo::plain_card(netlist, element, result.fit.device);
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA
