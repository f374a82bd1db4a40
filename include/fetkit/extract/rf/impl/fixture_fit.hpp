#pragma once

#include <fetkit/devices/rf/fixture.hpp>
#include <fetkit/extract/rf/fixture_fit.hpp>
#include <fetkit/extract/rf/impl/deembed.hpp>
#include <fetkit/extract/rf/outliers.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/extract/rf/uncertainty.hpp>
#include <fetkit/io/text.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::rf_fit {

inline constexpr auto fixture_size = static_cast<Eigen::Index>(fixture_rows.size());
inline constexpr Eigen::Index first_feedline_row = 5;

[[nodiscard]] inline std::optional<std::size_t> row_named(std::span<const ParameterInfo> rows,
                                                          const std::string& name) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i].name == to_lower(name)) return i;
    }
    return std::nullopt;
}

inline void require_in_range(const ParameterInfo& row, double value) {
    std::vector<Finding> findings;
    check_range(row, value, findings);
    if (!findings.empty()) throw InputError("the fixed " + findings.front().cause, findings.front().remedy);
}

[[nodiscard]] inline Fixture<> fixture_from(const Eigen::VectorXd& values) {
    Fixture<> fixture;
    Eigen::Index j = 0;
    for (const auto member : fixture_members<double>) fixture.*member = values[j++];
    return fixture;
}

/// S of the open (`which` 0) or the short (1). The short has the measured pads, so that a pad circuit which fits
/// badly does not bend the feedlines.
[[nodiscard]] inline Prediction dummy_model(const Fixture<>& fixture, std::size_t which) {
    return [fixture, which](const Sample& sample) {
        const Embedding<double> embedding = embedding_of(fixture, sample.omega());
        return which == 0 ? rf::y_to_s(embedding.pads)
                          : rf::z_to_s(in_series(embedding.feedlines, sample.embedding.pads));
    };
}

/// The median of a quantity over a part of the samples, given as fractions of their number.
[[nodiscard]] inline double median_over(const Sweep& sweep, double from, double to,
                                        const std::function<double(const Sample&)>& quantity) {
    const auto last = static_cast<double>(sweep.samples.size() - 1);
    std::vector<double> values;
    for (auto k = static_cast<std::size_t>(from * last); k <= static_cast<std::size_t>(to * last); ++k) {
        const double value = quantity(sweep.samples[k]);
        values.push_back(std::isfinite(value) ? value : 0.0);
    }
    return median(std::move(values));
}

/// The pads in closed form: Cpgd = -Im Y12 / w, and 1 / (Y11 + Y12) = Rpg + 1 / (jw Cpg).
[[nodiscard]] inline Eigen::VectorXd guess_pads(const Sweep& open) {
    Eigen::VectorXd values = Eigen::VectorXd::Zero(fixture_size);
    values[2] = median_over(open, 0.0, 1.0, [](const Sample& at) { return -rf::s_to_y(at.s).m12.im / at.omega(); });
    for (const Eigen::Index port : {0, 1}) {
        const auto branch = [port](const Sample& at) {
            const TwoPort<> y = rf::s_to_y(at.s);
            return inverse((port == 0 ? y.m11 : y.m22) + y.m12);
        };
        values[port] =
            median_over(open, 0.0, 1.0, [&](const Sample& at) { return -1.0 / (branch(at).im * at.omega()); });
        values[3 + port] = median_over(open, 0.5, 1.0, [&](const Sample& at) { return branch(at).re; });
    }
    return values;
}

/// Adds the three arms of the short's tee, with the skin effect setting in at `corner` [rad/s].
[[nodiscard]] inline Eigen::VectorXd guess_feedlines(Eigen::VectorXd values, const Sweep& shorted, double corner) {
    for (const Eigen::Index line : {0, 1, 2}) {
        const auto arm = [&](const Sample& at) {
            const TwoPort<> z = in_series(rf::s_to_z(at.s), -1.0 * at.embedding.pads);
            return line == 2 ? z.m12 : (line == 0 ? z.m11 : z.m22) - z.m12;
        };
        const double low = median_over(shorted, 0.0, 0.2, [&](const Sample& at) { return arm(at).re; });
        const double high = median_over(shorted, 0.8, 1.0, [&](const Sample& at) { return arm(at).re; });
        const double inductance =
            median_over(shorted, 0.5, 1.0, [&](const Sample& at) { return arm(at).im / at.omega(); });
        const double rise = std::max(high - low, 0.01) * (1.0 + square(corner / shorted.samples.back().omega()));
        const Eigen::Index first = first_feedline_row + 4 * line;
        values[first] = low;
        values[first + 1] = inductance - 0.5 * rise / corner;
        values[first + 2] = rise;
        values[first + 3] = rise / corner;
    }
    return values;
}

/// Bounds and typical sizes; the caller replaces the start. It refers to `dummies`.
[[nodiscard]] inline LeastSquaresProblem fixture_problem(std::span<const Sweep> dummies,
                                                         const rf::FixtureOptions& options) {
    LeastSquaresProblem problem{
        .start = Eigen::VectorXd::Zero(fixture_size),
        .lower = Eigen::VectorXd::Zero(fixture_size),
        .upper = Eigen::VectorXd::Constant(fixture_size, std::numeric_limits<double>::infinity()),
        .scale = Eigen::VectorXd::Ones(fixture_size)};
    const double omega = dummies.front().samples.back().omega();
    for (Eigen::Index j = 0; j < fixture_size; ++j) {
        const ParameterInfo& row = fixture_rows[static_cast<std::size_t>(j)];
        if (row.unit != "ohm") problem.scale[j] = (row.unit == "F" ? 1e-3 : 1.0) / omega;
        const bool absent =
            j >= first_feedline_row && (dummies.size() == 1 || (!options.skin_effect && row.name.ends_with('b')));
        if (absent) problem.upper[j] = 0.0;
    }
    for (const auto& [name, value] : options.fixed) {
        const std::optional<std::size_t> row = row_named(fixture_rows, name);
        if (!row) throw_unknown_parameter(name, fixture_rows);
        require_in_range(fixture_rows[*row], value);
        problem.lower[static_cast<Eigen::Index>(*row)] = problem.upper[static_cast<Eigen::Index>(*row)] = value;
    }
    problem.residuals = [dummies](const Eigen::VectorXd& values) -> Eigen::VectorXd {
        Eigen::VectorXd residuals(residual_count(dummies));
        Eigen::Index row = 0;
        for (std::size_t which = 0; which < dummies.size(); ++which) {
            row = fill_residuals(dummies[which], dummy_model(fixture_from(values), which), residuals, row);
        }
        return residuals;
    };
    problem.jacobian = [plain = problem](const Eigen::VectorXd& values) {
        ResidualFunction function(plain);  // Second-order differences: a line's four values are nearly dependent.
        return function.jacobian(values, function(values), true);
    };
    return problem;
}

inline void attach_pads(Sweep& shorted, const Sweep& open) {
    std::vector<Diagnostic> unused;
    attach_dummies(shorted, {&open, 1}, unused);
    prepare_to_fit(shorted, unused);
}

[[nodiscard]] inline Eigen::VectorXd search_fixture(std::vector<Sweep> dummies, const rf::FixtureOptions& options) {
    if (dummies.size() == 2) attach_pads(dummies[1], thinned(dummies[0], dummies[0].samples.size()));
    for (Sweep& dummy : dummies) dummy = thinned(std::move(dummy), 20);
    LeastSquaresProblem problem = fixture_problem(dummies, options);
    LeastSquaresFit best;
    for (const double corner : {0.1, 0.5, 2.0}) {
        problem.start = guess_pads(dummies[0]);
        if (dummies.size() == 2) {
            problem.start = guess_feedlines(problem.start, dummies[1], corner * dummies[1].samples.back().omega());
        }
        LeastSquaresFit fit = least_squares(problem, {.max_iterations = 40, .cost_tolerance = 1e-5});
        if (!(best.sum_of_squares <= fit.sum_of_squares)) best = std::move(fit);
    }
    return best.values;
}

[[nodiscard]] inline double rms_error(const Sweep& sweep, const Prediction& model) {
    double sum = 0.0;
    for (const Sample& sample : sweep.samples) sum += square(size_of(model(sample) - sample.s));
    return std::sqrt(sum / (4.0 * static_cast<double>(sweep.samples.size())));
}

/// The part of a dummy within the band, ready to be fitted.
[[nodiscard]] inline Sweep within(Sweep dummy, const rf::Band& band, std::vector<Diagnostic>& warnings) {
    std::erase_if(dummy.samples, [&](const Sample& sample) { return !in_band(band, sample.frequency); });
    prepare_to_fit(dummy, warnings);
    return dummy;
}

}  // namespace detail::rf_fit

namespace rf {

FETKIT_ENTRY FixtureFit extract_fixture(const Dummies& dummies, const FixtureOptions& options) {
    using namespace detail::rf_fit;
    FixtureFit result;
    std::vector<Sweep> sweeps = sweeps_of(dummies);
    for (Sweep& sweep : sweeps) sweep = within(std::move(sweep), options.band, result.warnings);
    const Eigen::VectorXd start = search_fixture(sweeps, options);
    for (std::size_t which = 0; which < sweeps.size(); ++which) {
        if (which == 1) attach_pads(sweeps[1], sweeps[0]);
        if (options.keep_outliers) continue;
        for (const Outlier& outlier : remove_outliers(sweeps[which], dummy_model(fixture_from(start), which))) {
            result.outliers.push_back(outlier);
        }
    }
    LeastSquaresProblem problem = fixture_problem(sweeps, options);
    problem.start = start;
    const LeastSquaresFit fit =
        least_squares(problem, {.max_iterations = 200, .cost_tolerance = 1e-7, .unit_variance = true});

    result.status = fit.status;
    result.fixture = fixture_from(fit.values);
    result.covariance = sandwich_covariance(fit, problem.jacobian(fit.values), sweeps);
    result.covariance *= misfit_inflation(fit.residuals);
    for (Eigen::Index j = 0; j < fixture_size; ++j) {
        const auto row = static_cast<std::size_t>(j);
        result.values.push_back(judged(fixture_rows[row], fit.values[j], std::sqrt(result.covariance(j, j)),
                                       problem.lower[j] == problem.upper[j], fit.on_bound[row]));
    }
    result.open_error = rms_error(sweeps[0], dummy_model(result.fixture, 0));
    if (sweeps.size() == 2) result.short_error = rms_error(sweeps[1], dummy_model(result.fixture, 1));
    return result;
}

}  // namespace rf

}  // namespace fetkit::inline FETKIT_ISA
