#pragma once

// Three classic methods that sample about one point. Each is right on one failure region and can miss any other.

#include <algorithm>
#include <cmath>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/yield/proposal_fit.hpp>
#include <fetkit/stats/yield/sampling.hpp>

namespace fetkit::inline FETKIT_ISA::detail::rare {

// Where the papers leave a number open, it is chosen to suit a cell of six variables near 5 sigma, as theirs are.
inline constexpr double search_box = 6.0;  // half-width [sigma]
inline constexpr Index shift_batch = 128;  // points between two looks at the result

/// Some tens of failures from the uniform law on the box; fewer if half the budget does not find them.
[[nodiscard]] inline Evaluated uniform_failures(Run& run) {
    constexpr Index wanted = 50;
    const Index limit = std::min<Index>(run.remaining() / 2, 1'000'000);
    Evaluated failing;
    for (Index drawn = 0; failing.size() < wanted && drawn < limit; drawn += shift_batch) {
        failing.append(
            run.evaluate(run.draws.in_box(run.dimension(), std::min(shift_batch, limit), search_box)).failing());
    }
    run.witnesses.append(failing);
    return failing;
}

/// The last stage of every single-shift method.
inline YieldStatus sample_to_target(Run& run, const Proposal& proposal, const ImportanceSampler::Judge& judge = {}) {
    ImportanceSampler sampler(run, proposal, judge);
    sampler.draw(shift_batch);
    // A surrogate's verdicts cost no calls, so the budget alone would not end a hopeless run.
    if (!sampler.converge(judge ? run.samples_needed(1000.0) : count_of(infinity))) return YieldStatus::budget_spent;
    return sampler.tally().degenerate() ? YieldStatus::unreliable : YieldStatus::converged;
}

/// Kanj, Joshi and Nassif: a mixture of p, the uniform law and p shifted to the centroid of the uniform failures.
inline YieldStatus mixture_importance_sampling(Run& run) {
    const Evaluated failing = uniform_failures(run);
    if (failing.size() == 0) return YieldStatus::no_failure_found;
    Proposal proposal;
    proposal.add(0.1, Gaussian::standard(run.dimension()));
    proposal.add(0.8, {failing.x * Vector(Vector::Constant(failing.size(), 1.0 / real(failing.size())))});
    proposal.box_share = 0.1;
    proposal.box_half_width = search_box;
    return sample_to_target(run, proposal);
}

/// The failure of least norm: the best uniform one, improved by local samples that are no farther out.
[[nodiscard]] inline Evaluated least_norm_failure(Run& run) {
    Evaluated best = uniform_failures(run);
    if (best.size() == 0) return best;
    best = best.nearest();
    constexpr Index batch = 64;
    constexpr int most_idle = 4;         // batches that gain nothing
    constexpr double least_gain = 0.02;  // [sigma]; a tenth of the rate
    constexpr double most_inward = 0.2;  // of the norm
    constexpr double narrowing = 0.7;
    double spread = 2.0 / std::sqrt(real(run.dimension()));
    for (int idle = 0; idle < most_idle && run.remaining() > 4 * run.calls() / 3;) {
        const double norm = best.point(0).norm();
        const Matrix points = tabulate_columns(run.dimension(), batch, [&](Index) -> Vector {
            const Vector nearby = best.point(0) + spread * run.draws.normals(run.dimension());
            const double inward = run.draws.uniform();
            return norm * (1.0 - most_inward * inward * inward) * nearby.normalized();
        });
        const Evaluated failing = run.evaluate(points).failing();
        if (failing.size() > 0) best = failing.nearest();
        const bool gained = best.point(0).norm() < norm - least_gain;
        idle = gained ? 0 : idle + 1;
        if (!gained) spread *= narrowing;
    }
    run.witnesses.append(best);
    return best;
}

/// Dolecek, Qazi, Shah and Chandrakasan: p shifted to the failure of least norm.
inline YieldStatus minimum_norm_sampling(Run& run) {
    const Evaluated shift = least_norm_failure(run);
    if (shift.size() == 0) return YieldStatus::no_failure_found;
    Proposal proposal;
    proposal.add(1.0, {shift.point(0)});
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
    constexpr double limit = 8.0;  // [sigma]
    constexpr int halvings = 7;    // to a tenth of a sigma
    const Index count = chains.cols();
    Matrix probes = chains;
    append(probes, chains);  // the lower ends, then the upper
    Vector failing = row_of(probes, j);
    Vector passing = tabulate(2 * count, [&](Index i) { return i < count ? -limit : limit; });
    for (int halving = 0; halving < halvings; ++halving) {
        for (Index i = 0; i < 2 * count; ++i) probes(j, i) = 0.5 * (failing[i] + passing[i]);
        const Evaluated answers = run.evaluate(probes);
        for (Index i = 0; i < 2 * count; ++i) (answers.fails(i) ? failing : passing)[i] = probes(j, i);
    }
    for (Index i = 0; i < count; ++i)
        chains(j, i) = truncated_normal(failing[i], failing[count + i], run.draws.uniform());
}

/// Dong and Li: the normal law fitted to Gibbs chains in the failure region. Eight chains share each batch.
inline YieldStatus gibbs_sampling(Run& run) {
    const Evaluated start = least_norm_failure(run);
    if (start.size() == 0) return YieldStatus::no_failure_found;
    Matrix chains = copies(start.point(0), 8);
    Matrix states;
    for (Index update = 0; update < std::max<Index>(30, 3 * run.dimension()); ++update) {
        gibbs_update(run, chains, update % run.dimension());
        append(states, chains);
    }
    const Vector equal = Vector::Constant(states.cols(), 1.0 / real(states.cols()));
    Gaussian fitted = principal_axes(states * equal, states, equal);
    constexpr double least_variance = 1e-3;  // for an axis along which no chain moved
    for (Index k = 0; k < run.dimension(); ++k)
        fitted.axis_variances[k] = std::max(fitted.axis_variances[k], least_variance);
    Proposal proposal;
    proposal.add(1.0, fitted);
    return sample_to_target(run, proposal);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
