#pragma once
/// Counter-based random numbers: draw j of sample i is a function of (seed, stream, i, j) and of nothing else, so any
/// thread or machine can make any sample. The generator is Threefry2x64-20 (Salmon, Moraes, Dror and Shaw).

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/native_math.hpp>
#include <fetkit/numeric/pack.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

template <class Word>
struct WordPair {
    Word first;
    Word second;
};

template <std::size_t Round, class Word>
FETKIT_INLINE void threefry_round(WordPair<Word>& x, const std::array<std::uint64_t, 3>& keys) {
    constexpr unsigned rotation = std::array{16U, 42U, 12U, 31U, 16U, 32U, 24U, 21U}[Round % 8];
    x.first += x.second;
    x.second = ((x.second << rotation) | (x.second >> (64U - rotation))) ^ x.first;
    if constexpr (Round % 4 == 3) {
        constexpr std::size_t injection = (Round + 1) / 4;
        x.first += keys[injection % 3];
        x.second += keys[(injection + 1) % 3] + injection;
    }
}

template <class Word, std::size_t... Round>
FETKIT_INLINE void threefry_rounds(WordPair<Word>& x, const std::array<std::uint64_t, 3>& keys,
                                   std::index_sequence<Round...> /*rounds*/) {
    (threefry_round<Round>(x, keys), ...);
}

template <class Word>
[[nodiscard]] FETKIT_INLINE WordPair<Word> threefry(WordPair<Word> counter, std::uint64_t key0, std::uint64_t key1) {
    WordPair<Word> x{counter.first + key0, counter.second + key1};
    threefry_rounds(x, {key0, key1, 0x1BD11BDAA9FC1A22U ^ key0 ^ key1}, std::make_index_sequence<20>{});
    return x;
}

/// The top 52 bits as the centre of one of 2^52 cells of (0, 1): never 0 and never 1.
FETKIT_INLINE native::Reals open_unit_interval(native::Words word) {
    return native::from_bits((word >> 12U) | native::bits(native::broadcast(1.0))) - (1.0 - 0x1p-53);
}

}  // namespace detail

/// A reproducible family of samples. Different `stream` numbers under one seed are independent. Uniforms and normals
/// of the same stream and sample are made from the same bits: use two streams where both are needed.
class RandomStream {
public:
    explicit RandomStream(std::uint64_t seed, std::uint64_t stream = 0) : seed_(seed), stream_(stream) {}

    /// draws[j], lane k = standard normal j of sample `first_sample + k`. Magnitudes reach 8.5.
    void normals(std::uint64_t first_sample, std::span<Pack> draws) const { fill<true>(first_sample, draws); }
    /// The same for uniforms in the open interval (0, 1).
    void uniforms(std::uint64_t first_sample, std::span<Pack> draws) const { fill<false>(first_sample, draws); }

    /// The draws of one sample: the numbers that the pack forms give in its lane.
    void normals(std::uint64_t sample, std::span<double> draws) const { fill<true>(sample, draws); }
    void uniforms(std::uint64_t sample, std::span<double> draws) const { fill<false>(sample, draws); }

    /// 64 random bits, number `index` of a sample: for keys and permutations.
    [[nodiscard]] std::uint64_t bits(std::uint64_t sample, std::uint64_t index) const {
        return detail::threefry<std::uint64_t>({sample, index}, seed_, stream_).first;
    }

private:
    /// Two draws a lane. Lane k has the counter (sample + k sample_step, pair + k pair_step).
    template <bool Normal>
    [[nodiscard]] FETKIT_NOINLINE std::array<Pack, 2> draw_pair(std::uint64_t sample, std::uint64_t sample_step,
                                                                std::uint64_t pair, std::uint64_t pair_step) const {
        namespace native = detail::native;
        std::array<std::uint64_t, native::width> lanes{};
        for (std::size_t k = 0; k < native::width; ++k) lanes[k] = k;
        std::array<Pack, 2> result;
        for (std::size_t r = 0; r < Pack::registers; ++r) {
            const native::Words index = __builtin_bit_cast(native::Words, lanes) + r * native::width;
            const auto words = detail::threefry<native::Words>(
                {sample + (index & (0U - sample_step)), pair + (index & (0U - pair_step))}, seed_, stream_);
            result[0].reg[r] = detail::open_unit_interval(words.first);
            result[1].reg[r] = detail::open_unit_interval(words.second);
        }
        if constexpr (Normal) {  // Box and Muller's transform.
            const Pack radius = sqrt(-2.0 * log(result[0]));
            for (std::size_t r = 0; r < Pack::registers; ++r) {
                const native::SineCosine angle = native::sine_cosine_of_turns(result[1].reg[r]);
                result[0].reg[r] = radius.reg[r] * angle.cosine;
                result[1].reg[r] = radius.reg[r] * angle.sine;
            }
        }
        return result;
    }

    template <bool Normal>
    void fill(std::uint64_t first_sample, std::span<Pack> draws) const {
        for (std::size_t j = 0; j < draws.size(); j += 2) {
            const std::array<Pack, 2> pair = draw_pair<Normal>(first_sample, 1, j / 2, 0);
            draws[j] = pair[0];
            if (j + 1 < draws.size()) draws[j + 1] = pair[1];
        }
    }

    template <bool Normal>
    void fill(std::uint64_t sample, std::span<double> draws) const {
        for (std::size_t first = 0; first < draws.size(); first += 2 * Pack::size) {
            const std::array<Pack, 2> pairs = draw_pair<Normal>(sample, 0, first / 2, 1);
            for (std::size_t j = 0; j < 2 * Pack::size && first + j < draws.size(); ++j) {
                draws[first + j] = pairs[j % 2][j / 2];
            }
        }
    }

    std::uint64_t seed_;
    std::uint64_t stream_;
};

}  // namespace fetkit::inline FETKIT_ISA
