#pragma once

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/extract/rf/impl/deembed.hpp>
#include <fetkit/extract/rf/sweep.hpp>
#include <fetkit/extract/rf/three_steps.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/least_squares.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numbers>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail::rf_fit {

/// S at the probes of identical cells in each sample's embedding.
[[nodiscard]] inline Prediction cell_model(const Cell<>& cell, const rf::Layout& layout) {
    return [cell, layout](const Sample& sample) {
        return embed(device_admittance<double>({&cell, 1}, layout.cells, layout.connection, sample.omega()),
                     sample.embedding);
    };
}

/// Y inside the extrinsic elements of `cell`, which is one of `count` in parallel.
[[nodiscard]] inline TwoPort<> peel(const Sample& sample, const Cell<>& cell, double count) {
    const double omega = sample.omega();
    TwoPort<> y =
        in_series((1.0 / count) * sample.device(),
                  -1.0 * tee<double>({cell.rg, omega * cell.lg}, {cell.rd, omega * cell.ld}, {0.0, omega * cell.ls}));
    y.m22 = y.m22 - lossy_capacitor(cell.cjd, cell.rsub, omega);
    return in_series(y, tee<double>({}, {}, {-cell.rs, 0.0}));
}

/// `cell` with the intrinsic values of eqs. (10)-(15). Conductances are means over the samples; capacitances and the
/// delay are slopes through the origin, which keeps the noise of low frequencies out of them.
[[nodiscard]] inline Cell<> with_intrinsic(Cell<> cell, std::span<const Sample> samples, double count) {
    cell.cgs = cell.cgd = cell.cds = cell.gm = cell.tau = 0.0;
    double conductance = 0.0;
    double moment = 0.0;
    double angle = 0.0;
    for (const Sample& sample : samples) {
        const double omega = sample.omega();
        const TwoPort<> y = peel(sample, cell, count);
        angle += std::remainder(phase(y.m21 - y.m12) - angle, 2.0 * std::numbers::pi);
        conductance += y.m22.re;
        cell.gm += magnitude(y.m21 - y.m12);
        cell.cds += omega * (y.m22 + y.m12).im;
        cell.cgs += omega * (y.m11 + y.m12).im;
        cell.cgd -= omega * y.m12.im;
        cell.tau -= omega * angle;
        moment += omega * omega;
    }
    for (double* slope : {&cell.cds, &cell.cgs, &cell.cgd, &cell.tau}) *slope /= moment;
    cell.gm /= static_cast<double>(samples.size());
    cell.rds = std::min(static_cast<double>(samples.size()) / std::max(conductance, 0.0), Cell<>{}.rds);
    return cell;
}

/// Rough sizes of a cell, against which values are large or small.
struct Scales {
    double omega = 0.0;       ///< Top of the band [rad/s].
    double admittance = 0.0;  ///< Of the gate's capacitance there [S].

    [[nodiscard]] double resistance() const { return 1.0 / admittance; }
    [[nodiscard]] double capacitance() const { return admittance / omega; }
    [[nodiscard]] double inductance() const { return resistance() / omega; }
};

[[nodiscard]] inline Scales scales_of(const Sweep& sweep, double count) {
    std::vector<double> capacitances;
    for (const Sample& sample : std::span(sweep.samples).first((sweep.samples.size() + 2) / 3)) {
        capacitances.push_back(magnitude(sample.device().m11) / (count * sample.omega()));
    }
    const double omega = sweep.samples.back().omega();
    return {omega, std::max(omega * median(capacitances), 1e-9)};
}

/// Minimises a sum of moduli over x >= 0: each round is least squares with every residual over the root of its size.
[[nodiscard]] inline rf::StepFit minimise_distance(Sweep sweep,
                                                   const std::function<Cell<>(const Eigen::VectorXd&)>& cell_of,
                                                   const rf::Layout& layout, Eigen::VectorXd x,
                                                   const Eigen::VectorXd& scale, const rf::StepOptions& options) {
    const auto residuals = [&](const Eigen::VectorXd& values) -> Eigen::VectorXd {
        Eigen::VectorXd rows(residual_count({&sweep, 1}));
        fill_residuals(sweep, cell_model(cell_of(values), layout), rows, 0);
        return rows;
    };
    rf::StepFit result{.status = FitStatus::iteration_limit};
    for (std::size_t round = 0;; ++round) {
        result.cell = cell_of(x);
        const Prediction model = cell_model(result.cell, layout);
        double distance = 0.0;
        for (Sample& sample : sweep.samples) {
            const std::array<Complex<>, 4> miss = entries(model(sample) - sample.s);
            for (std::size_t i = 0; i < 4; ++i) {
                distance += options.weights[i] * magnitude(miss[i]);
                sample.weight[i] = std::sqrt(options.weights[i] / (round == 0 ? 1.0 : magnitude(miss[i]) + 1e-9));
            }
        }
        if (round > 1 && !(distance < (1.0 - 1e-6) * result.distance)) result.status = FitStatus::converged;
        if (!std::isfinite(distance)) result.status = FitStatus::start_not_finite;
        result.distance = distance;
        if (result.status != FitStatus::iteration_limit || round == options.max_rounds) return result;
        x = least_squares(
                {.residuals = residuals, .start = x, .lower = Eigen::VectorXd::Zero(x.size()), .scale = scale},
                {.max_iterations = 20, .cost_tolerance = 1e-7})
                .values;
    }
}

/// Step 1, with the substrate's corner frequency first put at `corner` times the top of the band.
[[nodiscard]] inline rf::StepFit lumped_step(const Sweep& sweep, double corner, const rf::StepOptions& options) {
    const Scales sizes = scales_of(sweep, 1.0);
    const double small = 0.02 * sizes.resistance();
    const double junction = 0.15 * sizes.capacitance();
    Eigen::VectorXd start(5);
    start << small, small, small, junction, 1.0 / (corner * sizes.omega * junction);
    const auto cell_of = [&](const Eigen::VectorXd& x) {
        return with_intrinsic({.rg = x[0], .rs = x[1], .rd = x[2], .rsub = x[4], .cjd = x[3]}, sweep.samples, 1.0);
    };
    return minimise_distance(sweep, cell_of, {.cells = 1}, start, start, options);
}

/// Step 3.
[[nodiscard]] inline rf::StepFit link_step(const Sweep& sweep, const Cell<>& cell, const rf::Layout& layout,
                                           const rf::StepOptions& options) {
    const Scales sizes = scales_of(sweep, static_cast<double>(layout.cells));
    Eigen::VectorXd start(4);
    start << cell.lg, cell.ld, cell.ls, std::max(cell.tau, 0.0);
    Eigen::VectorXd scale = Eigen::VectorXd::Constant(4, 0.05 * sizes.inductance());
    scale[3] = 0.05 / sizes.omega;
    const auto cell_of = [&](const Eigen::VectorXd& x) {
        Cell<> linked = cell;
        linked.lg = x[0];
        linked.ld = x[1];
        linked.ls = x[2];
        linked.tau = x[3];
        return linked;
    };
    return minimise_distance(sweep, cell_of, layout, start, scale, options);
}

/// @throws InputError if the sweep cannot be a transistor with its gate at port 1.
inline void require_transistor(const Sweep& sweep) {
    if (const auto fault = missing_matrix(sweep)) throw InputError(*fault);
    require_finite_device(sweep);
    const auto backward = std::count_if(sweep.samples.begin(), sweep.samples.end(), [](const Sample& sample) {
        return magnitude(sample.s.m12) > 1.5 * magnitude(sample.s.m21) + 1e-3;
    });
    if (2 * static_cast<std::size_t>(backward) > sweep.samples.size()) {
        throw InputError({.file = sweep.source}, "the device amplifies from port 2 to port 1",
                         "put the gate at port 1, and check the order of the S21 and S12 columns");
    }
}

[[nodiscard]] inline Sweep step_sweep(const SParameters& device, const rf::StepOptions& options) {
    if (!std::all_of(options.weights.begin(), options.weights.end(),
                     [](double w) { return Range::non_negative().contains(w); })) {
        throw InputError("a weight is negative or not finite", "give four weights of at least 0");
    }
    Sweep sweep = sweep_of(device, options.band);
    std::vector<Diagnostic> unused;
    prepare_to_fit(sweep, unused);
    require_transistor(sweep);
    return sweep;
}

}  // namespace detail::rf_fit

namespace rf {

FETKIT_ENTRY StepFit fit_lumped_cell(const SParameters& device, const StepOptions& options) {
    using namespace detail::rf_fit;
    const Sweep sweep = step_sweep(device, options);
    StepFit best;
    for (const double corner : {0.2, 1.0, 4.0}) {
        const StepFit fit = lumped_step(sweep, corner, options);
        if (!(best.distance <= fit.distance)) best = fit;
    }
    return best;
}

FETKIT_ENTRY StepFit fit_links(const SParameters& device, const Cell<>& cell, const Layout& layout,
                               const StepOptions& options) {
    using namespace detail::rf_fit;
    return link_step(step_sweep(device, options), cell, MultiCell(layout).layout(), options);
}

}  // namespace rf

}  // namespace fetkit::inline FETKIT_ISA
