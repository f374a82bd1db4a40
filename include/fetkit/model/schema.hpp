#pragma once
/// Parameter tables: each model lists its parameters once, with name, unit, default and valid range.

#include <fetkit/numeric/config.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Valid values of a parameter. NaN and infinities are never valid.
struct Range {
    double low = std::numeric_limits<double>::lowest();
    double high = std::numeric_limits<double>::max();
    bool excludes_low = false;

    [[nodiscard]] static constexpr Range positive() { return {0.0, std::numeric_limits<double>::max(), true}; }
    [[nodiscard]] static constexpr Range non_negative() { return {0.0}; }

    [[nodiscard]] constexpr bool contains(double value) const {
        return (excludes_low ? value > low : value >= low) && value <= high;
    }
};

enum class ParameterKind {
    value,   ///< A real number: it may differ between lanes, and be differentiated or fitted.
    option,  ///< A switch, version or polarity: it picks equations, and is the same in every lane.
};

/// Where a deck may set a parameter.
enum class ParameterScope { card, instance, both };

struct ParameterInfo {
    std::string_view name{};  ///< Lower case.
    std::string_view unit{};  ///< Empty for a pure number.
    double default_value = 0.0;
    Range range{};
    ParameterKind kind = ParameterKind::value;
    ParameterScope scope = ParameterScope::card;
    bool acts_at_dc = true;  ///< False if only charges or noise read it: its variation is then no variable at DC.
};

namespace detail {

[[nodiscard]] constexpr std::size_t name_hash(std::string_view name) {
    std::size_t hash = 0;
    for (const char c : name) hash = hash * 37U + static_cast<unsigned char>(c);
    return hash * 40503U >> 3U;
}

/// An open-addressed index of a table's names: each slot holds a row number plus one, or 0.
template <std::size_t Slots>
[[nodiscard]] constexpr std::array<std::uint16_t, Slots> index_names(std::span<const ParameterInfo> rows) {
    std::array<std::uint16_t, Slots> slots{};
    for (std::size_t row = 0; row < rows.size(); ++row) {
        std::size_t slot = name_hash(rows[row].name) % Slots;
        while (slots[slot] != 0) slot = (slot + 1) % Slots;
        slots[slot] = static_cast<std::uint16_t>(row + 1);
    }
    return slots;
}

/// Not constexpr on purpose: reaching it while compiling shows this name in the error.
inline std::size_t this_model_has_no_such_parameter() { return 0; }

}  // namespace detail

/// A table known at compile time: `Rows` is a constexpr array of ParameterInfo with distinct names.
template <const auto& Rows>
class StaticSchema {
public:
    [[nodiscard]] static constexpr std::span<const ParameterInfo> rows() { return Rows; }

    [[nodiscard]] static constexpr std::optional<std::size_t> find(std::string_view name) {
        for (std::size_t slot = detail::name_hash(name) % slot_count; slots[slot] != 0;
             slot = (slot + 1) % slot_count) {
            const std::size_t row = slots[slot] - 1U;
            if (Rows[row].name == name) return row;
        }
        return std::nullopt;
    }

    /// A name turned into its row while compiling: p["vth0"] costs no lookup, and a misspelt name does not compile.
    struct Key {
        std::size_t index;
        consteval Key(const char* name)
            : index(find(name) ? *find(name) : detail::this_model_has_no_such_parameter()) {}
    };

private:
    static constexpr std::size_t slot_count = std::bit_ceil(2 * std::size(Rows) + 1);
    static constexpr std::array<std::uint16_t, slot_count> slots = detail::index_names<slot_count>(Rows);
};

/// A table built at run time, for a model with any number of inputs or cells. Copies are cheap.
class DynamicSchema {
public:
    /// A row number, as add() returns it.
    struct Key {
        std::size_t index;
    };

    /// Appends a row, keeping its own copy of the name and the unit.
    Key add(ParameterInfo row) {
        if (table_.use_count() > 1) table_ = std::make_shared<Table>(*table_);
        for (std::string_view* text : {&row.name, &row.unit}) {
            *text = *table_->texts.emplace_back(std::make_shared<const std::string>(*text));
        }
        table_->rows.push_back(row);
        return {table_->rows.size() - 1};
    }

    [[nodiscard]] std::span<const ParameterInfo> rows() const { return table_->rows; }

    [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
        for (std::size_t row = 0; row < table_->rows.size(); ++row) {
            if (table_->rows[row].name == name) return row;
        }
        return std::nullopt;
    }

private:
    struct Table {
        std::vector<ParameterInfo> rows;
        std::vector<std::shared_ptr<const std::string>> texts;
    };
    std::shared_ptr<Table> table_ = std::make_shared<Table>();
};

template <class S>
concept ParameterSchema = requires(const S schema, std::string_view name, typename S::Key key) {
    { schema.rows() } -> std::same_as<std::span<const ParameterInfo>>;
    { schema.find(name) } -> std::same_as<std::optional<std::size_t>>;
    { key.index } -> std::convertible_to<std::size_t>;
};

}  // namespace fetkit::inline FETKIT_ISA
