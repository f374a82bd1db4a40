#pragma once

// From a file's text to statements, and from a statement to fields. Finding the statements looks only at the start of
// each line; a statement is lower-cased and split when it is first needed, which for most of a PDK is never.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/parser.hpp>
#include <fetkit/spice/source.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// A line with its continuations, and the comment lines between them [bytes].
struct Extent {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
};

/// For a line without its leading blanks.
[[nodiscard]] inline bool is_comment_line(std::string_view line) {
    return line.empty() || line[0] == '*' || line[0] == '$' || line[0] == ';' || line[0] == '#' ||
           line.starts_with("//");
}

/// The statements of `text`, but no more than `most`.
[[nodiscard]] inline std::vector<Extent> find_statements(std::string_view text, std::size_t most) {
    std::vector<Extent> statements;
    bool continued = false;
    for (std::size_t at = 0; at < text.size() && statements.size() < most;) {
        const std::size_t end = std::min(text.find('\n', at), text.size());
        const std::string_view line = trim(text.substr(at, end - at));
        at = end + 1;
        if (is_comment_line(line)) continue;
        const auto begin = static_cast<std::uint32_t>(line.data() - text.data());
        // Cards written as `.model ... (` often have the closing bracket on a line of its own.
        continued = continued || line.front() == '+' || line.front() == ')';
        if (statements.empty() || !continued) statements.push_back({begin, begin});
        statements.back().end = begin + static_cast<std::uint32_t>(line.size());
        continued = line.ends_with("\\\\");
    }
    return statements;
}

/// Where the comment at the end of a line starts: at `;`, or at `$` or `//` after a blank.
[[nodiscard]] inline std::size_t comment_start(std::string_view line) {
    for (std::size_t i = 0; i < line.size(); ++i) {
        if (line[i] == ';') return i;
        const bool opens = line[i] == '$' || (line[i] == '/' && i + 1 < line.size() && line[i + 1] == '/');
        if (opens && (i == 0 || is_blank(line[i - 1]))) return i;
    }
    return line.size();
}

/// A statement as one line in lower case. Comments and continuation marks become blanks, so that every character
/// keeps its offset.
[[nodiscard]] inline std::string clean_statement(std::string_view raw) {
    std::string clean(raw.size(), ' ');
    for (std::size_t at = 0; at < raw.size();) {
        const std::size_t end = std::min(raw.find('\n', at), raw.size());
        std::string_view line = trim(raw.substr(at, end - at));
        at = end + 1;
        if (is_comment_line(line)) continue;
        if (line.front() == '+') line.remove_prefix(1);
        if (line.ends_with("\\\\")) line.remove_suffix(2);
        line = line.substr(0, comment_start(line));
        std::transform(line.begin(), line.end(), clean.begin() + (line.data() - raw.data()),
                       [](char c) { return is_blank(c) ? ' ' : to_lower(c); });
    }
    return clean;
}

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

/// One statement where the deck includes it. Tokens point into it, so it must stay where it is.
class Statement {
public:
    Statement(const Sources& sources, std::uint32_t file, Extent extent, std::size_t order)
        : sources_(sources), file_(file), extent_(extent), order_(order) {}

    [[nodiscard]] Place place() const { return {file_, extent_.begin}; }

    /// Its position in the deck with all includes expanded.
    [[nodiscard]] std::size_t order() const { return order_; }

    /// As it stands in the file.
    [[nodiscard]] std::string_view raw() const {
        return std::string_view(sources_.file(place()).text).substr(extent_.begin, extent_.end - extent_.begin);
    }

    [[nodiscard]] Token text() {
        if (text_.empty()) text_ = clean_statement(raw());
        return {text_, place()};
    }

    /// The second word, without splitting the rest: the name of a `.model` or `.subckt`.
    [[nodiscard]] Token name() {
        const Token line = text();
        const std::size_t start = line.text.find_first_not_of(' ', line.text.find(' '));
        if (start == std::string_view::npos) sources_.fail(place(), "a name is missing here", "give one");
        return line.part(start, line.text.find_first_of(" (", start) - start);
    }

    /// The first is the keyword or the element's name.
    [[nodiscard]] const std::vector<Field>& fields() {
        if (fields_.empty()) fields_ = FieldSplitter(text(), sources_).split();
        return fields_;
    }

private:
    const Sources& sources_;
    std::uint32_t file_;
    Extent extent_;
    std::size_t order_;
    std::string text_;
    std::vector<Field> fields_;
};

[[nodiscard]] inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// The dot and letters that a directive starts with, in lower case; empty for an element.
[[nodiscard]] inline std::string keyword_of(std::string_view raw) {
    if (!raw.starts_with('.')) return {};
    const auto end = std::find_if(raw.begin() + 1, raw.end(), [](char c) { return !is_letter(c) && c != '_'; });
    return to_lower(raw.substr(0, static_cast<std::size_t>(end - raw.begin())));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
