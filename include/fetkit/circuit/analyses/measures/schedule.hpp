#pragma once
/// Which runs give the measures that are wanted, and in what order. A measure whose level or window is another's result
/// needs a run of its own after that one; all others of an analysis share one.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/analyses/measures/formula.hpp>
#include <fetkit/circuit/analyses/measures/stream.hpp>
#include <fetkit/circuit/analyses/registry.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] inline bool is_noise_total(const std::string& name) {
    return name == "inoise_total" || name == "onoise_total";
}

/// The deck's `.meas` line of that name, or null. Throws InputError if there are two.
[[nodiscard]] inline const Directive* find_meas(const Netlist& netlist, const std::string& name) {
    const Directive* found = nullptr;
    for (const Directive& line : netlist.directives) {
        if (line.keyword != ".meas" || line.name != name) continue;
        if (found != nullptr)
            netlist.sources.fail(line.place, "there are two .meas called '" + name + "'", "rename one");
        found = &line;
    }
    return found;
}

class Schedule {
public:
    struct Measure {
        std::string name;
        Place place;
        std::optional<Formula> formula{};    ///< Of a `param=`.
        std::vector<std::size_t> needs{};    ///< The measures that it reads.
        std::optional<std::size_t> stage{};  ///< How many runs it waits for in a row; empty while it is being added.
    };
    struct Pass {
        std::size_t stage;
        const Directive* line;
        const Analysis* analysis;
        std::vector<Signal> signals{};
        std::vector<StreamPlan> plans{};
    };

    /// Both arguments must outlive this.
    Schedule(const Circuit& circuit, const SimulationOptions& options) : circuit_(circuit), options_(options) {}

    [[nodiscard]] const std::vector<Measure>& measures() const { return measures_; }
    [[nodiscard]] const std::vector<Pass>& passes() const { return passes_; }
    /// The numbers of the measures, each after those that it reads.
    [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

    [[nodiscard]] std::vector<Diagnostic> warnings() const {
        std::vector<Diagnostic> all = warnings_;
        for (const auto& [line, analysis] : analyses_) {
            for (Diagnostic& warning : analysis->warnings()) all.push_back(std::move(warning));
        }
        return all;
    }

    /// Set up on first use. Throws InputError if it cannot be run.
    const Analysis& analysis(const Directive& line) {
        std::unique_ptr<const Analysis>& kept = analyses_[&line];
        if (!kept) kept = make_analysis(circuit_, line, options_);
        return *kept;
    }

    /// The number of the deck's measure of that name; empty if there is none. Throws InputError for one that cannot be
    /// taken.
    std::optional<std::size_t> want(const std::string& name) {
        for (std::size_t i = 0; i < measures_.size(); ++i) {
            if (measures_[i].name != name) continue;
            if (!measures_[i].stage) fail(i, "it depends on itself", "break the circle of measures");
            return i;
        }
        if (const Directive* const line = find_meas(netlist(), name)) {
            measures_.push_back({name, line->place});
            if (!line->measure)
                fail(measures_.size() - 1, line->refusal, "write it in one of the forms that the manual lists");
            spice::MeasureLine typed = *line->measure;
            if (typed.analysis == spice::AnalysisKind::op && reads_circuit(typed))
                typed.kind = Kind::max;  // Of one point.
            return add(typed, false);
        }
        if (!is_noise_total(name)) return std::nullopt;
        spice::MeasureLine total{.analysis = spice::AnalysisKind::noise, .kind = Kind::rms};
        total.quantity.inputs.push_back(
            {.kind = Input::Kind::name, .name = name.substr(0, name.find('_')) + "_spectrum"});
        total.quantity.result = spice::emit_input(total.quantity.program, spice::Op::input, 0);
        measures_.push_back({name, netlist().elements.front().place});
        measures_.back().place = analysis_line(measures_.size() - 1, total.analysis).place;
        return add(total, true);
    }

private:
    using Kind = spice::MeasureLine::Kind;
    using Input = spice::MeasureInput;

    [[nodiscard]] const Netlist& netlist() const { return circuit_.netlist(); }

    [[noreturn]] void fail(std::size_t measure, const std::string& cause, const std::string& remedy) const {
        throw InputError(netlist().locate(measures_[measure].place),
                         "the measure '" + measures_[measure].name + "' cannot be taken: " + cause, remedy);
    }

    [[nodiscard]] static bool reads_circuit(const spice::MeasureLine& line) {
        const auto is_signal = [](const Input& in) {
            return in.kind == Input::Kind::voltage || in.kind == Input::Kind::current;
        };
        return line.kind != Kind::formula ||
               std::any_of(line.quantity.inputs.begin(), line.quantity.inputs.end(), is_signal);
    }

    [[nodiscard]] const Directive& analysis_line(std::size_t measure, spice::AnalysisKind kind) const {
        if (kind == spice::AnalysisKind::op) return operating_point_;
        const std::string keyword = keyword_of(kind);
        const auto matches = [&](const Directive& line) { return line.keyword == keyword; };
        const std::vector<Directive>& lines = netlist().directives;
        if (const auto count = std::count_if(lines.begin(), lines.end(), matches); count != 1) {
            fail(measure, "it needs one " + keyword + " line, and the deck has " + std::to_string(count),
                 "give exactly one, as a dot line: a .control block is not run");
        }
        const Directive& line = *std::find_if(lines.begin(), lines.end(), matches);
        if (line.analysis && line.analysis->sweeps.size() > 1) {
            fail(measure, "the .dc is nested, and a measure belongs to one curve",
                 "keep only the inner sweep, and give the outer value with --set or --temp");
        }
        return line;
    }

    template <class Visit>
    static void for_each_expression(const spice::MeasureLine& line, const Visit& visit) {
        for (const auto* expression :
             {&line.quantity, &line.event.signal, &line.event.level, &line.target.signal, &line.target.level}) {
            visit(*expression);
        }
        for (const auto* given :
             {&line.from, &line.to, &line.event.at, &line.event.delay, &line.target.at, &line.target.delay}) {
            if (*given) visit(**given);
        }
    }

    /// Completes the newest measure.
    std::size_t add(const spice::MeasureLine& line, bool total) {
        const std::size_t index = measures_.size() - 1;
        std::size_t stage = 0;
        for_each_expression(line, [&](const spice::MeasureExpression& expression) {
            for (const Input& input : expression.inputs) {
                const std::optional<std::size_t> other =
                    input.kind == Input::Kind::name ? want(input.name) : std::nullopt;
                if (!other) continue;
                measures_[index].needs.push_back(*other);
                stage = std::max(stage, measures_[*other].stage.value_or(0));
            }
        });
        if (line.kind == Kind::formula) {
            measures_[index].formula = formula(index, line.quantity, nullptr);
        } else {
            Pass& pass = pass_of(++stage, analysis_line(index, line.analysis));
            pass.plans.push_back(stream_plan(index, line, pass));
            pass.plans.back().total = total;
        }
        measures_[index].stage = stage;
        order_.push_back(index);
        return index;
    }

    Pass& pass_of(std::size_t stage, const Directive& line) {
        const auto found = std::find_if(passes_.begin(), passes_.end(),
                                        [&](const Pass& pass) { return pass.stage == stage && pass.line == &line; });
        return found != passes_.end() ? *found : passes_.emplace_back(Pass{stage, &line, &analysis(line)});
    }

    [[nodiscard]] StreamPlan stream_plan(std::size_t index, const spice::MeasureLine& line, Pass& pass) {
        const auto fixed = [&](const std::optional<spice::MeasureExpression>& given) {
            return given ? std::optional(formula(index, *given, nullptr)) : std::nullopt;
        };
        const auto event_plan = [&](const spice::MeasureEvent& event) {
            return EventPlan{fixed(event.at),
                             formula(index, event.signal, &pass),
                             formula(index, event.level, &pass),
                             event.edge,
                             event.count,
                             fixed(event.delay)};
        };
        StreamPlan plan{.result = index, .kind = line.kind, .from = fixed(line.from), .to = fixed(line.to)};
        const bool plain = line.quantity.program.size() == 1 && line.quantity.inputs.size() == 1;
        plan.integrated = (line.kind == Kind::integral || line.kind == Kind::average) && plain &&
                          pass.analysis->offers_integral_of(line.quantity.inputs.front());
        plan.quantity = formula(index, line.quantity, &pass, plan.integrated);
        if (line.kind <= Kind::derivative) plan.events.push_back(event_plan(line.event));
        if (line.kind == Kind::interval) plan.events.push_back(event_plan(line.target));
        if (plan.events.empty()) warn_if_cut(index, line, pass.analysis->abscissa());
        return plan;
    }

    void warn_if_cut(std::size_t index, const spice::MeasureLine& line, const Abscissa& abscissa) {
        const double low = std::min(abscissa.first, abscissa.last);
        const double high = std::max(abscissa.first, abscissa.last);
        for (const auto* end : {&line.from, &line.to}) {
            if (!*end || !(*end)->inputs.empty()) continue;
            const double value = (*end)->result.nominal;
            if (std::abs(value - std::clamp(value, low, high)) <= 1e-9 * std::abs(value)) continue;
            warnings_.push_back({netlist().locate(measures_[index].place),
                                 "the window of '" + measures_[index].name + "' reaches " + format_number(value) +
                                     ", but the analysis runs from " + format_number(low) + " to " +
                                     format_number(high) + "; it is cut there",
                                 "lengthen the analysis, or shorten the window"});
        }
    }

    /// Without a `pass`, it is evaluated once and cannot read the circuit.
    [[nodiscard]] Formula formula(std::size_t index, const spice::MeasureExpression& expression, Pass* pass,
                                  bool integrated = false) {
        using Source = Formula::Source::Kind;
        Formula result{expression.program, expression.result};
        for (const Input& input : expression.inputs) {
            const bool named = input.kind == Input::Kind::name;
            if (input.kind == Input::Kind::value && (pass == nullptr || !pass->analysis->moves_the_deck())) {
                result.sources.push_back({Source::value, 0, input.value});
            } else if (const std::optional<std::size_t> other = named ? want(input.name) : std::nullopt) {
                result.sources.push_back({Source::measure, *other});
            } else if (pass == nullptr) {
                fail(index, "a signal stands where one number is needed",
                     "measure the signal with find, and use that measure");
            } else if (named && input.name == pass->analysis->abscissa().name) {
                result.sources.push_back({Source::abscissa});
            } else {
                const std::string refusal = pass->analysis->refusal_of(input);
                if (!refusal.empty()) fail(index, refusal, "measure what this analysis gives");
                auto found = std::find(pass->signals.begin(), pass->signals.end(), Signal{input, integrated});
                if (found == pass->signals.end()) found = pass->signals.insert(found, {input, integrated});
                result.sources.push_back({Source::signal, static_cast<std::size_t>(found - pass->signals.begin())});
            }
        }
        return result;
    }

    const Circuit& circuit_;
    const SimulationOptions& options_;
    Directive operating_point_{".op", "", {}, {}, spice::AnalysisLine{}};  ///< `.meas op` needs no line of the deck.
    std::map<const Directive*, std::unique_ptr<const Analysis>> analyses_;
    std::vector<Measure> measures_;
    std::vector<std::size_t> order_;
    std::vector<Pass> passes_;
    std::vector<Diagnostic> warnings_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
