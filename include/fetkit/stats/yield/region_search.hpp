#pragma once

// Turns suspicious points into design points, spending few calls on those that belong to a region already known.
//
// A point is explained when the nearest region's tangent plane predicts its margin (no call), or when the margin falls
// along that plane's normal at the plane's rate (one call). From any other a descent starts.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/descent.hpp>
#include <fetkit/stats/yield/run.hpp>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class RegionSearch {
public:
    /// Evaluates the origin.
    explicit RegionSearch(Run& run) : run_(&run), origin_(run.evaluate_nominal()) {
        if (origin_.fails(0)) run.witnesses.append(origin_);
    }

    [[nodiscard]] const Evaluated& origin() const { return origin_; }
    [[nodiscard]] const std::vector<DesignPoint>& found() const { return found_; }

    /// The points that the descents met, in few dimensions: good training data near the design points.
    [[nodiscard]] Evaluated take_trail() { return std::exchange(trail_, {}); }

    /// Failing points that no design point accounts for.
    [[nodiscard]] const Evaluated& loose() const { return loose_; }

    /// The distance of the nearest design point; infinite if there is none.
    [[nodiscard]] double nearest_distance() const {
        double nearest = infinity;
        for (const DesignPoint& known : found_) nearest = std::min(nearest, known.distance());
        return nearest;
    }

    /// Whether a region this far out could hold a thousandth of the failure rate.
    [[nodiscard]] bool matters(double distance) const {
        return distance * distance < nearest_distance() * nearest_distance() + matter_reach;
    }

    /// The design points that matter, as columns.
    [[nodiscard]] Matrix anchors() const {
        Matrix points(run_->dimension(), 0);
        for (const DesignPoint& known : found_) {
            if (matters(known.distance())) append_column(points, known.x);
        }
        return points;
    }

    /// Explains or follows the seeds, the most suspicious first, until `patience` descents in a row find nothing new.
    /// At most about `most_tests` slopes are tested.
    void investigate(const Evaluated& seeds, Index patience, Index most_tests = count_of(infinity)) {
        if (origin_.fails(0)) return loose_.append(seeds.failing());  // every ray starts in failure
        std::vector<Suspect> suspects;
        for (Index i = 0; i < seeds.size(); ++i) suspects.push_back({.seed = i});
        const Index abreast = std::clamp<Index>(batch() / run_->dimension(), 1, most_abreast);
        for (Index fruitless = 0; fruitless < patience;) {
            rank(suspects, seeds);
            if (most_tests <= 0) std::erase_if(suspects, [](const Suspect& suspect) { return suspect.needs_test; });
            if (suspects.empty()) break;
            if (suspects.front().needs_test) {
                most_tests -= test_slopes(suspects, seeds);
                continue;
            }
            const Index strikes = suspects.front().suspicion < 1.0 && run_->frugal() ? doubtful_strikes : 1;
            Indices starts;
            while (length(starts) < abreast && !suspects.empty() && !suspects.front().needs_test) {
                starts.push_back(suspects.front().seed);
                suspects.erase(suspects.begin());
            }
            fruitless = follow(seeds.pick(starts)) ? 0 : fruitless + strikes * length(starts);
        }
        rank(suspects, seeds);
        Indices left;
        for (const Suspect& suspect : suspects) {
            if (seeds.fails(suspect.seed) && !behind_known(seeds.point(suspect.seed))) left.push_back(suspect.seed);
        }
        loose_.append(seeds.pick(left));
    }

    /// Coarser when calls are costly.
    [[nodiscard]] DescentRule descent_rule() const {
        // An error of 0.02 sigma is a tenth of the rate at 5 sigma, which the surrogate's process takes up.
        if (run_->frugal()) return {.origin_margin = origin_.margin[0], .difference = 0.1, .tolerance = 0.02};
        return {.origin_margin = origin_.margin[0], .difference = 0.05, .tolerance = 0.004};
    }

    /// Runs a descent from each start, in shared batches. True if one finds a new region that matters.
    bool follow(const Evaluated& starts) {
        const DescentRule rule = descent_rule();
        std::vector<Descent> descents;
        for (Index i = 0; i < starts.size(); ++i) descents.emplace_back(starts.slice(i, 1), rule, found_);
        bool fruitful = false;
        while (!descents.empty()) {
            Matrix points;
            for (const Descent& descent : descents) append(points, descent.request());
            const Evaluated answers = run_->evaluate(points);
            if (run_->frugal() && run_->dimension() <= trail_dimension) trail_.append(answers);
            Index first = 0;
            for (Descent& descent : descents) {
                const Index count = descent.request().cols();
                descent.receive(answers.slice(first, count));
                first += count;
                if (descent.outcome() == Descent::Outcome::stuck) loose_.append(descent.design_point().point);
                if (descent.outcome() == Descent::Outcome::found) fruitful = record(descent.design_point()) || fruitful;
            }
            std::erase_if(descents, [](const Descent& d) { return d.outcome() != Descent::Outcome::running; });
        }
        return fruitful;
    }

private:
    static constexpr double matter_reach = 14.0;      // [sigma^2]: exp(-14 / 2) is a thousandth
    static constexpr std::size_t most_regions = 512;  // a weight costs a term for each
    static constexpr double apart_cosine = 0.4;       // design points further apart are two regions, with no test
    static constexpr Index most_abreast = 8;          // descents that share a batch; more often find the same point
    static constexpr Index doubtful_strikes = 3;      // a merely doubtful start uses up costly patience faster
    static constexpr Index trail_dimension = 12;      // beyond, a gradient's points would crowd the training set

    // Explaining a point.
    static constexpr double least_surprise = 0.5;      // [sigma] from the plane's margin; mild curvature gives less
    static constexpr double test_step = 0.3;           // [sigma]; rides over noise, and seldom over a ridge
    static constexpr double most_mismatch = 0.35;      // of the slope, which changes as much along a curved boundary
    static constexpr double least_slope_ratio = 0.25;  // below it the margin hardly depends on that direction
    static constexpr double clear_of_planes = 1.0;     // [sigma]; the proposal reaches what is nearer
    static constexpr double crossing_reach = 6.0;      // [sigma^2] beyond the nearest region and a point's own scatter
    static constexpr double doubt_of_match = 0.9;      // the first of the doubtful
    static constexpr double doubt_of_nan = 0.5;        // it has no slope to test, and no descent can follow it far

    /// Points to ask for at once: a costly evaluator's are better asked for after the last ones' answers.
    [[nodiscard]] Index batch() const { return run_->frugal() ? 4 : 64; }

    struct Suspect {
        Index seed = 0;
        Index region = -1;       // the one whose plane predicts the lowest margin here
        Index considered = 0;    // regions compared so far
        double suspicion = 0.0;  // 0: explained; below 1: doubtful; 1 to 2: untested; above 2: another way to fail
        bool needs_test = false;
    };

    [[nodiscard]] bool behind_known(const Vector& x) const { return least_clearance(found_, x) < 0.0; }

    /// Compares a suspect with the regions found since it was last looked at.
    void review(Suspect& suspect, const Evaluated& seeds) const {
        if (!found_.empty() && suspect.considered == length(found_)) return;
        const Vector x = seeds.point(suspect.seed);
        const double margin = seeds.margin[suspect.seed];
        if (found_.empty()) {
            suspect.suspicion = margin < 0.0 ? 2.0 + 1.0 / (1.0 + x.norm()) : 1.0 / (1.0 + margin);
            return;
        }
        const auto predicted = [&](Index k) {
            return at(found_, k).tangent.slope * at(found_, k).tangent.clearance(x);
        };
        const Index before = suspect.region;
        for (; suspect.considered < length(found_); ++suspect.considered) {
            const bool lower = suspect.region < 0 || predicted(suspect.considered) < predicted(suspect.region);
            if (lower) suspect.region = suspect.considered;
        }
        if (suspect.region == before) return;
        const Plane& plane = at(found_, suspect.region).tangent;
        // A passing point is of interest only if it is nearer to failing than predicted, and by a good part.
        const double shortfall = plane.clearance(x) - margin / plane.slope;  // [sigma]
        const double surprise =
            margin < 0.0 ? std::abs(shortfall) : shortfall / (least_surprise + margin / plane.slope);
        suspect.needs_test = std::isfinite(margin);
        if (std::isfinite(margin)) {
            suspect.suspicion = surprise < least_surprise ? 0.0 : 1.0 + surprise / (1.0 + surprise);
        } else {
            suspect.suspicion = behind_known(x) ? 0.0 : doubt_of_nan;
        }
    }

    void rank(std::vector<Suspect>& suspects, const Evaluated& seeds) const {
        Vector keys(length(suspects));
        for (Index i = 0; i < keys.size(); ++i) {
            review(at(suspects, i), seeds);
            keys[i] = -at(suspects, i).suspicion;
        }
        std::vector<Suspect> open;
        for (const Index i : lowest(keys, keys.size())) {
            if (keys[i] < 0.0) open.push_back(at(suspects, i));
        }
        suspects = open;
    }

    /// A slope can match by chance. A failure stays doubtful if its ray seems to meet the boundary clear of every
    /// known plane and near enough to carry weight.
    [[nodiscard]] double doubt_by_distance(const Evaluated& seeds, Index i) const {
        if (!seeds.fails(i)) return 0.0;
        const Vector crossing = origin_.margin[0] / (origin_.margin[0] - seeds.margin[i]) * seeds.point(i);
        const double excess = crossing.squaredNorm() - nearest_distance() * nearest_distance();
        const bool weighty = excess < real(crossing.size()) + crossing_reach;
        return least_clearance(found_, crossing) > clear_of_planes && weighty ? doubt_of_match : 0.0;
    }

    /// Tests the first few untested suspects, and returns how many.
    Index test_slopes(std::vector<Suspect>& suspects, const Evaluated& seeds) {
        Indices tested = where(length(suspects), [&](Index i) { return at(suspects, i).needs_test; });
        tested.resize(static_cast<std::size_t>(std::min(length(tested), batch())));
        const Matrix points = tabulate_columns(run_->dimension(), length(tested), [&](Index i) -> Vector {
            const Suspect& suspect = at(suspects, at(tested, i));
            return seeds.point(suspect.seed) + test_step * at(found_, suspect.region).tangent.normal;
        });
        const Evaluated moved = run_->evaluate(points);
        for (Index i = 0; i < points.cols(); ++i) {
            Suspect& suspect = at(suspects, at(tested, i));
            const double fall = seeds.margin[suspect.seed] - moved.margin[i];
            const double ratio = fall / (test_step * at(found_, suspect.region).tangent.slope);
            const double mismatch = ratio > 1.0 ? 1.0 - 1.0 / ratio : std::min(1.0, 1.0 - ratio);
            suspect.needs_test = false;
            if (ratio < least_slope_ratio && !behind_known(seeds.point(suspect.seed))) {
                suspect.suspicion += 1.0;
            } else {
                suspect.suspicion =
                    mismatch < most_mismatch ? doubt_by_distance(seeds, suspect.seed) : 0.99 * mismatch;  // under 1
            }
        }
        return points.cols();
    }

    /// The known design point whose direction is nearest to that of `x`, and the cosine; -1 if there is none.
    [[nodiscard]] std::pair<Index, double> neighbour(const Vector& x) const {
        if (found_.empty()) return {-1, -1.0};
        const Vector cosines = tabulate(length(found_), [&](Index k) { return cosine(at(found_, k).x, x); });
        return {index_of_most(cosines), cosines.maxCoeff()};
    }

    /// Whether the boundary between two design points stays as near as the farther of them. One call.
    bool no_ridge_between(const DesignPoint& a, const DesignPoint& b) {
        constexpr double slack = 1.01;  // a descent's tolerance, and more
        const Vector between = a.x.normalized() + 1.0 * b.x.normalized();
        return run_->evaluate_at(slack * std::max(a.distance(), b.distance()) * between.normalized()).fails(0);
    }

    /// True if `fresh` is a new region that matters.
    bool record(DesignPoint fresh) {
        run_->witnesses.append(fresh.point);
        const auto [other, alike] = neighbour(fresh.x);
        const bool nearer = other >= 0 && fresh.distance() < at(found_, other).distance();
        if ((alike > same_point_cosine && !nearer) || found_.size() == most_regions) return false;
        const bool joined =
            alike > same_point_cosine || (alike > apart_cosine && no_ridge_between(fresh, at(found_, other)));
        if (joined) {
            fresh.satellite = !nearer || at(found_, other).satellite;
            at(found_, other).satellite = at(found_, other).satellite || nearer;
        }
        found_.push_back(fresh);
        run_->centres = Matrix();
        for (const DesignPoint& known : found_) {
            if (matters(known.distance()) && !known.satellite) append_column(run_->centres, known.x);
        }
        return !joined && matters(fresh.distance());
    }

    Run* run_;
    Evaluated origin_;
    std::vector<DesignPoint> found_;
    Evaluated loose_;
    Evaluated trail_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
