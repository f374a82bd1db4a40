#pragma once

// The misfit between the cryogenic model and measured curves, in linear and in logarithmic current at once.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack.hpp>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

[[nodiscard]] inline double mean_magnitude(const std::vector<double>& values) {
    double sum = 0.0;
    for (const double value : values) sum += std::abs(value);
    return sum / static_cast<double>(values.size());
}

[[nodiscard]] inline bool exceeds(const IvCurve& curve, double current) {
    return std::any_of(curve.id.begin(), curve.id.end(), [&](double id) { return std::abs(id) > current; });
}

/// With no drain voltage, an open channel shows only the instrument's offset.
[[nodiscard]] inline bool drain_is_driven(const Bias<>& bias) { return std::abs(bias.vd - bias.vs) > 1e-3; }

/// Three times the RMS of the points whose current opposes the drain voltage, which can only be noise [A]; its median
/// stands in for the RMS, so that one spike does not count. Without such points, a millionth of the largest current or
/// the smallest one, whichever is lower.
[[nodiscard]] inline double estimate_noise_floor(std::span<const IvCurve> curves) {
    std::vector<double> opposing;
    double smallest = 1.0;
    double largest = 0.0;
    for (const IvCurve& curve : curves) {
        for (std::size_t i = 0; i < curve.id.size(); ++i) {
            const double forward = curve.voltage(Electrode::drain, i) > 0.0 ? curve.id[i] : -curve.id[i];
            if (!drain_is_driven(curve.bias[i]) || forward == 0.0) continue;
            if (forward < 0.0) opposing.push_back(-forward);
            smallest = std::min(smallest, std::abs(forward));
            largest = std::max(largest, forward);
        }
    }
    if (opposing.empty()) return std::max(1e-12, std::min(smallest, 1e-6 * largest));
    std::sort(opposing.begin(), opposing.end());
    constexpr double rms_over_median = 1.483;  // of a normal variable's magnitude
    return 3.0 * rms_over_median * opposing[opposing.size() / 2];
}

/// Linear in the noise and logarithmic above it: sign(x) ln(1 + |x|), x = current / floor.
template <Real T>
[[nodiscard]] T compressed(const T& current, double floor) {
    return select(current < 0.0, -1.0, 1.0) * log(1.0 + abs(current) / floor);
}

/// Neighbouring points share the model's error, so a curve counts as ten observations however densely it was swept,
/// each uncertain by 2 % of the curve's mean current and by a factor of e^0.3. A cold transfer curve crosses weak
/// inversion in five points or so; each decade that it rises therefore counts as two more logarithmic observations.
class Objective {
public:
    Objective(std::span<const IvCurve> curves, double noise_floor, double on_current) : noise_floor_(noise_floor) {
        constexpr double observations = 10.0;
        std::size_t count = 0;
        for (const IvCurve& curve : curves) {
            const double share = observations / static_cast<double>(curve.id.size());
            const double linear =
                exceeds(curve, on_current) ? std::sqrt(share) / (0.02 * mean_magnitude(curve.id)) : 0.0;
            for (std::size_t i = 0; i < curve.id.size(); ++i) {
                const Bias<>& bias = curve.bias[i];
                if (!drain_is_driven(bias)) continue;
                const std::size_t k = count++ % Pack::size;
                if (k == 0) blocks_.emplace_back();
                Block& block = blocks_.back();
                block.vgs.set(k, bias.vg - bias.vs);
                block.vds.set(k, bias.vd - bias.vs);
                block.vbs.set(k, bias.vb - bias.vs);
                block.id.set(k, curve.id[i]);
                block.log_id.set(k, compressed(curve.id[i], noise_floor));
                block.linear_weight.set(k, linear);
                block.log_weight.set(k, std::sqrt(share + 2.0 * decades_at(curve, i)) / 0.3);
            }
        }
    }

    [[nodiscard]] std::size_t size() const { return 2 * Pack::size * blocks_.size(); }

    /// Writes size() residuals.
    void residuals(const Device<CryoBsim4>& device, std::span<double> out) const {
        const auto prepared = CryoBsim4::prepare(device.parameters, device.geometry, device.temperature);
        std::size_t next = 0;
        for (const Block& block : blocks_) {
            const Pack id = drain_current(prepared, block);
            const Pack linear = block.linear_weight * (id - block.id);
            // Humps and jumps in weak inversion are beyond the model: past a factor of e, the cost grows only linearly.
            const Pack log_ratio = compressed(id, noise_floor_) - block.log_id;
            const Pack logarithmic = block.log_weight * log_ratio / sqrt(sqrt(1.0 + square(log_ratio)));
            for (std::size_t k = 0; k < Pack::size; ++k) {
                out[next++] = linear[k];
                out[next++] = logarithmic[k];
            }
        }
    }

private:
    /// Lanes that are left over have no weight.
    struct Block {
        Pack vgs = 0.0, vds = 0.0, vbs = 0.0, id = 0.0, log_id = 0.0, linear_weight = 0.0, log_weight = 0.0;
    };

    /// The decades of a transfer curve that a point stands for.
    [[nodiscard]] double decades_at(const IvCurve& curve, std::size_t i) const {
        if (curve.swept != Electrode::gate || i == 0 || i + 1 == curve.id.size()) return 0.0;
        const auto level = [&](std::size_t k) {
            return std::log10(std::max(std::abs(curve.id[k]), 10.0 * noise_floor_));
        };
        return std::min(std::abs(level(i + 1) - level(i)), std::abs(level(i) - level(i - 1)));
    }

    /// The measured current gives the drops over the series resistors, so no internal node has to be solved for.
    [[nodiscard]] static Pack drain_current(const CryoPrepared<double>& prepared, const Block& block) {
        const double sign = prepared.polarity;
        Pack source = prepared.resistors.source;
        Pack drain = prepared.resistors.drain;
        for (int passes_left = prepared.resistors.bias_dependent ? 2 : 0;; --passes_left) {
            const IntrinsicCurrents<Pack> inner = CryoBsim4::intrinsic(
                prepared, Pack(sign * (block.vgs - source * block.id)),
                Pack(sign * (block.vds - (source + drain) * block.id)), Pack(sign * (block.vbs - source * block.id)));
            if (passes_left == 0) return sign * inner.drain;
            source = prepared.resistors.source + inner.source_resistance;
            drain = prepared.resistors.drain + inner.drain_resistance;
        }
    }

    double noise_floor_;
    std::vector<Block> blocks_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
