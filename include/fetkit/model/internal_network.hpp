#pragma once
/// A transistor with its resistors as a linear network about its bias: the matrices of network_response.hpp, which do
/// not depend on the frequency.

#include <fetkit/model/branch_charges.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

struct InternalNodes {
    enum Node : std::size_t { drain, gate, source, body, source_body, drain_body, electrode, nodes };
    static constexpr std::array<std::size_t, nodes> terminal_of{0, 1, 2, 3, 3, 3, 1};

    template <class Entry>
    using Square = std::array<std::array<Entry, nodes>, nodes>;
};

template <Real T>
struct InternalNetwork : InternalNodes {
    Square<T> conductances{};  ///< G [S] and
    Square<T> capacitances{};  ///< C [F] of Y = G + s C.
    Square<T> impedances{};    ///< Z [ohm]
    Square<T> loop{};          ///< 1 + B + Z G
    Square<T> delays{};        ///< Z C [s]
    T delay_resistance = 0.0;  ///< The part of the gate's impedance that has no noise [ohm].
    bool has_resistors;        ///< Without them the last three matrices are left at zero.

    template <Real P>
    InternalNetwork(const BranchState<T>& state, const Resistors<P>& resistors) : has_resistors(resistors.present) {
        set_admittances(state);
        if (!has_resistors) return;
        set_impedances(resistors);
        if (resistors.bias_dependent) add_bias_dependence(state.currents);
        for (std::size_t i = 0; i < nodes; ++i) {
            loop[i][i] += 1.0;
            for (std::size_t k = 0; k < nodes; ++k) {
                if (terminal_of[k] != terminal_of[i]) continue;
                for (std::size_t j = 0; j < nodes; ++j) {
                    loop[i][j] += impedances[i][k] * conductances[k][j];
                    delays[i][j] += impedances[i][k] * capacitances[k][j];
                }
            }
        }
    }

private:
    /// The nodes whose voltages above the source are the intrinsic transistor's arguments.
    static constexpr std::array<Node, 3> controls{gate, drain, body};

    void set_admittances(const BranchState<T>& state) {
        const auto stamp = [&](Node from, Node to, Node plus, Node minus, const T& conductance, const T& capacitance) {
            const auto add = [&](Square<T>& matrix, const T& value) {
                matrix[from][plus] += value;
                matrix[from][minus] -= value;
                matrix[to][plus] -= value;
                matrix[to][minus] += value;
            };
            add(conductances, conductance);
            add(capacitances, capacitance);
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
    }

    template <Real P>
    void set_impedances(const Resistors<P>& resistors) {
        impedances[drain][drain] = resistors.drain;
        impedances[source][source] = resistors.source;
        for (const Node i : {gate, electrode}) impedances[i][gate] = impedances[i][electrode] = resistors.gate;
        for (std::size_t i = 0; i < 3; ++i) {
            for (std::size_t j = 0; j < 3; ++j) impedances[body + i][body + j] = resistors.body[i][j];
        }
    }

    /// Adds the resistances that depend on the bias to Z, and the matrix B to the loop.
    void add_bias_dependence(const BranchCurrents<T>& currents) {
        const auto stamp = [&](Node node, const T& current, const Dual<T, 3>& resistance) {
            impedances[node][node] += resistance.value;
            for (std::size_t k = 0; k < controls.size(); ++k) {
                loop[node][controls[k]] += current * resistance.slope[k];
                loop[node][source] -= current * resistance.slope[k];
            }
        };
        const IntrinsicCurrents<Dual<T, 3>>& core = currents.intrinsic;
        delay_resistance = core.gate_resistance.value;
        stamp(drain, core.drain.value - currents.drain_junction.value, core.drain_resistance);
        stamp(gate, core.gate.value, core.gate_resistance);
        stamp(source, -(core.drain.value + core.gate.value + core.bulk.value + currents.source_junction.value),
              core.source_resistance);
    }
};

}  // namespace fetkit::inline FETKIT_ISA::detail
