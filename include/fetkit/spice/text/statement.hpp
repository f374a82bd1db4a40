#pragma once

// From a file's text to statements. Finding them looks only at the start of each line; a statement is lower-cased
// and split when it is first needed, which for most of a PDK is never.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/text/fields.hpp>
#include <fetkit/spice/text/source.hpp>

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
