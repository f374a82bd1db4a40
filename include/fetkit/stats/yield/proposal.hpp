#pragma once

// The law q that importance sampling draws from, and the weight p / q.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/draws.hpp>
#include <fetkit/stats/yield/points.hpp>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// A normal law with one variance in all directions but a few.
struct Gaussian {
    Vector mean;
    double variance = 1.0;
    Matrix axes{};  ///< Orthonormal columns along which the variance differs.
    Vector axis_variances{};

    /// The standard normal law, p.
    [[nodiscard]] static Gaussian standard(Index dimension) { return {Vector::Zero(dimension)}; }

    /// The point that the standard-normal vector `z` maps to.
    [[nodiscard]] Vector transform(Vector z) const {
        const double spread = std::sqrt(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            z += (std::sqrt(axis_variances[k]) / spread - 1.0) * axes.col(k).dot(z) * axes.col(k);
        }
        z = mean + spread * z;
        return z;
    }

    /// ln(q / p) at each point, whose squared norms are given.
    [[nodiscard]] Vector log_ratio(const Matrix& points, const Vector& norms) const {
        const double mean_norm = mean.squaredNorm();
        const double precision = 1.0 / variance;
        Vector exponent = along(points, mean);
        for (Index i = 0; i < exponent.size(); ++i)
            exponent[i] = (norms[i] - 2.0 * exponent[i] + mean_norm) * precision;
        double log_determinant = real(mean.size() - axes.cols()) * std::log(variance);
        for (Index k = 0; k < axes.cols(); ++k) {
            const Vector positions = along(points, axes.col(k));
            const double centre = axes.col(k).dot(mean);
            const double excess = 1.0 / axis_variances[k] - precision;
            for (Index i = 0; i < exponent.size(); ++i) {
                exponent[i] += excess * (positions[i] - centre) * (positions[i] - centre);
            }
            log_determinant += std::log(axis_variances[k]);
        }
        return tabulate(norms.size(), [&](Index i) { return 0.5 * (norms[i] - exponent[i] - log_determinant); });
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
        const Matrix normals = draws.normals(dimension, count);
        std::vector<double> cumulative(shares.size());
        std::partial_sum(shares.begin(), shares.end(), cumulative.begin());
        return tabulate_columns(dimension, count, [&](Index i) {
            const Index k =
                std::lower_bound(cumulative.begin(), cumulative.end(), draws.uniform()) - cumulative.begin();
            if (k == length(shares) && box_share > 0.0) {
                return to_vector(entries(draws.in_box(dimension, 1, box_half_width), 0));
            }
            return at(components, std::min(k, length(shares) - 1)).transform(normals.col(i));
        });
    }

    /// The components' densities over p, each as exp(peak) times a ratio of at most 1, so that none overflows.
    struct Densities {
        Matrix ratios;  ///< A row for each point and a column for each component, the uniform one last.
        Vector peak;
    };

    [[nodiscard]] Densities densities(const Matrix& points) const {
        const Vector norms = squared_norms(points);
        Matrix logs = tabulate_columns(points.cols(), length(components),
                                       [&](Index k) { return at(components, k).log_ratio(points, norms); });
        if (box_share > 0.0) append_column(logs, box_log_ratio(points, norms));
        Vector peak = Vector::Constant(points.cols(), -infinity);
        for (Index k = 0; k < logs.cols(); ++k) {
            for (Index i = 0; i < logs.rows(); ++i) peak[i] = std::max(peak[i], logs(i, k));
        }
        const Matrix below_peak = relative_to(peak, std::move(logs));
        const auto ratio = [&](Index k) { return floored_exp(below_peak.col(k)); };
        return {tabulate_columns(below_peak.rows(), below_peak.cols(), ratio), peak};
    }

    /// p / q at each point, with q the whole mixture.
    [[nodiscard]] Vector weights(const Matrix& points) const {
        const Densities all = densities(points);
        Vector mix = to_vector(shares);
        if (box_share > 0.0) append(mix, box_share);
        const Vector density = all.ratios * mix;
        return tabulate(density.size(), [&](Index i) { return std::exp(-all.peak[i]) / density[i]; });
    }

private:
    [[nodiscard]] Vector box_log_ratio(const Matrix& points, const Vector& norms) const {
        const double per_variable = std::log(std::sqrt(2.0 * std::numbers::pi) / (2.0 * box_half_width));
        return tabulate(points.cols(), [&](Index i) {
            const auto within = [this](double x) { return std::abs(x) <= box_half_width; };
            const std::span<const double> point = entries(points, i);
            const bool inside = std::all_of(point.begin(), point.end(), within);
            return inside ? real(points.rows()) * per_variable + 0.5 * norms[i] : -infinity;
        });
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
