#pragma once

// An `.op`, `.dc`, `.tran`, `.ac`, `.noise` or `.sp` line. Its numbers are the same in every sample.

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

enum class AnalysisKind : std::uint8_t { op, dc, tran, ac, noise, sp };

struct DcSweep {
    enum class Target : std::uint8_t {
        element,      ///< the value of a V, I or R
        parameter,    ///< a top-level `.param`
        temperature,  ///< in Celsius
    };

    Target target = Target::element;
    std::string name{};  ///< As `Element::name`, or the parameter's.
    Value start{};
    Value stop{};
    Value step{};  ///< Not zero, and towards `stop`.
};

/// All in seconds.
struct TimeSpan {
    Value step{};
    Value stop{};
    Value start{};     ///< Of the output; the run starts at 0.
    Value max_step{};  ///< Zero for none.
    bool uic = false;  ///< Start from the initial conditions, without an operating point.
};

struct FrequencyGrid {
    enum class Spacing : std::uint8_t { decade, octave, linear };

    Spacing spacing = Spacing::decade;
    std::size_t points = 0;  ///< In a decade, in an octave, or in all.
    Value first{};           ///< [Hz]
    Value last{};
};

struct AnalysisLine {
    AnalysisKind kind = AnalysisKind::op;
    std::vector<DcSweep> sweeps{};  ///< dc: one or two, the inner first.
    TimeSpan time{};                ///< tran
    FrequencyGrid frequencies{};    ///< ac, noise and sp
    std::size_t output = 0;         ///< noise: the node whose voltage above `reference` is the output.
    std::size_t reference = 0;
    std::string input{};      ///< noise: the V or I that it is referred to, as `Element::name`.
    bool with_noise = false;  ///< sp
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
