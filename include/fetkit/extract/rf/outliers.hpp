#pragma once
/// Rows that stand out from their neighbours: a lost digit, a glitch of the analyser.

#include <fetkit/extract/rf/fit_values.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

/// The first of the `count` indices below `size` that lie round `centre`.
[[nodiscard]] inline std::size_t window_start(std::size_t centre, std::size_t count, std::size_t size) {
    return std::min(std::max(centre, count / 2) - count / 2, size - count);
}

/// What the eight neighbours of point k say of it: a line by medians, which two more bad points do not move.
[[nodiscard]] inline double neighbours_predict(std::span<const Sample> samples, std::span<const double> values,
                                               std::size_t k) {
    const std::size_t first = window_start(k, 9, samples.size());
    std::vector<double> votes;
    votes.reserve(28);
    for (std::size_t a = first; a < first + 9; ++a) {
        for (std::size_t b = a + 1; b < first + 9; ++b) {
            const double run = samples[b].frequency - samples[a].frequency;
            if (a == k || b == k) continue;
            const double share = run > 0.0 ? (samples[k].frequency - samples[a].frequency) / run : 0.5;
            votes.push_back(values[a] + share * (values[b] - values[a]));
        }
    }
    return median(std::move(votes));
}

/// One for each sample, with a deviation of zero for those that are sound. A row stands out if its distance from
/// `model` departs from its neighbours' by ten times what is usual there, and by enough to matter: 2 % and 0.001 in S,
/// or 30 %. Where the model misses the neighbours by more than that, it is no witness. `model` may be empty.
[[nodiscard]] inline std::vector<rf::Outlier> find_spikes(const Sweep& sweep, const Prediction& model) {
    const std::size_t size = sweep.samples.size();
    std::vector<rf::Outlier> spikes(size);
    if (size < 12) return spikes;
    std::vector<TwoPort<>> misses;
    for (const Sample& sample : sweep.samples) misses.push_back(model ? sample.s - model(sample) : sample.s);
    for (std::size_t i = 0; i < 4; ++i) {
        std::vector<double> real(size);
        std::vector<double> imaginary(size);
        for (std::size_t k = 0; k < size; ++k) {
            real[k] = entries(misses[k])[i].re;
            imaginary[k] = entries(misses[k])[i].im;
        }
        std::vector<double> jumps(size);
        std::vector<bool> matters(size);
        for (std::size_t k = 0; k < size; ++k) {
            const Complex<> jump{real[k] - neighbours_predict(sweep.samples, real, k),
                                 imaginary[k] - neighbours_predict(sweep.samples, imaginary, k)};
            jumps[k] = magnitude(jump) / std::max(magnitude(entries(sweep.samples[k].s)[i] - jump), 1e-3);
            matters[k] = jumps[k] > 0.3 || (jumps[k] > 0.02 && magnitude(jump) > 1e-3);
            if (model && magnitude(jump) < magnitude(entries(misses[k])[i] - jump)) matters[k] = false;
        }
        const std::size_t span = std::min<std::size_t>(21, size);
        for (std::size_t k = 0; k < size; ++k) {
            if (!matters[k] || jumps[k] <= spikes[k].deviation) continue;
            const auto nearby = std::span(jumps).subspan(window_start(k, span, size), span);
            if (jumps[k] <= 10.0 * median({nearby.begin(), nearby.end()})) continue;
            const Sample& sample = sweep.samples[k];
            spikes[k] = {sweep.source, sample.line, sample.frequency, std::array{"S11", "S12", "S21", "S22"}[i],
                         jumps[k]};
        }
    }
    return spikes;
}

/// Takes the rows that stand out against `model` from the sweep, and returns them.
inline std::vector<rf::Outlier> remove_outliers(Sweep& sweep, const Prediction& model) {
    const std::vector<rf::Outlier> spikes = find_spikes(sweep, model);
    std::vector<rf::Outlier> removed;
    std::vector<Sample> kept;
    for (std::size_t k = 0; k < spikes.size(); ++k) {
        spikes[k].deviation > 0.0 ? removed.push_back(spikes[k]) : kept.push_back(sweep.samples[k]);
    }
    sweep.samples = std::move(kept);
    return removed;
}

/// At most `count` (2 or more) evenly chosen samples, for a quick search. Rows that stand out by themselves, with no
/// model to excuse them, are passed over.
[[nodiscard]] inline Sweep thinned(Sweep sweep, std::size_t count) {
    remove_outliers(sweep, {});
    const std::size_t size = sweep.samples.size();
    if (size <= count) return sweep;
    for (std::size_t k = 0; k < count; ++k) sweep.samples[k] = sweep.samples[k * (size - 1) / (count - 1)];
    sweep.samples.resize(count);
    return sweep;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
