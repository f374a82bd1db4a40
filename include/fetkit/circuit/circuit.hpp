#pragma once
/// Circuit: a deck with a model bound to each transistor, ready to be solved and sampled.
///
///     const Circuit cell(read_deck("sram.cir"));
///     const double margin = measure(cell, {"read_snm"}).front();

#include <fetkit/circuit/bound_deck.hpp>
#include <fetkit/circuit/models.hpp>
#include <fetkit/circuit/overrides.hpp>
#include <fetkit/circuit/pelgrom.hpp>
#include <fetkit/circuit/sram/cell_nodes.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/options.hpp>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

struct CircuitOptions {
    CellNodes cell{};
    Pelgrom nmos_mismatch{};  ///< Added to whatever variation the deck has.
    Pelgrom pmos_mismatch{};
    /// Cryogenic fits for the deck's models. They act below -40 C, so read the deck at their temperature.
    std::vector<CryoOverrides> overrides{};
    /// Gives each transistor its model. Replace it to use a model of your own, through bind_device and make_transistor.
    std::function<Transistor(const Netlist&, const Element&)> transistor = builtin_transistor;
    /// Elements on trial, which come before those of elements/registry.hpp.
    std::vector<const detail::ElementType*> elements{};
    detail::Regime regime = detail::Regime::dc;  ///< A Testbench keeps the variation of capacitors and inductors.
};

namespace detail {

/// The transistors among elements [first, end), by element.
[[nodiscard]] std::vector<Transistor> bind_transistors(const Netlist& netlist, const CircuitOptions& options,
                                                       std::size_t first, std::size_t end);

/// The reader's warnings and the models', each once however many transistors share it.
[[nodiscard]] std::vector<Diagnostic> warnings_of(const BoundDeck& deck);

/// What it takes to build a circuit again at other settings.
struct CircuitRecipe {
    CircuitOptions options;
    bool unedited = false;  ///< The netlist was as its deck gave it.
    std::optional<Netlist>
        unbound{};  ///< Before overrides, freezing and Pelgrom's variables; only if anything is live.
};

}  // namespace detail

/// Immutable, and cheap to copy.
class Circuit {
public:
    /// Throws InputError for an element, model or value that is unsupported or invalid.
    explicit Circuit(Netlist netlist, const CircuitOptions& options = {});

    /// With Pelgrom's variables added, and those without effect at DC moved to `idle_variables`.
    [[nodiscard]] const Netlist& netlist() const { return deck_->netlist; }
    [[nodiscard]] const CellNodes& cell() const { return recipe_->options.cell; }
    [[nodiscard]] std::vector<Diagnostic> warnings() const { return detail::warnings_of(*deck_); }

    /// The names of the standard-normal variables that make a sample, in order.
    [[nodiscard]] std::vector<std::string> variables() const { return detail::variable_names(netlist()); }

    /// The circuit that reading the deck with these added to `DeckOptions::set` would give, though no file is read.
    ///
    ///     const Circuit cell(read_deck("sram.cir", {.live = {"supply"}}));
    ///     const Circuit low = cell.with({{"supply", 0.9}});
    ///
    /// It takes microseconds for a live parameter that no transistor depends on, and binds the transistors again for
    /// one that they do. Any other name, or a change of structure such as a bin, has the deck elaborated anew.
    /// Throws InputError as reading would, or if that would lose edits made to the netlist.
    [[nodiscard]] Circuit with(const std::map<std::string, double>& set) const;

    /// The same for another temperature [K].
    [[nodiscard]] Circuit at_temperature(double kelvin) const;

    /// For the library's own use.
    friend const detail::BoundDeck& bound_deck(const Circuit& circuit) { return *circuit.deck_; }
    friend Circuit with_gmin(Circuit circuit, double siemens) {
        const auto deck = std::make_shared<detail::BoundDeck>(*circuit.deck_);
        deck->netlist.gmin = siemens;
        circuit.deck_ = deck;
        return circuit;
    }

private:
    [[nodiscard]] Circuit under(DeckOptions options) const;

    std::shared_ptr<const detail::CircuitRecipe> recipe_;
    std::shared_ptr<const detail::BoundDeck> deck_;
};

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/circuit.hpp>
#endif
