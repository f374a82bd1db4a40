#pragma once
/// The order in which Gaussian elimination takes its pivots, and the fill that this causes. It is worked out once, so
/// that the numeric work of sparse_lu.hpp is straight-line code and all lanes can do it together.

#include <fetkit/circuit/system/matrix_pattern.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <set>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct PivotOrder {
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

    std::vector<Pivot> pivots{};
    std::vector<std::size_t> updates{};  ///< For each pivot, row below and column to the right: the entry to update.
    std::size_t entries = 0;             ///< The pattern's, in its order, and then the fill.
};

/// What is left of a pattern as pivots are taken out of it. The column of least cost goes next.
class Elimination {
public:
    explicit Elimination(const MatrixPattern& pattern)
        : filled_(pattern), rows_(pattern.rows()), columns_(rows_.size()), costs_(rows_.size()) {
        for (const auto& [row, column] : pattern.positions()) columns_[column].insert(row);
    }

    [[nodiscard]] const std::set<std::size_t>& row(std::size_t index) const { return rows_[index]; }
    [[nodiscard]] const std::set<std::size_t>& column(std::size_t index) const { return columns_[index]; }
    [[nodiscard]] std::size_t entry(std::size_t row, std::size_t column) { return filled_.entry(row, column); }
    [[nodiscard]] const PivotOrder& order() const { return order_; }
    [[nodiscard]] bool done() const { return queue_.empty(); }

    void set_cost(std::size_t column, std::size_t cost) {
        queue_.erase({costs_[column], column});
        queue_.emplace(costs_[column] = cost, column);
    }
    [[nodiscard]] std::size_t next_column() { return queue_.extract(queue_.begin()).value().second; }

    const PivotOrder::Pivot& eliminate(std::size_t row, std::size_t column) {
        PivotOrder::Pivot& pivot = order_.pivots.emplace_back(PivotOrder::Pivot{row, column, entry(row, column)});
        rows_[row].erase(column);
        columns_[column].erase(row);
        for (const std::size_t j : rows_[row]) {
            pivot.right.push_back({j, entry(row, j)});
            columns_[j].erase(row);
        }
        for (const std::size_t i : columns_[column]) {
            pivot.below.push_back({i, entry(i, column)});
            rows_[i].erase(column);
            for (const std::size_t j : rows_[row]) {
                order_.updates.push_back(entry(i, j));
                rows_[i].insert(j);
                columns_[j].insert(i);
            }
        }
        order_.entries = filled_.positions().size();
        return pivot;
    }

private:
    MatrixPattern filled_;
    SparsePattern rows_;
    SparsePattern columns_;
    std::vector<std::size_t> costs_;
    std::set<std::pair<std::size_t, std::size_t>> queue_;
    PivotOrder order_;
};

/// The pivots of match_pivots(), in Markowitz's order: each time the one that causes the fewest updates.
[[nodiscard]] inline PivotOrder order_by_structure(const MatrixPattern& pattern,
                                                   const std::vector<std::size_t>& row_of) {
    Elimination left(pattern);
    std::vector<std::size_t> column_of(row_of.size());
    const auto rank = [&](std::size_t column) {
        left.set_cost(column, (left.row(row_of[column]).size() - 1) * (left.column(column).size() - 1));
    };
    for (std::size_t column = 0; column < row_of.size(); ++column) {
        column_of[row_of[column]] = column;
        rank(column);
    }
    while (!left.done()) {
        const std::size_t column = left.next_column();
        const PivotOrder::Pivot& pivot = left.eliminate(row_of[column], column);
        for (const PivotOrder::Neighbour& below : pivot.below) rank(column_of[below.index]);
        for (const PivotOrder::Neighbour& right : pivot.right) rank(right.index);
    }
    return left.order();
}

/// Partial pivoting on one matrix, whose pattern must not be singular: the shortest column first, and in it the entry
/// that is largest against its own row, since rows are currents of any size. SPICE's threshold, which accepts a smaller
/// pivot to save fill, would let that factor multiply along a ring of stages.
[[nodiscard]] inline PivotOrder order_by_values(const MatrixPattern& pattern, std::vector<Complex<double>> values) {
    const auto size_of = [](const Complex<double>& z) { return std::max(z.re, -z.re) + std::max(z.im, -z.im); };
    std::vector<double> row_sizes(pattern.rows().size(), 0.0);
    for (std::size_t i = 0; i < values.size(); ++i) row_sizes[pattern.positions()[i].first] += size_of(values[i]);
    Elimination left(pattern);
    for (std::size_t column = 0; column < row_sizes.size(); ++column) left.set_cost(column, left.column(column).size());
    while (!left.done()) {
        const std::size_t column = left.next_column();
        std::size_t best = *left.column(column).begin();
        double best_share = 0.0;
        for (const std::size_t row : left.column(column)) {
            const double share = size_of(values[left.entry(row, column)]) / row_sizes[row];
            if (!(share > best_share)) continue;
            best = row;
            best_share = share;
        }
        std::size_t update = left.order().updates.size();
        const PivotOrder::Pivot& pivot = left.eliminate(best, column);
        values.resize(left.order().entries);
        for (const PivotOrder::Neighbour& below : pivot.below) {
            const Complex<double> factor = values[below.entry] / values[pivot.entry];
            for (const PivotOrder::Neighbour& right : pivot.right) {
                values[left.order().updates[update++]] -= factor * values[right.entry];
            }
        }
        for (const PivotOrder::Neighbour& right : pivot.right)
            left.set_cost(right.index, left.column(right.index).size());
    }
    return left.order();
}

}  // namespace fetkit::inline FETKIT_ISA::detail
