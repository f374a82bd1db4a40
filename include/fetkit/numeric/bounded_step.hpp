#pragma once

// The linear algebra inside least_squares(): one damped Gauss-Newton step that stays in a box.

#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A = Q R by modified Gram-Schmidt. With the right-hand side swept in the same way it solves least-squares problems
/// as accurately as Householder's method, and it compiles several times faster than Eigen's blocked version of that.
class ThinQr {
public:
    explicit ThinQr(Eigen::MatrixXd matrix) : q_(std::move(matrix)), r_(Eigen::MatrixXd::Zero(q_.cols(), q_.cols())) {
        for (Eigen::Index j = 0; j < q_.cols(); ++j) {
            r_(j, j) = q_.col(j).norm();
            if (r_(j, j) == 0.0) continue;
            q_.col(j) /= r_(j, j);
            for (Eigen::Index k = j + 1; k < q_.cols(); ++k) {
                r_(j, k) = q_.col(j).dot(q_.col(k));
                q_.col(k) -= r_(j, k) * q_.col(j);
            }
        }
    }

    [[nodiscard]] const Eigen::MatrixXd& r() const { return r_; }

    /// Q' b.
    [[nodiscard]] Eigen::VectorXd project(Eigen::VectorXd b) const {
        Eigen::VectorXd projection(q_.cols());
        for (Eigen::Index j = 0; j < q_.cols(); ++j) {
            projection[j] = q_.col(j).dot(b);
            b -= projection[j] * q_.col(j);
        }
        return projection;
    }

    /// The x that minimises |A x - b|; zero for a column of zeros.
    [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& b) const {
        Eigen::VectorXd x = project(b);
        for (Eigen::Index j = x.size() - 1; j >= 0; --j) {
            x[j] = r_(j, j) > 0.0 ? x[j] / r_(j, j) : 0.0;
            for (Eigen::Index i = 0; i < j; ++i) x[i] -= r_(i, j) * x[j];
        }
        return x;
    }

private:
    Eigen::MatrixXd q_;
    Eigen::MatrixXd r_;
};

/// b + A x.
[[nodiscard]] inline Eigen::VectorXd plus_product(Eigen::VectorXd b, const Eigen::MatrixXd& a,
                                                  const Eigen::VectorXd& x) {
    for (Eigen::Index j = 0; j < a.cols(); ++j) b += x[j] * a.col(j);
    return b;
}

/// Minimises |R d + c|^2 + damping |d|^2 over lower <= d <= upper, a box that holds d = 0, by an active-set method.
class BoundedStep {
public:
    BoundedStep(const Eigen::MatrixXd& r, const Eigen::VectorXd& c, double damping, Eigen::VectorXd lower,
                Eigen::VectorXd upper)
        : system_(Eigen::MatrixXd::Zero(2 * c.size(), c.size())),
          offset_(Eigen::VectorXd::Zero(2 * c.size())),
          lower_(std::move(lower)),
          upper_(std::move(upper)),
          step_(Eigen::VectorXd::Zero(c.size())),
          held_(static_cast<std::size_t>(c.size())) {
        const Eigen::Index n = c.size();
        for (Eigen::Index j = 0; j < n; ++j) {
            for (Eigen::Index i = 0; i <= j; ++i) system_(i, j) = r(i, j);
            system_(n + j, j) = std::sqrt(damping);
            offset_[j] = c[j];
        }
        for (Eigen::Index j = 0; j < n; ++j) hold(j, inward_pull(j, offset_) <= 0.0 && on_bound(j));
        // Every pass lowers the cost, so the limit only guards against cycling on rounding errors.
        for (Eigen::Index pass = 0; pass < 3 * n + 3; ++pass) {
            if (advance() && !release_one()) break;
        }
    }

    [[nodiscard]] const Eigen::VectorXd& step() const { return step_; }

private:
    [[nodiscard]] bool held(Eigen::Index j) const { return held_[static_cast<std::size_t>(j)]; }
    void hold(Eigen::Index j, bool value) { held_[static_cast<std::size_t>(j)] = value; }
    [[nodiscard]] bool on_bound(Eigen::Index j) const { return step_[j] <= lower_[j] || step_[j] >= upper_[j]; }

    /// How fast the cost falls when variable j leaves the bound that it is on.
    [[nodiscard]] double inward_pull(Eigen::Index j, const Eigen::VectorXd& residual) const {
        if (lower_[j] == upper_[j]) return 0.0;
        const double slope = system_.col(j).dot(residual);
        return step_[j] <= lower_[j] ? -slope : slope;
    }

    /// Moves the free variables towards their optimum; false if a bound got in the way.
    bool advance() {
        Eigen::MatrixXd free_columns = system_;
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            if (held(j)) free_columns.col(j).setZero();
        }
        const Eigen::VectorXd retreat = ThinQr(std::move(free_columns)).solve(plus_product(offset_, system_, step_));
        double fraction = 1.0;
        Eigen::Index blocker = -1;
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            if (retreat[j] == 0.0) continue;
            const double room = (step_[j] - (retreat[j] > 0.0 ? lower_[j] : upper_[j])) / retreat[j];
            if (room < fraction) {
                fraction = room;
                blocker = j;
            }
        }
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            step_[j] = std::clamp(step_[j] - fraction * retreat[j], lower_[j], upper_[j]);
        }
        if (blocker < 0) return true;
        step_[blocker] = retreat[blocker] > 0.0 ? lower_[blocker] : upper_[blocker];
        hold(blocker, true);
        return false;
    }

    /// Frees the held variable that pulls hardest into the box; false if none does.
    bool release_one() {
        const Eigen::VectorXd residual = plus_product(offset_, system_, step_);
        double strongest = 0.0;
        Eigen::Index chosen = -1;
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            const double pull = held(j) ? inward_pull(j, residual) : 0.0;
            if (pull > strongest) {
                strongest = pull;
                chosen = j;
            }
        }
        if (chosen >= 0) hold(chosen, false);
        return chosen >= 0;
    }

    Eigen::MatrixXd system_;  // R on top of sqrt(damping) I
    Eigen::VectorXd offset_;
    Eigen::VectorXd lower_;
    Eigen::VectorXd upper_;
    Eigen::VectorXd step_;
    std::vector<bool> held_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
