#pragma once

// What evaluators in another process share: the journal, and what a failed call means.

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/analysis/external_options.hpp>
#include <fetkit/analysis/journal.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/stats/evaluator.hpp>

namespace fetkit::inline FETKIT_ISA::detail {

/// The outputs of one call, and why some are NaN. A call that did not finish has none.
struct Answer {
    std::vector<double> outputs{};
    std::optional<Diagnostic> fault{};
};

/// Calls of another process, with the journal before them and the rule for faults behind them. Thread-safe.
class ExternalCalls {
public:
    using Call = std::function<Answer(std::span<const double> point)>;

    /// @param problem  a text that changes whenever the answers would, for the journal
    ExternalCalls(Call call, std::size_t inputs, std::size_t outputs, std::string_view problem, ExternalOptions options)
        : call_(std::move(call)), outputs_(outputs), options_(std::move(options)) {
        if (!(options_.timeout > 0.0)) {
            throw InputError("timeout = " + format_number(options_.timeout) + " s, but it must be positive",
                             "give the seconds that one call may take");
        }
        if (!options_.journal.empty()) journal_.emplace(options_.journal, problem, inputs, outputs);
    }

    [[nodiscard]] std::vector<double> operator()(std::span<const double> point) {
        if (const std::vector<double>* const finished = journal_ ? journal_->find(point) : nullptr) return *finished;
        Answer answer = call_(point);
        if (answer.fault) {
            report(*answer.fault, point);
        } else {
            faults_until_check_ = faults_between_checks;
        }
        // An unfinished call is not journalled: after a full disk or too short a timeout it should be tried again.
        if (journal_ && !answer.outputs.empty()) journal_->record(point, answer.outputs);
        answer.outputs.resize(outputs_, std::numeric_limits<double>::quiet_NaN());
        return std::move(answer.outputs);
    }

private:
    /// A simulator that stops working halfway, say for want of a licence, must not pass for failing samples.
    static constexpr int faults_between_checks = 16;

    void report(const Diagnostic& fault, std::span<const double> point) {
        const std::scoped_lock lock(reporting_);
        const std::vector<double> nominal(point.size(), 0.0);
        if (!broken_ && std::equal(point.begin(), point.end(), nominal.begin())) broken_ = fault;
        if (!broken_ && --faults_until_check_ <= 0) {
            broken_ = call_(nominal).fault;
            faults_until_check_ = faults_between_checks;
        }
        if (broken_) throw InputError(broken_->where, "at the nominal point, " + broken_->cause, broken_->remedy);
        if (options_.on_failure) options_.on_failure(fault);
    }

    Call call_;
    std::size_t outputs_;
    ExternalOptions options_;
    std::optional<Journal> journal_;
    std::atomic<int> faults_until_check_ = 0;
    std::mutex reporting_;
    std::optional<Diagnostic> broken_;
};

/// A costly evaluator from a thread-safe function of one point.
[[nodiscard]] inline Evaluator pointwise_evaluator(std::vector<std::string> variables, std::vector<std::string> outputs,
                                                   std::function<std::vector<double>(std::span<const double>)> call) {
    Evaluator::Worker worker = [call = std::move(call)](Batch<const double> points, Batch<double> results) {
        std::vector<double> point(points.columns);
        for (std::size_t sample = 0; sample < points.samples; ++sample) {
            for (std::size_t i = 0; i < point.size(); ++i) point[i] = points(sample, i);
            const std::vector<double> values = call(point);
            for (std::size_t i = 0; i < values.size(); ++i) results(sample, i) = values[i];
        }
    };
    return {std::move(variables), std::move(outputs), [worker = std::move(worker)] { return worker; }, Cost::costly};
}

}  // namespace fetkit::inline FETKIT_ISA::detail
