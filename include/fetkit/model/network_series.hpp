#pragma once
/// The admittances of network_response.hpp as a power series in s, which serves all frequencies well below the
/// transistor's own RC corners at once.
///
/// With L = 1 + B + Z G, the internal voltages for a volt on the terminals are w = (L + s Z C)^-1 E. Their terms are
/// w_0 = L^-1 E and w_k = -L^-1 Z C w_k-1, and those of the terminal currents E' (G w_k + C w_k-1).

#include <fetkit/model/internal_network.hpp>
#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <array>
#include <cstddef>

namespace fetkit::inline FETKIT_ISA::detail {

/// The factors of 1, s, s^2 and s^3.
template <Real T>
using AdmittanceSeries = std::array<T, 4>;

/// Its sum at s = j omega [S].
template <Real T>
[[nodiscard]] FETKIT_INLINE Complex<T> sum_at(const AdmittanceSeries<T>& series, const T& omega) {
    const T squared = omega * omega;
    return {series[0] - squared * series[2], omega * (series[1] - squared * series[3])};
}

template <Real T>
class NetworkSeries : InternalNodes {
public:
    /// One for each of drain, gate, source and bulk.
    using ByTerminal = std::array<AdmittanceSeries<T>, 4>;

    /// `network` must outlive this. As in internal_step(), L needs no pivoting.
    explicit NetworkSeries(const InternalNetwork<T>& network) : network_(network), factors_(network.loop) {
        for (std::size_t k = 0; k < nodes && network.has_resistors; ++k) {
            factors_[k][k] = 1.0 / factors_[k][k];
            for (std::size_t i = k + 1; i < nodes; ++i) {
                factors_[i][k] *= factors_[k][k];
                for (std::size_t j = k + 1; j < nodes; ++j) factors_[i][j] -= factors_[i][k] * factors_[k][j];
            }
        }
    }

    /// The norm of Z C [s]. Each term is smaller than the one before by about omega times this, or more.
    [[nodiscard]] T time_constant() const {
        T longest = 0.0;
        for (const Column& row : network_.delays) {
            T sum = 0.0;
            for (const T& delay : row) sum += abs(delay);
            longest = max(longest, sum);
        }
        return longest;
    }

    /// The current into each terminal for a volt on `terminal`.
    [[nodiscard]] ByTerminal admittances_to(std::size_t terminal) const {
        ByTerminal column{};
        Column w;
        for (std::size_t i = 0; i < nodes; ++i) w[i] = terminal_of[i] == terminal ? 1.0 : 0.0;
        const std::size_t terms = column.front().size();
        for (std::size_t k = 0; k < (network_.has_resistors ? terms : 1); ++k) {
            if (network_.has_resistors) divide_by_loop(w);
            const Column currents = times(network_.conductances, w);
            for (std::size_t i = 0; i < nodes; ++i) column[terminal_of[i]][k] += currents[i];
            if (k + 1 == terms) break;
            const Column charges = times(network_.capacitances, w);
            for (std::size_t i = 0; i < nodes; ++i) {
                column[terminal_of[i]][k + 1] += charges[i];
                w[i] = 0.0;
                for (std::size_t j = 0; j < nodes; ++j) {
                    if (terminal_of[j] == terminal_of[i]) w[i] -= network_.impedances[i][j] * charges[j];
                }
            }
        }
        return column;
    }

private:
    using Column = std::array<T, nodes>;

    [[nodiscard]] static Column times(const Square<T>& matrix, const Column& x) {
        Column product{};
        for (std::size_t i = 0; i < nodes; ++i) {
            for (std::size_t j = 0; j < nodes; ++j) product[i] += matrix[i][j] * x[j];
        }
        return product;
    }

    void divide_by_loop(Column& x) const {
        for (std::size_t i = 1; i < nodes; ++i) {
            for (std::size_t j = 0; j < i; ++j) x[i] -= factors_[i][j] * x[j];
        }
        for (std::size_t i = nodes; i-- > 0;) {
            for (std::size_t j = i + 1; j < nodes; ++j) x[i] -= factors_[i][j] * x[j];
            x[i] *= factors_[i][i];
        }
    }

    const InternalNetwork<T>& network_;
    Square<T> factors_;  ///< The LU factors of L, with the pivots inverted.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
