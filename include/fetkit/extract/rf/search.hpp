#pragma once
/// The search for the best of the joint fit's minima, on a few frequencies and with no values from the user.

#include <fetkit/extract/rf/impl/three_steps.hpp>
#include <fetkit/extract/rf/joint_problem.hpp>
#include <fetkit/extract/rf/outliers.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rf_fit {

/// The extrinsic values of start number `index`, spread evenly over their plausible decades by a Kronecker sequence.
[[nodiscard]] inline Cell<> extrinsic_guess(std::size_t index, const Scales& scales) {
    const auto between = [index](double prime, double low, double high) {
        const double share = std::fmod(0.5 + static_cast<double>(index) * std::sqrt(prime), 1.0);
        return low * std::pow(high / low, share);
    };
    const double junction = between(3.0, 0.03, 0.6) * scales.capacitance();
    return {.rg = between(5.0, 0.005, 0.3) * scales.resistance(),
            .rs = between(7.0, 0.005, 0.15) * scales.resistance(),
            .rd = between(11.0, 0.005, 0.3) * scales.resistance(),
            .rsub = 1.0 / (between(2.0, 0.05, 8.0) * scales.omega * junction),
            .cjd = junction,
            .lg = between(13.0, 0.01, 0.3) * scales.inductance(),
            .ld = between(17.0, 0.01, 0.3) * scales.inductance(),
            .ls = between(19.0, 0.005, 0.1) * scales.inductance()};
}

/// The lowest `share` of each sweep's samples, and at least three.
[[nodiscard]] inline std::vector<Sweep> lower_part(std::vector<Sweep> sweeps, double share) {
    for (Sweep& sweep : sweeps) {
        const auto count = static_cast<std::size_t>(share * static_cast<double>(sweep.samples.size()));
        sweep.samples.resize(std::min(sweep.samples.size(), std::max<std::size_t>(count, 3)));
    }
    return sweeps;
}

class Search {
public:
    Search(const JointProblem& problem, std::span<const Sweep> sweeps) : problem_(&problem) {
        for (const Sweep& sweep : sweeps) sweeps_.push_back(thinned(sweep, sweeps.size() > 2 ? 12 : 20));
        scales_ = scales_of(sweeps_.front(), count());
    }

    /// The minima that were found, best first, each once.
    [[nodiscard]] std::vector<Eigen::VectorXd> run(std::size_t starts) {
        descend(from_three_steps());
        for (std::size_t index = 0; index + 1 < starts && !exact(); ++index) {
            const Cell<> guess = extrinsic_guess(index, scales_);
            descend(index % 3 == 2 ? with_new_substrate(guess) : from_low_frequencies(guess, index % 3 == 1));
        }
        std::vector<Eigen::VectorXd> points;
        for (const LeastSquaresFit& minimum : minima_) points.push_back(minimum.values);
        return points;
    }

private:
    [[nodiscard]] double count() const { return static_cast<double>(problem_->layout().cells); }

    /// Nothing can improve on a fit to ten digits.
    [[nodiscard]] bool exact() const { return !minima_.empty() && minima_.front().sum_of_squares < 1e-18; }

    /// `extrinsic` at every bias, with the intrinsic values that the lower frequencies then give.
    [[nodiscard]] Eigen::VectorXd completed(const Cell<>& extrinsic) const {
        std::vector<Cell<>> cells;
        for (const Sweep& sweep : lower_part(sweeps_, 0.25)) {
            Cell<>& cell = cells.emplace_back(with_intrinsic(extrinsic, sweep.samples, count()));
            cell.tau = std::min(cell.tau, 1.0 / scales_.omega);
            if (problem_->layout().connection == Connection::parallel) continue;
            // From outside, a ladder's links look (n + 1)(2n + 1) / 6 times as large as those of parallel cells.
            for (double* link : {&cell.lg, &cell.ld, &cell.ls})
                *link *= 6.0 / ((count() + 1.0) * (2.0 * count() + 1.0));
        }
        return problem_->unknowns(cells);
    }

    [[nodiscard]] Eigen::VectorXd from_three_steps() const {
        const rf::StepOptions briefly{.max_rounds = 2};
        const Cell<> scaled = rf::scale_width(lumped_step(sweeps_.front(), 1.0, briefly).cell, 1.0 / count());
        std::vector<Cell<>> cells{link_step(sweeps_.front(), scaled, problem_->layout(), briefly).cell};
        for (const Sweep& sweep : std::span(sweeps_).subspan(1))
            cells.push_back(with_intrinsic(scaled, sweep.samples, count()));
        return problem_->unknowns(cells);
    }

    /// With `widening`, the band grows in stages, so that a resonance inside it is approached from below.
    [[nodiscard]] Eigen::VectorXd from_low_frequencies(const Cell<>& guess, bool widening) const {
        Eigen::VectorXd x = completed(guess);
        for (const double share : {0.2, 0.4, 0.7}) {
            if (widening) x = problem_->solve(lower_part(sweeps_, share), x, 10, 1e-4).values;
        }
        return x;
    }

    /// The best point so far with another substrate branch: most false minima differ from the true one in that.
    [[nodiscard]] Eigen::VectorXd with_new_substrate(const Cell<>& guess) const {
        if (minima_.empty()) return completed(guess);
        std::vector<Cell<>> cells;
        for (std::size_t bias = 0; bias < sweeps_.size(); ++bias) {
            Cell<>& cell = cells.emplace_back(problem_->cell(minima_.front().values, bias));
            cell.cds += cell.cjd - guess.cjd;
            cell.cjd = guess.cjd;
            cell.rsub = guess.rsub;
        }
        return problem_->unknowns(cells);
    }

    void descend(const Eigen::VectorXd& start) {
        LeastSquaresFit fit = problem_->solve(sweeps_, start, 60, 1e-5);
        if (!std::isfinite(fit.sum_of_squares)) return;
        if (fit.status == FitStatus::iteration_limit &&
            (minima_.empty() || fit.sum_of_squares < 100.0 * minima_.front().sum_of_squares)) {
            fit = problem_->solve(sweeps_, fit.values, 200, 1e-5);
        }
        const double cost = fit.sum_of_squares;
        const auto place = std::partition_point(minima_.begin(), minima_.end(), [&](const LeastSquaresFit& known) {
            return known.sum_of_squares < 0.999 * cost;
        });
        if (place == minima_.end() || place->sum_of_squares > 1.001 * cost) minima_.insert(place, std::move(fit));
    }

    const JointProblem* problem_;
    std::vector<Sweep> sweeps_;
    Scales scales_;
    std::vector<LeastSquaresFit> minima_;
};

/// Fits all the data from the best of `candidates`, and from the next two if they are close enough to overtake it.
[[nodiscard]] inline LeastSquaresFit polish(const JointProblem& problem, std::span<const Sweep> sweeps,
                                            std::span<const Eigen::VectorXd> candidates) {
    LeastSquaresFit best = problem.solve(sweeps, candidates.front(), 500, 1e-9);
    for (const Eigen::VectorXd& start : candidates.subspan(1, std::min<std::size_t>(2, candidates.size() - 1))) {
        if (!(problem.residuals(sweeps, start).squaredNorm() < 2.0 * best.sum_of_squares)) continue;
        const LeastSquaresFit rival = problem.solve(sweeps, start, 30, 1e-6);
        if (rival.sum_of_squares < best.sum_of_squares) best = problem.solve(sweeps, rival.values, 500, 1e-9);
    }
    return best;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rf_fit
