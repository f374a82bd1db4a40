#pragma once

// From a `.model` to an evaluated card and the sizes that it covers. Equal cards are shared.

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/lookup.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/value_reader.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// The lengths and finger widths that a bin covers [m].
struct SizeRange {
    static constexpr double rounding = 1e-9;  ///< 0.15 * 1e-6 must count as 1.5e-7.

    double l_min = 0.0;
    double l_max = std::numeric_limits<double>::infinity();
    double w_min = 0.0;
    double w_max = std::numeric_limits<double>::infinity();

    [[nodiscard]] bool holds(double l, double w, bool upper_edges) const {
        const auto within = [&](double size, double low, double high) {
            return size >= low * (1.0 - rounding) && size <= high * (upper_edges ? 1.0 + rounding : 1.0 - rounding);
        };
        return within(l, l_min, l_max) && within(w, w_min, w_max);
    }
};

class CardTable {
public:
    explicit CardTable(Reading& reading) : reading_(reading) {}

    /// The index in the netlist of `model`, a statement of `scope`. Its parameters are missing until fill().
    std::size_t card(Scope& scope, Statement& model) {
        if (const auto known = scope.cards.find(&model); known != scope.cards.end()) return known->second;
        warn_if_repeated(scope, model);
        Parsed& parsed = parse(model);
        const std::string owner = scope.label(without_bin(model.name().text));
        std::vector<Value> values;
        std::vector<double> key;
        for (const Computed& computed : parsed.computed) {
            Context context{&scope, owner, computed.field->name.text, kind_of(scope)};
            if (scope.parent != nullptr) context.asker = Asker::card_in_subcircuit;
            values.push_back(ValueReader(reading_, context).number(computed.field->value));
            key.insert(key.end(), {values.back().nominal, static_cast<double>(values.back().slot),
                                   static_cast<double>(values.back().live_step)});
        }
        std::vector<Card>& cards = reading_.netlist.cards;
        const auto [shared, is_new] = parsed.cards.try_emplace(std::move(key), cards.size());
        if (is_new) {
            reading_.count_values(parsed.card.parameters.size(), scope.parent == nullptr ? model.place() : scope.place);
            unfilled_[cards.size()] = {&parsed, std::move(values)};
            Card& card = cards.emplace_back(Card{parsed.card.name, {}, parsed.card.type, {}, parsed.card.place});
            // No dot, or a simulator would take it for a bin; a letter first, or it would take it for a number.
            card.flat_name = "m" + std::to_string(cards.size()) + '_' + card.name;
            std::replace(card.flat_name.begin(), card.flat_name.end(), '.', '_');
        }
        return scope.cards[&model] = shared->second;
    }

    /// Copying the parameters is most of the cost of a deck with mismatch, so it waits until no limit can be passed.
    void fill() {
        for (const auto& [index, next] : unfilled_) fill(index, next);
        unfilled_.clear();
    }

    /// As card(), for a reader that needs the parameters at once.
    [[nodiscard]] std::size_t filled_card(Scope& scope, Statement& model) {
        const std::size_t index = card(scope, model);
        if (const auto next = unfilled_.extract(index)) fill(index, next.mapped());
        return index;
    }

    [[nodiscard]] std::string_view type(Statement& model) const {
        const std::vector<Field>& fields = model.fields();
        if (fields.size() >= 3 && fields[1].is_word() && fields[2].is_word()) return fields[2].value.text;
        reading_.fail(model.place(), "this .model has no type", "write .model name type parameters");
    }

    [[nodiscard]] SizeRange range(Scope& scope, Statement& model) {
        const auto [entry, is_new] = limits_.try_emplace(&model);
        Limits& limits = entry->second;
        if (is_new) {
            constexpr std::array<std::string_view, 4> names = {"lmin", "lmax", "wmin", "wmax"};
            for (const Field& field : FieldSplitter(model.text(), reading_.netlist.sources).split()) {
                const auto found = std::find(names.begin(), names.end(), field.name.text);
                if (found != names.end()) limits.fields[static_cast<std::size_t>(found - names.begin())] = field;
            }
        }
        if (limits.literal) return *limits.literal;
        SizeRange range;
        const std::array<double*, 4> targets = {&range.l_min, &range.l_max, &range.w_min, &range.w_max};
        bool literal = true;
        for (std::size_t i = 0; i < targets.size(); ++i) {
            const Field& field = limits.fields[i];
            if (field.is_word()) continue;
            literal = literal && parse_spice_number(field.value.text);
            ValueReader reader(reading_, {&scope, scope.prefix, field.name.text, kind_of(scope)});
            *targets[i] = settled(reading_.netlist.program, reader.number(field.value));
        }
        if (literal) limits.literal = range;
        return range;
    }

private:
    struct Computed {
        std::size_t index;
        const Field* field;
    };

    struct Parsed {
        Card card;  ///< With its plain numbers filled in.
        std::vector<Computed> computed;
        std::map<std::vector<double>, std::size_t> cards;  ///< By its computed values.
    };

    struct Unfilled {
        const Parsed* parsed = nullptr;
        std::vector<Value> values;  ///< Of its computed parameters.
    };

    struct Limits {
        std::array<Field, 4> fields{};
        std::optional<SizeRange> literal;
    };

    void fill(std::size_t index, const Unfilled& next) {
        std::vector<NamedValue>& parameters = reading_.netlist.cards[index].parameters;
        parameters = next.parsed->card.parameters;
        for (std::size_t i = 0; i < next.values.size(); ++i)
            parameters[next.parsed->computed[i].index].value = next.values[i];
    }

    /// `3.2.4` is 3.24, which ngspice takes for the same.
    static std::optional<double> parse_version(std::string_view text) {
        std::string digits(text);
        std::erase_if(digits, [](char c) { return c == '"' || c == '\''; });
        if (std::count(digits.begin(), digits.end(), '.') == 2) digits.erase(digits.rfind('.'), 1);
        return parse_double(digits);
    }

    Parsed& parse(Statement& model) {
        if (const auto known = parsed_.find(&model); known != parsed_.end()) return known->second;
        const std::vector<Field>& fields = model.fields();
        Parsed parsed;
        parsed.card = {std::string(model.name().text), {}, std::string(type(model)), {}, model.place()};
        ByName<const Field*> last;
        for (const Field& field : std::span(fields).subspan(3)) {
            if (field.is_word()) {
                reading_.fail(field.place(),
                              quote(field.value.text) + " in model " + quote(fields[1].value.text) +
                                  " is not part of an assignment",
                              "write name=value, with a decimal point and no blank before a suffix");
            }
            last[field.name.text] = &field;
        }
        for (const Field& field : std::span(fields).subspan(3)) {
            if (last[field.name.text] != &field) continue;
            const std::optional<double> literal =
                field.name.text == "version" ? parse_version(field.value.text) : parse_spice_number(field.value.text);
            if (!literal) parsed.computed.push_back({parsed.card.parameters.size(), &field});
            parsed.card.parameters.push_back(
                {std::string(field.name.text), {literal.value_or(0.0)}, field.value.place});
        }
        return parsed_[&model] = std::move(parsed);
    }

    void warn_if_repeated(const Scope& scope, Statement& model) {
        const Statement& last = *scope.definitions->models.at(model.name().text).back();
        if (last.place() == model.place()) return;
        reading_.warn(last.place(), "repeated",
                      "model " + quote(model.name().text) + " is defined again; the first definition, at " +
                          reading_.netlist.sources.brief(model.place()) + ", is used",
                      "load one corner only, or remove one of the two");
    }

    Reading& reading_;
    std::unordered_map<const Statement*, Parsed> parsed_;
    std::unordered_map<const Statement*, Limits> limits_;
    std::map<std::size_t, Unfilled> unfilled_;  ///< By card.
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
