#pragma once
/// The static measures of an SRAM cell, by name.

#include <fetkit/circuit/sram/butterfly.hpp>
#include <fetkit/circuit/sram/lobe_climb.hpp>
#include <fetkit/circuit/sram/lobe_scan.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

namespace fetkit::inline FETKIT_ISA::detail {

/// One solution of the cell gives the two sides of a test: those for the states Q = 1 and Q = 0.
enum class CellTest : std::size_t { read, hold, write, read_current };
inline constexpr std::size_t cell_test_count = 4;

struct CellMeasure {
    enum Side : std::size_t { first, second, worse };
    std::string_view name;
    CellTest test;
    Side side;
};

inline constexpr std::array<CellMeasure, 11> cell_measures{{
    {"read_snm", CellTest::read, CellMeasure::worse},
    {"hold_snm", CellTest::hold, CellMeasure::worse},
    {"write_margin", CellTest::write, CellMeasure::worse},
    {"read_current", CellTest::read_current, CellMeasure::first},
    {"read_snm_1", CellTest::read, CellMeasure::first},
    {"read_snm_0", CellTest::read, CellMeasure::second},
    {"hold_snm_1", CellTest::hold, CellMeasure::first},
    {"hold_snm_0", CellTest::hold, CellMeasure::second},
    {"write_margin_0", CellTest::write, CellMeasure::first},
    {"write_margin_1", CellTest::write, CellMeasure::second},
    {"read_current_r", CellTest::read_current, CellMeasure::second},
}};

[[nodiscard]] inline const CellMeasure* find_cell_measure(std::string_view name) {
    const auto* const found = std::find_if(cell_measures.begin(), cell_measures.end(),
                                           [&](const CellMeasure& measure) { return measure.name == name; });
    return found == cell_measures.end() ? nullptr : found;
}

inline constexpr std::array<double, 2> lobe_sides{1.0, -1.0};

/// A write pulls down the bit line on the side of the lobe that it must destroy.
[[nodiscard]] inline LineLevels line_levels(CellTest test, std::size_t lobe) {
    if (test == CellTest::write) return {1.0, lobe == 0 ? 0.0 : 1.0, lobe == 0 ? 1.0 : 0.0};
    return {test == CellTest::hold ? 0.0 : 1.0, 1.0, 1.0};
}

/// A test's nominal solutions, found once and then shared by all threads.
class CellTestPlan {
public:
    /// `samples` must be nominal, and is left so.
    CellTestPlan(CellTest test, Butterfly& cell, Samples& samples) : test_(test) {
        if (test == CellTest::read_current) {
            for (std::size_t state = 0; state < (cell.has_read_port() ? 2 : 1); ++state) {
                bias_for_current(cell, state);
                cell.inputs().solve_cold();
                scans_[state].end = cell.inputs().point();
            }
            return;
        }
        // Climbing finds a local maximum. That is the margin if the gap falls and rises just once across both lobes,
        // so it is used only for a cell of that shape, and only for samples in which it finds both lobes open.
        std::array<ClimbStart, 2> climbs;
        bool regular = test != CellTest::write;
        for (std::size_t lobe = 0; lobe < 2; ++lobe) {
            cell.bias(line_levels(test, lobe));
            scans_[lobe] = find_scan_start(cell, lobe_sides[lobe]);
            if (!regular) continue;
            const LobeScan scan = scan_lobe(cell, lobe_sides[lobe], scans_[lobe]);
            climbs[lobe] = find_climb_start(cell, lobe_sides[lobe], scan.peak_t[0]);
            regular = scan.humps[0] == 1.0 && scan.margin[0] > 0.0 && climbs[lobe].curvature > 0.0;
            if (regular) learn_trends(cell, samples, line_levels(test, lobe), lobe_sides[lobe], climbs[lobe]);
        }
        if (!regular) return;
        const LobePoint centre = solve_centre(cell);
        balanced_ = all(centre.slope > 0.1 && abs(centre.gap) < 0.2 * min(climbs[0].gap, climbs[1].gap));
        climbs_ = std::move(climbs);
    }

    /// Both sides for the present samples, in volts or amperes; NaN where a solution failed.
    [[nodiscard]] std::array<Pack, 2> run(Butterfly& cell, Samples& samples) const {
        if (test_ == CellTest::read_current) return read_currents(cell);
        std::array<Pack, 2> margins{no_result, no_result};
        const PackMask climbed = climbs_ ? climb(cell, samples, margins) : PackMask(false);
        if (all(climbed)) return margins;
        const std::array<Pack, 2> scanned = scan(cell);
        return {select(climbed, margins[0], scanned[0]), select(climbed, margins[1], scanned[1])};
    }

    /// Both margins by the slow and sure way alone.
    [[nodiscard]] std::array<Pack, 2> scan(Butterfly& cell) const {
        std::array<Pack, 2> margins;
        for (std::size_t lobe = 0; lobe < 2; ++lobe) {
            cell.bias(line_levels(test_, lobe));
            const Pack widest = scan_lobe(cell, lobe_sides[lobe], scans_[lobe]).margin;
            margins[lobe] = test_ == CellTest::write ? 0.0 - widest : widest;
        }
        return margins;
    }

private:
    /// The gap at Q = QB, to about a millivolt; NaN where there is no solution.
    [[nodiscard]] LobePoint solve_centre(Butterfly& cell) const {
        cell.line().point() = scans_[0].centre;
        cell.place(1.0, 0.0);
        const PackMask solved = cell.line().solve(5e-3);
        LobePoint centre = cell.read();
        centre.gap = select(solved, centre.gap, no_result);
        return centre;
    }

    /// Returns the lanes in which the two maxima found are the margins.
    PackMask climb(Butterfly& cell, Samples& samples, std::array<Pack, 2>& margins) const {
        cell.bias(line_levels(test_, 0));
        PackMask like_nominal = balanced_;
        for (std::size_t lobe = 0; lobe < 2; ++lobe) {
            margins[lobe] = climb_lobe(cell, lobe_sides[lobe], (*climbs_)[lobe], samples.normals()).margin;
            like_nominal = like_nominal && margins[lobe] > 0.5 * (*climbs_)[lobe].gap;
        }
        const PackMask found = is_finite(margins[0] + margins[1]);
        if (all(like_nominal) || !all(found)) return like_nominal;
        // A lopsided cell may be widest between the lobes; it is not if the gap rises through there, well below both.
        const LobePoint centre = solve_centre(cell);
        return like_nominal || (centre.slope > 0.1 && centre.gap < 0.8 * margins[0] && -centre.gap < 0.8 * margins[1]);
    }

    /// Both halves hold a 0 at once, which gives both bit lines' currents. A read port may listen to either storage
    /// node or to both, so it sees the two real states in turn.
    static void bias_for_current(Butterfly& cell, std::size_t state) {
        cell.bias(line_levels(CellTest::read_current, 0));
        cell.set_inputs(cell.supply(), cell.supply());
        if (cell.has_read_port()) set_inputs_at_end(cell, lobe_sides[state]);
    }

    /// A read port gives its current in the state in which it conducts, for both sides.
    [[nodiscard]] std::array<Pack, 2> read_currents(Butterfly& cell) const {
        const auto solve = [&](std::size_t state) {
            bias_for_current(cell, state);
            cell.inputs().point() = scans_[state].end;
            return cell.inputs().solve();
        };
        PackMask solved = solve(0);
        if (!cell.has_read_port()) {
            return {select(solved, cell.current_from(bit_line), no_result),
                    select(solved, cell.current_from(bit_line_bar), no_result)};
        }
        const Pack holding_one = cell.current_from(read_bit_line);
        solved = solved && solve(1);
        const Pack larger = select(solved, max(holding_one, cell.current_from(read_bit_line)), no_result);
        return {larger, larger};
    }

    CellTest test_;
    bool balanced_ = false;  ///< The nominal curves cross near Q = QB, so samples near nominal need no look there.
    std::array<ScanStart, 2> scans_;
    std::optional<std::array<ClimbStart, 2>> climbs_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
