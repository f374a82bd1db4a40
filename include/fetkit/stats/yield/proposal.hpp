#pragma once

// The law q that importance sampling draws from, and the weight p / q.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/dense.hpp>
#include <fetkit/stats/yield/draws.hpp>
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
    [[nodiscard]] Vector transform(Vector z) const {
        const double spread = std::sqrt(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            z.add((std::sqrt(axis_variances[k]) / spread - 1.0) * axes.dot(k, z.begin()), axes.col(k));
        }
        Vector x = mean;
        x.add(spread, z);
        return x;
    }

    /// ln(q / p) at each point, whose squared norms are given.
    [[nodiscard]] Vector log_ratio(const Matrix& points, const Vector& norms) const {
        Vector exponent = (norms - 2.0 * points.along(mean) + mean.squared_norm()) / variance;
        double log_determinant = real(mean.size() - axes.cols()) * std::log(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            const Vector axis = axes.col(k);
            const Vector offsets = points.along(axis) - axis.dot(mean);
            exponent.add(1.0 / axis_variances[k] - 1.0 / variance, offsets * offsets);
            log_determinant += std::log(axis_variances[k]);
        }
        return 0.5 * (norms - exponent - log_determinant);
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
                points.set_col(i, draws.in_box(dimension, 1, box_half_width).entries());
            } else {
                points.set_col(i, at(components, std::min(k, length(shares) - 1)).transform(points.col(i)));
            }
        }
        return points;
    }

    /// The components' densities over p, each as exp(peak) times a ratio of at most 1, so that none overflows.
    struct Densities {
        Matrix ratios;  ///< A row for each point and a column for each component, the uniform one last.
        Vector peak;
    };

    [[nodiscard]] Densities densities(const Matrix& points) const {
        const Vector norms = points.squared_norms();
        Matrix logs = Matrix::of(points.cols(), length(components),
                                 [&](Index k) { return at(components, k).log_ratio(points, norms); });
        if (box_share > 0.0) logs.append(box_log_ratio(points));
        Vector peak(points.cols(), -infinity);
        for (Index k = 0; k < logs.cols(); ++k) {
            for (Index i = 0; i < logs.rows(); ++i) peak[i] = std::max(peak[i], logs(i, k));
        }
        // The floor keeps clear of slow subnormal numbers.
        return {{logs.shifted(-peak).entries().at_least(-200.0).exp(), logs.rows(), logs.cols()}, peak};
    }

    /// p / q at each point, with q the whole mixture.
    [[nodiscard]] Vector weights(const Matrix& points) const {
        const Densities all = densities(points);
        Vector mix(shares.data(), length(shares));
        if (box_share > 0.0) mix.append(Vector(1, box_share));
        return (-all.peak).exp() / (all.ratios * mix);
    }

private:
    [[nodiscard]] Vector box_log_ratio(const Matrix& points) const {
        const double per_variable = std::log(std::sqrt(2.0 * std::numbers::pi) / (2.0 * box_half_width));
        return Vector::of(points.cols(), [&](Index i) {
            const Vector x = points.col(i);
            const bool inside = std::max(x.most(), -x.least()) <= box_half_width;
            return inside ? real(x.size()) * per_variable + 0.5 * x.squared_norm() : -infinity;
        });
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
