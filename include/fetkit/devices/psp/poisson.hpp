#pragma once
/// The low-frequency C-V curve of a MOS capacitor with any doping profile, from Poisson's equation in one dimension.
/// Boltzmann statistics and full ionisation, as in the surface-potential equation.

#include <fetkit/model/bias.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::psp {

struct MosCapacitor {
    std::function<double(double)> acceptors{};  ///< Acceptors less donors [m^-3] at a depth [m]; P-type at `depth`.
    double tox = 2e-9;                          ///< [m]
    double vfb = -1.0;                          ///< The gate voltage less the drops over silicon and oxide [V].
    double temperature = room_temperature;      ///< [K]
    double depth = 1e-6;                        ///< Where the body is neutral, and the potential is zero [m].
    std::size_t cells = 1000;                   ///< Of the coarser of the two meshes.
};

/// All NaN if Newton's method did not converge.
struct CvPoint {
    double surface_potential;  ///< [V]
    double capacitance;        ///< Over Cox.
    double mesh_error;  ///< The change in `capacitance` between the meshes: above its error for a smooth profile.
};

/// One point for each gate voltage [V], by Richardson's extrapolation from two meshes. Throws InputError for a bad
/// capacitor, and when the depletion layer reaches `depth`.
[[nodiscard]] std::vector<CvPoint> poisson_cv(const MosCapacitor& capacitor, std::span<const double> vg);

}  // namespace fetkit::inline FETKIT_ISA::psp

#ifndef FETKIT_COMPILED
#include <fetkit/devices/psp/impl/poisson.hpp>
#endif
