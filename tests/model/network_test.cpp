#include <fetkit/model.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/propagation.hpp>

#include "support/catch.hpp"
#include "support/model_checks.hpp"

namespace {
using namespace fetkit;

constexpr std::array<ParameterInfo, 6> square_law_rows{{
    {"type", "", 1.0, {-1.0, 1.0}, ParameterKind::option},
    {"vth", "V", 0.4},
    {"k", "A/V^2", 1e-3, Range::positive()},
    {"rs", "ohm", 0.0, Range::non_negative()},
    {"rb", "ohm", 0.0, Range::non_negative()},
    {"isat", "A", 1e-15, Range::non_negative()},
}};

template <Real P>
struct SquareLawPrepared {
    double polarity;
    Resistors<P> resistors;
    P vth;
    P gain;
    P isat;
};

/// The smallest model that can stand in a circuit; its closed forms are the expected values.
struct SquareLaw {
    static constexpr std::string_view name = "square law";
    using Schema = StaticSchema<square_law_rows>;
    template <Real P>
    using Prepared = SquareLawPrepared<P>;

    static Parameters<double, Schema> parameters() { return Parameters<double, Schema>{}; }

    template <Real P>
    static Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry, const P& /*temperature*/) {
        Resistors<P> resistors{.source = p["rs"], .present = is_active(p["rs"]) || is_active(p["rb"])};
        resistors.body[2][2] = p["rb"];
        return {p.option("type") < 0 ? -1.0 : 1.0, resistors, p["vth"], p["k"] * geometry.w / geometry.l, p["isat"]};
    }
    template <Real P, Holds<P> T>
    static IntrinsicCurrents<T> intrinsic(const Prepared<P>& p, const T& vgs, const T& vds, const T& /*vbs*/) {
        return {.drain = p.gain * (square(max(vgs - p.vth, 0.0)) - square(max(vgs - vds - p.vth, 0.0)))};
    }
    template <Real P, Holds<P> T>
    static T source_junction(const Prepared<P>& p, const T& forward) {
        return p.isat * expm1(forward / 0.025);
    }
    template <Real P, Holds<P> T>
    static T drain_junction(const Prepared<P>& p, const T& forward) {
        return source_junction(p, forward);
    }
    template <Real P, Real B>
    static Currents<Common<P, B>> evaluate(const Prepared<P>& prepared, const Bias<B>& bias) {
        return currents_of(operating_point(SquareLaw{}, prepared, bias));
    }
};
static_assert(TransistorModel<SquareLaw> && NetworkModel<SquareLaw>);

TEST_CASE("source degeneration follows its closed form, for N and P") {
    const double sign = GENERATE(1.0, -1.0);
    Device<SquareLaw> device;
    device.set("RS", 500.0).set("type", sign).set("isat", 0.0);
    // i = k (0.6 - i R)^2 with k R = 0.5.
    const double root = std::sqrt(1.0 + 4.0 * 0.5 * 0.6);
    const double overdrive = root - 1.0;
    const auto point = operating_point(device.model, device.prepare().prepared, Bias<>{sign * 1.0, sign * 2.0});
    CHECK_THAT(point.currents.id.value, WithinRel(sign * 1e-3 * overdrive * overdrive, 1e-13));
    CHECK_THAT(point.currents.id.slope[0], WithinRel(2e-3 * overdrive / root, 1e-9));
    CHECK_THAT(point.currents.is.value, WithinRel(-point.currents.id.value, 1e-13));

    using Second = Dual<Dual<double, 1>, 1>;
    const Second vg = Second::variable(Dual<double, 1>::variable(sign, 0), 0);
    const Second id = device.evaluate(Bias<Second>{vg, sign * 2.0}).id;
    CHECK_THAT(id.slope[0].slope[0], WithinRel(sign * 2e-3 / (root * root * root), 1e-9));
}

TEST_CASE("a junction far in forward bias is held by the body resistor") {
    Device<SquareLaw> device;
    device.set("rb", 50.0).set("vth", 10.0);
    const double current = device.evaluate(Bias<>{.vd = -1.8}).ib;
    CHECK_THAT(50.0 * current + 0.025 * std::log1p(current / 1e-15), WithinRel(1.8, 1e-12));
}

TEST_CASE("a user's own model has the common interface") {
    Device<SquareLaw> device;
    device.set("rs", 200.0);
    test::check_model(device, {"vth", "k", "rs", "w"}, [](const auto& d) { return d.evaluate(Bias<>{1.0, 0.3}).id; });
}

TEST_CASE("bad values are refused by name") {
    Device<SquareLaw> device;
    CHECK_THROWS_WITH(Device(device).set("k", -1.0).prepare(),
                      ContainsSubstring("k = -1 A/V^2, but it must be above 0"));
    CHECK_THROWS_WITH(Device(device).set("w", -1e-6).prepare(), ContainsSubstring("w = -1e-06 m"));
    CHECK_THROWS_WITH(device.set("vt", 0.3), ContainsSubstring("vth"));
    CHECK_THROWS_WITH(function_of(device, {"type"}, [](const auto& d) { return d.temperature; }),
                      ContainsSubstring("switch"));
}

TEST_CASE("variables reach a device by name") {
    Device<SquareLaw> device;
    device.set("w", 1e-6).set("l", 1e-6);
    const auto current = function_of(device, {"vth", "k"}, [](const auto& d) {
        return d.evaluate(Bias<>{1.0, 1.0}).id;
    });
    const auto of = [](const std::string& first, const std::string& second) {
        return Variation().normal(first, 2e-3, 1e-5).normal(second, 0.5, 0.01);
    };
    const PropagatedOutput spread = propagate(of("K", "vth"), current).outputs[0];
    CHECK_THAT(spread.nominal, WithinRel(2e-3 * 0.25, 1e-9));
    CHECK_THAT(spread.gradient[0], WithinRel(0.25, 1e-9));
    const std::array<double, 2> normals{1.0, 0.0};
    double sampled = 0.0;
    make_evaluator(of("k", "vth"), current).make_worker()({normals.data(), 1, 2}, {&sampled, 1, 1});
    CHECK_THAT(sampled, WithinRel(2.01e-3 * 0.25, 1e-9));

    CHECK_THAT(propagate(of("threshold", "gain"), current).outputs[0].nominal, WithinRel(0.5 * 0.998 * 0.998, 1e-9));
    CHECK_THROWS_WITH(make_evaluator(of("k", "threshold"), current), ContainsSubstring("'k' would set"));
    CHECK_THROWS_WITH(make_evaluator(of("vth", "rs"), current), ContainsSubstring("'rs' would set the device's 'k'"));
}

TEST_CASE("an error shows its file, line, text, context and remedy") {
    const InputError error({"n.lib", 42, 3, "+ toxe = -1n", {"included from top.cir:2"}}, "bad", "mend it");
    CHECK(std::string(error.what()) ==
          "n.lib:42:3: bad\n  + toxe = -1n\n    ^\n  included from top.cir:2\n  remedy: mend it");
}

}  // namespace
