#pragma once
/// Pack: a few machine registers of doubles that act as one number, with one sample or bias in each lane.
///
///     Pack x = Pack::load(values);                  // Pack::size doubles
///     const Pack y = select(x > 0.0, x * x, 0.0);   // a condition on values is a select, never an if
///     y.store(results);
///
/// A double converts to a Pack by filling every lane. Comparisons give a PackMask.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/native.hpp>

#include <array>
#include <cstddef>
#include <cstring>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

// The register indices are a parameter pack so that every operation is straight-line code before inlining. With loops
// the optimiser unrolls thousands of them in each model kernel, which is slow to compile and often left undone.
template <std::size_t... R>
struct BasicMask {
    native::Flags flags[sizeof...(R)];  // NOLINT(modernize-avoid-c-arrays): stays cheap in unoptimised builds

    BasicMask() = default;
    FETKIT_INLINE BasicMask(bool value) : flags{((void)R, native::uniform(value))...} {}
    FETKIT_INLINE BasicMask(std::nullptr_t /*by register*/, decltype((void)R, native::Flags{})... f) : flags{f...} {}

    /// One bit a lane, lane 0 lowest.
    [[nodiscard]] FETKIT_INLINE unsigned bits() const {
        return ((native::lane_bits(flags[R]) << (R * native::width)) | ...);
    }
    [[nodiscard]] bool operator[](std::size_t lane) const { return ((bits() >> lane) & 1U) != 0; }

    FETKIT_INLINE friend BasicMask operator&&(const BasicMask& a, const BasicMask& b) {
        return {nullptr, native::both(a.flags[R], b.flags[R])...};
    }
    FETKIT_INLINE friend BasicMask operator||(const BasicMask& a, const BasicMask& b) {
        return {nullptr, native::either(a.flags[R], b.flags[R])...};
    }
    FETKIT_INLINE friend BasicMask operator!(const BasicMask& a) { return {nullptr, native::negate(a.flags[R])...}; }
};

template <std::size_t... R>
struct BasicPack {
    using Mask = BasicMask<R...>;
    static constexpr std::size_t registers = sizeof...(R);
    static constexpr std::size_t size = registers * native::width;  ///< Number of lanes.

    native::Reals reg[registers];  // NOLINT(modernize-avoid-c-arrays): stays cheap in unoptimised builds

    BasicPack() = default;  ///< Uninitialised like a double; Pack{} is zero.
    FETKIT_INLINE BasicPack(double value) : reg{((void)R, native::broadcast(value))...} {}
    FETKIT_INLINE BasicPack(std::nullptr_t /*by register*/, decltype((void)R, native::Reals{})... r) : reg{r...} {}

    /// Reads `size` doubles; no alignment is needed.
    [[nodiscard]] FETKIT_INLINE static BasicPack load(const double* from) {
        BasicPack result;
        (std::memcpy(&result.reg[R], from + R * native::width, sizeof(native::Reals)), ...);
        return result;
    }
    FETKIT_INLINE void store(double* to) const {
        (std::memcpy(to + R * native::width, &reg[R], sizeof(native::Reals)), ...);
    }
    /// The pack whose lane i holds `lane_value(i)`.
    template <class Function>
    [[nodiscard]] static BasicPack generate(Function lane_value) {
        std::array<double, size> values{};
        for (std::size_t lane = 0; lane < size; ++lane) values[lane] = lane_value(lane);
        return load(values.data());
    }
    [[nodiscard]] double operator[](std::size_t lane) const {
        double value = 0.0;
        std::memcpy(&value, reinterpret_cast<const char*>(reg) + lane * sizeof(double), sizeof(double));
        return value;
    }
    void set(std::size_t lane, double value) {
        std::memcpy(reinterpret_cast<char*>(reg) + lane * sizeof(double), &value, sizeof(double));
    }

    /// Applies a function of one register to each.
    template <native::Reals (*Function)(native::Reals)>
    [[nodiscard]] FETKIT_INLINE BasicPack map() const {
        return {nullptr, Function(reg[R])...};
    }
    [[nodiscard]] FETKIT_INLINE static BasicPack blend(const Mask& mask, const BasicPack& yes, const BasicPack& no) {
        return {nullptr, native::blend(mask.flags[R], yes.reg[R], no.reg[R])...};
    }

    FETKIT_INLINE friend BasicPack operator-(const BasicPack& a) { return {nullptr, -a.reg[R]...}; }
    FETKIT_INLINE friend BasicPack operator+(const BasicPack& a, const BasicPack& b) {
        return {nullptr, (a.reg[R] + b.reg[R])...};
    }
    FETKIT_INLINE friend BasicPack operator-(const BasicPack& a, const BasicPack& b) {
        return {nullptr, (a.reg[R] - b.reg[R])...};
    }
    FETKIT_INLINE friend BasicPack operator*(const BasicPack& a, const BasicPack& b) {
        return {nullptr, (a.reg[R] * b.reg[R])...};
    }
    FETKIT_INLINE friend BasicPack operator/(const BasicPack& a, const BasicPack& b) {
        return {nullptr, (a.reg[R] / b.reg[R])...};
    }
    FETKIT_INLINE BasicPack& operator+=(const BasicPack& b) { return *this = *this + b; }
    FETKIT_INLINE BasicPack& operator-=(const BasicPack& b) { return *this = *this - b; }
    FETKIT_INLINE BasicPack& operator*=(const BasicPack& b) { return *this = *this * b; }
    FETKIT_INLINE BasicPack& operator/=(const BasicPack& b) { return *this = *this / b; }

    FETKIT_INLINE friend Mask operator<(const BasicPack& a, const BasicPack& b) {
        return {nullptr, native::less(a.reg[R], b.reg[R])...};
    }
    FETKIT_INLINE friend Mask operator<=(const BasicPack& a, const BasicPack& b) {
        return {nullptr, native::less_equal(a.reg[R], b.reg[R])...};
    }
    FETKIT_INLINE friend Mask operator==(const BasicPack& a, const BasicPack& b) {
        return {nullptr, native::equal(a.reg[R], b.reg[R])...};
    }
    FETKIT_INLINE friend Mask operator>(const BasicPack& a, const BasicPack& b) { return b < a; }
    FETKIT_INLINE friend Mask operator>=(const BasicPack& a, const BasicPack& b) { return b <= a; }
    FETKIT_INLINE friend Mask operator!=(const BasicPack& a, const BasicPack& b) { return !(a == b); }
};

}  // namespace detail

// Two registers hide the latency of dependent operations and still leave room for a dual number's slopes.
#if FETKIT_VECTOR_BYTES > 8
using Pack = detail::BasicPack<0, 1>;
#else
using Pack = detail::BasicPack<0, 1, 2, 3>;
#endif

/// One truth value a lane. `&&` and `||` evaluate both sides.
using PackMask = Pack::Mask;

[[nodiscard]] FETKIT_INLINE bool any(bool condition) { return condition; }
[[nodiscard]] FETKIT_INLINE bool all(bool condition) { return condition; }
[[nodiscard]] FETKIT_INLINE bool any(const PackMask& mask) { return mask.bits() != 0; }
[[nodiscard]] FETKIT_INLINE bool all(const PackMask& mask) { return mask.bits() == (~0U >> (32 - Pack::size)); }

}  // namespace fetkit::inline FETKIT_ISA
