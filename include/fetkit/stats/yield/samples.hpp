#pragma once

// Evaluated points, the currency of every rare-event method. A point is a column.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <fetkit/numeric/config.hpp>
#include <functional>
#include <limits>
#include <numeric>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Indices = std::vector<Index>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

[[nodiscard]] constexpr double real(Index count) { return static_cast<double>(count); }

/// A count from a real number, rounded up and kept far from overflow.
[[nodiscard]] inline Index count_of(double value) { return static_cast<Index>(std::ceil(std::min(1e17, value))); }

template <typename T>
[[nodiscard]] Index length(const std::vector<T>& items) {
    return static_cast<Index>(items.size());
}

/// `items[i]` for a signed index.
template <typename T>
[[nodiscard]] auto& at(T& items, Index i) {
    return items[static_cast<std::size_t>(i)];
}

/// The indices below `count` for which `keep` holds.
[[nodiscard]] inline Indices where(Index count, const std::function<bool(Index)>& keep) {
    Indices kept;
    for (Index i = 0; i < count; ++i) {
        if (keep(i)) kept.push_back(i);
    }
    return kept;
}

/// The indices of the `count` lowest keys, lowest first, ties by index.
[[nodiscard]] inline Indices lowest(const Vector& keys, Index count) {
    Indices order(static_cast<std::size_t>(keys.size()));
    std::iota(order.begin(), order.end(), Index{0});
    const auto before = [&](Index a, Index b) { return keys[a] < keys[b] || (keys[a] == keys[b] && a < b); };
    const auto end = order.begin() + std::min(count, keys.size());
    std::nth_element(order.begin(), end, order.end(), before);
    order.erase(end, order.end());
    std::sort(order.begin(), order.end(), before);
    return order;
}

[[nodiscard]] inline Matrix columns(const Matrix& from, const Indices& which) {
    Matrix picked(from.rows(), length(which));
    for (Index i = 0; i < picked.cols(); ++i) picked.col(i) = from.col(at(which, i));
    return picked;
}

[[nodiscard]] inline Vector entries(const Vector& from, const Indices& which) {
    Vector picked(length(which));
    for (Index i = 0; i < picked.size(); ++i) picked[i] = from[at(which, i)];
    return picked;
}

inline void append_columns(Matrix& to, const Matrix& more) {
    if (more.cols() == 0) return;
    to.conservativeResize(more.rows(), to.cols() + more.cols());
    to.rightCols(more.cols()) = more;
}

inline void append_entries(Vector& to, const Vector& more) {
    to.conservativeResize(to.size() + more.size());
    to.tail(more.size()) = more;
}

[[nodiscard]] inline Vector squared_norms(const Matrix& points) { return points.colwise().squaredNorm().transpose(); }

/// Entry (i, j) is the dot product of a's column i and b's column j.
[[nodiscard]] inline Matrix dots(const Matrix& a, const Matrix& b) { return a.transpose() * b; }

/// Entry (i, j) is the squared distance from a's column i to b's column j.
[[nodiscard]] inline Matrix squared_distances(const Matrix& a, const Matrix& b) {
    Matrix result = dots(a, b);
    const Vector a_norms = squared_norms(a);
    for (Index j = 0; j < b.cols(); ++j) {
        result.col(j) = (a_norms.array() + b.col(j).squaredNorm() - 2.0 * result.col(j).array()).max(0.0);
    }
    return result;
}

/// For each centre, the points that are nearer to it than to any other.
[[nodiscard]] inline std::vector<Indices> cells(const Matrix& centres, const Matrix& points) {
    std::vector<Indices> members(static_cast<std::size_t>(centres.cols()));
    if (centres.cols() == 0 || points.cols() == 0) return members;
    const Matrix distances = squared_distances(centres, points);
    for (Index i = 0; i < points.cols(); ++i) {
        Index nearest = 0;
        distances.col(i).minCoeff(&nearest);
        at(members, nearest).push_back(i);
    }
    return members;
}

[[nodiscard]] inline double cosine(const Vector& a, const Vector& b) {
    const double norms = a.norm() * b.norm();
    return norms > 0.0 ? a.dot(b) / norms : 0.0;
}

/// Points with what the evaluator said of them.
struct Samples {
    Matrix x;        ///< Standard normals.
    Matrix outputs;  ///< One row for each specification.
    Vector margin;   ///< The lowest output, each in units of its own spread; -infinity where one is NaN.

    [[nodiscard]] Index size() const { return margin.size(); }
    [[nodiscard]] bool fails(Index i) const { return margin[i] < 0.0; }

    [[nodiscard]] Samples pick(const Indices& which) const {
        return {columns(x, which), columns(outputs, which), entries(margin, which)};
    }
    [[nodiscard]] Samples slice(Index first, Index count) const {
        return {x.middleCols(first, count), outputs.middleCols(first, count), margin.segment(first, count)};
    }
    [[nodiscard]] Indices failures() const {
        return where(size(), [this](Index i) { return fails(i); });
    }
    [[nodiscard]] Samples failing() const { return pick(failures()); }

    void append(const Samples& more) {
        append_columns(x, more.x);
        append_columns(outputs, more.outputs);
        append_entries(margin, more.margin);
    }
    void assign(Index i, const Samples& from, Index j) {
        x.col(i) = from.x.col(j);
        outputs.col(i) = from.outputs.col(j);
        margin[i] = from.margin[j];
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
