#pragma once
/// A measured curve in the form that the rules for threshold, swing and triode region take.

#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// A sweep with N-type signs, in order of rising voltage, each voltage once.
struct RisingSweep {
    std::vector<double> voltage{};  ///< Of the swept terminal against the source [V].
    std::vector<double> current{};  ///< [A]

    /// The sign of the drain voltage tells N from P.
    explicit RisingSweep(const IvCurve& curve) {
        double drain_sum = 0.0;
        for (std::size_t i = 0; i < curve.id.size(); ++i) drain_sum += curve.voltage(Electrode::drain, i);
        const double sign = drain_sum < 0.0 ? -1.0 : 1.0;
        std::vector<std::pair<double, double>> points;
        for (std::size_t i = 0; i < curve.id.size(); ++i) {
            points.emplace_back(sign * curve.voltage(curve.swept, i), sign * curve.id[i]);
        }
        std::sort(points.begin(), points.end());
        for (const auto& [v, i] : points) {
            if (!voltage.empty() && v == voltage.back()) continue;
            voltage.push_back(v);
            current.push_back(i);
        }
    }

    /// The voltage at which the current last rises through `level`, interpolated in its logarithm.
    [[nodiscard]] std::optional<double> crossing(double level) const {
        for (std::size_t i = current.size(); i-- > 1;) {
            if (current[i - 1] >= level) continue;
            if (current[i] < level || current[i - 1] <= 0.0) break;
            const double share = std::log(level / current[i - 1]) / std::log(current[i] / current[i - 1]);
            return voltage[i - 1] + share * (voltage[i] - voltage[i - 1]);
        }
        return std::nullopt;
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
