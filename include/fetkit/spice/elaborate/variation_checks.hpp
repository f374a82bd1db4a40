#pragma once

// Variation that is not what the deck's author is likely to mean: a draw that several lines share, a switch that is
// off or reset, and copies in parallel with the mismatch of one. Reading notes the suspects; these run on the finished
// program, before its idle variables are dropped, and speak only of what has an effect.

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/pruning.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/number.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class VariationChecks {
public:
    explicit VariationChecks(Reading& reading)
        : reading_(reading), netlist_(reading.netlist), needed_(needed_slots(reading.netlist)) {}

    void run(const Scope& top, const Block& top_level) {
        name_switches();
        warn_of_shared_draws();
        warn_of_reset_parameters(top, top_level);
        warn_if_mismatch_is_off_on_every_line();
        warn_of_copies();
    }

private:
    /// Gives each variable that no value needs the switch whose zero cut it off, by going back from what was cut.
    void name_switches() {
        std::vector<const ZeroSwitch*> cut_by(needed_.size());
        for (const auto& [slot, zero] : reading_.switched_off) cut_by[slot] = &zero;
        for (std::size_t slot = needed_.size(); slot-- > 0;) {
            const Instruction& instruction = netlist_.program.instructions[slot];
            if (instruction.op == Op::input) {
                DeckVariable& variable = netlist_.variables[input_index(instruction)];
                has_mismatch_ = has_mismatch_ || (needed_[slot] && variable.kind == VariableKind::local);
                if (needed_[slot] || cut_by[slot] == nullptr) continue;
                variable.off_by = *cut_by[slot];
            }
            for (const Value& operand : instruction.operands) {
                if (operand.varies() && cut_by[slot_of(operand)] == nullptr) cut_by[slot_of(operand)] = cut_by[slot];
            }
        }
        for (const auto* variables : {&netlist_.variables, &netlist_.idle_variables}) {
            for (const DeckVariable& variable : *variables) {
                if (!variable.off_by.name.empty()) switched_off_.push_back(&variable);
            }
        }
    }

    void warn_of_shared_draws() {
        for (const SharedDraw& draw : reading_.shared_draws) {
            if (!needed_[slot_of(draw.value)]) continue;
            const std::string name(draw.name.text);
            reading_.warn(draw.name.place, "shared",
                          quote(draw.first_user) + " and " + quote(draw.second_user) + " share one draw of " +
                              quote(name) + ", so it gives no mismatch between them; ngspice draws anew at each use",
                          "for mismatch, use --draws each-use or write the random function on each line. If they are "
                          "meant to share it, use --draws once, or write .param " +
                              name + "_draw=<the random function> " + name + "={" + name +
                              "_draw}, which ngspice shares too");
        }
    }

    /// A later definition replaces an earlier one without a word in SPICE. That is how a deck overrides a library, but
    /// the other way round it is seldom meant.
    void warn_of_reset_parameters(const Scope& top, const Block& top_level) {
        std::map<std::string_view, std::vector<const Field*>> replaced;
        for (Statement* const statement : top_level.parameters) {
            if (keyword_of(statement->raw()) == ".func") continue;
            for (const Field& field : statement->fields()) {
                const auto binding = top.bindings.find(field.name.text);
                if (binding == top.bindings.end() || !binding->second.used || binding->second.given) continue;
                if (top.definitions->parameters.at(field.name.text).name.place == field.name.place) continue;
                replaced[field.name.text].push_back(&field);
            }
        }
        for (const auto& [name, earlier] : replaced) {
            const Formula& last = top.definitions->parameters.at(name);
            const Field* const lost = lost_definition(earlier, last);
            if (lost == nullptr) continue;
            reading_.warn(lost->place(), "reset",
                          std::string(name) + " = " + std::string(lost->value.text) +
                              " has no effect: " + netlist_.sources.brief(last.name.place) +
                              ", which is loaded later, makes it " + std::string(last.text.text),
                          "set it with a .param below the last .lib or .include line, or with --set");
        }
    }

    /// The definition among `earlier` that someone will miss, or null.
    [[nodiscard]] const Field* lost_definition(const std::vector<const Field*>& earlier, const Formula& last) const {
        const Sources& sources = netlist_.sources;
        if (Sources::in_deck(last.name.place)) return nullptr;
        const bool by_library = sources.in_library(last.name.place);
        const std::optional<double> value = parse_spice_number(last.text.text);
        const auto differs = [&](const Field* field) {
            return value ? parse_spice_number(field->value.text) != value : field->value.text != last.text.text;
        };
        const auto own = std::find_if(earlier.rbegin(), earlier.rend(), [&](const Field* field) {
            return by_library ? !sources.in_library(field->place()) : Sources::in_deck(field->place());
        });
        if (own != earlier.rend()) return differs(*own) ? *own : nullptr;
        // One section of a library switches off what another has switched on.
        const auto is_cut = [&](const DeckVariable* variable) { return variable->off_by.place == last.text.place; };
        const bool cuts = by_library && std::any_of(switched_off_.begin(), switched_off_.end(), is_cut);
        return cuts && differs(earlier.back()) ? earlier.back() : nullptr;
    }

    void warn_if_mismatch_is_off_on_every_line() {
        const Vary vary = reading_.options.vary;
        if (has_mismatch_ || vary == Vary::global || vary == Vary::none) return;
        for (const DeckVariable* const variable : switched_off_) {
            const ZeroSwitch& zero = variable->off_by;
            if (variable->kind != VariableKind::local || !zero.on_instance_line) continue;
            reading_.warn(zero.place, "off",
                          "the models have mismatch, but no instance does: " + zero.name +
                              " = 0 on the instance lines switches it off",
                          "for mismatch, use --set '*." + zero.name + "=1' or change the lines");
            return;
        }
    }

    void warn_of_copies() {
        if (reading_.unscaled_copies.empty()) return;
        std::vector<bool> local;  // By slot: whether it depends on a local variable.
        const auto is_local = [&](const Value& value) { return value.varies() && local[slot_of(value)]; };
        for (const Instruction& step : netlist_.program.instructions) {
            local.push_back(step.op == Op::input ? netlist_.variables[input_index(step)].kind == VariableKind::local
                                                 : std::any_of(step.operands.begin(), step.operands.end(), is_local));
        }
        const auto any_local = [&](const std::vector<NamedValue>& values) {
            return std::any_of(values.begin(), values.end(), [&](const NamedValue& v) { return is_local(v.value); });
        };
        for (const UnscaledCopies& copies : reading_.unscaled_copies) {
            const Element& element = netlist_.elements[copies.element];
            const bool by_card = element.card && any_local(netlist_.cards[*element.card].parameters);
            if (!is_local(element.value) && !any_local(element.parameters) && !by_card) continue;
            const std::string m = format_number(element.multiplier);
            reading_.warn(copies.place, "copies",
                          quote(copies.name) + " has m = " + m + ", but its mismatch does not shrink with that: all " +
                              m + " copies share one draw",
                          copies.has_par ? "give par=" + m + " too"
                                         : "divide the spread by sqrt(" + m + "), or write one instance a copy");
        }
    }

    Reading& reading_;
    Netlist& netlist_;
    std::vector<bool> needed_;  ///< By slot.
    std::vector<const DeckVariable*> switched_off_;
    bool has_mismatch_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
