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
          mass(weights.cwiseProduct(probability)),
          doubt(tabulate(
              size, [this](Index i) { return weights[i] * std::sqrt(probability[i] * (1.0 - probability[i])); })) {}

    /// r: mostly where the surrogate is unsure, but its confident failures and passes are checked too.
    [[nodiscard]] Vector audit_chances() const {
        constexpr double by_doubt = 0.6;
        constexpr double by_mass = 0.2;       // bounds t for a false failure at 5 pf
        constexpr double evenly = 0.2;        // and for a false pass at 5 w
        constexpr double least_doubt = 0.01;  // of the mass, for a surrogate that is sure everywhere
        const Vector unsure = doubt + least_doubt * mass;
        const double per_doubt = by_doubt / unsure.sum();
        const double per_mass = by_mass / mass.sum();
        const double each = evenly / real(mass.size());
        return tabulate(mass.size(), [&](Index i) { return per_doubt * unsure[i] + per_mass * mass[i] + each; });
    }

    /// The variance of t if pi is honest.
    [[nodiscard]] double expected_variance() const {
        return doubt.dot(Vector(doubt.cwiseQuotient(audit_chances()))) / (real(mass.size()) * real(mass.size()));
    }

    /// The points that probably fail, as a sample of the failures.
    void add_failures_to(Tally& tally, Draws& draws) const {
        constexpr double least_probability = 0.02;  // the rest holds little mass, and would blur the regions
        const Indices likely = where(mass.size(), [this](Index i) { return probability[i] > least_probability; });
        const Evaluated failing{pick(points, likely), Matrix(0, length(likely)), -1.0 * pick(probability, likely)};
        tally.add(mass.size(), failing, pick(mass, likely), draws);
    }
};

struct Audit {
    double pf = 0.0;
    double cov = infinity;
    double audit_variance = infinity;  ///< Of t, over pf^2.
    Tally predicted;
    Tally observed;
    Evaluated simulated;
    Vector probability;  ///< pi at the simulated points.
};

/// The estimate from a fresh pool of `pool_size` points and about `calls` true calls.
[[nodiscard]] inline Audit audit(Run& run, const Proposal& proposal, const BoundaryModel& model, Index pool_size,
                                 Index calls) {
    // The pool comes in parts, to bound the memory, and each part has a few calls of its own.
    constexpr Index usual_part = 8192;
    constexpr Index largest_part = 32768;
    constexpr Index least_calls_a_part = 4;
    const Index parts = std::min(1 + pool_size / usual_part, std::max<Index>(1, calls / least_calls_a_part));
    Audit result;
    Matrix chosen;
    Vector leverage;  // w / (N r)
    double predicted_pf = 0.0;
    double expected_variance = 0.0;
    for (Index part = 0; part < parts; ++part) {
        const Pool pool(proposal, model, std::min(pool_size / parts, largest_part), run.draws);
        if (!(pool.mass.sum() > 0.0)) return result;
        pool.add_failures_to(result.predicted, run.draws);
        predicted_pf += pool.mass.mean() / real(parts);
        expected_variance += pool.expected_variance() / real(parts);
        const Vector chances = pool.audit_chances();
        const Indices drawn = draw_in_proportion(chances, calls / parts, run.draws);
        append(chosen, pick(pool.points, drawn));
        for (const Index i : drawn) append(leverage, pool.weights[i] / (real(chances.size()) * chances[i]));
        append(result.probability, pick(pool.probability, drawn));
    }
    result.simulated = run.evaluate(chosen);
    const Indices failed = result.simulated.failures();
    result.observed.add(chosen.cols(), result.simulated.pick(failed), pick(leverage, failed), run.draws);

    const Vector terms = tabulate(chosen.cols(), [&](Index i) {
        return leverage[i] * ((result.simulated.fails(i) ? 1.0 : 0.0) - result.probability[i]);
    });
    const double count = real(terms.size());
    result.pf = predicted_pf + terms.mean();
    if (!(result.pf > 0.0) || failed.empty()) return result;
    // Few disagreements understate the variance: it is no less than the surrogate itself expects, and `unseen` allows
    // for disagreements too rare to have been met.
    const double unseen = 2.0 / count;
    result.audit_variance = std::max(sample_variance(terms), expected_variance) / (result.pf * result.pf);
    const double pool_cov = result.predicted.cov() * std::max(1.0, predicted_pf / result.pf);
    result.cov = std::sqrt(pool_cov * pool_cov + result.audit_variance / count + unseen * unseen);
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
