#pragma once
/// One transistor from a model library, with no deck.
///
///     Device<Bsim4> nmos = load_device<Bsim4>("sky130.lib.spice", "tt", "sky130_fd_pr__nfet_01v8",
///                                             {.w = 1e-6, .l = 0.15e-6});
///     nmos.set("l", 1e-6);   // Takes the bin of the new size.
///     const double gm = nmos.operating_point({.vg = 0.9, .vd = 0.9}).gm();

#include <fetkit/circuit/binding.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/origin.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// Writes and reads the deck of one instance of a library's model or subcircuit.
class LibraryEntry {
public:
    LibraryEntry(const std::filesystem::path& library, std::string_view section, std::string_view name,
                 std::string_view preamble)
        : name_(name),
          head_("* one device\n" + std::string(preamble) + (section.empty() ? "\n.include \"" : "\n.lib \"") +
                std::filesystem::absolute(library).generic_string() + "\" " + std::string(section) + '\n'),
          scale_(read("", room_temperature).scale) {}

    /// A netlist whose only element is the transistor at that size.
    [[nodiscard]] Netlist at(const Geometry<double>& size, double kelvin) const {
        std::optional<InputError> fault;
        // Foundries' subcircuits call the number of fingers nf or ng.
        for (const auto& [instance, fingers] : {std::pair{"x1", " nf="}, {"m1", " nf="}, {"x1", " ng="}}) {
            const std::string line = instance + (" d g s b " + name_) + " w=" + format_number(size.w / scale_, 15) +
                                     " l=" + format_number(size.l / scale_, 15) +
                                     (size.nf == 1.0 ? "" : fingers + format_number(size.nf, 0));
            try {
                Netlist netlist = read(line, kelvin);
                require_plain_transistor(netlist, size);
                return netlist;
            } catch (const InputError& error) {
                // That the name is of the other kind says less than any other fault.
                const auto is_lookup = [](const InputError& e) {
                    return e.diagnostic().cause.starts_with("there is no ");
                };
                if (!fault || (is_lookup(*fault) && !is_lookup(error))) fault = error;
            }
        }
        throw InputError(fault.value().diagnostic());
    }

private:
    [[nodiscard]] Netlist read(const std::string& line, double kelvin) const {
        return parse_deck(head_ + line + '\n', {.temperature = kelvin, .vary = Vary::none}, "load_device");
    }

    void require_plain_transistor(const Netlist& netlist, const Geometry<double>& size) const {
        const auto fail = [&](const std::string& cause) {
            throw InputError("'" + name_ + "' " + cause,
                             "put an instance of it in a deck, and use IsolatedDevice, which solves any subcircuit");
        };
        if (netlist.elements.size() != 1 || netlist.elements.front().kind != ElementKind::mosfet)
            fail("is more than one transistor, or none");
        const Element& element = netlist.elements.front();
        for (std::size_t i = 0; i < element.nodes.size(); ++i) {
            if (netlist.nodes[element.nodes[i]] != std::string(1, "dgsb"[i]))
                fail("does not have the ports drain, gate, source and bulk");
        }
        const auto passes = [&](std::string_view name, double wanted) {
            const NamedValue* const given = find_value(element.parameters, name);
            return std::abs((given != nullptr ? given->value.nominal : 1.0) - wanted) <= 1e-12 * wanted;
        };
        if (!passes("w", size.w / scale_) || !passes("l", size.l / scale_) || !passes("nf", size.nf) ||
            element.multiplier != 1.0) {
            fail("does not give its transistor the w, l and nf that it is given");
        }
    }

    std::string name_;
    std::string head_;
    double scale_;  ///< The library's `.option scale`.
};

/// A card of another model binds too, with a warning for each of its names. A few are misspellings; a quarter are not.
template <Model M>
void require_card_of_model(const Netlist& netlist, const Card& card) {
    const auto parameters = M{}.parameters();
    const auto unknown = [&](const NamedValue& given) {
        return given.name != "level" && !parameters.schema().find(given.name) &&
               foreign_name_of<M>(given.name).kind == ForeignName::Kind::unknown;
    };
    const auto count = static_cast<std::size_t>(std::count_if(card.parameters.begin(), card.parameters.end(), unknown));
    if (4 * count <= card.parameters.size()) return;
    const NamedValue* const level = find_value(card.parameters, "level");
    throw InputError(netlist.locate(card.place),
                     "model '" + card.name + "' is no card of " + std::string(M::name) + ": it is of " +
                         (level != nullptr ? "level " + format_number(level->value.nominal) : "type " + card.type),
                     "load it as its own model: Bsim4 for levels 14 and 54, Bsim3 for 8 and 49, Psp103 for 103");
}

template <Model M>
[[nodiscard]] std::shared_ptr<const DeviceOrigin<M>> load_origin(const LibraryEntry& entry,
                                                                 const Geometry<double>& size, double kelvin) {
    const Netlist netlist = entry.at(size, kelvin);
    const Element& element = netlist.elements.front();
    require_card_of_model<M>(netlist, netlist.cards.at(element.card.value()));
    const DeckDevice<M> bound = bind_device(M{}, netlist, element);
    std::vector<Finding> warnings;
    const std::vector<Finding> found_anyway = bound.nominal.check();
    for (const std::vector<Diagnostic>* const list : {&netlist.warnings, &bound.warnings}) {
        for (const Diagnostic& warning : *list) {
            const auto same = [&](const Finding& finding) { return warning.cause.ends_with(finding.cause); };
            if (std::none_of(found_anyway.begin(), found_anyway.end(), same))
                warnings.push_back({"", warning.cause, warning.remedy, false});
        }
    }
    return std::make_shared<const DeviceOrigin<M>>(DeviceOrigin<M>{
        size_bin_of(netlist, element, size),
        {{bound.nominal.parameters, size, netlist.depends_on_temperature ? std::optional(kelvin) : std::nullopt,
          std::move(warnings),
          [entry](const Geometry<double>& other, double at) { return load_origin<M>(entry, other, at); }}}});
}

}  // namespace detail

/// The model or four-port subcircuit `name` of a library as a nominal device at 27 C. When its w, l or nf change, it
/// reads the library again, for the bin and all else that follows from the size; values that were set by hand stay.
/// The library's warnings are among those of Device::check().
/// @param section   as on a `.lib` line; empty for a file that is included whole
/// @param size      in metres, whatever `.option scale` the library sets
/// @param preamble  lines of a deck that the library needs before it, such as an `.include` of its switches
/// @throws InputError if there is no such name or size, the card is not of the model M, or the subcircuit holds more
///         than the transistor.
template <Model M>
[[nodiscard]] Device<M> load_device(const std::filesystem::path& library, std::string_view section,
                                    std::string_view name, const Geometry<double>& size,
                                    std::string_view preamble = {}) {
    const auto origin =
        detail::load_origin<M>(detail::LibraryEntry(library, section, name, preamble), size, room_temperature);
    return {M{}, origin->loaded.value().parameters, size, room_temperature, origin};
}

}  // namespace fetkit::inline FETKIT_ISA
