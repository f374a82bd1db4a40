#pragma once

// M lines, and the N lines of compiled models.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/binning.hpp>
#include <fetkit/spice/elements/element_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

inline constexpr std::string_view transistor_form = "Mname drain gate source body model w=... l=...";

inline void set_parameter(Element& element, std::string_view name, Value value, Place place) {
    std::erase_if(element.parameters, [&](const NamedValue& earlier) { return earlier.name == name; });
    element.parameters.push_back({std::string(name), value, place});
}

/// `ic=vds,vgs,vbs`. A DC solution can do without it, so a fault in it only gets a warning.
inline void read_initial_condition(ElementLine& line, const std::vector<Token>& voltages) {
    try {
        if (voltages.size() > 3) line.fail_unexpected({{}, voltages[3]}, "ic=vds,vgs,vbs");
        for (const Token& voltage : voltages) {
            line.element.initial_condition.push_back(line.reader("ic").number(voltage));
        }
    } catch (const InputError& error) {
        line.reading.count_fault(error);
        line.element.initial_condition.clear();
        line.reading.warn(voltages.front().place, "ic",
                          "the ic of " + quote(line.element.name) + " is passed over: " + error.diagnostic().cause,
                          "write ic=vds,vgs,vbs");
    }
}

inline void read_instance_parameters(ElementLine& line) {
    constexpr std::size_t most = 1000;  // They are searched one by one.
    if (line.rest.size() > most) line.fail_unexpected(line.rest[most], transistor_form);
    std::vector<Token> initial_voltages;
    bool in_initial_condition = false;
    for (const Field& field : line.rest) {
        if (field.is_word() && field.value.text == "off") {
            line.element.off = true;
            continue;
        }
        if (field.name.text == "ic") initial_voltages.clear();
        in_initial_condition = field.name.text == "ic" || (in_initial_condition && field.is_word());
        if (in_initial_condition) {
            initial_voltages.push_back(field.value);
            continue;
        }
        if (field.is_word()) line.fail_unexpected(field, transistor_form);
        if (line.take_multiplier(field)) continue;
        set_parameter(line.element, field.name.text, line.reader(field.name.text).number(field.value),
                      field.value.place);
    }
    read_initial_condition(line, initial_voltages);
    std::vector<std::string_view> on_line;
    for (std::size_t i = 0; i < line.rest.size() && line.reading.settings.has_patterns(); ++i) {
        if (!line.rest[i].is_word() && line.rest[i].name.text != "ic") on_line.push_back(line.rest[i].name.text);
    }
    for (const auto& [name, value] : line.reading.settings.take(line.element.name, on_line)) {
        if (name == "m") {
            line.element.multiplier =
                line.scope.multiplier * require_positive_multiplier(line.reading, value, line.element.place);
        } else {
            set_parameter(line.element, name, {value}, line.element.place);
        }
    }
}

/// Whether the line has four nodes and then a MOSFET's model. Other M and N lines are left to `read_foreign`.
[[nodiscard]] inline bool is_transistor_line(ElementLine& line) {
    const std::size_t words = line.words();
    for (std::size_t i = 0; i < words; ++i) {
        const std::size_t at = (i + 4) % words;  // The usual place first: a node may have a model's name.
        const std::optional<ModelSet> models = find_model(line.scope, line.rest[at].value.text);
        if (!models) continue;
        const std::string_view type = line.cards.type(*models->statements->front());
        if (type != "nmos" && type != "pmos" && !type.starts_with("psp")) return false;
        if (at >= 4) return at == 4;
        if (words < 5) line.fail_incomplete(transistor_form);
    }
    if (words < 5) line.fail_incomplete(transistor_form);
    fail_unknown_device(line.reading, line.scope, line.rest[4].value, true);
}

inline void read_transistor(ElementLine& line) {
    line.element.kind = ElementKind::mosfet;
    line.take_nodes(4, transistor_form);
    const ModelSet models = find_model(line.scope, line.take().value.text).value();
    read_instance_parameters(line);
    Statement& model = BinChoice(line.reading, line.cards, models, line.element, line.scope).choose();
    line.element.card = line.cards.card(*models.scope, model);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
