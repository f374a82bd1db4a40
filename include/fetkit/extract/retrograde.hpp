#pragma once
/// The bias-dependent doping of the PSP core, fitted to a low-frequency C-V curve: a measured one, or poisson_cv's.

#include <fetkit/devices/psp/core.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <limits>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::psp {

struct RetrogradeOptions {
    bool uniform = false;  ///< Fit only nsub and vfb: the best constant doping, for comparison.
};

struct RetrogradeFit {
    Device<PspCore> device{};                                     ///< With nsub, vfb, dnsub, vnsub and nslp fitted.
    std::vector<double> capacitance{};                            ///< The fitted curve, over Cox.
    double rms_error = std::numeric_limits<double>::quiet_NaN();  ///< Over Cox.
    double max_error = std::numeric_limits<double>::quiet_NaN();
    FitStatus status = FitStatus::start_not_finite;
};

/// Least squares in C / Cox, within the ranges that PSP 103 allows for dnsub and nslp. `device` gives the type, tox
/// and the temperature; no starting values are needed. Throws InputError for a bad device or curve.
/// @param vg           gate voltages against the other three terminals [V]
/// @param capacitance  over Cox
[[nodiscard]] RetrogradeFit fit_retrograde(const Device<PspCore>& device, std::span<const double> vg,
                                           std::span<const double> capacitance, const RetrogradeOptions& options = {});

}  // namespace fetkit::inline FETKIT_ISA::psp

#ifndef FETKIT_COMPILED
#include <fetkit/extract/impl/retrograde.hpp>
#endif
