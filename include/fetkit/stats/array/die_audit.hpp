#pragma once
/// The loss of arrays, L = E[F(p(die))], with p a cell's failure rate on a die and F the binomial tail.
///
/// The model gives F on a large pool of dies, drawn where arrays fail. Some of them are simulated, die j with chance r,
/// and their differences from the model correct it, as in the surrogate method's audit:
///
///     L = sum_i w_i F(model_i) + (1 / m) sum_j w_j (F(p_j) - F(model_j)) / r_j,     sum_i w_i = 1

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/array/binomial.hpp>
#include <fetkit/stats/array/die_model.hpp>
#include <fetkit/stats/array/lines.hpp>
#include <fetkit/stats/yield/audit.hpp>
#include <fetkit/stats/yield/proposal.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// Unit normals at the mean failing array on either side of each ridge, and at `cell_failures`, the dies of one cell's
/// most probable failures. The true law and a wider one cover what the model does not know.
[[nodiscard]] inline Proposal die_proposal(const DieModel& model, const CellArray& array, const Matrix& cell_failures) {
    constexpr int steps_a_sigma = 8;
    const Index shared = model.ridges().front().axis.size();
    Matrix centres;
    Vector masses;
    for (const Ridge& ridge : model.ridges()) {
        for (const double side : {-1.0, 1.0}) {
            double mass = 0.0;
            double moment = 0.0;
            for (int step = 0; step < steps_a_sigma * Ridge::reach; ++step) {
                const double position = side * (step + 0.5) / steps_a_sigma;
                const double density =
                    std::exp(-0.5 * position * position) * binomial_loss(array, model.rate(position * ridge.axis));
                mass += density;
                moment += density * position;
            }
            append_column(centres, (mass > 0.0 ? moment / mass : 0.0) * ridge.axis);
            append(masses, std::max(mass, 1e-300));
        }
    }
    Proposal proposal;
    // Flatter than the masses, which are rough.
    const Vector shares = tabulate(masses.size(), [&](Index k) { return std::sqrt(masses[k]); });
    for (Index k = 0; k < centres.cols(); ++k) proposal.add(0.55 * shares[k] / shares.sum(), {centres.col(k)});
    for (Index k = 0; k < cell_failures.cols(); ++k)
        proposal.add(0.15 / real(cell_failures.cols()), {cell_failures.col(k)});
    proposal.add(cell_failures.cols() > 0 ? 0.15 : 0.3, Gaussian::standard(shared));
    proposal.add(0.15, {Vector::Zero(shared), 1.0 + 2.0 / std::sqrt(real(shared))});
    return proposal;
}

/// How much is simulated.
struct DieEffort {
    Index pool = 0;
    Index dies = 0;
    Index estimates = 0;  ///< Of the rate of each die; at least 2.
};

struct Audited {
    double value = 0.0;
    double error = 0.0;  ///< Standard error.
};

struct DieAudit {
    Audited loss;
    Audited cell_rate;  ///< E[p(die)], which must agree with the failure rate of one cell.
    double bias = 0.0;  ///< What the noise of p did to the loss. It is taken out, and counted in the error too.
    Matrix dies;
    Vector rates;
};

/// F at the mean of `estimates`, less the bias that their noise gives it because F is curved: Quenouille's jackknife.
[[nodiscard]] inline double jackknife_loss(const CellArray& array, const Vector& estimates) {
    const double count = real(estimates.size());
    const double sum = estimates.sum();
    const Vector without_one =
        tabulate(estimates.size(), [&](Index i) { return binomial_loss(array, (sum - estimates[i]) / (count - 1.0)); });
    return count * binomial_loss(array, sum / count) - (count - 1.0) * without_one.mean();
}

/// The mean of a quantity that is `modelled` on the whole pool and `simulated` on the dies `drawn`.
[[nodiscard]] inline Audited audited_mean(const Vector& weights, const Vector& modelled, const Vector& chances,
                                          const Indices& drawn, const Vector& simulated) {
    const double count = real(length(drawn));
    const double predicted = weights.dot(modelled);
    const Vector terms =
        pick(Vector(weights.cwiseQuotient(chances)), drawn).cwiseProduct(Vector(simulated - pick(modelled, drawn)));
    const double value = predicted + terms.mean();
    const double of_pool =
        tabulate(weights.size(), [&](Index i) { return weights[i] * (modelled[i] - predicted); }).squaredNorm();
    // Most terms are small and a few large, so a sample that misses the few is low and looks precise: count it twice.
    const double of_terms = 2.0 * sample_variance(terms) / count;
    const double unseen = std::max(value, predicted) / count;  // for errors of the model too rare to have been met
    return {value, std::sqrt(of_pool + of_terms + unseen * unseen)};
}

[[nodiscard]] inline DieAudit audit_dies(Run& run, LineSampler& lines, const DieModel& model, const Proposal& proposal,
                                         const CellArray& array, const DieEffort& effort) {
    const Matrix pool = proposal.sample(effort.pool, run.draws);
    Vector weights = proposal.weights(pool);
    weights = weights / weights.sum();
    const Vector rates = tabulate(pool.cols(), [&](Index i) { return model.rate(pool.col(i)); });
    const auto losses_at = [&](const Vector& of) {
        return tabulate(of.size(), [&](Index i) { return binomial_loss(array, of[i]); });
    };
    const Vector losses = losses_at(rates);
    const Vector doubt = losses_at(model.doubt() * rates) - losses_at(rates / model.doubt());

    // Mostly where a wrong rate would change the loss; but also where the loss is, where the cell's rate is, and
    // anywhere.
    const auto shares = [&](const Vector& of) -> Vector {
        const Vector weighted = tabulate(of.size(), [&](Index i) { return std::max(weights[i] * of[i], 1e-300); });
        return weighted / weighted.sum();
    };
    Vector chances = Vector::Constant(pool.cols(), 0.2 / real(pool.cols()));
    chances += 0.5 * shares(doubt);
    chances += 0.15 * shares(losses);
    chances += 0.15 * shares(rates);
    const Indices drawn = draw_in_proportion(chances, effort.dies, run.draws);

    DieAudit audit;
    audit.dies = pick(pool, drawn);
    const Index count = audit.dies.cols();
    const Matrix guesses =
        tabulate_columns(lines.size(), count, [&](Index i) { return model.crossings(audit.dies.col(i)); });
    const Matrix estimates = lines.rates(audit.dies, guesses, effort.estimates);
    audit.rates = tabulate(count, [&](Index i) { return Vector(estimates.col(i)).mean(); });
    const Vector unbiased = tabulate(count, [&](Index i) { return jackknife_loss(array, estimates.col(i)); });
    audit.loss = audited_mean(weights, losses, chances, drawn, unbiased);
    audit.cell_rate = audited_mean(weights, rates, chances, drawn, audit.rates);
    audit.bias = pick(Vector(weights.cwiseQuotient(chances)), drawn).dot(Vector(losses_at(audit.rates) - unbiased)) /
                 real(count);
    audit.loss.error = std::hypot(audit.loss.error, audit.bias);
    return audit;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
