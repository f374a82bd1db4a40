#pragma once

// X lines: from the line to the scope of the instance, and what it turns out to have dropped.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/cards.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/elaborate/value_reader.hpp>
#include <fetkit/spice/elements/element_line.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// The nodes of an X line and then its subcircuit, which may stand after the parameters.
[[nodiscard]] inline std::vector<Token> instance_words(Statement& line) {
    std::vector<Token> words;
    for (const Field& field : std::span(line.fields()).subspan(1)) {
        if (field.is_word() && !announces_parameters(field.value.text) && field.value.text != "/")
            words.push_back(field.value);
    }
    return words;
}

class InstanceLine {
public:
    InstanceLine(Reading& reading, Scope& outer, Statement& statement, std::string name)
        : reading_(reading),
          outer_(outer),
          place_(statement.place()),
          name_(std::move(name)),
          nodes_(instance_words(statement)) {
        for (const Field& field : statement.fields()) {
            if (!field.is_word()) given_.push_back(field);
        }
        if (nodes_.empty()) reading.fail(place_, quote(name_) + " names no subcircuit", "write Xname nodes subcircuit");
        subcircuit_name_ = nodes_.back();
        nodes_.pop_back();
        find_definition();
    }

    [[nodiscard]] const Subcircuit& subcircuit() const { return *subcircuit_; }

    /// Connects the ports and binds the parameters of `scope`, which has the subcircuit's definitions.
    [[nodiscard]] SubcircuitInstance bind(Scope& scope) {
        scope.parent = &outer_;
        scope.subcircuit = subcircuit_;
        scope.prefix = name_ + '.';
        scope.place = place_;
        SubcircuitInstance instance{name_, std::string(subcircuit_name_.text), connect(scope), 0, 0, place_};
        scope.undeclared = given_;
        scope.bind_declared();
        std::vector<std::string_view> parameters;
        if (reading_.settings.has_patterns()) {
            append_names(parameters, scope.definitions->parameters);
            append_names(parameters, scope.bindings);  // `m` needs no declaration.
        }
        for (const auto& [name, value] : reading_.settings.take(name_, parameters)) {
            if (name != "m" && !scope.definitions->parameters.contains(name)) {
                reading_.fail(place_,
                              "cannot set " + quote(name) + " of " + quote(name_) + ": it has no such parameter",
                              "its parameters are: " + list_parameters(scope, name));
            }
            scope.set(name, value);
        }
        bind_multiplier(scope);
        return instance;
    }

    /// After the instance's elements are read: warns of parameters that were given and changed nothing.
    void report_dropped(Scope& scope) const {
        for (const Field& field : scope.undeclared) {
            reading_.warn(field.place(), "dropped",
                          quote(field.name.text) + " of " + quote(name_) + " is dropped: subcircuit " +
                              quote(subcircuit_name_.text) + " has no such parameter",
                          "its parameters are: " + list_parameters(scope, field.name.text));
        }
        std::vector<std::string_view> unused;
        for (const auto& [name, binding] : scope.bindings) {
            if (binding.given && !binding.used && scope.definitions->parameters.contains(name)) unused.push_back(name);
        }
        std::sort(unused.begin(), unused.end());
        for (const std::string_view name : unused) warn_unused(scope, scope.definitions->parameters.at(name));
    }

private:
    static std::string list_parameters(const Scope& scope, std::string_view wanted) {
        std::vector<std::string_view> names;
        append_names(names, scope.definitions->parameters);
        return list_nearest(wanted, std::move(names), 24);
    }

    void find_definition() {
        const std::vector<const Subcircuit*>* const found = find_subcircuit(outer_, subcircuit_name_.text);
        if (found == nullptr && !given_.empty() && subcircuit_name_.place.offset > given_.front().place().offset) {
            reading_.fail(subcircuit_name_.place, quote(name_) + " has no use for " + quote(subcircuit_name_.text),
                          "write name=value, with a decimal point and no blank before a suffix");
        }
        if (found == nullptr) fail_unknown_device(reading_, outer_, subcircuit_name_, false);
        subcircuit_ = found->front();
        std::size_t depth = 1;
        for (const Scope* scope = &outer_; scope->parent != nullptr; scope = scope->parent, ++depth) {
            if (scope->subcircuit != subcircuit_) continue;
            reading_.fail(place_, "subcircuit " + quote(subcircuit_name_.text) + " contains itself, as " + quote(name_),
                          "remove this instance, or the one that leads to it");
        }
        if (depth > reading_.options.limits.subcircuit_depth) {
            reading_.fail(place_,
                          "with " + quote(subcircuit_name_.text) + " subcircuits nest deeper than the limit of " +
                              std::to_string(reading_.options.limits.subcircuit_depth),
                          "flatten some of the levels");
        }
        warn_if_repeated(*found->back());
    }

    /// Loading a library's mismatch section before its plain one is how both kinds of statistics are had from it.
    [[nodiscard]] bool adds_statistics_to(const Subcircuit& ignored) const {
        const Sources& sources = reading_.netlist.sources;
        const auto is_random = [&](const Subcircuit& subcircuit) {
            const Place start = subcircuit.header->place();
            const std::string_view text = sources.file(start).text;
            return looks_random(to_lower(text.substr(start.offset, subcircuit.end.offset - start.offset)));
        };
        const Place entry = sources.file(subcircuit_->header->place()).included_from;
        const bool same_library =
            entry.file > 1 && entry.file == sources.file(ignored.header->place()).included_from.file;
        return same_library && is_random(*subcircuit_) && !is_random(ignored);
    }

    void warn_if_repeated(const Subcircuit& last) {
        if (last.header->place() == subcircuit_->header->place()) return;
        if (!reading_.checked_repeats.insert(&last).second || adds_statistics_to(last)) return;
        reading_.warn(last.header->place(), "repeated",
                      "subcircuit " + quote(subcircuit_name_.text) + " is defined again; the first definition, at " +
                          reading_.netlist.sources.brief(subcircuit_->header->place()) + ", is used",
                      "load one corner only, or put the definition you want first");
    }

    std::vector<std::size_t> connect(Scope& scope) {
        const std::vector<Token>& ports = scope.definitions->ports;
        if (ports.size() != nodes_.size()) {
            std::string names;
            for (const Token& port : ports) names.append(1, ' ').append(port.text);
            reading_.fail(place_,
                          quote(name_) + " has " + std::to_string(nodes_.size()) + " nodes, but subcircuit " +
                              quote(subcircuit_name_.text) + " has " + std::to_string(ports.size()),
                          "connect these, in order:" + names.substr(0, 1000));
        }
        std::vector<std::size_t> indices;
        const bool detached = name_ == to_lower(reading_.options.detach);
        for (std::size_t i = 0; i < ports.size(); ++i) {
            const std::string node =
                detached ? scope.prefix + std::string(ports[i].text) : reading_.flat_node(outer_, nodes_[i].text);
            scope.ports.try_emplace(ports[i].text, node);
            if (const std::string inside = reading_.flat_node(scope, ports[i].text); inside != node) {
                reading_.warn(nodes_[i].place, "port",
                              "port " + quote(ports[i].text) + " of " + quote(name_) + " is node " + quote(inside) +
                                  ", as in ngspice, so " + quote(node) + " is not connected to it",
                              "rename the port: its name is ground, global or used twice");
            }
            indices.push_back(reading_.node_index(node, nodes_[i].place));
        }
        return indices;
    }

    /// As in ngspice, `m` multiplies all inside an instance, unless its subcircuit has a parameter `m`: then that gets
    /// the product of the multipliers so far, and what it does with it is its own affair.
    void bind_multiplier(Scope& scope) {
        if (!scope.bindings.contains("m") && outer_.multiplier == 1.0) return;
        Binding& binding = scope.bindings["m"];
        if (!binding.given) binding = {Token{{}, place_}, Value{1.0}};
        ValueReader reader(reading_, {&scope, scope.prefix, "m"});
        const Value own = reader.require_number(reader.parameter_of(scope, {"m", place_}), *binding.given);
        if (own.varies()) reading_.fail(binding.given->place, "m is random", "give a fixed number of copies");
        const double copies =
            outer_.multiplier *
            require_positive_multiplier(reading_, settled(reading_.netlist.program, own), binding.given->place);
        binding.value = Value{copies};
        if (!scope.definitions->parameters.contains("m")) scope.multiplier = copies;
    }

    void warn_unused(Scope& scope, const Formula& declared) const {
        const std::string_view name = declared.name.text;
        const Value value = ValueReader(reading_, {&scope}).parameter_of(scope, declared.name);
        settled(reading_.netlist.program, value);  // The warning names it.
        if (!value.varies() && parse_spice_number(declared.text.text) == value.nominal) return;  // The default.
        reading_.warn(
            scope.bindings.at(name).given->place, name,
            std::string(name) + " = " + format_number(value.nominal) + " of " + quote(name_) +
                " is dropped: subcircuit " + quote(subcircuit_name_.text) + " takes it and does not use it",
            name == "m" ? "write one instance a copy, or multiply w and nf" : "remove it, or check the subcircuit");
    }

    Reading& reading_;
    Scope& outer_;
    Place place_;
    std::string name_;
    std::vector<Token> nodes_;
    std::vector<Field> given_;
    Token subcircuit_name_;
    const Subcircuit* subcircuit_ = nullptr;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
