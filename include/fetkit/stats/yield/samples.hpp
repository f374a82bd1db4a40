#pragma once

// Evaluated points, the currency of every rare-event method.

#include <algorithm>
#include <fetkit/stats/yield/dense.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

struct Samples {
    Matrix x;        ///< Standard normals, a column for each point.
    Matrix outputs;  ///< One row for each specification.
    Vector margin;   ///< The lowest output, each in units of its own spread; -infinity where one is NaN.

    [[nodiscard]] Index size() const { return margin.size(); }
    [[nodiscard]] bool fails(Index i) const { return margin[i] < 0.0; }

    FETKIT_NOINLINE Samples pick(const Indices& which) const {
        return {x.pick(which), outputs.pick(which), margin.pick(which)};
    }
    FETKIT_NOINLINE Samples slice(Index first, Index count) const {
        return {x.slice(first, count), outputs.slice(first, count), margin.slice(first, count)};
    }
    FETKIT_NOINLINE Indices failures() const {
        return where(size(), [this](Index i) { return fails(i); });
    }
    [[nodiscard]] Samples failing() const { return pick(failures()); }

    FETKIT_NOINLINE Samples passing() const {
        return pick(where(size(), [this](Index i) { return !fails(i); }));
    }

    /// The one nearest to the origin, or none if there are none.
    FETKIT_NOINLINE Samples nearest() const { return pick(x.squared_norms().lowest(1)); }

    FETKIT_NOINLINE void append(const Samples& more) {
        x.append(more.x);
        outputs.append(more.outputs);
        margin.append(more.margin);
    }
    void assign(Index i, const Samples& from, Index j) {
        std::copy_n(from.x.data(j), x.rows(), x.data(i));
        std::copy_n(from.outputs.data(j), outputs.rows(), outputs.data(i));
        margin[i] = from.margin[j];
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
