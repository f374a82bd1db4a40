#pragma once
/// Build-time choices: the vector instruction set, and the inline namespace named for it.
///
/// The vector width follows the compiler's `-march`. The whole library lives in `fetkit::FETKIT_ISA`, so translation
/// units built for different instruction sets never share a definition. Define FETKIT_NO_VECTOR_EXTENSIONS to get the
/// plain-array fallback that compilers other than GCC and Clang use.

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "fetkit needs IEEE arithmetic (exact argument reduction; NaN marks failed samples): remove -ffast-math and -Ofast"
#endif

#define FETKIT_VERSION "0.1.0"

#if defined(FETKIT_NO_VECTOR_EXTENSIONS) || !defined(__GNUC__)
#define FETKIT_ISA plain
#define FETKIT_VECTOR_BYTES 8
#elif defined(__AVX512F__) && defined(__AVX512DQ__)
#define FETKIT_ISA avx512
#define FETKIT_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define FETKIT_ISA avx2
#define FETKIT_VECTOR_BYTES 32
#elif defined(__SSE2__)
#define FETKIT_ISA sse2
#define FETKIT_VECTOR_BYTES 16
#elif defined(__aarch64__)
#define FETKIT_ISA neon
#define FETKIT_VECTOR_BYTES 16
#else
#define FETKIT_ISA plain
#define FETKIT_VECTOR_BYTES 8
#endif

#if defined(__GNUC__)
#define FETKIT_INLINE [[gnu::always_inline]] inline
#define FETKIT_NOINLINE [[gnu::noinline]]
#define FETKIT_FLATTEN [[gnu::flatten]]
#else
#define FETKIT_INLINE inline
#define FETKIT_NOINLINE
#define FETKIT_FLATTEN
#endif

// FETKIT_COMPILED says that the program links the kernels, as the CMake target fetkit::compiled does. A header then
// only declares its costly functions, and leaves out the header of the same name in impl/ that defines them.
#if defined(FETKIT_COMPILED) && !defined(FETKIT_EXTERN_KERNELS)
#define FETKIT_EXTERN_KERNELS
#endif

// Marks those definitions. A kernel defines FETKIT_KERNEL, and so keeps them although it does not call them. They stay
// weak there, so that any other file may include one of impl/ too. Of a used inline constructor, clang keeps only the
// form that derived classes call.
#if !defined(FETKIT_KERNEL)
#define FETKIT_ENTRY inline
#elif defined(__clang__) && !defined(__clang_analyzer__)
#define FETKIT_ENTRY [[gnu::weak]]
#elif defined(__GNUC__)
#define FETKIT_ENTRY [[gnu::used]] inline
#else
#define FETKIT_ENTRY
#endif

// Child processes, signals and file descriptors need POSIX. Nothing else does.
#if defined(__unix__) || defined(__APPLE__)
#define FETKIT_POSIX 1
#else
#define FETKIT_POSIX 0
#endif

#define FETKIT_QUOTE_TOKEN(token) #token
#define FETKIT_QUOTE(macro) FETKIT_QUOTE_TOKEN(macro)

namespace fetkit::inline FETKIT_ISA {

/// The instruction set that this translation unit's packs use: "avx512", "avx2", "sse2", "neon" or "plain".
inline constexpr const char* instruction_set = FETKIT_QUOTE(FETKIT_ISA);

}  // namespace fetkit::inline FETKIT_ISA
