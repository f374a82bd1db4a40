#include <fetkit/model.hpp>

#include <Eigen/LU>
#include <complex>

#include "support/catch.hpp"

namespace small_signal_test {
using namespace fetkit;

inline constexpr std::array<ParameterInfo, 1> rows{{{"type", "", 1.0, {-1.0, 1.0}, ParameterKind::option}}};
constexpr double gm = 2e-3, gds = 1e-4, cgs = 30e-15, overlap = 8e-15, junction = 20e-15;
constexpr double rd = 40.0, rs = 25.0, rg = 300.0, rii = 150.0, rb = 500.0;
constexpr double channel_noise = 3e-23, gate_noise = 2e-24, cross = 4e-24, kelvin = 300.0;

/// A linear transistor inside every kind of resistor.
struct Linear {
    static constexpr std::string_view name = "linear";
    using Schema = StaticSchema<rows>;
    template <Real P>
    struct Prepared {
        double polarity;
        Resistors<P> resistors;
    };
    template <Real P>
    struct Dynamic {
        bool overlap_on_electrode = true;
        bool non_quasi_static = false;
    };

    static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }
    template <Real P>
    static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>&, const P&) {
        Resistors<P> resistors{.drain = rd, .gate = rg, .source = rs, .present = true, .bias_dependent = true};
        resistors.body[2][2] = rb;
        return {p.option("type") < 0 ? -1.0 : 1.0, resistors};
    }
    template <Real P, Real B>
    static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(Linear{}, prepared, bias));
    }
    template <Real P>
    static Dynamic<P> prepare_dynamic(const Parameters<P, Schema>&, const Geometry<P>&, const P&, const Prepared<P>&) {
        return {};
    }
    static std::vector<Finding> check_dynamic(const Parameters<double, Schema>&, const Geometry<>&, double) {
        return {};
    }
    template <Real P, Real T>
    static IntrinsicCurrents<T> intrinsic(const Prepared<P>&, const T& vgs, const T& vds, const T&) {
        return {.drain = gm * vgs + gds * vds, .gate_resistance = rii};
    }
    template <Real P, Real T>
    static IntrinsicState<T> intrinsic_state(const Prepared<P>& p, const Dynamic<P>&, const T& vgs, const T& vds,
                                             const T& vbs) {
        return {intrinsic(p, vgs, vds, vbs), {.gate = cgs * vgs}};
    }
    template <Real P, Real T>
    static OverlapCharges<T> overlap_charges(const Prepared<P>&, const Dynamic<P>&, const T&, const T& vgd, const T&) {
        return {.drain = overlap * vgd};
    }
    template <Real T>
    static T source_junction(const auto&, const T&) {
        return 0.0;
    }
    template <Real T>
    static T drain_junction(const auto&, const T&) {
        return 0.0;
    }
    template <Real T>
    static T source_junction_charge(const auto&, const auto&, const T&) {
        return 0.0;
    }
    template <Real T>
    static T drain_junction_charge(const auto&, const auto&, const T& forward) {
        return junction * forward;
    }
    template <Real T>
    static NoiseSources<T> noise(const auto&, const auto&, const InternalVoltages<T>&, const T&) {
        return {.channel = channel_noise, .induced_gate = gate_noise, .cross_imaginary = cross, .temperature = kelvin};
    }
    template <Real T>
    static ChannelLevels<T> channel_levels(const auto&, const T&, const T&, const T&) {
        return {0.4, 0.2};
    }
};

TEST_CASE("admittances and noise behind resistors are those of nodal analysis") {
    constexpr double frequency = 2e10;
    const std::complex<double> s(0.0, 2.0 * std::numbers::pi * frequency);
    enum : int { d, g, so, b, inner_d, inner_g, inner_s, electrode, drain_body, count };
    Eigen::MatrixXcd y = Eigen::MatrixXcd::Zero(count, count);
    const auto controlled = [&](int from, int to, int plus, int minus, std::complex<double> value) {
        y(from, plus) += value;
        y(from, minus) -= value;
        y(to, plus) -= value;
        y(to, minus) += value;
    };
    const std::array<std::tuple<int, int, double>, 4> noisy{
        {{d, inner_d, rd}, {so, inner_s, rs}, {g, electrode, rg}, {b, drain_body, rb}}};
    for (const auto& [from, to, ohms] : noisy) controlled(from, to, from, to, 1.0 / ohms);
    controlled(electrode, inner_g, electrode, inner_g, 1.0 / rii);
    controlled(inner_d, inner_s, inner_g, inner_s, gm);
    controlled(inner_d, inner_s, inner_d, inner_s, gds);
    controlled(inner_g, inner_s, inner_g, inner_s, s * cgs);
    controlled(electrode, inner_d, electrode, inner_d, s * overlap);
    controlled(drain_body, inner_d, drain_body, inner_d, s * junction);
    Eigen::MatrixXcd gain(4, count);  // Terminal currents for a current drawn from each node.
    gain << Eigen::MatrixXcd::Identity(4, 4), -y.topRightCorner(4, 5) * y.bottomRightCorner(5, 5).inverse();
    const Eigen::MatrixXcd expected = gain * y.leftCols(4);
    const std::complex<double> channel = gain(d, inner_d) - gain(d, inner_s);
    const std::complex<double> induced = gain(d, inner_g) - gain(d, inner_s);
    double density = channel_noise * norm(channel) + gate_noise * norm(induced) +
                     2.0 * real(induced * std::complex<double>(0.0, cross) * conj(channel));
    for (const auto& [from, to, ohms] : noisy) {
        density += 4.0 * 1.380649e-23 * kelvin / ohms * norm(gain(d, from) - gain(d, to));
    }

    const double sign = GENERATE(1.0, -1.0);
    const DynamicDevice device(Device<Linear>().set("type", sign));
    const auto found = device.admittances({.vg = sign, .vd = sign}, frequency);
    for (int i = 0; i < 16; ++i) {
        const Complex<>& entry = found[static_cast<std::size_t>(i / 4)][static_cast<std::size_t>(i % 4)];
        CHECK(abs(std::complex(entry.re, entry.im) - expected(i / 4, i % 4)) < 1e-14);
    }
    const SmallSignal<> point = device.small_signal({.vg = sign, .vd = sign}, frequency);
    CHECK_THAT(point.sid, WithinRel(density, 1e-11));

    const double slope = gm / (1.0 + gm * rs + gds * (rs + rd));
    CHECK_THAT(point.gm, WithinRel(slope, 1e-12));
    CHECK_THAT(point.gm_id, WithinRel(gm / (gm + gds), 1e-12));
    CHECK_THAT(point.cgg, WithinRel(cgs * (1.0 - slope * rs) + overlap * (1.0 + slope * rd), 1e-12));
    CHECK_THAT(point.cbg, WithinRel(junction * slope * rd, 1e-12));
    CHECK_THAT(point.qg, WithinRel(sign * (point.cgg + point.cgd), 1e-12));
    CHECK_THAT(point.ft, WithinRel(slope / (2.0 * std::numbers::pi * point.cgg), 1e-12));
    CHECK(device.small_signal(Bias<Pack>{.vg = sign, .vd = sign}, frequency).sid[1] == Approx(point.sid).scale(0.0));
}

}  // namespace small_signal_test
