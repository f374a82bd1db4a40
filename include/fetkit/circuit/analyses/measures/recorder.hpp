#pragma once
/// Keeping an analysis's points as waveforms.

#include <fetkit/circuit/analyses/analysis.hpp>
#include <fetkit/circuit/waveforms.hpp>
#include <fetkit/numeric/config.hpp>

#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// The first lane's.
class Recorder final : public PointSink {
public:
    Recorder(const Analysis& analysis, std::string keyword)
        : abscissa_(analysis.abscissa()), is_complex_(analysis.is_complex()) {
        kept_ = {std::move(keyword), abscissa_.name, abscissa_.unit};
        for (auto [name, input] : analysis.waveforms()) {
            kept_.signals.push_back({name});
            signals_.push_back({input});
            input.part = spice::MeasureInput::Part::imaginary;
            if (is_complex_) signals_.push_back({input});
        }
    }

    [[nodiscard]] const std::vector<Signal>& signals() const { return signals_; }
    [[nodiscard]] Waveforms take_waveforms() && { return std::move(kept_); }

    PackMask take(const Point& point) override {
        if (!point.lanes[0] || (abscissa_.name == "time" && point.value[0] < abscissa_.first)) return true;
        kept_.points.push_back(point.value[0]);
        const Pack* value = point.signals.data();
        for (Waveforms::Signal& signal : kept_.signals) {
            signal.values.push_back((*value++)[0] + 0.0);
            if (is_complex_) signal.imaginary.push_back((*value++)[0] + 0.0);
        }
        return true;
    }

private:
    Abscissa abscissa_;
    bool is_complex_;
    std::vector<Signal> signals_;
    Waveforms kept_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
