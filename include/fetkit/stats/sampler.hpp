#pragma once
/// The standard normals of Monte Carlo sample i, as a function of the seed and i.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/stats/evaluator.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

enum class Sampling {
    random,
    /// Each variable visits each of `samples` equally likely strata once. What depends on the variables one at a time
    /// (most of a mean) is then nearly exact. A sample then depends on the number of samples too.
    latin_hypercube,
};

namespace detail {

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

    [[nodiscard]] std::uint64_t operator()(std::uint64_t index) const {
        do {
            std::uint64_t low = index & low_mask_;
            std::uint64_t high = index >> low_bits_;
            for (std::uint64_t round = 0; round < 6; round += 2) {
                low = (low + scramble(high, round)) & low_mask_;
                high = (high + scramble(low, round + 1)) & high_mask_;
            }
            index = high << low_bits_ | low;
        } while (index >= size_);
        return index;
    }

private:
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
        : stream_(seed), samples_(samples), draws_(variables) {
        if (sampling != Sampling::latin_hypercube) return;
        const RandomStream keys(seed, 1);
        for (std::size_t j = 0; j < variables; ++j) strata_.emplace_back(samples, keys.bits(0, j));
    }

    /// Row r of `points` becomes sample `first + r`.
    void fill(std::uint64_t first, Batch<double> points) {
        for (std::size_t row = 0; row < points.samples; row += Pack::size) {
            if (strata_.empty()) {
                stream_.normals(first + row, std::span<Pack>(draws_));
            } else {
                stream_.uniforms(first + row, std::span<Pack>(draws_));
            }
            for (std::size_t j = 0; j < draws_.size(); ++j) points.store(row, j, draws_[j]);
        }
        for (std::size_t j = 0; j < strata_.size(); ++j) {
            for (std::size_t row = 0; row < points.samples; ++row) {
                points(row, j) = normal_in_stratum(strata_[j](first + row), points(row, j));
            }
        }
    }

private:
    /// The normal quantile of (stratum + offset) / samples, counted from the nearer tail so that no digit is lost.
    [[nodiscard]] double normal_in_stratum(std::uint64_t stratum, double offset) const {
        using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
        const bool upper = stratum >= samples_ - stratum;
        const double tail =
            (static_cast<double>(upper ? samples_ - 1 - stratum : stratum) + offset) / static_cast<double>(samples_);
        return (upper ? std::numbers::sqrt2 : -std::numbers::sqrt2) * boost::math::erfc_inv(2.0 * tail, InDouble());
    }

    RandomStream stream_;
    std::uint64_t samples_;
    std::vector<Pack> draws_;
    std::vector<KeyedPermutation> strata_;
};

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
