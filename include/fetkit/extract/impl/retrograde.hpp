#pragma once

#include <fetkit/devices/psp/core.hpp>
#include <fetkit/extract/retrograde.hpp>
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

namespace fetkit::inline FETKIT_ISA::detail::psp {

/// x is ln nsub, vfb, dnsub, vnsub and nslp.
[[nodiscard]] inline Device<PspCore> with_profile(Device<PspCore> device, const Eigen::VectorXd& x) {
    return device.set("nsub", std::exp(x[0])).set("vfb", x[1]).set("dnsub", x[2]).set("vnsub", x[3]).set("nslp", x[4]);
}

/// dQg / dVg over Cox with the other terminals grounded. It includes the change of the body factor with Vg.
[[nodiscard]] inline Eigen::VectorXd gate_capacitance(const Device<PspCore>& device, std::span<const double> vg) {
    using D = Dual<double, 1>;
    const auto core = PspCore::prepare(device.parameters, device.geometry, device.temperature);
    Eigen::VectorXd capacitance(static_cast<Eigen::Index>(vg.size()));
    for (std::size_t i = 0; i < vg.size(); ++i) {
        const Charges<D> charges = PspCore::charges(core, Bias<D>{.vg = D::variable(vg[i], 0)});
        capacitance[static_cast<Eigen::Index>(i)] = charges.qg.slope[0] / core.capacitance;
    }
    return capacitance;
}

inline void check_cv_curve(std::span<const double> vg, std::span<const double> capacitance) {
    if (vg.size() != capacitance.size() || vg.size() < 8) {
        throw InputError("the C-V curve has " + std::to_string(vg.size()) + " voltages and " +
                             std::to_string(capacitance.size()) + " capacitances",
                         "give at least 8 of each, from accumulation to inversion");
    }
    for (std::size_t i = 0; i < vg.size(); ++i) {
        if (std::isfinite(vg[i]) && capacitance[i] > 1e-4 && capacitance[i] < 1.5) continue;
        throw InputError("point " + std::to_string(i + 1) + " of the C-V curve is (" + format_number(vg[i]) + ", " +
                             format_number(capacitance[i]) + ")",
                         "give volts, and the capacitance divided by the oxide's");
    }
}

}  // namespace fetkit::inline FETKIT_ISA::detail::psp

namespace fetkit::inline FETKIT_ISA::psp {

FETKIT_ENTRY RetrogradeFit fit_retrograde(const Device<PspCore>& device, std::span<const double> vg,
                                          std::span<const double> capacitance, const RetrogradeOptions& options) {
    const double polarity = device.prepare().prepared.polarity;
    detail::psp::check_cv_curve(vg, capacitance);
    const Eigen::Map<const Eigen::VectorXd> target(capacitance.data(), static_cast<Eigen::Index>(capacitance.size()));
    const auto residuals = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
        return detail::psp::gate_capacitance(detail::psp::with_profile(device, x), vg) - target;
    };
    const auto fit_from = [&](const Eigen::VectorXd& start, bool uniform) {
        LeastSquaresProblem problem{residuals, start, Eigen::VectorXd{{std::log(1e19), -50.0, 0.0, -50.0, 1e-3}},
                                    Eigen::VectorXd{{std::log(1e26), 50.0, 1.0, 50.0, 10.0}}, Eigen::VectorXd::Ones(5)};
        for (Eigen::Index j = 2; uniform && j < 5; ++j) problem.lower[j] = problem.upper[j] = start[j];
        return least_squares(problem);
    };
    // The curve is lowest just below threshold, about a volt above flat band.
    const auto lowest = std::min_element(capacitance.begin(), capacitance.end()) - capacitance.begin();
    const double dip = polarity * vg[static_cast<std::size_t>(lowest)];
    LeastSquaresFit best = fit_from(Eigen::VectorXd{{std::log(1e23), dip - 0.9, 0.0, 0.0, 0.05}}, true);
    const auto keep_better = [&](const LeastSquaresFit& fit) {
        best = fit.sum_of_squares < best.sum_of_squares ? fit : best;
    };
    keep_better(fit_from(Eigen::VectorXd{{std::log(1e23), dip - 2.0, 0.0, 0.0, 0.05}}, true));
    const Eigen::VectorXd level = best.values;
    for (int start = 0; start < 4 && !options.uniform; ++start) {
        const double onset = level[1] + 0.25 * start * (dip - level[1]);
        keep_better(fit_from(Eigen::VectorXd{{level[0] - 0.2, level[1], 0.3, onset, 0.01}}, false));
    }
    const Eigen::VectorXd fitted = best.residuals + target;
    return {.device = detail::psp::with_profile(device, best.values),
            .capacitance = std::vector<double>(fitted.begin(), fitted.end()),
            .rms_error = std::sqrt(best.sum_of_squares / static_cast<double>(vg.size())),
            .max_error = best.residuals.cwiseAbs().maxCoeff(),
            .status = best.status};
}

}  // namespace fetkit::inline FETKIT_ISA::psp
