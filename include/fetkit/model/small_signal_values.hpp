#pragma once
/// SmallSignal: what a designer reads off a transistor at one bias, by name.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/real.hpp>

#include <array>
#include <cstddef>
#include <numbers>
#include <string_view>

namespace fetkit::inline FETKIT_ISA {

template <Real T = double>
struct SmallSignal {
    T id{}, ig{}, is{}, ib{};  ///< Into the terminals [A].
    T gm{}, gds{}, gmb{};      ///< The slopes of id by vg, vd and vb [S].
    T vth{}, vdsat{};          ///< From the channel's lower end, and positive for an ordinary P device too [V].
    T gm_id{};                 ///< [1/V] Positive while the gate turns the channel on, for N and P.
    T ft{};                    ///< |gm| / (2 pi cgg) [Hz]
    T qd{}, qg{}, qs{}, qb{};  ///< Behind the terminals, overlaps and junctions included [C].
    /// cXY is dqX / dvY [F]: rows and columns sum to zero, and cgd, cgs and cgb are negative.
    T cdd{}, cdg{}, cds{}, cdb{};
    T cgd{}, cgg{}, cgs{}, cgb{};
    T csd{}, csg{}, css{}, csb{};
    T cbd{}, cbg{}, cbs{}, cbb{};
    T sid{};  ///< The noise density of id with all terminals held, at the frequency asked for [A^2/Hz].

    struct Quantity {
        std::string_view name;
        std::string_view unit;
        T SmallSignal::*member;
    };
    /// Every member, in order.
    [[nodiscard]] static constexpr std::array<Quantity, 32> quantities() {
        using S = SmallSignal;
        return {{{"id", "A", &S::id},         {"ig", "A", &S::ig},       {"is", "A", &S::is},
                 {"ib", "A", &S::ib},         {"gm", "S", &S::gm},       {"gds", "S", &S::gds},
                 {"gmb", "S", &S::gmb},       {"vth", "V", &S::vth},     {"vdsat", "V", &S::vdsat},
                 {"gm_id", "1/V", &S::gm_id}, {"ft", "Hz", &S::ft},      {"qd", "C", &S::qd},
                 {"qg", "C", &S::qg},         {"qs", "C", &S::qs},       {"qb", "C", &S::qb},
                 {"cdd", "F", &S::cdd},       {"cdg", "F", &S::cdg},     {"cds", "F", &S::cds},
                 {"cdb", "F", &S::cdb},       {"cgd", "F", &S::cgd},     {"cgg", "F", &S::cgg},
                 {"cgs", "F", &S::cgs},       {"cgb", "F", &S::cgb},     {"csd", "F", &S::csd},
                 {"csg", "F", &S::csg},       {"css", "F", &S::css},     {"csb", "F", &S::csb},
                 {"cbd", "F", &S::cbd},       {"cbg", "F", &S::cbg},     {"cbs", "F", &S::cbs},
                 {"cbb", "F", &S::cbb},       {"sid", "A^2/Hz", &S::sid}}};
    }
};

namespace detail {

/// A current or charge of each terminal, with its slopes by each terminal's voltage: drain, gate, source, bulk.
template <Real T>
struct TerminalValues {
    std::array<T, 4> values{};
    std::array<std::array<T, 4>, 4> slopes{};
};

/// From slopes by (vgs, vds, vbs) to slopes by the four terminals.
template <Real T>
[[nodiscard]] TerminalValues<T> by_terminal(const std::array<Dual<T, 3>, 4>& by_port) {
    TerminalValues<T> result;
    for (std::size_t i = 0; i < by_port.size(); ++i) {
        const std::array<T, 3>& slope = by_port[i].slope;
        result.values[i] = by_port[i].value;
        result.slopes[i] = {slope[1], slope[0], -(slope[0] + slope[1] + slope[2]), slope[2]};
    }
    return result;
}

/// Sets the members that the DC solution alone gives.
template <Real T>
void set_currents(SmallSignal<T>& point, const TerminalValues<T>& currents, double polarity) {
    point.id = currents.values[0];
    point.ig = currents.values[1];
    point.is = currents.values[2];
    point.ib = currents.values[3];
    point.gds = currents.slopes[0][0];
    point.gm = currents.slopes[0][1];
    point.gmb = currents.slopes[0][3];
    const Mask<T> no_current = primal(point.id) == 0.0;
    point.gm_id = select(no_current, 0.0, polarity * point.gm / select(no_current, 1.0, point.id));
}

/// After set_currents(): the charges, capacitances and ft.
template <Real T>
void set_charges(SmallSignal<T>& point, const TerminalValues<T>& charges) {
    constexpr auto quantities = SmallSignal<T>::quantities();
    constexpr std::size_t first_charge = 11;
    static_assert(quantities[first_charge].name == "qd" && quantities[first_charge + 4].name == "cdd");
    for (std::size_t i = 0; i < 4; ++i) {
        point.*quantities[first_charge + i].member = charges.values[i];
        for (std::size_t j = 0; j < 4; ++j)
            point.*quantities[first_charge + 4 + 4 * i + j].member = charges.slopes[i][j];
    }
    point.ft = abs(point.gm) / (2.0 * std::numbers::pi * point.cgg);
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
