#pragma once
/// The text of a deck and its libraries, and places in it.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// A position in a deck's files, small enough for every parameter to carry one. `Sources::locate` spells it out.
struct Place {
    std::uint32_t file = 0;    ///< From 1; 0 is nowhere.
    std::uint32_t offset = 0;  ///< [bytes]

    [[nodiscard]] friend bool operator==(const Place&, const Place&) = default;
};

namespace spice {

/// From `.lib name` to `.endl`.
struct Section {
    std::string name;
    std::uint32_t begin = 0;  ///< [bytes]
    std::uint32_t end = 0;
    std::size_t first_statement = 0;
    std::size_t end_statement = 0;
};

struct SourceFile {
    std::filesystem::path path;
    std::string text;
    Place included_from;  ///< The first line that asked for it.
    std::vector<Section> sections;
};

/// Part of a statement, in lower case.
struct Token {
    std::string_view text;
    Place place;

    [[nodiscard]] Token part(std::size_t from, std::size_t length = std::string_view::npos) const {
        return {text.substr(from, length), {place.file, place.offset + static_cast<std::uint32_t>(from)}};
    }
};

/// `v.x1.v1`: how ngspice names an element of a subcircuit, and how it is written back.
[[nodiscard]] inline std::string simulator_name(char letter, const std::string& flat_name) {
    return flat_name.starts_with(letter) ? flat_name : std::string{letter, '.'} + flat_name;
}

}  // namespace spice

/// The files behind a netlist, kept for messages. Copies share the text.
class Sources {
public:
    /// File, line, column, the line's text, its library section and the chain of includes.
    [[nodiscard]] SourceLocation locate(Place place) const {
        if (place.file == 0 || place.file > files_.size()) return {};
        const std::string_view text = file(place).text;
        const std::size_t start = text.substr(0, place.offset).rfind('\n') + 1;  // npos + 1 is 0
        SourceLocation where{file(place).path.string(), line_of(place), place.offset - start + 1,
                             std::string(text.substr(start, text.find('\n', start) - start))};
        for (Place step = place; step.file != 0; step = file(step).included_from) {
            if (step != place) where.context.push_back("included from " + brief(step));
            for (const spice::Section& section : file(step).sections) {
                if (section.begin <= step.offset && step.offset < section.end) {
                    where.context.push_back("in library section '" + section.name + "'");
                }
            }
        }
        return where;
    }

    /// "file:line"
    [[nodiscard]] std::string brief(Place place) const {
        if (place.file == 0 || place.file > files_.size()) return {};
        return file(place).path.string() + ':' + std::to_string(line_of(place));
    }

    /// Whether it is in the deck's own file.
    [[nodiscard]] static bool in_deck(Place place) { return place.file == 1; }

    /// Whether it is in a section of a library, or in a file that one includes.
    [[nodiscard]] bool in_library(Place place) const {
        for (Place step = place; step.file > 1; step = file(step).included_from) {
            const std::vector<spice::Section>& sections = file(step).sections;
            const auto next =
                std::partition_point(sections.begin(), sections.end(),
                                     [&](const spice::Section& section) { return section.end <= step.offset; });
            if (next != sections.end() && next->begin <= step.offset) return true;
        }
        return false;
    }

    /// The deck, then every file that it includes.
    [[nodiscard]] std::vector<std::filesystem::path> paths() const {
        std::vector<std::filesystem::path> all;
        for (const auto& source : files_) all.push_back(source->path);
        return all;
    }

    /// Adds a file and returns its number.
    std::uint32_t add(std::shared_ptr<const spice::SourceFile> source) {
        files_.push_back(std::move(source));
        lines_.push_back(std::make_shared<LineIndex>());
        return static_cast<std::uint32_t>(files_.size());
    }

    [[nodiscard]] const spice::SourceFile& file(Place place) const { return *files_[place.file - 1]; }

    /// @throws InputError, always.
    [[noreturn]] void fail(Place place, std::string cause, std::string remedy) const {
        throw InputError(locate(place), std::move(cause), std::move(remedy));
    }

private:
    /// The line ends before each block of a file, counted when the first message needs them.
    struct LineIndex {
        static constexpr std::size_t block = 4096;  ///< [bytes]
        std::once_flag counted;
        std::vector<std::size_t> before;
    };

    [[nodiscard]] std::size_t line_of(Place place) const {
        const auto line_ends = [text = std::string_view(file(place).text)](std::size_t from, std::size_t length) {
            const std::string_view part = text.substr(from, length);
            return static_cast<std::size_t>(std::count(part.begin(), part.end(), '\n'));
        };
        const std::size_t size = file(place).text.size();
        LineIndex& index = *lines_[place.file - 1];
        std::call_once(index.counted, [&] {
            index.before.push_back(0);
            for (std::size_t at = 0; at < size; at += LineIndex::block)
                index.before.push_back(index.before.back() + line_ends(at, LineIndex::block));
        });
        const std::size_t offset = std::min<std::size_t>(place.offset, size);
        const std::size_t within = offset % LineIndex::block;
        return 1 + index.before[offset / LineIndex::block] + line_ends(offset - within, within);
    }

    std::vector<std::shared_ptr<const spice::SourceFile>> files_;
    std::vector<std::shared_ptr<LineIndex>> lines_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
