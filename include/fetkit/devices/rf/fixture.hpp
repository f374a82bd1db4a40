#pragma once
/// The test structure round a transistor: probe pads, and feedlines with skin effect.
/// Zhou, Yu and Gao, "Radio-Frequency modeling and parameters extraction of multi-cell MOSFET device", eqs. (1)-(3).

#include <fetkit/devices/rf/complex.hpp>
#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>

namespace fetkit::inline FETKIT_ISA::rf {

/// Feedline x (g, d or s) is rlxa [ohm] and llxa [H] in series with the skin-effect pair, rlxb parallel to llxb.
template <Real T = double>
struct Fixture {
    T cpg = 0.0;   ///< Gate pad to ground [F].
    T cpd = 0.0;   ///< Drain pad to ground [F].
    T cpgd = 0.0;  ///< Between the pads [F].
    T rpg = 0.0;   ///< In series with cpg [ohm].
    T rpd = 0.0;   ///< In series with cpd [ohm].
    T rlga = 0.0, llga = 0.0, rlgb = 0.0, llgb = 0.0;
    T rlda = 0.0, llda = 0.0, rldb = 0.0, lldb = 0.0;
    T rlsa = 0.0, llsa = 0.0, rlsb = 0.0, llsb = 0.0;
};

}  // namespace fetkit::inline FETKIT_ISA::rf

namespace fetkit::inline FETKIT_ISA::detail::multicell {

using rf::Fixture;

/// The defaults are the paper's Table 1.
inline constexpr std::array<ParameterInfo, 17> fixture_rows{{
    {"cpg", "F", 121e-15, Range::non_negative()},
    {"cpd", "F", 117e-15, Range::non_negative()},
    {"cpgd", "F", 1.2e-15, Range::non_negative()},
    {"rpg", "ohm", 9.8, Range::non_negative()},
    {"rpd", "ohm", 10.5, Range::non_negative()},
    {"rlga", "ohm", 0.4, Range::non_negative()},
    {"llga", "H", 30e-12, Range::non_negative()},
    {"rlgb", "ohm", 3.0, Range::non_negative()},
    {"llgb", "H", 10e-12, Range::non_negative()},
    {"rlda", "ohm", 0.34, Range::non_negative()},
    {"llda", "H", 31e-12, Range::non_negative()},
    {"rldb", "ohm", 3.0, Range::non_negative()},
    {"lldb", "H", 10e-12, Range::non_negative()},
    {"rlsa", "ohm", 0.18, Range::non_negative()},
    {"llsa", "H", 0.1e-12, Range::non_negative()},
    {"rlsb", "ohm", 6.5, Range::non_negative()},
    {"llsb", "H", 5.5e-12, Range::non_negative()},
}};

/// The member of each row.
template <Real T>
inline constexpr std::array<T Fixture<T>::*, fixture_rows.size()> fixture_members{
    &Fixture<T>::cpg,  &Fixture<T>::cpd,  &Fixture<T>::cpgd, &Fixture<T>::rpg,  &Fixture<T>::rpd,  &Fixture<T>::rlga,
    &Fixture<T>::llga, &Fixture<T>::rlgb, &Fixture<T>::llgb, &Fixture<T>::rlda, &Fixture<T>::llda, &Fixture<T>::rldb,
    &Fixture<T>::lldb, &Fixture<T>::rlsa, &Fixture<T>::llsa, &Fixture<T>::rlsb, &Fixture<T>::llsb};

/// Admittance [S] of a capacitance [F] in series with a resistance [ohm], at `omega` [rad/s].
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] Complex<T> lossy_capacitor(const P& capacitance, const P& resistance, const B& omega) {
    const T susceptance = omega * capacitance;
    const T loss = susceptance * resistance;
    const T reduced = susceptance / (1.0 + loss * loss);
    return {reduced * loss, reduced};
}

/// Impedance [ohm] of a feedline. As the current leaves the inside of the metal, the pair's inductance gives way to
/// its resistance.
template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] Complex<T> feedline(const P& resistance, const P& inductance, const P& skin_resistance,
                                  const P& skin_inductance, const B& omega) {
    const T reactance = omega * skin_inductance;
    const T size = skin_resistance * skin_resistance + reactance * reactance;
    const T share = skin_resistance * reactance / select(primal(size) > 0.0, size, 1.0);
    return {resistance + share * reactance, omega * inductance + share * skin_resistance};
}

/// What lies between the probes and the device at one frequency: modelled, or measured on dummies.
template <Real T>
struct Embedding {
    TwoPort<T> pads{};       ///< Y [S], in parallel at the probes: the open dummy.
    TwoPort<T> feedlines{};  ///< Z [ohm], in series with the device.
};

template <Real P, Real B, Real T = Common<P, B>>
[[nodiscard]] Embedding<T> embedding_of(const Fixture<P>& f, const B& omega) {
    const Complex<T> coupling{0.0, omega * f.cpgd};
    return {{lossy_capacitor(f.cpg, f.rpg, omega) + coupling, -coupling, -coupling,
             lossy_capacitor(f.cpd, f.rpd, omega) + coupling},
            tee(feedline(f.rlga, f.llga, f.rlgb, f.llgb, omega), feedline(f.rlda, f.llda, f.rldb, f.lldb, omega),
                feedline(f.rlsa, f.llsa, f.rlsb, f.llsb, omega))};
}

/// S at the probes, from the Y matrix of the device.
template <Real T, Real U>
[[nodiscard]] TwoPort<T> embed(const TwoPort<T>& device, const Embedding<U>& embedding) {
    return rf::y_to_s(in_series(device, embedding.feedlines) + embedding.pads);
}

}  // namespace fetkit::inline FETKIT_ISA::detail::multicell
