#pragma once
/// The joint fit of several biases: which values are shared, which are fixed, and the residuals with their Jacobian.

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/extract/rf/impl/three_steps.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <limits>
#include <numbers>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

inline constexpr std::size_t cell_size = cell_rows.size();

/// The unknowns are the cell's values, except that rds is fitted as a conductance, which may go to zero.
class JointProblem {
public:
    using Shared = std::array<bool, cell_size>;

    /// The extrinsic values.
    [[nodiscard]] static Shared usually_shared() {
        Shared shared{};
        for (std::size_t i = 0; i < cell_size; ++i) {
            const std::string_view name = cell_rows[i].name;
            shared[i] = name == "cjd" || name.starts_with('l') || (name.starts_with('r') && name != "rds");
        }
        return shared;
    }

    JointProblem(const rf::Layout& layout, const Scales& scales, std::size_t biases, const Shared& shared)
        : layout_(layout), columns_(biases) {
        Eigen::Index count = 0;
        for (std::size_t bias = 0; bias < biases; ++bias) {
            for (std::size_t i = 0; i < cell_size; ++i)
                columns_[bias][i] = bias > 0 && shared[i] ? columns_[0][i] : count++;
        }
        lower_.setZero(count);
        upper_.setConstant(count, std::numeric_limits<double>::infinity());
        scale_.resize(count);
        for (std::size_t bias = 0; bias < biases; ++bias) {
            for (std::size_t i = 0; i < cell_size; ++i) set_range(column(bias, i), i, scales);
        }
    }

    [[nodiscard]] const rf::Layout& layout() const { return layout_; }
    [[nodiscard]] Eigen::Index column(std::size_t bias, std::size_t row) const { return columns_[bias][row]; }
    [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
    [[nodiscard]] bool fixed(Eigen::Index j) const { return lower_[j] == upper_[j]; }
    [[nodiscard]] static bool inverted(std::size_t row) { return cell_members<double>[row] == &Cell<>::rds; }

    void fix(std::size_t bias, std::size_t row, double value) {
        lower_[column(bias, row)] = upper_[column(bias, row)] = inverted(row) ? 1.0 / value : value;
    }

    [[nodiscard]] Cell<> cell(const Eigen::VectorXd& x, std::size_t bias) const {
        Cell<> cell;
        for (std::size_t i = 0; i < cell_size; ++i) cell.*cell_members<double>[i] = x[column(bias, i)];
        cell.rds = 1.0 / cell.rds;
        return cell;
    }

    /// The unknowns nearest to one cell for each bias. Shared values are the first cell's.
    [[nodiscard]] Eigen::VectorXd unknowns(std::span<const Cell<>> cells) const {
        Eigen::VectorXd x(lower_.size());
        for (std::size_t bias = cells.size(); bias-- > 0;) {
            for (std::size_t i = 0; i < cell_size; ++i) {
                const Eigen::Index j = column(bias, i);
                const double value = inverted(i) ? 1.0 / cells[bias].rds : cells[bias].*cell_members<double>[i];
                x[j] = std::clamp(std::isfinite(value) ? value : scale_[j], lower_[j], upper_[j]);
            }
        }
        return x;
    }

    [[nodiscard]] Eigen::VectorXd residuals(std::span<const Sweep> sweeps, const Eigen::VectorXd& x) const {
        Eigen::VectorXd rows(residual_count(sweeps));
        Eigen::Index row = 0;
        for (std::size_t bias = 0; bias < sweeps.size(); ++bias) {
            row = fill_residuals(sweeps[bias], cell_model(cell(x, bias), layout_), rows, row);
        }
        return rows;
    }

    [[nodiscard]] Eigen::MatrixXd jacobian(std::span<const Sweep> sweeps, const Eigen::VectorXd& x) const {
        using D = Dual<double, cell_size>;
        Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(residual_count(sweeps), x.size());
        Eigen::Index row = 0;
        for (std::size_t bias = 0; bias < sweeps.size(); ++bias) {
            Cell<D> cell;
            for (std::size_t i = 0; i < cell_size; ++i) cell.*cell_members<D>[i] = D::variable(x[column(bias, i)], i);
            cell.rds = 1.0 / cell.rds;
            for (const Sample& sample : sweeps[bias].samples) {
                const auto s =
                    entries(embed(device_admittance<D>({&cell, 1}, layout_.cells, layout_.connection, sample.omega()),
                                  sample.embedding));
                for (std::size_t entry = 0; entry < 4; ++entry, row += 2) {
                    for (std::size_t i = 0; i < cell_size; ++i) {
                        matrix(row, column(bias, i)) = sample.weight[entry] * s[entry].re.slope[i];
                        matrix(row + 1, column(bias, i)) = sample.weight[entry] * s[entry].im.slope[i];
                    }
                }
            }
        }
        return matrix;
    }

    /// The local minimum from `start`, with one sweep for each bias. Its covariance is for residuals of variance 1.
    [[nodiscard]] LeastSquaresFit solve(std::span<const Sweep> sweeps, const Eigen::VectorXd& start,
                                        std::size_t iterations, double tolerance) const {
        return least_squares({.residuals = [&](const Eigen::VectorXd& x) { return residuals(sweeps, x); },
                              .start = start,
                              .lower = lower_,
                              .upper = upper_,
                              .scale = scale_,
                              .jacobian = [&](const Eigen::VectorXd& x) { return jacobian(sweeps, x); }},
                             {.max_iterations = iterations, .cost_tolerance = tolerance, .unit_variance = true});
    }

private:
    void set_range(Eigen::Index j, std::size_t row, const Scales& scales) {
        const std::string_view unit = cell_rows[row].unit;
        if (unit == "S" || inverted(row)) {
            scale_[j] = 0.1 * scales.admittance;
            if (inverted(row)) lower_[j] = 1.0 / Cell<>{}.rds;
        } else if (unit == "s") {
            scale_[j] = 0.1 / scales.omega;
            upper_[j] = 2.0 * std::numbers::pi / scales.omega;  // Keeps a delay of next to no current from wandering.
        } else {
            scale_[j] =
                0.1 * (unit == "F" ? scales.capacitance() : (unit == "H" ? scales.inductance() : scales.resistance()));
        }
    }

    rf::Layout layout_;
    std::vector<std::array<Eigen::Index, cell_size>> columns_;
    Eigen::VectorXd lower_;
    Eigen::VectorXd upper_;
    Eigen::VectorXd scale_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
