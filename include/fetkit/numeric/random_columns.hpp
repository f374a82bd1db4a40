#pragma once
/// The draws of RandomStream for a long run of samples at once. One pack's draw is a long chain of dependent steps, on
/// which the processor mostly waits; here each step passes over all the samples before the next begins.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/native_math.hpp>
#include <fetkit/numeric/random.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace fetkit::inline FETKIT_ISA::detail {

/// Several registers of words that pass through the generator side by side.
template <std::size_t... R>
struct WordGroup {
    static constexpr std::size_t size = sizeof...(R) * native::width;
    native::Words reg[sizeof...(R)];  // NOLINT(modernize-avoid-c-arrays): stays cheap in unoptimised builds

    /// first, first + step, first + 2 step, ... for a step of 0 or 1.
    [[nodiscard]] FETKIT_INLINE static WordGroup counting(std::uint64_t first, std::uint64_t step) {
        std::array<std::uint64_t, native::width> lanes{};
        for (std::size_t k = 0; k < native::width; ++k) lanes[k] = k * step;
        return {{(__builtin_bit_cast(native::Words, lanes) + (first + R * native::width * step))...}};
    }

    FETKIT_INLINE void store_uniforms(double* to) const {
        (store_register(to + R * native::width, open_unit_interval(reg[R])), ...);
    }
    FETKIT_INLINE static void store_register(double* to, native::Reals values) {
        std::memcpy(to, &values, sizeof(values));
    }

    FETKIT_INLINE WordGroup operator+(std::uint64_t word) const { return {{(reg[R] + word)...}}; }
    FETKIT_INLINE WordGroup operator<<(unsigned bits) const { return {{(reg[R] << bits)...}}; }
    FETKIT_INLINE WordGroup operator>>(unsigned bits) const { return {{(reg[R] >> bits)...}}; }
    FETKIT_INLINE WordGroup operator|(const WordGroup& other) const { return {{(reg[R] | other.reg[R])...}}; }
    FETKIT_INLINE WordGroup operator^(const WordGroup& other) const { return {{(reg[R] ^ other.reg[R])...}}; }
    FETKIT_INLINE void operator+=(std::uint64_t word) { ((reg[R] += word), ...); }
    FETKIT_INLINE void operator+=(const WordGroup& other) { ((reg[R] += other.reg[R]), ...); }
};

/// Draws 2 pair and 2 pair + 1 of consecutive samples.
class RandomColumns {
public:
    static constexpr std::size_t most_rows = 256;

    /// The uniforms of RandomStream(seed), for `rows` samples from `first` on.
    void draw(std::uint64_t seed, std::uint64_t first, std::size_t rows, std::uint64_t pair) {
        rows_ = rows;
        for (std::size_t row = 0; row < rows; row += Group::size) {
            const auto words = threefry<Group>({Group::counting(first + row, 1), Group::counting(pair, 0)}, seed, 0);
            words.first.store_uniforms(&columns_[0][row]);
            words.second.store_uniforms(&columns_[1][row]);
        }
    }

    /// Turns them into its normals.
    void make_normal() {
        for (std::size_t row = 0; row < rows_; row += native::width) {
            Group::store_register(&columns_[0][row], native::logarithm(load(0, row)));
        }
        for (std::size_t row = 0; row < rows_; row += native::width) {
            const native::Reals radius = native::root(-2.0 * load(0, row));
            const native::SineCosine angle = native::sine_cosine_of_turns(load(1, row));
            Group::store_register(&columns_[0][row], radius * angle.cosine);
            Group::store_register(&columns_[1][row], radius * angle.sine);
        }
    }

    [[nodiscard]] const double* column(std::size_t which) const { return columns_[which].data(); }

private:
    using Group = WordGroup<0, 1, 2, 3>;

    [[nodiscard]] FETKIT_INLINE native::Reals load(std::size_t which, std::size_t row) const {
        native::Reals values;
        std::memcpy(&values, &columns_[which][row], sizeof(values));
        return values;
    }

    alignas(Pack) std::array<std::array<double, most_rows>, 2> columns_{};
    std::size_t rows_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
