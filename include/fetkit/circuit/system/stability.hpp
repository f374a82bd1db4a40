#pragma once
/// Whether a point is an unstable balance, from the signs of its Jacobian's diagonal pivots.
///
/// Eliminating nodes leaves on the next one's diagonal the conductance that it sees once they have settled. A negative
/// one means positive feedback with a gain above 1, and a negative determinant is unstable whatever the capacitances.
/// An even number of negative pivots has two causes. Two latches on their balances stay negative when each pivot is
/// replaced by its magnitude before it is used. A positive loop that a negative one overrules, as in a bandgap, does
/// not: its second pivot is negative only through the first, and such a pair is not counted.
/// Oscillation, as of a ring, leaves all pivots positive. The solver's own factors cannot serve, as they exchange rows.

#include <fetkit/circuit/system/equations.hpp>
#include <fetkit/circuit/system/pivot_order.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class Stability {
public:
    /// `equations` must outlive this.
    explicit Stability(const Equations& equations)
        : order_(equations.matrix.by_structure),
          orientation_(equations.topology.unknowns, 1.0),
          work_(order_.entries),
          turned_(orientation_.size(), 1.0),
          plain_(turned_) {
        const std::vector<std::size_t>& own_row = equations.topology.own_row;
        for (const TreeEdge& edge : equations.topology.current_tree) {
            if (edge.branch < own_row.size() && own_row[edge.branch] != no_index)
                orientation_[own_row[edge.branch]] = edge.sign;
        }
    }

    /// The lanes in which some disturbance would grow without oscillating.
    [[nodiscard]] PackMask unstable(std::span<const Pack> jacobian) {
        if (!any(eliminate(jacobian, true, turned_))) return false;
        eliminate(jacobian, false, plain_);
        Pack growing = 0.0;
        Pack determinant_sign = 1.0;
        for (std::size_t i = 0; i < plain_.size(); ++i) {
            growing += select(turned_[i] < 0.0, 1.0, select(plain_[i] < 0.0, -1.0, 0.0));
            determinant_sign *= select(plain_[i] < 0.0, -1.0, 1.0);
        }
        return growing > 0.0 || determinant_sign < 0.0;
    }

    /// After unstable(): what to add to a diagonal entry to replace its pivot by the magnitude. Newton's step then
    /// leads away from the balance, as time would.
    [[nodiscard]] Pack turning(std::size_t unknown) const {
        return select(turned_[unknown] < 0.0, -2.0 * orientation_[unknown] * turned_[unknown], 0.0);
    }

private:
    /// The gain round a loop of hundreds of stages would overflow, and only its sign is wanted.
    static constexpr double largest = 1e100;

    /// Gives each unknown's diagonal pivot, and returns the lanes that have a negative one.
    PackMask eliminate(std::span<const Pack> jacobian, bool use_magnitudes, std::vector<Pack>& pivots) {
        std::fill(std::copy(jacobian.begin(), jacobian.end(), work_.begin()), work_.end(), Pack(0.0));
        PackMask negative = false;
        const std::size_t* target = order_.updates.data();
        for (const PivotOrder::Pivot& pivot : order_.pivots) {
            const double sign = orientation_[pivot.row];
            Pack value = select(work_[pivot.entry] == 0.0, 1.0 / largest, sign * work_[pivot.entry]);
            if (pivot.row == pivot.column) {
                pivots[pivot.row] = value;
                negative = negative || value < 0.0;
                if (use_magnitudes) value = abs(value);
            }
            const Pack inverse = sign / value;
            for (const PivotOrder::Neighbour& below : pivot.below) {
                for (const PivotOrder::Neighbour& right : pivot.right) {
                    const Pack change = work_[below.entry] * work_[right.entry] * inverse;
                    work_[*target++] -= clamp(change, Pack(-largest), Pack(largest));
                }
            }
        }
        return negative;
    }

    const PivotOrder& order_;
    std::vector<double> orientation_;  ///< -1 for an E element's row whose own unknown is its negative end.
    std::vector<Pack> work_;
    std::vector<Pack> turned_;  ///< The pivots when each is used by its magnitude,
    std::vector<Pack> plain_;   ///< and when as it is.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
