#pragma once
/// From a statement to its words and assignments.

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression/parser.hpp>
#include <fetkit/spice/text/source.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// `name=value`, or a word on its own, which has no name. A name may carry arguments: `v(q)`, `f(a, b)`.
struct Field {
    Token name;
    Token value;

    [[nodiscard]] bool is_word() const { return name.text.empty(); }
    [[nodiscard]] Place place() const { return is_word() ? value.place : name.place; }
};

/// Splits a cleaned statement. Between words, brackets and commas count as blanks; a value after `=` runs as far as
/// an expression can, so `a = {b} + c * f(1, 2) d = 3` is two fields.
class FieldSplitter {
public:
    FieldSplitter(Token line, const Sources& sources) : line_(line), text_(line.text), sources_(sources) {}

    [[nodiscard]] std::vector<Field> split() {
        std::vector<Field> fields;
        for (skip_separators(); at_ < text_.size(); skip_separators()) {
            const std::size_t start = at_;
            while (at_ < text_.size() && !is_separator(text_[at_]) && text_[at_] != '=') step();
            const std::size_t equals = find_equals();
            const Token word = line_.part(start, at_ - start);
            if (equals == std::string_view::npos) {
                fields.push_back({{}, word});
                continue;
            }
            if (word.text.empty()) sources_.fail(word.place, "this '=' has no name before it", "write name=value");
            at_ = after_blanks(equals + 1);
            fields.push_back({word, value()});
        }
        return fields;
    }

private:
    static constexpr bool is_separator(char c) { return c == ' ' || c == ',' || c == '(' || c == ')'; }
    static constexpr bool is_operator(char c) {
        return !continues_name(c) && std::string_view("+-*/^%\\<>=!&|?:").find(c) != std::string_view::npos;
    }

    void skip_separators() {
        while (at_ < text_.size() && is_separator(text_[at_])) ++at_;
    }

    [[nodiscard]] std::size_t after_blanks(std::size_t from) const {
        while (from < text_.size() && text_[from] == ' ') ++from;
        return from;
    }

    [[nodiscard]] char char_at(std::size_t index) const { return index < text_.size() ? text_[index] : '\0'; }

    /// The `=` that makes the word before `at_` a name, whose argument list, if any, `at_` then passes.
    std::size_t find_equals() {
        const std::size_t next = after_blanks(at_);
        if (char_at(next) == '=') return next;
        if (char_at(next) != '(') return std::string_view::npos;
        const std::size_t close = text_.find_first_of("()", next + 1);
        if (char_at(close) != ')' || char_at(after_blanks(close + 1)) != '=') return std::string_view::npos;
        at_ = close + 1;
        return after_blanks(at_);
    }

    /// Passes one character, or a whole bracketed or quoted group.
    void step() {
        const std::size_t start = at_++;
        const char open = text_[start];
        const char close = open == '{' ? '}' : open == '(' ? ')' : open;
        if (open != '{' && open != '(' && open != '\'' && open != '"') return;
        for (std::size_t depth = 1; depth > 0; ++at_) {
            if (at_ == text_.size()) {
                sources_.fail(line_.part(start).place, std::string("this ") + open + " is never closed",
                              std::string("add the ") + close);
            }
            if (text_[at_] == close) {
                --depth;
            } else if (text_[at_] == open) {
                ++depth;
            }
        }
    }

    Token value() {
        const std::size_t start = at_;
        while (at_ < text_.size() && text_[at_] != ',' && text_[at_] != ')') {
            if (text_[at_] != ' ') {
                step();
                continue;
            }
            const char before = text_[at_ - 1];
            const std::size_t next = after_blanks(at_);
            const bool call = char_at(next) == '(' && continues_name(before);
            if (next == text_.size() || !(is_operator(before) || is_operator(text_[next]) || call)) break;
            at_ = next;
        }
        return line_.part(start, at_ - start);
    }

    Token line_;
    std::string_view text_;
    const Sources& sources_;
    std::size_t at_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
