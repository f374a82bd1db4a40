#pragma once
/// How much of a measure is owed to gmin, the conductance that SPICE puts across every junction to help convergence.
/// The nominal circuit and a few samples are solved again with a millionth of it.

#include <fetkit/circuit/analyses/measure_plan.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/spice/expression.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Loads a fixed series of samples, from `first` on, with each sigma times `scale`. Sample 0 is the nominal one.
inline void load_trial_samples(Samples& samples, std::size_t first, double scale) {
    RandomStream(1).normals(first, samples.normals());
    for (Pack& normal : samples.normals()) {
        normal *= scale;
        if (first == 0) normal.set(0, 0.0);
    }
    samples.load();
}

/// The distinct quantities that the measures read, each as a measure of its own.
struct ProbeList {
    std::vector<Probe> probes;
    std::vector<std::string> texts;

    explicit ProbeList(const std::vector<std::string>& measures) {
        for (const std::string& measure : measures) {
            const Expression expression(measure);
            for (const Probe& probe : expression.probes()) {
                if (index_of(probe) == probes.size()) add(probe);
            }
        }
    }

    [[nodiscard]] std::size_t index_of(const Probe& probe) const {
        return static_cast<std::size_t>(std::find(probes.begin(), probes.end(), probe) - probes.begin());
    }

private:
    void add(const Probe& probe) {
        probes.push_back(probe);
        texts.push_back(text_of(probe));
    }
};

class GminShare {
public:
    /// @param plan  of the texts of `probes`, which must outlive this
    GminShare(const MeasurePlan& plan, const ProbeList& probes)
        : probes_(probes), netlist_(plan.circuit.netlist()), with_(solve_trials(plan)) {
        without_ = solve_trials(MeasurePlan(with_gmin(plan.circuit, reduction * netlist_.gmin), probes.texts));
        for (std::size_t k = 0; k < probes.probes.size(); ++k) {
            if (measure_unit(probes.texts[k]) != "V") continue;
            for (std::size_t i = 0; i < with_.size(); ++i) {
                if (std::abs(with_[i][k] - without_[i][k]) < least_voltage) without_[i][k] = with_[i][k];
            }
        }
    }

    [[nodiscard]] std::optional<Diagnostic> warning(const std::string& measure) const {
        const Expression expression(measure);
        std::vector<double> with;
        std::vector<double> without;
        for (std::size_t i = 0; i < with_.size(); ++i) {
            const double a = evaluate(expression, with_[i]);
            const double b = evaluate(expression, without_[i]);
            if (i == 0 && !std::isfinite(a - b)) return std::nullopt;
            if (!std::isfinite(a - b)) continue;
            with.push_back(a);
            without.push_back(b);
        }
        // A difference is near zero, so it is judged by its spread; a spread far below the value does not matter.
        const double spread = spread_of(with);
        const double size = std::max(std::abs(with[0]), spread);
        const bool moves = std::abs(with[0] - without[0]) > noticeable * size;
        if (!moves && !(std::abs(spread - spread_of(without)) > noticeable * std::max(spread, noticeable * size)))
            return std::nullopt;
        const std::string unit = measure_unit(measure).empty() ? "" : ' ' + measure_unit(measure);
        return Diagnostic{whole_deck(netlist_),
                          "gmin, the " + format_number(netlist_.gmin) + " S across each junction, carries part of '" +
                              measure + "': its " + (moves ? "nominal value is " : "spread is about ") +
                              format_number(moves ? with[0] : spread, 4) + unit + ", and without gmin " +
                              format_number(moves ? without[0] : spread_of(without), 4) + unit,
                          "gmin is no part of the circuit; add '.option gmin=" +
                              format_number(reduction * netlist_.gmin) + "' to the deck"};
    }

private:
    using Table = std::vector<std::vector<double>>;  ///< By sample, then by probe.

    static constexpr double reduction = 1e-6;  // Not zero, which would leave some nodes floating.
    static constexpr double noticeable = 0.01;
    static constexpr double least_voltage =
        1e-5;                                  // [V] A node nanovolts from its rail may double that, and not matter.
    static constexpr std::size_t trials = 16;  // Both circuits see the same samples, so few show a change of spread.

    [[nodiscard]] static Table solve_trials(const MeasurePlan& plan) {
        Table table(plan.circuit.netlist().variables.empty() ? 1 : trials);
        MeasureWorker worker(plan);
        for (std::size_t first = 0; first < table.size(); first += Pack::size) {
            load_trial_samples(worker.samples(), first, 1.0);
            for (const Pack& values : worker.run()) {
                for (std::size_t i = first; i < std::min(table.size(), first + Pack::size); ++i)
                    table[i].push_back(values[i - first]);
            }
        }
        return table;
    }

    [[nodiscard]] double evaluate(const Expression& expression, const std::vector<double>& row) const {
        std::vector<double> inputs;
        for (const Probe& probe : expression.probes()) inputs.push_back(row[probes_.index_of(probe)]);
        std::vector<double> scratch(expression.size());
        return expression.evaluate<double>(inputs, scratch);
    }

    /// The root mean square distance from the first value, the nominal one.
    [[nodiscard]] static double spread_of(std::span<const double> values) {
        double squares = 0.0;
        for (const double value : values) squares += (value - values[0]) * (value - values[0]);
        return values.size() > 1 ? std::sqrt(squares / static_cast<double>(values.size() - 1)) : 0.0;
    }

    const ProbeList& probes_;
    const Netlist& netlist_;
    Table with_;
    Table without_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
