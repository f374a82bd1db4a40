#pragma once

// A `.meas` line. The forms are those of the ngspice manual, "Measurements after AC, DC and transient analysis".

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/typed/analysis.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

/// One number that a `MeasureExpression` needs.
struct MeasureInput {
    enum class Kind : std::uint8_t {
        value,    ///< `value`: a number of the netlist that is random or live
        voltage,  ///< of `node` above `reference`
        current,  ///< through the element `name`
        name,     ///< another measure; `time`, `frequency`; `inoise_` or `onoise_` with `spectrum` or `total`; `s_2_1`
    };
    /// Of a complex voltage or current: `v`, `vr`, `vi`, `vm`, `vdb`, `vp`. In ngspice's AC, `plain` is the real part
    /// and the phase is in radians.
    enum class Part : std::uint8_t { plain, real, imaginary, magnitude, decibels, phase };

    Kind kind = Kind::value;
    Part part = Part::plain;
    std::size_t node = 0;
    std::size_t reference = 0;
    std::string name{};
    Value value{};

    [[nodiscard]] friend bool operator==(const MeasureInput&, const MeasureInput&) = default;
};

/// Runs as `run_program(program, one number an input, slots)`, then `value_of(result, slots)`.
struct MeasureExpression {
    Program program{};
    Value result{};  ///< A slot of `program`, not of the netlist's.
    std::vector<MeasureInput> inputs{};
};

/// A point of a run: `at`, or else where `signal` crosses `level`.
struct MeasureEvent {
    enum class Edge : std::uint8_t { cross, rise, fall };
    static constexpr std::size_t last = 0;

    std::optional<MeasureExpression> at{};
    MeasureExpression signal{};
    MeasureExpression level{};  ///< May be a signal too.
    Edge edge = Edge::cross;
    std::size_t count = 1;                     ///< Which crossing of that edge, from 1; or `last`.
    std::optional<MeasureExpression> delay{};  ///< `td=`: crossings before it do not count.
};

struct MeasureLine {
    enum class Kind : std::uint8_t {
        interval,    ///< `trig` (`event`) to `targ` (`target`); each is counted from the start of the run
        when,        ///< the time, frequency or swept value of `event`
        find,        ///< `quantity` at `event`
        derivative,  ///< its slope there
        min,         ///< This and the next seven are of `quantity` between `from` and `to`.
        max,
        min_at,
        max_at,
        peak_to_peak,
        average,
        rms,
        integral,
        formula,  ///< `param=`: `quantity`, from other measures
    };

    AnalysisKind analysis = AnalysisKind::tran;
    Kind kind = Kind::formula;
    MeasureExpression quantity{};
    MeasureEvent event{};
    MeasureEvent target{};
    std::optional<MeasureExpression> from{};  ///< The window, for events too.
    std::optional<MeasureExpression> to{};
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
