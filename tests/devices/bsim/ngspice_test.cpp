// Every switch, version and instance parameter, on cards of our own, against ngspice run here.

#include <fetkit/bsim.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

#include "cards.hpp"
#include "comparison.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ngspice.hpp"

namespace fetkit::test {
namespace {

/// Accumulation to strong inversion, both signs of vds and zero, reverse and forward body bias, and a lifted source.
std::vector<Bias<>> usual_biases() {
    return {{-0.9, 1.2, 0.0, -0.3}, {-1.0, 0.0, 1.1, 0.0}, {0.0, 1.1, 0.0, 0.0},  {0.25, 0.05, 0.0, 0.0},
            {0.45, 1.3, 0.0, -0.6}, {0.6, 0.15, 0.0, 0.3}, {0.8, 0.0, 0.0, 0.0},  {0.8, 1.9, 0.0, 0.0},
            {1.2, 0.03, 0.0, -1.5}, {1.2, 1.2, 0.0, 0.0},  {1.1, 0.2, 0.9, -0.2}, {1.9, 0.5, 0.1, 0.6}};
}

struct Trial {
    std::string card;  ///< All that follows the model's type.
    std::string instance = "w=0.6u l=80n";
    std::vector<Bias<>> biases = usual_biases();  ///< For an N device.
    double celsius = 85.0;
    /// For what ngspice lacks: it gets these after the two lines above, and we get the next two.
    std::string its_card{}, its_instance{}, our_card{}, our_instance{};
};

/// One copy of the transistor for each bias. Returns what ngspice finds.
template <Model M>
std::vector<NgspicePoint> ngspice_points(const std::string& heading, const std::string& instance,
                                         const std::vector<Bias<>>& biases, double sign) {
    std::vector<std::string> inside{"id", "ibs", "ibd", "vgs", "vds", "vbs", "vth", "vdsat"};
    if (std::is_same_v<M, Bsim4>)
        inside.insert(inside.end(), {"isub", "igidl", "igisl", "igs", "igd", "igb", "igcs", "igcd"});
    std::string deck = heading + ".options reltol=1e-9 vntol=1e-12 abstol=1e-16 gmin=1e-25 itl1=500\n" + "m1 d g s b " +
                       instance + "\nvg g 0 0\nvd d 0 0\nvs s 0 0\nvb b 0 0\n.control\nset numdgt=15\n";
    std::vector<NgspicePoint> points;
    for (const Bias<>& bias : biases) {
        points.push_back(
            {{"vg", sign * bias.vg}, {"vd", sign * bias.vd}, {"vs", sign * bias.vs}, {"vb", sign * bias.vb}});
        for (const auto& [source, volts] : points.back())
            deck += "alter " + source + " = " + format_number(volts) + "\n";
        deck += "op\nprint i(vg) i(vd) i(vs) i(vb)";
        for (const std::string& name : inside) deck += " @m1[" + name + "]";
        deck += "\n";
    }
    const Ngspice run(deck + ".endc\n.end\n");
    INFO(run.errors());
    REQUIRE(run.values("i(vd)").size() == points.size());
    for (std::size_t k = 0; k < points.size(); ++k) {
        for (const std::string terminal : {"g", "d", "s", "b"})
            points[k]["i" + terminal] = -run.values("i(v" + terminal + ")")[k];
        for (const std::string& name : inside) {
            const std::string column = name == "id" ? "x_ids" : name == "vth" || name == "vdsat" ? name : "x_" + name;
            points[k][column] = run.values("@m1[" + name + "]").at(k);
        }
    }
    return points;
}

template <Model M>
void compare_with_ngspice(const std::string& ours, const std::vector<NgspicePoint>& points) {
    const auto device = first_device<M>(ours).nominal.prepare();
    Comparison comparison;
    for (const NgspicePoint& point : points) comparison.add(device, point);
    comparison.check();
}

/// Both polarities. A '@' on the card stands for the sign of the threshold.
template <Model M = Bsim4>
void check_trial(const Trial& trial) {
    for (const double sign : {1.0, -1.0}) {
        std::string heading = "* trial\n.temp " + format_number(trial.celsius) + "\n.model fet " +
                              (sign > 0.0 ? "nmos " : "pmos ") + trial.card + " ";
        for (char& c : heading) c = c != '@' ? c : sign > 0.0 ? ' ' : '-';
        INFO((sign > 0.0 ? "N ..." : "P ...") << heading.substr(heading.size() > 160 ? heading.size() - 160 : 0) << "| "
                                              << trial.instance << " " << trial.our_instance);
        const std::string instance = "fet " + trial.instance + " ";
        compare_with_ngspice<M>(
            heading + trial.our_card + "\nm1 d g s b " + instance + trial.our_instance + "\n",
            ngspice_points<M>(heading + trial.its_card + "\n", instance + trial.its_instance, trial.biases, sign));
    }
}

const std::array<std::string, 4> versions{" version=4.5 ", " version=4.6 ", " version=4.7 ", " version=4.8 "};

/// The full card with some changes, in each version from the given one on.
void check_versions(const std::string& changes, const std::string& instance = "w=0.6u l=80n", std::size_t first = 0) {
    for (std::size_t i = first; i < versions.size(); ++i)
        check_trial({full_bsim4_card + versions[i] + changes, instance});
}

TEST_CASE("the bundled cards equal ngspice from 4 K to 400 K", "[bsim]") {
    const std::string library = ".include '" + source_file("examples/decks/generic65.lib").string() + "'\n";
    for (const std::string celsius : {"-269", "-40", "27", "127"}) {
        for (const std::string instance : {"nch w=210n l=60n nrd=0.5", "pch w=4u l=0.3u nf=4 m=3 nrs=0.1"}) {
            INFO(instance << " at " << celsius << " C");
            const std::string heading = "* bundled\n.temp " + celsius + "\n" + library;
            compare_with_ngspice<Bsim4>(
                heading + "m1 d g s b " + instance + "\n",
                ngspice_points<Bsim4>(heading, instance, usual_biases(), instance[0] == 'n' ? 1.0 : -1.0));
        }
    }
    CHECK(first_device<Bsim4>("* bundled\n" + library + "m1 d g s b nch w=1u l=60n\n").warnings.empty());
}

TEST_CASE("BSIM4 has the equations and defaults of each version", "[bsim]") {
    check_versions("");
    check_trial({full_bsim4_card + "version=4.2"});
    check_trial({full_bsim4_card + "dlcig=-2n"});
    check_trial({full_bsim4_card + "version=4.8 dlcig=-2n"});
    check_trial({full_bsim4_card + "version=4.8.1 dlcig=-2n"});
    for (const std::string& version : versions) {
        const std::string bare = "level=54" + version;
        check_trial({bare + "vth0=@0.1 igcmod=1 igbmod=1 lint=5n agidl=1u", "w=2u l=0.5u"});
        check_trial({bare + "toxp=2n dtox=0.4n k1=0.3 k3=0 vfb=-1.1 mobmod=1 epsrox=5 u0=300", "w=2u l=0.5u"});
        check_trial({bare + "toxe=2n dtox=0.4n gamma1=0.3 gamma2=0.2 vbx=0.5 vbm=2 k3=0 mobmod=2", "w=2u l=0.5u"});
        check_trial({bare + "k2=-0.2 vtho=@0.3 ndep=3e23 nsd=5e25 ngate=1e26 drout=0.2 k3=0 rdsw=0", "w=2u l=0.5u"});
    }
    check_versions(
        "agisl=7e-8 bgisl=6e8 lagidl=2e-9 aigs=0.009 bigd=0.001 laigs=1e-5 dlcigd=9n ados=0.7 bdos=1.3 "
        "tnfactor=0.4 teta0=0.02 dvtp2=1e-8 dvtp3=0.9 dvtp4=2 dvtp5=0.01");
}

TEST_CASE("BSIM4 scales with size in both bin units", "[bsim]") {
    check_versions(
        "lvth0=@2m wvth0=@4m pvth0=@0.1m lu0=-2e-4 wk1=0.01 pags=1e-3 lrdsw=2 lndep=1e16 waigc=1e-4 lvoff=1m");
    check_trial({full_bsim4_card + "binunit=2 lvth0=@2n wu0=1n pvsat=1e-10 lk2=1n lngate=1e12"});
    check_trial({full_bsim4_card + "ll=1e-14 lln=0.9 lw=2e-15 lwn=0.95 lwl=1e-22 wl=1e-16 wln=1.1 ww=3e-15 wwl=1e-23"});
    check_trial(
        {full_bsim4_card + "dwc=8n wlc=1e-15 wwc=1e-15 wwlc=1e-22", "w=3u l=0.2u nf=3 m=2.5 delvto=-0.04 mulu0=0.8"});
    check_trial({full_bsim4_card + "dwj=-9n", "w=25n l=1u"});
}

TEST_CASE("BSIM4 has every mobility and temperature mode", "[bsim]") {
    check_versions("mobmod=1 uc=-0.03 uc1=0.01");
    check_versions("mobmod=2 ua=2e-15 ua1=1e-16 uc=-1e-16 uc1=0 eu=1.6");
    check_versions("mobmod=3 ua=1.1 ua1=0.1 uc=-0.05 ud=0.3 ud1=0.1 ucs=1.2 ucste=-0.3", "w=0.6u l=80n", 1);
    check_trial({full_bsim4_card + "mobmod=4"});
    check_trial({full_bsim4_card + "mobmod=5 uc=-0.03 uc1=0.01"});
    check_trial({full_bsim4_card + "mobmod=6 ua=2e-15 ua1=1e-16 uc=-1e-16 uc1=0"});
    check_trial({"level=54 version=4.8.2 mobmod=5 vth0=@0.1", "w=2u l=0.5u"});
    check_trial({"level=54 version=4.8.2 mobmod=6 vth0=@0.1 ua1=0 uc=0 uc1=0", "w=2u l=0.5u"});
    const std::string relative = " ua1=1m ub1=-2m uc1=1m ud1=3m at=8e-4 prt=1m";
    check_versions("tempmod=1" + relative);
    check_versions("tempmod=2" + relative);
    check_versions("tempmod=3 ua1=0.4 ub1=-0.6 uc1=0.2 ud1=1 at=8e-4 prt=1m", "w=0.6u l=80n", 1);
}

TEST_CASE("BSIM4 follows ngspice into every limiter and high-field term", "[bsim]") {
    check_versions("lambda=2e-10 vtl=1.5e5 xn=3.5 lc=8n");
    check_trial({full_bsim4_card + "a1=0.3 a2=0.7"});
    check_trial({full_bsim4_card + "a1=-0.4 a2=0.9"});
    check_trial({full_bsim4_card + "a2=0.5 prwg=0 prwb=0 dwg=0 dwb=0 ags=0 pvag=0 pclm=0 pdiblc1=-1 dvt0=0"});
    check_trial({full_bsim4_card + "keta=0.8 pdiblcb=0.9 dvt2=0.6 dvt2w=0.7 etab=0.2 ags=9 pvag=-3 dwg=4e-7"});
    check_trial({full_bsim4_card + "ua=-4e-9 ub=0 cit=-0.02 k1=0 pscbe1=0 beta0=0.5"});
}

TEST_CASE("BSIM4 has every mode of gate and gate-induced leakage", "[bsim]") {
    check_versions("igcmod=2 pigcd=2.5 aigsd=0.01 aigs=0.02 laigsd=1e-5");
    check_trial({full_bsim4_card + "igcmod=0"});
    check_trial({full_bsim4_card + "igbmod=0 ngate=0"});
    check_versions("gidlmod=1 rgidl=0.8 kgidl=0.3 fgidl=0.7 rgisl=1.1 kgisl=0.1", "w=0.6u l=80n", 2);
    check_trial({full_bsim4_card + "gidlmod=1 kgidl=0.3"});
    check_trial({full_bsim4_card + "version=4.7 gidlmod=1 kgidl=0.3", "w=0.6u l=80n", {{-0.9, 1.2, 0.0, -0.3}}});
}

TEST_CASE("BSIM4 has every junction mode, into breakdown and past the current limits", "[bsim]") {
    const std::string sizes = "w=2u l=80n nf=2 m=2 as=0.4p ad=0.2p ps=3u pd=2.5u";
    const std::string diodes = " bvs=2 bvd=2.2 xjbvs=0.7 ijthsfwd=1u ijthdfwd=3u ijthsrev=2u jsd=2e-5 njd=1.2 xtid=2 ";
    const std::vector<Bias<>> biases{{0.0, 0.0, 0.0, 0.0},  {0.0, 0.1, 0.0, 0.5},  {0.0, 0.0, 0.0, 0.8},
                                     {0.0, 0.2, 0.0, -1.0}, {0.0, 0.3, 0.0, -2.3}, {0.0, 0.3, 0.0, -2.75}};
    for (const std::string& version : versions) {
        for (const char* const mode : {"diomod=0", "diomod=1 permod=0", "diomod=2"}) {
            check_trial({full_bsim4_card + version + diodes + mode, sizes, biases});
        }
        check_trial({full_bsim4_card + version + "jtweff=0.3u njtsd=9 tnjtsswd=0.4 jtsswgd=3e-9 vtsd=0.55 xtsswd=0.3",
                     sizes, biases});
    }
    check_versions("", "w=0.6u l=80n as=0 ad=0.1p ps=0 pd=0.2u");
}

TEST_CASE("BSIM4 works out diffusions from every layout", "[bsim]") {
    const std::string layout = full_bsim4_card + "rsh=300 dmcg=0.11u dmci=70n dmdg=60n dmcgt=10n jss=0.1 ";
    for (int mode = 0; mode <= 10; ++mode) {
        const std::string geometry = "geomod=" + std::to_string(mode);
        // With no merged end to divide by, ngspice's resistance is not a number in modes 5 and 7.
        check_trial({layout + "rgeomod=1 " + geometry, mode == 5 ? "w=4u l=80n nf=4 min=1" : "w=4u l=80n nf=4"});
        if (mode < 9) check_trial({layout, "w=3u l=80n nf=3 rgeomod=1 " + geometry});
    }
    check_versions("rsh=300 dmcg=0.11u rgeomod=1", "w=2u l=80n nf=2 min=1 as=0.1p pd=3u nrs=0.2");
    check_trial({layout + "rgeomod=4", "w=1u l=80n"});
}

TEST_CASE("BSIM4 has every series, gate and body resistor", "[bsim]") {
    const std::string instance = "w=2u l=80n nf=2 m=2 nrd=0.4 as=2p ad=2p";
    check_versions("rdsmod=1 rsw=90 rdw=130 rswmin=20 rdwmin=30 rsh=40", instance + " nrs=0.2");
    // Large values, so that the drops of the leakage currents show.
    const std::string gate = " rshg=3e5 xgw=0.1u xgl=10n xrcrg1=1e-3 xrcrg2=2 aigc=6m ";
    for (const std::string mode : {"rgatemod=1", "rgatemod=2", "rgatemod=3"}) check_versions(gate + mode, instance);
    check_trial({full_bsim4_card + gate, instance + " rgatemod=1 ngcon=2 xgw=0.4u"});
    const std::string body = " jss=1 rbpb=9k rbps=2k rbpd=3k rbsb=5k rbdb=7k gbmin=1u ";
    check_versions(body + "rbodymod=1", instance);
    check_trial({full_bsim4_card + body, instance + " rbodymod=1 rbpb=1k rbps=4k rbpd=1k rbsb=2k rbdb=20k"});
    const std::string three = "rbps0=2k rbpsl=0.2 rbpsw=-0.3 rbpsnf=-0.5 rbpd0=3k rbpdl=0.1 rbpdw=-0.4 rbpdnf=-0.6 ";
    const std::string five =
        "rbsbx0=8k rbdby0=6k rbdbx0=9k rbsdbxl=0.1 rbsdbxw=-0.2 rbsdbxnf=-0.3 rbsdbyl=0.2 rbsdbyw=-0.1 rbsdbynf=-0.4";
    for (const std::string& more : {three, three + five}) {
        check_versions(body +
                           "rbodymod=2 rbpbx0=9k rbpbxl=0.3 rbpbxw=-0.5 rbpbxnf=-1 rbpby0=20k rbpbyl=0.1 rbpbyw=-0.2 "
                           "rbpbynf=-0.3 " +
                           more,
                       instance);
    }
}

const std::string stress_card =
    " saref=0.8u sbref=0.7u wlod=0.1u ku0=-3e-8 kvsat=0.4 tku0=0.2 lku0=2e-8 wku0=1e-7 pku0=1e-15 llodku0=1 wlodku0=1 "
    "kvth0=8e-9 lkvth0=1e-7 wkvth0=2e-7 pkvth0=3e-14 llodvth=0.9 wlodvth=1.05 stk2=2e-9 lodk2=1.3 steta0=3e-9 "
    "lodeta0=0.8 ";
const std::string well_card = " wpemod=1 kvth0we=@3m lkvth0we=@1e-5 k2we=1m ku0we=-0.01 web=200 wec=900 scref=1.2u ";

TEST_CASE("BSIM4 has stress and well proximity", "[bsim]") {
    check_versions(stress_card, "w=0.6u l=80n sa=0.2u sb=0.35u");
    check_versions(stress_card, "w=3u l=80n nf=5 sa=0.2u sb=0.35u sd=0.22u");
    check_versions(stress_card + "dmcg=0.1u", "w=3u l=80n nf=4 sa=0.2u sb=0.35u");
    check_versions(well_card, "w=0.6u l=80n sca=6 scb=0.01 scc=1m");
    check_versions(well_card, "w=1.2u l=80n nf=2 sc=0.15u");
}

TEST_CASE("berkeley = 1 restores what ngspice leaves out of the published model", "[bsim]") {
    // ngspice is given the same effect by other means, worked out from the manual's formulas.
    const auto mobility = [](double factor) { return "mulu0=" + format_number(factor, 0); };
    const double closeness = 1.0 / 0.24e-6 + 1.0 / 0.39e-6;
    const double reference = 2.0 / 1.04e-6;
    check_trial({.card = full_bsim4_card + "ku0=-3e-8",
                 .instance = "w=0.6u l=80n sa=0.2u sb=0.35u",
                 .its_instance = mobility((1.0 - 3e-8 * closeness) / (1.0 - 3e-8 * reference)),
                 .our_card = "berkeley=1"});
    check_trial({.card = full_bsim4_card + "wpemod=1 ku0we=-0.01",
                 .instance = "w=0.6u l=80n sca=6",
                 .its_instance = mobility(0.94),
                 .our_card = "berkeley=1"});
    // An isolated source and a shared drain, 1 um wide, with 0.1 um on either side of the contacts.
    const std::string wide = "0.1";
    const std::string source_point = format_number(1.0 / (3.0 * 0.2), 0);
    const std::string drain_point = format_number(1.0 / (6.0 * 0.1), 0);
    const std::array<std::array<std::string, 2>, 8> squares{{{wide, wide},
                                                             {wide, drain_point},
                                                             {source_point, wide},
                                                             {source_point, drain_point},
                                                             {wide, "0"},
                                                             {source_point, "0"},
                                                             {"0", wide},
                                                             {"0", drain_point}}};
    for (std::size_t i = 0; i < squares.size(); ++i) {
        check_trial({.card = full_bsim4_card + "rsh=200 dmcg=0.1u geomod=1 xw=0 dwj=0",
                     .instance = "w=1u l=80n",
                     .its_instance = "nrs=" + squares[i][0] + " nrd=" + squares[i][1],
                     .our_card = "berkeley=1",
                     .our_instance = "rgeomod=" + std::to_string(i + 1)});
    }
}

TEST_CASE("BSIM3 has the equations, defaults and modes of each version", "[bsim]") {
    const std::string instance = "w=2u l=0.25u";
    for (const std::string version : {" version=3.2 ", " version=3.2.4 ", " version=3.3 "}) {
        const std::string card = full_bsim3_card + version;
        const std::string bare = "level=8" + version;
        check_trial<Bsim3>({card, instance + " m=3 as=1p ad=2p ps=4u pd=5u nrd=0.3 nrs=0 delvto=0.05 mulu0=1.2"});
        check_trial<Bsim3>({card + "mobmod=2 a1=0.2 a2=0.8 ijth=1e-9", instance + " as=9p ps=9u"});
        // One bias only, because ngspice applies lmlt again for each analysis.
        check_trial<Bsim3>({card + "lmlt=0.9", instance, {{1.0, 1.0, 0.0, 0.0}}});
        check_trial<Bsim3>({card + "mobmod=3 uc=-0.04 uc1=0.01 ijth=0 binunit=2 lvth0=@4n wu0=2n", instance});
        check_trial<Bsim3>({card + "keta=0.8 pdiblcb=0.9 dvt2=0.6 etab=0.2 ags=9 pvag=-3 prwg=-2 lk1=0.01", instance});
        check_trial<Bsim3>({bare + "vth0=@0.3 k3=0", "w=5u l=2u"});
        check_trial<Bsim3>({bare + "tox=6n gamma1=0.4 mobmod=3 k3=0", "w=5u l=2u"});
    }
}

}  // namespace
}  // namespace fetkit::test
