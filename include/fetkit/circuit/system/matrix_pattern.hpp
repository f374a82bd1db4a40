#pragma once
/// Where a sparse matrix has entries, and what that alone says about its pivots.

#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <limits>
#include <map>
#include <set>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr std::size_t no_index = std::numeric_limits<std::size_t>::max();

/// For each row, the columns of its entries.
using SparsePattern = std::vector<std::set<std::size_t>>;

/// Numbers the entries of a square matrix in the order in which they are first named.
class MatrixPattern {
public:
    using Position = std::pair<std::size_t, std::size_t>;  ///< Row and column.

    explicit MatrixPattern(std::size_t size = 0) : rows_(size) {}

    /// The number of that entry, which is added if it is new.
    std::size_t entry(std::size_t row, std::size_t column) {
        const auto [found, added] = numbers_.try_emplace({row, column}, positions_.size());
        if (added) {
            positions_.emplace_back(row, column);
            rows_[row].insert(column);
        }
        return found->second;
    }

    [[nodiscard]] const SparsePattern& rows() const { return rows_; }
    [[nodiscard]] const std::vector<Position>& positions() const { return positions_; }

private:
    SparsePattern rows_;
    std::vector<Position> positions_;
    std::map<Position, std::size_t> numbers_;
};

/// The row that pivots on each column: its own where the diagonal is there, else one found along an augmenting path.
/// A column left at no_index makes the matrix singular whatever its values.
[[nodiscard]] inline std::vector<std::size_t> match_pivots(const SparsePattern& pattern) {
    const std::size_t size = pattern.size();
    std::vector<std::size_t> row_of(size, no_index);
    for (std::size_t i = 0; i < size; ++i) row_of[i] = pattern[i].contains(i) ? i : no_index;
    std::vector<std::size_t> column_of = row_of;
    for (std::size_t start = 0; start < size; ++start) {
        if (column_of[start] != no_index) continue;
        std::map<std::size_t, std::size_t> reached_from;
        std::vector<std::size_t> rows{start};
        std::size_t free_column = no_index;
        for (std::size_t next = 0; next < rows.size() && free_column == no_index; ++next) {
            for (const std::size_t column : pattern[rows[next]]) {
                if (!reached_from.emplace(column, rows[next]).second) continue;
                if (row_of[column] == no_index) {
                    free_column = column;
                    break;
                }
                rows.push_back(row_of[column]);
            }
        }
        while (free_column != no_index) {
            const std::size_t row = reached_from.at(free_column);
            row_of[free_column] = row;
            free_column = std::exchange(column_of[row], free_column);
        }
    }
    return row_of;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
