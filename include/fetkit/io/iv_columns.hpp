#pragma once

// Finds the terminal voltages and the drain current of a measurement under the names that laboratories give them.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/io/cells.hpp>
#include <fetkit/io/electrodes.hpp>
#include <fetkit/io/mdm.hpp>
#include <fetkit/io/quantity.hpp>
#include <fetkit/io/table.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// `V_G`, `v(g)` and `Vg` all give `vg`.
[[nodiscard]] inline std::string plain_name(std::string_view name) {
    std::string plain = to_lower(name);
    std::erase_if(plain, [](char c) { return std::string_view(" _-()").find(c) != std::string_view::npos; });
    return plain;
}

/// The number that starts a part of a file's name: `-0.3`, `0p1`, `m0p9`, `100mV`, `4.2K`.
[[nodiscard]] inline std::optional<Quantity> quantity_in_name(std::string_view text) {
    std::string digits;
    if (text.starts_with('-') || text.starts_with('m')) digits = "-";
    if (!digits.empty() || text.starts_with('+')) text.remove_prefix(1);
    std::size_t at = 0;
    for (; at < text.size(); ++at) {
        const bool mark = (text[at] == '.' || text[at] == ',' || text[at] == 'p' || text[at] == 'e') && at > 0 &&
                          at + 1 < text.size() && (is_digit(text[at + 1]) || text[at + 1] == '-');
        if (!is_digit(text[at]) && !mark) break;
        digits += text[at] == 'p' ? '.' : text[at];
        if (text[at] == 'e' && text[at + 1] == '-') digits += text[++at];
    }
    for (; at < text.size() && is_letter(text[at]); ++at) digits += text[at] == 'k' ? 'K' : text[at];
    return parse_quantity(digits);
}

/// The voltage after `key` in a file's lower-case name. In `vg-0.3` the hyphen may or may not be a sign, so that gives
/// none; nor do two different values.
[[nodiscard]] inline std::optional<double> voltage_in_name(std::string_view name, std::string_view key) {
    std::optional<double> found;
    for (std::size_t at = name.find(key); at != std::string_view::npos; at = name.find(key, at + 1)) {
        std::string_view rest = name.substr(at + key.size());
        if ((at > 0 && is_letter(name[at - 1])) || rest.starts_with('-')) continue;
        rest.remove_prefix(std::min(rest.find_first_not_of("_= "), rest.size()));
        const std::optional<Quantity> value = quantity_in_name(rest);
        if (!value || (value->unit.symbol != "V" && !value->unit.symbol.empty())) continue;
        if (found && *found != value->value) return std::nullopt;
        found = value->value;
    }
    return found;
}

struct IvColumns {
    std::vector<Bias<>> bias{};
    std::vector<double> id{};
    std::vector<double> temperature{};  ///< [K]; empty if it is not stated.
    bool source_assumed = false;
};

/// A CSV file is taken as one block with no variables.
class IvColumnFinder {
public:
    IvColumnFinder(const MdmFile& file, const MdmBlock& block, const FixedBias& fixed)
        : file_(&file),
          block_(&block),
          fixed_(fixed),
          stem_(to_lower(std::filesystem::path(block.table.header.file).filename().string())) {}

    [[nodiscard]] IvColumns columns() const {
        const Table& table = block_->table;
        IvColumns result{.bias = std::vector<Bias<>>(table.rows()), .id = drain_current(), .temperature = kelvin()};
        const std::optional<Stated> source = stated(names_of(Electrode::source));
        bool all_from_source = true;
        for (const Electrode terminal : {Electrode::gate, Electrode::drain, Electrode::bulk}) {
            const TerminalNames& names = names_of(terminal);
            const std::optional<Stated> voltage = stated(names);
            if (!voltage) refuse_missing(names);
            all_from_source = all_from_source && voltage->from_source;
            for (std::size_t row = 0; row < table.rows(); ++row) {
                Bias<>& bias = result.bias[row];
                bias.vs = source ? source->values[row] : 0.0;
                bias.*names.voltage = voltage->values[row] + (voltage->from_source ? bias.vs : 0.0);
            }
        }
        result.source_assumed = !source && !all_from_source;
        return result;
    }

private:
    struct Stated {
        std::vector<double> values;
        bool from_source;
    };

    [[nodiscard]] const Column* column(std::string_view spelling) const {
        for (const Column& candidate : block_->table.columns) {
            if (plain_name(candidate.name) == spelling) return &candidate;
        }
        return nullptr;
    }

    [[nodiscard]] std::optional<Stated> stated(const TerminalNames& names) const {
        const std::vector<std::string_view> spellings = split_cells(names.spellings, ' ');
        const auto constant = [&](double value, std::string_view spelling) {
            return Stated{std::vector<double>(block_->table.rows(), value), spelling.ends_with('s')};
        };
        for (const std::string_view spelling : spellings) {
            const Column* const found = column(spelling);
            // A bare "Gate" or "Source" may be a label or a current.
            if (found == nullptr || (spelling.find('v') == std::string_view::npos && found->unit != "V")) continue;
            return Stated{block_->table.values(found->name, "V"), spelling.ends_with('s')};
        }
        for (const auto* variables : {&block_->variables, &file_->constants}) {
            for (const std::string_view spelling : spellings) {
                const auto found = variables->find(spelling);
                if (found != variables->end()) return constant(found->second, spelling);
            }
        }
        for (const std::string_view spelling : spellings) {
            const auto value = spelling.starts_with('v') ? voltage_in_name(stem_, spelling) : std::nullopt;
            if (value) return constant(*value, spelling);
        }
        const std::optional<double>& given = fixed_.*names.fixed;
        return given ? std::optional(constant(*given, "")) : std::nullopt;
    }

    [[noreturn]] void refuse_missing(const TerminalNames& names) const {
        const std::string key = std::string("v") + names.letter;
        throw InputError(block_->table.header,
                         "the " + std::string(names.word) + " voltage is neither in the file nor in its name",
                         "add a column " + key + ", put _" + key +
                             "_VALUE in the file's name, or pass it as a fixed "
                             "bias (--fixed " +
                             key + "=VALUE)");
    }

    [[nodiscard]] std::vector<double> drain_current() const {
        const Table& table = block_->table;
        for (const std::string_view spelling : {"id", "ids", "idrain", "draini", "draincurrent"}) {
            const Column* const found = column(spelling);
            if (found == nullptr) continue;
            const std::vector<double>& values = table.values(found->name, "A");
            for (std::size_t row = 0; row < values.size(); ++row) {
                if (std::abs(values[row]) < 1e6) continue;
                throw InputError({table.header.file, table.lines[row]},
                                 "a current of " + format_number(values[row]) + " A is an instrument's overflow code",
                                 "remove the row");
            }
            return values;
        }
        throw InputError(table.header, "no column holds the drain current", "name it ID, IDS or Drain current");
    }

    [[nodiscard]] std::vector<double> kelvin() const {
        for (const std::string_view spelling : {"temp", "temperature"}) {
            const Column* const found = column(spelling);
            if (found != nullptr && !found->fault && !found->unit.empty()) return block_->table.kelvin(found->name);
        }
        for (std::size_t at = stem_.find('_'); at != std::string::npos; at = stem_.find('_', at + 1)) {
            const std::optional<Quantity> value = quantity_in_name(std::string_view(stem_).substr(at + 1));
            if (!value || value->unit.symbol != "K") continue;
            std::vector<double> temperatures(block_->table.rows(), value->value);
            return temperatures;
        }
        return {};
    }

    const MdmFile* file_;
    const MdmBlock* block_;
    FixedBias fixed_;
    std::string stem_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
