#pragma once
/// All of a deck that no setting changes: its files, their statements, and the outline of those.

#include <fetkit/io/text.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/text/includes.hpp>
#include <fetkit/spice/text/outline.hpp>

#include <algorithm>
#include <filesystem>
#include <mutex>
#include <string>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// Its members point into each other, so it stays where it is made.
struct ParsedDeck {
    /// @param text  the decoded deck, which stands at `path` and is not blank
    ParsedDeck(const std::filesystem::path& path, const std::string& text, const DeckLimits& limits)
        : expanded(IncludeExpander(sources, limits).expand(path, text)), outline(sources, limits.subcircuit_depth) {
        const std::string_view first_line = trim(std::string_view(text).substr(0, text.find('\n')));
        if (is_comment_line(first_line)) {
            comment_title = trim(first_line.substr(std::min(first_line.find_first_not_of("*$;#/"), first_line.size())));
        } else if (first_line.size() > 1 && first_line[0] == '.' && is_letter(first_line[1])) {
            lacks_title = keyword_of(first_line) != ".title";
        } else {
            title_or_element = &expanded.statements.front();
        }
        for (Statement& statement : expanded.statements) {
            if (&statement != title_or_element) outline.add(statement);
        }
        outline.finish();
    }

    Sources sources;
    ExpandedDeck expanded;
    Outline outline;
    std::string comment_title;              ///< The first line, if it is a comment.
    Statement* title_or_element = nullptr;  ///< The first line, if it may be either.
    bool lacks_title = false;               ///< The first line is a directive.
    std::mutex in_use;                      ///< A statement is split when first needed, so elaborating writes to it.
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
