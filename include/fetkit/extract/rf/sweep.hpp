#pragma once
/// A measurement as the fits see it, and how far a model is from it.

#include <fetkit/devices/rf/fixture.hpp>
#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/extract/rf/two_ports.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numbers>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

using namespace multicell;
using rf::PerEntry;

/// Frequencies this close, relatively, are the same one written with other digits.
inline constexpr double same_frequency = 1e-9;

/// Residuals of one sample: the real and imaginary parts of four entries.
inline constexpr Eigen::Index rows_per_sample = 8;

[[nodiscard]] inline bool in_band(const rf::Band& band, double frequency) {
    return frequency * (1.0 + same_frequency) >= band.low && frequency * (1.0 - same_frequency) <= band.high;
}

template <Real T>
[[nodiscard]] std::array<Complex<T>, 4> entries(const TwoPort<T>& m) {
    return {m.m11, m.m12, m.m21, m.m22};
}

/// The Frobenius norm.
[[nodiscard]] inline double size_of(const TwoPort<>& m) {
    return std::sqrt(squared_magnitude(m.m11) + squared_magnitude(m.m12) + squared_magnitude(m.m21) +
                     squared_magnitude(m.m22));
}

/// The upper median; `values` is not empty.
[[nodiscard]] inline double median(std::vector<double> values) {
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

[[nodiscard]] inline std::string gigahertz(double frequency) { return format_number(frequency / 1e9, 8) + " GHz"; }

struct Sample {
    double frequency = 0.0;
    TwoPort<> s{};      ///< At the probes.
    PerEntry weight{};  ///< Multiplies each entry's residual.
    Embedding<double> embedding{};
    std::size_t line = 0;

    [[nodiscard]] double omega() const { return 2.0 * std::numbers::pi * frequency; }

    /// Y of the device: Z = (Y - Yopen)^-1 - Zshort, in a form that needs no Z.
    [[nodiscard]] TwoPort<> device() const {
        return in_series(rf::s_to_y(s) - embedding.pads, -1.0 * embedding.feedlines);
    }
};

struct Sweep {
    std::string source{};
    std::vector<Sample> samples{};
};

/// The points within `band`, weighted for relative error. Entries smaller than `floor` count as that large.
[[nodiscard]] inline Sweep sweep_of(const SParameters& data, const rf::Band& band, double floor = 1e-6) {
    const std::vector<TwoPort<>> matrices = rf::two_ports(data);
    Sweep sweep{.source = data.source};
    for (std::size_t k = 0; k < matrices.size(); ++k) {
        const double frequency = data.frequencies[k];
        if (!in_band(band, frequency)) continue;
        Sample sample{.frequency = frequency, .s = matrices[k], .line = k < data.lines.size() ? data.lines[k] : 0};
        for (std::size_t i = 0; i < 4; ++i) sample.weight[i] = 1.0 / std::max(magnitude(entries(sample.s)[i]), floor);
        sweep.samples.push_back(sample);
    }
    if (sweep.samples.empty()) {
        throw InputError({.file = data.source},
                         matrices.empty()
                             ? "there are no data"
                             : "no point lies in the band: the data run from " + gigahertz(data.frequencies.front()) +
                                   " to " + gigahertz(data.frequencies.back()),
                         "give data and a band that overlap; 40G is 40 GHz, and 500meg is 500 MHz");
    }
    return sweep;
}

/// Leaves out 0 Hz, where the capacitive entries vanish and a relative error means nothing.
inline void prepare_to_fit(Sweep& sweep, std::vector<Diagnostic>& warnings) {
    if (std::erase_if(sweep.samples, [](const Sample& sample) { return sample.frequency == 0.0; }) > 0) {
        warnings.push_back({{.file = sweep.source}, "the point at 0 Hz is left out", ""});
    }
    std::size_t distinct = 0;
    for (std::size_t k = 0; k < sweep.samples.size(); ++k) {
        if (k == 0 || sweep.samples[k].frequency != sweep.samples[k - 1].frequency) ++distinct;
    }
    if (distinct < 3) {
        throw InputError({.file = sweep.source}, "only " + std::to_string(distinct) + " frequencies can be used",
                         "a fit needs at least 3, and many more to be of use; widen the band");
    }
}

/// A model's S-parameters at a sample.
using Prediction = std::function<TwoPort<>(const Sample&)>;

/// Writes the weighted residuals of `sweep` from `row` on, and returns the row after them.
inline Eigen::Index fill_residuals(const Sweep& sweep, const Prediction& model, Eigen::VectorXd& residuals,
                                   Eigen::Index row) {
    for (const Sample& sample : sweep.samples) {
        const std::array<Complex<>, 4> miss = entries(model(sample) - sample.s);
        for (std::size_t i = 0; i < 4; ++i) {
            residuals[row++] = sample.weight[i] * miss[i].re;
            residuals[row++] = sample.weight[i] * miss[i].im;
        }
    }
    return row;
}

[[nodiscard]] inline Eigen::Index residual_count(std::span<const Sweep> sweeps) {
    Eigen::Index count = 0;
    for (const Sweep& sweep : sweeps) count += rows_per_sample * static_cast<Eigen::Index>(sweep.samples.size());
    return count;
}

/// The mean over frequency of each entry's weighted distance from the model.
[[nodiscard]] inline PerEntry mean_errors(const Sweep& sweep, const Prediction& model) {
    PerEntry errors{};
    for (const Sample& sample : sweep.samples) {
        const std::array<Complex<>, 4> miss = entries(model(sample) - sample.s);
        for (std::size_t i = 0; i < 4; ++i) errors[i] += sample.weight[i] * magnitude(miss[i]);
    }
    for (double& error : errors) error /= static_cast<double>(sweep.samples.size());
    return errors;
}

/// A model, or the data, at the frequencies of `sweep`.
[[nodiscard]] inline SParameters tabulate(const Sweep& sweep, const Prediction& model) {
    std::vector<double> frequencies;
    std::vector<TwoPort<>> matrices;
    for (const Sample& sample : sweep.samples) {
        frequencies.push_back(sample.frequency);
        matrices.push_back(model(sample));
    }
    return rf::to_sparameters(frequencies, matrices);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
