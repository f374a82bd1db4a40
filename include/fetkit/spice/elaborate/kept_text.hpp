#pragma once

// Text that only a simulator can use, with the deck's parameters resolved in it.

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/elaborate/reading.hpp>
#include <fetkit/spice/elaborate/scope.hpp>
#include <fetkit/spice/expression/operations.hpp>
#include <fetkit/spice/netlist.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

class KeptText {
public:
    KeptText(Reading& reading, Place place) : reading_(reading), place_(place) {}

    void add(std::string_view text) {
        if (pieces_.empty() || pieces_.back().value) pieces_.emplace_back();
        pieces_.back().text += text;
    }

    /// A number, or a behavioural expression between `open` and `close`.
    void add(Value value, std::string_view open = "{", std::string_view close = "}") {
        if (!reading_.is_behavioural(value)) {
            add_number(value);
            return;
        }
        add(open);
        add_expression(value, 0);
        add(close);
    }

    [[nodiscard]] std::vector<TextPiece> take() { return std::move(pieces_); }

private:
    void add_number(Value value) {
        add("");
        pieces_.back().value = value;
    }

    /// Every operation gets brackets of its own, so the simulator's precedence plays no part.
    void add_expression(Value value, std::size_t depth) {
        constexpr std::size_t most_operations = 20'000;  // A value that is used twice is written twice.
        if (++operations_ > most_operations || depth > reading_.options.limits.expression_depth) {
            reading_.fail(place_, "this behavioural expression is too long to write out",
                          "split it over several sources");
        }
        if (!reading_.is_behavioural(value)) {
            add("(");
            add_number(value);
            add(")");
            return;
        }
        const Instruction& instruction = reading_.netlist.program.instructions[slot_of(value)];
        if (instruction.op == Op::probe) {
            add(reading_.probes[input_index(instruction)]);
            return;
        }
        const std::vector<std::string> parts = spelling(instruction.op);
        for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
            add(parts[i]);
            add_expression(instruction.operands[i], depth + 1);
        }
        add(parts.back());
    }

    /// What stands before, between and after the operands.
    static std::vector<std::string> spelling(Op op) {
        if (op == Op::negate || op == Op::invert) return {op == Op::negate ? "(-" : "(!", ")"};
        if (op == Op::choose) return {"(", " ? ", " : ", ")"};
        for (const Operator& candidate : operators) {
            if (candidate.op == op) return {"(", std::string(candidate.text), ")"};
        }
        for (const Function& function : functions) {
            if (function.op != op) continue;
            if (function.arguments == 1) return {std::string(function.name) + '(', ")"};
            return {std::string(function.name) + '(', ",", ")"};
        }
        return {"(", ")"};
    }

    Reading& reading_;
    Place place_;
    std::vector<TextPiece> pieces_;
    std::size_t operations_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
