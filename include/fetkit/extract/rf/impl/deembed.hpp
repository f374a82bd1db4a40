#pragma once

#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::rf_fit {

/// S at `frequency` on the polynomial through `nodes`. Nothing if it would more than double the noise.
[[nodiscard]] inline std::optional<TwoPort<>> through(std::span<const Sample> nodes, double frequency) {
    TwoPort<> sum;
    double gain = 0.0;
    for (const Sample& node : nodes) {
        double share = 1.0;
        for (const Sample& other : nodes) {
            if (&other != &node) share *= (frequency - other.frequency) / (node.frequency - other.frequency);
        }
        sum = sum + share * node.s;
        gain += std::abs(share);
    }
    return gain <= 2.0 ? std::optional(sum) : std::nullopt;
}

[[nodiscard]] inline bool covers(const Sweep& sweep, double frequency) {
    return in_band({sweep.samples.front().frequency, sweep.samples.back().frequency}, frequency);
}

/// S at a frequency that `sweep` covers: its own row, else a cubic, else (on an uneven grid) a line.
[[nodiscard]] inline TwoPort<> value_at(const Sweep& sweep, double frequency, std::size_t& interpolated) {
    const std::span<const Sample> samples = sweep.samples;
    const auto above = std::partition_point(samples.begin(), samples.end() - 1, [&](const Sample& sample) {
        return sample.frequency * (1.0 + same_frequency) < frequency;
    });
    if (above->frequency * (1.0 - same_frequency) <= frequency) return above->s;
    ++interpolated;
    const auto index = static_cast<std::size_t>(above - samples.begin());
    const std::size_t count = std::min<std::size_t>(4, samples.size());
    const std::size_t first = std::min(std::max<std::size_t>(index, 2) - 2, samples.size() - count);
    if (const auto cubic = through(samples.subspan(first, count), frequency)) return *cubic;
    return through(samples.subspan(index - 1, 2), frequency).value_or(above->s);
}

/// Keeps the samples of `sweep` that all the dummies cover.
inline void keep_overlap(Sweep& sweep, std::span<const Sweep> dummies, std::vector<Diagnostic>& warnings) {
    for (const Sweep& dummy : dummies) {
        const std::size_t outside =
            std::erase_if(sweep.samples, [&](const Sample& sample) { return !covers(dummy, sample.frequency); });
        const std::string range = "'" + dummy.source + "' runs from " + gigahertz(dummy.samples.front().frequency) +
                                  " to " + gigahertz(dummy.samples.back().frequency);
        if (sweep.samples.empty()) {
            throw InputError({.file = sweep.source}, "no frequency is shared with the dummies: " + range,
                             "check the frequency units of the files");
        }
        if (outside == 0) continue;
        warnings.push_back({{.file = sweep.source}, std::to_string(outside) + " point(s) are left out: " + range, ""});
    }
}

/// Gives each sample the embedding measured at its frequency. `dummies` is the open, then the short if there is one.
inline void attach_dummies(Sweep& sweep, std::span<const Sweep> dummies, std::vector<Diagnostic>& warnings) {
    keep_overlap(sweep, dummies, warnings);
    for (std::size_t which = 0; which < dummies.size(); ++which) {
        std::size_t interpolated = 0;
        for (Sample& sample : sweep.samples) {
            const TwoPort<> s = value_at(dummies[which], sample.frequency, interpolated);
            Embedding<double>& embedding = sample.embedding;
            if (which == 0) embedding.pads = rf::s_to_y(s);
            if (which == 1) embedding.feedlines = in_series(rf::s_to_z(s), -1.0 * embedding.pads);
            if (std::isfinite(size_of(embedding.pads) + size_of(embedding.feedlines))) continue;
            throw InputError(
                {.file = dummies[which].source},
                "the dummy cannot be removed at " + gigahertz(sample.frequency) + ": its matrix is singular",
                "check that the open and the short are the right files");
        }
        if (interpolated == 0) continue;
        warnings.push_back(
            {{.file = dummies[which].source},
             "interpolated at " + std::to_string(interpolated) + " frequencies of '" + sweep.source + "'",
             ""});
    }
}

/// The open, then the short if there is one. @throws InputError if they are the wrong way round or the same.
[[nodiscard]] inline std::vector<Sweep> sweeps_of(const rf::Dummies& dummies) {
    constexpr double floor = 1.0;  // Absolute errors: the faint transmission of a dummy must not outweigh the rest.
    std::vector<Sweep> sweeps{sweep_of(dummies.open, {}, floor)};
    if (!dummies.shorted) return sweeps;
    sweeps.push_back(sweep_of(*dummies.shorted, {}, floor));
    std::vector<double> contrasts;  // Low down, an open reflects nearer to +1 than a short.
    std::size_t unused = 0;
    for (const Sample& sample : sweeps[1].samples) {
        if (!covers(sweeps[0], sample.frequency) || contrasts.size() == 9) continue;
        const TwoPort<> difference = value_at(sweeps[0], sample.frequency, unused) - sample.s;
        contrasts.push_back(std::min(difference.m11.re, difference.m22.re));
    }
    if (contrasts.empty()) {
        throw InputError({.file = dummies.open.source}, "no frequency is shared with '" + dummies.shorted->source + "'",
                         "check the frequency units of the files");
    }
    if (median(contrasts) < 0.05) {
        throw InputError({.file = dummies.open.source},
                         "this open conducts as much as the short '" + dummies.shorted->source + "'",
                         "check that the two are not exchanged or the same file");
    }
    return sweeps;
}

/// Z of the device, where it has one.
[[nodiscard]] inline TwoPort<> device_impedance(const Sample& sample) {
    return inverse(rf::s_to_y(sample.s) - sample.embedding.pads) - sample.embedding.feedlines;
}

/// S of the device, through Z if that is small and else through Y, so that it needs only one of them.
[[nodiscard]] inline TwoPort<> device_scattering(const Sample& sample) {
    const TwoPort<> z = device_impedance(sample);
    return size_of(z) < 1e3 ? rf::z_to_s(z) : rf::y_to_s(sample.device());
}

/// What is wrong if the de-embedded device lacks a Z or a Y matrix over most of the band.
[[nodiscard]] inline std::optional<Diagnostic> missing_matrix(const Sweep& sweep) {
    const auto singular = [](const TwoPort<>& normalised) {
        constexpr double resolution = 1e-5;  // Files hold six or seven digits.
        return !(magnitude(determinant(normalised)) > resolution * size_of(normalised) * (1.0 + size_of(normalised)));
    };
    std::size_t without_z = 0;
    std::size_t without_y = 0;
    for (const Sample& sample : sweep.samples) {
        const TwoPort<> y = rf::standard_reference * (rf::s_to_y(sample.s) - sample.embedding.pads);
        if (size_of(y) < 1e5 && singular(y)) {
            ++without_z;
        } else if (singular((1.0 / rf::standard_reference) * device_impedance(sample))) {
            ++without_y;
        }
    }
    if (10 * (without_z + without_y) < 9 * sweep.samples.size()) return std::nullopt;
    return Diagnostic{{.file = sweep.source},
                      without_z > without_y
                          ? "after de-embedding the device has no Z matrix: it is an open or a single series element"
                          : "after de-embedding the device has no Y matrix: it is a short or a single shunt element",
                      "check that this file is the transistor, not a dummy or a thru"};
}

inline void require_finite_device(const Sweep& sweep) {
    for (const Sample& sample : sweep.samples) {
        if (std::isfinite(size_of(device_scattering(sample)))) continue;
        throw InputError({.file = sweep.source, .line = sample.line},
                         "the device has no Y matrix at " + gigahertz(sample.frequency),
                         "check that row, or remove it");
    }
}

}  // namespace detail::rf_fit

namespace rf {

FETKIT_ENTRY SParameters deembed(const SParameters& measured, const Dummies& dummies) {
    using namespace detail::rf_fit;
    std::vector<Diagnostic> warnings;
    Sweep sweep = sweep_of(measured, {});
    attach_dummies(sweep, sweeps_of(dummies), warnings);
    require_finite_device(sweep);
    if (const auto doubt = missing_matrix(sweep)) warnings.push_back(*doubt);
    SParameters device = tabulate(sweep, device_scattering);
    for (const Sample& sample : sweep.samples) device.lines.push_back(sample.line);
    device.bias = measured.bias;
    device.source = measured.source;
    device.warnings = std::move(warnings);
    return device;
}

}  // namespace rf

}  // namespace fetkit::inline FETKIT_ISA
