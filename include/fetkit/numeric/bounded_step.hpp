#pragma once

// The linear algebra inside least_squares(): one damped Gauss-Newton step that stays in a box.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/qr.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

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
            for (Eigen::Index i = 0; i < n; ++i) system_(i, j) = r(i, j);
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

    [[nodiscard]] Eigen::VectorXd residual() const { return offset_ + Eigen::VectorXd(system_ * step_); }

    /// How fast the cost falls when variable j leaves the bound that it is on.
    [[nodiscard]] double inward_pull(Eigen::Index j, const Eigen::VectorXd& left) const {
        if (lower_[j] == upper_[j]) return 0.0;
        const double slope = system_.col(j).dot(left);
        return step_[j] <= lower_[j] ? -slope : slope;
    }

    /// Moves the free variables towards their optimum; false if a bound got in the way.
    bool advance() {
        Eigen::MatrixXd free_columns = system_;
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            if (held(j)) free_columns.col(j).setZero();
        }
        const Eigen::VectorXd retreat = least_squares_solution(PivotedQr(free_columns), residual());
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
        const Eigen::VectorXd left = residual();
        double strongest = 0.0;
        Eigen::Index chosen = -1;
        for (Eigen::Index j = 0; j < step_.size(); ++j) {
            const double pull = held(j) ? inward_pull(j, left) : 0.0;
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
