#pragma once
/// LU factorisation of many matrices with one pattern, one a lane. Pivots, order and fill are worked out once, so the
/// numeric work is straight-line. Eigen's sparse solvers pivot by value, which lanes cannot do together.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

inline constexpr std::size_t no_index = std::numeric_limits<std::size_t>::max();

/// For each row, the columns of its entries.
using SparsePattern = std::vector<std::set<std::size_t>>;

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

class SparseLu {
public:
    SparseLu() = default;

    /// Eliminates in Markowitz's order: always the pivot that causes the fewest updates.
    SparseLu(SparsePattern rows, const std::vector<std::size_t>& row_of) {
        SparsePattern columns(rows.size());
        std::vector<std::size_t> column_of(rows.size());
        for (std::size_t i = 0; i < rows.size(); ++i) {
            column_of[row_of[i]] = i;
            for (const std::size_t column : rows[i]) columns[column].insert(i);
        }
        std::vector<std::size_t> costs(rows.size());
        std::set<std::pair<std::size_t, std::size_t>> queue;
        const auto rank = [&](std::size_t column) {
            queue.erase({costs[column], column});
            costs[column] = (rows[row_of[column]].size() - 1) * (columns[column].size() - 1);
            queue.emplace(costs[column], column);
        };
        for (std::size_t column = 0; column < rows.size(); ++column) rank(column);
        while (!queue.empty()) {
            const std::size_t column = queue.extract(queue.begin()).value().second;
            const Pivot& pivot = eliminate(row_of[column], column, rows, columns);
            for (const Neighbour& below : pivot.below) rank(column_of[below.index]);
            for (const Neighbour& right : pivot.right) rank(right.index);
        }
    }

    /// The number of stored entries, fill included.
    [[nodiscard]] std::size_t entries() const { return entries_.size(); }
    [[nodiscard]] std::optional<std::size_t> find(std::size_t row, std::size_t column) const {
        const auto found = entries_.find({row, column});
        return found == entries_.end() ? std::nullopt : std::optional(found->second);
    }

    /// In place. A zero pivot leaves its lane not finite.
    /// @param made_positive  flags of the rows, if any, whose diagonal pivot is replaced by its magnitude
    void factorise(std::span<Pack> matrix, std::span<const char> made_positive) const {
        const std::size_t* target = updates_.data();
        for (const Pivot& pivot : pivots_) {
            if (!made_positive.empty() && made_positive[pivot.row] != 0 && pivot.row == pivot.column) {
                matrix[pivot.entry] = abs(matrix[pivot.entry]);
            }
            const Pack inverse = matrix[pivot.entry] = 1.0 / matrix[pivot.entry];
            for (const Neighbour& below : pivot.below) {
                const Pack factor = matrix[below.entry] *= inverse;
                for (const Neighbour& right : pivot.right) matrix[*target++] -= factor * matrix[right.entry];
            }
        }
    }

    /// `right_side` is by row and is used up; `solution` is by column.
    void solve(std::span<const Pack> factors, std::span<Pack> right_side, std::span<Pack> solution) const {
        for (const Pivot& pivot : pivots_) {
            for (const Neighbour& below : pivot.below)
                right_side[below.index] -= factors[below.entry] * right_side[pivot.row];
        }
        for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
            Pack sum = right_side[pivot->row];
            for (const Neighbour& right : pivot->right) sum -= factors[right.entry] * solution[right.index];
            solution[pivot->column] = sum * factors[pivot->entry];
        }
    }

private:
    struct Neighbour {
        std::size_t index;  ///< Its row if below the pivot, its column if to the right.
        std::size_t entry;
    };
    struct Pivot {
        std::size_t row;
        std::size_t column;
        std::size_t entry;
        std::vector<Neighbour> below{};
        std::vector<Neighbour> right{};
    };

    std::size_t entry(std::size_t row, std::size_t column) {
        return entries_.try_emplace({row, column}, entries_.size()).first->second;
    }

    const Pivot& eliminate(std::size_t row, std::size_t column, SparsePattern& rows, SparsePattern& columns) {
        Pivot& pivot = pivots_.emplace_back(Pivot{row, column, entry(row, column)});
        rows[row].erase(column);
        columns[column].erase(row);
        for (const std::size_t j : rows[row]) {
            pivot.right.push_back({j, entry(row, j)});
            columns[j].erase(row);
        }
        for (const std::size_t i : columns[column]) {
            pivot.below.push_back({i, entry(i, column)});
            rows[i].erase(column);
            for (const std::size_t j : rows[row]) {
                updates_.push_back(entry(i, j));
                rows[i].insert(j);
                columns[j].insert(i);
            }
        }
        return pivot;
    }

    std::map<std::pair<std::size_t, std::size_t>, std::size_t> entries_;
    std::vector<Pivot> pivots_;
    std::vector<std::size_t> updates_;  ///< For each pivot, row below and column to the right: the entry to update.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
