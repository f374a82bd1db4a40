#pragma once

// Sets of points as Eigen matrices, a point in each column, and values as vectors, an entry for each point: how to
// build, rank, select and grow them.
//
// Each distinct Eigen expression costs a header-only program some tenths of a second to compile. So the methods keep
// to a few (`a * x`, `x + a * y`, `x - y`, `points * weights`), and write a longer formula for one entry, in
// tabulate().

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <fetkit/stats/yield/indices.hpp>
#include <numeric>
#include <span>
#include <type_traits>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// Entry i is `entry(i)`.
template <std::invocable<Index> Entry>
[[nodiscard]] Vector tabulate(Index size, const Entry& entry) {
    Vector result(size);
    double* const values = result.data();
    for (Index i = 0; i < size; ++i) values[i] = entry(i);
    return result;
}

/// Column j is `column(j)`, which must be a Vector: an expression could outlive its operands.
template <std::invocable<Index> Column>
requires std::same_as<std::invoke_result_t<Column, Index>, Vector>
[[nodiscard]] Matrix tabulate_columns(Index rows, Index cols, const Column& column) {
    Matrix result(rows, cols);
    for (Index j = 0; j < cols; ++j) result.col(j) = column(j);
    return result;
}

/// All entries, column by column.
[[nodiscard]] inline std::span<double> entries(Matrix& matrix) {
    return {matrix.data(), static_cast<std::size_t>(matrix.size())};
}

[[nodiscard]] inline std::span<const double> entries(const Matrix& matrix, Index column) {
    return {matrix.data() + column * matrix.rows(), static_cast<std::size_t>(matrix.rows())};
}

[[nodiscard]] inline Vector to_vector(std::span<const double> values) {
    return tabulate(std::ssize(values), [values](Index i) { return at(values, i); });
}

[[nodiscard]] inline std::vector<double> to_list(const Vector& values) {
    return {values.data(), values.data() + values.size()};
}

/// The first, if several are equal.
[[nodiscard]] inline Index index_of_least(const Vector& values) {
    return std::min_element(values.data(), values.data() + values.size()) - values.data();
}

[[nodiscard]] inline Index index_of_most(const Vector& values) {
    return std::max_element(values.data(), values.data() + values.size()) - values.data();
}

/// The indices of the `count` lowest entries, lowest first, ties by index.
[[nodiscard]] inline Indices lowest(const Vector& values, Index count) {
    Indices order(static_cast<std::size_t>(values.size()));
    std::iota(order.begin(), order.end(), Index{0});
    const auto before = [keys = values.data()](Index a, Index b) {
        return keys[a] < keys[b] || (keys[a] == keys[b] && a < b);
    };
    const auto last = order.begin() + std::min(count, values.size());
    std::nth_element(order.begin(), last, order.end(), before);
    order.erase(last, order.end());
    std::sort(order.begin(), order.end(), before);
    return order;
}

[[nodiscard]] inline Indices highest(const Vector& values, Index count) { return lowest(-1.0 * values, count); }

[[nodiscard]] inline Vector pick(const Vector& values, const Indices& which) {
    return tabulate(length(which), [&](Index i) { return values[at(which, i)]; });
}

[[nodiscard]] inline Matrix pick(const Matrix& points, const Indices& which) {
    Matrix picked(points.rows(), length(which));
    for (Index j = 0; j < picked.cols(); ++j)
        std::copy_n(points.col(at(which, j)).data(), points.rows(), picked.col(j).data());
    return picked;
}

[[nodiscard]] inline Matrix columns(const Matrix& points, Index first, Index count) {
    return points.middleCols(first, count);
}

inline void append(Vector& values, const Vector& more) {
    values.conservativeResize(values.size() + more.size());
    std::copy_n(more.data(), more.size(), values.data() + values.size() - more.size());
}

inline void append(Vector& values, double value) { append(values, Vector(Vector::Constant(1, value))); }

/// A set with no points takes the dimension of the other.
inline void append(Matrix& points, const Matrix& more) {
    if (points.cols() > 0 && more.cols() == 0) return;
    points.conservativeResize(more.rows(), points.cols() + more.cols());
    std::copy_n(more.data(), more.size(), points.data() + points.size() - more.size());
}

inline void append_column(Matrix& points, const Vector& point) { append(points, Matrix(point)); }

/// Each point's dot product with `direction`.
[[nodiscard]] inline Vector along(const Matrix& points, const Vector& direction) {
    return tabulate(points.cols(), [&](Index j) { return points.col(j).dot(direction); });
}

[[nodiscard]] inline Vector squared_norms(const Matrix& points) {
    return tabulate(points.cols(), [&](Index j) { return points.col(j).squaredNorm(); });
}

/// The points as seen from `centre`.
[[nodiscard]] inline Matrix relative_to(const Vector& centre, Matrix points) {
    for (Index j = 0; j < points.cols(); ++j) points.col(j) -= centre;
    return points;
}

[[nodiscard]] inline Matrix transposed(const Matrix& matrix) { return matrix.transpose(); }

/// Each point's direction. The origin stays as it is.
[[nodiscard]] inline Matrix unit_columns(const Matrix& points) {
    return tabulate_columns(points.rows(), points.cols(), [&](Index j) { return Vector(points.col(j)).normalized(); });
}

[[nodiscard]] inline Vector row_of(const Matrix& matrix, Index i) {
    return tabulate(matrix.cols(), [&](Index j) { return matrix(i, j); });
}

/// exp() of each entry, floored so as to keep clear of slow subnormal numbers.
[[nodiscard]] inline Vector floored_exp(const Vector& exponents) {
    constexpr double least_exponent = -200.0;
    return exponents.array().max(least_exponent).exp();
}

/// The unbiased estimate, from two values or more.
[[nodiscard]] inline double sample_variance(const Vector& values) {
    const double mean = values.mean();
    return tabulate(values.size(), [&](Index i) { return values[i] - mean; }).squaredNorm() / real(values.size() - 1);
}

/// `count` copies of one point.
[[nodiscard]] inline Matrix copies(const Vector& point, Index count) {
    return tabulate_columns(point.size(), count, [&](Index) { return point; });
}

/// The cosine of the angle between two points, as seen from the origin; 0 if one is the origin.
[[nodiscard]] inline double cosine(const Vector& a, const Vector& b) { return a.normalized().dot(b.normalized()); }

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
