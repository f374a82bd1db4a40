#pragma once
/// exp, log, sine and cosine on one register, by argument reduction and a truncated series.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/native.hpp>

#include <cstdint>
#include <limits>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail::native {

// Adding 1.5 * 2^52 rounds to an integer and leaves that integer in the low bits of the sum.
inline constexpr double rounder = 0x1.8p52;
// ln 2 in two parts. The first has 33 significant bits, so its product with an exponent is exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// x = n ln 2 + r with |r| <= ln(2) / 2.
struct ExpParts {
    Reals n;
    Reals expm1_r;
};

/// Taylor's series to r^13 (remainder below 5e-18), in Estrin's order to keep the dependency chain short.
FETKIT_INLINE ExpParts reduce_exp(Reals x) {
    // Beyond these bounds the result is 0 or infinity anyway. A NaN fails both comparisons and passes through.
    x = blend(less(x, broadcast(-750.0)), broadcast(-750.0), x);
    x = blend(less(broadcast(720.0), x), broadcast(720.0), x);
    const Reals n = (x * std::numbers::log2e + rounder) - rounder;
    const Reals r = (x - n * ln2_high) - n * ln2_low;
    const Reals r2 = r * r;
    const Reals r4 = r2 * r2;
    const Reals low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const Reals middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const Reals high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    return {n, r + r2 * (low + r4 * (middle + r4 * high))};
}

/// x 2^n for a whole number |n| <= 2000, overflowing and underflowing as the product would.
FETKIT_INLINE Reals scale(Reals x, Reals n) {
#if FETKIT_VECTOR_BYTES == 64
    return _mm512_maskz_scalef_pd(all_lanes, x, n);
#else
    const Reals half = n * 0.5 + rounder;
    const Reals rest = (n - (half - rounder)) + rounder;
    return x * from_bits((bits(half) + 1023U) << 52U) * from_bits((bits(rest) + 1023U) << 52U);
#endif
}

#if FETKIT_VECTOR_BYTES == 64
/// Two registers hold 2^(j / 16), so x = n ln 2 + r with n in sixteenths, and the series to r^7 leaves 2e-18.
FETKIT_INLINE Reals exponential(Reals x) {
    constexpr Reals first_powers{0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0,
                                 0x1.2387a6e756238p+0, 0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0,
                                 0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0};
    constexpr Reals last_powers{0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
                                0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
    constexpr double sixteenths = rounder / 16.0;
    // Both keep a NaN in their second operand.
    x = _mm512_maskz_min_pd(all_lanes, broadcast(720.0), _mm512_maskz_max_pd(all_lanes, broadcast(-750.0), x));
    const Reals rounded = x * std::numbers::log2e + sixteenths;
    const Reals n = rounded - sixteenths;
    const Reals power = _mm512_permutex2var_pd(first_powers, __builtin_bit_cast(__m512i, rounded), last_powers);
    const Reals r = (x - n * ln2_high) - n * ln2_low;
    const Reals r2 = r * r;
    const Reals high = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
    const Reals expm1_r = r + r2 * ((1.0 / 2 + r * (1.0 / 6)) + r2 * high);
    return scale(power + power * expm1_r, n);  // The instruction rounds n down.
}
#else
FETKIT_INLINE Reals exponential(Reals x) {
    const ExpParts parts = reduce_exp(x);
    return scale(1.0 + parts.expm1_r, parts.n);
}
#endif

FETKIT_INLINE Reals exponential_minus_one(Reals x) {
    const ExpParts parts = reduce_exp(blend(less(x, broadcast(-50.0)), broadcast(-50.0), x));
    return scale(parts.expm1_r + (1.0 - scale(broadcast(1.0), -parts.n)), parts.n);
}

/// e ln 2 + ln(1 + f) for -0.3 < f < 0.5: ln(1 + f) = 2 atanh(f / (2 + f)), by the series to the 21st power (remainder
/// below 2e-17 of the result).
FETKIT_INLINE Reals reduced_logarithm(Reals f, Reals e) {
    const Reals s = f / (2.0 + f);
    const Reals z = s * s;
    const Reals z2 = z * z;
    const Reals z4 = z2 * z2;
    const Reals low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
    const Reals middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
    const Reals series = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
    // 2 s = f - s f, so f, which is exact, carries most of the result.
    return e * ln2_high + (f + (s * (series - f) + e * ln2_low));
}

/// ln x for a positive, finite, normal x = 2^e m with sqrt(1/2) <= m < sqrt(2).
FETKIT_INLINE Reals normal_logarithm(Reals x, Reals exponent_offset) {
    constexpr std::uint64_t one = 0x3ff0000000000000;
    constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcd;
    const Words biased_exponent = (bits(x) + (one - root_half)) >> 52U;
    const Reals f = from_bits(bits(x) - (biased_exponent << 52U) + one) - 1.0;
    const Reals e = from_bits(biased_exponent | bits(broadcast(0x1p52))) - (0x1p52 + 1023.0 - exponent_offset);
    return reduced_logarithm(f, e);
}

#if FETKIT_VECTOR_BYTES == 64
/// The instructions that split x also give what subnormals, zeros, infinities and negative numbers need.
FETKIT_INLINE Reals logarithm(Reals x) {
    const Reals mantissa = _mm512_maskz_getmant_pd(all_lanes, x, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_nan);
    const Reals exponent = _mm512_maskz_getexp_pd(all_lanes, x) - _mm512_maskz_getexp_pd(all_lanes, mantissa);
    return reduced_logarithm(mantissa - 1.0, exponent);
}
#else
FETKIT_NOINLINE inline Reals unusual_logarithm(Reals x) {
    using Limits = std::numeric_limits<double>;
    const Flags tiny = less(x, broadcast(Limits::min()));
    Reals result = normal_logarithm(blend(tiny, x * 0x1p54, x), blend(tiny, broadcast(-54.0), Reals{}));
    result = blend(less_equal(x, broadcast(Limits::max())), result, x);
    result = blend(less(x, Reals{}), broadcast(Limits::quiet_NaN()), result);
    return blend(equal(x, Reals{}), broadcast(-Limits::infinity()), result);
}

FETKIT_INLINE Reals logarithm(Reals x) {
    using Limits = std::numeric_limits<double>;
    const Flags usual = both(less_equal(broadcast(Limits::min()), x), less_equal(x, broadcast(Limits::max())));
    if (lane_bits(negate(usual)) != 0) [[unlikely]] {
        return unusual_logarithm(x);
    }
    return normal_logarithm(x, Reals{});
}
#endif

struct SineCosine {
    Reals sine;
    Reals cosine;
};

/// Sine and cosine of quadrant pi / 2 + r, for a whole `quadrant` and |r| <= pi / 4. Taylor's series to r^17 and r^16.
FETKIT_INLINE SineCosine sine_cosine(Reals quadrant, Reals r) {
    const Reals z = r * r;
    const Reals z2 = z * z;
    const Reals z4 = z2 * z2;
    const Reals sine_low = (-1.0 / 6 + z * (1.0 / 120)) + z2 * (-1.0 / 5040 + z * (1.0 / 362880));
    const Reals sine_high =
        (-1.0 / 39916800 + z * (1.0 / 6227020800)) + z2 * (-1.0 / 1307674368000 + z * (1.0 / 355687428096000));
    const Reals cosine_low = (-1.0 / 2 + z * (1.0 / 24)) + z2 * (-1.0 / 720 + z * (1.0 / 40320));
    const Reals cosine_high =
        (-1.0 / 3628800 + z * (1.0 / 479001600)) + z2 * (-1.0 / 87178291200 + z * (1.0 / 20922789888000));
    const Words sine = bits(r + r * z * (sine_low + z4 * sine_high));
    const Words cosine = bits(1.0 + z * (cosine_low + z4 * cosine_high));
    const Words turn = bits(quadrant + rounder);
    const Words swap = (sine ^ cosine) & (Words{} - (turn & 1U));
    return {from_bits(sine ^ swap ^ ((turn & 2U) << 62U)), from_bits(cosine ^ swap ^ (((turn + 1U) & 2U) << 62U))};
}

/// Of 2 pi `turns`, whose reduction is exact.
FETKIT_INLINE SineCosine sine_cosine_of_turns(Reals turns) {
    const Reals quarters = 4.0 * turns;
    const Reals quadrant = (quarters + rounder) - rounder;
    return sine_cosine(quadrant, (quarters - quadrant) * (0.5 * std::numbers::pi));
}

/// For |x| < 1e5. pi / 2 is split in three so that the products with the quadrant are exact.
FETKIT_INLINE SineCosine sine_cosine(Reals x) {
    const Reals quadrant = (x * (2.0 * std::numbers::inv_pi) + rounder) - rounder;
    const Reals r = ((x - quadrant * 0x1.921fb544p0) - quadrant * 0x1.0b4611a6p-34) - quadrant * 0x1.3198a2e037073p-69;
    return sine_cosine(quadrant, r);
}

FETKIT_INLINE Reals sine(Reals x) { return sine_cosine(x).sine; }
FETKIT_INLINE Reals cosine(Reals x) { return sine_cosine(x).cosine; }

}  // namespace fetkit::inline FETKIT_ISA::detail::native
