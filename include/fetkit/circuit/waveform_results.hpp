#pragma once
/// What follows from the waveforms of a `.noise` or an `.sp` analysis.

#include <fetkit/circuit/testbench.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// The integral of a density's square over `frequencies`. Between two points it is taken for a power of the frequency,
/// which is exact for white and for flicker noise: f S(f) is then exponential in ln f, and its mean is the logarithmic
/// mean of its ends. At a single frequency it is the square itself.
[[nodiscard]] inline double noise_power(const std::vector<double>& frequencies, const std::vector<double>& density) {
    if (density.size() == 1) return density.front() * density.front();
    double power = 0.0;
    for (std::size_t k = 1; k < density.size(); ++k) {
        const double before = density[k - 1] * density[k - 1];
        const double after = density[k] * density[k];
        const double low = frequencies[k - 1] * before;
        const double high = frequencies[k] * after;
        if (!(low > 0.0 && high > 0.0)) {
            power += 0.5 * (before + after) * (frequencies[k] - frequencies[k - 1]);
            continue;
        }
        const double growth = std::log(high / low);
        power +=
            std::log(frequencies[k] / frequencies[k - 1]) * low * (growth == 0.0 ? 1.0 : std::expm1(growth) / growth);
    }
    return power;
}

}  // namespace detail

/// Each device's share of the output's noise power over a `.noise` sweep, the largest first; they add up to 1. They are
/// integrated on the deck's own frequencies. Empty if there is no noise.
[[nodiscard]] inline std::vector<std::pair<std::string, double>> noise_shares(const Waveforms& noise) {
    constexpr std::string_view prefix = "onoise_";
    std::vector<std::pair<std::string, double>> shares;
    double total = 0.0;
    for (const Waveforms::Signal& signal : noise.signals) {
        if (!signal.name.starts_with(prefix) || signal.name == "onoise_spectrum") continue;
        shares.emplace_back(signal.name.substr(prefix.size()), detail::noise_power(noise.points, signal.values));
        total += shares.back().second;
    }
    if (!(total > 0.0)) return {};
    for (auto& [device, share] : shares) share /= total;
    std::stable_sort(shares.begin(), shares.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
    return shares;
}

/// The result of an `.sp` analysis, for write_touchstone() and the extraction. Throws InputError for any other.
[[nodiscard]] inline SParameters sparameters(const Waveforms& sp) {
    SParameters data{.ports = 1, .frequencies = sp.points};
    const auto is_reference = [](const Waveforms::Signal& signal) { return signal.name.starts_with("z0_"); };
    data.ports = std::max(data.ports,
                          static_cast<std::size_t>(std::count_if(sp.signals.begin(), sp.signals.end(), is_reference)));
    data.values.resize(sp.points.size() * data.ports * data.ports);
    data.references.resize(sp.points.size() * data.ports);
    for (std::size_t row = 0; row < data.ports; ++row) {
        const std::string port = std::to_string(row + 1);
        const Waveforms::Signal& reference = sp["z0_" + port];
        for (std::size_t k = 0; k < sp.points.size(); ++k) data.references[k * data.ports + row] = reference.values[k];
        for (std::size_t column = 0; column < data.ports; ++column) {
            const Waveforms::Signal& entry = sp["s_" + port + '_' + std::to_string(column + 1)];
            for (std::size_t k = 0; k < sp.points.size(); ++k)
                data.values[(k * data.ports + row) * data.ports + column] = {entry.values[k], entry.imaginary.at(k)};
        }
    }
    return data;
}

}  // namespace fetkit::inline FETKIT_ISA
