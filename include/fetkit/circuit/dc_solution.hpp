#pragma once
/// The DC operating point of a whole circuit.

#include <fetkit/circuit/circuit.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <map>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// As the measures `@m1[...]` give them: of the end that acts as the drain, and positive for N and P alike.
struct TransistorState {
    std::string name{};
    std::string region{};  ///< "linear", "saturation" or "subthreshold"; empty if its model gives no threshold.
    double id = 0.0;       ///< [A]
    double gm = 0.0;       ///< [S]
    double gm_id = 0.0;    ///< [1/V]
    double vth = 0.0;      ///< [V]
    double vdsat = 0.0;    ///< [V]
};

/// If it did not converge, every value is NaN.
struct DcSolution {
    bool converged = false;
    std::map<std::string, double> voltages;  ///< By node [V].
    std::map<std::string, double> currents;  ///< By V, L and E element: into its first node [A], as in SPICE.
    std::vector<Diagnostic> warnings{};      ///< That the nominal circuit has several states, or an unstable balance.
    std::vector<TransistorState> transistors{};  ///< In the order of the deck; none if it did not converge.
};

/// The operating point at one sample, a standard normal for each variable; or without normals the nominal one.
/// Throws InputError for a floating node or a loop of voltage sources.
[[nodiscard]] DcSolution solve_dc(const Circuit& circuit, std::span<const double> normals = {});

}  // namespace fetkit::inline FETKIT_ISA

#ifndef FETKIT_COMPILED
#include <fetkit/circuit/impl/dc_solution.hpp>
#endif
