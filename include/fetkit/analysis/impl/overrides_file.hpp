#pragma once

#include <fetkit/analysis/overrides_file.hpp>
#include <fetkit/circuit/overrides.hpp>
#include <fetkit/devices/bsim/cryo/table.hpp>
#include <fetkit/io/cells.hpp>
#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/number.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {

inline constexpr std::string_view overrides_mark = "fetkit-overrides";
inline constexpr std::string_view overrides_version = "1";

class OverridesParser {
public:
    [[nodiscard]] std::vector<CryoOverrides> parse(std::string_view text, const std::string& name) {
        here_.file = name;
        for (const std::string_view line : split_lines(text)) {
            ++here_.line;
            here_.text = line;
            std::string plain = to_lower(line.substr(0, line.find('#')));
            std::replace(plain.begin(), plain.end(), '=', ' ');
            const std::vector<std::string_view> words = split_cells(plain, ' ');
            if (!words.empty()) read(words);
        }
        if (fits_.empty() || open_) {
            throw InputError({name}, fits_.empty() ? "the file holds no overrides" : "the last fit has no 'end' line",
                             "give a whole file as cryo-fit writes it");
        }
        return std::move(fits_);
    }

private:
    void read(const std::vector<std::string_view>& words) {
        const std::string key(words.front());
        if (!open_) return begin(words);
        if (key == "end") return end();
        if (words.size() != 2) fail("this is not a name and one value", "write SI units, and a comment after #");
        if (!seen_.insert(key).second) fail(key + " is given twice", "remove one");
        CryoOverrides& fit = fits_.back();
        if (key == "device" || key == "model" || key == "type") {
            (key == "device" ? fit.device : key == "model" ? fit.model : fit.type) = words[1];
        } else if (key == "temperature") {
            if (!words[1].ends_with('k')) fail("the temperature has no unit", "write it in kelvin, as in 4.2K");
            fit.temperature =
                number(words[1].substr(0, words[1].size() - 1), {key, "K", 0.0, {1.0, cryo::warmest_fit}});
        } else if (key == "w" || key == "l") {
            (key == "w" ? fit.w : fit.l) = number(words[1], {key, "m", 0.0, Range::positive()});
        } else {
            const auto row = cryo::CryoSchema::find(key);
            if (!row || *row < cryo::first_own_row || key == "tcold") {
                fail("'" + key + "' is not an override", "use a name from the manual's page on the cryogenic model");
            }
            fit.values.emplace_back(key, number(words[1], cryo::cryo_rows.at(*row)));
        }
    }

    void begin(const std::vector<std::string_view>& words) {
        if (words.front() != overrides_mark || words.size() != 2) {
            fail("this is not the line '" + std::string(overrides_mark) + " VERSION' that starts a fit",
                 "give a file that cryo-fit wrote");
        }
        if (words[1] != overrides_version) {
            fail("the file has format version " + std::string(words[1]) + ", but this fetkit reads version " +
                     std::string(overrides_version),
                 "use a newer fetkit, or fit again with this one");
        }
        fits_.push_back({.where = here_});
        seen_.clear();
        open_ = true;
    }

    void end() {
        for (const std::string key : {"model", "type", "w", "l", "temperature"}) {
            if (!seen_.contains(key)) fail("the fit that ends here does not state its " + key, "add that line");
        }
        open_ = false;
    }

    [[nodiscard]] double number(std::string_view text, const ParameterInfo& row) const {
        const std::optional<double> value = parse_spice_number(text);
        if (!value) fail("'" + std::string(text) + "' is not a number", "write it as in 0.25 or 1.5e-7");
        std::vector<Finding> findings;
        check_range(row, *value, findings);
        if (!findings.empty()) fail(findings.front().cause, findings.front().remedy);
        return *value;
    }

    [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
        throw InputError(here_, cause, remedy);
    }

    SourceLocation here_;
    std::vector<CryoOverrides> fits_;
    std::set<std::string> seen_;
    bool open_ = false;
};

/// One word that reads back as one, whatever a deck called its transistor.
[[nodiscard]] inline std::string as_word(std::string name) {
    std::replace_if(
        name.begin(), name.end(), [](char c) { return is_blank(c) || c == '#' || c == '='; }, '_');
    return name;
}

}  // namespace detail

FETKIT_ENTRY std::vector<CryoOverrides> parse_overrides(std::string_view text, const std::string& name) {
    return detail::OverridesParser().parse(text, name);
}

FETKIT_ENTRY std::vector<CryoOverrides> read_overrides(const std::filesystem::path& path) {
    return parse_overrides(detail::read_text(path), path.string());
}

FETKIT_ENTRY std::string format_overrides(const CryoOverrides& fit) {
    std::string text =
        std::string(detail::overrides_mark) + ' ' + std::string(detail::overrides_version) +
        "\n# Cryogenic BSIM4, in SI units. A _shift is added to the card's value, and a _factor multiplies it.\n";
    const auto add = [&](const std::string& name, const std::string& value) {
        text += name + std::string(name.size() < 16 ? 16 - name.size() : 1, ' ') + value + '\n';
    };
    if (!fit.device.empty()) add("device", detail::as_word(fit.device));
    add("model", detail::as_word(fit.model));
    add("type", fit.type);
    add("w", format_number(fit.w, 12));
    add("l", format_number(fit.l, 12));
    add("temperature", format_number(fit.temperature, 0) + 'K');
    for (const auto& [name, value] : fit.values) add(name, format_number(value, 0));
    return text + "end\n";
}

}  // namespace fetkit::inline FETKIT_ISA
