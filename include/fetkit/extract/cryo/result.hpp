#pragma once

// What the cryogenic fit takes and gives.

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

struct CryoFitOptions {
    /// Currents below about this are noise [A]. Unset: estimated from the off-state points.
    std::optional<double> noise_floor{};
    double on_current = 1e-6;     ///< Curves that exceed it are fitted in linear current too, and scored [A].
    double regularisation = 1.0;  ///< Strength of the pull towards the foundry card.
    bool kink = true;
    bool plain = false;  ///< Fit standard BSIM4 parameters only, so that the result can be written as a plain card.
};

struct FittedOverride {
    std::string name{};  ///< A parameter of CryoBsim4.
    double value = 0.0;
    double standard_error = 0.0;
    bool determined = false;  ///< The data, not the pull towards the card, set it: they halve its prior uncertainty.
    bool on_bound = false;
};

/// A figure of a transfer curve, as measured and as the same rule finds it on the model's curve.
struct MeasuredAndModel {
    double measured = 0.0;
    double model = std::numeric_limits<double>::quiet_NaN();
};

/// A model against one measured curve.
struct CurveComparison {
    std::vector<double> id{};  ///< The model's current at each point [A].
    /// RMS(model - measured) / mean |measured|; none for a curve that stays below `on_current`.
    std::optional<double> rrms{};
    /// RMS error of the logarithm [decades] where either current is above ten times the noise floor.
    double log_error = 0.0;
    std::optional<MeasuredAndModel> threshold{};  ///< By maximum gm, for a transfer curve in the triode region [V].
    std::optional<MeasuredAndModel> swing{};      ///< Of the same curves, over the lowest two clean decades [V].
};

struct CryoFit {
    Device<CryoBsim4> device{};
    std::vector<FittedOverride> values{};
    std::vector<CurveComparison> curves{};  ///< In the order of the measurements.
    double mean_rrms = std::numeric_limits<double>::quiet_NaN();
    double noise_floor = std::numeric_limits<double>::quiet_NaN();  ///< As used [A].
    std::size_t evaluations = 0;                                    ///< Of all curves.
    bool converged = false;
    std::vector<Diagnostic> warnings{};
};

}  // namespace fetkit::inline FETKIT_ISA
