#pragma once

#include <filesystem>
#include <functional>

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA {

/// A call that crashes, hangs or prints rubbish gives NaN, which Monte Carlo and yield count as an unconverged sample.
/// If the nominal point fails too, the fault is not the sample's, and the evaluator throws InputError.
struct ExternalOptions {
    double timeout = 60.0;            ///< Wall time allowed for one call [s].
    std::filesystem::path journal{};  ///< If set, finished calls are added to this file and never made again.
    /// Told why each failed call failed, by one thread at a time.
    std::function<void(const Diagnostic&)> on_failure{};
};

}  // namespace fetkit::inline FETKIT_ISA
