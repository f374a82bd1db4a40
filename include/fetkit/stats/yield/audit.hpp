#pragma once

// A surrogate as a control variate. With pi its failure probability on a pool of N points from q, and m of them
// simulated, point i with probability r_i:
//
//     pf = (1 / N) sum_i w_i pi_i + (1 / m) sum_j t_j,     t_j = w_j (I_j - pi_j) / (N r_j)
//
// This is unbiased however wrong the surrogate is; a bad one only widens the interval.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/boundary_model.hpp>
#include <fetkit/stats/yield/proposal.hpp>
#include <fetkit/stats/yield/run.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// `count` indices, each with an expected frequency proportional to its chance, by systematic sampling.
[[nodiscard]] inline Indices draw_in_proportion(const Vector& chances, Index count, Draws& draws) {
    Indices drawn;
    const double spacing = chances.sum() / real(count);
    double next = spacing * draws.uniform();
    for (Index i = 0; i < chances.size(); ++i) {
        for (next -= chances[i]; next < 0.0 && length(drawn) < count; next += spacing) drawn.push_back(i);
    }
    return drawn;
}

/// Points from q with the surrogate's verdict.
struct Pool {
    Matrix points;
    Vector weights;
    Vector probability;  ///< pi
    Vector mass;         ///< w pi
    Vector doubt;        ///< w sqrt(pi (1 - pi)): the best r is proportional to it.

    Pool(const Proposal& proposal, const BoundaryModel& model, Index size, Draws& draws)
        : points(proposal.sample(size, draws)),
          weights(proposal.weights(points)),
          probability(model.failure_probability(points)),
          mass(weights * probability),
          doubt(weights * (probability * (-probability + 1.0)).sqrt()) {}

    /// r: mostly where the surrogate is unsure, but its confident failures and passes are checked too.
    [[nodiscard]] Vector audit_chances() const {
        const Vector unsure = doubt + 0.01 * mass;
        return (0.6 / unsure.sum() * unsure + 0.2 / mass.sum() * mass) + 0.2 / real(mass.size());
    }

    /// The variance of t if pi is honest.
    [[nodiscard]] double expected_variance() const {
        return doubt.dot(doubt / audit_chances()) / (real(mass.size()) * real(mass.size()));
    }

    /// The points that probably fail, as a sample of the failures.
    void add_failures_to(Tally& tally, Draws& draws) const {
        const Indices likely = where(mass.size(), [this](Index i) { return probability[i] > 0.02; });
        const Samples failing{points.pick(likely), Matrix(0, length(likely)), -probability.pick(likely)};
        tally.add(mass.size(), failing, mass.pick(likely), draws);
    }
};

struct Audit {
    double pf = 0.0;
    double cov = infinity;
    double audit_variance = infinity;  ///< Of t, over pf^2.
    Tally predicted;
    Tally observed;
    Samples simulated;
    Vector probability;  ///< pi at the simulated points.
};

/// The estimate from a fresh pool of `pool_size` points and about `calls` true calls.
[[nodiscard]] inline Audit audit(Run& run, const Proposal& proposal, const BoundaryModel& model, Index pool_size,
                                 Index calls) {
    const Index parts = std::min(1 + pool_size / 8192, std::max<Index>(1, calls / 4));
    Audit result;
    Matrix chosen;
    Vector leverage;  // w / (N r)
    double predicted_pf = 0.0;
    double expected_variance = 0.0;
    for (Index part = 0; part < parts; ++part) {
        const Pool pool(proposal, model, std::min<Index>(pool_size / parts, 32768), run.draws);
        if (!(pool.mass.sum() > 0.0)) return result;
        pool.add_failures_to(result.predicted, run.draws);
        predicted_pf += pool.mass.mean() / real(parts);
        expected_variance += pool.expected_variance() / real(parts);
        const Vector chances = pool.audit_chances();
        const Indices drawn = draw_in_proportion(chances, calls / parts, run.draws);
        chosen.append(pool.points.pick(drawn));
        leverage.append((pool.weights / chances).pick(drawn) / real(chances.size()));
        result.probability.append(pool.probability.pick(drawn));
    }
    result.simulated = run.evaluate(chosen);
    const Indices failed = result.simulated.failures();
    result.observed.add(chosen.cols(), result.simulated.pick(failed), leverage.pick(failed), run.draws);

    const Vector truth = Vector::of(chosen.cols(), [&](Index i) { return result.simulated.fails(i) ? 1.0 : 0.0; });
    const Vector terms = leverage * (truth - result.probability);
    const double count = real(terms.size());
    result.pf = predicted_pf + terms.mean();
    if (!(result.pf > 0.0) || failed.empty()) return result;
    // Few disagreements understate the variance: it is no less than the surrogate itself expects, and the last term
    // allows for disagreements too rare to have been seen.
    const double seen_variance = (terms - terms.mean()).squared_norm() / (count - 1.0);
    result.audit_variance = std::max(seen_variance, expected_variance) / (result.pf * result.pf);
    const double pool_cov = result.predicted.cov() * std::max(1.0, predicted_pf / result.pf);
    result.cov = std::sqrt(pool_cov * pool_cov + result.audit_variance / count + 4.0 / (count * count));
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
