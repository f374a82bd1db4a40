#pragma once

// A netlist at other settings, without reading its deck again:
//
//     const Netlist netlist = read_deck("sram.cir", {.live = {"supply", "temp"}});
//     const Netlist low = detail::spice::netlist_at(netlist, {{"supply", 0.9}}, 358.15);
//
// While a deck is read, each operation on a live number is noted in `Program::live`, and so is each decision that was
// taken on one: a branch, a bin, a count of copies, a switch that is zero. New settings run those steps again. If every
// decision stands, only nominal values change; if not, the deck is elaborated anew from its text, which is kept parsed.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/netlist_values.hpp>
#include <fetkit/spice/options.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A top-level `.param`, with all that was compiled and drawn up to its evaluation.
struct ParameterInDeck {
    Value value;
    Program program;
    std::vector<DeckVariable> variables;
};

/// How a netlist was made.
struct NetlistOrigin {
    std::function<Netlist(const DeckOptions&)> elaborate;  ///< From the parsed text; any thread may call it.
    DeckOptions options;                                   ///< With the names of `set` in lower case.
    double temperature = 0.0;                              ///< Of the netlist as it was made [K].
    std::uint64_t fingerprint = 0;                         ///< Likewise.
    /// The top-level `.param` of that name, if there is one.
    std::function<std::optional<ParameterInDeck>(const DeckOptions&, const std::string&)> evaluate{};
};

/// A hash (FNV-1a, a word at a time) of what a program may edit in a netlist, without the nominals that are live.
[[nodiscard]] inline std::uint64_t fingerprint_of(const Netlist& netlist) {
    std::uint64_t hash = 0xcbf29ce484222325;
    const auto add = [&](std::uint64_t word) { hash = std::rotl((hash ^ word) * 0x100000001b3, 29); };
    const auto add_number = [&](double number) { add(std::bit_cast<std::uint64_t>(number)); };
    for_each_value(netlist, [&](const Value& value) {
        add((is_live(value) ? 0 : std::bit_cast<std::uint64_t>(value.nominal)) + slot_of(value));
    });
    add(netlist.bin_by_finger ? 1 : 0);
    for (const Element& element : netlist.elements) {
        add(std::hash<std::string>{}(element.name) + static_cast<std::size_t>(element.kind) + (element.off ? 16U : 0U));
        for (const std::size_t node : element.nodes) add(node);
        add(element.card.value_or(netlist.cards.size()));
        add_number(element.multiplier);
    }
    for (const double setting : {netlist.nominal_temperature, netlist.gmin, netlist.scale}) add_number(setting);
    return hash;
}

/// Whether a netlist is as its deck gave it, so that elaborating the deck anew loses nothing.
[[nodiscard]] inline bool is_unedited(const Netlist& netlist) {
    return netlist.origin && netlist.origin->temperature == netlist.temperature &&
           netlist.origin->fingerprint == fingerprint_of(netlist);
}

[[noreturn]] inline void fail_edited() {
    throw InputError(
        "these settings need the deck elaborated anew, which would undo the edits made to its netlist",
        "read the deck with the new settings and edit it again, or name the parameter in DeckOptions::live");
}

/// The options that `netlist` was read with, and these settings on top.
/// @param temperature  [K]
[[nodiscard]] inline DeckOptions options_with(const Netlist& netlist, const std::map<std::string, double>& set,
                                              std::optional<double> temperature) {
    if (!netlist.origin) fail_edited();
    DeckOptions options = netlist.origin->options;
    for (const auto& [name, value] : set) options.set[to_lower(name)] = value;
    if (temperature) options.temperature = temperature;
    return options;
}

/// The result of each live step under `options`, which come from options_with(). Empty if they change the netlist's
/// structure, or anything that is not live.
[[nodiscard]] inline std::optional<std::vector<double>> run_live_steps(const Netlist& netlist,
                                                                       const DeckOptions& options) {
    const LiveProgram& live = netlist.program.live;
    const double kelvin = options.temperature.value_or(netlist.origin->temperature);
    if (!(kelvin > 0.0) || !std::isfinite(kelvin)) return std::nullopt;
    const bool has_fixed_uses = netlist.depends_on_temperature && !is_live(live.temperature);
    if (has_fixed_uses && kelvin != netlist.origin->temperature) return std::nullopt;

    constexpr double unset = std::numeric_limits<double>::quiet_NaN();
    std::vector<double> results(live.steps.size(), unset);
    if (is_live(live.temperature)) results[step_of(live.temperature)] = kelvin;
    for (const auto& [name, value] : options.set) {
        const auto input = std::find_if(live.parameters.begin(), live.parameters.end(),
                                        [&wanted = name](const LiveParameter& known) { return known.name == wanted; });
        if (input != live.parameters.end() && std::isfinite(value)) {
            results[input->step] = value;
            continue;
        }
        const auto before = netlist.origin->options.set.find(name);
        if (before == netlist.origin->options.set.end() || before->second != value) return std::nullopt;
    }
    const auto now = [&](const Value& value) { return is_live(value) ? results[step_of(value)] : value.nominal; };
    for (std::size_t i = 0; i < results.size(); ++i) {
        const auto& [op, operands] = live.steps[i];
        if (!std::isnan(results[i])) continue;
        results[i] =
            op == Op::input ? now(operands[0]) : apply(op, now(operands[0]), now(operands[1]), now(operands[2]));
    }
    const auto stands = [&](const Value& taken) {
        return now(taken) == taken.nominal || (std::isnan(now(taken)) && std::isnan(taken.nominal));
    };
    if (!std::all_of(live.decisions.begin(), live.decisions.end(), stands)) return std::nullopt;
    return results;
}

/// Gives a netlist the nominal values and the temperature that run_live_steps() found for `options`.
inline void take_live_results(Netlist& netlist, std::span<const double> results, DeckOptions options) {
    const auto update = [&](Value& value) {
        if (is_live(value)) value.nominal = results[step_of(value)];
    };
    for_each_value(netlist, update);
    for (Instruction& instruction : netlist.program.instructions) {
        for (Value& operand : instruction.operands) update(operand);
    }
    const NetlistOrigin& origin = *netlist.origin;
    const double kelvin = options.temperature.value_or(origin.temperature);
    if (kelvin != origin.temperature) netlist.temperature = kelvin;
    netlist.origin = std::make_shared<const NetlistOrigin>(
        NetlistOrigin{origin.elaborate, std::move(options), kelvin, origin.fingerprint, origin.evaluate});
}

/// Elaborates the deck of `netlist` under `options`. What they change is live in the result.
[[nodiscard]] inline Netlist elaborate_anew(const Netlist& netlist, DeckOptions options) {
    const DeckOptions& before = netlist.origin->options;
    const auto make_live = [&](const std::string& name) {
        if (std::find(options.live.begin(), options.live.end(), name) == options.live.end())
            options.live.push_back(name);
    };
    for (const auto& [name, value] : options.set) {
        const auto old = before.set.find(name);
        const bool changed = old == before.set.end() || old->second != value;
        if (changed && name.find_first_of(".*?") == std::string::npos) make_live(name);
    }
    if (options.temperature != before.temperature) make_live("temp");
    return netlist.origin->elaborate(options);
}

/// The netlist that reading its deck with these settings added would give.
/// @param temperature  [K]
/// @throws InputError as reading would, and if the netlist was edited and has to be elaborated anew.
[[nodiscard]] inline Netlist netlist_at(const Netlist& netlist, const std::map<std::string, double>& set,
                                        std::optional<double> temperature = {}) {
    DeckOptions options = options_with(netlist, set, temperature);
    if (const std::optional<std::vector<double>> results = run_live_steps(netlist, options)) {
        Netlist moved = netlist;
        take_live_results(moved, *results, std::move(options));
        return moved;
    }
    if (!is_unedited(netlist)) fail_edited();
    return elaborate_anew(netlist, std::move(options));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
