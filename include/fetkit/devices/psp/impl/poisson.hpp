#pragma once

#include <fetkit/devices/psp/poisson.hpp>
#include <fetkit/devices/psp/silicon.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// Finite volumes on a mesh that widens geometrically with depth. Potentials are in thermal voltages, and charges in
/// Cox times that. Each bias starts from the last one's solution.
class PoissonMesh {
public:
    PoissonMesh(const fetkit::psp::MosCapacitor& capacitor, std::size_t cells)
        : thermal_(silicon::volts_per_kelvin * capacitor.temperature), potential_(cells + 1, 0.0) {
        const double cox = silicon::oxide_permittivity / capacitor.tox;
        const double stretch = std::log1p(capacitor.depth / 1e-9);
        const auto depth_at = [&](double index) {
            return 1e-9 * std::expm1(stretch * std::max(index, 0.0) / static_cast<double>(cells));
        };
        for (std::size_t i = 0; i < cells; ++i) {
            const auto index = static_cast<double>(i);
            coupling_.push_back(silicon::permittivity / cox / (depth_at(index + 1.0) - depth_at(index)));
            volume_.push_back(silicon::charge / (cox * thermal_) * (depth_at(index + 0.5) - depth_at(index - 0.5)));
            acceptors_.push_back(capacitor.acceptors(depth_at(index)));
        }
        const double log_intrinsic = silicon::log_intrinsic_density(capacitor.temperature);
        const double half = 0.5 * capacitor.acceptors(capacitor.depth);
        log_holes_ = std::log(half + std::hypot(half, std::exp(log_intrinsic)));
        log_electrons_ = 2.0 * log_intrinsic - log_holes_;
    }

    /// @param drive  Vg - Vfb [V]
    [[nodiscard]] fetkit::psp::CvPoint solve(double drive) {
        for (int iteration = 0; iteration < 3000 && std::isfinite(drive); ++iteration) {
            const Step step = newton_step(drive / thermal_);
            if (step.largest < 1e-9) return {thermal_ * potential_[0], 1.0 - step.surface_gain, 0.0};
            if (std::isnan(step.largest)) break;
        }
        std::fill(potential_.begin(), potential_.end(), 0.0);
        constexpr double nan = std::numeric_limits<double>::quiet_NaN();
        return {nan, nan, nan};
    }

    /// The net charge density just short of the back contact, over the density of holes there.
    [[nodiscard]] double unscreened() const {
        const std::size_t node = acceptors_.size() - acceptors_.size() / 100 - 1;
        const double u = potential_[node];
        return std::abs(std::exp(log_holes_ - u) - std::exp(log_electrons_ + u) - acceptors_[node]) /
               std::exp(log_holes_);
    }

private:
    struct Step {
        double largest;
        double surface_gain;  ///< d psi_s / d Vg
    };

    /// Eliminates the tridiagonal system from the bulk upwards, which leaves the surface's response to the gate.
    Step newton_step(double drive) {
        const std::size_t cells = coupling_.size();
        std::vector<double> pivot(cells);
        std::vector<double> residual(cells);
        for (std::size_t i = cells; i-- > 0;) {
            const double holes = std::exp(log_holes_ - potential_[i]);
            const double electrons = std::exp(log_electrons_ + potential_[i]);
            const double upward = i == 0 ? 1.0 : coupling_[i - 1];
            const double above = i == 0 ? drive : potential_[i - 1];
            residual[i] = upward * (above - potential_[i]) + coupling_[i] * (potential_[i + 1] - potential_[i]) +
                          volume_[i] * (holes - electrons - acceptors_[i]);
            pivot[i] = upward + coupling_[i] + volume_[i] * (holes + electrons);
            if (i + 1 == cells) continue;
            pivot[i] -= coupling_[i] * coupling_[i] / pivot[i + 1];
            residual[i] += coupling_[i] * residual[i + 1] / pivot[i + 1];
        }
        Step step{0.0, 1.0 / pivot[0]};
        double change = 0.0;
        for (std::size_t i = 0; i < cells; ++i) {
            change = (residual[i] + (i == 0 ? 0.0 : coupling_[i - 1] * change)) / pivot[i];
            // The densities are exponentials, so a long step is right only in its logarithm.
            potential_[i] += std::copysign(std::log1p(std::abs(change)), change);
            step.largest = std::max(std::abs(change), step.largest);
        }
        return step;
    }

    double thermal_;
    double log_holes_ = 0.0;      ///< In the neutral bulk.
    double log_electrons_ = 0.0;  ///< In the neutral bulk.
    std::vector<double> potential_;
    std::vector<double> coupling_;  ///< Capacitance from each node to the next, over Cox.
    std::vector<double> volume_;    ///< The charge of each cell for one carrier a cubic metre.
    std::vector<double> acceptors_;
};

inline void check_capacitor(const fetkit::psp::MosCapacitor& capacitor) {
    const auto require_positive = [](const char* name, double value) {
        if (value > 0.0 && std::isfinite(value)) return;
        throw InputError(
            "MOS capacitor: " + std::string(name) + " = " + format_number(value) + ", but it must be above 0",
            "give it in SI units, for a P-type body");
    };
    if (!capacitor.acceptors)
        throw InputError("MOS capacitor: no doping profile", "set acceptors to a function of depth");
    if (capacitor.cells < 50) throw InputError("MOS capacitor: too few cells", "give at least 50");
    require_positive("tox", capacitor.tox);
    require_positive("temperature", capacitor.temperature);
    require_positive("depth", capacitor.depth);
    require_positive("acceptors(depth)", capacitor.acceptors(capacitor.depth));
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp

namespace fetkit::inline FETKIT_ISA::psp {

FETKIT_ENTRY std::vector<CvPoint> poisson_cv(const MosCapacitor& capacitor, std::span<const double> vg) {
    detail::psp::check_capacitor(capacitor);
    detail::psp::PoissonMesh coarse_mesh(capacitor, capacitor.cells);
    detail::psp::PoissonMesh fine_mesh(capacitor, 2 * capacitor.cells);
    std::vector<CvPoint> points;
    for (const double gate : vg) {
        const CvPoint coarse = coarse_mesh.solve(gate - capacitor.vfb);
        const CvPoint fine = fine_mesh.solve(gate - capacitor.vfb);
        if (std::isfinite(fine.capacitance) && fine_mesh.unscreened() > 1e-3) {
            throw InputError("MOS capacitor: at vg = " + format_number(gate) +
                                 " V the body is not neutral at depth = " + format_number(capacitor.depth) + " m",
                             "increase depth");
        }
        points.push_back({(4.0 * fine.surface_potential - coarse.surface_potential) / 3.0,
                          (4.0 * fine.capacitance - coarse.capacitance) / 3.0,
                          std::abs(fine.capacitance - coarse.capacitance)});
    }
    return points;
}

}  // namespace fetkit::inline FETKIT_ISA::psp
