#pragma once
/// What all steps of reading a deck share: the netlist so far, its nodes and variables, the limits and the warnings.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/settings.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/expression/parser.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/options.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A random `.param` that two lines name.
struct SharedDraw {
    Token name;
    Value value;
    std::string first_user;
    std::string second_user;
};

/// An element with `m` above 1 whose random expressions, if it has any, do not have that number in them.
struct UnscaledCopies {
    std::size_t element = 0;
    std::string name;  ///< Of the line that has the `m`.
    Place place;
    bool has_par = false;  ///< Its wrapper takes the number of copies as `par`, as gf180mcu's do.
};

class Reading {
public:
    Reading(Netlist& target, const DeckOptions& deck_options)
        : netlist(target),
          options(deck_options),
          compilation{target.sources, target.program, deck_options.limits.expression_depth},
          settings(deck_options.set) {}

    Netlist& netlist;
    const DeckOptions& options;
    Compilation compilation;
    Settings settings;
    std::unordered_set<std::string_view> global_nodes;
    std::unordered_set<const Subcircuit*> checked_repeats;
    std::vector<std::string> probes;  ///< The text of each `Op::probe`.
    std::size_t function_calls = 0;   ///< In the outermost expression.

    // For VariationChecks.
    std::vector<SharedDraw> shared_draws;
    std::vector<UnscaledCopies> unscaled_copies;
    std::vector<std::pair<std::size_t, ZeroSwitch>> switched_off;  ///< Slots that were multiplied by a zero.

    [[noreturn]] void fail(Place place, std::string cause, std::string remedy) const {
        netlist.sources.fail(place, std::move(cause), std::move(remedy));
    }

    /// One warning a place and topic, however many instances meet it.
    void warn(Place place, std::string_view topic, std::string cause, std::string remedy) {
        constexpr std::size_t most = 100;
        if (warned_.size() > most || !warned_.emplace(place.file, place.offset, topic).second) return;
        if (warned_.size() > most) {
            netlist.warnings.push_back({{}, "further warnings about the deck are left out", "attend to those above"});
        } else {
            netlist.warnings.push_back({netlist.locate(place), std::move(cause), std::move(remedy)});
        }
    }

    void warn_first_line_is_read(Place place) {
        warn(place, "title",
             "the first line is read as a statement, though SPICE takes a deck's first line for its title",
             "put a title line above it");
    }

    /// Notes a fault that reading goes on after. @throws it if there have been too many: each takes time to describe.
    void count_fault(const InputError& fault) {
        constexpr std::size_t most = 1000;
        const bool costly = function_calls > options.limits.function_calls;
        if (++faults_ > most || costly) throw InputError(fault.diagnostic());
    }

    /// Whether `DeckOptions::live` has this name.
    [[nodiscard]] bool keeps_live(std::string_view name) const {
        return std::any_of(options.live.begin(), options.live.end(),
                           [&](const std::string& live) { return to_lower(live) == name; });
    }

    /// The deck's temperature [C], for a value that depends on it.
    [[nodiscard]] Value celsius() {
        Value& kelvin = netlist.program.live.temperature;
        if (!is_live(kelvin)) {
            kelvin = {netlist.temperature};
            if (keeps_live("temp")) kelvin = emit_nominal(netlist.program, Op::input, kelvin);
        }
        netlist.depends_on_temperature = true;
        return emit(netlist.program, Op::subtract, kelvin, {zero_celsius});
    }

    /// Counts `added` values, and the program, against the limit.
    void count_values(std::size_t added, Place place) {
        card_values_ += added;
        if (card_values_ + netlist.program.size() + netlist.program.live.steps.size() <= options.limits.values) return;
        fail(place, "the flattened deck passes the limit of " + std::to_string(options.limits.values) + " values",
             "analyse a smaller part of the circuit");
    }

    /// The name of `node` of `scope` in the flat netlist. As in ngspice, ground and global nodes win over ports.
    [[nodiscard]] std::string flat_node(const Scope& scope, std::string_view node) const {
        if (node == "0" || node == "gnd") return "0";
        if (global_nodes.contains(node)) return std::string(node);
        const auto port = scope.ports.find(node);
        return port != scope.ports.end() ? port->second : scope.prefix + std::string(node);
    }

    void check_length(const std::string& name, Place place) const {
        if (name.size() <= options.limits.name_length) return;
        fail(
            place,
            "the name " + quote(name) + " passes the limit of " + std::to_string(options.limits.name_length) + " bytes",
            "use shorter names");
    }

    /// The index of a flat node, which is added if it is new.
    std::size_t node_index(const std::string& name, Place place) {
        check_length(name, place);
        const auto [entry, is_new] = node_indices_.try_emplace(name, netlist.nodes.size());
        if (is_new) netlist.nodes.push_back(name);
        return entry->second;
    }

    [[nodiscard]] bool has_node(const std::string& name) const { return node_indices_.contains(name); }

    /// A standard normal number, or zero if it is switched off.
    Value draw(const std::string& label, VariableKind kind, Place place, bool switched_on) {
        const std::size_t copy = ++variable_names_[label];
        DeckVariable variable{copy == 1 ? label : label + '#' + std::to_string(copy), kind, place};
        if (!switched_on) {
            netlist.idle_variables.push_back(std::move(variable));
            return {};
        }
        netlist.variables.push_back(std::move(variable));
        return emit_input(netlist.program, Op::input, netlist.variables.size() - 1);
    }

    /// Whether a value depends on a voltage, a current or time, and so is no number until a simulator runs.
    [[nodiscard]] bool is_behavioural(Value value) {
        if (probes.empty() || !value.varies()) return false;
        for (std::size_t slot = behavioural_.size(); slot <= slot_of(value); ++slot) {
            const Instruction& instruction = netlist.program.instructions[slot];
            bool found = instruction.op == Op::probe;
            for (const Value& operand : instruction.operands) {
                found = found || (operand.varies() && behavioural_[slot_of(operand)]);
            }
            behavioural_.push_back(found);
        }
        return behavioural_[slot_of(value)];
    }

private:
    std::set<std::tuple<std::uint32_t, std::uint32_t, std::string>> warned_;
    std::unordered_map<std::string, std::size_t> node_indices_ = {{"0", 0}};
    std::unordered_map<std::string, std::size_t> variable_names_;
    std::vector<bool> behavioural_;  ///< By slot, as far as it has been needed.
    std::size_t card_values_ = 0;
    std::size_t faults_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
