#include <fetkit/psp.hpp>

#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace psp_poisson_test {
using namespace fetkit;

TEST_CASE("Poisson's equation gives the reference C-V curve of a retrograde profile", "[conformance]") {
    const auto rows = test::read_reference(test::data_file("reference/psp_core/retrograde_cv.csv"));
    std::vector<double> vg;
    for (const auto& row : rows) vg.push_back(row["vg"]);
    const auto profile = [](double x) { return 1e23 + 9e23 / (1.0 + std::exp(-(x - 40e-9) / 8e-9)); };
    const auto points = psp::poisson_cv({.acceptors = profile, .tox = 2.5e-9, .depth = 400e-9}, vg);
    test::WorstErrors worst;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        worst.add("psi_s", points[i].surface_potential, rows[i]["psi_s"], 2e-8);
        worst.add("capacitance", points[i].capacitance, rows[i]["c_over_cox"], 2e-8);
    }
    worst.check();
}

TEST_CASE("with uniform doping Poisson's equation is the surface-potential equation") {
    using D = Dual<double, 1>;
    const double kelvin = GENERATE(77.0, 300.15, 450.0);
    const psp::Substrate<> substrate = Device<PspCore>().set("temperature", kelvin).prepare().prepared.substrate;
    const std::array vg{2.0, -3.0, -1.0, -0.5, 0.1, 0.4};
    const auto points = psp::poisson_cv({.acceptors = [](double) { return 5e23; }, .temperature = kelvin}, vg);
    for (std::size_t i = 0; i < vg.size(); ++i) {
        const D potential = psp::surface_potential<psp::Chi::zero>(substrate, D::variable(vg[i] + 1.0, 0), D(0.0));
        CHECK_THAT(points[i].surface_potential, WithinAbs(potential.value, 1e-6));
        CHECK_THAT(points[i].capacitance, WithinAbs(1.0 - potential.slope[0], std::max(points[i].mesh_error, 1e-8)));
    }
}

TEST_CASE("a capacitor that Poisson's equation cannot describe is refused") {
    const std::array vg{1.0};
    const auto light = [](double) { return 1e21; };
    CHECK_THROWS_WITH(psp::poisson_cv({.acceptors = light, .depth = 2e-7}, vg), ContainsSubstring("increase depth"));
    CHECK_THROWS_WITH(psp::poisson_cv({.acceptors = light, .tox = -1.0}, vg), ContainsSubstring("tox = -1"));
    CHECK_THROWS_WITH(psp::poisson_cv({.acceptors = [](double) { return -1e23; }}, vg), ContainsSubstring("P-type"));
    CHECK_THROWS_WITH(psp::poisson_cv({}, vg), ContainsSubstring("profile"));
    const auto broken = [](double x) { return x < 1e-8 ? std::nan("") : 1e23; };
    CHECK(std::isnan(psp::poisson_cv({.acceptors = broken}, vg)[0].capacitance));
}

}  // namespace psp_poisson_test
