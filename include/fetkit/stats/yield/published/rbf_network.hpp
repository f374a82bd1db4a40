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
        for (Index j = 0; j < gram.cols(); ++j) gram_.push_back(gram.col(j));
        for (Index j = 0; j < design.cols(); ++j) design_.push_back(design.col(j));
        train();
    }

    /// The width, among a few, with the least error on every fourth point when trained on the others.
    [[nodiscard]] static double cross_validated_width(const Matrix& points, const Vector& values) {
        const Index used = std::min<Index>(points.cols(), 3 * points.rows() + 100);
        const Indices held = where(used, [](Index i) { return i % 4 == 3; });
        const Indices rest = where(used, [](Index i) { return i % 4 != 3; });
        const double typical = std::sqrt(points.squared_norms().mean());
        const Vector widths = Vector::of(4, [&](Index k) { return typical * std::exp2(real(k - 2)); });
        Vector errors(widths.size());
        for (Index k = 0; k < widths.size(); ++k) {
            const RbfNetwork trial(points.pick(rest), values.pick(rest), widths[k]);
            errors[k] = (trial.predict(points.pick(held)) - values.pick(held)).norm();
        }
        return widths[errors.index_of_least()];
    }

    void add(const Vector& point, double value) {
        const Vector row = features(point, points_).entries();
        points_.append(point);
        values_.append(Vector(1, value));
        const Vector fresh = gaussians(points_, point).entries();
        Vector products(row.size() + 1, fresh.squared_norm());
        for (Index j = 0; j < row.size(); ++j) {
            at(design_, j).append(row.slice(j, 1));
            products[j] = at(design_, j).dot(fresh);
            at(gram_, j).add(row[j], row);
            at(gram_, j).append(products.slice(j, 1));
        }
        design_.push_back(fresh);
        gram_.push_back(products);
        train();
    }

    [[nodiscard]] Vector predict(const Matrix& points) const { return features(points, centres_) * coefficients_; }

private:
    static constexpr Index most_centres = 64;

    [[nodiscard]] Matrix gaussians(const Matrix& points, const Matrix& centres) const {
        const Vector exponents = squared_distances(points, centres).entries() * (-0.5 / (width_ * width_));
        return {exponents.at_least(-100.0).exp(), points.cols(), centres.cols()};
    }

    /// A row for each point: 1, its coordinates, the Gaussians.
    [[nodiscard]] Matrix features(const Matrix& points, const Matrix& centres) const {
        Matrix rows(points.cols(), 1, 1.0);
        rows.append(points.transposed());
        rows.append(gaussians(points, centres));
        return rows;
    }

    void train() {
        const Index affine = 1 + points_.rows();
        const Index most = std::min(affine + most_centres, std::max(affine, points_.cols()));
        const Index candidates = length(gram_);
        Matrix factor(candidates, most);  // column k: every candidate's component along the k-th orthogonal column
        Vector explained(most);
        Vector norms =
            Vector::of(candidates, [this](Index j) { return at(gram_, j)[j]; });  // a'a of the orthogonal parts
        Vector overlaps = Vector::of(candidates, [this](Index j) { return at(design_, j).dot(values_); });  // a'y
        const Vector negligible = 1e-11 * norms;
        Indices chosen;
        for (Index k = 0; k < most; ++k) {
            const Vector change = Vector::of(candidates, [&](Index j) {
                return norms[j] > negligible[j] ? -overlaps[j] * overlaps[j] / norms[j] : 0.0;
            });
            const Index pick = k < affine ? k : change.index_of_least();
            if (k >= affine && !(-change[pick] > 1e-10 * values_.squared_norm())) break;
            const double size = std::sqrt(std::max(norms[pick], negligible[pick] + 1e-30));
            Vector column = (at(gram_, pick) - factor * factor.row(pick).slice(0, k)) / size;
            column[pick] = size;
            factor.set_col(k, column);
            explained[k] = overlaps[pick] / size;
            overlaps.add(-explained[k], column);
            norms.add(-1.0, column * column);
            chosen.push_back(pick);
        }
        coefficients_ = explained.slice(0, length(chosen));
        for (Index k = length(chosen) - 1; k >= 0; --k) {
            coefficients_[k] /= factor(at(chosen, k), k);
            for (Index j = 0; j < k; ++j) coefficients_[j] -= coefficients_[k] * factor(at(chosen, k), j);
        }
        chosen.erase(chosen.begin(), chosen.begin() + affine);
        for (Index& column : chosen) column -= affine;
        centres_ = points_.pick(chosen);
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
