#pragma once
/// A std::vector that is aligned for packs, yet cheap to make and drop for every pack of samples.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Aligns within a slightly larger plain allocation. The aligned operator new bypasses the thread caches of glibc's
/// malloc, and takes longer than a small model does on a whole pack.
template <class T>
struct PaddingAllocator {
    using value_type = T;
    static constexpr std::size_t alignment = std::max(alignof(T), alignof(Pack));

    PaddingAllocator() = default;
    template <class U>
    PaddingAllocator(const PaddingAllocator<U>& /*other*/) {}

    /// Leaves room for the padding in the largest object that there can be.
    [[nodiscard]] static constexpr std::size_t max_size() {
        return (static_cast<std::size_t>(PTRDIFF_MAX) - alignment - sizeof(void*)) / sizeof(T);
    }

    [[nodiscard]] T* allocate(std::size_t count) {
        std::size_t space = count * sizeof(T) + alignment;
        char* const block = static_cast<char*>(::operator new(sizeof(void*) + space));
        void* start = block + sizeof(void*);
        std::align(alignment, count * sizeof(T), start, space);
        std::memcpy(static_cast<char*>(start) - sizeof(void*), &block, sizeof(void*));
        return static_cast<T*>(start);
    }

    void deallocate(T* start, std::size_t /*count*/) {
        void* block = nullptr;
        std::memcpy(&block, reinterpret_cast<char*>(start) - sizeof(void*), sizeof(void*));
        ::operator delete(block);
    }

    friend bool operator==(const PaddingAllocator& /*a*/, const PaddingAllocator& /*b*/) { return true; }
};

template <class T>
using PackVector = std::vector<T, PaddingAllocator<T>>;

}  // namespace fetkit::inline FETKIT_ISA::detail
