#pragma once
/// One line of a Touchstone file, taken word by word.

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

/// Takes the first word off `text`; empty at the end.
[[nodiscard]] inline std::string_view take_word(std::string_view& text) {
    std::size_t start = 0;
    while (start < text.size() && is_blank(text[start])) ++start;
    std::size_t end = start;
    while (end < text.size() && !is_blank(text[end])) ++end;
    const std::string_view word = text.substr(start, end - start);
    text.remove_prefix(end);
    return word;
}

struct Line {
    std::string_view file{};
    std::size_t number = 0;
    std::string_view text{};
    std::string_view content{};  ///< What stands before '!' and has not been taken yet.
    std::string_view comment{};  ///< What stands after it.

    Line() = default;
    Line(std::string_view file_name, std::size_t line_number, std::string_view line_text)
        : file(file_name), number(line_number), text(line_text) {
        const std::size_t mark = std::min(text.find('!'), text.size());
        content = trim(text.substr(0, mark));
        comment = text.substr(std::min(mark + 1, text.size()));
    }

    [[nodiscard]] std::string_view take() { return take_word(content); }

    /// `word` is empty or a part of `text`.
    [[nodiscard]] SourceLocation location(std::string_view word = {}) const {
        const std::size_t column = word.empty() ? 0 : static_cast<std::size_t>(word.data() - text.data()) + 1;
        return {std::string(file), number, column, std::string(text)};
    }

    [[noreturn]] void fail(std::string_view word, std::string cause, std::string remedy) const {
        throw InputError(location(word), std::move(cause), std::move(remedy));
    }

    [[nodiscard]] double to_number(std::string_view word) const {
        if (const std::optional<double> value = parse_double(word)) return *value;
        fail(word, quote(word) + " is not a finite number",
             word.find_first_of(",;") != std::string_view::npos
                 ? "separate numbers by blanks, write a decimal point, and start comments with '!'"
                 : "write plain numbers such as -1.5e-3, without units, and start comments with '!'");
    }

    void require_end() {
        const std::string_view word = take();
        if (!word.empty()) fail(word, "unexpected " + quote(word), "remove it, or put '!' before it");
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
