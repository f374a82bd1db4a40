#pragma once
/// The standard normals of Monte Carlo sample i, as a function of the seed and i.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/numeric/random_columns.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/sampling.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A pseudo-random permutation of 0 .. size - 1 that stores no table: a Feistel network on just enough bits, applied
/// again while the result is out of range.
class KeyedPermutation {
public:
    KeyedPermutation(std::uint64_t size, std::uint64_t key) : size_(size), key_(key) {
        // Very narrow networks mix poorly, so small sizes walk through 64 values.
        const auto bits = std::max(6U, static_cast<unsigned>(std::bit_width(size - 1)));
        low_bits_ = bits / 2;
        low_mask_ = (std::uint64_t{1} << low_bits_) - 1;
        high_mask_ = (std::uint64_t{1} << (bits - low_bits_)) - 1;
    }

    /// The images of first, first + 1, ...: at most RandomColumns::most_rows. They advance together, with no branch
    /// on a random value, which is several times faster than one after the other.
    void map(std::uint64_t first, std::span<std::uint64_t> images) const {
        std::array<std::size_t, RandomColumns::most_rows> pending{};
        std::iota(images.begin(), images.end(), first);
        std::iota(pending.begin(), pending.end(), std::size_t{0});
        for (std::size_t count = images.size(); count != 0;) {
            for (std::uint64_t round = 0; round < 6; round += 2) {
                for (std::size_t i = 0; i < count; ++i) images[pending[i]] = two_rounds(images[pending[i]], round);
            }
            std::size_t kept = 0;
            for (std::size_t i = 0; i < count; ++i) {
                pending[kept] = pending[i];
                kept += static_cast<std::size_t>(images[pending[i]] >= size_);
            }
            count = kept;
        }
    }

private:
    [[nodiscard]] std::uint64_t two_rounds(std::uint64_t index, std::uint64_t round) const {
        const std::uint64_t high = index >> low_bits_;
        const std::uint64_t low = (index + scramble(high, round)) & low_mask_;
        return ((high + scramble(low, round + 1)) & high_mask_) << low_bits_ | low;
    }

    /// 32 well-mixed bits, by two multiplications with odd constants (those of Steele, Lea and Flood's SplitMix).
    [[nodiscard]] std::uint64_t scramble(std::uint64_t half, std::uint64_t round) const {
        const std::uint64_t word = (key_ + (half << 3U | round)) * 0xBF58476D1CE4E5B9U;
        return (word ^ word >> 31U) * 0x94D049BB133111EBU >> 32U;
    }

    std::uint64_t size_;
    std::uint64_t key_;
    unsigned low_bits_ = 0;
    std::uint64_t low_mask_ = 0;
    std::uint64_t high_mask_ = 0;
};

class Sampler {
public:
    Sampler(Sampling sampling, std::uint64_t seed, std::uint64_t samples, std::size_t variables)
        : seed_(seed), samples_(samples) {
        if (sampling != Sampling::latin_hypercube) return;
        const RandomStream keys(seed, 1);
        for (std::size_t j = 0; j < variables; ++j) strata_.emplace_back(samples, keys.bits(0, j));
    }

    /// Row r of `points` becomes sample `first + r`. It has at most RandomColumns::most_rows.
    void fill(std::uint64_t first, Batch<double> points) {
        for (std::size_t j = 0; j < points.columns; ++j) {
            if (j % 2 == 0) {
                draws_.draw(seed_, first, points.samples, j / 2);
                if (strata_.empty()) draws_.make_normal();
            }
            std::copy_n(draws_.column(j % 2), points.samples, &points(0, j));
            if (!strata_.empty()) stratify(strata_[j], first, {&points(0, j), points.samples});
        }
    }

private:
    void stratify(const KeyedPermutation& permutation, std::uint64_t first, std::span<double> offsets) const {
        std::array<std::uint64_t, RandomColumns::most_rows> strata{};
        permutation.map(first, std::span(strata).first(offsets.size()));
        for (std::size_t row = 0; row < offsets.size(); ++row)
            offsets[row] = normal_in_stratum(strata[row], offsets[row]);
    }

    /// The normal quantile of (stratum + offset) / samples, counted from the nearer tail so that no digit is lost.
    [[nodiscard]] double normal_in_stratum(std::uint64_t stratum, double offset) const {
        const bool upper = stratum >= samples_ - stratum;
        const double tail =
            (static_cast<double>(upper ? samples_ - 1 - stratum : stratum) + offset) / static_cast<double>(samples_);
        return (upper ? -1.0 : 1.0) * normal_quantile(tail);
    }

    RandomColumns draws_;
    std::uint64_t seed_;
    std::uint64_t samples_;
    std::vector<KeyedPermutation> strata_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
