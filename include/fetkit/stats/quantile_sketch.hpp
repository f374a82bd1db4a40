#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/ranks.hpp>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Counts of a stream of numbers in bins that are 0.1 to 0.2 % as wide as their distance from `centre`, however far
/// out in a tail they lie. A bin is the sign, the exponent and the first nine mantissa bits of that distance, so adding
/// a value takes no logarithm. The counts are integers: sketches merge to the same result in any order.
class QuantileSketch {
public:
    QuantileSketch() = default;
    explicit QuantileSketch(double centre) : centre_(centre), page_start_(page_count, 0), counts_(page_size, 0) {}

    /// `values` must be finite.
    void add(std::span<const double> values) {
        // Finding the counters first lets the cache misses of the increments overlap.
        std::array<std::uint32_t, 64> positions{};
        while (!values.empty()) {
            const std::size_t count = std::min(positions.size(), values.size());
            for (std::size_t i = 0; i < count; ++i) {
                positions[i] = position(std::bit_cast<std::uint64_t>(values[i] - centre_) >> dropped_bits);
            }
            for (std::size_t i = 0; i < count; ++i) ++counts_[positions[i]];
            values = values.subspan(count);
        }
    }

    /// Adds the counts of a sketch with the same centre.
    void merge(const QuantileSketch& other) {
        other.for_each_bin([&](std::uint64_t bin, std::uint64_t count) {
            counter(bin) += count;
            return true;
        });
    }

    /// Merges the sketches of all ranks, on each of them.
    void merge(const Ranks& ranks) {
        if (ranks.count == 1) return;
        std::vector<double> in_use(page_start_.begin(), page_start_.end());
        ranks.all_sum(in_use);
        std::vector<std::uint64_t> bins;
        for (std::size_t page = 0; page < page_count; ++page) {
            if (in_use[page] == 0.0) continue;
            for (std::size_t slot = 0; slot < page_size; ++slot) bins.push_back(page * page_size + slot);
        }
        std::vector<double> sums(bins.size());
        for (std::size_t i = 0; i < bins.size(); ++i) sums[i] = static_cast<double>(counter(bins[i]));
        ranks.all_sum(sums);
        for (std::size_t i = 0; i < bins.size(); ++i) counter(bins[i]) = static_cast<std::uint64_t>(sums[i]);
    }

    /// The value with `rank` values below it, taking a bin's values as evenly spread over its part of [min, max].
    [[nodiscard]] double order_statistic(std::uint64_t rank, double min, double max) const {
        double value = max;
        for_each_bin([&](std::uint64_t bin, std::uint64_t count) {
            if (rank >= count) {
                rank -= count;
                return true;
            }
            const Interval bounds = interval(bin, min, max);
            value = bounds.low + bounds.width * (static_cast<double>(rank) + 0.5) / static_cast<double>(count);
            return false;
        });
        return value;
    }

    /// For each of the ascending `levels`, how many values lie below it.
    [[nodiscard]] std::vector<std::uint64_t> counts_below(std::span<const double> levels, double min,
                                                          double max) const {
        std::vector<std::uint64_t> below;
        std::uint64_t passed = 0;
        for_each_bin([&](std::uint64_t bin, std::uint64_t count) {
            const Interval bounds = interval(bin, min, max);
            while (below.size() < levels.size() && levels[below.size()] <= bounds.low + bounds.width) {
                const double into = levels[below.size()] - bounds.low;
                const double share = into > 0.0 ? std::min(1.0, into / bounds.width) : 0.0;
                below.push_back(passed + static_cast<std::uint64_t>(std::round(share * static_cast<double>(count))));
            }
            passed += count;
            return true;
        });
        below.resize(levels.size(), passed);
        return below;
    }

private:
    static constexpr int mantissa_bits = 9;
    static constexpr int dropped_bits = 52 - mantissa_bits;
    static constexpr std::size_t page_size = std::size_t{1} << mantissa_bits;
    static constexpr std::size_t page_count = 4096;  // one for each sign and exponent, allocated on first use

    struct Interval {
        double low;
        double width;
    };

    FETKIT_NOINLINE void open_page(std::size_t page) {
        page_start_[page] = static_cast<std::uint32_t>(counts_.size());
        counts_.resize(counts_.size() + page_size, 0);
    }

    std::uint32_t position(std::uint64_t bin) {
        if (page_start_[bin / page_size] == 0) open_page(bin / page_size);
        return page_start_[bin / page_size] + static_cast<std::uint32_t>(bin % page_size);
    }

    std::uint64_t& counter(std::uint64_t bin) { return counts_[position(bin)]; }

    [[nodiscard]] Interval interval(std::uint64_t bin, double min, double max) const {
        const double inner = std::bit_cast<double>(bin << dropped_bits);
        const double outer = inner == 0.0 ? 0.0 : std::bit_cast<double>((bin + 1) << dropped_bits);
        const double low = std::clamp(centre_ + std::min(inner, outer), min, max);
        return {low, std::clamp(centre_ + std::max(inner, outer), min, max) - low};
    }

    /// Visits the bins that hold something in ascending order of value, until `visit` returns false.
    template <class Visit>
    void for_each_bin(Visit visit) const {
        for (std::size_t order = 0; order < page_start_.size(); ++order) {
            const bool negative = order < page_count / 2;
            const std::size_t page = negative ? page_count - 1 - order : order - page_count / 2;
            if (page_start_[page] == 0) continue;
            for (std::size_t step = 0; step < page_size; ++step) {
                const std::size_t slot = negative ? page_size - 1 - step : step;
                const std::uint64_t count = counts_[page_start_[page] + slot];
                if (count != 0 && !visit(page * page_size + slot, count)) return;
            }
        }
    }

    double centre_ = 0.0;
    std::vector<std::uint32_t> page_start_;  // index into counts_; zero while the page is unused
    std::vector<std::uint64_t> counts_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
