#pragma once
/// The margin of a lobe of any shape: open, collapsed, or largest at either end of its range.

#include <fetkit/circuit/sram/butterfly.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>

namespace fetkit::inline FETKIT_ISA::detail {

/// Two points of a lobe, and the highest local maximum between them of the cubic through their gaps and slopes.
struct LobeInterval {
    LobePoint low;
    LobePoint high;
    Pack peak_t;
    Pack peak;  ///< Minus infinity if the cubic has no maximum inside.
};

[[nodiscard]] inline LobeInterval interval_between(const LobePoint& low, const LobePoint& high) {
    const Pack width = high.t - low.t;
    const Pack rise = high.gap - low.gap;
    // gap(s) = low.gap + c1 s + c2 s^2 + c3 s^3 for s in (0, 1).
    const Pack c1 = low.slope * width;
    const Pack c2 = 3.0 * rise - 2.0 * c1 - high.slope * width;
    const Pack c3 = rise - c1 - c2;
    const Pack root = sqrt(c2 * c2 - 3.0 * c1 * c3);
    const Pack s = select(c2 < 0.0, c1 / (root - c2), -(c2 + root) / (3.0 * c3));
    const PackMask inside = s > 0.0 && s < 1.0;
    return {low, high, low.t + select(inside, s, 0.0) * width,
            select(inside, low.gap + s * (c1 + s * (c2 + s * c3)), -std::numeric_limits<double>::infinity())};
}

[[nodiscard]] inline LobeInterval higher_of(const LobeInterval& a, const LobeInterval& b) {
    const PackMask second = b.peak > a.peak;
    const auto pick = [&](const LobePoint& x, const LobePoint& y) {
        return LobePoint{select(second, y.t, x.t), select(second, y.gap, x.gap), select(second, y.slope, x.slope)};
    };
    return {pick(a.low, b.low), pick(a.high, b.high), select(second, b.peak_t, a.peak_t),
            select(second, b.peak, a.peak)};
}

/// [V] A smaller margin is within the error of the solutions, and is given as 0. The curves of a symmetric cell that
/// has lost both lobes touch at Q = QB, where rounding would otherwise decide whether it passes.
inline constexpr double margin_resolution = 1e-6;

struct LobeScan {
    Pack margin;  ///< [V]; NaN where a solution failed.
    Pack peak_t;  ///< Where the highest hump is.
    Pack humps;   ///< How many the walk met.
};

/// Nominal solutions to start a scan from.
struct ScanStart {
    DcPoint centre;  ///< Of the line, at t = 0.
    DcPoint end;     ///< With the inputs at the rails, which is where the lobe's range ends.
};

inline void set_inputs_at_end(Butterfly& cell, double side) {
    cell.set_inputs(side > 0.0 ? cell.ground() : cell.supply(), side > 0.0 ? cell.supply() : cell.ground());
}

[[nodiscard]] inline ScanStart find_scan_start(Butterfly& cell, double side) {
    set_inputs_at_end(cell, side);
    cell.inputs().solve_cold();
    cell.place(side, 0.0);
    cell.line().solve_cold();
    return {cell.line().point(), cell.inputs().point()};
}

/// Walks the lobe in coarse steps, then closes in on its highest hump. The margin is a gap that was really solved for.
[[nodiscard]] inline LobeScan scan_lobe(Butterfly& cell, double side, const ScanStart& start) {
    constexpr double tolerance = 1e-4;      // [V] on Newton's last step, which leaves under 1 uV.
    constexpr double steps_a_supply = 20;   // With slopes, this resolves any hump that could be the highest.
    constexpr double worth_gaining = 2e-7;  // [V]
    set_inputs_at_end(cell, side);
    cell.inputs().point() = start.end;
    PackMask solved = cell.inputs().solve(tolerance);
    const auto [q, qb] = cell.outputs();
    const Pack range =
        side > 0.0 ? min(q - cell.ground(), cell.supply() - qb) : min(qb - cell.ground(), cell.supply() - q);
    const Pack end = select(solved, clamp(range, 0.0, cell.swing()), 0.0);
    const Pack steps = max(ceil(end * steps_a_supply / cell.swing()), 2.0);

    cell.line().point() = start.centre;
    cell.place(side, 0.0);
    solved = solved && cell.line().solve(tolerance);
    LobePoint last = cell.read();
    LobeScan scan{last.gap, 0.0, 0.0};
    const auto visit = [&](const Pack& t) {
        cell.slide(t);
        solved = solved && cell.line().solve(tolerance);
        const LobePoint point = cell.read();
        scan.margin = max(scan.margin, point.gap);
        return point;
    };
    LobeInterval best = interval_between(last, last);
    for (int step = 1; any(steps >= step); ++step) {
        const LobePoint next = visit(end * min(step / steps, 1.0));
        const LobeInterval interval = interval_between(last, next);
        scan.humps += select(is_finite(interval.peak), 1.0, 0.0);
        best = higher_of(best, interval);
        last = next;
    }
    scan.peak_t = best.peak_t;
    // The first cubic may be a few millivolts low, so a hump that seems just to lose is looked at too.
    for (int round = 0; round < 12 && any(best.peak > scan.margin + (round == 0 ? -5e-3 : worth_gaining)); ++round) {
        scan.peak_t = select(is_finite(best.peak), best.peak_t, scan.peak_t);
        const LobePoint middle = visit(select(is_finite(best.peak), best.peak_t, last.t));
        const LobeInterval inner = higher_of(interval_between(best.low, middle), interval_between(middle, best.high));
        best.peak = select(is_finite(best.peak), inner.peak, best.peak);
        best = {inner.low, inner.high, inner.peak_t, best.peak};
        last = middle;
    }
    scan.margin = select(solved, select(abs(scan.margin) < margin_resolution, 0.0, scan.margin), no_result);
    return scan;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
