// Properties that need no simulator: the common interface, slopes, symmetry, range, and bad input.

#include <fetkit/bsim.hpp>

#include <cmath>
#include <cstddef>
#include <random>
#include <string>
#include <vector>

#include "cards.hpp"
#include "comparison.hpp"
#include "support/catch.hpp"
#include "support/model_checks.hpp"

namespace fetkit::test {
namespace {

template <Model M>
DeckDevice<M> n_device(std::string card, const std::string& instance = "w=1u l=0.25u") {
    std::erase(card, '@');
    return first_device<M>("* one device\n.model fet nmos " + card + "\nm1 d g s b fet " + instance + "\n");
}

/// With every kind of resistor, and alike on both sides.
Device<Bsim4> busy_bsim4() {
    return n_device<Bsim4>(full_bsim4_card + "rdsmod=1 rgatemod=2 rbodymod=1 rsh=20 diomod=2 lambda=1e-10 vtl=2e5",
                           "w=1u l=80n nrd=0.3 nrs=0.3 sa=0.2u sb=0.2u delvto=0.02")
        .nominal;
}

std::vector<Bias<>> random_biases(std::size_t count, double lowest, double highest) {
    std::mt19937_64 engine(7);
    const auto volts = [&] { return lowest + (highest - lowest) * static_cast<double>(engine() >> 11U) * 0x1p-53; };
    std::vector<Bias<>> biases(count);
    for (Bias<>& bias : biases) bias = {2.0 * volts(), volts(), volts(), -0.5 * volts()};
    return biases;
}

TEST_CASE("BSIM4 and BSIM3 have the common interface", "[bsim]") {
    const auto current = [](const auto& device) {
        return device.evaluate(Bias<>{.vg = 0.9, .vd = 0.7, .vb = -0.2}).id;
    };
    check_model(busy_bsim4(), {"vth0", "toxe", "ndep", "u0", "minv", "rsw", "delvto", "w", "l", "temperature"},
                current);
    check_model(n_device<Bsim3>(full_bsim3_card).nominal, {"vth0", "tox", "nch", "rdsw", "w", "l", "temperature"},
                current);
}

TEST_CASE("a BSIM4 term that is zero on the card still has its derivative", "[bsim]") {
    using D = Dual<double, 1>;
    const Device<Bsim4> plain = n_device<Bsim4>("level=54 vth0=0.6 k1=0.4 k2=0 k3=0 lpe0=0 dvt2=0 prwg=0").nominal;
    const Bias<> bias{.vg = 0.75, .vd = 1.2, .vb = -0.5};
    const std::vector<std::pair<std::string, double>> steps{
        {"dwg", 1e-13}, {"ags", 1e-6},    {"pvag", 1e-5},  {"prwg", 1e-6}, {"dvt2", 1e-5}, {"lpeb", 1e-13},
        {"minv", 1e-6}, {"dvtp0", 1e-13}, {"pdits", 1e-6}, {"ud", 1e13},   {"lvth0", 1e-7}};
    for (const auto& step : steps) {
        INFO(step.first);
        const double moved = Device<Bsim4>(plain).set(step.first, step.second).evaluate(bias).id;
        const D current = plain.cast<D>().set(step.first, D::variable(0.0, 0)).evaluate(bias).id;
        CHECK_THAT(current.slope[0], WithinRel((moved - plain.evaluate(bias).id) / step.second, 1e-3));
    }
}

template <Model M>
void check_slopes_and_symmetry(const Device<M>& device) {
    constexpr double step = 1e-6;
    const auto prepared = device.prepare();
    for (const Bias<>& bias : random_biases(100, -0.3, 1.2)) {
        const OperatingPoint<double> point = operating_point(device.model, prepared.prepared, bias);
        const Currents<> mirrored = prepared.evaluate(Bias<>{bias.vg, bias.vs, bias.vd, bias.vb});
        CHECK_THAT(mirrored.is, WithinRel(point.currents.id.value, 1e-9) || WithinAbs(point.currents.id.value, 1e-20));
        std::size_t index = 0;
        for (double Bias<>::*const voltage : {&Bias<>::vg, &Bias<>::vd, &Bias<>::vb}) {
            Bias<> above = bias;
            Bias<> below = bias;
            above.*voltage += step;
            below.*voltage -= step;
            const double difference = (prepared.evaluate(above).id - prepared.evaluate(below).id) / (2.0 * step);
            CHECK_THAT(point.currents.id.slope[index++],
                       WithinAbs(difference, 1e-5 * (std::abs(difference) + std::abs(mirrored.is))));
        }
    }
}

TEST_CASE("BSIM conductances equal differences, and source and drain can trade places", "[bsim]") {
    check_slopes_and_symmetry(busy_bsim4());
    check_slopes_and_symmetry(n_device<Bsim3>(full_bsim3_card).nominal);
}

template <Model M>
void check_delvto_shortcut(Device<M> device) {
    for (const double type : {1.0, -1.0}) {
        const auto before = device.set("type", type).set("vth0", 0.4 * type).set("delvto", 0.02).prepare();
        const auto after = device.set("delvto", -0.11).prepare();
        auto moved = before;
        M::add_to_delvto(before.prepared, -0.13, moved.prepared);
        for (const Bias<>& bias : random_biases(40, -0.8, 0.8)) {
            CHECK_THAT(moved.evaluate(bias).id, WithinRel(after.evaluate(bias).id, 1e-9));
            CHECK_THAT(moved.evaluate(bias).ig, WithinRel(after.evaluate(bias).ig, 1e-9));
            CHECK_THAT(moved.evaluate(bias).ib, WithinRel(after.evaluate(bias).ib, 1e-9));
        }
    }
}

TEST_CASE("add_to_delvto equals preparing again", "[bsim]") {
    check_delvto_shortcut(busy_bsim4());
    check_delvto_shortcut(busy_bsim4().set("mobmod", 4.0).set("igcmod", 2.0));
    check_delvto_shortcut(n_device<Bsim3>(full_bsim3_card).nominal);
}

TEST_CASE("a BSIM4 lane does not depend on the biases in the other lanes", "[bsim]") {
    const Device<Bsim4> device = busy_bsim4();
    const auto scalar = device.prepare();
    const auto lanes = device.cast<Pack>().prepare();
    const std::vector<Bias<>> biases = random_biases(20 * Pack::size, -0.5, 2.5);
    for (std::size_t first = 0; first < biases.size(); first += Pack::size) {
        const auto gather = [&](double Bias<>::*voltage) {
            return Pack::generate([&](std::size_t k) { return biases[first + k].*voltage; });
        };
        const Currents<Pack> together = lanes.evaluate(
            Bias<Pack>{gather(&Bias<>::vg), gather(&Bias<>::vd), gather(&Bias<>::vs), gather(&Bias<>::vb)});
        for (std::size_t k = 0; k < Pack::size; ++k) {
            const Currents<> alone = scalar.evaluate(biases[first + k]);
            CHECK_THAT(together.id[k], WithinAbs(alone.id, 1e-9 * std::abs(alone.id) + 1e-20));
            CHECK_THAT(together.ig[k], WithinAbs(alone.ig, 1e-9 * std::abs(alone.ig) + 1e-20));
            CHECK_THAT(together.ib[k], WithinAbs(alone.ib, 1e-9 * std::abs(alone.ib) + 1e-20));
        }
    }
}

template <Model M>
void check_finite(Device<M> device) {
    std::vector<Bias<>> biases = random_biases(60, -0.4, 4.0);
    biases.push_back({});
    for (const double kelvin : {1.0, 4.2, 8.6, 19.0, 77.0, 400.0}) {
        // Both a warm card taken into the cold, and a card fitted there.
        for (const double tnom : {300.0, kelvin}) {
            INFO(kelvin << " K, tnom " << tnom << " K");
            const auto prepared = device.set("temperature", kelvin).set("tnom", tnom - zero_celsius).prepare();
            std::size_t failures = 0;
            for (const Bias<>& bias : biases) {
                const Currents<Dual<double, 3>> i = operating_point(device.model, prepared.prepared, bias).currents;
                const Dual<double, 3> sum = i.id + i.ig + i.ib;
                failures += std::isfinite(sum.value + sum.slope[0] + sum.slope[1] + sum.slope[2]) ? 0U : 1U;
            }
            CHECK(failures == 0);
        }
    }
}

TEST_CASE("BSIM currents and slopes are finite from 1 K to 400 K", "[bsim]") {
    check_finite(n_device<Bsim4>(full_bsim4_card).nominal);
    check_finite(n_device<Bsim4>(full_bsim4_card + "rsh=10 jtss=0 jtssws=0 jtsswgs=0", "w=1u l=0.25u nrd=1").nominal);
    check_finite(n_device<Bsim3>(full_bsim3_card, "w=1u l=0.25u as=1p ad=1p").nominal);
}

TEST_CASE("the triode equation with BSIM4's factors gives its channel current", "[bsim]") {
    // With no series resistance, a sharp corner at vdsat and no output conductance, nothing else is left.
    const auto device = n_device<Bsim4>(full_bsim4_card + "rdsw=0 rdswmin=0 prt=0 delta=1e-12", "w=2u l=80n nf=2 m=3")
                            .nominal.prepare();
    for (const double vds : {0.01, 0.1, 0.2}) {
        const TriodeFactors<> factors = Bsim4::triode_factors(device.prepared, 1.1, vds, -0.3);
        CHECK_THAT(triode_current(factors, vds),
                   WithinRel(Bsim4::components(device.prepared, 1.1, vds, -0.3).ids, 1e-8));
        CHECK_THAT(factors.leff, WithinRel(80e-9 - 6e-9 - 2.0 * 5e-9, 1e-12));
        CHECK_THAT(factors.e_sat * factors.mu_eff, WithinRel(2.0 * (1e5 - 2e4 * (300.15 / 295.15 - 1.0)), 1e-12));
    }
    // By hand: 2 * 0.03 * 0.002 * 0.1 * (1 - 0.25) / (1 + 0.5)
    CHECK_THAT(triode_current(TriodeFactors<>{2e-7, 1e-7, 0.03, 0.002, 0.2, 2e6}, 0.1), WithinRel(6e-6, 1e-14));
}

TEST_CASE("BSIM refuses by name what it cannot compute", "[bsim]") {
    const std::vector<std::pair<std::string, std::string>> faults{{"mtrlmod=1", "mtrlmod"},
                                                                  {"mobmod=7", "mobmod"},
                                                                  {"mobmod=1.5", "mobmod"},
                                                                  {"version=4.7 mobmod=4", "mobmod"},
                                                                  {"version=4.5 tempmod=3", "tempmod"},
                                                                  {"version=5", "version"},
                                                                  {"toxe=-1n", "toxe"},
                                                                  {"dtox=4n toxe=3n", "toxp"},
                                                                  {"lint=0.2u", "effective length"},
                                                                  {"wint=0.5u", "effective width"},
                                                                  {"lndep=-1e17", "ndep"},
                                                                  {"xj=0", "xj"},
                                                                  {"u0=-0.01", "u0"},
                                                                  {"tnom=-200", "vsat"},
                                                                  {"lpe0=-1u", "lpe0"},
                                                                  {"igcmod=1 nigc=0", "nigc"}};
    for (const auto& fault : faults) {
        INFO(fault.first);
        CHECK_THROWS_WITH(n_device<Bsim4>("level=54 " + fault.first), ContainsSubstring(fault.second));
    }
    CHECK_THROWS_WITH(n_device<Bsim4>("level=54", "w=1u l=1u dtemp=10"), ContainsSubstring("dtemp"));
    CHECK_THROWS_WITH(n_device<Bsim3>("level=49 acm=5"), ContainsSubstring("acm"));
    CHECK_THROWS_WITH(n_device<Bsim3>("level=49 version=2.9"), ContainsSubstring("version"));
    CHECK_THROWS_WITH(n_device<Bsim3>("level=49", "w=2u l=1u nf=2"), ContainsSubstring("nf"));
}

TEST_CASE("BSIM4 warns of what it leaves out or doubts, and passes what DC does not need", "[bsim]") {
    CHECK(n_device<Bsim4>("level=54 capmod=2 cjs=1m lcgsl=0 noia=1e41 mtrlmod=0 eot=1n vds_max=2").warnings.empty());
    const std::vector<std::pair<std::string, std::string>> doubts{
        {"vht0=0.4", "vht0"},     {"version=4.5 lagisl=1n", "lagisl"}, {"ku0=1e-8", "ku0"},
        {"rgeomod=3", "rgeomod"}, {"a2=1.2", "ng_nomodcheck"},         {"igcmod=1", "pigcd"}};
    for (const auto& doubt : doubts) {
        const std::vector<Diagnostic> warnings =
            n_device<Bsim4>("level=54 " + doubt.first, "w=1u l=1u sa=1u sb=2u").warnings;
        REQUIRE(warnings.size() == 1);
        CHECK_THAT(warnings[0].cause, ContainsSubstring(doubt.second));
    }
    const std::vector<Finding> cold = Device<Bsim4>{}.set("temperature", 4.2).check();
    REQUIRE(cold.size() == 1);
    CHECK((cold[0].parameter == "temperature" && !cold[0].fatal));
}

}  // namespace
}  // namespace fetkit::test
