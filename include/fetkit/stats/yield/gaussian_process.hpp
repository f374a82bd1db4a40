#pragma once

// Gaussian-process regression of a margin's departure from its tangent plane, about a design point at the origin.

#include <algorithm>
#include <array>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/yield/linear_algebra.hpp>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail::rare {

struct Posterior {
    Vector mean;
    Vector deviation;
};

/// The kernel is a sum: constant, linear, any quadratic form, the squared distance alone (which a few points pin down
/// in any dimension), Matern 5/2 for the rest, and noise. Its weights maximise the marginal likelihood.
///
/// Only the margin's zero matters, so the data may also be bent by a function of the margin itself, as those of a delay
/// or a leakage are. That part is fitted with the rest and left out of predictions.
class GaussianProcess {
public:
    [[nodiscard]] Index size() const { return points_.cols(); }

    /// `bends` are the shape of that function at each point. The kernel's weights are tuned again whenever the data
    /// have grown by a fifth.
    void fit(const Matrix& points, const Vector& departures, const Vector& bends) {
        points_ = points;
        values_ = departures;
        bends_ = bends;
        norms_ = squared_norms(points_);
        const Matrix products = dots(points_, points_);
        double best = factorise(products);
        if (5 * size() > 6 * tuned_size_) {
            for (int sweep = tuned_size_ == 0 ? 0 : 1; sweep < 2; ++sweep) {
                for (std::size_t k = 0; k < settings_.size(); ++k) best = improve(k, best, products);
            }
            tuned_size_ = size();
            best = factorise(products);
        }
        // Rounding can defeat a nearly singular kernel; more noise always cures that.
        for (; best == -infinity; best = factorise(products)) settings_[noise] *= stride[noise];
    }

    [[nodiscard]] Posterior predict(const Matrix& points) const {
        Posterior prediction;
        constexpr Index block = 96;  // stays in cache
        for (Index first = 0; first < points.cols(); first += block) {
            const Matrix part = columns(points, first, std::min(block, points.cols() - first));
            const Vector norms = squared_norms(part);
            const Matrix cross = whiten(factors_, kernel(dots(points_, part), norms));
            const Vector explained = squared_norms(cross);
            append(prediction.mean, along(cross, whitened_));
            append(prediction.deviation, tabulate(part.cols(), [&](Index i) {
                       return std::sqrt(variance_ * std::max(0.0, prior(norms[i] / real(part.rows())) - explained[i]));
                   }));
        }
        return prediction;
    }

private:
    // Weights relative to the Matern term's, and its length in units of sqrt(dimension).
    enum Setting : std::size_t { bend, length_scale, quadratic, radial, linear, noise };
    static constexpr std::array<double, 6> least{1e-7, 0.1, 1e-3, 1e-3, 1e-2, 1e-7};
    static constexpr std::array<double, 6> most{1e4, 4.0, 1e4, 1e4, 1e4, 1.0};
    static constexpr std::array<double, 6> stride{20.0, 1.7, 10.0, 10.0, 10.0, 30.0};

    static constexpr double least_rise = 0.3;       // in log likelihood; less is no evidence
    static constexpr double longest_reach = 60.0;   // in lengths: exp() of more would be subnormal in products
    static constexpr double jitter = 1e-12;         // of the diagonal, against rounding
    static constexpr double bend_misfit = 0.1;      // a bend is not quite a parabola, the less so further out
    static constexpr double least_variance = 1e-8;  // [sigma^2]; a plane fits a linear margin exactly

    /// The kernel of a point with itself, from its squared norm over the dimension.
    [[nodiscard]] double prior(double reach) const {
        return reach * ((settings_[quadratic] + settings_[radial]) * reach + settings_[linear]) + 2.0 +
               settings_[noise];
    }

    /// Moves one setting by whole strides for as long as the likelihood rises.
    double improve(std::size_t k, double best, const Matrix& products) {
        const double start = settings_[k];
        for (const double factor : {stride[k], 1.0 / stride[k]}) {
            while (settings_[k] * factor >= least[k] && settings_[k] * factor <= most[k]) {
                const double before = std::exchange(settings_[k], settings_[k] * factor);
                const double likelihood = factorise(products);
                if (!(likelihood > best + least_rise)) {
                    settings_[k] = before;
                    break;
                }
                best = likelihood;
            }
            if (settings_[k] != start) break;
        }
        return best;
    }

    /// Covariances of the training points (rows) with others, from their dot products and the others' squared norms.
    [[nodiscard]] Matrix kernel(Matrix products, const Vector& norms) const {
        const double unit = 1.0 / real(points_.rows());
        const double rate = 5.0 * unit / square(settings_[length_scale]);
        const auto rows = static_cast<std::size_t>(size());
        const Batch<double> table{products.data(), rows, static_cast<std::size_t>(norms.size())};
        for (std::size_t i = 0; i < rows; i += Pack::size) {
            const Pack own = Batch<const double>{norms_.data(), rows, 1}.load(i, 0);
            for (std::size_t j = 0; j < table.columns; ++j) {
                const double other = norms[static_cast<Index>(j)];
                const Pack product = table.load(i, j);
                const Pack r =
                    sqrt(clamp(rate * (own + other - 2.0 * product), Pack(0.0), Pack(square(longest_reach))));
                const Pack matern = (1.0 + r * (1.0 + r * (1.0 / 3.0))) * exp(-r);
                const Pack form = product * (settings_[linear] * unit + settings_[quadratic] * unit * unit * product);
                table.store(i, j, 1.0 + matern + form + settings_[radial] * unit * unit * other * own);
            }
        }
        return products;
    }

    /// Conditions on the data, and returns the log likelihood with the overall variance at its best value.
    double factorise(const Matrix& products) {
        Matrix covariance = kernel(products, norms_);
        for (Index j = 0; j < size(); ++j) {
            const double own_bend = settings_[bend] * bends_[j];
            for (Index i = j; i < size(); ++i) covariance(i, j) += own_bend * bends_[i];
            covariance(j, j) +=
                jitter * covariance(j, j) + settings_[noise] + bend_misfit * own_bend * square(bends_[j]);
        }
        if (factors_.compute(covariance).info() != Eigen::Success) return -infinity;
        const Matrix whitened = whiten(factors_, Matrix(values_));
        whitened_ = whitened.col(0);
        variance_ = std::max(least_variance, whitened_.squaredNorm() / real(size()));
        const Vector log_pivots = tabulate(size(), [this](Index i) { return std::log(factors_.matrixLLT()(i, i)); });
        return -0.5 * real(size()) * std::log(variance_) - log_pivots.sum();
    }

    std::array<double, 6> settings_{1e-3, 1.5, 0.1, 0.1, 0.1, 1e-5};
    Index tuned_size_ = 0;
    Matrix points_;
    Vector values_;
    Vector bends_;
    Vector norms_;
    Eigen::LLT<Matrix> factors_;
    Vector whitened_;
    double variance_ = 1.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
