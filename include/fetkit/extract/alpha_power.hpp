#pragma once
/// The alpha-power law's beta, Vth and alpha from a transfer curve in saturation, and their covariance from a card's.
///
/// No card has an alpha, so its spread is not a source of variation but a consequence. Refitting with each card
/// parameter moved a little gives J = d(beta, vth, alpha) / d(card), and the covariance J C J'.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Values for an AlphaPower of the default geometry, so `beta` is that of the whole transistor.
struct AlphaPowerFit {
    double type = 1.0;                                       ///< -1 if the currents were negative.
    double beta = std::numeric_limits<double>::quiet_NaN();  ///< [A / V^alpha]
    double vth = std::numeric_limits<double>::quiet_NaN();   ///< [V], with its real sign.
    double alpha = std::numeric_limits<double>::quiet_NaN();
    std::array<double, 3> standard_errors{};                      ///< Of beta, vth and alpha.
    double rms_error = std::numeric_limits<double>::quiet_NaN();  ///< Of ln I: 0.01 is 1 %.
    FitStatus status = FitStatus::not_run;
    std::vector<Diagnostic> warnings;
};

struct AlphaPowerCovariance {
    AlphaPowerFit fit;
    /// Of beta, vth and alpha, followed by the variables that were carried through.
    std::vector<std::vector<double>> covariance;
};

namespace detail {

/// M C M', where row a of M is `rows[a]`.
[[nodiscard]] std::vector<std::vector<double>> congruence(const std::vector<std::vector<double>>& rows,
                                                          const std::vector<std::vector<double>>& covariance);

}  // namespace detail

/// Fits ln I to measured or computed points in saturation, all above threshold. P devices come with their real signs.
[[nodiscard]] AlphaPowerFit fit_alpha_power(std::span<const double> vgs, std::span<const double> id);

/// Fits any model's curve over the gate-source voltages `vgs`. The other terminals are at `bias`.
template <TransistorModel M>
[[nodiscard]] AlphaPowerFit fit_alpha_power(const Device<M>& device, std::span<const double> vgs, Bias<> bias) {
    const PreparedDevice<M, double> prepared = device.prepare();
    std::vector<double> id;
    for (const double voltage : vgs) {
        bias.vg = bias.vs + voltage;
        id.push_back(prepared.evaluate(bias).id);
    }
    return fit_alpha_power(vgs, id);
}

/// Maps the covariance of a device's `parameters` onto beta, vth and alpha, by refitting at a tenth of a sigma to
/// either side. Rows of `covariance` after those of the parameters belong to variables outside the device, such as
/// coupling factors; they are carried through with their correlations.
template <TransistorModel M>
[[nodiscard]] AlphaPowerCovariance map_alpha_power(const Device<M>& device, std::span<const double> vgs,
                                                   const Bias<>& bias, const std::vector<std::string>& parameters,
                                                   const std::vector<std::vector<double>>& covariance) {
    const std::size_t size = covariance.size();
    for (std::size_t i = 0; i < std::max(size, parameters.size()); ++i) {
        if (i < size && covariance[i].size() == size && covariance[i][i] >= 0.0) continue;
        throw InputError("row " + std::to_string(i + 1) + " of the covariance is missing, misshapen or negative",
                         "give a square matrix that begins with one row for each parameter");
    }
    AlphaPowerCovariance result{fit_alpha_power(device, vgs, bias), {}};
    std::vector<std::vector<double>> rows(3 + size - parameters.size(), std::vector<double>(size, 0.0));
    for (std::size_t j = 0; j < parameters.size(); ++j) {
        const double nominal = device.get(parameters[j]);
        const double step = 0.1 * std::sqrt(covariance[j][j]);
        if (step == 0.0) continue;
        const AlphaPowerFit up = fit_alpha_power(Device<M>(device).set(parameters[j], nominal + step), vgs, bias);
        const AlphaPowerFit down = fit_alpha_power(Device<M>(device).set(parameters[j], nominal - step), vgs, bias);
        rows[0][j] = 0.5 * (up.beta - down.beta) / step;
        rows[1][j] = 0.5 * (up.vth - down.vth) / step;
        rows[2][j] = 0.5 * (up.alpha - down.alpha) / step;
        if (up.status != FitStatus::converged || down.status != FitStatus::converged) {
            result.fit.warnings.push_back(
                {{}, "a refit for " + parameters[j] + " did not converge", "fit another range"});
        }
    }
    for (std::size_t j = parameters.size(); j < size; ++j) rows[3 + j - parameters.size()][j] = 1.0;
    result.covariance = detail::congruence(rows, covariance);
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/extract/impl/alpha_power.hpp>
#endif
