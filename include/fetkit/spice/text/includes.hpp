#pragma once

// A deck's statements in reading order, with `.include` and `.lib` expanded and `.control` blocks left out.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/text/include_path.hpp>
#include <fetkit/spice/text/listing.hpp>
#include <fetkit/spice/text/source.hpp>
#include <fetkit/spice/text/statement.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct ExpandedDeck {
    std::deque<Statement> statements;
    std::optional<Place> after_end;  ///< The first statement after `.end`, which is not read.
};

class IncludeExpander {
public:
    IncludeExpander(Sources& sources, const DeckLimits& limits) : sources_(sources), limits_(limits) {}

    /// @param text  the decoded deck, which stands at `path`
    [[nodiscard]] ExpandedDeck expand(const std::filesystem::path& path, std::string text) {
        const File& deck = add_file(path, std::move(text), {});
        namesakes(path).push_back(deck.number);

        read(deck, nullptr, {});
        return std::move(deck_);
    }

private:
    struct File {
        std::uint32_t number = 0;
        std::shared_ptr<SourceFile> source;
        std::vector<Extent> statements;
        std::map<std::string, std::size_t> sections;  ///< The first of each name.

        [[nodiscard]] Place place(std::size_t i) const { return {number, statements[i].begin}; }
        [[nodiscard]] std::string_view raw(std::size_t i) const {
            return std::string_view(source->text).substr(statements[i].begin, statements[i].end - statements[i].begin);
        }
    };

    void check_limit(std::size_t count, std::size_t limit, const char* what, Place place) const {
        if (count <= limit) return;
        sources_.fail(place, "the deck passes the limit of " + std::to_string(limit) + ' ' + what,
                      "include only what the circuit needs, and each file once");
    }

    const File& add_file(const std::filesystem::path& path, std::string text, Place included_from) {
        constexpr std::size_t largest_offset = std::numeric_limits<std::uint32_t>::max();
        loaded_bytes_ += text.size();
        check_limit(loaded_bytes_, std::min(limits_.text_bytes, largest_offset), "bytes of text", included_from);
        File& file = files_.emplace_back();
        file.source = std::make_shared<SourceFile>(SourceFile{path, std::move(text), included_from, {}});
        file.number = sources_.add(file.source);
        file.statements = find_statements(file.source->text, std::min(limits_.statements, largest_offset) + 1);
        check_limit(file.statements.size(), limits_.statements, "statements", {file.number, 0});
        find_sections(file);
        return file;
    }

    /// A `.lib` with one word opens a section if an `.endl` closes it; otherwise the word is a file.
    static void find_sections(File& file) {
        std::optional<Section> open;
        for (std::size_t i = 0; i < file.statements.size(); ++i) {
            const std::string keyword = keyword_of(file.raw(i));
            if (keyword == ".lib") {
                const IncludeLine line = split_include(file.raw(i), true);
                const bool file_in_section = open && line.path.find_first_of("./") != std::string::npos;
                if (line.section.empty() && !file_in_section)
                    open = Section{to_lower(line.path), file.statements[i].begin, 0, i + 1, 0};
            } else if (keyword == ".endl" && open) {
                open->end = file.statements[i].end;
                open->end_statement = i;
                file.sections.emplace(open->name, file.source->sections.size());
                file.source->sections.push_back(*open);
                open.reset();
            }
        }
    }

    static std::string list_sections(const File& file, std::string_view wanted) {
        std::vector<std::string_view> names;
        for (const Section& section : file.source->sections) names.emplace_back(section.name);
        return list_nearest(wanted, std::move(names), 80);
    }

    const File& open(const std::string& name, const File& from, Place place) {
        const auto [known, is_new] = resolved_.try_emplace({from.number, name}, 0);
        if (!is_new) return files_[known->second - 1];
        const std::filesystem::path folder = from.source->path.parent_path();
        const auto path = find_include(name, {folder, files_.front().source->path.parent_path(), {}});
        if (!path) {
            sources_.fail(place, "cannot find the file " + quote(name),
                          "give its path from " + quote(folder.empty() ? "." : folder.string()) +
                              ", the folder of the file that includes it, or in full");
        }
        std::vector<std::uint32_t>& candidates = namesakes(*path);
        std::error_code ignored;
        for (const std::uint32_t number : candidates) {
            if (std::filesystem::equivalent(*path, files_[number - 1].source->path, ignored)) known->second = number;
        }
        if (known->second == 0)
            known->second = candidates.emplace_back(add_file(*path, load(*path, place), place).number);
        return files_[known->second - 1];
    }

    /// The files read so far that could be the one at `path`. Canonical paths would cost a system call a folder.
    std::vector<std::uint32_t>& namesakes(const std::filesystem::path& path) {
        std::error_code ignored;
        return namesakes_[{path.filename().string(), std::filesystem::file_size(path, ignored)}];
    }

    [[nodiscard]] std::string load(const std::filesystem::path& path, Place place) const {
        try {
            return read_text(path, limits_.text_bytes);
        } catch (const InputError& error) {
            sources_.fail(place, error.diagnostic().cause, error.diagnostic().remedy);
        }
    }

    void include(const File& from, std::size_t index, bool with_section) {
        const Place place = from.place(index);
        const IncludeLine line = split_include(from.raw(index), with_section);
        if (line.path.empty() || (!with_section && !line.section.empty())) {
            sources_.fail(place, "this line does not name one file", "write .include file, or .lib file section");
        }
        check_limit(++includes_, limits_.includes, "includes", place);
        check_limit(open_.size(), limits_.include_depth, "nested includes", place);
        const File& file = open(line.path, from, place);
        if (line.section.empty()) {
            const std::size_t includes_before = includes_;
            read(file, nullptr, place);
            if (file.sections.empty() || includes_ > includes_before) return;  // It may have chosen a section itself.
            sources_.fail(place, quote(line.path) + " is a library of sections, and this line chooses none",
                          "write .lib " + line.path + " SECTION; its sections are " + list_sections(file, {}));
        }
        const auto section = file.sections.find(line.section);
        if (section == file.sections.end()) {
            sources_.fail(place, quote(line.path) + " has no section " + quote(line.section),
                          file.sections.empty() ? "it has no sections: load it with .include"
                                                : "its sections are " + list_sections(file, line.section));
        }
        read(file, &file.source->sections[section->second], place);
    }

    /// The index of the `.endc` that closes the `.control` at `start`.
    [[nodiscard]] std::size_t end_of_control(const File& file, std::size_t start, std::size_t end) const {
        for (std::size_t i = start; i < end; ++i) {
            if (keyword_of(file.raw(i)) == ".endc") return i;
        }
        sources_.fail(file.place(start), "this .control block has no .endc", "add .endc after its last command");
    }

    /// Reads one section of a file, or all that stands outside its sections.
    void read(const File& file, const Section* section, Place from) {
        const std::pair<const File*, const Section*> unit{&file, section};
        if (std::find(open_.begin(), open_.end(), unit) != open_.end()) {
            const std::string what = section == nullptr ? "" : "section " + quote(section->name) + " of ";
            sources_.fail(from, what + quote(file.source->path.string()) + " includes itself",
                          "remove this line, or the one that leads back to it");
        }
        open_.push_back(unit);
        const std::size_t end = section == nullptr ? file.statements.size() : section->end_statement;
        auto skipped = section == nullptr ? file.source->sections.begin() : file.source->sections.end();
        for (std::size_t i = section == nullptr ? 0 : section->first_statement; i < end; ++i) {
            while (skipped != file.source->sections.end() && skipped->first_statement <= i) ++skipped;
            const std::string keyword = keyword_of(file.raw(i));
            const std::size_t first = i;
            if (skipped != file.source->sections.end() && skipped->first_statement == i + 1) {
                i = skipped->end_statement;
            } else if (keyword == ".control") {
                i = end_of_control(file, i, end);
            } else if (keyword == ".include" || keyword == ".inc" || keyword == ".incl" || keyword == ".lib") {
                include(file, i, keyword == ".lib");
            } else if (keyword != ".end") {
                deck_.statements.emplace_back(sources_, file.number, file.statements[i], deck_.statements.size());
            } else if (open_.size() == 1) {
                if (i + 1 < end) deck_.after_end = file.place(i + 1);
                break;
            }
            statements_ += i - first + 1;
            check_limit(statements_, limits_.statements, "statements", file.place(first));
            check_limit(expanded_bytes_ += file.raw(first).size(), limits_.text_bytes, "bytes of text",
                        file.place(first));
        }
        open_.pop_back();
    }

    Sources& sources_;
    const DeckLimits& limits_;
    ExpandedDeck deck_;
    std::deque<File> files_;
    std::map<std::pair<std::string, std::uintmax_t>, std::vector<std::uint32_t>> namesakes_;  ///< By name and size.
    std::map<std::pair<std::uint32_t, std::string>, std::uint32_t> resolved_;  ///< By including file and name.
    std::vector<std::pair<const File*, const Section*>> open_;
    std::size_t includes_ = 0;
    std::size_t statements_ = 0;
    std::size_t loaded_bytes_ = 0;
    std::size_t expanded_bytes_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
