#pragma once
/// LU factors of many real or complex matrices with one pattern and one order of pivots, a matrix a lane.
/// Eigen's sparse solvers choose pivots as they go, which lanes cannot do together.

#include <fetkit/circuit/system/pivot_order.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

template <class T>
concept MatrixLanes = std::same_as<T, Pack> || std::same_as<T, Complex<Pack>>;

/// Within a factor of 1.5 of the magnitude, without a root.
template <MatrixLanes T>
[[nodiscard]] FETKIT_INLINE Pack size_of(const T& x) {
    if constexpr (std::same_as<T, Pack>) {
        return abs(x);
    } else {
        return abs(x.re) + abs(x.im);
    }
}

template <MatrixLanes T>
class SparseLu {
public:
    /// `order` must outlive this.
    explicit SparseLu(const PivotOrder& order) : order_(&order), factors_(order.entries), work_(order.pivots.size()) {}

    /// Returns the sound lanes: no pivot was zero, and rounding cost no row more than about seven digits.
    /// @param row_sizes  the sum of size_of() over each row of `matrix`
    PackMask factorise(std::span<const T> matrix, std::span<const Pack> row_sizes) {
        // A Newton step is still good with nine digits, and amplifiers of a few stages stay below this.
        constexpr double most_growth = 1e7;
        std::fill(std::copy(matrix.begin(), matrix.end(), factors_.begin()), factors_.end(), T{});
        PackMask sound = true;
        const std::size_t* target = order_->updates.data();
        for (const PivotOrder::Pivot& pivot : order_->pivots) {
            T& inverse_pivot = factors_[pivot.entry];
            if constexpr (std::same_as<T, Pack>) {
                inverse_pivot = 1.0 / inverse_pivot;
            } else {
                inverse_pivot = inverse(inverse_pivot);
            }
            sound = sound && is_finite(size_of(inverse_pivot));
            Pack rest = 0.0;
            for (const PivotOrder::Neighbour& right : pivot.right) rest += size_of(factors_[right.entry]);
            for (const PivotOrder::Neighbour& below : pivot.below) {
                const T factor = factors_[below.entry] = factors_[below.entry] * inverse_pivot;
                sound = sound && size_of(factor) * rest <= most_growth * row_sizes[below.index];
                for (const PivotOrder::Neighbour& right : pivot.right) {
                    factors_[*target++] -= factor * factors_[right.entry];
                }
            }
        }
        return sound;
    }

    [[nodiscard]] const T& inverse_of(const PivotOrder::Pivot& pivot) const { return factors_[pivot.entry]; }

    /// The logarithm of the determinant's magnitude.
    [[nodiscard]] Pack log_determinant() const requires std::same_as<T, Complex<Pack>> {
        constexpr std::size_t at_once = 7;  // Pivots from 1e-21 to 1e21 keep their product in range.
        Pack sum = 0.0;
        for (std::size_t first = 0; first < work_.size(); first += at_once) {
            Pack product = 1.0;
            for (std::size_t i = first; i < std::min(first + at_once, work_.size()); ++i)
                product *= squared_magnitude(inverse_of(order_->pivots[i]));
            sum -= 0.5 * log(product);
        }
        return sum;
    }

    /// A x = b, with b by row and x by column.
    void solve(std::span<const T> b, std::span<T> x) {
        std::copy(b.begin(), b.end(), work_.begin());
        for (const PivotOrder::Pivot& pivot : order_->pivots) {
            for (const PivotOrder::Neighbour& below : pivot.below) {
                work_[below.index] -= factors_[below.entry] * work_[pivot.row];
            }
        }
        for (auto pivot = order_->pivots.rbegin(); pivot != order_->pivots.rend(); ++pivot) {
            T sum = work_[pivot->row];
            for (const PivotOrder::Neighbour& right : pivot->right) sum -= factors_[right.entry] * x[right.index];
            x[pivot->column] = sum * factors_[pivot->entry];
        }
    }

    /// A' y = c, not conjugated, with c by column and y by row.
    void solve_transposed(std::span<const T> c, std::span<T> y) {
        std::copy(c.begin(), c.end(), work_.begin());
        for (const PivotOrder::Pivot& pivot : order_->pivots) {
            const T scaled = y[pivot.row] = work_[pivot.column] * factors_[pivot.entry];
            for (const PivotOrder::Neighbour& right : pivot.right) work_[right.index] -= factors_[right.entry] * scaled;
        }
        for (auto pivot = order_->pivots.rbegin(); pivot != order_->pivots.rend(); ++pivot) {
            for (const PivotOrder::Neighbour& below : pivot->below)
                y[pivot->row] -= factors_[below.entry] * y[below.index];
        }
    }

private:
    const PivotOrder* order_;
    std::vector<T> factors_;  ///< L below the pivots, U to their right, and their inverses in their place.
    std::vector<T> work_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
