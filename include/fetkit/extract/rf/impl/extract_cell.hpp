#pragma once

#include <fetkit/extract/rf/extract_cell.hpp>
#include <fetkit/extract/rf/extraction.hpp>
#include <fetkit/extract/rf/impl/deembed.hpp>
#include <fetkit/extract/rf/impl/fixture_fit.hpp>
#include <fetkit/extract/rf/joint_errors.hpp>
#include <fetkit/extract/rf/joint_problem.hpp>
#include <fetkit/extract/rf/search.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::rf_fit {

/// Whether the device is reciprocal: Y21 - Y12 is small beside Y12, and gives a gm within four sigma of zero.
[[nodiscard]] inline bool is_cold(const Sweep& sweep) {
    std::vector<double> ratios;
    std::vector<double> steps;  // From one frequency to the next: the noise.
    Complex<> previous;
    double weighted_gm = 0.0;
    double weights = 0.0;
    for (const Sample& sample : sweep.samples) {
        const TwoPort<> y = sample.device();
        const double weight = 1.0 / (magnitude(y.m12) + 1e-30);
        const Complex<> ratio = weight * (y.m21 - y.m12);
        if (!ratios.empty()) steps.push_back(magnitude(ratio - previous));
        ratios.push_back(magnitude(ratio));
        weighted_gm += weight * ratio.re;
        weights += weight * weight;
        previous = ratio;
    }
    const double sigma = 0.6 * median(steps) + 1e-9;  // Of one part of a ratio, for normal noise.
    return median(ratios) < 0.1 && weighted_gm < 4.0 * sigma * std::sqrt(weights);
}

[[nodiscard]] inline std::size_t cell_row(const std::string& name) {
    const std::optional<std::size_t> row = row_named(cell_rows, name);
    if (!row) throw_unknown_parameter(name, cell_rows);
    return *row;
}

/// Holds the value that "name" or "name@bias" stands for.
inline void fix_by_name(JointProblem& problem, std::size_t biases, const std::string& name, double value) {
    const std::size_t mark = name.find('@');
    const std::size_t row = cell_row(name.substr(0, mark));
    require_in_range(cell_rows[row], value);
    bool found = false;
    for (std::size_t bias = 0; bias < biases; ++bias) {
        if (mark != std::string::npos && name.substr(mark + 1) != std::to_string(bias + 1)) continue;
        problem.fix(bias, row, value);
        found = true;
    }
    if (!found)
        throw InputError("'" + name + "' names no bias", "count the biases from 1 to " + std::to_string(biases));
}

[[nodiscard]] inline JointProblem set_up(std::span<const Sweep> sweeps, const rf::ExtractionOptions& options,
                                         rf::Extraction& result) {
    JointProblem::Shared shared = JointProblem::usually_shared();
    for (const std::string& name : options.per_bias) shared[cell_row(name)] = false;
    JointProblem problem(result.layout, scales_of(sweeps.front(), static_cast<double>(options.cells)), sweeps.size(),
                         shared);
    for (std::size_t bias = 0; bias < sweeps.size(); ++bias) {
        result.biases.push_back({.cold = is_cold(sweeps[bias])});
        for (const char* name : {"gm", "tau"}) {
            if (result.biases.back().cold) problem.fix(bias, cell_row(name), 0.0);
        }
        for (const char* name : {"lg", "ld", "ls"}) {
            if (options.variant == rf::Variant::one_cell) problem.fix(bias, cell_row(name), 0.0);
        }
    }
    for (const auto& [name, value] : options.fixed) {
        if (!row_named(fixture_rows, name)) fix_by_name(problem, sweeps.size(), name, value);
    }
    return problem;
}

/// Fits the fixture, and gives each sample its embedding: that fit, or the dummies without their outliers.
inline void embed_sweeps(std::span<Sweep> sweeps, const rf::Dummies& dummies, const rf::ExtractionOptions& options,
                         rf::Extraction& result) {
    rf::FixtureOptions wanted{options.band, options.variant != rf::Variant::no_skin, {}, options.keep_outliers};
    for (const auto& [name, value] : options.fixed) {
        if (row_named(fixture_rows, name)) wanted.fixed[name] = value;
    }
    const rf::FixtureFit& fit = result.fixture.emplace(rf::extract_fixture(dummies, wanted));
    result.outliers = fit.outliers;
    std::vector<Sweep> measured = sweeps_of(dummies);
    if (options.fitted_fixture) {
        for (Sweep& sweep : sweeps) keep_overlap(sweep, measured, result.warnings);
        return attach_fixture(sweeps, fit.fixture);
    }
    for (const rf::Outlier& outlier : fit.outliers) {
        for (Sweep& dummy : measured) {
            if (dummy.source != outlier.file) continue;
            std::erase_if(dummy.samples, [&](const Sample& sample) { return sample.frequency == outlier.frequency; });
        }
    }
    for (Sweep& sweep : sweeps) attach_dummies(sweep, measured, result.warnings);
}

inline void report(const JointProblem& problem, std::span<const Sweep> sweeps, const LeastSquaresFit& fit,
                   const Eigen::VectorXd& errors, rf::Extraction& result) {
    const Eigen::VectorXd bounded = within_bounds(errors, fit, problem.lower());
    for (std::size_t bias = 0; bias < sweeps.size(); ++bias) {
        rf::BiasFit& out = result.biases[bias];
        out.cell = problem.cell(fit.values, bias);
        for (std::size_t i = 0; i < cell_size; ++i) {
            const Eigen::Index j = problem.column(bias, i);
            const double value = out.cell.*cell_members<double>[i];
            const double slope = JointProblem::inverted(i) ? value * value : 1.0;
            out.values.push_back(judged(cell_rows[i], value, slope * errors[j], problem.fixed(j),
                                        fit.on_bound[static_cast<std::size_t>(j)]));
            out.values.back().standard_error = slope * bounded[j];
        }
        const Prediction model = cell_model(out.cell, result.layout);
        out.error = mean_errors(sweeps[bias], model);
        out.model = tabulate(sweeps[bias], model);
        out.measured = tabulate(sweeps[bias], [](const Sample& sample) { return sample.s; });
        out.measured.source = out.model.source = sweeps[bias].source;
    }
}

inline void add_doubts(const LeastSquaresFit& fit, const rf::ExtractionOptions& options, rf::Extraction& result) {
    const double rms = std::sqrt(fit.sum_of_squares / static_cast<double>(fit.residuals.size()));
    if (serial_correlation(fit.residuals) > 0.5 && rms > 1e-6) {
        result.warnings.push_back({{},
                                   "what the fit leaves is systematic, not noise: the values are those of the nearest "
                                   "circuit, and their standard errors, widened " +
                                       format_number(std::sqrt(misfit_inflation(fit.residuals)), 2) +
                                       " times, are only a guide",
                                   ""});
    }
    for (const rf::BiasFit& bias : result.biases) {
        const double worst = *std::max_element(bias.error.begin(), bias.error.end());
        if (worst <= 0.15) continue;
        result.warnings.push_back(
            {{.file = bias.measured.source},
             "the circuit does not describe these data: an error is " + format_number(100.0 * worst, 3) + " %",
             "check the dummies, the band, the fixed values and the connection"});
    }
    if (result.fixture && std::max(result.fixture->open_error, result.fixture->short_error) > 0.02) {
        result.warnings.push_back(
            {{},
             "the circuit of pads and feedlines misses a dummy by " +
                 format_number(std::max(result.fixture->open_error, result.fixture->short_error), 2) +
                 " rms in S, so the fixture's values mean little",
             options.fitted_fixture ? "embed with the measured dummies" : ""});
    }
}

inline void check_options(std::size_t biases, bool has_dummies, const rf::ExtractionOptions& options) {
    constexpr std::size_t max_biases = 64;  // The Jacobian is dense.
    if (biases == 0 || biases > max_biases) {
        throw InputError(std::to_string(biases) + " biases were given", "give from 1 to " + std::to_string(max_biases));
    }
    if (options.fitted_fixture && !has_dummies) {
        throw InputError("a fixture cannot be told from the device without dummies", "give an open and a short");
    }
    for (const auto& [name, value] : options.fixed) {
        if (!row_named(fixture_rows, name) || options.fitted_fixture) continue;
        throw InputError("'" + name + "' is fixed, but the fit does not use the fixture's values",
                         "choose the fitted fixture instead of the measured dummies");
    }
}

}  // namespace detail::rf_fit

namespace rf {

FETKIT_ENTRY Extraction extract_cell(const std::vector<SParameters>& measured, const std::optional<Dummies>& dummies,
                                     ExtractionOptions options) {
    using namespace detail::rf_fit;
    options.fitted_fixture = options.fitted_fixture || options.variant == Variant::no_skin;
    check_options(measured.size(), dummies.has_value(), options);
    // The variant is expressed by values held at zero.
    Extraction result{.layout =
                          MultiCell({options.cells, options.connection, Variant::full, dummies.has_value()}).layout()};
    std::vector<Sweep> sweeps;
    for (const SParameters& data : measured) sweeps.push_back(sweep_of(data, options.band));
    for (Sweep& sweep : sweeps) prepare_to_fit(sweep, result.warnings);
    if (dummies) embed_sweeps(sweeps, *dummies, options, result);
    for (Sweep& sweep : sweeps) {
        prepare_to_fit(sweep, result.warnings);  // The dummies may have narrowed it.
        require_transistor(sweep);
    }

    const JointProblem problem = set_up(sweeps, options, result);
    const std::vector<Eigen::VectorXd> candidates = Search(problem, sweeps).run(options.starts);
    if (candidates.empty())
        throw InputError("the model is not finite at any start", "check the data and the fixed values");
    for (std::size_t bias = 0; bias < sweeps.size() && !options.keep_outliers; ++bias) {
        const Prediction model = cell_model(problem.cell(candidates.front(), bias), result.layout);
        for (const Outlier& outlier : remove_outliers(sweeps[bias], model)) result.outliers.push_back(outlier);
    }
    const LeastSquaresFit fit = polish(problem, sweeps, candidates);

    const FixtureFit* const used = options.fitted_fixture ? &*result.fixture : nullptr;
    result.status = used != nullptr && used->status != FitStatus::converged ? used->status : fit.status;
    report(problem, sweeps, fit, standard_errors(problem, sweeps, fit, used), result);
    for (std::size_t bias = 0; bias < sweeps.size(); ++bias) result.biases[bias].measured.bias = measured[bias].bias;
    add_doubts(fit, options, result);
    return result;
}

}  // namespace rf

}  // namespace fetkit::inline FETKIT_ISA
