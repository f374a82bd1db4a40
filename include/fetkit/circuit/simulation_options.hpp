#pragma once
/// How a deck's analyses are run.

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <cstddef>
#include <functional>

namespace fetkit::inline FETKIT_ISA {

struct SimulationOptions {
    /// The relative error aimed at in a measure, from 1e-6 to 0.1. A tenth of it takes about three times as long.
    double accuracy = 1e-3;
    std::size_t max_points = 2'000'000;  ///< Of one analysis and sample.
    /// Told once of each reason for which samples of an evaluator have no result. One thread calls it at a time.
    std::function<void(const Diagnostic&)> on_failure{};
};

}  // namespace fetkit::inline FETKIT_ISA
