#pragma once

// What belongs to one subcircuit instance, or to the top level, while a deck is read.

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/definitions.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A parameter in one instance. It is evaluated when first needed, and once.
struct Binding {
    std::optional<Token> given;  ///< What the X line says.
    std::optional<Value> value;
    bool busy = false;  ///< Being evaluated.
    bool used = false;
    bool read = false;                 ///< Its value has been asked for.
    std::optional<bool> is_drawn{};    ///< Whether its text calls a random function, once that is known.
    std::string first_user{};          ///< Of such a one.
    std::optional<ZeroSwitch> zero{};  ///< If it is zero: the parameter that this comes from, which may be itself.
};

/// The top level or a subcircuit instance.
struct Scope {
    Scope* parent = nullptr;  ///< Where the X line stands.
    const Subcircuit* subcircuit = nullptr;
    std::string prefix;  ///< `x1.x2.`
    Place place;         ///< Of the X line.
    std::shared_ptr<const Definitions> definitions;
    ByName<Binding> bindings;
    ByName<std::string> ports;  ///< The flat name of the node at each.
    std::unordered_map<Statement*, std::size_t> cards;
    std::vector<Field> undeclared;     ///< Given on the X line, but no parameter of the subcircuit.
    std::vector<Statement*> elements;  ///< Those of the branches taken, too.
    std::vector<Statement*> directives;
    double multiplier = 1.0;

    [[nodiscard]] bool defines(std::string_view name) const {
        return definitions->parameters.contains(name) || bindings.contains(name);
    }

    /// Gives a parameter the value of a setting.
    void set(std::string_view name, double value) {
        Binding& binding = bindings[name] = {Token{{}, place}, Value{value}};
        if (value == 0.0) binding.zero = ZeroSwitch{std::string(name)};
    }

    /// Binds what the X line gives to the parameters declared so far; a branch may declare more.
    void bind_declared() {
        std::erase_if(undeclared, [&](const Field& field) {
            if (field.name.text != "m" && !definitions->parameters.contains(field.name.text)) return false;
            bindings[field.name.text].given = field.value;
            return true;
        });
    }

    /// The instance around it, or the top level, whose models and subcircuits it sees next. Unlike parameters, those
    /// are found where the subcircuit is defined, not where it is used.
    [[nodiscard]] Scope* enclosing() const {
        Scope* scope = parent;
        while (scope != nullptr && scope->subcircuit != subcircuit->parent) scope = scope->parent;
        return scope;
    }

    /// The outermost of the wrappers, from this one out, that all have a parameter `name`: where its value was typed.
    [[nodiscard]] const Scope& outermost_with(std::string_view name) const {
        const Scope* scope = this;
        while (scope->parent != nullptr && scope->parent->parent != nullptr && scope->parent->defines(name))
            scope = scope->parent;
        return *scope;
    }

    /// `x1.x2`
    [[nodiscard]] std::string name() const { return prefix.substr(0, prefix.size() - 1); }

    /// What to call a random variable in `owner`, an element or model of this scope. A wrapper round one transistor
    /// stands for it: `x1.vth0`, not `x1.nch.vth0`.
    [[nodiscard]] std::string label(std::string_view owner) const {
        return parent != nullptr && elements.size() == 1 ? prefix : prefix + std::string(owner) + '.';
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
