#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/variable_count.hpp>

namespace fetkit::inline FETKIT_ISA {

FETKIT_ENTRY VariableCount count_variables(const Netlist& netlist) {
    using Cause = InactiveVariables::Cause;
    VariableCount count;
    for (const DeckVariable& variable : netlist.variables) {
        ++(variable.kind == VariableKind::global ? count.global : count.local);
    }
    const auto add = [&](Cause cause, const DeckVariable& variable) {
        const detail::ZeroSwitch& zero = variable.off_by;
        auto group = std::find_if(count.inactive.begin(), count.inactive.end(), [&](const InactiveVariables& known) {
            return known.cause == cause && known.switch_name == zero.name;
        });
        if (group == count.inactive.end()) {
            group = count.inactive.insert(group, {cause, zero.name, netlist.sources.brief(zero.place)});
        }
        ++(variable.kind == VariableKind::global ? group->global : group->local);
    };
    for (const DeckVariable& variable : netlist.idle_variables) {
        if (!variable.off_by.name.empty()) add(Cause::switched_off, variable);
    }
    for (const DeckVariable& variable : netlist.frozen_variables) add(Cause::held_at_nominal, variable);
    for (const DeckVariable& variable : netlist.idle_variables) {
        if (variable.off_by.name.empty()) add(Cause::no_effect, variable);
    }
    std::stable_sort(count.inactive.begin(), count.inactive.end(), [](const auto& a, const auto& b) {
        return a.cause != b.cause ? a.cause < b.cause : a.global + a.local > b.global + b.local;
    });
    return count;
}

namespace detail {

[[nodiscard]] inline std::string describe_inactive(const InactiveVariables& group) {
    using Cause = InactiveVariables::Cause;
    std::string text;
    if (group.global > 0) text += std::to_string(group.global) + (group.local > 0 ? " global and " : " global");
    if (group.local > 0) text += std::to_string(group.local) + " local";
    const bool one = group.global + group.local == 1;
    if (group.cause == Cause::no_effect) return text + (one ? " has no effect" : " have no effect");
    text += one ? " is" : " are";
    if (group.cause == Cause::held_at_nominal) return text + " held at nominal by --vary";
    if (group.switch_name.empty()) return text + " switched off by other parameters that are 0";
    const std::string file_and_line = group.place.substr(group.place.find_last_of("/\\") + 1);  // npos + 1 is 0
    return text + " switched off by " + group.switch_name + "=0 (" + (group.place.empty() ? "--set" : file_and_line) +
           ')';
}

}  // namespace detail

FETKIT_ENTRY std::string to_string(const VariableCount& count) {
    constexpr std::size_t most_named = 2;  // A PDK has two switches, but may have many coefficients that are zero.
    std::vector<InactiveVariables> groups;
    for (const InactiveVariables& group : count.inactive) {
        if (group.cause != InactiveVariables::Cause::switched_off || groups.size() < most_named) {
            groups.push_back(group);
            continue;
        }
        if (groups.size() == most_named) groups.push_back({group.cause});
        groups.back().global += group.global;
        groups.back().local += group.local;
    }
    std::string line =
        std::to_string(count.global) + " global and " + std::to_string(count.local) + " local variables act";
    for (const InactiveVariables& group : groups) line += "; " + detail::describe_inactive(group);
    return line;
}

}  // namespace fetkit::inline FETKIT_ISA
