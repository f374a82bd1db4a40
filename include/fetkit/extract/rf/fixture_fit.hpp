#pragma once
/// The values of pads and feedlines, from the open and the short.

#include <fetkit/devices/rf/fixture.hpp>
#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <Eigen/Core>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

struct FixtureOptions {
    Band band{};
    bool skin_effect = true;
    std::map<std::string, double> fixed{};  ///< By the names of Fixture's members, in SI units.
    bool keep_outliers = false;
};

struct FixtureFit {
    Fixture<> fixture{};
    std::vector<FittedValue> values{};                              ///< In the order of Fixture's members.
    Eigen::MatrixXd covariance{};                                   ///< Likewise.
    double open_error = std::numeric_limits<double>::quiet_NaN();   ///< Rms of |S model - S measured|.
    double short_error = std::numeric_limits<double>::quiet_NaN();  ///< NaN without a short.
    std::vector<Outlier> outliers{};
    std::vector<Diagnostic> warnings{};
    FitStatus status = FitStatus::not_run;
};

/// Fits the pads to the open, and the feedlines to the short less the open, starting from the closed forms.
/// @throws InputError if the dummies are not an open and a short, or a fixed name is unknown.
[[nodiscard]] FixtureFit extract_fixture(const Dummies& dummies, const FixtureOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/extract/rf/impl/fixture_fit.hpp>
#endif
