#pragma once
/// What a Touchstone file says before its data: the option line, and the keywords of version 2.

#include <fetkit/io/impl/port_conversion.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/io/touchstone/line.hpp>
#include <fetkit/io/touchstone/modes.hpp>
#include <fetkit/io/touchstone/option_line.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::touchstone {

inline constexpr std::size_t max_ports = 4096;

enum class MatrixPart { full, lower, upper };

/// N of a name that ends in .sNp (or .yNp, .zNp, ...), else 0.
[[nodiscard]] inline std::size_t ports_in_name(const std::filesystem::path& file) {
    const std::string ending = to_lower(file.extension().string());
    if (ending.size() < 4 || ending.back() != 'p' || !position(kind_names, ending.substr(1, 1))) return 0;
    return parse_count(std::string_view(ending).substr(2, ending.size() - 3)).value_or(0);
}

/// Takes `[Some Keyword]` off the line and gives "some keyword".
[[nodiscard]] inline std::string take_keyword(Line& line) {
    const std::size_t end = line.content.find(']');
    if (end == std::string_view::npos) line.fail(line.content, "the keyword has no closing ']'", "add it");
    std::string_view inside = line.content.substr(1, end - 1);
    line.content.remove_prefix(end + 1);
    std::string keyword;
    for (std::string_view word = take_word(inside); !word.empty(); word = take_word(inside)) {
        keyword += (keyword.empty() ? "" : " ") + to_lower(word);
    }
    return keyword;
}

struct Header {
    bool version_2 = false;
    std::optional<OptionLine> options{};
    std::size_t ports = 0;
    std::optional<bool> s21_first{};
    std::optional<std::size_t> points{};
    std::optional<std::size_t> noise_points{};
    MatrixPart part = MatrixPart::full;
    std::vector<std::complex<double>> references{};
    std::vector<Mode> modes{};

    /// Reads the arguments of a keyword that has been taken off `line`.
    void read_keyword(const std::string& keyword, Line& line) {
        if (std::find(seen_.begin(), seen_.end(), keyword) != seen_.end()) {
            line.fail({}, "the keyword [" + keyword + "] is given twice", "keep one");
        }
        seen_.push_back(keyword);
        if (keyword == "version") {
            choose(line, std::array<std::string_view, 2>{"2.0", "2.1"}, "2.0 or 2.1");
            version_2 = true;
        } else if (keyword == "number of ports") {
            ports = take_count(line);
        } else if (keyword == "number of frequencies") {
            points = take_count(line);
        } else if (keyword == "number of noise frequencies") {
            noise_points = take_count(line);
        } else if (keyword == "two-port data order") {
            s21_first = choose(line, std::array<std::string_view, 2>{"12_21", "21_12"}, "12_21 or 21_12") == 1;
        } else if (keyword == "matrix format") {
            constexpr std::array<std::string_view, 3> parts{"full", "lower", "upper"};
            part = static_cast<MatrixPart>(choose(line, parts, "Full, Lower or Upper"));
        } else if (keyword == "reference" || keyword == "mixed-mode order") {
            read_list(line);
        } else {
            line.fail({}, "the keyword " + quote(keyword) + " is unknown or does not belong before [Network Data]",
                      "check its spelling, or export the file as plain Touchstone 2.0");
        }
        line.require_end();
    }

    /// Reads values of [Reference] or [Mixed-Mode Order], which may run over several lines.
    void read_list(Line& line) {
        for (std::string_view word = line.take(); !word.empty(); word = line.take()) {
            if (seen_.back() == "reference" && references.size() < (ports == 0 ? max_ports : ports)) {
                references.push_back(parse_reference(line, word));
            } else if (seen_.back() == "mixed-mode order" && parse_mode(word)) {
                modes.push_back(*parse_mode(word));
            } else {
                line.fail(word, "unexpected " + quote(word) + " after [" + seen_.back() + "]",
                          "give one reference or mode (S1, D2,3, C2,3) a port, and put [Network Data] before the data");
            }
        }
    }

    /// Checks that the parts agree, and leaves one reference for each port. `line` is where the data begin.
    void complete(const Line& line) {
        if (!options) line.fail({}, "no option line comes before the data", "add one, such as '# GHz S RI R 50'");
        if (ports == 0 || ports > max_ports) {
            line.fail({}, "the number of ports is not stated, or is not from 1 to " + std::to_string(max_ports),
                      version_2 ? "give [Number of Ports]" : "end the file's name in .sNp for N ports");
        }
        if (!version_2 || std::find(seen_.begin(), seen_.end(), "reference") == seen_.end()) {
            references = options->references;
            if (references.size() == 1) references.assign(ports, options->references.front());
        }
        if (references.size() != ports) {
            line.fail({}, std::to_string(references.size()) + " references for " + std::to_string(ports) + " ports",
                      "give one for each port");
        }
        const MatrixKind kind = options->kind;
        if ((kind == MatrixKind::h || kind == MatrixKind::g) && ports != 2) {
            line.fail({}, "H and G parameters exist for two ports only", "correct the option line or the port count");
        }
        if (kind != MatrixKind::s &&
            !std::all_of(references.begin(), references.end(), port_conversion::is_resistance)) {
            line.fail({}, "a complex reference is read with S-parameters only", "give a real reference");
        }
        if (std::find(seen_.begin(), seen_.end(), "mixed-mode order") != seen_.end()) refer_to_modes(line);
    }

    /// Numbers in one point, its frequency included.
    [[nodiscard]] std::size_t record_size() const {
        return 1 + (part == MatrixPart::full ? 2 * ports * ports : ports * (ports + 1));
    }

private:
    template <std::size_t N>
    static std::size_t choose(Line& line, const std::array<std::string_view, N>& names, const std::string& allowed) {
        const std::string_view word = line.take();
        const std::optional<std::size_t> choice = position(names, word);
        if (!choice) line.fail(word, quote(word) + " is not a value of this keyword", "write " + allowed);
        return *choice;
    }

    [[nodiscard]] static std::size_t take_count(Line& line) {
        const std::string_view word = line.take();
        const std::optional<std::size_t> count = parse_count(word);
        if (!count) line.fail(word, quote(word) + " is not a count", "write a whole number above zero");
        return *count;
    }

    void refer_to_modes(const Line& line) {
        if (!covers_ports(modes, ports)) {
            line.fail({}, "[Mixed-Mode Order] does not describe each port once",
                      "list every port as S, or in a pair with both its D and its C");
        }
        const std::vector<std::complex<double>> of_ports = references;
        for (const Mode& mode : modes) {
            if (of_ports[mode.first] != of_ports[mode.second]) {
                line.fail({}, "the ports of " + mode.label() + " have different references", "give a pair one value");
            }
            references[mode.row()] *= mode.reference_ratio();
        }
    }

    std::vector<std::string> seen_{};
};

}  // namespace fetkit::inline FETKIT_ISA::detail::touchstone
