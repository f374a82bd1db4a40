#pragma once

// The law q that importance sampling draws from, and the weight p / q.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/draws.hpp>
#include <fetkit/stats/yield/samples.hpp>
#include <numbers>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// A normal law with one variance in all directions but a few.
struct Gaussian {
    Vector mean;
    double variance = 1.0;
    Matrix axes{};  ///< Orthonormal columns along which the variance differs.
    Vector axis_variances{};

    /// The point that the standard-normal vector `z` maps to.
    void transform(Eigen::Ref<Vector> z) const {
        const double spread = std::sqrt(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            z += (std::sqrt(axis_variances[k]) / spread - 1.0) * axes.col(k).dot(z) * axes.col(k);
        }
        z = mean + spread * z;
    }

    /// ln(q / p) at each point, whose squared norms are given.
    [[nodiscard]] Vector log_ratio(const Matrix& points, const Vector& norms) const {
        const Vector along_mean = points.transpose() * mean;
        Vector exponent = (norms.array() - 2.0 * along_mean.array() + mean.squaredNorm()) / variance;
        double log_determinant = real(mean.size() - axes.cols()) * std::log(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            const Vector axis = axes.col(k);
            const Vector along = points.transpose() * axis;
            exponent.array() += (1.0 / axis_variances[k] - 1.0 / variance) * (along.array() - axis.dot(mean)).square();
            log_determinant += std::log(axis_variances[k]);
        }
        return 0.5 * (norms.array() - exponent.array() - log_determinant);
    }
};

/// A mixture of normal laws and, optionally, a uniform one. The shares sum to 1.
struct Proposal {
    std::vector<Gaussian> components;
    std::vector<double> shares;
    double box_share = 0.0;
    double box_half_width = 0.0;

    void add(double share, const Gaussian& component) {
        components.push_back(component);
        shares.push_back(share);
    }

    [[nodiscard]] Matrix sample(Index count, Draws& draws) const {
        const Index dimension = components.front().mean.size();
        Matrix points = draws.normals(dimension, count);
        std::vector<double> cumulative(shares.size());
        std::partial_sum(shares.begin(), shares.end(), cumulative.begin());
        for (Index i = 0; i < count; ++i) {
            const Index k =
                std::lower_bound(cumulative.begin(), cumulative.end(), draws.uniform()) - cumulative.begin();
            if (k == length(shares) && box_share > 0.0) {
                points.col(i) = draws.in_box(dimension, 1, box_half_width);
            } else {
                at(components, std::min(k, length(shares) - 1)).transform(points.col(i));
            }
        }
        return points;
    }

    /// ln(q_k / p): a row for each point, a column for each normal component.
    [[nodiscard]] Matrix log_ratios(const Matrix& points) const {
        const Vector norms = squared_norms(points);
        Matrix ratios(points.cols(), length(components));
        for (Index k = 0; k < ratios.cols(); ++k) ratios.col(k) = at(components, k).log_ratio(points, norms);
        return ratios;
    }

    /// p / q at each point, with q the whole mixture.
    [[nodiscard]] Vector weights(const Matrix& points) const {
        if (points.cols() == 0) return {};
        Matrix terms = log_ratios(points);
        for (Index k = 0; k < terms.cols(); ++k) terms.col(k).array() += std::log(at(shares, k));
        if (box_share > 0.0) append_columns(terms, log_box_term(points));
        const Vector peak = terms.rowwise().maxCoeff();
        Vector sum = Vector::Zero(points.cols());
        for (Index k = 0; k < terms.cols(); ++k) sum += relative_to(peak, terms.col(k));
        return (-peak.array()).exp() / sum.array();
    }

    /// exp(term - peak), kept clear of slow subnormal numbers.
    [[nodiscard]] static Vector relative_to(const Vector& peak, const Vector& term) {
        return (term - peak).array().max(-200.0).exp();
    }

private:
    [[nodiscard]] Vector log_box_term(const Matrix& points) const {
        const double per_variable = std::log(std::sqrt(2.0 * std::numbers::pi) / (2.0 * box_half_width));
        const double constant = std::log(box_share) + real(points.rows()) * per_variable;
        Vector term(points.cols());
        for (Index i = 0; i < term.size(); ++i) {
            const bool inside = points.col(i).cwiseAbs().maxCoeff() <= box_half_width;
            term[i] = inside ? constant + 0.5 * points.col(i).squaredNorm() : -infinity;
        }
        return term;
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
