#pragma once

// What a V or I line says beyond its DC value. The forms are those of the ngspice manual, "Independent sources".

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/value.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

enum class WaveShape : std::uint8_t { constant, pulse, pwl, sin, exp, sffm };

// The arguments of each shape, in order. Times are in s, frequencies in Hz and phases in degrees. Where a comment names
// tstep or tstop, ngspice puts that value of the `.tran` line for an argument that is zero or left out.

/// rise and fall: tstep. width and period: tstop. `count` limits the pulses; zero is no limit.
enum class PulseArgument : std::uint8_t { initial, pulsed, delay, rise, fall, width, period, count };
/// frequency: 1 / tstop. `damping` is in 1/s.
enum class SinArgument : std::uint8_t { offset, amplitude, frequency, delay, damping, phase };
/// rise_delay and both time constants: tstep. fall_delay: rise_delay + tstep.
enum class ExpArgument : std::uint8_t { initial, pulsed, rise_delay, rise_constant, fall_delay, fall_constant };
/// carrier and signal: 1 / tstop.
enum class SffmArgument : std::uint8_t { offset, amplitude, carrier, index, signal, carrier_phase, signal_phase };

template <class T>
concept WaveArgument = std::same_as<T, PulseArgument> || std::same_as<T, SinArgument> || std::same_as<T, ExpArgument> ||
    std::same_as<T, SffmArgument>;

struct Stimulus {
    WaveShape shape = WaveShape::constant;
    std::vector<Value> arguments{};     ///< As given. For pwl: time, level, time, level, with times that never fall.
    Value pwl_delay{};                  ///< `td=` [s]
    std::optional<Value> pwl_repeat{};  ///< `r=`: the time from which the points repeat [s].
    Value ac_size{};                    ///< Zero without `ac`, and 1 for `ac` alone.
    Value ac_phase{};                   ///< [degrees]
    std::size_t port = 0;               ///< `portnum` for `.sp`, from 1; 0 if it is no port.
    double port_impedance = 50.0;       ///< `z0` [ohm], in series with the source in every analysis.
    std::size_t port_node = 0;          ///< The first node of a port's line. The source itself lies behind its z0.

    /// Zero if it is left out.
    template <WaveArgument Name>
    [[nodiscard]] Value argument(Name name) const {
        const auto index = static_cast<std::size_t>(name);
        return index < arguments.size() ? arguments[index] : Value{};
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
