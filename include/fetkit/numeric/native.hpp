#pragma once
/// One machine register of doubles, and the few operations on it that have no portable spelling.
/// In the plain fallback a "register" is one double, so the code above this layer is the same everywhere.

#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>

#if FETKIT_VECTOR_BYTES > 16
#include <immintrin.h>
#elif FETKIT_VECTOR_BYTES == 16 && defined(__SSE2__)
#include <emmintrin.h>
#elif FETKIT_VECTOR_BYTES == 16
#include <arm_neon.h>
#endif

namespace fetkit::inline FETKIT_ISA::detail::native {

inline constexpr std::size_t width = FETKIT_VECTOR_BYTES / sizeof(double);

#if FETKIT_VECTOR_BYTES > 8
using Reals = double __attribute__((vector_size(FETKIT_VECTOR_BYTES)));
using Words = std::uint64_t __attribute__((vector_size(FETKIT_VECTOR_BYTES)));
#else
using Reals = double;
using Words = std::uint64_t;
#endif

FETKIT_INLINE Reals broadcast(double value) { return value - Reals{}; }  // Subtracting keeps the sign of -0.
FETKIT_INLINE Words bits(Reals x) { return __builtin_bit_cast(Words, x); }
FETKIT_INLINE Reals from_bits(Words x) { return __builtin_bit_cast(Reals, x); }

#if FETKIT_VECTOR_BYTES == 64
using Flags = __mmask8;
inline constexpr Flags all_lanes = 0xFF;
FETKIT_INLINE Flags less(Reals a, Reals b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
FETKIT_INLINE Flags less_equal(Reals a, Reals b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
FETKIT_INLINE Flags equal(Reals a, Reals b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
FETKIT_INLINE Flags uniform(bool value) { return value ? all_lanes : Flags{0}; }
FETKIT_INLINE Flags both(Flags a, Flags b) { return static_cast<Flags>(a & b); }
FETKIT_INLINE Flags either(Flags a, Flags b) { return static_cast<Flags>(a | b); }
FETKIT_INLINE Flags negate(Flags a) { return static_cast<Flags>(~a); }
FETKIT_INLINE Reals blend(Flags flags, Reals yes, Reals no) { return _mm512_mask_blend_pd(flags, no, yes); }
FETKIT_INLINE unsigned lane_bits(Flags flags) { return flags; }
FETKIT_INLINE Reals root(Reals x) { return _mm512_maskz_sqrt_pd(all_lanes, x); }
#else
using Flags = decltype(Reals{} < Reals{});
FETKIT_INLINE Flags less(Reals a, Reals b) { return a < b; }
FETKIT_INLINE Flags less_equal(Reals a, Reals b) { return a <= b; }
FETKIT_INLINE Flags equal(Reals a, Reals b) { return a == b; }
FETKIT_INLINE Flags uniform(bool value) { return Reals{} < broadcast(value ? 1.0 : 0.0); }
FETKIT_INLINE Flags both(Flags a, Flags b) { return static_cast<Flags>(a & b); }
FETKIT_INLINE Flags either(Flags a, Flags b) { return static_cast<Flags>(a | b); }
#if FETKIT_VECTOR_BYTES == 32
FETKIT_INLINE Flags negate(Flags a) { return ~a; }
FETKIT_INLINE Reals blend(Flags flags, Reals yes, Reals no) {
    return _mm256_blendv_pd(no, yes, __builtin_bit_cast(Reals, flags));
}
FETKIT_INLINE unsigned lane_bits(Flags flags) {
    return static_cast<unsigned>(_mm256_movemask_pd(__builtin_bit_cast(Reals, flags)));
}
FETKIT_INLINE Reals root(Reals x) { return _mm256_sqrt_pd(x); }
#elif FETKIT_VECTOR_BYTES == 16
FETKIT_INLINE Flags negate(Flags a) { return ~a; }
FETKIT_INLINE Reals blend(Flags flags, Reals yes, Reals no) {
    const Words keep = __builtin_bit_cast(Words, flags);
    return from_bits((keep & bits(yes)) | (~keep & bits(no)));
}
#if defined(__SSE2__)
FETKIT_INLINE unsigned lane_bits(Flags flags) {
    return static_cast<unsigned>(_mm_movemask_pd(__builtin_bit_cast(Reals, flags)));
}
FETKIT_INLINE Reals root(Reals x) { return _mm_sqrt_pd(x); }
#else
FETKIT_INLINE unsigned lane_bits(Flags flags) { return static_cast<unsigned>((flags[0] & 1) | (flags[1] & 2)); }
FETKIT_INLINE Reals root(Reals x) { return vsqrtq_f64(x); }
#endif
#else
FETKIT_INLINE Flags negate(Flags a) { return !a; }
FETKIT_INLINE Reals blend(Flags flags, Reals yes, Reals no) { return flags ? yes : no; }
FETKIT_INLINE unsigned lane_bits(Flags flags) { return flags ? 1U : 0U; }
FETKIT_INLINE Reals root(Reals x) { return std::sqrt(x); }
#endif
#endif

inline constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

FETKIT_INLINE Reals magnitude(Reals x) { return from_bits(bits(x) & ~sign_bit); }

}  // namespace fetkit::inline FETKIT_ISA::detail::native
