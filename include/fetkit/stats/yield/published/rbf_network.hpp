#pragma once

// A radial-basis network trained by orthogonal least squares (Chen, Cowan and Grant), for online retraining.
//
// Orthogonalising the candidate columns is a pivoted Cholesky factorisation of their Gram matrix, and a new point
// changes that matrix by one outer product. A refit so costs n M^2 for n points and M chosen columns, not n^2 M.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// g(x) = a + b . x + sum_j w_j exp(-|x - m_j|^2 / (2 width^2)), centred on some of the training points. The affine
/// part is always kept: bare Gaussians decay to 0, which is the failure threshold.
class RbfNetwork {
public:
    RbfNetwork(Matrix points, Vector values, double width)
        : points_(std::move(points)), values_(std::move(values)), width_(width) {
        const Matrix design = features(points_, points_);
        const Matrix gram = dots(design, design);
        for (Index j = 0; j < gram.cols(); ++j) gram_.emplace_back(gram.col(j));
        for (Index j = 0; j < design.cols(); ++j) design_.emplace_back(design.col(j));
        train();
    }

    /// The width, among a few, with the least error on every fourth point when trained on the others.
    [[nodiscard]] static double cross_validated_width(const Matrix& points, const Vector& values) {
        const Index used = std::min<Index>(points.cols(), 3 * points.rows() + 100);
        const Indices held = where(used, [](Index i) { return i % 4 == 3; });
        const Indices rest = where(used, [](Index i) { return i % 4 != 3; });
        const double typical = std::sqrt(squared_norms(points).mean());
        const Vector widths = tabulate(4, [&](Index k) { return typical * std::exp2(real(k - 2)); });
        Vector errors(widths.size());
        for (Index k = 0; k < widths.size(); ++k) {
            const RbfNetwork trial(pick(points, rest), pick(values, rest), widths[k]);
            errors[k] = Vector(trial.predict(pick(points, held)) - pick(values, held)).norm();
        }
        return widths[index_of_least(errors)];
    }

    void add(const Vector& point, double value) {
        const Vector row = row_of(features(Matrix(point), points_), 0);
        append_column(points_, point);
        append(values_, value);
        const Vector fresh = to_vector(entries(gaussians(points_, Matrix(point)), 0));
        Vector products = Vector::Constant(row.size() + 1, fresh.squaredNorm());
        for (Index j = 0; j < row.size(); ++j) {
            append(at(design_, j), row[j]);
            products[j] = at(design_, j).dot(fresh);
            at(gram_, j) += row[j] * row;
            append(at(gram_, j), products[j]);
        }
        design_.push_back(fresh);
        gram_.push_back(products);
        train();
    }

    [[nodiscard]] Vector predict(const Matrix& points) const { return features(points, centres_) * coefficients_; }

private:
    static constexpr Index most_centres = 64;         // a refit costs their square
    static constexpr double dependent = 1e-11;        // of a column's squared norm: what is left of it is rounding
    static constexpr double least_explained = 1e-10;  // of the values' squared norm, for a column to be taken

    [[nodiscard]] Matrix gaussians(const Matrix& points, const Matrix& centres) const {
        const Matrix distances = squared_distances(points, centres);
        return tabulate_columns(points.cols(), centres.cols(), [&](Index j) {
            return floored_exp(-0.5 / (width_ * width_) * Vector(distances.col(j)));
        });
    }

    /// A row for each point: 1, its coordinates, the Gaussians.
    [[nodiscard]] Matrix features(const Matrix& points, const Matrix& centres) const {
        Matrix rows = Matrix::Constant(points.cols(), 1, 1.0);
        append(rows, transposed(points));
        append(rows, gaussians(points, centres));
        return rows;
    }

    void train() {
        const Index affine = 1 + points_.rows();
        const Index most = std::min(affine + most_centres, std::max(affine, points_.cols()));
        const Index candidates = length(gram_);
        Matrix factor =
            Matrix::Zero(candidates, most);  // column k: every candidate's component along the k-th orthogonal column
        Vector explained(most);
        Vector norms =
            tabulate(candidates, [this](Index j) { return at(gram_, j)[j]; });  // a'a of the orthogonal parts
        Vector overlaps = tabulate(candidates, [this](Index j) { return at(design_, j).dot(values_); });  // a'y
        const Vector negligible = dependent * norms;
        Indices chosen;
        for (Index k = 0; k < most; ++k) {
            const Vector change = tabulate(candidates, [&](Index j) {
                return norms[j] > negligible[j] ? -overlaps[j] * overlaps[j] / norms[j] : 0.0;
            });
            const Index next = k < affine ? k : index_of_least(change);
            if (k >= affine && !(-change[next] > least_explained * values_.squaredNorm())) break;
            const double size = std::sqrt(std::max(norms[next], negligible[next] + 1e-30));
            Vector column = at(gram_, next);
            for (Index j = 0; j < k; ++j) column += -factor(next, j) * factor.col(j);
            column = column / size;
            column[next] = size;
            factor.col(k) = column;
            explained[k] = overlaps[next] / size;
            overlaps += -explained[k] * column;
            norms += -1.0 * Vector(column.cwiseProduct(column));
            chosen.push_back(next);
        }
        coefficients_ = tabulate(length(chosen), [&](Index k) { return explained[k]; });
        for (Index k = length(chosen) - 1; k >= 0; --k) {
            coefficients_[k] /= factor(at(chosen, k), k);
            for (Index j = 0; j < k; ++j) coefficients_[j] -= coefficients_[k] * factor(at(chosen, k), j);
        }
        chosen.erase(chosen.begin(), chosen.begin() + affine);
        for (Index& column : chosen) column -= affine;
        centres_ = pick(points_, chosen);
    }

    Matrix points_;
    Vector values_;
    double width_;
    std::vector<Vector> design_;  // features of the training points, with all of them as centres
    std::vector<Vector> gram_;
    Matrix centres_;
    Vector coefficients_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
