#include <fetkit/circuit.hpp>
#include <fetkit/circuit/elements/equation_element.hpp>

#include "support/catch.hpp"

namespace elements_test {
using namespace fetkit;
using namespace fetkit::detail;

/// An ideal diode at 25 mV behind a resistor, which needs a node of its own.
struct TrialDiode {
    static bool takes(const Element& element, Regime /*regime*/) { return element.letter == 'd'; }
    static constexpr std::array<Between, 2> both{{{0, 2}, {2, 1}}};
    static constexpr ElementLayout layout{
        .ports = both, .branches = both, .paths = both, .internal_nodes = 1, .nonlinear = true};

    static std::array<Value, 2> values(const Netlist& netlist, const Element& element) {
        const std::vector<NamedValue>& card = netlist.cards.at(element.card.value()).parameters;
        return {find_value(card, "rs")->value, find_value(card, "is")->value};
    }
    template <Real T>
    static std::array<Flow<T>, 2> flows(const std::array<Pack, 2>& value, const std::array<T, 2>& voltage) {
        return {{{.current = voltage[0] / value[0]}, {.current = value[1] * expm1(voltage[1] / 0.025)}}};
    }
};

TEST_CASE("an element given by its equations alone is solved, copied and varied") {
    const std::string deck = "* diode\n.model dm d rs=100 is={agauss(1e-14, 1e-15, 1)}\ni1 0 a 2m\nd1 a 0 dm m=2\n";
    CHECK_THROWS_WITH(Circuit(parse_deck(deck)), ContainsSubstring("diode"));
    const Circuit circuit(parse_deck(deck), {.elements = {&element_type<TrialDiode>}});
    REQUIRE(circuit.variables().size() == 1);
    for (const double normal : {0.0, 2.0}) {
        const double expected = 0.1 + 0.025 * std::log1p(1e-3 / (1e-14 + normal * 1e-15));
        CHECK_THAT(measure(circuit, {"v(a)"}, std::array{normal})[0], WithinRel(expected, 1e-9));
    }
}

}  // namespace elements_test
