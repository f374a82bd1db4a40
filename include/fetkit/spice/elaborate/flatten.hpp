#pragma once

// The walk from the top level down through the instances, which evaluates only what it reaches.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/directives.hpp>
#include <fetkit/spice/elaborate/least_size.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/variation_checks.hpp>
#include <fetkit/spice/elements/foreign_line.hpp>
#include <fetkit/spice/elements/instance_line.hpp>
#include <fetkit/spice/elements/parallel_copies.hpp>
#include <fetkit/spice/elements/resistor_line.hpp>
#include <fetkit/spice/elements/source_line.hpp>
#include <fetkit/spice/elements/transistor_line.hpp>
#include <fetkit/spice/text/first_line.hpp>
#include <fetkit/spice/text/outline.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class Flattener {
public:
    Flattener(Netlist& netlist, const DeckOptions& options)
        : netlist_(netlist), reading_(netlist, options), cards_(reading_), directives_(reading_) {}

    /// Takes the top level's branches and applies its settings.
    void prepare(const Block& top_level) {
        auto definitions = std::make_shared<Definitions>();
        definitions->add_block(top_level, netlist_.sources);
        top_.definitions = std::move(definitions);
        top_level_ = &top_level;
        std::vector<std::string_view> parameters;
        if (reading_.settings.has_patterns()) append_names(parameters, top_.definitions->parameters);
        for (const auto& [name, value] : reading_.settings.take_by_pattern({}, parameters)) top_.set(name, value);
        for (const auto& [name, value] : reading_.settings.exact()) top_.set(name, value);
        activate(top_, top_level);
        directives_.apply_settings(top_);
    }

    /// @param first_line  the deck's first line if that may be either a title or an element
    void flatten(Statement* first_line) {
        check_settings_of_top_level();
        if (first_line != nullptr) read_first_line(*first_line);
        check_least_size();
        read_scope(top_);
        directives_.finish(top_);
        check_settings_were_used();
        cards_.fill();
        VariationChecks(reading_).run(top_, *top_level_);
    }

    /// After prepare(): whether the top level has this `.param`.
    [[nodiscard]] bool defines(std::string_view name) const { return top_.definitions->parameters.contains(name); }

    /// After flatten(): the value of such a one, whether or not the circuit uses it.
    [[nodiscard]] Value parameter(std::string_view name) {
        const auto& [own_name, formula] = *top_.definitions->parameters.find(name);
        const Token token{own_name, formula.name.place};
        ValueReader reader(reading_, {&top_, {}, own_name, VariableKind::global});
        return reader.require_number(reader.parameter_of(top_, token), token);
    }

    [[nodiscard]] Reading& reading() { return reading_; }

private:
    /// Gathers the elements and directives of `block` and of the branches that its conditions choose.
    void activate(Scope& scope, const Block& block) {
        std::shared_ptr<Definitions> own;
        gather(scope, block, own);
        if (block.conditionals.empty()) return;
        const auto earlier = [](const Statement* a, const Statement* b) { return a->order() < b->order(); };
        std::sort(scope.elements.begin(), scope.elements.end(), earlier);
        std::sort(scope.directives.begin(), scope.directives.end(), earlier);
    }

    /// @param own  the scope's own copy of the definitions, made when a branch first adds to them
    void gather(Scope& scope, const Block& block, std::shared_ptr<Definitions>& own) {
        scope.elements.insert(scope.elements.end(), block.elements.begin(), block.elements.end());
        scope.directives.insert(scope.directives.end(), block.directives.begin(), block.directives.end());
        for (const std::vector<Branch>& branches : block.conditionals) {
            const auto taken = std::find_if(branches.begin(), branches.end(),
                                            [&](const Branch& branch) { return holds(scope, branch); });
            if (taken == branches.end()) continue;
            const Block& body = *taken->body;
            if (!body.parameters.empty() || !body.models.empty() || !body.subcircuits.empty()) {
                if (!own) scope.definitions = own = std::make_shared<Definitions>(*scope.definitions);
                own->add_block(body, netlist_.sources);
                scope.bind_declared();
                refuse_late_definitions(scope, body);
            }
            gather(scope, body, own);
        }
    }

    bool holds(Scope& scope, const Branch& branch) {
        if (branch.condition == nullptr) return true;
        const Token condition = branch.condition->text().part(keyword_of(branch.condition->raw()).size());
        return ValueReader(reading_, {&scope, {}, {}, kind_of(scope)}).constant(condition) != 0.0;
    }

    /// A parameter has one value in a scope, so a branch cannot change one that a condition has read.
    void refuse_late_definitions(const Scope& scope, const Block& body) const {
        for (Statement* const statement : body.parameters) {
            for (const Field& field : statement->fields()) {
                const auto binding = scope.bindings.find(field.name.text);
                if (binding == scope.bindings.end() || binding->second.given || !binding->second.value) continue;
                reading_.fail(field.place(), quote(field.name.text) + " is redefined after a condition has used it",
                              "give the new value another name");
            }
        }
    }

    void read_first_line(Statement& line) {
        const FirstLine verdict = judge_first_line(line, top_);
        if (verdict == FirstLine::element) {
            top_.elements.insert(top_.elements.begin(), &line);
            reading_.warn_first_line_is_read(line.place());
            return;
        }
        if (netlist_.title.empty()) netlist_.title = line.raw();
        if (verdict == FirstLine::doubtful) {
            reading_.warn(line.place(), "title", "the first line looks like an element, but is taken as the title",
                          "if it is an element, put a title line above it; if not, start it with *");
        }
    }

    void read_scope(Scope& scope) {
        ByName<Place> seen;
        for (Statement* const statement : scope.elements) {
            const std::vector<Field>& fields = statement->fields();
            if (fields.empty() || !fields.front().is_word() || statement->raw().starts_with('+')) {
                reading_.fail(statement->place(), "this line is not an element or a directive",
                              "start a comment with *, an assignment with .param and a continuation with +");
            }
            const std::string_view local_name = fields.front().value.text;
            if (const auto [earlier, is_new] = seen.try_emplace(local_name, statement->place()); !is_new) {
                reading_.fail(statement->place(),
                              quote(local_name) + " is already the name of the element at " +
                                  netlist_.sources.brief(earlier->second),
                              "give each element its own name");
            }
            std::string name = scope.prefix + std::string(local_name);
            check_size(name, statement->place());
            if (local_name.front() == 'x') {
                read_instance(scope, *statement, std::move(name));
            } else {
                read_element(scope, *statement, std::move(name));
            }
        }
        directives_.read(scope);
    }

    [[noreturn]] void fail_too_large(std::string_view name, Place place) const {
        reading_.fail(place,
                      "with " + quote(name) + " the flattened deck passes the limit of " +
                          std::to_string(reading_.options.limits.elements) + " elements and instances",
                      "analyse a smaller part of the circuit");
    }

    void check_least_size() const {
        LeastSize least_size(*top_.definitions, reading_.options.limits);
        std::size_t total = 0;
        for (Statement* const line : top_.elements) {
            total += least_size.of(*line);
            if (total <= reading_.options.limits.elements) continue;
            const std::string_view text = line->text().text;
            fail_too_large(text.substr(0, text.find(' ')), line->place());
        }
    }

    void check_size(const std::string& name, Place place) const {
        reading_.check_length(name, place);
        if (netlist_.elements.size() + netlist_.instances.size() >= reading_.options.limits.elements)
            fail_too_large(name, place);
    }

    void read_element(Scope& scope, Statement& statement, std::string name) {
        const std::span<const Field> fields = statement.fields();
        Element element;
        element.letter = fields.front().value.text.front();
        element.name = std::move(name);
        element.multiplier = scope.multiplier;
        element.place = statement.place();
        ElementLine line{reading_, cards_, scope, element, scope.label(fields.front().value.text), fields.subspan(1)};
        if ((element.letter == 'm' || element.letter == 'n') && is_transistor_line(line)) {
            read_transistor(line);
        } else if (element.letter == 'r') {
            ResistorReader(line).read();
        } else if (element.letter == 'v' || element.letter == 'i') {
            read_source(line);
        } else if ((element.letter == 'e' || element.letter == 'g') && is_linear_controlled_source(line)) {
            read_controlled_source(line);
        } else {
            read_foreign(line);
        }
        check_parallel_copies(line, fields);
        reading_.count_values(fields.size(), element.place);
        netlist_.elements.push_back(std::move(element));
        if (is_port(netlist_.elements.back()))
            netlist_.elements.push_back(split_port(reading_, netlist_.elements.back()));
    }

    std::shared_ptr<const Definitions> definitions_of(const Subcircuit& subcircuit) {
        std::shared_ptr<Definitions>& definitions = definitions_[&subcircuit];
        if (!definitions) {
            definitions = std::make_shared<Definitions>();
            definitions->add_header(*subcircuit.header, netlist_.sources);
            definitions->add_block(*subcircuit.body, netlist_.sources);
        }
        return definitions;
    }

    void read_instance(Scope& outer, Statement& statement, std::string name) {
        reading_.count_values(statement.fields().size(), statement.place());
        InstanceLine line(reading_, outer, statement, std::move(name));
        Scope scope;
        scope.definitions = definitions_of(line.subcircuit());
        const std::size_t index = netlist_.instances.size();
        netlist_.instances.push_back(line.bind(scope));
        netlist_.instances[index].first_element = netlist_.elements.size();
        try {
            activate(scope, *line.subcircuit().body);
            read_scope(scope);
            line.report_dropped(scope);
        } catch (const InputError& error) {
            // A fault in a library's line is mostly caused by what the instance passed to it.
            Diagnostic fault = error.diagnostic();
            fault.where.context.push_back("in instance " + quote(statement.fields().front().value.text) + " at " +
                                          netlist_.sources.brief(scope.place));
            throw InputError(std::move(fault));
        }
        netlist_.instances[index].end_element = netlist_.elements.size();
        for (const std::string_view random : scope.definitions->random_parameters) {
            if (scope.bindings.contains(random)) continue;
            const Place place = scope.definitions->parameters.at(random).name.place;
            reading_.draw(scope.prefix + std::string(random), VariableKind::local, place, false);
        }
    }

    [[noreturn]] void fail_unknown_setting(const std::string& name) const {
        if (is_pattern(name)) {
            throw InputError("cannot set " + quote(name) + ": no parameter of the deck matches it",
                             "write *.name for every instance or transistor that has this parameter, or a pattern "
                             "without a dot for top-level .params");
        }
        std::vector<std::string_view> names;
        append_names(names, top_.definitions->parameters);
        throw InputError("cannot set " + quote(name) + ": the deck has no such .param, transistor or instance",
                         "name a top-level .param, or an instance's parameter as in x1.l; the deck's .params are: " +
                             list_nearest(name, std::move(names)));
    }

    void check_settings_of_top_level() {
        for (const auto& [name, value] : reading_.options.set) {
            if (!std::isfinite(value))
                throw InputError("cannot set " + quote(name) + " to that", "give a finite number");
        }
        for (const auto& [name, value] : reading_.settings.exact()) {
            if (top_.definitions->parameters.contains(name)) {
                reading_.settings.mark_used(name);
            } else if (name.find('.') == std::string::npos) {
                fail_unknown_setting(name);
            }
        }
        for (const std::string& name : reading_.options.live) {
            const std::string lower = to_lower(name);
            if (lower == "temp" || top_.definitions->parameters.contains(lower)) continue;
            std::vector<std::string_view> names;
            append_names(names, top_.definitions->parameters);
            throw InputError(quote(name) + " cannot be live: the deck has no such .param",
                             "name temp, or one of its top-level .params: " + list_nearest(lower, std::move(names)));
        }
    }

    void check_settings_were_used() {
        if (!reading_.settings.unused().empty()) fail_unknown_setting(*reading_.settings.unused().begin());
        for (const auto& setting : reading_.settings.exact()) {
            const auto defined = top_.definitions->parameters.find(setting.first);
            if (defined == top_.definitions->parameters.end() || top_.bindings.at(setting.first).used) continue;
            reading_.warn(defined->second.name.place, "set",
                          "setting " + quote(setting.first) + " changes nothing: no part of the circuit uses it",
                          "check the name, and that the library section has what it switches");
        }
    }

    Netlist& netlist_;
    Reading reading_;
    CardTable cards_;
    Directives directives_;
    Scope top_;
    const Block* top_level_ = nullptr;
    std::unordered_map<const Subcircuit*, std::shared_ptr<Definitions>> definitions_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
