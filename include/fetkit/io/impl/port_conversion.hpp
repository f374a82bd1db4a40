#pragma once

#include <fetkit/io/port_conversion.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <string>

namespace fetkit::inline FETKIT_ISA {

namespace detail::port_conversion {

using Entries = std::span<std::complex<double>>;
using References = std::span<const std::complex<double>>;

[[nodiscard]] inline char letter(MatrixKind kind) { return "SYZHG"[static_cast<std::size_t>(kind)]; }

[[nodiscard]] inline bool is_resistance(std::complex<double> z) { return z.imag() == 0.0 && z.real() > 0.0; }

[[nodiscard]] inline double drive_sign(MatrixKind kind, std::size_t port) {
    return kind == MatrixKind::z || kind == (port == 0 ? MatrixKind::h : MatrixKind::g) ? 1.0 : -1.0;
}

/// Replaces M by (I + M)^-1 (I - M). False if there is no such matrix.
[[nodiscard]] inline bool cayley(Entries matrix, std::size_t ports) {
    const auto n = static_cast<Eigen::Index>(ports);
    Eigen::Map<Eigen::MatrixXcd> transposed(matrix.data(), n, n);  // The map commutes with transposition.
    Eigen::MatrixXcd sum = transposed;
    for (Eigen::Index i = 0; i < n; ++i) sum(i, i) += 1.0;
    const Eigen::FullPivLU<Eigen::MatrixXcd> factors(sum);
    if (!factors.isInvertible()) return false;
    for (Eigen::Index j = 0; j < n; ++j) {
        Eigen::VectorXcd difference = -transposed.col(j);
        difference[j] += 1.0;
        transposed.col(j) = factors.solve(difference);
        if (!std::isfinite(transposed.col(j).squaredNorm())) return false;
    }
    return true;
}

/// Normalises a matrix in ohms and siemens (`power` -1), or undoes that (+1).
inline void rescale(Entries matrix, MatrixKind kind, References references, double power) {
    const std::size_t n = references.size();
    for (std::size_t port = 0; port < n; ++port) {
        const double factor = std::pow(references[port].real(), 0.5 * power * drive_sign(kind, port));
        for (std::size_t other = 0; other < n; ++other) {
            matrix[port * n + other] *= factor;
            matrix[other * n + port] *= factor;
        }
    }
}

inline void flip_rows(Entries matrix, MatrixKind kind, std::size_t ports) {
    for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i] *= -drive_sign(kind, i / ports);
}

/// In place, row by row. False if the result does not exist.
[[nodiscard]] inline bool normalised_to_s(Entries matrix, MatrixKind kind, std::size_t ports) {
    if (!cayley(matrix, ports)) return false;
    flip_rows(matrix, kind, ports);
    return true;
}

[[nodiscard]] inline bool s_to_normalised(Entries matrix, MatrixKind kind, std::size_t ports) {
    flip_rows(matrix, kind, ports);
    return cayley(matrix, ports);
}

/// Against a complex reference, S depends on a definition of the waves that files do not state.
inline void require_resistances(const SParameters& data, std::size_t point) {
    for (std::size_t port = 0; port < data.ports; ++port) {
        if (is_resistance(data.reference(point, port))) continue;
        throw InputError(data.location(point),
                         "the reference of port " + std::to_string(port + 1) + " is not a positive resistance, and " +
                             "the file does not say whether its waves are power waves or pseudo-waves",
                         "export S-parameters renormalised to 50 ohm");
    }
}

/// S with port references changed to `reference`: with G the diagonal of reflections of the new references against
/// the old and T = sqrt(I - G^2), S' = T^-1 (S - G) (I - G S)^-1 T. It needs neither a Y nor a Z matrix.
[[nodiscard]] inline bool change_reference(Entries matrix, References old, double reference) {
    const std::size_t n = old.size();
    const auto reflection = [&](std::size_t i) { return (reference - old[i].real()) / (reference + old[i].real()); };
    const auto transmission = [&](std::size_t i) { return std::sqrt(1.0 - reflection(i) * reflection(i)); };
    // As (S - G) (I - G S)^-1 = T^2 S (I - G S)^-1 - G, column j of the transpose is one solve.
    const auto size = static_cast<Eigen::Index>(n);
    Eigen::Map<Eigen::MatrixXcd> transposed(matrix.data(), size, size);
    Eigen::MatrixXcd loop = transposed;
    for (Eigen::Index j = 0; j < size; ++j) {
        loop.col(j) *= -reflection(static_cast<std::size_t>(j));
        loop(j, j) += 1.0;
    }
    const Eigen::FullPivLU<Eigen::MatrixXcd> factors(loop);
    if (!factors.isInvertible()) return false;
    for (std::size_t row = 0; row < n; ++row) {
        const Eigen::VectorXcd entries = transposed.col(static_cast<Eigen::Index>(row));
        transposed.col(static_cast<Eigen::Index>(row)) = factors.solve(entries);
        for (std::size_t j = 0; j < n; ++j) matrix[row * n + j] *= transmission(row) * transmission(j);
        matrix[row * n + row] -= reflection(row);
    }
    return true;
}

}  // namespace detail::port_conversion

FETKIT_ENTRY SParameters renormalise(SParameters data, double reference) {
    using namespace detail::port_conversion;
    detail::require_consistent(data);
    if (!(reference > 0.0 && std::isfinite(reference))) {
        throw InputError("the reference is " + format_number(reference) + " ohm", "give a positive resistance");
    }
    const std::size_t n = data.ports;
    for (std::size_t k = 0; k < data.frequencies.size(); ++k) {
        require_resistances(data, k);
        const Entries old = Entries(data.references).subspan(k * n, n);
        if (std::all_of(old.begin(), old.end(), [&](std::complex<double> z) { return z == reference; })) continue;
        if (!change_reference(Entries(data.values).subspan(k * n * n, n * n), old, reference)) {
            throw InputError(data.location(k), "the network oscillates with " + format_number(reference) + " ohm loads",
                             "choose another reference");
        }
        std::fill(old.begin(), old.end(), reference);
    }
    return data;
}

}  // namespace fetkit::inline FETKIT_ISA
