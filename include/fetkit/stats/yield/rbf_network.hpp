#pragma once

// A radial-basis network trained by orthogonal least squares (Chen, Cowan and Grant), for online retraining.
//
// Orthogonalising the candidate columns is a pivoted Cholesky factorisation of their Gram matrix, and a new point
// changes that matrix by one outer product. A refit so costs n M^2 for n points and M chosen columns, not n^2 M.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/samples.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// g(x) = a + b . x + sum_j w_j exp(-|x - m_j|^2 / (2 width^2)), centred on some of the training points. The affine
/// part is always kept: bare Gaussians decay to 0, which is the failure threshold.
class RbfNetwork {
public:
    RbfNetwork(Matrix points, Vector values, double width)
        : points_(std::move(points)), values_(std::move(values)), width_(width), design_(features(points_, points_)) {
        gram_ = dots(design_, design_);
        train();
    }

    /// The width, among a few, with the least error on every fourth point when trained on the others.
    [[nodiscard]] static double cross_validated_width(const Matrix& points, const Vector& values) {
        const Index used = std::min<Index>(points.cols(), 3 * points.rows() + 100);
        const Indices held = where(used, [](Index i) { return i % 4 == 3; });
        const Indices rest = where(used, [](Index i) { return i % 4 != 3; });
        const double typical = std::sqrt(squared_norms(points).mean());
        const Vector widths = typical * Eigen::Vector4d(0.25, 0.5, 1.0, 2.0);
        Vector errors(widths.size());
        for (Index k = 0; k < widths.size(); ++k) {
            const RbfNetwork trial(columns(points, rest), entries(values, rest), widths[k]);
            errors[k] = (trial.predict(columns(points, held)) - entries(values, held)).norm();
        }
        return widths[lowest(errors, 1).front()];
    }

    void add(const Vector& point, double value) {
        const Matrix row = features(point, points_);
        const Index size = row.cols();
        const Vector old_features = row.transpose();
        for (Index j = 0; j < size; ++j) gram_.col(j) += old_features[j] * old_features;
        append_columns(points_, point);
        append_entries(values_, Vector::Constant(1, value));
        design_.conservativeResize(points_.cols(), size + 1);
        design_.bottomLeftCorner(1, size) = row;
        design_.col(size) = gaussians(points_, point);
        const Vector fresh = design_.col(size);
        const Vector products = design_.transpose() * fresh;
        gram_.conservativeResize(size + 1, size + 1);
        gram_.col(size) = products;
        gram_.row(size) = products.transpose();
        train();
    }

    [[nodiscard]] Vector predict(const Matrix& points) const { return features(points, centres_) * coefficients_; }

private:
    static constexpr Index most_centres = 64;

    [[nodiscard]] Matrix gaussians(const Matrix& points, const Matrix& centres) const {
        return (squared_distances(points, centres).array() * (-0.5 / (width_ * width_))).max(-100.0).exp();
    }

    /// A row for each point: 1, its coordinates, the Gaussians.
    [[nodiscard]] Matrix features(const Matrix& points, const Matrix& centres) const {
        Matrix rows(points.cols(), 1 + points.rows() + centres.cols());
        rows.col(0).setOnes();
        rows.middleCols(1, points.rows()) = points.transpose();
        if (centres.cols() > 0) rows.rightCols(centres.cols()) = gaussians(points, centres);
        return rows;
    }

    void train() {
        const Index affine = 1 + points_.rows();
        const Index most = std::min(affine + most_centres, std::max(affine, points_.cols()));
        Matrix factor(gram_.rows(), most);  // column k: every candidate's component along the k-th orthogonal column
        Vector explained(most);
        Vector norms = gram_.diagonal();                  // a'a of the candidates' orthogonal parts
        Vector overlaps = design_.transpose() * values_;  // a'y
        const Vector negligible = 1e-11 * norms;
        Indices chosen;
        for (Index k = 0; k < most; ++k) {
            Index pick = k;
            if (k >= affine) {
                const Vector reduction =
                    (norms.array() > negligible.array()).select(overlaps.array().square() / norms.array(), 0.0);
                if (!(reduction.maxCoeff(&pick) > 1e-10 * values_.squaredNorm())) break;
            }
            const double size = std::sqrt(std::max(norms[pick], negligible[pick] + 1e-30));
            const Vector earlier = factor.row(pick).head(k);
            factor.col(k) = (gram_.col(pick) - factor.leftCols(k) * earlier) / size;
            factor(pick, k) = size;
            explained[k] = overlaps[pick] / size;
            overlaps -= explained[k] * factor.col(k);
            norms -= factor.col(k).cwiseAbs2();
            chosen.push_back(pick);
        }
        coefficients_ = explained.head(length(chosen));
        for (Index k = length(chosen) - 1; k >= 0; --k) {
            coefficients_[k] /= factor(at(chosen, k), k);
            coefficients_.head(k) -= coefficients_[k] * factor.row(at(chosen, k)).head(k).transpose();
        }
        chosen.erase(chosen.begin(), chosen.begin() + affine);
        for (Index& column : chosen) column -= affine;
        centres_ = columns(points_, chosen);
    }

    Matrix points_;
    Vector values_;
    double width_;
    Matrix design_;  // features of the training points, with all of them as centres
    Matrix gram_;
    Matrix centres_;
    Vector coefficients_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
