#pragma once
/// A source's pulse, pwl, sin, exp or sffm in one sample, as the ngspice manual defines them ("Independent sources").

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/typed/stimulus.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class Waveform {
public:
    static constexpr double never = std::numeric_limits<double>::infinity();

    /// @param number      gives the sample's number for a Value
    /// @param step, stop  of the `.tran` line, which stand in for some times that are left out [s]
    template <class Number>
    Waveform(const spice::Stimulus& stimulus, const Number& number, double step, double stop) : shape_(stimulus.shape) {
        const auto given = [&](auto name, double fallback = 0.0) {
            const double value = number(stimulus.argument(name));
            return value == 0.0 ? fallback : value;
        };
        using Pulse = spice::PulseArgument;
        using Sin = spice::SinArgument;
        using Exp = spice::ExpArgument;
        using Sffm = spice::SffmArgument;
        base_ = given(Sin::offset);
        size_ = given(Sin::amplitude);
        if (shape_ == Shape::pulse) {
            const double rise = given(Pulse::rise, step);
            const double top = rise + given(Pulse::width, stop);
            times_ = {0.0, rise, top, top + given(Pulse::fall, step)};
            levels_ = {base_, size_, size_, base_};
            delay_ = given(Pulse::delay);
            period_ = given(Pulse::period, never);
            cycles_ = std::floor(given(Pulse::count, never));
        } else if (shape_ == Shape::pwl) {
            for (std::size_t i = 0; i < stimulus.arguments.size(); ++i)
                (i % 2 == 0 ? times_ : levels_).push_back(number(stimulus.arguments[i]));
            delay_ = number(stimulus.pwl_delay);
            repeat_from_ = stimulus.pwl_repeat ? number(*stimulus.pwl_repeat) : times_.back();
            period_ = repeat_from_ < times_.back() ? times_.back() - repeat_from_ : never;
        } else if (shape_ == Shape::exp) {
            const double rise = given(Exp::rise_delay, step);
            times_ = {rise, given(Exp::fall_delay, rise + step)};
            rates_ = {1.0 / given(Exp::rise_constant, step), 1.0 / given(Exp::fall_constant, step)};
            size_ -= base_;
        } else if (shape_ == Shape::sin) {
            rates_[0] = turn * given(Sin::frequency, 1.0 / stop);
            phases_[0] = degree * given(Sin::phase);
            delay_ = given(Sin::delay);
            damping_ = given(Sin::damping);
        } else {
            rates_ = {turn * given(Sffm::carrier, 1.0 / stop), turn * given(Sffm::signal, 1.0 / stop)};
            phases_ = {degree * given(Sffm::carrier_phase), degree * given(Sffm::signal_phase)};
            index_ = given(Sffm::index);
        }
        if (!is_piecewise()) return;
        const auto [low, high] = std::minmax_element(levels_.begin(), levels_.end());
        size_ = *high - *low;
    }

    /// Where it jumps, the level before the jump.
    [[nodiscard]] double at(double time) const {
        if (is_piecewise()) return piecewise(time - delay_ - cycle_of(time));
        if (shape_ == Shape::exp) {
            const auto risen = [&](std::size_t k) { return -std::expm1(-rates_[k] * std::max(time - times_[k], 0.0)); };
            return base_ + size_ * (risen(0) - risen(1));
        }
        const double t = std::max(time - delay_, 0.0);
        const double angle = rates_[0] * t + phases_[0] + index_ * std::sin(rates_[1] * t + phases_[1]);
        return base_ + size_ * std::exp(-damping_ * t) * std::sin(angle);
    }

    /// The first time after `time` at which its slope or its level jumps [s].
    [[nodiscard]] double next_corner(double time) const {
        if (time < delay_) return delay_;
        const double shift = cycle_of(time);
        const auto next = std::upper_bound(times_.begin(), times_.end(), time - delay_ - shift);
        const double cycle_ends = shift / period_ + 1.0 < cycles_ ? repeat_from_ + period_ : never;
        return delay_ + shift + std::min(next == times_.end() ? never : *next, cycle_ends);
    }

    /// How fast it turns after `time` [rad/s]: its third derivative is at most swing() times the cube of this. A ramp
    /// counts as a radian, since a transistor can switch along it while the nodes show next to nothing.
    [[nodiscard]] double pace(double time) const {
        if (time < delay_) return 0.0;
        if (is_piecewise()) {
            const std::size_t next = next_point(time - delay_ - cycle_of(time));
            if (next == 0 || next == times_.size() || levels_[next] == levels_[next - 1]) return 0.0;
            return std::abs(levels_[next] - levels_[next - 1]) / (size_ * (times_[next] - times_[next - 1]));
        }
        if (shape_ != Shape::exp) {
            return (std::abs(rates_[0]) + (std::abs(index_) + 1.0) * std::abs(rates_[1]) + std::abs(damping_)) *
                   std::exp(-std::max(damping_, 0.0) * (time - delay_) / 3.0);
        }
        const auto left = [&](std::size_t k) {
            return time < times_[k] ? 0.0 : rates_[k] * std::exp(-rates_[k] * (time - times_[k]) / 3.0);
        };
        return std::max(left(0), left(1));
    }

    [[nodiscard]] double swing() const { return std::abs(size_); }

    /// The fewest time points that follow it until `stop` [s], in steps of `angle` [rad].
    [[nodiscard]] double least_points(double stop, double angle) const {
        constexpr double points_a_corner = 4.0;
        if (!is_piecewise()) return stop * pace(stop) / angle;
        return points_a_corner * static_cast<double>(times_.size()) *
               std::min(cycles_, 1.0 + std::max(stop - delay_, 0.0) / period_);
    }

    /// False for times out of order or a period that is not positive, which variation can draw.
    [[nodiscard]] bool sound() const {
        return period_ > 0.0 && (shape_ == Shape::exp ? rates_[0] > 0.0 && rates_[1] > 0.0
                                                      : std::is_sorted(times_.begin(), times_.end()));
    }

private:
    using Shape = spice::WaveShape;
    static constexpr double turn = 2.0 * std::numbers::pi;
    static constexpr double degree = turn / 360.0;

    [[nodiscard]] bool is_piecewise() const { return shape_ == Shape::pulse || shape_ == Shape::pwl; }

    /// The whole periods that have passed [s].
    [[nodiscard]] double cycle_of(double time) const {
        const double passed = std::min(std::ceil((time - delay_ - repeat_from_) / period_), cycles_) - 1.0;
        return passed > 0.0 ? passed * period_ : 0.0;
    }

    [[nodiscard]] std::size_t next_point(double time) const {
        return static_cast<std::size_t>(std::lower_bound(times_.begin(), times_.end(), time) - times_.begin());
    }

    [[nodiscard]] double piecewise(double time) const {
        const std::size_t next = next_point(time);
        if (next == 0) return levels_.front();
        if (next == times_.size()) return levels_.back();
        const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
        return levels_[next - 1] + share * (levels_[next] - levels_[next - 1]);
    }

    Shape shape_;
    double base_ = 0.0;
    double size_ = 0.0;
    double delay_ = 0.0;          ///< [s]
    std::vector<double> times_;   ///< Of the corners, after the delay [s].
    std::vector<double> levels_;  ///< At those, for pulse and pwl.
    double repeat_from_ = 0.0;    ///< [s]
    double period_ = never;       ///< [s]
    double cycles_ = never;
    std::array<double, 2> rates_{};   ///< Angular frequencies, or for exp the inverse time constants [1/s].
    std::array<double, 2> phases_{};  ///< [rad]
    double damping_ = 0.0;            ///< [1/s]
    double index_ = 0.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
