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
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <numbers>

namespace fetkit::inline FETKIT_ISA::detail {

template <Real T>
class NetworkResponse {
public:
    /// One value for each of drain, gate, source and bulk.
    using ByTerminal = std::array<Complex<T>, 4>;

    /// @param frequency  [Hz]
    template <Real P>
    NetworkResponse(const BranchState<T>& state, const Resistors<P>& resistors, const T& frequency) {
        const Square<Complex<T>> y = internal_admittances(state, 2.0 * std::numbers::pi * frequency);
        for (std::size_t i = 0; i < nodes; ++i) {
            for (std::size_t j = 0; j < nodes; ++j) gains_[terminal_of[i]][j] += y[i][j];
        }
        if (!resistors.present) return;
        set_impedances(state, resistors);
        Square<Complex<T>> loop = bias_dependence(state.currents, resistors.bias_dependent);
        for (std::size_t i = 0; i < nodes; ++i) {
            loop[i][i] += T(1.0);
            for (std::size_t k = 0; k < nodes; ++k) {
                if (terminal_of[k] != terminal_of[i]) continue;
                for (std::size_t j = 0; j < nodes; ++j) loop[i][j] += impedances_[i][k] * y[k][j];
            }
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
    enum Node : std::size_t { drain, gate, source, body, source_body, drain_body, electrode, nodes };
    static constexpr std::array<std::size_t, nodes> terminal_of{0, 1, 2, 3, 3, 3, 1};
    /// The nodes whose voltages above the source are the intrinsic transistor's arguments.
    static constexpr std::array<Node, 3> controls{gate, drain, body};

    using Row = std::array<Complex<T>, nodes>;
    template <class Entry>
    using Square = std::array<std::array<Entry, nodes>, nodes>;

    [[nodiscard]] static Square<Complex<T>> internal_admittances(const BranchState<T>& state, const T& omega) {
        Square<Complex<T>> y{};
        const auto stamp = [&](Node from, Node to, Node plus, Node minus, const T& conductance, const T& capacitance) {
            const Complex<T> admittance{conductance, omega * capacitance};
            y[from][plus] += admittance;
            y[from][minus] -= admittance;
            y[to][plus] -= admittance;
            y[to][minus] += admittance;
        };
        const IntrinsicCurrents<Dual<T, 3>>& i = state.currents.intrinsic;
        for (std::size_t k = 0; k < controls.size(); ++k) {
            stamp(drain, source, controls[k], source, i.drain.slope[k], state.intrinsic.drain.slope[k]);
            stamp(gate, source, controls[k], source, i.gate.slope[k], state.intrinsic.gate.slope[k]);
            stamp(body, source, controls[k], source, i.bulk.slope[k], state.intrinsic.bulk.slope[k]);
        }
        const auto between = [&](Node a, Node b, const T& conductance, const Dual<T, 1>& charge) {
            stamp(a, b, a, b, conductance, charge.slope[0]);
        };
        between(source_body, source, state.currents.source_junction.slope[0], state.source_junction);
        between(drain_body, drain, state.currents.drain_junction.slope[0], state.drain_junction);
        const Node over = state.overlap_on_electrode ? electrode : gate;
        between(over, source, 0.0, state.overlap.source);
        between(over, drain, 0.0, state.overlap.drain);
        between(over, body, 0.0, state.overlap.bulk);
        return y;
    }

    template <Real P>
    void set_impedances(const BranchState<T>& state, const Resistors<P>& resistors) {
        impedances_[drain][drain] = resistors.drain;
        impedances_[source][source] = resistors.source;
        for (const Node i : {gate, electrode}) impedances_[i][gate] = impedances_[i][electrode] = resistors.gate;
        for (std::size_t i = 0; i < 3; ++i) {
            for (std::size_t j = 0; j < 3; ++j) impedances_[body + i][body + j] = resistors.body[i][j];
        }
        if (!resistors.bias_dependent) return;
        const IntrinsicCurrents<Dual<T, 3>>& core = state.currents.intrinsic;
        delay_resistance_ = core.gate_resistance.value;
        impedances_[drain][drain] += core.drain_resistance.value;
        impedances_[source][source] += core.source_resistance.value;
        impedances_[gate][gate] += delay_resistance_;
    }

    /// The matrix B.
    [[nodiscard]] static Square<Complex<T>> bias_dependence(const BranchCurrents<T>& currents, bool present) {
        Square<Complex<T>> b{};
        if (!present) return b;
        const auto stamp = [&](Node node, const T& current, const Dual<T, 3>& resistance) {
            for (std::size_t k = 0; k < controls.size(); ++k) {
                b[node][controls[k]].re += current * resistance.slope[k];
                b[node][source].re -= current * resistance.slope[k];
            }
        };
        const IntrinsicCurrents<Dual<T, 3>>& core = currents.intrinsic;
        stamp(drain, core.drain.value - currents.drain_junction.value, core.drain_resistance);
        stamp(gate, core.gate.value, core.gate_resistance);
        stamp(source, -(core.drain.value + core.gate.value + core.bulk.value + currents.source_junction.value),
              core.source_resistance);
        return b;
    }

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
    Square<T> impedances_{};
    T delay_resistance_ = 0.0;  ///< The part of the gate's impedance that has no noise [ohm].
};

}  // namespace fetkit::inline FETKIT_ISA::detail
