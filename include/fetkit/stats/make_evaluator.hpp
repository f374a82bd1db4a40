#pragma once
/// From a Variation and a function of its variables to the Evaluator that Monte Carlo and yield take.
///
///     const Evaluator gain = make_evaluator(variation, [](auto x) { return x[0] * exp(x[1]); });
///
/// The function gets a std::span<const T> of the values, in the order of the variables, and returns a T, or a
/// std::array or std::vector of them. A generic one runs on packs, so it calls exp, pow and so on unqualified and uses
/// select() for conditions. One that takes std::span<const double> or std::vector<double> is called once a sample.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/variation.hpp>

#include <concepts>
#include <cstddef>
#include <iterator>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

template <class Function, class T>
concept RunsOn = std::invocable<Function&, std::span<const T>>;

/// Calls a user's function; `results` takes what it returns, whether that is one number or several.
template <class Function, Real T>
void call_function(Function& function, const std::vector<T>& values, std::vector<T>& results) {
    const auto returned = [&] {
        if constexpr (RunsOn<Function, T>) {
            return function(std::span<const T>(values));
        } else {
            return function(values);
        }
    }();
    if constexpr (std::is_convertible_v<decltype(returned), T>) {
        results.resize(1);
        results[0] = returned;
    } else {
        results.assign(std::begin(returned), std::end(returned));
    }
}

inline void check_output_count(std::size_t returned, std::size_t expected) {
    if (returned == expected && returned != 0) return;
    throw InputError("the function returned " + std::to_string(returned) + " outputs where " +
                         (expected == 0 ? "some" : std::to_string(expected)) + " were expected",
                     "return the same number on every call, one for each output name");
}

/// A function_of() a device knows the names of its arguments, and takes the variables by those.
template <class Function>
[[nodiscard]] Function joined(const Variation& variation, Function function) {
    if constexpr (requires { function.joined_to(variation.names()); }) {
        return function.joined_to(variation.names());
    } else {
        return function;
    }
}

/// What one thread calls. A function_of() a device has a form that saves converting every parameter for every pack.
template <class Function>
[[nodiscard]] auto thread_copy(const std::shared_ptr<const Function>& original) {
    if constexpr (requires {
                      requires RunsOn<Function, Pack>;
                      original->template for_one_thread<Pack>();
                  }) {
        return [original, bound = original->template for_one_thread<Pack>()](std::span<const Pack> values) mutable {
            return bound(values);
        };
    } else {
        return *original;
    }
}

template <class Function>
class FunctionWorker {
public:
    FunctionWorker(std::shared_ptr<const Variation> variation, Function function)
        : variation_(std::move(variation)),
          function_(std::move(function)),
          normals_(variation_->size(), Pack(0.0)),
          values_(variation_->size()) {}

    /// Found by a call at the medians.
    [[nodiscard]] std::size_t count_outputs() {
        variation_->transform<Pack>(normals_, values_);
        call(0);
        return results_.size();
    }

    void operator()(Batch<const double> points, Batch<double> outputs) {
        for (std::size_t first = 0; first < points.samples; first += Pack::size) {
            for (std::size_t j = 0; j < normals_.size(); ++j) normals_[j] = points.load(first, j);
            variation_->transform<Pack>(normals_, values_);
            for (std::size_t k = 0; k < Pack::size && first + k < points.samples; k += lanes_a_call) {
                call(k);
                if (results_.size() != outputs.columns) check_output_count(results_.size(), outputs.columns);
                for (std::size_t j = 0; j < outputs.columns; ++j) {
                    if constexpr (vectorised) {
                        outputs.store(first, j, results_[j]);
                    } else {
                        outputs(first + k, j) = results_[j];
                    }
                }
            }
        }
    }

private:
    static constexpr bool vectorised = RunsOn<Function, Pack>;
    static constexpr std::size_t lanes_a_call = vectorised ? Pack::size : 1;

    void call([[maybe_unused]] std::size_t lane) {
        if constexpr (vectorised) {
            call_function(function_, values_, results_);
        } else {
            one_sample_.resize(values_.size());
            for (std::size_t j = 0; j < values_.size(); ++j) one_sample_[j] = values_[j][lane];
            call_function(function_, one_sample_, results_);
        }
    }

    std::shared_ptr<const Variation> variation_;
    Function function_;
    std::vector<Pack> normals_;
    std::vector<Pack> values_;
    std::vector<double> one_sample_;
    std::vector<std::conditional_t<vectorised, Pack, double>> results_;
};

}  // namespace detail

/// A function of a Variation's values, generic or for doubles only.
template <class Function>
concept VariedFunction = std::copy_constructible<Function> &&
    (detail::RunsOn<Function, Pack> || detail::RunsOn<Function, double> ||
     std::invocable<Function&, const std::vector<double>&>);

/// Each thread calls a copy of `function`. Without `outputs` they are named y0, y1, ... after one trial call.
template <VariedFunction Function>
[[nodiscard]] Evaluator make_evaluator(const Variation& variation, Function function,
                                       std::vector<std::string> outputs = {}) {
    const auto make_worker = [shared = std::make_shared<const Variation>(variation),
                              original =
                                  std::make_shared<const Function>(detail::joined(variation, std::move(function)))] {
        return detail::FunctionWorker(shared, detail::thread_copy(original));
    };
    if (outputs.empty()) {
        const std::size_t count = make_worker().count_outputs();
        detail::check_output_count(count, count);
        for (std::size_t j = 0; j < count; ++j) outputs.push_back('y' + std::to_string(j));
    }
    return {variation.names(), std::move(outputs), make_worker};
}

}  // namespace fetkit::inline FETKIT_ISA
