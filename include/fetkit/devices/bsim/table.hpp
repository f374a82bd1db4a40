#pragma once
/// How a BSIM parameter table is written. A binned row `x` stands for four: x, lx, wx and px.

#include <fetkit/model/names.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

struct Row {
    ParameterInfo info{};
    bool binned = false;
};

/// A parameter with length, width and area terms. Only their sum has a valid range, which the model's check() tests.
[[nodiscard]] constexpr Row binned(std::string_view name, std::string_view unit, double default_value) {
    return {{name, unit, default_value}, true};
}

[[nodiscard]] constexpr Row plain(std::string_view name, std::string_view unit, double default_value, Range range = {},
                                  ParameterScope scope = ParameterScope::card) {
    return {{name, unit, default_value, range, ParameterKind::value, scope}};
}

[[nodiscard]] constexpr Row on_instance(std::string_view name, std::string_view unit, double default_value,
                                        Range range = {}) {
    return plain(name, unit, default_value, range, ParameterScope::instance);
}

[[nodiscard]] constexpr Row option(std::string_view name, double default_value, Range range,
                                   ParameterScope scope = ParameterScope::card) {
    return {{name, "", default_value, range, ParameterKind::option, scope}};
}

/// Marks rows that only charges or noise read.
template <std::size_t Count>
[[nodiscard]] constexpr std::array<Row, Count> idle_at_dc(std::array<Row, Count> rows) {
    for (Row& row : rows) row.info.acts_at_dc = false;
    return rows;
}

inline constexpr std::string_view term_prefixes = "lwp";

/// The rows of several lists in one table, each binned row followed by its three terms.
template <const auto&... Lists>
class Table {
    template <class Visitor>
    static constexpr void visit(Visitor visitor) {
        (std::for_each(Lists.begin(), Lists.end(), visitor), ...);
    }

    static constexpr std::size_t size = [] {
        std::size_t count = 0;
        visit([&](const Row& row) { count += row.binned ? 4 : 1; });
        return count;
    }();

    /// The terms' names, end to end.
    static constexpr auto spellings = [] {
        std::array<char, 8 * size> text{};
        char* next = text.data();
        visit([&](const Row& row) {
            for (const char prefix : row.binned ? term_prefixes : "") {
                *next++ = prefix;
                for (const char letter : row.info.name) *next++ = letter;
            }
        });
        return text;
    }();

public:
    static constexpr auto rows = [] {
        std::array<ParameterInfo, size> table{};
        ParameterInfo* next = table.data();
        const char* spelling = spellings.data();
        visit([&](const Row& row) {
            *next++ = row.info;
            const std::size_t length = row.info.name.size() + 1;
            for (int term = 0; row.binned && term < 3; ++term, spelling += length) {
                *next++ = {.name = {spelling, length}, .acts_at_dc = row.info.acts_at_dc};
            }
        });
        return table;
    }();
};

/// Whether it holds the name, or the parameter of which the name is a length, width or area term.
[[nodiscard]] constexpr bool lists_binned(std::string_view words, std::string_view name) {
    return lists(words, name) || (name.find_first_of(term_prefixes) == 0 && lists(words, name.substr(1)));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
