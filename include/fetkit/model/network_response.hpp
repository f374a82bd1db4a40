#pragma once
/// A transistor with its resistors at one frequency: the admittances and the noise that its terminals show.
///
/// Let Y be the admittance matrix of the seven internal nodes, and Z the impedance matrix from the terminals to them.
/// With noise currents n into the device, noise voltages e in the resistors, and E copying each terminal to its nodes,
///
///     i = Y w + n,        w = E v - Z i - B w + e,
///
/// where B is what a resistance that depends on the bias adds: its DC current times its slope. Then the terminal
/// currents are P E v + P e + (E' - P Z) n, with P = E' Y (1 + B + Z Y)^-1. As at DC, an absent resistor is a zero in
/// Z, and no node is lost or added for it. Signs are N-type; admittances and densities are the same for P.

#include <fetkit/model/branch_charges.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/internal_network.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail {

template <Real T>
class NetworkResponse : InternalNodes {
public:
    /// One value for each of drain, gate, source and bulk.
    using ByTerminal = std::array<Complex<T>, 4>;

    /// @param frequency  [Hz]
    template <Real P>
    NetworkResponse(const BranchState<T>& state, const Resistors<P>& resistors, const T& frequency)
        : NetworkResponse(InternalNetwork<T>(state, resistors), frequency) {}

    NetworkResponse(const InternalNetwork<T>& network, const T& frequency)
        : impedances_(network.impedances), delay_resistance_(network.delay_resistance) {
        const T omega = 2.0 * std::numbers::pi * frequency;
        for (std::size_t i = 0; i < nodes; ++i) {
            for (std::size_t j = 0; j < nodes; ++j)
                gains_[terminal_of[i]][j] += Complex<T>{network.conductances[i][j], omega * network.capacitances[i][j]};
        }
        if (!network.has_resistors) return;
        Square<Complex<T>> loop;
        for (std::size_t i = 0; i < nodes; ++i) {
            for (std::size_t j = 0; j < nodes; ++j) loop[i][j] = {network.loop[i][j], omega * network.delays[i][j]};
        }
        divide_gains_by(loop);
    }

    /// The current into each terminal [A] for a volt on `terminal`.
    [[nodiscard]] ByTerminal admittances_to(std::size_t terminal) const {
        ByTerminal column{};
        for (std::size_t t = 0; t < column.size(); ++t) {
            for (std::size_t j = 0; j < nodes; ++j) {
                if (terminal_of[j] == terminal) column[t] += gains_[t][j];
            }
        }
        return column;
    }

    /// The spectral density [A^2/Hz] of the terminal currents' sum with these weights, all terminals held.
    [[nodiscard]] T noise_density(const NoiseSources<T>& sources, const ByTerminal& weights) const {
        Row by_voltage{};
        for (std::size_t t = 0; t < weights.size(); ++t) {
            for (std::size_t j = 0; j < nodes; ++j) by_voltage[j] += weights[t] * gains_[t][j];
        }
        Row by_current;
        T dissipation = -(delay_resistance_ * squared_magnitude(by_voltage[gate]));
        for (std::size_t j = 0; j < nodes; ++j) {
            Complex<T> drop{};
            for (std::size_t i = 0; i < nodes; ++i) {
                if (terminal_of[i] == terminal_of[j]) drop += impedances_[i][j] * by_voltage[i];
            }
            by_current[j] = weights[terminal_of[j]] - drop;
            dissipation += drop.re * by_voltage[j].re + drop.im * by_voltage[j].im;
        }
        return 4.0 * boltzmann_constant * sources.temperature * dissipation +
               sources.source_excess * squared_magnitude(by_voltage[source]) +
               sources.drain_excess * squared_magnitude(by_voltage[drain]) +
               sources.gate_excess * squared_magnitude(by_voltage[gate] + by_voltage[electrode]) +
               current_noise(sources, by_current);
    }

private:
    using Row = std::array<Complex<T>, nodes>;

    /// Multiplies the gains from the right by the inverse of `loop`: column operations turn that into the identity.
    /// As in internal_step(), no pivoting is needed.
    void divide_gains_by(Square<Complex<T>>& loop) {
        for (std::size_t k = 0; k < nodes; ++k) {
            const Complex<T> scale = inverse(loop[k][k]);
            const auto eliminate = [&](Row& row) {
                row[k] = row[k] * scale;
                for (std::size_t j = 0; j < nodes; ++j) {
                    if (j != k) row[j] -= row[k] * loop[k][j];
                }
            };
            for (std::size_t i = k + 1; i < nodes; ++i) eliminate(loop[i]);
            for (Row& row : gains_) eliminate(row);
        }
    }

    /// `gain` is the output's response to a current drawn from each internal node.
    [[nodiscard]] static T current_noise(const NoiseSources<T>& s, const Row& gain) {
        const auto across = [&](Node a, Node b) { return squared_magnitude(gain[a] - gain[b]); };
        const Complex<T> channel = gain[drain] - gain[source];
        const Complex<T> induced = gain[gate] - gain[source] - s.induced_drain_share * channel;
        const Complex<T> cross = induced * Complex<T>{s.cross_real, s.cross_imaginary};
        return (s.channel + s.flicker) * squared_magnitude(channel) + s.induced_gate * squared_magnitude(induced) +
               2.0 * (cross.re * channel.re + cross.im * channel.im) + s.gate_source * across(gate, source) +
               s.gate_drain * across(gate, drain) + s.gate_bulk * across(gate, body) +
               s.drain_bulk * across(drain, body) + s.source_bulk * across(source, body) +
               s.source_junction * across(source_body, source) + s.drain_junction * across(drain_body, drain);
    }

    std::array<Row, 4> gains_{};  ///< The matrix P.
    Square<T> impedances_;
    T delay_resistance_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
