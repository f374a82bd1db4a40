#pragma once

// Yao, Ye and Wang, "Efficient Importance Sampling for High-sigma Yield Analysis with Adaptive Online Surrogate
// Modeling". Differential evolution on an RBF network finds the shift with one true call a generation; sampling then
// trusts the network outside a guard band. Neither a second region nor the network's errors show in its interval.

#include <algorithm>
#include <cmath>
#include <fetkit/stats/yield/published/rbf_network.hpp>
#include <fetkit/stats/yield/published/single_shift.hpp>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

class YaoMethod {
public:
    explicit YaoMethod(Run& run) : run_(&run) {}

    YieldStatus estimate() {
        Matrix design = latin_hypercube(10 * run_->dimension());
        append_column(design, Vector::Zero(run_->dimension()));
        simulated_ = run_->evaluate(design);
        const Evaluated usable =
            simulated_.pick(where(simulated_.size(), [this](Index i) { return simulated_.has_result(i); }));
        if (usable.size() < run_->dimension() + 4) {
            run_->warn("too few points of the first design have a result to train the network on",
                       "use the method 'auto'");
            return YieldStatus::unreliable;
        }
        for (Index j = 0; j < usable.outputs.rows(); ++j) {
            const Vector values = row_of(usable.outputs, j);
            networks_.emplace_back(usable.x, values, RbfNetwork::cross_validated_width(usable.x, values));
        }
        evolve();
        const Evaluated failing = simulated_.failing();
        if (failing.size() == 0) return YieldStatus::no_failure_found;
        run_->witnesses = failing;
        return sample_about(failing.nearest().point(0));
    }

private:
    static constexpr double box = 8.0;  // half-width [sigma]
    // The paper leaves the rest open.
    static constexpr double crossover = 0.9;      // high, as the variables act together
    static constexpr double dither_width = 0.1;   // [sigma]
    static constexpr double same_point = 1e-6;    // [sigma^2]; a repeat would make the network singular
    static constexpr int most_generations = 300;  // about the paper's calls in this stage
    static constexpr int most_idle = 20;
    static constexpr double least_gain = 0.01;  // [sigma]; 5 % of the rate
    static constexpr double confirming = 0.1;   // [sigma] between the network's optimum and a simulated failure
    static constexpr double well_inside = 0.8;  // of the shift's squared norm

    [[nodiscard]] Matrix latin_hypercube(Index count) {
        Matrix points(run_->dimension(), count);
        for (Index j = 0; j < points.rows(); ++j) {
            const Indices strata = lowest(run_->draws.normals(count), count);
            for (Index i = 0; i < count; ++i) {
                points(j, i) = box * (2.0 * (real(at(strata, i)) + run_->draws.uniform()) / real(count) - 1.0);
            }
        }
        return points;
    }

    [[nodiscard]] Evaluated predict(const Matrix& points) const {
        const auto output = [&](Index j) { return at(networks_, j).predict(points); };
        return run_->label(points, transposed(tabulate_columns(points.cols(), length(networks_), output)));
    }

    /// Lower is better: predicted failures by norm, then passes by margin.
    [[nodiscard]] Vector score(const Matrix& points) const {
        Vector scores = predict(points).margin;
        for (Index i = 0; i < scores.size(); ++i) {
            if (scores[i] < 0.0) scores[i] = -1.0 / (1.0 + std::sqrt(points.col(i).squaredNorm()));
        }
        return scores;
    }

    /// DE/best/1/bin, with a little dither so that a collapsed population can follow the network as it changes.
    [[nodiscard]] Matrix offspring(const Matrix& parents, Index best) {
        Draws& draws = run_->draws;
        Matrix children = parents;
        for (Index i = 0; i < parents.cols(); ++i) {
            const Index a = draws.below(parents.cols());
            const Index b = (a + 1 + draws.below(parents.cols() - 1)) % parents.cols();
            const double weight = 0.5 + 0.3 * draws.uniform();  // F, in its usual range
            const Index forced = draws.below(parents.rows());
            for (Index j = 0; j < parents.rows(); ++j) {
                if (j != forced && draws.uniform() > crossover) continue;
                const double dither = dither_width * (draws.uniform() - 0.5);
                children(j, i) =
                    std::clamp(parents(j, best) + weight * (parents(j, a) - parents(j, b)) + dither, -box, box);
            }
        }
        return children;
    }

    /// Simulates the best individual that has not been simulated, and retrains on it.
    void simulate_best(const Matrix& population, const Vector& scores) {
        for (const Index i : lowest(scores, scores.size())) {
            const Vector point = population.col(i);
            if (squared_norms(relative_to(point, simulated_.x)).minCoeff() < same_point) continue;
            const Evaluated fresh = run_->evaluate_at(point);
            simulated_.append(fresh);
            if (!simulated_.has_result(simulated_.size() - 1)) return;
            for (Index j = 0; j < length(networks_); ++j) at(networks_, j).add(fresh.point(0), fresh.outputs(j, 0));
            return;
        }
    }

    /// Stops when the least simulated failing norm no longer gains.
    void evolve() {
        Matrix population = latin_hypercube(std::clamp<Index>(10 * run_->dimension(), 20, 100));
        Vector scores = score(population);
        double record = infinity;
        for (int generation = 0, idle = 0; generation < most_generations && idle < most_idle; ++generation) {
            simulate_best(population, scores);
            scores = score(population);
            const Matrix children = offspring(population, index_of_least(scores));
            const Vector child_scores = score(children);
            for (Index i = 0; i < scores.size(); ++i) {
                if (child_scores[i] > scores[i]) continue;
                population.col(i) = Vector(children.col(i));
                scores[i] = child_scores[i];
            }
            const Vector norms = pick(squared_norms(simulated_.x), simulated_.failures());
            const double least = norms.size() > 0 ? std::sqrt(norms.minCoeff()) : infinity;
            const bool gained = least < record - least_gain;
            if (gained) record = least;
            // Until the network's optimum is confirmed by a simulated failure, the search has not settled.
            const bool confirmed = least < Vector(population.col(index_of_least(scores))).norm() + confirming;
            idle = gained || !confirmed ? 0 : idle + 1;
        }
    }

    /// The paper's band is a voltage picked by hand. Here it is the width that holds the same 6.3 % of the samples.
    /// A predicted failure well inside the shift contradicts the search and has a huge weight, so it is simulated too.
    YieldStatus sample_about(const Vector& shift) {
        Proposal proposal;
        proposal.add(0.1, Gaussian::standard(shift.size()));
        proposal.add(0.9, {shift});
        const Vector margins = predict(proposal.sample(1000, run_->draws)).margin;
        const double band = std::abs(margins[lowest(margins.cwiseProduct(margins), 64).back()]);
        return sample_to_target(*run_, proposal, [&](const Matrix& points) {
            Evaluated verdicts = predict(points);
            const Vector norms = squared_norms(points);
            const Indices guarded = where(points.cols(), [&](Index i) {
                return std::abs(verdicts.margin[i]) < band ||
                       (verdicts.fails(i) && norms[i] < well_inside * shift.squaredNorm());
            });
            const Evaluated truth = run_->evaluate(pick(points, guarded));
            for (Index i = 0; i < truth.size(); ++i) verdicts.assign(at(guarded, i), truth, i);
            return verdicts;
        });
    }

    Run* run_;
    Evaluated simulated_;
    std::vector<RbfNetwork> networks_;  // one for each output
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
