#pragma once

// Eigen's vector and matrix behind operations that are evaluated at once and compiled once. The rare-event methods use
// some hundreds of different expressions; as expression templates these would triple the time to compile them.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <fetkit/numeric/config.hpp>
#include <limits>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

using Index = Eigen::Index;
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
template <std::predicate<Index> Keep>
[[nodiscard]] Indices where(Index count, const Keep& keep) {
    Indices kept;
    for (Index i = 0; i < count; ++i) {
        if (keep(i)) kept.push_back(i);
    }
    return kept;
}

/// Arithmetic is entry by entry.
class Vector {
public:
    Vector() = default;
    FETKIT_NOINLINE explicit Vector(Index size, double value = 0.0) : values_(size) {
        std::fill(begin(), end(), value);
    }
    FETKIT_NOINLINE Vector(const double* first, Index size) : values_(size) { std::copy_n(first, size, begin()); }

    /// Entry i is `entry(i)`.
    template <std::invocable<Index> Entry>
    [[nodiscard]] static Vector of(Index size, const Entry& entry) {
        Vector result(size);
        for (Index i = 0; i < size; ++i) result[i] = entry(i);
        return result;
    }

    [[nodiscard]] Index size() const { return values_.size(); }
    [[nodiscard]] double* begin() { return values_.data(); }
    [[nodiscard]] double* end() { return begin() + size(); }
    [[nodiscard]] const double* begin() const { return values_.data(); }
    [[nodiscard]] const double* end() const { return begin() + size(); }
    [[nodiscard]] double& operator[](Index i) { return begin()[i]; }
    [[nodiscard]] double operator[](Index i) const { return begin()[i]; }

    FETKIT_NOINLINE double sum() const { return values_.sum(); }
    FETKIT_NOINLINE double dot(const Vector& other) const { return (values_ * other.values_).sum(); }
    [[nodiscard]] double mean() const { return sum() / real(size()); }
    [[nodiscard]] double squared_norm() const { return dot(*this); }
    [[nodiscard]] double norm() const { return std::sqrt(squared_norm()); }
    [[nodiscard]] Index index_of_least() const { return std::min_element(begin(), end()) - begin(); }
    [[nodiscard]] double least() const { return (*this)[index_of_least()]; }
    [[nodiscard]] double most() const { return *std::max_element(begin(), end()); }

    /// The indices of the `count` lowest entries, lowest first, ties by index.
    FETKIT_NOINLINE Indices lowest(Index count) const {
        Indices order(static_cast<std::size_t>(size()));
        std::iota(order.begin(), order.end(), Index{0});
        const auto before = [keys = begin()](Index a, Index b) {
            return keys[a] < keys[b] || (keys[a] == keys[b] && a < b);
        };
        const auto last = order.begin() + std::min(count, size());
        std::nth_element(order.begin(), last, order.end(), before);
        order.erase(last, order.end());
        std::sort(order.begin(), order.end(), before);
        return order;
    }

    /// The zero vector stays as it is.
    [[nodiscard]] Vector normalized() const { return norm() > 0.0 ? *this / norm() : *this; }
    FETKIT_NOINLINE Vector exp() const { return Vector(values_.exp()); }
    FETKIT_NOINLINE Vector sqrt() const { return Vector(values_.sqrt()); }
    FETKIT_NOINLINE Vector at_least(double floor) const { return Vector(values_.max(floor)); }
    [[nodiscard]] Vector at_most(double ceiling) const { return -(-*this).at_least(-ceiling); }
    [[nodiscard]] Vector slice(Index first, Index count) const { return {begin() + first, count}; }

    FETKIT_NOINLINE Vector pick(const Indices& which) const {
        return of(length(which), [&](Index i) { return (*this)[at(which, i)]; });
    }
    FETKIT_NOINLINE void append(const Vector& more) {
        values_.conservativeResize(size() + more.size());
        std::copy(more.begin(), more.end(), end() - more.size());
    }

    FETKIT_NOINLINE void add(double factor, const Vector& other) { values_ += factor * other.values_; }
    FETKIT_NOINLINE Vector operator+(const Vector& other) const { return Vector(values_ + other.values_); }
    FETKIT_NOINLINE Vector operator-(const Vector& other) const { return Vector(values_ - other.values_); }
    FETKIT_NOINLINE Vector operator*(const Vector& other) const { return Vector(values_ * other.values_); }
    FETKIT_NOINLINE Vector operator/(const Vector& other) const { return Vector(values_ / other.values_); }
    FETKIT_NOINLINE Vector operator+(double term) const { return Vector(values_ + term); }
    FETKIT_NOINLINE Vector operator*(double factor) const { return Vector(factor * values_); }
    [[nodiscard]] Vector operator-(double term) const { return *this + -term; }
    [[nodiscard]] Vector operator/(double divisor) const { return *this * (1.0 / divisor); }
    [[nodiscard]] Vector operator-() const { return *this * -1.0; }
    [[nodiscard]] friend Vector operator*(double factor, const Vector& vector) { return vector * factor; }

private:
    template <typename Expression>
    explicit Vector(const Eigen::ArrayBase<Expression>& expression) : values_(expression) {}

    Eigen::ArrayXd values_;
};

/// Stored by column. A set of points has one in each column.
class Matrix {
public:
    Matrix() = default;
    Matrix(Index rows, Index cols, double value = 0.0) : entries_(rows * cols, value), rows_(rows), cols_(cols) {}
    Matrix(Vector entries, Index rows, Index cols) : entries_(std::move(entries)), rows_(rows), cols_(cols) {}
    /// One column.
    Matrix(const Vector& column) : Matrix(column, column.size(), 1) {}

    /// Column j is `column(j)`.
    template <std::invocable<Index> Column>
    [[nodiscard]] static Matrix of(Index rows, Index cols, const Column& column) {
        Matrix result(rows, cols);
        for (Index j = 0; j < cols; ++j) result.set_col(j, column(j));
        return result;
    }

    [[nodiscard]] Index rows() const { return rows_; }
    [[nodiscard]] Index cols() const { return cols_; }
    [[nodiscard]] const Vector& entries() const { return entries_; }
    [[nodiscard]] double* data(Index col = 0) { return entries_.begin() + col * rows_; }
    [[nodiscard]] const double* data(Index col = 0) const { return entries_.begin() + col * rows_; }
    [[nodiscard]] double& operator()(Index i, Index j) { return data(j)[i]; }
    [[nodiscard]] double operator()(Index i, Index j) const { return data(j)[i]; }

    [[nodiscard]] Vector col(Index j) const { return {data(j), rows_}; }
    void set_col(Index j, const Vector& column) { std::copy(column.begin(), column.end(), data(j)); }
    FETKIT_NOINLINE Vector row(Index i) const {
        return Vector::of(cols_, [&](Index j) { return (*this)(i, j); });
    }
    [[nodiscard]] Matrix slice(Index first, Index count) const {
        return {entries_.slice(first * rows_, count * rows_), rows_, count};
    }

    FETKIT_NOINLINE Matrix pick(const Indices& which) const {
        Matrix picked(rows_, length(which));
        for (Index j = 0; j < picked.cols_; ++j) std::copy_n(data(at(which, j)), rows_, picked.data(j));
        return picked;
    }
    FETKIT_NOINLINE void append(const Matrix& more) {
        if (more.cols_ == 0) return;
        entries_.append(more.entries_);
        rows_ = more.rows_;
        cols_ += more.cols_;
    }
    FETKIT_NOINLINE Matrix transposed() const {
        Matrix result(cols_, rows_);
        for (Index j = 0; j < cols_; ++j) {
            for (Index i = 0; i < rows_; ++i) result(j, i) = (*this)(i, j);
        }
        return result;
    }

    /// Every column plus `shift`.
    FETKIT_NOINLINE Matrix shifted(const Vector& shift) const {
        Matrix result = *this;
        for (Index j = 0; j < cols_; ++j) result.view(j) += View<true>(shift.begin(), rows_);
        return result;
    }
    [[nodiscard]] Matrix operator*(double factor) const { return {factor * entries_, rows_, cols_}; }

    /// The sum of the columns with these weights; of the first few, if there are fewer weights.
    FETKIT_NOINLINE Vector operator*(const Vector& weights) const {
        Vector sum(rows_);
        for (Index j = 0; j < weights.size(); ++j) View<false>(sum.begin(), rows_) += weights[j] * view(j);
        return sum;
    }
    FETKIT_NOINLINE double dot(Index j, const double* other) const {
        return (view(j) * View<true>(other, rows_)).sum();
    }

    /// Each column's dot product with `direction`.
    [[nodiscard]] Vector along(const Vector& direction) const {
        return Vector::of(cols_, [&](Index j) { return dot(j, direction.begin()); });
    }
    [[nodiscard]] Vector squared_norms() const {
        return Vector::of(cols_, [this](Index j) { return dot(j, data(j)); });
    }

private:
    template <bool ReadOnly>
    using View = Eigen::Map<std::conditional_t<ReadOnly, const Eigen::ArrayXd, Eigen::ArrayXd>>;

    [[nodiscard]] View<false> view(Index j) { return {data(j), rows_}; }
    [[nodiscard]] View<true> view(Index j) const { return {data(j), rows_}; }

    Vector entries_;
    Index rows_ = 0;
    Index cols_ = 0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
