#pragma once
/// From a deck's instance line and card to a Device of some model: names, scale, checks, and what varies.

#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/origin.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

/// A value of a device that differs between samples: `factor` times the deck's `value`.
struct VaryingValue {
    std::size_t position = 0;  ///< As Device::index() gives it.
    Value value;
    double factor = 1.0;
};

}  // namespace detail

/// One transistor of a deck.
template <Model M>
struct DeckDevice {
    Device<M> nominal;
    std::vector<detail::VaryingValue> varying{};
    std::vector<Diagnostic> warnings{};
};

namespace detail {

template <Model M>
[[nodiscard]] ForeignName foreign_name_of(std::string_view name) {
    if constexpr (requires { M::foreign(name); }) return M::foreign(name);
    return {};
}

/// The bin that the reader chose for a transistor of that size; empty if its model has none.
[[nodiscard]] inline std::optional<SizeBin> size_bin_of(const Netlist& netlist, const Element& element,
                                                        const Geometry<double>& size) {
    const Card& card = netlist.cards.at(element.card.value());
    if (without_bin(card.name) == card.name) return std::nullopt;
    const auto read = [](const std::vector<NamedValue>& values, std::string_view name, double otherwise) {
        const NamedValue* const given = find_value(values, name);
        return given != nullptr ? given->value.nominal : otherwise;
    };
    const auto span = [&](std::string_view low, std::string_view high, double chosen) {
        return SizeBin::Span{read(card.parameters, low, 0.0), read(card.parameters, high, SizeBin::Span{}.high),
                             chosen};
    };
    const bool by_finger = read(element.parameters, "wnflag", netlist.bin_by_finger ? 1.0 : 0.0) != 0.0;
    return SizeBin{card.name, span("lmin", "lmax", size.l), span("wmin", "wmax", by_finger ? size.w / size.nf : size.w),
                   by_finger};
}

template <Model M>
class DeviceBinder {
public:
    DeviceBinder(const M& model, const Netlist& netlist, const Element& element)
        : netlist_(netlist), element_(element), card_(netlist.cards.at(element.card.value())), bound_{{model}} {}

    [[nodiscard]] DeckDevice<M> bind() && {
        Device<M>& device = bound_.nominal;
        device.temperature = netlist_.temperature;
        device.geometry.m = element_.multiplier;
        if (card_.type == "nmos" || card_.type == "pmos") device.set("type", card_.type == "nmos" ? 1.0 : -1.0);
        if (device.parameters.schema().find("tnom")) device.set("tnom", netlist_.nominal_temperature - zero_celsius);
        for (const NamedValue& given : card_.parameters) {
            const bool is_size = has_default_size && (given.name == "w" || given.name == "l");
            assign(given, is_size ? ParameterScope::instance : ParameterScope::card);
        }
        for (const NamedValue& given : element_.parameters) assign(given, ParameterScope::instance);
        if constexpr (has_default_size) fill_missing_sizes();
        for (const char* const size : {"w", "l"}) {
            if (has_default_size || find_value(element_.parameters, size) != nullptr) continue;
            throw InputError(netlist_.locate(element_.place), "'" + element_.name + "' has no " + size,
                             "give both w and l on its line; there is no default size");
        }
        for (const Finding& finding : device.check()) report(finding);
        if (const std::optional<SizeBin> bin = size_bin_of(netlist_, element_, device.geometry))
            device.origin = std::make_shared<const DeviceOrigin<M>>(DeviceOrigin<M>{bin});
        return std::move(bound_);
    }

    /// The same with the values and the findings that only charges and noise have.
    [[nodiscard]] DeckDevice<M> bind_with_charges() && {
        with_charges_ = true;
        bound_ = std::move(*this).bind();
        const Device<M>& device = bound_.nominal;
        for (const Finding& finding : M::check_dynamic(device.parameters, device.geometry, device.temperature))
            report(finding);
        return std::move(bound_);
    }

private:
    /// Such a model also takes w and l from its card, for the lines that leave them out.
    static constexpr bool has_default_size = requires { M::default_size; };

    void fill_missing_sizes() {
        const auto missing = [&](std::string_view size) {
            return find_value(element_.parameters, size) == nullptr && find_value(card_.parameters, size) == nullptr;
        };
        if (missing("w")) bound_.nominal.geometry.w = M::default_size;
        if (missing("l")) bound_.nominal.geometry.l = M::default_size;
        // Leaving out both is the textbook's way to say w / l = 1.
        if (missing("w") == missing("l")) return;
        const std::string size = missing("w") ? "w" : "l";
        report({size, size + " is not given, so it is SPICE's default of " + format_number(M::default_size) + " m",
                "give both w and l", false});
    }

    [[nodiscard]] std::string owner(ParameterScope scope) const {
        return scope == ParameterScope::card ? "model '" + card_.name + "'" : "'" + element_.name + "'";
    }

    [[nodiscard]] std::optional<std::size_t> position_of(std::string_view name, ParameterScope scope) const {
        const Device<M>& device = bound_.nominal;
        if (scope == ParameterScope::instance && (name == "w" || name == "l" || name == "nf"))
            return device.index(name);
        return device.parameters.schema().find(name);
    }

    /// The power of `.option scale` on an instance value.
    [[nodiscard]] int scale_power(std::size_t position) const {
        const Device<M>& device = bound_.nominal;
        const ParameterInfo& row = device.info(position);
        if constexpr (requires { M::scale_power(device.parameters, row.name); }) {
            if (position < device.parameters.table().size()) return M::scale_power(device.parameters, row.name);
        }
        return row.unit == "m" ? 1 : row.unit == "m^2" ? 2 : 0;
    }

    void assign(const NamedValue& given, ParameterScope scope) {
        if (scope == ParameterScope::card && given.name == "level") return;
        std::optional<std::size_t> position = position_of(given.name, scope);
        if (!position) position = resolve_foreign(given, scope);
        if (!position) return;
        Device<M>& device = bound_.nominal;
        const ParameterInfo& row = device.info(*position);
        if (*position < device.parameters.table().size() && row.scope != scope && row.scope != ParameterScope::both) {
            const bool on_card = row.scope == ParameterScope::card;
            throw InputError(netlist_.locate(given.place),
                             owner(scope) + ": " + given.name + " is " + (on_card ? "a model" : "an instance") +
                                 " parameter of " + std::string(M::name),
                             on_card ? "move it to the .model card" : "move it to the instance line");
        }
        const double factor = scope == ParameterScope::card ? 1.0 : std::pow(netlist_.scale, scale_power(*position));
        device.set_at(*position, factor * given.value.nominal);
        std::erase_if(bound_.varying, [&](const VaryingValue& earlier) { return earlier.position == *position; });
        if (!given.value.varies()) return;
        if (row.kind == ParameterKind::option) {
            throw InputError(netlist_.locate(given.place),
                             owner(scope) + ": the switch " + given.name + " depends on a random variable",
                             "give it a fixed value");
        }
        if (row.acts_at_dc || with_charges_) bound_.varying.push_back({*position, given.value, factor});
    }

    [[nodiscard]] std::optional<std::size_t> resolve_foreign(const NamedValue& given, ParameterScope scope) {
        const ForeignName foreign = foreign_name_of<M>(given.name);
        if (foreign.kind == ForeignName::Kind::alias) return position_of(foreign.target, scope);
        if (foreign.kind == ForeignName::Kind::unsupported && (given.value.nominal != 0.0 || given.value.varies())) {
            throw InputError(netlist_.locate(given.place),
                             owner(scope) + ": " + given.name + " = " + format_number(given.value.nominal) +
                                 " is not implemented in " + std::string(M::name),
                             "remove it or set it to 0, if its effect can be spared");
        }
        if (foreign.kind == ForeignName::Kind::unknown) {
            bound_.warnings.push_back(
                {netlist_.locate(given.place),
                 owner(scope) + ": " + std::string(M::name) + " has no parameter '" + given.name + "'; it is ignored",
                 "check its spelling, or remove it"});
        }
        return std::nullopt;
    }

    /// In a foundry's subcircuit the transistor's own line reads only `l=l`; the size was typed on an instance's.
    void explain_size(std::vector<std::string>& context) const {
        for (const SubcircuitInstance& instance : netlist_.instances) {
            if (!element_.name.starts_with(instance.name + '.')) continue;
            const SourceLocation where = netlist_.locate(instance.place);
            context.push_back("in instance '" + instance.name + "' at " + where.file + ':' +
                              std::to_string(where.line));
        }
        if (netlist_.scale != 1.0)
            context.push_back("sizes are multiplied by .option scale=" + format_number(netlist_.scale));
    }

    void report(const Finding& finding) {
        const NamedValue* const on_line = find_value(element_.parameters, finding.parameter);
        const NamedValue* const on_card =
            on_line != nullptr ? nullptr : find_value(card_.parameters, finding.parameter);
        const bool about_card = on_card != nullptr || (finding.parameter == "temperature" && !finding.fatal);
        const Place& place = on_line != nullptr   ? on_line->place
                             : on_card != nullptr ? on_card->place
                             : about_card         ? card_.place
                                                  : element_.place;
        Diagnostic diagnostic{
            netlist_.locate(place),
            owner(about_card ? ParameterScope::card : ParameterScope::instance) + ": " + finding.cause, finding.remedy};
        if (finding.parameter == "w" || finding.parameter == "l") explain_size(diagnostic.where.context);
        if (!finding.fatal) return bound_.warnings.push_back(std::move(diagnostic));
        if (element_.name.find('.') != std::string::npos && about_card) {
            diagnostic.where.context.push_back("used by '" + element_.name + "'");
        }
        throw InputError(std::move(diagnostic));
    }

    const Netlist& netlist_;
    const Element& element_;
    const Card& card_;
    DeckDevice<M> bound_;
    bool with_charges_ = false;
};

}  // namespace detail

/// The transistor `element` of a deck as a device of `model`, in SI units and at the deck's temperature.
/// It has the bin of its size, and refuses a size outside it; load_device() makes one that follows its size.
/// Throws InputError, with the place in the deck, for a value that is invalid or not implemented.
template <Model M>
[[nodiscard]] DeckDevice<M> bind_device(const M& model, const Netlist& netlist, const Element& element) {
    return detail::DeviceBinder<M>(model, netlist, element).bind();
}

}  // namespace fetkit::inline FETKIT_ISA
