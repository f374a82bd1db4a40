#pragma once
/// What extract_cell() takes and gives.

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/extract/rf/fixture_fit.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

struct ExtractionOptions {
    /// The data cannot tell: n equal cells in parallel are exactly one cell of n times the width. 1 gives that cell.
    std::size_t cells = 1;
    Connection connection = Connection::parallel;
    Variant variant = Variant::full;  ///< `no_skin` implies `fitted_fixture`.
    Band band{};
    bool fitted_fixture = false;  ///< Embed in the fitted pads and feedlines instead of the measured dummies.
    /// Members of Cell or Fixture, in SI units. "gm@2" is gm at the second bias only.
    std::map<std::string, double> fixed{};
    std::vector<std::string> per_bias{};  ///< Extrinsic values that the biases are not to share, such as "cjd".
    bool keep_outliers = false;
    std::size_t starts = 24;  ///< Of the search; it ends sooner if it fits exactly.
};

struct BiasFit {
    Cell<> cell{};
    std::vector<FittedValue> values{};  ///< In the order of Cell's members.
    PerEntry error{};        ///< Mean over frequency of |S model - S measured| / |S measured|, at the probes.
    bool cold = false;       ///< The data are reciprocal, so gm and tau were held at zero.
    SParameters measured{};  ///< The points that were fitted, at 50 ohm.
    SParameters model{};     ///< The fit at those frequencies, at the probes.
};

struct Extraction {
    Layout layout{};
    std::vector<BiasFit> biases{};
    std::optional<FixtureFit> fixture{};  ///< If there were dummies.
    std::vector<Outlier> outliers{};      ///< Of all files; they were left out.
    std::vector<Diagnostic> warnings{};
    FitStatus status = FitStatus::not_run;

    /// The model at one bias (from 0), in the fitted fixture if there is one.
    [[nodiscard]] Device<MultiCell> device(std::size_t bias = 0) const {
        Device<MultiCell> result{MultiCell(layout)};
        set_cell(result, biases.at(bias).cell);
        set_fixture(result, fixture ? fixture->fixture : Fixture<>{});
        return result;
    }
};

}  // namespace fetkit::inline FETKIT_ISA::rf
