#pragma once

// Random numbers taken one after another from a counter-based stream.

#include <array>
#include <cstdint>
#include <fetkit/numeric/random.hpp>
#include <fetkit/stats/yield/points.hpp>
#include <span>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class Draws {
public:
    Draws(std::uint64_t seed, std::uint64_t stream) : stream_(seed, stream) {}

    [[nodiscard]] Matrix normals(Index rows, Index count) {
        Matrix values(rows, count);
        stream_.normals(next_++, entries(values));
        return values;
    }

    /// One point.
    [[nodiscard]] Vector normals(Index rows) {
        const Matrix point = normals(rows, 1);
        return point.col(0);
    }

    /// Uniform in (0, 1).
    [[nodiscard]] double uniform() {
        if (used_ == stock_.size()) {
            stream_.uniforms(next_++, std::span<double>(stock_));
            used_ = 0;
        }
        return stock_[used_++];
    }

    [[nodiscard]] Index below(Index count) { return static_cast<Index>(uniform() * real(count)); }

    [[nodiscard]] Matrix in_box(Index rows, Index count, double half_width) {
        Matrix values(rows, count);
        for (double& value : entries(values)) value = half_width * (2.0 * uniform() - 1.0);
        return values;
    }

private:
    RandomStream stream_;
    std::uint64_t next_ = 0;
    std::array<double, 64> stock_{};
    std::size_t used_ = stock_.size();
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
