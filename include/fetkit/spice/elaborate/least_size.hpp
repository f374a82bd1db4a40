#pragma once
/// How many elements and instances a line will at least flatten to, found without evaluating anything. So a deck that
/// is too large is refused at once, and not after all the work up to the limit.

#include <fetkit/model/error.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/definitions.hpp>
#include <fetkit/spice/elements/instance_line.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/text/outline.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class LeastSize {
public:
    /// @param top  what the top level defines, its branches included
    LeastSize(const Definitions& top, const DeckLimits& limits) : top_(top), limits_(limits) {}

    /// Of a line of the top level. It stops counting above the limit, and leaves out what `.if` may or may not choose.
    [[nodiscard]] std::size_t of(Statement& line) { return of(line, nullptr, 0); }

private:
    [[nodiscard]] static bool defines_in_a_branch(const Block& block) {
        return std::any_of(block.conditionals.begin(), block.conditionals.end(),
                           [](const std::vector<Branch>& branches) {
                               return std::any_of(branches.begin(), branches.end(), [](const Branch& branch) {
                                   return !branch.body->subcircuits.empty() || defines_in_a_branch(*branch.body);
                               });
                           });
    }

    /// The subcircuit that `name` surely means inside `within`, or null.
    [[nodiscard]] const Subcircuit* find(std::string_view name, const Subcircuit* within) {
        for (; within != nullptr; within = within->parent) {
            const auto [entry, is_new] = nested_.try_emplace(within);
            Nested& nested = entry->second;
            if (is_new) {
                nested.uncertain = defines_in_a_branch(*within->body);
                for (const Subcircuit* inner : within->body->subcircuits)
                    nested.subcircuits.try_emplace(inner->header->name().text, inner);
            }
            if (const auto found = nested.subcircuits.find(name); found != nested.subcircuits.end())
                return found->second;
            if (nested.uncertain) return nullptr;
        }
        const auto found = top_.subcircuits.find(name);
        return found == top_.subcircuits.end() ? nullptr : found->second.front();
    }

    [[nodiscard]] std::size_t of(Statement& line, const Subcircuit* within, std::size_t depth) {
        if (to_lower(line.raw().front()) != 'x' || depth > limits_.subcircuit_depth) return 1;
        const Subcircuit* subcircuit = nullptr;
        try {
            const std::vector<Token> words = instance_words(line);
            if (!words.empty()) subcircuit = find(words.back().text, within);
        } catch (const InputError&) {
            return 1;  // Flattening reports it, with the instances that lead there.
        }
        if (subcircuit == nullptr) return 1;
        // A subcircuit that contains itself counts as 1 there, so that flattening gets to name the cycle.
        if (const auto [known, is_new] = sizes_.try_emplace(subcircuit, 1); !is_new) return known->second;
        std::size_t size = 1;
        for (Statement* const inner : subcircuit->body->elements) {
            if (size <= limits_.elements) size += of(*inner, subcircuit, depth + 1);
        }
        return sizes_[subcircuit] = std::min(size - 1, limits_.elements) + 1;
    }

    struct Nested {
        ByName<const Subcircuit*> subcircuits;
        bool uncertain = false;
    };

    const Definitions& top_;
    const DeckLimits& limits_;
    std::unordered_map<const Subcircuit*, Nested> nested_;
    std::unordered_map<const Subcircuit*, std::size_t> sizes_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
