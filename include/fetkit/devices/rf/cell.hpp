#pragma once
/// One elementary cell, and how cells are joined.
/// Zhou, Yu and Gao, "Radio-Frequency modeling and parameters extraction of multi-cell MOSFET device", eqs. (4)-(9).
///
///     gate --lg--rg--+--cgd--+------+------+--------+--rd--ld-- drain
///                   cgs    gm, tau  rds   cds      cjd
///                    +---+---+------+------+        |
///                        rs                        rsub
///                        +--------------------------+
///                        ls
///                      source

#include <fetkit/devices/rf/complex.hpp>
#include <fetkit/devices/rf/fixture.hpp>
#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <span>

namespace fetkit::inline FETKIT_ISA::rf {

/// The small-signal elements of one cell at one bias. The bulk is tied to the source.
template <Real T = double>
struct Cell {
    T rg = 0.0;    ///< Gate resistance [ohm].
    T rs = 0.0;    ///< Source resistance [ohm].
    T rd = 0.0;    ///< Drain resistance [ohm].
    T rsub = 0.0;  ///< Substrate resistance, in series with cjd [ohm].
    T rds = 1e12;  ///< Output resistance [ohm].
    T cjd = 0.0;   ///< Drain junction [F].
    T cds = 0.0;   ///< [F]
    T cgd = 0.0;   ///< [F]
    T cgs = 0.0;   ///< Gate to source and bulk [F].
    T gm = 0.0;    ///< Transconductance [S].
    T tau = 0.0;   ///< Its delay [s].
    T lg = 0.0;    ///< Gate link to this cell [H].
    T ld = 0.0;    ///< Drain link [H].
    T ls = 0.0;    ///< Source link [H].
};

enum class Connection {
    parallel,  ///< Each cell's links start at the feedlines.
    ladder,    ///< Each cell's links start at the cell before it.
};

/// The cell made `factor` times as wide by adding fingers: eqs. (17)-(20). The delay and the links stay.
template <Real T>
[[nodiscard]] Cell<T> scale_width(Cell<T> cell, const T& factor) {
    for (T* resistance : {&cell.rg, &cell.rs, &cell.rd, &cell.rsub, &cell.rds}) *resistance = *resistance / factor;
    for (T* admittance : {&cell.cjd, &cell.cds, &cell.cgd, &cell.cgs, &cell.gm}) *admittance = *admittance * factor;
    return cell;
}

}  // namespace fetkit::inline FETKIT_ISA::rf

namespace fetkit::inline FETKIT_ISA::detail::multicell {

using rf::Cell;
using rf::Connection;

/// The defaults are the paper's Table 2. Intrinsic values may be negative, as those of a compact model sometimes are.
inline constexpr std::array<ParameterInfo, 14> cell_rows{{
    {"rg", "ohm", 12.0, Range::non_negative()},
    {"rs", "ohm", 10.0, Range::non_negative()},
    {"rd", "ohm", 20.0, Range::non_negative()},
    {"rsub", "ohm", 1400.0, Range::non_negative()},
    {"rds", "ohm", 6000.0, Range::positive()},
    {"cjd", "F", 1.5e-15, Range::non_negative()},
    {"cds", "F", 1.5e-15},
    {"cgd", "F", 2.8e-15},
    {"cgs", "F", 5.5e-15},
    {"gm", "S", 2.1e-3},
    {"tau", "s", 0.3e-12},
    {"lg", "H", 200e-12, Range::non_negative()},
    {"ld", "H", 140e-12, Range::non_negative()},
    {"ls", "H", 60e-12, Range::non_negative()},
}};

/// The member of each row.
template <Real T>
inline constexpr std::array<T Cell<T>::*, cell_rows.size()> cell_members{
    &Cell<T>::rg,  &Cell<T>::rs,  &Cell<T>::rd, &Cell<T>::rsub, &Cell<T>::rds, &Cell<T>::cjd, &Cell<T>::cds,
    &Cell<T>::cgd, &Cell<T>::cgs, &Cell<T>::gm, &Cell<T>::tau,  &Cell<T>::lg,  &Cell<T>::ld,  &Cell<T>::ls};

/// Y [S] between the inner nodes, at `omega` [rad/s].
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] TwoPort<T> intrinsic_admittance(const Cell<P>& cell, const B& omega) {
    const T feedback = omega * cell.cgd;
    const T lag = omega * cell.tau;
    return {{0.0, omega * cell.cgs + feedback},
            {0.0, -feedback},
            {cell.gm * cos(lag), -(cell.gm * sin(lag) + feedback)},
            {1.0 / cell.rds, omega * cell.cds + feedback}};
}

/// Y [S] inside rg and rd: the substrate branch starts inside rd and ends outside rs.
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] TwoPort<T> core_admittance(const Cell<P>& cell, const B& omega) {
    // in_series() for a resistance in the common lead alone, at less than half its cost.
    const TwoPort<T> y = intrinsic_admittance(cell, omega);
    const Complex<T> shift = cell.rs * determinant(y);
    const Complex<T> scale = inverse(1.0 + cell.rs * (y.m11 + y.m12 + y.m21 + y.m22));
    return {(y.m11 + shift) * scale, (y.m12 - shift) * scale, (y.m21 - shift) * scale,
            (y.m22 + shift) * scale + lossy_capacitor(cell.cjd, cell.rsub, omega)};
}

/// Y [S] of the cell behind its links.
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] TwoPort<T> linked_admittance(const Cell<P>& cell, const B& omega) {
    return in_series(core_admittance(cell, omega),
                     tee<T>({cell.rg, omega * cell.lg}, {cell.rd, omega * cell.ld}, {0.0, omega * cell.ls}));
}

/// Y [S] of a ladder, worked from its far end.
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] TwoPort<T> ladder_admittance(std::span<const Cell<P>> cells, std::size_t count, const B& omega) {
    TwoPort<T> ladder{};
    TwoPort<T> rung{};
    for (std::size_t k = count; k-- > 0;) {
        const Cell<P>& cell = cells[k % cells.size()];
        if (cells.size() > 1 || k + 1 == count) {
            rung = in_series(core_admittance(cell, omega), tee<T>({cell.rg, 0.0}, {cell.rd, 0.0}, {}));
        }
        ladder =
            in_series(ladder + rung, tee<T>({0.0, omega * cell.lg}, {0.0, omega * cell.ld}, {0.0, omega * cell.ls}));
    }
    return ladder;
}

/// Y [S] of `count` cells. `cells` holds each of them, or one that stands for all.
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] TwoPort<T> device_admittance(std::span<const Cell<P>> cells, std::size_t count, Connection connection,
                                           const B& omega) {
    if (connection == Connection::ladder) return ladder_admittance(cells, count, omega);
    TwoPort<T> sum = linked_admittance(cells[0], omega);
    if (cells.size() == 1) return static_cast<double>(count) * sum;
    for (const Cell<P>& cell : cells.subspan(1)) sum = sum + linked_admittance(cell, omega);
    return sum;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::multicell
