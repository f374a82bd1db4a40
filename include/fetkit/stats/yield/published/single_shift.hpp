#pragma once

// Three classic methods that sample about one point. Each is right on one failure region and can miss any other.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/yield/proposal_fit.hpp>
#include <fetkit/stats/yield/sampling.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

inline constexpr double search_box = 6.0;  // half-width [sigma]

/// Some tens of failures from the uniform law on the box; fewer if half the budget does not find them.
[[nodiscard]] inline Samples uniform_failures(Run& run) {
    const Index limit = std::min<Index>(run.remaining() / 2, 1'000'000);
    Samples failing;
    for (Index drawn = 0; failing.size() < 50 && drawn < limit; drawn += 128) {
        failing.append(
            run.evaluate(run.draws.in_box(run.dimension(), std::min<Index>(128, limit), search_box)).failing());
    }
    run.witnesses.append(failing);
    return failing;
}

/// The last stage of every single-shift method.
inline YieldStatus sample_to_target(Run& run, const Proposal& proposal, const ImportanceSampler::Judge& judge = {}) {
    ImportanceSampler sampler(run, proposal, judge);
    sampler.draw(128);
    // A surrogate's verdicts cost no calls, so the budget alone would not end a hopeless run.
    if (!sampler.converge(judge ? run.samples_needed(1000.0) : count_of(infinity))) return YieldStatus::budget_spent;
    return sampler.tally().degenerate() ? YieldStatus::unreliable : YieldStatus::converged;
}

/// Kanj, Joshi and Nassif: a mixture of p, the uniform law and p shifted to the centroid of the uniform failures.
inline YieldStatus mixture_importance_sampling(Run& run) {
    const Samples failing = uniform_failures(run);
    if (failing.size() == 0) return YieldStatus::no_failure_found;
    Proposal proposal;
    proposal.add(0.1, {Vector(run.dimension())});
    proposal.add(0.8, {failing.x * Vector(failing.size(), 1.0 / real(failing.size()))});
    proposal.box_share = 0.1;
    proposal.box_half_width = search_box;
    return sample_to_target(run, proposal);
}

/// The failure of least norm: the best uniform one, improved by local samples that are no farther out.
[[nodiscard]] inline Samples least_norm_failure(Run& run) {
    Samples best = uniform_failures(run);
    if (best.size() == 0) return best;
    best = best.nearest();
    double spread = 2.0 / std::sqrt(real(run.dimension()));
    for (int idle = 0; idle < 4 && run.remaining() > 4 * run.calls() / 3;) {
        const double norm = best.x.entries().norm();
        const Matrix points = Matrix::of(run.dimension(), 64, [&](Index) {
            const Vector nearby = best.x.entries() + spread * run.draws.normals(run.dimension(), 1).entries();
            const double inward = run.draws.uniform();
            return norm * (1.0 - 0.2 * inward * inward) * nearby.normalized();
        });
        const Samples failing = run.evaluate(points).failing();
        if (failing.size() > 0) best = failing.nearest();
        const bool gained = best.x.entries().norm() < norm - 0.02;
        idle = gained ? 0 : idle + 1;
        if (!gained) spread *= 0.7;
    }
    run.witnesses.append(best);
    return best;
}

/// Dolecek, Qazi, Shah and Chandrakasan: p shifted to the failure of least norm.
inline YieldStatus minimum_norm_sampling(Run& run) {
    const Samples shift = least_norm_failure(run);
    if (shift.size() == 0) return YieldStatus::no_failure_found;
    Proposal proposal;
    proposal.add(1.0, {shift.x.col(0)});
    return sample_to_target(run, proposal);
}

/// The quantile `u` of the standard normal law confined to [low, high], worked in the nearer tail.
[[nodiscard]] inline double truncated_normal(double low, double high, double u) {
    const double sign = low + high > 0.0 ? -1.0 : 1.0;
    const double from = normal_cdf(sign * low);
    return sign * normal_quantile(from + u * (normal_cdf(sign * high) - from));
}

/// Redraws coordinate `j` of every chain within its failing interval, whose ends are found by bisection.
inline void gibbs_update(Run& run, Matrix& chains, Index j) {
    constexpr double limit = 8.0;
    const Index count = chains.cols();
    Matrix probes = chains;
    probes.append(chains);  // the lower ends, then the upper
    Vector failing = probes.row(j);
    Vector passing(count, -limit);
    passing.append(Vector(count, limit));
    for (int halving = 0; halving < 7; ++halving) {
        for (Index i = 0; i < 2 * count; ++i) probes(j, i) = 0.5 * (failing[i] + passing[i]);
        const Samples answers = run.evaluate(probes);
        for (Index i = 0; i < 2 * count; ++i) (answers.fails(i) ? failing : passing)[i] = probes(j, i);
    }
    for (Index i = 0; i < count; ++i)
        chains(j, i) = truncated_normal(failing[i], failing[count + i], run.draws.uniform());
}

/// Dong and Li: the normal law fitted to Gibbs chains in the failure region. Eight chains share each batch.
inline YieldStatus gibbs_sampling(Run& run) {
    const Samples start = least_norm_failure(run);
    if (start.size() == 0) return YieldStatus::no_failure_found;
    Matrix chains = Matrix(run.dimension(), 8).shifted(start.x.entries());
    Matrix states;
    for (Index update = 0; update < std::max<Index>(30, 3 * run.dimension()); ++update) {
        gibbs_update(run, chains, update % run.dimension());
        states.append(chains);
    }
    const Vector equal(states.cols(), 1.0 / real(states.cols()));
    Gaussian fitted = principal_axes(states * equal, states, equal);
    fitted.axis_variances = fitted.axis_variances.at_least(1e-3);
    Proposal proposal;
    proposal.add(1.0, fitted);
    return sample_to_target(run, proposal);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
