#pragma once
/// The frequencies of an `.ac`, `.noise` or `.sp` line.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/typed/analysis.hpp>

#include <cmath>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

/// Measures walk in the logarithm, so a grid from 0 Hz starts for them twelve decades below its end.
[[nodiscard]] inline Abscissa abscissa_of(const spice::FrequencyGrid& grid) {
    constexpr double lowest_share = 1e-12;
    const double last = grid.last.nominal;
    return {"frequency", "Hz", grid.first.nominal > 0.0 ? grid.first.nominal : lowest_share * last, last, true};
}

/// The points that ngspice takes: `dec` is stretched to end on the last frequency, and `oct` stops at or before it.
class DeckFrequencies {
public:
    explicit DeckFrequencies(const spice::FrequencyGrid& grid)
        : first_(grid.first.nominal), last_(grid.last.nominal), linear_(grid.spacing == Spacing::linear) {
        constexpr double rounding = 1e-9;  // So that a whole number of decades loses no point.
        const auto points = static_cast<double>(grid.points);
        if (linear_) {
            steps_ = last_ > first_ ? points - 1.0 : 0.0;
        } else if (grid.spacing == Spacing::decade) {
            steps_ = std::fmax(std::floor(points * std::log10(last_ / first_) + rounding), last_ > first_ ? 1.0 : 0.0);
        } else {
            steps_ = std::floor(points * std::log2(last_ / first_) + rounding);
            last_ = first_ * std::exp2(steps_ / points);
        }
    }

    /// A double, since a line may ask for more than any integer holds.
    [[nodiscard]] double count() const { return steps_ + 1.0; }

    /// [Hz]
    [[nodiscard]] double operator[](std::size_t index) const {
        const auto step = static_cast<double>(index);
        if (index == 0 || step >= steps_) return index == 0 ? first_ : last_;
        return linear_ ? first_ + (last_ - first_) * step / steps_
                       : first_ * std::pow(10.0, std::log10(last_ / first_) * step / steps_);
    }

private:
    using Spacing = spice::FrequencyGrid::Spacing;
    double first_;
    double last_;
    bool linear_;
    double steps_ = 0.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
