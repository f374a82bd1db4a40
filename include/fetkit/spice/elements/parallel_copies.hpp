#pragma once

// `m` copies of a device average their mismatch, so its spread falls as 1 / sqrt(m). SPICE only multiplies the current
// and leaves the rest to the deck, and each PDK has its own parameter for it: `mult`, `par`, or `m` itself.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elements/element_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Whether an expression, with the parameters of subcircuits and the functions that it names, is random and has the
/// number of copies in it: as a parameter that is not a size, or as a number under a root.
class CopiesSearch {
public:
    explicit CopiesSearch(double copies) : copies_(copies) {}

    [[nodiscard]] bool is_scaled_mismatch(Scope& scope, std::string_view expression) && {
        pending_.push_back({&scope, expression, {}});
        while (!pending_.empty()) {
            const Pending next = pending_.back();
            pending_.pop_back();
            search(next);
        }
        return random_ && counted_;
    }

private:
    struct Pending {
        Scope* scope;
        std::string_view text;
        std::string_view parameter;  ///< That it defines.
    };

    void search(const Pending& formula) {
        random_ = random_ || calls_random_function(formula.text);
        bool after_root = false;
        for (std::string_view rest = formula.text; !rest.empty();) {
            if (is_digit(rest.front())) {
                const bool equal = take_number(rest) == copies_;
                counted_ = counted_ || (equal && after_root);
            } else if (starts_name(rest.front())) {
                const auto end = std::find_if_not(rest.begin(), rest.end(), continues_name);
                const std::string_view name = rest.substr(0, static_cast<std::size_t>(end - rest.begin()));
                rest.remove_prefix(name.size());
                after_root = after_root || name == "sqrt";
                follow(name == formula.parameter ? formula.scope->parent : formula.scope, name);
            } else {
                rest.remove_prefix(1);
            }
        }
    }

    void follow(Scope* from, std::string_view name) {
        for (Scope* scope = from; scope != nullptr; scope = scope->parent) {
            const auto function = scope->definitions->functions.find(name);
            if (function == scope->definitions->functions.end()) continue;
            if (seen_.emplace(from, name).second) pending_.push_back({from, function->second.text.text, {}});
            return;
        }
        Scope* const owner = ValueReader::find_owner(from, name);
        if (owner == nullptr || is_one_of(name, {"w", "l", "nf", "ng"}) || !seen_.emplace(owner, name).second) return;
        const auto binding = owner->bindings.find(name);
        if (binding == owner->bindings.end() || !binding->second.value) return;
        counted_ = counted_ || binding->second.value->nominal == copies_;
        const std::optional<Token>& given = binding->second.given;
        pending_.push_back({owner, given ? given->text : owner->definitions->parameters.at(name).text.text, name});
    }

    double copies_;
    std::vector<Pending> pending_;
    std::set<std::pair<const Scope*, std::string_view>> seen_;
    bool random_ = false;
    bool counted_ = false;
};

/// In sky130's wrappers `mult` only narrows the mismatch, and `m` only multiplies the current.
inline void compare_m_with_mult(const ElementLine& line, const Formula& declared) {
    if (find_value(line.element.parameters, "mult") != nullptr) return;  // The model itself multiplies by it.
    const double mult =
        settled(line.reading.netlist.program, line.reader("mult").parameter_of(line.scope, declared.name));
    const double copies = line.element.multiplier;
    if (std::abs(mult - copies) <= 1e-9 * copies) return;
    const Scope& typed = line.scope.outermost_with("mult");
    line.reading.warn(typed.place, "mult",
                      quote(typed.name()) + " has m = " + format_number(copies) + " but mult = " + format_number(mult) +
                          ": m multiplies the current, and mult only narrows the mismatch",
                      "for devices in parallel give both the same value");
}

/// Notes an element whose random expressions, on its line and its card, know nothing of its number of copies.
inline void check_parallel_copies(const ElementLine& line, std::span<const Field> fields) {
    Scope& scope = line.scope;
    const Element& element = line.element;
    const bool wrapped = scope.parent != nullptr;
    if (wrapped && element.kind == ElementKind::mosfet) {
        const auto mult = scope.definitions->parameters.find("mult");
        if (mult != scope.definitions->parameters.end()) return compare_m_with_mult(line, mult->second);
    }
    if (element.multiplier <= 1.0) return;
    if (element.kind != ElementKind::mosfet && element.kind != ElementKind::resistor) return;
    const auto is_scaled = [&](const Field& field) {
        return CopiesSearch(element.multiplier).is_scaled_mismatch(scope, field.value.text);
    };
    if (std::any_of(fields.begin(), fields.end(), is_scaled)) return;
    for (const auto& [model, card] : scope.cards) {
        const bool its_own = !element.card || card == *element.card;  // A resistor does not keep its card.
        if (its_own && std::any_of(model->fields().begin(), model->fields().end(), is_scaled)) return;
    }
    const Scope& typed = scope.outermost_with("m");
    const bool on_x_line = wrapped && typed.bindings.contains("m");
    line.reading.unscaled_copies.push_back({line.reading.netlist.elements.size(),
                                            on_x_line ? typed.name() : element.name,
                                            on_x_line ? typed.place : element.place, wrapped && scope.defines("par")});
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
