#include <fetkit/devices/psp/poisson.hpp>
#include <fetkit/extract/retrograde.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace retrograde_test {
using namespace fetkit;

TEST_CASE("retrograde doping fits the reference C-V curve better than any constant one", "[conformance]") {
    std::vector<double> vg;
    std::vector<double> capacitance;
    for (const auto& row : test::read_reference(test::data_file("reference/psp_core/retrograde_cv.csv"))) {
        vg.push_back(row["vg"]);
        capacitance.push_back(row["c_over_cox"]);
    }
    const Device<PspCore> device = Device<PspCore>().set("tox", 2.5e-9);
    const psp::RetrogradeFit uniform = psp::fit_retrograde(device, vg, capacitance, {.uniform = true});
    CHECK_THAT(uniform.rms_error, WithinRel(0.00962, 0.002));
    CHECK_THAT(uniform.device.get("nsub"), WithinRel(3.023e23, 0.002));
    const psp::RetrogradeFit fit = psp::fit_retrograde(device, vg, capacitance);
    CHECK(fit.status == FitStatus::converged);
    CHECK(fit.rms_error <= 0.006);
    CHECK_THAT(fit.device.get("nsub"), WithinRel(2.305e23, 0.01));
    CHECK_THAT(fit.device.get("dnsub"), WithinRel(0.3172, 0.01));
    CHECK_THAT(fit.device.get("vnsub"), WithinAbs(-0.6943, 0.005));
}

TEST_CASE("the retrograde fit finds a uniform profile from Poisson's equation, for N and P, with no start") {
    const double sign = GENERATE(1.0, -1.0);
    const double doping = GENERATE(2e22, 2e24);
    std::vector<double> vg;
    for (int i = 0; i <= 40; ++i) vg.push_back(-2.0 + 0.15 * i);
    std::vector<double> capacitance;
    const psp::MosCapacitor capacitor{
        .acceptors = [&](double) { return doping; }, .tox = 7e-9, .vfb = -0.3, .cells = 300};
    for (const psp::CvPoint& point : psp::poisson_cv(capacitor, vg)) capacitance.push_back(point.capacitance);
    for (double& gate : vg) gate *= sign;
    const auto fit = psp::fit_retrograde(Device<PspCore>().set("tox", 7e-9).set("type", sign), vg, capacitance);
    CHECK(fit.max_error < 1e-5);
    CHECK_THAT(fit.device.get("nsub"), WithinRel(doping, 1e-3));
    CHECK_THAT(fit.device.get("vfb"), WithinAbs(-0.3, 1e-4));
}

TEST_CASE("the retrograde fit refuses a curve in farads, and one that is too short") {
    const std::vector<double> vg(10, 0.0);
    CHECK_THROWS_WITH(psp::fit_retrograde({}, vg, std::vector(10, 1e-12)), ContainsSubstring("divided by the oxide's"));
    CHECK_THROWS_WITH(psp::fit_retrograde({}, vg, std::vector(3, 0.5)), ContainsSubstring("3 capacitances"));
}

}  // namespace retrograde_test
