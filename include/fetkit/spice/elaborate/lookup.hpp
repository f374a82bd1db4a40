#pragma once
/// The model or subcircuit that a name on an element line means.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/text/listing.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A model, or a set of bins, and the scope that defines it.
struct ModelSet {
    Scope* scope = nullptr;
    const std::vector<Statement*>* statements = nullptr;
    bool binned = false;
};

[[nodiscard]] inline std::optional<ModelSet> find_model(Scope& from, std::string_view name) {
    for (Scope* scope = &from; scope != nullptr; scope = scope->enclosing()) {
        const Definitions& definitions = *scope->definitions;
        if (const auto found = definitions.models.find(name); found != definitions.models.end()) {
            return ModelSet{scope, &found->second, false};
        }
        if (const auto found = definitions.bins.find(name); found != definitions.bins.end()) {
            return ModelSet{scope, &found->second, true};
        }
    }
    return std::nullopt;
}

/// Every definition of the subcircuit that `name` means in `from`, or null.
[[nodiscard]] inline const std::vector<const Subcircuit*>* find_subcircuit(const Scope& from, std::string_view name) {
    for (const Scope* scope = &from; scope != nullptr; scope = scope->enclosing()) {
        const auto found = scope->definitions->subcircuits.find(name);
        if (found != scope->definitions->subcircuits.end()) return &found->second;
    }
    return nullptr;
}

/// @throws InputError that lists the devices that `from` can see.
[[noreturn]] inline void fail_unknown_device(const Reading& reading, Scope& from, Token name, bool wants_model) {
    const std::string cause = std::string("there is no ") + (wants_model ? "model " : "subcircuit ") + quote(name.text);
    if (wants_model && find_subcircuit(from, name.text) != nullptr) {
        reading.fail(name.place, cause, "it is a subcircuit: start the instance's name with X");
    }
    if (!wants_model && find_model(from, name.text)) {
        reading.fail(name.place, cause, "it is a model: start the element's name with its letter, M for a transistor");
    }
    std::vector<std::string_view> models;
    std::vector<std::string_view> subcircuits;
    for (const Scope* scope = &from; scope != nullptr; scope = scope->enclosing()) {
        append_names(models, scope->definitions->bins);
        for (const auto& model : scope->definitions->models) {
            if (without_bin(model.first) == model.first) models.push_back(model.first);
        }
        append_names(subcircuits, scope->definitions->subcircuits);
    }
    const std::string model_list = "models: " + list_nearest(name.text, std::move(models), wants_model ? 12 : 4);
    const std::string subcircuit_list =
        "subcircuits: " + list_nearest(name.text, std::move(subcircuits), wants_model ? 4 : 12);
    reading.fail(name.place, cause,
                 "check the name, or load its library with .include or .lib. The deck has these " +
                     (wants_model ? model_list + "; and " + subcircuit_list : subcircuit_list + "; and " + model_list));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
