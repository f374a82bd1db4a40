#pragma once

// Gaussian-process regression of a margin's departure from its tangent plane, about a design point at the origin.

#include <algorithm>
#include <array>
#include <cmath>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <optional>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail::rare {

struct Prediction {
    Vector mean;
    Vector deviation;
};

/// The kernel is a sum: constant, linear, any quadratic form, the squared distance alone (which a few points pin down
/// in any dimension), Matern 5/2 for the rest, and noise. Its weights maximise the marginal likelihood.
class GaussianProcess {
public:
    [[nodiscard]] Index size() const { return points_.cols(); }

    /// Refits, starting from the last fit's weights.
    void fit(const Matrix& points, const Vector& values) {
        const int sweeps = size() == 0 ? 3 : 1;
        points_ = points;
        values_ = values;
        norms_ = points_.squared_norms();
        const Matrix products = dots(points_, points_);
        Matrix smooth = matern(products, norms_);
        double best = factorise(products, smooth);
        for (int sweep = 0; sweep < sweeps; ++sweep) {
            for (std::size_t k = 0; k < settings_.size(); ++k) best = improve(k, best, products, smooth);
        }
        // Rounding can defeat a nearly singular kernel; more noise always cures that.
        while (factorise(products, smooth) == -infinity) settings_[noise] *= stride[noise];
    }

    [[nodiscard]] Prediction predict(const Matrix& points) const {
        Prediction prediction;
        constexpr Index block = 128;  // stays in cache
        for (Index first = 0; first < points.cols(); first += block) {
            const Matrix part = points.slice(first, std::min(block, points.cols() - first));
            const Matrix products = dots(points_, part);
            const Vector norms = part.squared_norms();
            const Matrix cross = solve_lower(factor_, kernel(products, matern(products, norms), norms));
            const Vector reach = norms / real(points.rows());
            const Vector prior = reach * ((settings_[quadratic] + settings_[radial]) * reach + settings_[linear]) +
                                 (2.0 + settings_[noise]);
            prediction.mean.append(cross.along(whitened_));
            prediction.deviation.append((variance_ * (prior - cross.squared_norms()).at_least(0.0)).sqrt());
        }
        return prediction;
    }

private:
    // Weights relative to the Matern term's, and its length in units of sqrt(dimension).
    enum Setting : std::size_t { length_scale, linear, quadratic, radial, noise };
    static constexpr std::array<double, 5> least{0.1, 1e-2, 1e-3, 1e-3, 1e-7};
    static constexpr std::array<double, 5> most{4.0, 1e4, 1e4, 1e4, 1.0};
    static constexpr std::array<double, 5> stride{1.7, 10.0, 10.0, 10.0, 30.0};

    /// Moves one setting by whole strides for as long as the likelihood rises.
    double improve(std::size_t k, double best, const Matrix& products, Matrix& smooth) {
        for (const double factor : {stride[k], 1.0 / stride[k]}) {
            const double start = settings_[k];
            while (settings_[k] * factor >= least[k] && settings_[k] * factor <= most[k]) {
                const double before = settings_[k];
                settings_[k] *= factor;
                const Matrix trial = k == length_scale ? matern(products, norms_) : smooth;
                const double likelihood = factorise(products, trial);
                if (!(likelihood > best + 0.3)) {
                    settings_[k] = before;
                    break;
                }
                best = likelihood;
                smooth = trial;
            }
            if (settings_[k] != start) break;
        }
        return best;
    }

    [[nodiscard]] Matrix matern(const Matrix& products, const Vector& norms) const {
        const double rate = 5.0 / (real(points_.rows()) * settings_[length_scale] * settings_[length_scale]);
        Matrix squares(products.rows(), products.cols());
        for (Index j = 0; j < squares.cols(); ++j) {
            for (Index i = 0; i < squares.rows(); ++i) {
                squares(i, j) = std::clamp(rate * (norms_[i] + norms[j] - 2.0 * products(i, j)), 1e-30, 3600.0);
            }
        }
        const Vector r = squares.entries().sqrt();
        return {(r + squares.entries() / 3.0 + 1.0) * (-r).exp(), squares.rows(), squares.cols()};
    }

    [[nodiscard]] Matrix kernel(const Matrix& products, Matrix sum, const Vector& norms) const {
        const double unit = 1.0 / real(points_.rows());
        const double first = settings_[linear] * unit;
        const double second = settings_[quadratic] * unit * unit;
        for (Index j = 0; j < sum.cols(); ++j) {
            const double isotropic = settings_[radial] * unit * unit * norms[j];
            for (Index i = 0; i < sum.rows(); ++i) {
                sum(i, j) += 1.0 + products(i, j) * (first + second * products(i, j)) + isotropic * norms_[i];
            }
        }
        return sum;
    }

    /// Conditions on the data, and returns the log likelihood with the overall variance at its best value.
    double factorise(const Matrix& products, const Matrix& smooth) {
        Matrix covariance = kernel(products, smooth, norms_);
        for (Index i = 0; i < size(); ++i) covariance(i, i) += 1e-12 * covariance(i, i) + settings_[noise];
        std::optional<Matrix> factor = cholesky(covariance);
        if (!factor) return -infinity;
        factor_ = std::move(*factor);
        whitened_ = solve_lower(factor_, values_).entries();
        variance_ = std::max(1e-8, whitened_.squared_norm() / real(size()));
        const Vector log_pivots = Vector::of(size(), [this](Index i) { return std::log(factor_(i, i)); });
        return -0.5 * real(size()) * std::log(variance_) - log_pivots.sum();
    }

    std::array<double, 5> settings_{1.5, 0.1, 0.1, 0.1, 1e-5};
    Matrix points_;
    Vector values_;
    Vector norms_;
    Matrix factor_;
    Vector whitened_;
    double variance_ = 1.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
