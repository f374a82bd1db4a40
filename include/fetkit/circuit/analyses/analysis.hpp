#pragma once
/// What the measures know of an analysis: it walks along time, frequency or a swept value, each lane at its own pace,
/// and hands over the signals that were asked for at each point. It spaces its points so that a cubic through the last
/// four is as accurate as the options ask, whatever step the deck gives.

#include <fetkit/circuit/simulation_options.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/spice/typed/measure.hpp>

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// What an analysis walks along. Its position is the value or its logarithm, with the sign that makes it rise.
struct Abscissa {
    std::string name{};  ///< "time", "frequency", or what is swept.
    std::string unit{};
    double first = 0.0;  ///< Measures and waveforms see nothing before it.
    double last = 0.0;
    bool logarithmic = false;

    [[nodiscard]] double direction() const { return last < first ? -1.0 : 1.0; }
    [[nodiscard]] Pack position(const Pack& value) const { return direction() * (logarithmic ? log(value) : value); }
    [[nodiscard]] Pack value(const Pack& at) const { return logarithmic ? exp(direction() * at) : direction() * at; }
};

/// A voltage, a current or a name of the analysis's own, such as `onoise_spectrum`.
struct Signal {
    spice::MeasureInput input{};
    bool integrated = false;  ///< Its integral from the start; only if the analysis offers_integral_of() it.

    [[nodiscard]] friend bool operator==(const Signal&, const Signal&) = default;
};

struct Point {
    Pack value;                     ///< Of the abscissa.
    std::span<const Pack> signals;  ///< In the order asked for.
    PackMask lanes;                 ///< Those that have reached this point; the others hold nothing of use.
    PackMask corner = false;        ///< Signals may bend or jump right after it.
};

class PointSink {
public:
    virtual ~PointSink() = default;
    /// Returns the lanes that need further points.
    virtual PackMask take(const Point& point) = 0;
};

/// Why some lanes have no result.
struct LaneFailure {
    PackMask lanes;
    std::string_view cause;  ///< Both are string literals.
    std::string_view remedy;
};

/// One thread's work on an analysis.
class AnalysisRun {
public:
    virtual ~AnalysisRun() = default;
    /// Runs a pack of samples, a pack of standard normals for each variable, until the sink has enough or the end is
    /// reached. Adds to `failures` the lanes that got to neither.
    virtual void run(std::span<const Pack> normals, PointSink& sink, std::vector<LaneFailure>& failures) = 0;
};

/// What the points are for. Waveforms of `.dc`, `.ac`, `.noise` and `.sp` lie on the deck's own grid.
enum class PointUse { measures, waveforms };

/// One analysis line, with its nominal solutions. Shared by all threads.
class Analysis {
public:
    virtual ~Analysis() = default;
    [[nodiscard]] virtual const Abscissa& abscissa() const = 0;
    [[nodiscard]] virtual std::vector<Diagnostic> warnings() const { return {}; }
    /// Why it cannot give this signal; empty if it can.
    [[nodiscard]] virtual std::string refusal_of(const spice::MeasureInput& input) const = 0;
    [[nodiscard]] virtual bool offers_integral_of(const spice::MeasureInput& /*input*/) const { return false; }
    /// Whether the deck's own numbers change along it. A measure then reads them as signals, of Kind::value.
    [[nodiscard]] virtual bool moves_the_deck() const { return false; }
    /// The signals that are worth writing out, with their names. A complex one is listed once, as Part::plain.
    [[nodiscard]] virtual std::vector<std::pair<std::string, spice::MeasureInput>> waveforms() const = 0;
    [[nodiscard]] virtual bool is_complex() const { return false; }
    /// It must not outlive this.
    [[nodiscard]] virtual std::unique_ptr<AnalysisRun> make_run(const std::vector<Signal>& signals,
                                                                PointUse use) const = 0;
};

inline void fail_lanes(std::vector<LaneFailure>& failures, const PackMask& lanes, std::string_view cause,
                       std::string_view remedy) {
    if (any(lanes)) failures.push_back({lanes, cause, remedy});
}

}  // namespace fetkit::inline FETKIT_ISA::detail
