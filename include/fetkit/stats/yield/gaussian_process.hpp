#pragma once

// Gaussian-process regression of a margin's departure from its tangent plane, about a design point at the origin.

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <fetkit/stats/yield/samples.hpp>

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
        norms_ = squared_norms(points_);
        const Matrix products = dots(points_, points_);
        Matrix smooth = matern(products, norms_);
        double best = factorise(products, smooth);
        for (int sweep = 0; sweep < sweeps; ++sweep) {
            for (std::size_t k = 0; k < settings_.size(); ++k) best = improve(k, best, products, smooth);
        }
        factorise(products, smooth);
    }

    [[nodiscard]] Prediction predict(const Matrix& points) const {
        Prediction prediction{Vector(points.cols()), Vector(points.cols())};
        constexpr Index block = 192;  // stays in cache
        for (Index first = 0; first < points.cols(); first += block) {
            const Matrix part = points.middleCols(first, std::min(block, points.cols() - first));
            const Matrix products = dots(points_, part);
            const Vector norms = squared_norms(part);
            Matrix cross = kernel(products, matern(products, norms), norms);
            factor_.triangularView<Eigen::Lower>().solveInPlace(cross);
            const Vector mean = cross.transpose() * whitened_;
            const Eigen::ArrayXd reach = norms.array() / real(points.rows());
            const Eigen::ArrayXd prior = 2.0 + settings_[noise] + settings_[linear] * reach +
                                         (settings_[quadratic] + settings_[radial]) * reach.square();
            prediction.mean.segment(first, part.cols()) = mean;
            prediction.deviation.segment(first, part.cols()) =
                (variance_ * (prior - squared_norms(cross).array()).max(0.0)).sqrt();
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
        Matrix values(products.rows(), products.cols());
        for (Index j = 0; j < values.cols(); ++j)
            values.col(j) = norms_.array() + norms[j] - 2.0 * products.col(j).array();
        const Eigen::ArrayXXd r = (rate * values.array()).max(0.0).sqrt().min(60.0);
        return (1.0 + r * (1.0 + r * (1.0 / 3.0))) * (-r).exp();
    }

    [[nodiscard]] Matrix kernel(const Matrix& products, Matrix sum, const Vector& norms) const {
        const double unit = 1.0 / real(points_.rows());
        const double first = settings_[linear] * unit;
        const double second = settings_[quadratic] * unit * unit;
        for (Index j = 0; j < sum.cols(); ++j) {
            const auto product = products.col(j).array();
            const double isotropic = settings_[radial] * unit * unit * norms[j];
            sum.col(j).array() += 1.0 + product * (first + second * product) + isotropic * norms_.array();
        }
        return sum;
    }

    /// Conditions on the data, and returns the log likelihood with the overall variance at its best value.
    double factorise(const Matrix& products, const Matrix& smooth) {
        Matrix covariance = kernel(products, smooth, norms_);
        covariance.diagonal() = covariance.diagonal().array() * (1.0 + 1e-12) + settings_[noise];
        const Eigen::LLT<Matrix> cholesky(covariance);
        if (cholesky.info() != Eigen::Success) return -infinity;
        factor_ = cholesky.matrixLLT();
        Matrix solved = values_;
        factor_.triangularView<Eigen::Lower>().solveInPlace(solved);
        whitened_ = solved;
        variance_ = std::max(1e-8, whitened_.squaredNorm() / real(size()));
        return -0.5 * real(size()) * std::log(variance_) - factor_.diagonal().array().log().sum();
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
