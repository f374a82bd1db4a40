#pragma once
/// How finely the analyses must step for the measures in hand, found on the nominal circuit.
///
/// An analysis controls the error of its signals against their whole swing. A measure may be a small part of that, as a
/// sampling switch's pedestal is. So each is taken at two accuracies, and the steps are refined until all agree.

#include <fetkit/circuit/analyses/measures/schedule.hpp>
#include <fetkit/circuit/analyses/measures/schedule_worker.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/simulation_options.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// One measure of the nominal circuit.
struct NominalMeasure {
    std::string name;
    Place place;
    double value;
    double floor;  ///< A change below this is as good as none, in the measure's unit.

    [[nodiscard]] bool differs_from(const NominalMeasure& other, double share) const {
        return std::abs(value - other.value) > std::max(share * std::abs(value), floor);
    }
};

/// SPICE's own resolution, 1 uV or 1 pA, for what may well be zero; for a formula, a millionth of what it reads.
[[nodiscard]] inline double floor_of(const Schedule& schedule, std::size_t index, std::span<const Pack> values) {
    using Kind = StreamPlan::Kind;
    double floor = 0.0;
    for (const std::size_t other : schedule.measures()[index].needs) {
        if (schedule.measures()[index].formula) floor = std::max(floor, 1e-6 * std::abs(values[other][0]));
    }
    for (const Schedule::Pass& pass : schedule.passes()) {
        for (const StreamPlan& plan : pass.plans) {
            if (plan.result != index || plan.kind == Kind::min_at || plan.kind == Kind::max_at) continue;
            const double span = std::abs(pass.analysis->abscissa().last - pass.analysis->abscissa().first);
            const double scale = plan.kind == Kind::integral ? span : plan.kind == Kind::derivative ? 1.0 / span : 1.0;
            bool reads_current = false;
            bool reads_voltage = false;
            for (const Formula::Source& source : plan.quantity.sources) {
                if (source.kind != Formula::Source::Kind::signal) continue;
                const spice::MeasureInput::Kind kind = pass.signals[source.index].input.kind;
                reads_current = reads_current || kind == spice::MeasureInput::Kind::current;
                reads_voltage = reads_voltage || kind == spice::MeasureInput::Kind::voltage;
            }
            floor = scale * (reads_current ? 1e-12 : reads_voltage ? 1e-6 : 0.0);
        }
    }
    return floor;
}

/// Those of `names` that are measures of the deck.
[[nodiscard]] inline std::vector<NominalMeasure> nominal_measures(const Circuit& circuit, SimulationOptions options,
                                                                  double accuracy,
                                                                  const std::vector<std::string>& names) {
    options.accuracy = accuracy;
    Schedule schedule(circuit, options);
    std::vector<std::size_t> wanted;
    for (const std::string& name : names) {
        if (const std::optional<std::size_t> index = schedule.want(name)) wanted.push_back(*index);
    }
    ScheduleWorker worker(schedule, circuit.netlist());
    const std::span<const Pack> values = worker.run(std::vector<Pack>(circuit.netlist().variables.size(), 0.0));
    std::vector<NominalMeasure> found;
    for (const std::size_t i : wanted) {
        found.push_back(
            {schedule.measures()[i].name, schedule.measures()[i].place, values[i][0], floor_of(schedule, i, values)});
    }
    return found;
}

class Convergence {
public:
    /// Throws InputError for a measure that cannot be taken.
    Convergence(Circuit circuit, const SimulationOptions& asked, std::vector<std::string> names)
        : circuit_(std::move(circuit)),
          names_(std::move(names)),
          options_(asked),
          crude_accuracy_(refinement * asked.accuracy) {
        std::vector<NominalMeasure> fine = nominal_measures(circuit_, asked, asked.accuracy, names_);
        if (fine.empty()) return;
        crude_ = nominal_measures(circuit_, asked, crude_accuracy_, names_);
        // The finer value is off by a third of the difference if errors fall evenly; half allows for their scatter.
        const auto unsettled = [&](std::size_t i) { return fine[i].differs_from(crude_[i], 2.0 * asked.accuracy); };
        for (int round = 0; round < most_rounds; ++round) {
            bool refine = false;
            for (std::size_t i = 0; i < fine.size(); ++i) refine = refine || unsettled(i);
            if (!refine) return;
            std::optional<std::vector<NominalMeasure>> finer = refined(fine);
            if (!finer) break;
            crude_ = std::exchange(fine, std::move(*finer));
            crude_accuracy_ = options_.accuracy;
            options_.accuracy /= refinement;
        }
        for (std::size_t i = 0; i < fine.size(); ++i) {
            if (!unsettled(i)) continue;
            warnings_.push_back({circuit_.netlist().locate(fine[i].place),
                                 "'" + fine[i].name + "' has not converged: finer steps moved its nominal value from " +
                                     format_number(crude_[i].value, 5) + " to " + format_number(fine[i].value, 5),
                                 "it may be zero but for numerical error; if not, ask for more accuracy"});
        }
    }

    /// With the accuracy that the analyses need for the measures to have the one asked for.
    [[nodiscard]] const SimulationOptions& options() const { return options_; }

    /// Measures that did not converge, or that owe part of their value to gmin.
    [[nodiscard]] std::vector<Diagnostic> warnings() const {
        constexpr double reduction = 1e-6;   // Not zero, which would leave some nodes floating.
        constexpr double noticeable = 0.02;  // Above the error of the crude steps.
        std::vector<Diagnostic> all = warnings_;
        const Netlist& netlist = circuit_.netlist();
        if (crude_.empty() || !(netlist.gmin > 0.0)) return all;
        const std::vector<NominalMeasure> without =
            nominal_measures(with_gmin(circuit_, reduction * netlist.gmin), options_, crude_accuracy_, names_);
        for (std::size_t i = 0; i < crude_.size(); ++i) {
            const auto unconverged = [&](const Diagnostic& warning) {
                return warning.cause.starts_with("'" + crude_[i].name + "'");
            };
            if (!crude_[i].differs_from(without[i], noticeable) ||
                std::any_of(warnings_.begin(), warnings_.end(), unconverged))
                continue;
            all.push_back({netlist.locate(crude_[i].place),
                           "gmin, the " + format_number(netlist.gmin) + " S across each junction, carries part of '" +
                               crude_[i].name + "': its nominal value is " + format_number(crude_[i].value, 3) +
                               ", and without gmin " + format_number(without[i].value, 3),
                           "gmin is no part of the circuit; add '.option gmin=" +
                               format_number(reduction * netlist.gmin) + "' to the deck"});
        }
        return all;
    }

private:
    static constexpr double refinement = 4.0;  // Of the accuracy; it halves the steps.
    static constexpr int most_rounds = 3;

    /// Empty if finer steps lose a measure, or are more than are allowed.
    [[nodiscard]] std::optional<std::vector<NominalMeasure>> refined(const std::vector<NominalMeasure>& present) const {
        try {
            std::vector<NominalMeasure> finer =
                nominal_measures(circuit_, options_, options_.accuracy / refinement, names_);
            for (std::size_t i = 0; i < finer.size(); ++i) {
                if (std::isfinite(present[i].value) && !std::isfinite(finer[i].value)) return std::nullopt;
            }
            return finer;
        } catch (const InputError&) {
            return std::nullopt;
        }
    }

    Circuit circuit_;
    std::vector<std::string> names_;
    SimulationOptions options_;
    double crude_accuracy_;              ///< One refinement short of that,
    std::vector<NominalMeasure> crude_;  ///< and the measures there.
    std::vector<Diagnostic> warnings_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
