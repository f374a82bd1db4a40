#pragma once

// An analysis or `.meas` line in pieces, and the steps that their readers share. Unlike on an element line, brackets
// belong to a word here: `v(a, b)`, `par('v(a) / 2')`.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/value_reader.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Expressions that were evaluated for the kept text, by their start and length. Evaluating one again would draw its
/// random functions twice.
using ResolvedWords = std::map<std::pair<const char*, std::size_t>, Value>;

class DirectiveLine {
public:
    DirectiveLine(Reading& deck, Scope& top_level, Statement& statement, const ResolvedWords& resolved)
        : reading(deck), top(top_level), place(statement.place()), resolved_(resolved), rest_(statement.text()) {
        (void)word("its keyword");
    }

    Reading& reading;
    Scope& top;
    Place place;

    [[noreturn]] void fail(const std::string& cause) const { reading.fail(place, cause, {}); }

    /// The next word without taking it; empty at the end of the line. `=` is a word.
    [[nodiscard]] Token peek() const {
        const std::string_view text = rest_.text;
        const std::size_t start = std::min(text.find_first_not_of(" ,"), text.size());
        if (start < text.size() && text[start] == '=') return rest_.part(start, 1);
        std::size_t end = start;
        bool quoted = false;
        for (int depth = 0; end < text.size(); ++end) {
            const char c = text[end];
            if (depth <= 0 && !quoted && (c == ' ' || c == ',' || c == '=')) break;
            if (c == '\'' || c == '"') quoted = !quoted;
            if (c == '(' || c == '{') ++depth;
            if (c == ')' || c == '}') --depth;
        }
        return rest_.part(start, end - start);
    }

    [[nodiscard]] bool at_end() const { return peek().text.empty(); }

    /// @param what  is missing if there is none
    Token word(std::string_view what) {
        const Token next = peek();
        if (next.text.empty() || next.text == "=") fail("it lacks " + std::string(what));
        skip(next);
        return next;
    }

    bool take(std::string_view expected) {
        const Token next = peek();
        if (next.text == expected) skip(next);
        return next.text == expected;
    }

    /// All that is left of the line.
    Token take_rest() {
        const Token rest = rest_.part(peek().place.offset - rest_.place.offset);
        skip(rest);
        return rest.part(0, trim(rest.text).size());
    }

    void require_end() const {
        if (!at_end()) fail("it has no use for " + quote(peek().text));
    }

    /// May be behavioural; a name that is no parameter is left to the caller.
    [[nodiscard]] Value evaluate(Token text) const {
        const auto known = resolved_.find({text.text.data(), text.text.size()});
        if (known != resolved_.end()) return known->second;
        const std::size_t variables = reading.netlist.variables.size();
        const Context context{.scope = &top, .keeps_unknown_names = true, .reads_complex_parts = true};
        const Value value = ValueReader(reading, context).evaluate(text);
        if (reading.netlist.variables.size() == variables) return value;
        fail(quote(text.text) + " has a random variable of its own; put it in braces");
    }

    /// The next word as a finite number that is the same in every sample.
    [[nodiscard]] Value number(std::string_view what) {
        const Token text = word(what);
        const Value value = evaluate(text);
        if (value.varies() || !is_finite(reading.netlist.program, value)) {
            fail(std::string(what) + ", " + quote(text.text) + ", is not a fixed number");
        }
        return value;
    }

    /// The next word as a whole number from 1.
    [[nodiscard]] std::size_t count(std::string_view what) {
        constexpr double most = 1e15;  // Doubles are whole numbers up to here.
        const double value = settled(reading.netlist.program, number(what));
        if (value >= 1.0 && value <= most && value == std::floor(value)) return static_cast<std::size_t>(value);
        fail(std::string(what) + " is " + format_number(value) + ", not a whole number from 1");
    }

    [[nodiscard]] std::size_t node(std::string_view name) const {
        const std::string flat = reading.flat_node(top, trim(name));
        if (!reading.has_node(flat)) fail("there is no node " + quote(flat));
        return reading.node_index(flat, place);
    }

    /// The nodes of `a` or `a, b`; the second is ground if there is none.
    [[nodiscard]] std::pair<std::size_t, std::size_t> node_pair(std::string_view names) const {
        const std::size_t comma = names.find(',');
        return {node(names.substr(0, comma)), comma == names.npos ? 0 : node(names.substr(comma + 1))};
    }

    /// The element of that name if its letter is one of `letters`, or null.
    [[nodiscard]] const Element* element(std::string_view name, std::string_view letters) const {
        const std::optional<std::size_t> index = reading.netlist.find_element(name);
        if (!index || letters.find(reading.netlist.elements[*index].letter) == letters.npos) return nullptr;
        return &reading.netlist.elements[*index];
    }

private:
    void skip(Token taken) { rest_ = rest_.part(taken.place.offset - rest_.place.offset + taken.text.size()); }

    const ResolvedWords& resolved_;
    Token rest_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
