#pragma once

// SPICE takes the first line of a deck for its title, whatever it says. People forget that, and lose a supply or a
// library without a word. A first line that is plainly a statement is read as one, with a warning.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/cards.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elements/source_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

enum class FirstLine : std::uint8_t { title, doubtful, element };

/// How many of `nodes` are ground or stand on another element line of the top level.
[[nodiscard]] inline std::size_t count_known_nodes(std::span<const Field> nodes, const Scope& top) {
    return static_cast<std::size_t>(std::count_if(nodes.begin(), nodes.end(), [&](const Field& node) {
        const std::string_view name = node.value.text;
        return name == "0" || name == "gnd" ||
               std::any_of(top.elements.begin(), top.elements.end(), [&](Statement* other) {
                   const std::vector<Field>& fields = other->fields();
                   return std::any_of(fields.begin(), fields.end(),
                                      [&](const Field& field) { return field.is_word() && field.value.text == name; });
               });
    }));
}

/// Judges a first line that is neither a comment nor a directive, by its form and by the rest of the deck.
[[nodiscard]] inline FirstLine judge_first_line(Statement& line, Scope& top) {
    if (line.raw().find('\n') != std::string_view::npos) return FirstLine::element;  // It has a continuation.
    std::span<const Field> fields;
    try {
        fields = line.fields();
    } catch (const InputError&) {
        return FirstLine::title;  // An apostrophe, most likely.
    }
    const auto named = std::find_if(fields.begin(), fields.end(), [](const Field& field) { return !field.is_word(); });
    const auto words = static_cast<std::size_t>(named - fields.begin());
    if (words < 3) return FirstLine::title;
    const char letter = fields.front().value.text.front();
    const std::string_view last = fields[words - 1].value.text;
    const bool has_model = std::string_view("mndqj").find(letter) != std::string_view::npos;
    if (letter == 'x' && find_subcircuit(top, last) != nullptr) return FirstLine::element;
    const std::size_t nodes = letter == 'm' || letter == 'n' || letter == 'e' || letter == 'g' ? 4 : 2;
    if (has_model && words >= nodes + 2 && find_model(top, last)) return FirstLine::element;
    if (std::string_view("rclviegbfhmndqjx").find(letter) == std::string_view::npos) return FirstLine::title;

    const std::size_t checked = std::min(nodes, words - 1);
    const std::size_t known = count_known_nodes(fields.subspan(1, checked), top);
    const auto is_value = [&](const Field& field) {
        const std::string_view text = field.value.text;
        return !field.is_word() || parse_spice_number(text) || !starts_name(text.front()) || is_source_keyword(text) ||
               top.defines(text) || find_model(top, text);
    };
    const bool has_value = fields.size() > nodes + 1 && words > nodes && is_value(fields[nodes + 1]);
    if (known == checked) return has_value && !has_model && letter != 'x' ? FirstLine::element : FirstLine::doubtful;
    return known > 0 && (has_value || named != fields.end()) ? FirstLine::doubtful : FirstLine::title;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
