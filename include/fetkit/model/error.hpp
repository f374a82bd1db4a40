#pragma once
/// Errors and warnings about input: where, why, and what to do.

#include <fetkit/numeric/config.hpp>

#include <array>
#include <charconv>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A place in a user's file. Parts that are unknown stay empty or 0.
struct SourceLocation {
    std::string file{};
    std::size_t line = 0;                ///< From 1.
    std::size_t column = 0;              ///< From 1, in bytes of `text`.
    std::string text{};                  ///< The line itself.
    std::vector<std::string> context{};  ///< How it was reached, innermost first: "included from top.cir:3".
};

/// An error or a warning. The library never prints: warnings come back in results.
struct Diagnostic {
    SourceLocation where{};
    std::string cause{};
    std::string remedy{};
};

/// "file:line:column: cause", then the line with a caret, the context and the remedy.
[[nodiscard]] inline std::string to_string(const Diagnostic& diagnostic) {
    const SourceLocation& where = diagnostic.where;
    std::string message = where.file;
    if (where.line != 0) message += (message.empty() ? "line " : ":") + std::to_string(where.line);
    if (where.line != 0 && where.column != 0) message += ':' + std::to_string(where.column);
    message += (message.empty() ? "" : ": ") + diagnostic.cause;
    if (!where.text.empty()) {
        constexpr std::size_t shown = 160;  // A generated line may be megabytes long.
        const std::size_t caret = where.column == 0 || where.column > where.text.size() + 1 ? 0 : where.column - 1;
        const std::size_t start = caret < shown ? 0 : caret - shown / 2;
        std::string excerpt = where.text.substr(start, shown);
        for (char& c : excerpt) c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
        message += "\n  " + excerpt;
        if (where.column != 0) message += "\n  " + std::string(caret - start, ' ') + '^';
    }
    for (const std::string& step : where.context) message += "\n  " + step;
    if (!diagnostic.remedy.empty()) message += "\n  remedy: " + diagnostic.remedy;
    return message;
}

/// Thrown where bad or unsupported input enters. Kernels never throw.
class InputError : public std::runtime_error {
public:
    explicit InputError(Diagnostic diagnostic)
        : std::runtime_error(to_string(diagnostic)), diagnostic_(std::move(diagnostic)) {}
    InputError(SourceLocation where, std::string cause, std::string remedy)
        : InputError(Diagnostic{std::move(where), std::move(cause), std::move(remedy)}) {}
    InputError(std::string cause, std::string remedy) : InputError({}, std::move(cause), std::move(remedy)) {}

    [[nodiscard]] const Diagnostic& diagnostic() const noexcept { return diagnostic_; }

private:
    Diagnostic diagnostic_;
};

/// A number as text, whatever the locale: `digits` significant ones, or with 0 the fewest that read back exactly.
[[nodiscard]] inline std::string format_number(double value, int digits = 6) {
    std::array<char, 64> buffer{};
    char* const end = buffer.data() + buffer.size();
    const auto written = digits <= 0 || digits > 17
                             ? std::to_chars(buffer.data(), end, value)
                             : std::to_chars(buffer.data(), end, value, std::chars_format::general, digits);
    return {buffer.data(), written.ptr};
}

}  // namespace fetkit::inline FETKIT_ISA
