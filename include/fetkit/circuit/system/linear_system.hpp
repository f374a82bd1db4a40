#pragma once
/// Sparse linear equations, one set a lane, solved soundly in every lane.
///
/// Pivots on the diagonal suit nearly every circuit and cause the least fill, so all lanes try those together. They
/// fail where a node's own conductance vanishes, as in a gyrator, or where gains multiply, as round a ring. Such lanes
/// try the order that the nominal values gave, and then one from their own. What a lane gets never depends on the
/// others.

#include <fetkit/circuit/system/matrix_pattern.hpp>
#include <fetkit/circuit/system/pivot_order.hpp>
#include <fetkit/circuit/system/sparse_lu.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What all threads share about a matrix.
struct MatrixPlan {
    MatrixPattern pattern{};
    PivotOrder by_structure{};
    std::shared_ptr<const PivotOrder> by_nominal_values{};  ///< Null where the nominal matrix needs none.
};

template <MatrixLanes T>
class LinearSystem {
public:
    /// `plan` must outlive this.
    explicit LinearSystem(const MatrixPlan& plan)
        : plan_(plan),
          matrix_(plan.pattern.positions().size()),
          row_sizes_(plan.pattern.rows().size()),
          redone_(row_sizes_.size()),
          first_(plan.by_structure) {}

    /// The entries, in the pattern's order. Factorising leaves them as they are.
    [[nodiscard]] std::span<T> matrix() { return matrix_; }

    /// A singular matrix leaves its lane not finite.
    void factorise() {
        std::fill(row_sizes_.begin(), row_sizes_.end(), Pack(0.0));
        for (std::size_t i = 0; i < matrix_.size(); ++i) {
            row_sizes_[plan_.pattern.positions()[i].first] += size_of(matrix_[i]);
        }
        const PackMask sound = first_.factorise(matrix_, row_sizes_);
        redos_.clear();
        if (!all(sound)) redo(!sound);
    }

    /// After factorise(): +1 or -1 for the matrix as it now stands, but for a sign that is the same for all; 0 where
    /// the diagonal pivots cannot tell. The factors stay as they are.
    [[nodiscard]] Pack sign_of_determinant() requires std::same_as<T, Pack> {
        if (!spare_) spare_.emplace(plan_.by_structure);
        Pack sign = select(spare_->factorise(matrix_, row_sizes_), 1.0, 0.0);
        for (const PivotOrder::Pivot& pivot : plan_.by_structure.pivots)
            sign = select(spare_->inverse_of(pivot) < 0.0, -sign, sign);
        return sign;
    }

    /// After factorise(): the logarithm of the determinant's magnitude.
    [[nodiscard]] Pack log_determinant() const requires std::same_as<T, Complex<Pack>> {
        Pack found = first_.log_determinant();
        for (const Redo& redo : redos_) found = select(redo.lanes, redo.lu.log_determinant(), found);
        return found;
    }

    /// After factorise(): the order from values that the first lane needed, or null.
    [[nodiscard]] std::shared_ptr<const PivotOrder> order_of_first_lane() const {
        const auto found = std::find_if(redos_.begin(), redos_.end(), [](const Redo& redo) { return redo.lanes[0]; });
        return found == redos_.end() ? nullptr : found->order;
    }

    /// A x = b, with b by row and x by column.
    void solve(std::span<const T> b, std::span<T> x) { solve_by(&SparseLu<T>::solve, b, x); }
    /// A' y = c, with c by column and y by row: one solve gives an output's response to every input.
    void solve_transposed(std::span<const T> c, std::span<T> y) { solve_by(&SparseLu<T>::solve_transposed, c, y); }

private:
    struct Redo {
        std::shared_ptr<const PivotOrder> order;
        SparseLu<T> lu;
        PackMask lanes;
    };

    FETKIT_NOINLINE void redo(PackMask lanes) {
        for (const Pack& size : row_sizes_) lanes = lanes && is_finite(size) && size > 0.0;  // Others are past help.
        if (plan_.by_nominal_values && any(lanes)) {
            SparseLu<T> lu(*plan_.by_nominal_values);
            const PackMask served = lanes && lu.factorise(matrix_, row_sizes_);
            redos_.push_back({plan_.by_nominal_values, std::move(lu), served});
            lanes = lanes && !served;
        }
        for (std::size_t lane = 0; lane < Pack::size; ++lane) {
            if (!lanes[lane]) continue;
            std::vector<Complex<double>> values;
            PackMask alike = lanes;
            for (const T& entry : matrix_) {
                const Complex<Pack> z{entry};
                values.push_back({z.re[lane], z.im[lane]});
                alike = alike && z.re == values.back().re && z.im == values.back().im;
            }
            const auto order = std::make_shared<const PivotOrder>(order_by_values(plan_.pattern, std::move(values)));
            redos_.push_back({order, SparseLu<T>(*order), alike});
            redos_.back().lu.factorise(matrix_, row_sizes_);
            lanes = lanes && !alike;
        }
    }

    FETKIT_INLINE void solve_by(void (SparseLu<T>::*method)(std::span<const T>, std::span<T>), std::span<const T> given,
                                std::span<T> found) {
        (first_.*method)(given, found);
        for (Redo& redo : redos_) {
            (redo.lu.*method)(given, redone_);
            for (std::size_t i = 0; i < found.size(); ++i) {
                if constexpr (std::same_as<T, Pack>) {
                    found[i] = select(redo.lanes, redone_[i], found[i]);
                } else {
                    found[i] = {select(redo.lanes, redone_[i].re, found[i].re),
                                select(redo.lanes, redone_[i].im, found[i].im)};
                }
            }
        }
    }

    const MatrixPlan& plan_;
    std::vector<T> matrix_;
    std::vector<Pack> row_sizes_;
    std::vector<T> redone_;
    SparseLu<T> first_;
    std::optional<SparseLu<T>> spare_;
    std::vector<Redo> redos_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
