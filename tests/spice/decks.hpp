#pragma once
/// Short ways to read a deck and look at the result.

#include <cstddef>
#include <string>
#include <vector>

#include <fetkit/spice.hpp>

#include "support/catch.hpp"
#include "support/ngspice.hpp"

namespace fetkit::test::decks {

/// A deck without its title line.
inline Netlist deck(const std::string& body, const DeckOptions& options = {}) {
    return parse_deck("* test\n" + body, options);
}

inline const Element& element(const Netlist& netlist, const std::string& name) {
    return netlist.elements.at(netlist.find_element(name).value());
}

inline double nominal(const std::string& body, const std::string& name, const DeckOptions& options = {}) {
    return element(deck(body, options), name).value.nominal;
}

inline Value parameter(const std::vector<NamedValue>& values, const std::string& name) {
    const NamedValue* const found = detail::find_value(values, name);
    REQUIRE(found != nullptr);
    return found->value;
}

inline const Card& card_of(const Netlist& netlist, std::size_t index) {
    return netlist.cards.at(netlist.elements.at(index).card.value());
}

/// All warnings as one text.
inline std::string warnings(const Netlist& netlist) {
    std::string text;
    for (const Diagnostic& warning : netlist.warnings) text += to_string(warning) + '\n';
    return text;
}

inline std::vector<std::string> names(const std::vector<DeckVariable>& variables) {
    std::vector<std::string> all;
    for (const DeckVariable& variable : variables) all.push_back(variable.name);
    return all;
}

inline double sample(const Netlist& netlist, Value value, const std::vector<double>& normals) {
    REQUIRE(normals.size() == netlist.variables.size());
    std::vector<double> slots(netlist.program.size());
    detail::run_program<double>(netlist.program, normals, slots);
    return detail::value_of<double>(value, slots);
}

/// The lines that make ngspice print `quantities` at the operating point.
inline std::string print_op(const std::vector<std::string>& quantities) {
    std::string lines = ".options reltol=1e-9 vntol=1e-12 abstol=1e-16\n.control\nset numdgt=15\nop\n";
    for (const std::string& quantity : quantities) lines += "print " + quantity + '\n';
    return lines + ".endc\n";
}

/// Has ngspice solve a deck as typed and as read and written back.
inline void check_same_in_ngspice(const std::string& body, const std::vector<std::string>& quantities) {
    CAPTURE(body);
    const Ngspice typed("* typed\n" + body + '\n' + print_op(quantities) + ".end\n");
    const Ngspice flat(format_deck(deck(body), {}, {.appendix = print_op(quantities)}));
    for (const std::string& quantity : quantities) {
        CAPTURE(quantity);
        CHECK_THAT(flat.value(quantity), WithinRel(typed.value(quantity), 1e-7));
    }
}

}  // namespace fetkit::test::decks
