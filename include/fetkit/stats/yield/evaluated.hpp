#pragma once

// Evaluated points, the currency of every rare-event method.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <fetkit/stats/yield/points.hpp>
#include <numeric>

namespace fetkit::inline FETKIT_ISA::detail::rare {

struct Evaluated {
    Matrix x;        ///< Standard normals, a column for each point.
    Matrix outputs;  ///< One row for each specification.
    Vector margin;   ///< The lowest output, each in units of its own spread; -infinity where one is NaN.

    [[nodiscard]] Index size() const { return margin.size(); }
    [[nodiscard]] bool fails(Index i) const { return margin[i] < 0.0; }
    [[nodiscard]] Vector point(Index i) const { return x.col(i); }

    /// Whether every output has a finite value there.
    [[nodiscard]] bool has_result(Index i) const { return outputs.col(i).allFinite(); }

    [[nodiscard]] Evaluated pick(const Indices& which) const {
        return {rare::pick(x, which), rare::pick(outputs, which), rare::pick(margin, which)};
    }
    [[nodiscard]] Evaluated slice(Index first, Index count) const {
        Indices range(static_cast<std::size_t>(count));
        std::iota(range.begin(), range.end(), first);
        return pick(range);
    }
    [[nodiscard]] Indices failures() const {
        return where(size(), [this](Index i) { return fails(i); });
    }
    [[nodiscard]] Evaluated failing() const { return pick(failures()); }
    [[nodiscard]] Evaluated passing() const {
        return pick(where(size(), [this](Index i) { return !fails(i); }));
    }

    /// The one nearest to the origin, or none if there are none.
    [[nodiscard]] Evaluated nearest() const { return pick(lowest(squared_norms(x), 1)); }

    void append(const Evaluated& more) {
        rare::append(x, more.x);
        rare::append(outputs, more.outputs);
        rare::append(margin, more.margin);
    }
    void assign(Index i, const Evaluated& from, Index j) {
        std::copy_n(from.x.col(j).data(), from.x.rows(), x.col(i).data());
        std::copy_n(from.outputs.col(j).data(), from.outputs.rows(), outputs.col(i).data());
        margin[i] = from.margin[j];
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
