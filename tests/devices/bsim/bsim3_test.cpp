// BSIM3's older versions, HSPICE's diffusions, charges and noise, on cards of our own against ngspice run here.

#include <fetkit/bsim.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "cards.hpp"
#include "comparison.hpp"
#include "current_comparison.hpp"
#include "dynamic_comparison.hpp"
#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/dynamic_checks.hpp"

namespace bsim3_test {
using namespace fetkit;
using namespace fetkit::test;

/// With every term of the charges and the noise. The default noic would overturn the trap density at these fields.
std::string card() {
    return full_bsim3_card +
           "dlc=25n dwc=30n llc=2e-15 wwc=1e-14 cgso=2e-10 cgdo=3e-10 cgbo=1e-10 cgsl=1e-10 cgdl=2e-10 ckappa=0.8 "
           "cj=9e-4 "
           "cjsw=2e-10 cjswg=3e-10 pb=0.9 pbsw=0.7 pbswg=0.6 mj=0.4 mjsw=0.2 mjswg=0.3 tcj=1m tcjsw=2m tcjswg=3m "
           "tpb=1m "
           "tpbsw=2m tpbswg=1.5m noff=1.5 voffcv=-0.05 acde=0.8 moin=12 vfbcv=-0.9 kf=1e-27 af=1.2 ef=0.95 noic=1e-13 ";
}
const std::string sizes = "w=2u l=0.25u as=1p ad=2p ps=4u pd=5u";
/// Before 3.2.3 ngspice applies these once more with each analysis, and the noise takes several.
const std::string without_drift = " tcj=0 tcjsw=0 tcjswg=0 ";

/// N when cold and P when hot, and the other way round on the next call.
void check_against_ngspice(const std::string& text, const std::string& instance = sizes,
                           const std::vector<Bias<>>& biases = dynamic_biases(1.8)) {
    static bool n_is_cold = false;
    n_is_cold = !n_is_cold;
    for (const double sign : {1.0, -1.0}) {
        const std::string heading = heading_of(text, sign, (sign > 0.0) == n_is_cold ? -40.0 : 125.0);
        INFO(heading.substr(0, 36) << "..." << text.substr(text.size() > 100 ? text.size() - 100 : 0) << "| "
                                   << instance);
        check_dynamics<Bsim3>(heading, "m fet " + instance, biases, sign);
    }
}

void check_dc(const std::string& text, const std::string& instance, const std::vector<Bias<>>& biases,
              double tolerance = 1e-5) {
    const std::string threshold = text.find("version=") == std::string::npos ? "vth" : "";
    for (const double sign : {1.0, -1.0}) {
        INFO(sign << " ..." << text.substr(text.size() > 100 ? text.size() - 100 : 0) << "| " << instance);
        check_currents<Bsim3>(heading_of(text, sign, sign > 0.0 ? 125.0 : -40.0), "fet " + instance, biases, sign,
                              threshold, tolerance);
    }
}

DeckDevice<Bsim3> device_of(const std::string& text, const std::string& instance = sizes, double sign = 1.0) {
    return first_device<Bsim3>(heading_of(text, sign, 27.0) + "m1 d g s b fet " + instance + "\n");
}

std::vector<Finding> dynamic_findings(const std::string& text, const std::string& instance = sizes) {
    const Device<Bsim3> device = device_of(text, instance).nominal;
    return Bsim3::check_dynamic(device.parameters, device.geometry, device.temperature);
}

TEST_CASE("BSIM3 3.0 and 3.1 have ngspice's currents", "[bsim]") {
    std::vector<Bias<>> biases = dynamic_biases(1.8);
    biases.push_back({1.8, 1.8, 0.0, -3.5});
    for (const std::string version : {"version=3.0 ", "version=3.1 "}) {
        const std::string older = card() + version;
        check_dc(older + "alpha0=0 acm=2 rd=900 vfb=-0.5", sizes + " m=3 nrd=0.3", biases);
        check_dc(older + "alpha0=0 a1=0.3 a2=0.8 k2=0.1 eta0=-0.01 hdif=0.4u js=1 rsh=0", "w=2u l=0.25u", biases);
        check_dc("level=8 tox=6n vth0=@0.5 gamma1=0.4 k3=0 " + version, "w=5u l=2u", biases);
        // ngspice linearises this body current about vbseff and evaluates it at vbs, which costs 5e-5 of it.
        check_dc(older, sizes, dynamic_biases(1.8), 2e-4);
    }
    // The source's diode past its knee. ngspice's 3.1 misplaces the drain diode's conductance, so that one stays off.
    check_dc(card() + "version=3.1 alpha0=0", sizes, {{0.0, 1.0, 0.0, 0.45}, {0.0, 1.0, 0.0, 0.7}});
}

TEST_CASE("BSIM3 has each area calculation method", "[bsim]") {
    const std::string layout = card() + "hdif=0.4u ldif=0.1u ld=30n rd=900 rs=700 rdc=5 rsc=9 wmlt=0.95 js=0.1 ";
    const std::vector<Bias<>> biases{{1.8, 0.2, 0.0, -0.5}, {1.8, 0.0, 1.2, -0.1}, {0.0, 0.1, 0.0, 0.3}};
    for (const std::string method : {"1 cj=1e-9 js=1e-7", "2", "3", "11 cj=1e-9 js=1e-7", "12", "12 calcacm=1", "13"}) {
        const std::string text = std::string(layout).append("acm=").append(method);
        check_dc(text, "w=2u l=0.25u m=2 geo=1", biases);
        check_against_ngspice(text, "w=2u l=0.25u geo=2 ad=1p pd=1u nrd=2", biases);
    }
    check_against_ngspice(layout + "version=3.2.4 acm=3", "w=2u l=0.25u geo=3", biases);
}

TEST_CASE("BSIM3 has the charges of each capmod, partition and version", "[bsim]") {
    const std::array<std::string, 3> partitions{" xpart=0", " xpart=0.5", " xpart=1"};
    const std::array<std::string, 4> versions{"version=3.0", "version=3.1", "version=3.2" + without_drift,
                                              "version=3.3"};
    for (std::size_t v = 0; v < versions.size(); ++v) {
        for (std::size_t capmod = v == 0 ? 1 : 0; capmod <= (v < 2 ? 2U : 3U); ++capmod) {
            // In triode ngspice's capmod 0 counts the poly gate's slope twice, and its 3.1 has a wrong 40/60 Cbb.
            const std::size_t partition = capmod == 0 && v == 1 ? 1 : (v + capmod) % 3;
            check_against_ngspice(card() + versions[v] + partitions[partition] + " capmod=" + std::to_string(capmod) +
                                  (capmod == 0 ? " ngate=0" : "") + " noimod=2");
        }
        // Just past pinch-off, the slopes by the body in ngspice's 3.3 are up to 1 % from those of its own charges.
        std::vector<Bias<>> biases = dynamic_biases(1.8);
        if (v == 3) biases[4].vd = 0.05;
        check_against_ngspice("level=49 vth0=@0.5 k3=0 wint=0.1u " + versions[v], "w=5u l=2u ps=9u pd=9u m=2", biases);
    }
    check_against_ngspice(card() + "xpart=-1");
}

TEST_CASE("BSIM3 has the noise of each noimod and version", "[bsim]") {
    for (const std::string mode :
         {"version=3.0 noimod=1", "version=3.1 noimod=1", "version=3.1 noimod=3", "version=3.2.3 noimod=3 em=4e6",
          "version=3.2.4 noimod=2 em=4e6", "version=3.2.4 noimod=4", "noimod=1", "noimod=3 lintnoi=10n em=4e6"}) {
        check_against_ngspice(card() + mode, sizes + " m=3");
    }
    // With the drain below the source ngspice puts a negative vds into these, so the mirror image stands in for it.
    for (const std::string mode : {"noimod=5", "noimod=6"}) {
        check_against_ngspice(card() + mode, sizes,
                              {{0.4, 1.0, 0.0, 0.0}, {1.8, 0.2, 0.0, -0.5}, {1.2, 1.8, 0.0, -0.1}});
        const DynamicDevice<Bsim3> symmetric(device_of(card() + mode, "w=2u l=0.25u").nominal);
        CHECK_THAT(symmetric.small_signal(Bias<>{.vg = 1.8, .vs = 0.2}).sid,
                   WithinRel(symmetric.small_signal(Bias<>{.vg = 1.8, .vd = 0.2}).sid, 1e-6));
    }
}

TEST_CASE("sky130's BSIM3 cell transistors have ngspice's capacitances and noise", "[bsim][conformance]") {
    for (const std::string celsius : {"-40", "125"}) {
        for (const std::string device : {"nfet_latch w=0.21", "nfet_pass w=0.14", "pfet_latch w=0.14"}) {
            INFO(device << " at " << celsius << " C");
            check_dynamics<Bsim3>("* cell\n.temp " + celsius + "\n" + sky130("tt"),
                                  "x sky130_fd_pr__special_" + device + " l=0.15 as=0.04 ad=0.05 ps=0.8 pd=0.9",
                                  dynamic_biases(1.8), device[0] == 'n' ? 1.0 : -1.0);
        }
    }
}

TEST_CASE("BSIM3's charges are conserved, and its noise is Nyquist's at equilibrium", "[bsim]") {
    double sign = 1.0;
    for (const std::string mode : {"noimod=2", "capmod=2 xpart=1 acm=2 hdif=0.3u", "version=3.2 noimod=3",
                                   "version=3.1 xpart=0.5", "version=3.0 noimod=2"}) {
        INFO(mode);
        check_dynamic_model(device_of(card() + mode, sizes, sign).nominal, 1.8 * sign);
        sign = -sign;
    }
    check_thermal_equilibrium(device_of(card() + "noimod=5").nominal, 1.5, 1e-6);
}

TEST_CASE("BSIM3's flat band follows a shift of its threshold", "[bsim]") {
    const Device<Bsim3> nominal = device_of(card()).nominal;
    const Device<Bsim3> shifted = Device<Bsim3>(nominal).set("delvto", 0.1);
    const auto gate_charge = [](const Device<Bsim3>& device, const Bsim3::Prepared<double>& channel) {
        const auto dynamic =
            Bsim3::prepare_dynamic(device.parameters, device.geometry, device.temperature, device.prepare().prepared);
        return Bsim3::intrinsic_state(channel, dynamic, -0.6, 0.1, 0.0).charges.gate;
    };
    Bsim3::Prepared<double> moved = nominal.prepare().prepared;
    Bsim3::add_to_delvto(nominal.prepare().prepared, 0.1, moved);
    CHECK_THAT(gate_charge(nominal, moved), WithinRel(gate_charge(shifted, shifted.prepare().prepared), 1e-12));
}

TEST_CASE("BSIM3 gives one warning for all that a version or ngspice leaves out", "[bsim]") {
    const std::string student = "level=49 version=3.1 tox=4n vth0=0.4 ";
    const std::string harmless =
        "xl=0 xw=0 toxm=4n tref=27 binflag=0 n=1 is=0 cta=0 php=1 fc=0 nds=1000 hspver=98.2 rd=0 wmlt=1 ";
    CHECK(device_of(student + harmless).warnings.empty());
    CHECK(dynamic_findings(student + harmless).empty());

    const auto only_warning = [](const std::string& text) {
        const std::vector<Diagnostic> warnings = device_of(text).warnings;
        REQUIRE(warnings.size() == 1);
        return warnings[0].cause;
    };
    CHECK_THAT(only_warning(student + "xl=-20n xw=10n acm=3 noff=2"), ContainsSubstring("xl, xw and acm are left out"));
    CHECK_THAT(only_warning(student + "tref=50 n=1.2 cta=1m"), ContainsSubstring("tref and n are left out"));
    CHECK_THAT(only_warning("level=49 rd=100"), ContainsSubstring("rd is left out"));
    CHECK_THAT(only_warning("level=49 acm=2 wmlt=0.9"), ContainsSubstring("wmlt"));

    const auto only_finding = [](const std::string& text, bool fatal, const std::string& instance = sizes) {
        const std::vector<Finding> findings = dynamic_findings(text, instance);
        REQUIRE(findings.size() == 1);
        CHECK(findings[0].fatal == fatal);
        return findings[0].cause;
    };
    CHECK_THAT(only_finding(student + "noff=2 tcj=1m", false), ContainsSubstring("noff and tcj"));
    CHECK_THAT(only_finding(student + "php=0.8 nlev=0", false), ContainsSubstring("php and nlev"));
    CHECK_THAT(only_finding(student, false, "w=2u l=1u"), ContainsSubstring("ps or pd"));
    for (const std::string fault : {"capmod=4", "capmod=3 version=3.1", "noimod=5 version=3.2", "noimod=0", "nqsmod=2",
                                    "noff=0", "moin=0", "clc=-1n", "ckappa=0 cgsl=1e-10", "lintnoi=1u", "kf=-1"}) {
        CHECK_THAT(only_finding("level=49 " + fault, true), ContainsSubstring(fault.substr(0, fault.find('='))));
    }
}

TEST_CASE("BSIM3 marks a card that asks for a non-quasi-static channel", "[bsim]") {
    const auto marked = [](const std::string& text, const std::string& instance) {
        const Device<Bsim3> d = device_of(text, instance).nominal;
        return Bsim3::prepare_dynamic(d.parameters, d.geometry, d.temperature, d.prepare().prepared).non_quasi_static;
    };
    CHECK(!marked("level=49", sizes));
    CHECK(marked("level=49 acnqsmod=1", sizes));
    CHECK(marked("level=49 version=3.1", sizes + " nqsmod=1"));
}

}  // namespace bsim3_test
