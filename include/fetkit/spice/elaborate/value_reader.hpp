#pragma once

// What the names in a deck's expressions mean. The scoping is ngspice's: a name is looked for in the instance, then in
// the instance that holds it, and so on to the top level; a parameter that names itself means the next one out. That
// holds on an X line too, where `ad={w*0.29}` sees the `w` of the instance being made.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/expression/parser.hpp>
#include <fetkit/spice/number.hpp>
#include <fetkit/spice/text/listing.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// What may follow the `v` or `i` of a probe in a measure, in the order of `MeasureInput::Part`.
inline constexpr std::array<std::string_view, 6> complex_parts = {"", "r", "i", "m", "db", "p"};

/// What asked for a value, be it through other parameters.
enum class Asker : std::uint8_t { element_line, card_in_subcircuit, other };

/// Whose expression is being evaluated.
struct Context {
    Scope* scope = nullptr;
    std::string_view owner{};  ///< With `parameter`, the name of its random variables: `x1.` and `vth0`.
    std::string_view parameter{};
    VariableKind kind = VariableKind::local;
    bool is_parameter = false;  ///< It defines `parameter` of `scope`.
    bool on_instance_line = false;
    bool keeps_unknown_names = false;  ///< In a `.meas` they are results of other measures.
    const Formula* function = nullptr;
    std::span<const Value> arguments{};
    Asker asker = Asker::other;
    const Context* drawn_for = nullptr;  ///< The use for which a random `.param` is drawn anew.
    bool reads_complex_parts = false;    ///< `vdb(a)` and its like are probes.
};

[[nodiscard]] inline VariableKind kind_of(const Scope& scope) {
    return scope.parent == nullptr ? VariableKind::global : VariableKind::local;
}

class ValueReader final : public Symbols {
public:
    ValueReader(Reading& reading, const Context& context) : reading_(reading), context_(context) {}

    /// May be behavioural or not finite.
    [[nodiscard]] Value evaluate(Token text) {
        if (const std::optional<double> literal = parse_spice_number(text.text)) return {*literal};
        zeros_.clear();
        if (reading_.compilation.depth == 0) reading_.function_calls = 0;
        const Value value = Parser(text, *this, reading_.compilation).parse();
        constexpr std::size_t bytes_a_term = 16;
        reading_.count_values(1 + text.text.size() / bytes_a_term, text.place);
        return value;
    }

    /// A finite number, which may vary.
    [[nodiscard]] Value number(Token text) { return require_number(evaluate(text), text); }

    [[nodiscard]] Value require_number(Value value, Token text) {
        if (reading_.is_behavioural(value)) {
            reading_.fail(text.place, subject() + " depends on a voltage, a current or time, which is not supported",
                          "give it a plain value");
        }
        if (!is_finite(reading_.netlist.program, value)) {
            reading_.fail(text.place, subject() + " is " + (std::isnan(value.nominal) ? "not a number" : "infinite"),
                          "look for a division by zero, or the root or logarithm of a negative size");
        }
        return value;
    }

    /// A finite number that is the same in every sample.
    [[nodiscard]] double constant(Token text) {
        const Value value = number(text);
        if (value.varies()) {
            reading_.fail(text.place, subject() + " is random, but must be the same in every sample",
                          "make it independent of the random functions");
        }
        return settled(reading_.netlist.program, value);
    }

    /// The innermost scope, from `scope` outwards, that has a parameter `name`.
    [[nodiscard]] static Scope* find_owner(Scope* scope, std::string_view name) {
        while (scope != nullptr && !scope->defines(name)) scope = scope->parent;
        return scope;
    }

    /// The parameter `name` of `owner`, which defines it.
    [[nodiscard]] Value parameter_of(Scope& owner, Token name) {
        return value_of_binding(owner, name, owner.bindings[name.text]);
    }

    Value name(Token name) override {
        if (context_.function != nullptr) {
            const std::vector<std::string_view>& names = context_.function->arguments;
            const auto found = std::find(names.begin(), names.end(), name.text);
            if (found != names.end()) return context_.arguments[static_cast<std::size_t>(found - names.begin())];
        }
        const bool itself = context_.is_parameter && name.text == context_.parameter;
        Scope* const owner = find_owner(itself ? context_.scope->parent : context_.scope, name.text);
        if (owner == nullptr) return predefined(name, itself);
        Binding& binding = owner->bindings[name.text];
        binding.used = true;
        const DrawRule draws = reading_.options.draws;
        if (draws == DrawRule::each_use && is_drawn_for_deck(*owner, name, binding)) {
            return evaluate_parameter(*owner, name, binding, &user());
        }
        const Value value = value_of_binding(*owner, name, binding);
        if (draws == DrawRule::unstated && value.varies()) note_use(*owner, name, binding);
        if (binding.zero) zeros_.emplace_back(name.place.offset, &*binding.zero);
        if (context_.on_instance_line && owner == context_.scope && !binding.given) warn_if_hidden(name);
        return value;
    }

    Value probe(Token kind, std::string_view first, std::string_view second) override {
        const Scope& scope = *context_.scope;
        const std::string call = std::string(kind.text) + '(';
        if (call.front() == 'i')
            return symbol(call + simulator_name(first[0], scope.prefix + std::string(first)) + ')');
        return symbol(call + reading_.flat_node(scope, first) +
                      (second.empty() ? "" : ',' + reading_.flat_node(scope, second)) + ')');
    }

    [[nodiscard]] bool is_probe(std::string_view name) const override {
        if (!context_.reads_complex_parts || !Symbols::is_probe(name.substr(0, 1))) return Symbols::is_probe(name);
        return std::find(complex_parts.begin(), complex_parts.end(), name.substr(1)) != complex_parts.end();
    }

    std::optional<Value> call(Token name, std::span<const Value> arguments) override {
        for (const Scope* scope = context_.scope; scope != nullptr; scope = scope->parent) {
            const auto found = scope->definitions->functions.find(name.text);
            if (found != scope->definitions->functions.end()) return call_defined(found->second, name, arguments);
        }
        if (is_gaussian(name.text)) return gaussian(name, arguments);
        if (name.text == "unif" || name.text == "aunif") {
            require_arguments(name, arguments, 2);
            return perturbed(name, arguments, 1.0, Op::uniform);
        }
        if (name.text == "limit" && arguments.size() == 2) return perturbed(name, arguments, 1.0, Op::sign);
        return std::nullopt;
    }

    bool forgive_missing_comma(Token function) override {
        if (!is_gaussian(function.text)) return false;
        reading_.warn(
            function.place, "comma",
            "a comma is missing between the arguments of " + quote(function.text) + "; it is read as if there",
            "none needed, but ngspice leaves this parameter without variation");
        return true;
    }

    void multiplied_by_zero(Value lost, Place place, bool zero_stands_before) override {
        const auto after =
            std::find_if(zeros_.begin(), zeros_.end(), [&](const auto& zero) { return zero.first > place.offset; });
        if (after == (zero_stands_before ? zeros_.begin() : zeros_.end())) return;
        reading_.switched_off.emplace_back(slot_of(lost), *(zero_stands_before ? after - 1 : after)->second);
    }

private:
    Value value_of_binding(Scope& owner, Token name, Binding& binding) {
        if (!binding.value) binding.value = evaluate_parameter(owner, name, binding, nullptr);
        if (!std::exchange(binding.read, true) && owner.parent == nullptr) offer_as_live(name.text, *binding.value);
        return *binding.value;
    }

    /// A random parameter is not made live, since a setting of it takes variables away.
    void offer_as_live(std::string_view name, Value& value) {
        if (value.varies() || !reading_.keeps_live(name)) return;
        Program& program = reading_.netlist.program;
        value = emit_nominal(program, Op::input, value);
        program.live.parameters.push_back({std::string(name), step_of(value)});
    }

    Value evaluate_parameter(Scope& owner, Token name, Binding& binding, const Context* drawn_for) {
        if (binding.busy) {
            reading_.fail(name.place,
                          "the parameter " + quote(owner.prefix + std::string(name.text)) + " depends on itself",
                          binding.given ? "on an X line a name means the subcircuit's own parameter if it has one; "
                                          "give the outer parameter another name"
                                        : "break the cycle at this use");
        }
        const Token text = text_of(owner, name.text, binding);
        Context context{&owner, owner.prefix, name.text, kind_of(owner), true, binding.given.has_value()};
        context.asker = binding.given ? Asker::element_line : context_.asker;
        context.drawn_for = drawn_for;
        ValueReader reader(reading_, context);
        Value value;
        binding.busy = true;
        try {
            value = reader.evaluate(text);
        } catch (const InputError&) {
            binding.busy = false;  // Reading goes on after a fault in an element that plays no part at DC.
            throw;
        }
        binding.busy = false;
        if (value.varies() || value.nominal != 0.0) return value;
        binding.zero = reader.zeros_.empty() ? ZeroSwitch{std::string(name.text), text.place, binding.given.has_value()}
                                             : *reader.zeros_.back().second;
        return value;
    }

    /// The text of a parameter, from its X line or else its definition.
    static Token text_of(const Scope& owner, std::string_view name, const Binding& binding) {
        return binding.given ? *binding.given : owner.definitions->parameters.at(name).text;
    }

    /// ngspice pastes the text of a `.param` that calls a random function in at each use, like a function's, while it
    /// evaluates any other parameter, and a value on an X line, once. This is true for such a use, unless a library
    /// makes it of its own parameter.
    bool is_drawn_for_deck(const Scope& owner, Token name, Binding& binding) const {
        if (binding.given || binding.is_drawn == false) return false;
        const Token text = text_of(owner, name.text, binding);
        if (!binding.is_drawn) binding.is_drawn = calls_random_function(text.text);
        const Sources& sources = reading_.netlist.sources;
        return *binding.is_drawn && !(sources.in_library(name.place) && sources.in_library(text.place));
    }

    /// Notes a random `.param` that a second line names. Cards that share one are how process variation is written.
    void note_use(const Scope& owner, Token name, Binding& binding) {
        if (context_.asker == Asker::other || !is_drawn_for_deck(owner, name, binding)) return;
        const Token defined{name.text, text_of(owner, name.text, binding).place};
        const bool in_deck = Sources::in_deck(name.place) || Sources::in_deck(defined.place);
        if (context_.asker == Asker::card_in_subcircuit && !in_deck) return;
        // All that stands in a wrapper round one element is one user.
        const bool in_wrapper = context_.scope->parent != nullptr && context_.scope->elements.size() == 1;
        std::string user =
            context_.is_parameter && !context_.on_instance_line && !in_wrapper ? label() : std::string(context_.owner);
        if (user.ends_with('.')) user.pop_back();
        if (binding.first_user.empty()) binding.first_user = user;
        if (user == binding.first_user) return;
        reading_.shared_draws.push_back({defined, binding.value.value(), binding.first_user, std::move(user)});
        binding.is_drawn = false;  // Once is enough.
    }

    /// Whose the random variables of this expression are.
    [[nodiscard]] const Context& user() const { return context_.drawn_for != nullptr ? *context_.drawn_for : context_; }

    static bool is_gaussian(std::string_view name) { return name == "gauss" || name == "agauss"; }

    [[nodiscard]] std::string label() const { return std::string(context_.owner).append(context_.parameter); }
    [[nodiscard]] std::string subject() const { return label().empty() ? "this value" : quote(label()); }

    Value symbol(std::string text) {
        reading_.probes.push_back(std::move(text));
        return emit_input(reading_.netlist.program, Op::probe, reading_.probes.size() - 1);
    }

    Value predefined(Token name, bool itself) {
        if (name.text == "temper") {
            // Rounded, so that 27 stays 27 after its way through kelvin.
            constexpr Value steps_a_degree{1e10};
            Program& program = reading_.netlist.program;
            const Value steps =
                emit(program, Op::round, emit(program, Op::multiply, reading_.celsius(), steps_a_degree));
            return emit(program, Op::divide, steps, steps_a_degree);
        }
        if (name.text == "pi") return {std::numbers::pi};
        if (name.text == "time" || name.text == "hertz" || context_.keeps_unknown_names) {
            return symbol(std::string(name.text));
        }
        if (itself) {
            reading_.fail(name.place, "the parameter " + subject() + " depends on itself",
                          context_.scope->parent == nullptr
                              ? "a later .param replaces an earlier one and cannot build on it; use two names"
                              : "give it a value on the X line, or define it outside the subcircuit");
        }
        std::vector<std::string_view> names;
        for (const Scope* scope = context_.scope; scope != nullptr; scope = scope->parent) {
            append_names(names, scope->definitions->parameters);
        }
        reading_.fail(name.place, "there is no parameter " + quote(name.text),
                      "define it with .param, or load the file that does; the nearest are: " +
                          list_nearest(name.text, std::move(names), 5));
    }

    /// Most people expect a name on an X line to mean the parameter that is visible there.
    void warn_if_hidden(Token name) {
        if (find_owner(context_.scope->parent, name.text) == nullptr) return;
        reading_.warn(
            name.place, "hidden",
            quote(name.text) + " here is the subcircuit's own default, as in ngspice, not the outer parameter",
            "to pass the outer one, give it another name");
    }

    void require_arguments(Token name, std::span<const Value> arguments, std::size_t count) const {
        if (arguments.size() == count) return;
        reading_.fail(name.place,
                      quote(name.text) + " takes " + std::to_string(count) + " argument(s), but has " +
                          std::to_string(arguments.size()),
                      is_gaussian(name.text) ? "write (nominal, spread, n); the standard deviation is spread/n"
                                             : "check its commas");
    }

    Value call_defined(const Formula& function, Token name, std::span<const Value> arguments) {
        require_arguments(name, arguments, function.arguments.size());
        if (++reading_.function_calls > reading_.options.limits.function_calls) {
            reading_.fail(name.place,
                          "with " + quote(name.text) + " one expression passes the limit of " +
                              std::to_string(reading_.options.limits.function_calls) + " function calls",
                          "keep repeated results in a .param");
        }
        Context inner = context_;
        inner.function = &function;
        inner.arguments = arguments;
        ValueReader reader(reading_, inner);
        const Value value = reader.evaluate(function.text);
        if (!reader.zeros_.empty() && value.nominal == 0.0)
            zeros_.emplace_back(name.place.offset, reader.zeros_.back().second);
        return value;
    }

    Value gaussian(Token name, std::span<const Value> arguments) {
        require_arguments(name, arguments, 3);
        if (arguments[2].varies()) {
            reading_.fail(name.place, "the last argument of " + quote(name.text) + " is random", "give a fixed number");
        }
        // Cards pass zero sigmas to switch variation off.
        const double sigmas = settled(reading_.netlist.program, arguments[2]);
        return perturbed(name, arguments, sigmas == 0.0 ? 0.0 : 1.0 / sigmas, Op::input);
    }

    /// nominal + spread * factor * law(z). The spread is relative for `gauss` and `unif`.
    /// @param law  `Op::input` for the normal law itself
    Value perturbed(Token name, std::span<const Value> arguments, double factor, Op law) {
        Program& program = reading_.netlist.program;
        const bool relative = name.text == "gauss" || name.text == "unif";
        const std::string owner = std::string(user().owner).append(user().parameter);
        const Value normal =
            reading_.draw(owner.empty() ? std::string(name.text) : owner, user().kind, name.place, factor != 0.0);
        const bool has_switch = !zeros_.empty() && zeros_.back().first > name.place.offset;  // Among its arguments.
        if (factor == 0.0) {
            if (has_switch) reading_.netlist.idle_variables.back().off_by = *zeros_.back().second;
            return arguments[0];
        }
        const Value spread = relative ? emit(program, Op::multiply, arguments[0], arguments[1]) : arguments[1];
        const Value width = emit(program, Op::multiply, spread, {factor});
        if (has_switch && !width.varies() && width.nominal == 0.0) {
            reading_.switched_off.emplace_back(slot_of(normal), *zeros_.back().second);
        }
        const Value drawn = law == Op::input ? normal : emit(program, law, normal);
        return emit(program, Op::add, arguments[0], emit(program, Op::multiply, width, drawn));
    }

    Reading& reading_;
    Context context_;
    std::vector<std::pair<std::uint32_t, const ZeroSwitch*>> zeros_;  ///< The zero parameters named so far, by offset.
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
