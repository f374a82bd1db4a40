#pragma once

// Expressions to instructions, in one pass and with ngspice's precedence. There is no syntax tree: most expressions of
// a deck are met once and fold to a constant.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/number.hpp>
#include <fetkit/spice/text/source.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// What the names in an expression mean.
class Symbols {
public:
    Symbols() = default;
    Symbols(const Symbols&) = delete;
    Symbols& operator=(const Symbols&) = delete;
    virtual ~Symbols() = default;

    [[nodiscard]] virtual Value name(Token name) = 0;
    /// `v(first)`, `v(first, second)` or `i(first)`.
    [[nodiscard]] virtual Value probe(Token kind, std::string_view first, std::string_view second) = 0;
    /// Whether a call of this name is such a probe.
    [[nodiscard]] virtual bool is_probe(std::string_view name) const { return name == "v" || name == "i"; }
    /// `@element[quantity]`, where that means something.
    [[nodiscard]] virtual std::optional<Value> device_quantity(std::string_view /*element*/,
                                                               std::string_view /*quantity*/) {
        return std::nullopt;
    }
    /// A function that takes precedence over the built-in ones, if there is one of that name.
    [[nodiscard]] virtual std::optional<Value> call(Token name, std::span<const Value> arguments) = 0;
    /// Whether arguments of this function may be parted by a blank alone.
    [[nodiscard]] virtual bool forgive_missing_comma(Token function) = 0;
    /// Tells that `lost`, which varies, is multiplied by a zero that stands before or after the operator at `place`.
    virtual void multiplied_by_zero(Value /*lost*/, Place /*place*/, bool /*zero_stands_before*/) {}
};

/// Shared by an expression and all those that it refers to.
struct Compilation {
    const Sources& sources;
    Program& program;
    std::size_t max_depth;
    std::size_t depth = 0;
};

[[nodiscard]] constexpr bool starts_name(char c) { return is_letter(c) || c == '_' || (c & '\x80') != 0; }

[[nodiscard]] constexpr bool continues_name(char c) {
    return starts_name(c) || is_digit(c) || c == '.' || c == '#' || c == '$' || c == '[' || c == ']';
}

class Parser {
public:
    Parser(Token text, Symbols& symbols, Compilation& compilation)
        : whole_(text), rest_(text.text), symbols_(symbols), compilation_(compilation) {}

    [[nodiscard]] Value parse() {
        const Value value = conditional();
        if (peek() != '\0') fail("expected an operator before " + quote(rest_), "check the expression");
        return value;
    }

private:
    /// Counts a level of recursion.
    class Level {
    public:
        explicit Level(Parser& parser) : depth_(parser.compilation_.depth) {
            if (depth_ >= parser.compilation_.max_depth) {
                parser.fail(
                    "expressions and the parameters they use nest deeper than the limit of " + std::to_string(depth_),
                    "simplify the expression, or look for a function that calls itself");
            }
            ++depth_;
        }
        Level(const Level&) = delete;
        Level& operator=(const Level&) = delete;
        ~Level() { --depth_; }

    private:
        std::size_t& depth_;
    };

    [[nodiscard]] Token here() const { return whole_.part(whole_.text.size() - rest_.size()); }

    [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
        compilation_.sources.fail(here().place, cause, remedy);
    }

    char peek() {
        while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
        return rest_.empty() ? '\0' : rest_.front();
    }

    bool take(char c) {
        if (peek() != c) return false;
        rest_.remove_prefix(1);
        return true;
    }

    void expect(char c) {
        if (!take(c)) fail(std::string("expected ") + c + " in this expression", "check its operators and brackets");
    }

    Value compute(Op op, Value a, Value b = {}, Value c = {}) {
        return skipping_ ? Value{} : emit(compilation_.program, op, a, b, c);
    }

    /// `a ? b : c`. The arm that a constant condition rules out is checked for syntax only.
    Value conditional() {
        const Level level(*this);
        // A leading minus applies after a power (-2**2 is -4); one after an operator applies before (1*-2**2 is 4).
        const bool negative = take('-');
        const Value first = negative ? compute(Op::negate, binary(operand(), power_level)) : operand();
        Value condition = binary(first, 1);
        if (!take('?')) return condition;
        if (is_live(condition) && !condition.varies()) {
            condition = {settled(compilation_.program, compute(Op::unequal, condition, {}))};
        }
        const bool was_skipping = skipping_;
        skipping_ = was_skipping || condition == Value{0.0};
        const Value yes = conditional();
        expect(':');
        skipping_ = was_skipping || (!condition.varies() && condition.nominal != 0.0);
        const Value no = conditional();
        skipping_ = was_skipping;
        return compute(Op::choose, condition, yes, no);
    }

    const Operator* next_operator() {
        const char next = peek();
        for (const Operator& candidate : operators) {
            if (candidate.text.front() != next || !rest_.starts_with(candidate.text)) continue;
            // Outside brackets a lone '=' is an assignment that lost its value: `w= l=1`.
            return candidate.text == "=" && brackets_ == 0 ? nullptr : &candidate;
        }
        return nullptr;
    }

    Value binary(Value left, int lowest_level) {
        for (const Operator* next = next_operator(); next != nullptr && next->level >= lowest_level;
             next = next_operator()) {
            const Place place = here().place;
            rest_.remove_prefix(next->text.size());
            const Value right = binary(operand(), next->level + 1);
            if (next->op == Op::multiply && left.varies() != right.varies()) {
                const Value factor = left.varies() ? right : left;
                if (factor.nominal == 0.0)
                    symbols_.multiplied_by_zero(left.varies() ? left : right, place, right.varies());
            }
            left = compute(next->op, left, right);
        }
        return left;
    }

    Value operand() {
        const char next = peek();
        if (is_digit(next) || next == '.') return number();
        if (starts_name(next)) return name_or_call();
        if (next == '@') return device_quantity();
        if (next == '-' || next == '+' || next == '!') {
            const Level level(*this);
            rest_.remove_prefix(1);
            const Value value = operand();
            return next == '+' ? value : compute(next == '-' ? Op::negate : Op::invert, value);
        }
        const std::size_t bracket = std::string_view("({'\"").find(next);
        if (bracket == std::string_view::npos) fail("expected a number, a name or a bracket", "check the expression");
        rest_.remove_prefix(1);
        ++brackets_;
        const Value value = conditional();
        --brackets_;
        expect(std::string_view(")}'\"")[bracket]);
        return value;
    }

    Value number() {
        const std::string_view start = rest_;
        const std::optional<double> value = take_number(rest_);
        if (value && (rest_.empty() || !continues_name(rest_.front()))) return {*value};
        rest_ = start;
        fail(quote(start.substr(0, start.find_first_of(" })'"))) + " is not a number, or is too large",
             "write it like 4.7k, 0.15u or 1.5e-7");
    }

    Value name_or_call() {
        const auto end = std::find_if_not(rest_.begin(), rest_.end(), continues_name);
        const Token name = here().part(0, static_cast<std::size_t>(end - rest_.begin()));
        rest_.remove_prefix(name.text.size());
        if (!take('(')) return skipping_ ? Value{} : symbols_.name(name);
        if (symbols_.is_probe(name.text)) return probe(name);
        std::vector<Value> arguments;
        ++brackets_;
        while (!take(')')) {
            if (!arguments.empty() && !take(',') && !(starts_name(peek()) && symbols_.forgive_missing_comma(name))) {
                expect(')');
            }
            arguments.push_back(conditional());
        }
        --brackets_;
        if (skipping_) return {};
        const std::optional<Value> value = symbols_.call(name, arguments);
        return value ? *value : built_in(name, arguments);
    }

    Value probe(Token kind) {
        const std::string_view inside = rest_.substr(0, rest_.find(')'));
        const std::size_t comma = inside.find(',');
        const bool two = comma != std::string_view::npos;
        const std::string_view first = trim(inside.substr(0, comma));
        const std::string_view second = two ? trim(inside.substr(comma + 1)) : "";
        if (first.empty() || (two && (kind.text.front() == 'i' || second.empty() || second.find(',') != second.npos))) {
            fail("this is not a voltage or a current", "write v(node), v(node, node) or i(source)");
        }
        rest_.remove_prefix(inside.size());
        expect(')');
        return skipping_ ? Value{} : symbols_.probe(kind, first, second);
    }

    /// The element's name may have brackets of its own, as in `@x[3].m1[gm]`.
    Value device_quantity() {
        const auto end = std::find_if_not(rest_.begin() + 1, rest_.end(), continues_name);
        const std::string_view text(rest_.begin() + 1, end);
        const std::size_t open = text.rfind('[');
        if (open == text.npos || open == 0 || !text.ends_with(']')) {
            fail("this is not a device's quantity", "write it like @m1[gm]");
        }
        const std::optional<Value> value =
            skipping_ ? Value{}
                      : symbols_.device_quantity(text.substr(0, open), text.substr(open + 1, text.size() - open - 2));
        if (!value) fail("a device's quantity cannot be used here", "use it in a measure");
        rest_.remove_prefix(text.size() + 1);
        return *value;
    }

    Value built_in(Token name, std::vector<Value>& arguments) {
        const std::size_t count = arguments.size();
        if (name.text == "sqr" && count == 1) return compute(Op::multiply, arguments[0], arguments[0]);
        if (name.text == "limit" && count == 3) {
            return compute(Op::min, compute(Op::max, arguments[0], arguments[1]), arguments[2]);
        }
        const auto found = std::find_if(functions.begin(), functions.end(),
                                        [&](const Function& function) { return function.name == name.text; });
        if (found == functions.end()) {
            std::string known = "sqr, limit";
            for (const Function& function : functions) known.append(", ").append(function.name);
            compilation_.sources.fail(
                name.place, "there is no function " + quote(name.text) + " of " + std::to_string(count) + " arguments",
                "use one of " + known);
        }
        const bool any_number = found->op == Op::min || found->op == Op::max;
        for (; any_number && arguments.size() > 2; arguments.pop_back()) {
            arguments[0] = compute(found->op, arguments[0], arguments.back());
        }
        if (arguments.size() != found->arguments) {
            compilation_.sources.fail(name.place,
                                      quote(name.text) + " takes " + std::to_string(found->arguments) +
                                          " argument(s), but has " + std::to_string(count),
                                      "check its commas");
        }
        arguments.resize(3);
        return compute(found->op, arguments[0], arguments[1], arguments[2]);
    }

    Token whole_;
    std::string_view rest_;
    Symbols& symbols_;
    Compilation& compilation_;
    std::size_t brackets_ = 0;
    bool skipping_ = false;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
