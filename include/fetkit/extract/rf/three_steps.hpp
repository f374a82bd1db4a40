#pragma once
/// The extraction of Zhou, Yu and Gao, eqs. (10)-(20), on a de-embedded device:
///
///     const StepFit lumped = fit_lumped_cell(device);                     // step 1
///     const Cell<> cell = scale_width(lumped.cell, 1.0 / 12.0);           // step 2
///     const StepFit linked = fit_links(device, cell, {.cells = 12});      // step 3
///
/// Step 1 absorbs the links into the other elements and step 3 cannot undo that, so the result fits well with wrong
/// values. extract_cell() starts from it and fits all values jointly.

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <cstddef>
#include <limits>

namespace fetkit::inline FETKIT_ISA::rf {

struct StepOptions {
    Band band{};
    PerEntry weights{1.0, 1.0, 1.0, 1.0};  ///< Wpq of eq. (16).
    std::size_t max_rounds = 200;          ///< Of reweighted least squares.
};

struct StepFit {
    Cell<> cell{};
    double distance = std::numeric_limits<double>::quiet_NaN();  ///< The sum of Wpq |Spq model - Spq measured|.
    FitStatus status = FitStatus::not_run;
};

/// Step 1: the whole device as one cell without links. Rg, Rs, Rd, Cjd and Rsub are fitted, and the intrinsic values
/// follow from them; those may come out negative.
[[nodiscard]] StepFit fit_lumped_cell(const SParameters& device, const StepOptions& options = {});

/// Step 3: fits Lg, Ld, Ls and tau of `cell`, with all else fixed. Of `layout` it reads the cells and their connection.
[[nodiscard]] StepFit fit_links(const SParameters& device, const Cell<>& cell, const Layout& layout,
                                const StepOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/three_steps.hpp>
#endif
