#pragma once
/// What a transistor model adds to its currents for time and frequency: charges and noise.
///
/// As in network.hpp, everything is a function of the voltages behind the resistors, has N-type signs, holds for either
/// sign of vds and counts all `m` devices. No model writes a capacitance: they are the slopes of these charges.
/// The constants live in a `Dynamic<P>` of their own, so that a DC analysis neither prepares nor carries them.

#include <fetkit/model/concepts.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>

#include <concepts>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

namespace detail {
inline constexpr double boltzmann_constant = 1.380649e-23;  ///< [J/K]
}

/// Charges [C] of the channel and the gate above it, without overlaps and junctions; the source takes the rest.
template <Real T>
struct IntrinsicCharges {
    T drain = 0.0;
    T gate = 0.0;
    T bulk = 0.0;
};

/// Currents and charges from one solution of the channel.
template <Real T>
struct IntrinsicState {
    IntrinsicCurrents<T> currents{};
    IntrinsicCharges<T> charges{};
};

/// Overlap and fringe charges [C] on the gate's side; the opposite charge is on the node that each is named for.
/// Each depends on its own voltage alone, so one slope serves all three.
template <Real T>
struct OverlapCharges {
    T source = 0.0;
    T drain = 0.0;
    T bulk = 0.0;
};

/// One-sided spectral densities at one frequency [A^2/Hz], between the internal nodes named. Source and drain are the
/// terminals of those names, whichever is lower. All are independent but the channel's and the induced gate noise.
template <Real T>
struct NoiseSources {
    T channel = 0.0;  ///< Thermal or shot noise of the current from drain to source.
    T flicker = 0.0;  ///< In parallel with it.
    T induced_gate = 0.0;
    T induced_drain_share =
        0.0;  ///< The part of the induced current that leaves by the drain; the rest, by the source.
    /// The cross spectrum <i_g conj(i_d)> of the induced current into the gate and the channel's into the drain, for
    /// time running as exp(j omega t).
    T cross_real = 0.0;
    T cross_imaginary = 0.0;
    T gate_source = 0.0;
    T gate_drain = 0.0;
    T gate_bulk = 0.0;
    T drain_bulk = 0.0;
    T source_bulk = 0.0;
    T source_junction = 0.0;
    T drain_junction = 0.0;
    /// Noise voltages [V^2/Hz] in series with the terminals, beyond the 4kTR of their resistors. Each may be
    /// negative, down to minus that.
    T source_excess = 0.0;
    T drain_excess = 0.0;
    T gate_excess = 0.0;
    /// [K] Of all resistors. IntrinsicCurrents::gate_resistance stands for the channel's delay, and has no noise.
    T temperature = 0.0;
};

/// What a designer reads off a channel [V]. Both are measured from the lower end, and have N-type signs.
template <Real T>
struct ChannelLevels {
    T threshold = 0.0;
    T saturation = 0.0;  ///< The drain voltage at which the current saturates.
};

/// A NetworkModel with charges and noise. For any T that holds P it gives:
///   prepare_dynamic(parameters, geometry, temperature, prepared)    the bias-independent work, as a Dynamic<P>;
///   check_dynamic(parameters, geometry, temperature)    faults and doubts that touch charges or noise alone;
///   intrinsic_state(prepared, dynamic, vgs, vds, vbs)   the same currents as intrinsic(), and the charges;
///   overlap_charges(prepared, dynamic, vgs, vgd, vgb);
///   source_junction_charge(prepared, dynamic, v), drain_junction_charge(...)   on the body's side, v forward;
///   noise(prepared, dynamic, internal, frequency)       at the voltages of OperatingPoint::internal;
///   channel_levels(prepared, vgs, vds, vbs).
/// Its Dynamic<P> has two flags:
///   overlap_on_electrode   the overlaps hang between Resistors::gate and IntrinsicCurrents::gate_resistance, not
///   behind
///                          both;
///   non_quasi_static       the card asks for a non-quasi-static channel, which is run quasi-statically.
template <class M>
concept DynamicModel = NetworkModel<M> &&
    requires(const Parameters<double, typename M::Schema> parameters, const Geometry<double> size,
             const typename M::template Prepared<double> prepared, const typename M::template Dynamic<double> dynamic,
             const InternalVoltages<double> internal, double v) {
    { M::prepare_dynamic(parameters, size, v, prepared) } -> std::same_as<typename M::template Dynamic<double>>;
    { M::check_dynamic(parameters, size, v) } -> std::same_as<std::vector<Finding>>;
    { dynamic.overlap_on_electrode } -> std::convertible_to<bool>;
    { dynamic.non_quasi_static } -> std::convertible_to<bool>;
    { M::intrinsic_state(prepared, dynamic, v, v, v) } -> std::same_as<IntrinsicState<double>>;
    { M::overlap_charges(prepared, dynamic, v, v, v) } -> std::same_as<OverlapCharges<double>>;
    { M::source_junction_charge(prepared, dynamic, v) } -> std::same_as<double>;
    { M::drain_junction_charge(prepared, dynamic, v) } -> std::same_as<double>;
    { M::noise(prepared, dynamic, internal, v) } -> std::same_as<NoiseSources<double>>;
    { M::channel_levels(prepared, v, v, v) } -> std::same_as<ChannelLevels<double>>;
};

}  // namespace fetkit::inline FETKIT_ISA
