#pragma once
/// The yield of an array whose cells share some variables: finds the ways in which a cell fails, models its rate on any
/// die, and audits that model until the loss is known well enough.

#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/array/die_audit.hpp>
#include <fetkit/stats/array_result.hpp>
#include <fetkit/stats/normal_quantile.hpp>
#include <fetkit/stats/one_output.hpp>
#include <fetkit/stats/yield/kernels.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The cell as a function of its local variables alone.
[[nodiscard]] inline Evaluator on_nominal_die(const Evaluator& whole, const Indices& local) {
    Evaluator cell{.outputs = whole.outputs, .cost = whole.cost};
    for (const Index i : local) cell.variables.push_back(at(whole.variables, i));
    cell.make_worker = [make_worker = whole.make_worker, count = whole.variables.size(), local]() -> Evaluator::Worker {
        return [worker = make_worker(), count, local](Batch<const double> points, Batch<double> outputs) {
            std::vector<double> all(points.samples * count);
            for (std::size_t j = 0; j < local.size(); ++j) {
                std::copy_n(&points(0, j), points.samples, &all[static_cast<std::size_t>(local[j]) * points.samples]);
            }
            worker({all.data(), points.samples, count}, outputs);
        };
    };
    return cell;
}

[[nodiscard]] inline ArrayYieldResult with_loss(YieldStatus status, double loss, double low, double high) {
    return {status, 1.0 - loss, 1.0 - high, 1.0 - low, loss, low, high};
}

/// What the rate of one cell says by itself, however the dies differ. Above, this is Markov's inequality, or without
/// spares Jensen's; below, an array without spares fails at least when its first cell does.
[[nodiscard]] inline ArrayYieldResult loss_bounds(const YieldResult& cell, const CellArray& array) {
    if (std::isnan(cell.ci_high)) return {cell.status};
    if (array.spares == 0.0)
        return with_loss(cell.status, not_estimated, cell.ci_low, binomial_loss(array, cell.ci_high));
    return with_loss(cell.status, not_estimated, 0.0, std::min(array.cells * cell.ci_high / (array.spares + 1.0), 1.0));
}

class ArrayMethod {
public:
    ArrayMethod(const Evaluator& evaluator, const YieldResult& cell, const CellArray& array, VariableSplit split,
                const YieldOptions& options)
        : evaluator_(&evaluator),
          cell_(&cell),
          array_(array),
          split_(std::move(split)),
          run_(evaluator, options),
          bounds_(loss_bounds(cell, array)),
          result_(bounds_) {}

    [[nodiscard]] ArrayYieldResult estimate() {
        try {
            find_directions();
            result_.status = sample_dies();
        } catch (const Interrupted& interruption) {
            result_.status = interruption.reason;
        }
        result_.calls = run_.result.calls;
        return result_;
    }

private:
    /// A loss this small is not worth more calls, and the model's tables end not far beyond.
    static constexpr double negligible_loss = 1e-12;

    /// The failures of one cell are mostly those of rare bad dies, but a large array fails on ordinary ones, maybe in
    /// another way. So the regions of the nominal die are sought as well.
    void find_directions() {
        YieldOptions options = run_.options;
        options.method = YieldMethod::automatic;
        options.target_cov = 0.2;
        const Index enough = run_.frugal() ? 2000 + 20 * length(split_.local) : 300'000;
        options.budget = static_cast<std::size_t>(std::min(enough, 1 + run_.remaining() / 2));
        const YieldResult nominal = estimate_automatically(on_nominal_die(*evaluator_, split_.local), options);
        run_.charge(static_cast<Index>(nominal.calls), static_cast<Index>(nominal.unconverged));
        if (nominal.status == YieldStatus::cancelled) throw Interrupted{nominal.status};
        for (const FailureRegion& region : nominal.regions) direction_of(to_vector(region.point));

        add_regions(*cell_);
        for (const YieldResult& one : cell_->by_output) {
            if (one.pf * array_.cells > 1e-3 * cell_->pf) add_regions(one);
        }
        if (directions_.cols() == 0) direction_of(Vector::Constant(length(split_.local), 1.0));
        for (Ridge& ridge : ridges_) ridge.direction = std::max<Index>(ridge.direction, 0);
    }

    void add_regions(const YieldResult& rate) {
        for (const FailureRegion& region : rate.regions) {
            const Vector point = to_vector(region.point);
            const Vector die = pick(point, split_.shared);
            const Index direction = direction_of(pick(point, split_.local));
            if (!(die.norm() > least_shift)) continue;
            const bool known = std::any_of(ridges_.begin(), ridges_.end(), [&](const Ridge& ridge) {
                return ridge.direction == direction && std::abs(ridge.axis.dot(die.normalized())) > 0.95;
            });
            if (!known) ridges_.push_back({direction, die.normalized()});
            if (&rate == cell_) append_column(cell_failures_, die);
        }
    }

    /// The number of the direction of a local point, which is added if it is new; -1 if the point is too near to tell.
    Index direction_of(const Vector& point) {
        if (!(point.norm() > least_shift)) return -1;
        const Vector cosines = along(directions_, point.normalized());
        if (cosines.size() > 0 && cosines.maxCoeff() > 0.93) return index_of_most(cosines);
        append_column(directions_, point.normalized());
        return directions_.cols() - 1;
    }

    YieldStatus sample_dies() {
        // The margins' scales are set by the first batch, which must be a plain sample.
        static_cast<void>(run_.evaluate(run_.draws.normals(run_.dimension(), 16)));
        LineSampler lines(run_, split_, directions_);
        const double critical = -normal_quantile((array_.spares + 0.7) / (array_.cells + 0.4));  // the median's rank
        DieModel model(lines, length(split_.shared), ridges_, critical);
        const Index dies = run_.frugal() ? 64 : std::clamp<Index>(2048 / lines.size(), 128, 1024);
        const Index pool =
            std::min(std::max<Index>(16384, run_.samples_needed(40.0)), 20'000'000 / length(split_.shared));
        DieEffort effort{pool, dies, run_.frugal() ? 2 : 4};
        DieAudit audit = run_audit(lines, model, {pool / 8, dies / 4, effort.estimates});
        while (true) {
            model.calibrate(audit.dies, audit.rates);
            audit = run_audit(lines, model, effort);
            publish(audit.loss);
            // The target is on the loss. Beyond a quarter it is held there, or a poor yield would be known to 20
            // points.
            const double wanted = std::max(run_.options.target_cov * std::min(result_.loss, 0.25), negligible_loss);
            if (audit.loss.error <= wanted) return verdict(audit.cell_rate);
            const double growth = std::clamp(1.5 * square(audit.loss.error / wanted), 2.0, 8.0);
            Index& scarce = std::abs(audit.bias) > 0.5 * audit.loss.error ? effort.estimates : effort.dies;
            scarce = count_of(growth * real(scarce));
            effort.pool = std::max(effort.pool, std::min(16 * effort.dies, 20'000'000 / length(split_.shared)));
        }
    }

    DieAudit run_audit(LineSampler& lines, const DieModel& model, const DieEffort& effort) {
        if (2 * lines.size() * effort.dies * effort.estimates > run_.remaining())
            throw Interrupted{YieldStatus::budget_spent};
        return audit_dies(run_, lines, model, die_proposal(model, array_, cell_failures_), array_, effort);
    }

    /// The estimate's law is skewed to the right, and so is the interval.
    void publish(const Audited& loss) {
        const double value = std::clamp(loss.value, 0.0, 1.0);
        const double skew = 1.0 + loss.error / std::max({value, loss.error, 1e-300});
        const double reach = 2.0 * loss.error;  // Student's, for the fewest dies
        const double beyond_tables = 2.0 * normal_cdf(-1.0 * Ridge::reach);
        result_ = with_loss(YieldStatus::running, value, std::max(0.0, value - reach / skew),
                            std::min(1.0, value + reach * skew + beyond_tables));
    }

    /// The dies' mean rate and the rate of one cell come from different methods, so each checks the other.
    YieldStatus verdict(const Audited& mean_rate) {
        const double allowed = 3.0 * std::hypot(mean_rate.error, cell_->cov * cell_->pf) + 0.1 * cell_->pf;
        if (std::abs(mean_rate.value - cell_->pf) <= allowed) return YieldStatus::converged;
        result_ = with_loss(YieldStatus::unreliable, result_.loss, std::min(result_.loss_low, bounds_.loss_low),
                            std::max(result_.loss_high, bounds_.loss_high));
        result_.warnings.push_back(
            {{},
             "the dies that were simulated give a cell the failure rate " + format_number(mean_rate.value, 2) +
                 ", not " + format_number(cell_->pf, 2) + ", so the array's interval is only what that rate allows",
             "estimate the rate with the global variables set to a few values, and weigh those"});

        return YieldStatus::unreliable;
    }

    static constexpr double least_shift = 0.3;  // [sigma]; a shorter part of a design point may be the search's noise

    const Evaluator* evaluator_;
    const YieldResult* cell_;
    CellArray array_;
    VariableSplit split_;
    Run run_;
    ArrayYieldResult bounds_;
    ArrayYieldResult result_;
    Matrix directions_;
    std::vector<Ridge> ridges_;
    Matrix cell_failures_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
