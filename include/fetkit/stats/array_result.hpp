#pragma once
/// What the yield of an array takes and gives. The estimator is in <fetkit/stats/array_yield.hpp>.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield_result.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Equal cells on one die. Each has its own draw of the variables that are not `Evaluator::shared`.
struct CellArray {
    double cells = 1.0;   ///< All of them, spares included.
    double spares = 0.0;  ///< The array works with this many bad cells, wherever they lie.

    /// Throws InputError unless these are whole numbers, with fewer spares than cells.
    void check() const {
        if (cells <= 1e15 && spares >= 0.0 && spares < cells && cells == std::floor(cells) &&
            spares == std::floor(spares))
            return;
        throw InputError("an array cannot have " + format_number(cells, 16) + " cells, of which " +
                             format_number(spares, 16) + " may be bad",
                         "give whole numbers: 1 to 1e15 cells, spares included, and fewer spares than cells");
    }
};

struct ArrayYieldResult {
    YieldStatus status = YieldStatus::not_run;
    double yield = detail::not_estimated;      ///< The fraction of arrays that work; NaN if there are only bounds.
    double ci_low = detail::not_estimated;     ///< 95 % interval of `yield`.
    double ci_high = detail::not_estimated;    ///< 95 % interval of `yield`.
    double loss = detail::not_estimated;       ///< 1 - `yield`, with all its digits where it is small.
    double loss_low = detail::not_estimated;   ///< 95 % interval of `loss`.
    double loss_high = detail::not_estimated;  ///< 95 % interval of `loss`.
    std::size_t calls = 0;                     ///< Points evaluated, beyond those for the rate of one cell.
    std::vector<Diagnostic> warnings{};
};

namespace detail::rare {

/// A template only so that a program can compile it once; array/kernel.hpp has the definition.
template <class = void>
ArrayYieldResult run_array_estimate(const Evaluator& evaluator, const YieldResult& cell, const CellArray& array,
                                    const YieldOptions& options);

#if defined(FETKIT_COMPILED) || defined(FETKIT_EXTERN_KERNELS)
extern template ArrayYieldResult run_array_estimate<>(const Evaluator&, const YieldResult&, const CellArray&,
                                                      const YieldOptions&);
#endif

}  // namespace detail::rare
}  // namespace fetkit::inline FETKIT_ISA
