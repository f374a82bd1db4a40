#pragma once
/// The margin of an open lobe in a few model evaluations: each is one Newton step towards the curves and one step
/// along them towards the widest gap, from a start that is predicted from the sample's normals.

#include <fetkit/circuit/sram/butterfly.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The nominal lobe's widest point, and how each variable moves it.
struct ClimbStart {
    struct Trend {
        std::size_t variable;
        std::vector<double> slopes;  ///< Of each unknown, then of t [V a sigma].
    };
    DcPoint point{};
    double t = 0.0;
    double gap = 0.0;
    double curvature = 0.0;  ///< Minus the gap's second derivative [1/V].
    std::vector<Trend> trends{};
};

struct LobeClimb {
    Pack margin;  ///< NaN unless a positive maximum was found inside the lobe's range, near the nominal one.
    Pack t;
};

[[nodiscard]] inline LobeClimb climb_lobe(Butterfly& cell, double side, const ClimbStart& start,
                                          std::span<const Pack> normals) {
    constexpr int most_iterations = 12;
    constexpr double settled_step = 3e-4;  // [V] Off the curves by this, the slope errs by under 0.01.
    constexpr double settled_gain = 2e-6;  // [V] What is left to gain along the curves.
    DcSolver& line = cell.line();
    line.point() = start.point;
    line.reset_limits();
    std::vector<Pack>& unknowns = line.point().unknowns;
    Pack t = start.t;
    for (const ClimbStart::Trend& trend : start.trends) {
        for (std::size_t i = 0; i < unknowns.size(); ++i) unknowns[i] += trend.slopes[i] * normals[trend.variable];
        t += trend.slopes.back() * normals[trend.variable];
    }
    cell.place(side, t);

    const Pack longest_move = 0.06 * cell.swing();
    Pack curvature = start.curvature;
    Pack margin = no_result;
    PackMask finished = false;
    LobePoint last{t, 0.0, 0.0};
    Pack last_step = 0.0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        const Pack step = line.iterate();
        const LobePoint point = cell.read();
        // A slope taken off the curves errs in proportion to the step, so only a much longer move shows the curvature.
        const Pack moved = point.t - last.t;
        const Pack secant = clamp((last.slope - point.slope) / moved, 0.3 * curvature, 10.0 * curvature);
        curvature = select(abs(moved) > 3.0 * max(step, last_step) + 1e-6, secant, curvature);
        const Pack move = clamp(point.slope / curvature, -longest_move, longest_move);
        const Pack gain = 0.5 * point.slope * move;
        const PackMask settled = step < settled_step && gain < settled_gain && !finished;
        if (any(settled)) {
            // Far from the nominal widest point, a weak inverter against its pass gate can make a second hump.
            const PackMask open = point.gap > 0.0 && point.t + move > 0.0 && cell.inputs_in_range() &&
                                  abs(point.t - start.t) < 0.15 * cell.swing();
            margin = select(settled && open, point.gap + gain, margin);
        }
        finished = finished || settled || !is_finite(step);
        t = point.t + move;
        cell.slide(t);
        if (all(finished)) break;
        last = point;
        last_step = step;
    }
    return {margin, t};
}

/// On nominal samples, with the line solved near the lobe's widest point `peak_t`. Leaves the trends empty.
[[nodiscard]] inline ClimbStart find_climb_start(Butterfly& cell, double side, double peak_t) {
    const double offset = 0.005 * cell.swing()[0];
    const auto slope_at = [&](double t) {
        cell.place(side, t);
        cell.line().solve();
        return cell.read().slope[0];
    };
    const double curvature = (slope_at(peak_t - offset) - slope_at(peak_t + offset)) / (2.0 * offset);
    slope_at(peak_t);
    return {cell.line().point(), peak_t, cell.read().gap[0], curvature};
}

/// Moves each variable by a sigma either way, one a lane, and records where the widest point goes.
inline void learn_trends(Butterfly& cell, Samples& samples, const LineLevels& levels, double side, ClimbStart& start) {
    const std::span<Pack> normals = samples.normals();
    std::vector<ClimbStart::Trend> trends;
    for (std::size_t first = 0; first < normals.size(); first += Pack::size / 2) {
        const std::size_t count = std::min(Pack::size / 2, normals.size() - first);
        std::fill(normals.begin(), normals.end(), Pack(0.0));
        for (std::size_t k = 0; k < 2 * count; ++k) normals[first + k / 2].set(k, k % 2 == 0 ? 1.0 : -1.0);
        samples.load();
        cell.bias(levels);
        const LobeClimb climb = climb_lobe(cell, side, start, normals);
        std::vector<Pack> reached = cell.line().point().unknowns;
        reached.push_back(climb.t);
        for (std::size_t k = 0; k < count; ++k) {
            ClimbStart::Trend trend{first + k, {}};
            for (const Pack& x : reached) trend.slopes.push_back(0.5 * (x[2 * k] - x[2 * k + 1]));
            const bool moves =
                std::any_of(trend.slopes.begin(), trend.slopes.end(), [](double s) { return abs(s) > 1e-6; });
            if (moves && is_finite(climb.margin[2 * k] + climb.margin[2 * k + 1])) trends.push_back(std::move(trend));
        }
    }
    start.trends = std::move(trends);
    samples.load_nominal();
}

}  // namespace fetkit::inline FETKIT_ISA::detail
