#pragma once

// One element line in one instance, and the steps that the readers of all kinds of element share.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/cards.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/value_reader.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Checks a multiplicity `m`.
[[nodiscard]] inline double require_positive_multiplier(const Reading& reading, double m, Place place) {
    if (m > 0.0) return m;
    reading.fail(place, "m = " + format_number(m) + ", but the number of copies must be positive",
                 "give a positive m, or remove the line");
}

struct ElementLine {
    Reading& reading;
    CardTable& cards;
    Scope& scope;
    Element& element;
    std::string owner;            ///< Starts the names of its random variables.
    std::span<const Field> rest;  ///< What is still to be read.

    [[nodiscard]] ValueReader reader(std::string_view parameter) const {
        return {reading, {.scope = &scope, .owner = owner, .parameter = parameter, .asker = Asker::element_line}};
    }

    /// How many plain words `rest` starts with.
    [[nodiscard]] std::size_t words() const {
        const auto named = std::find_if(rest.begin(), rest.end(), [](const Field& field) { return !field.is_word(); });
        return static_cast<std::size_t>(named - rest.begin());
    }

    Field take() {
        const Field field = rest.front();
        rest = rest.subspan(1);
        return field;
    }

    /// @param form  how such a line is written, for the message
    void take_nodes(std::size_t count, std::string_view form) {
        if (words() < count) fail_incomplete(form);
        while (count-- > 0) {
            const Token node = take().value;
            element.nodes.push_back(reading.node_index(reading.flat_node(scope, node.text), node.place));
        }
    }

    /// Takes `field` into the multiplier if it is `m=`.
    bool take_multiplier(const Field& field) const {
        if (field.name.text != "m") return false;
        element.multiplier =
            scope.multiplier * require_positive_multiplier(reading, reader("m").constant(field.value), field.place());
        return true;
    }

    /// Marks the element as one that a DC solution must refuse.
    void refuse(std::string why) const {
        element.kind = ElementKind::unsupported;
        element.refusal = std::move(why);
    }

    [[noreturn]] void fail_incomplete(std::string_view form) const {
        reading.fail(element.place, quote(element.name) + " lacks a node or its value", "write " + std::string(form));
    }

    [[noreturn]] void fail_unexpected(const Field& field, std::string_view form) const {
        reading.fail(
            field.place(),
            quote(element.name) + " has no use for " + quote(field.is_word() ? field.value.text : field.name.text),
            "write " + std::string(form) + ", with a decimal point and no blank before a suffix");
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
