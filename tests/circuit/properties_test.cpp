// What must hold for every transistor model at any bias, on seeded random biases far beyond the supply.

#include <fetkit/circuit.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/numeric/random.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"

namespace properties_test {
using namespace fetkit;

TEST_CASE("currents are finite, sum to zero, and swap with source and drain") {
    const std::string model = GENERATE("nch", "pch", "bsim3n", "bsim3p", "pspn", "pspp", "cold");
    const double kelvin = model == "cold" ? 4.2 : GENERATE(233.15, 398.15);
    INFO(model << " at " << kelvin << " K");
    const detail::ScratchFolder folder;
    const std::string cards =
        test::generic65() +
        ".model bsim3n nmos level=49 version=3.3 tox=4n\n.model bsim3p pmos level=49 version=3.3 tox=4n\n"
        ".model pspn psp103va type=1 swigate=1 swgidl=1 swimpact=1\n.model pspp psp103va type=-1 swjuncap=3\n"
        ".model cold nmos level=54 tcold=4.2\n";
    const std::string line = (model.starts_with("psp") ? "n1" : "m1") + (" d g s b " + model) + " w=1u l=0.3u\n";
    const IsolatedDevice device(folder.write("deck.cir", "* deck\n" + cards + line), line.substr(0, 2),
                                {.temperature = kelvin});

    std::vector<Bias<>> biases;
    for (std::uint64_t sample = 0; sample < 2000; ++sample) {
        std::array<double, 4> v{};
        RandomStream(11).uniforms(sample, v);
        for (double& voltage : v) voltage = 3.0 * voltage - 1.5;
        biases.push_back({v[0], v[1], v[2], v[3]});
        biases.push_back({v[0], v[2], v[1], v[3]});
    }
    const std::vector<IvPoint> points = device.sweep(biases);
    std::size_t not_finite = 0;
    double worst_sum = 0.0;
    double worst_swap = 0.0;
    for (std::size_t i = 0; i < points.size(); i += 2) {
        const Currents<>& a = points[i].currents;
        const Currents<>& b = points[i + 1].currents;
        const double scale = std::abs(a.id) + std::abs(a.ig) + std::abs(a.is) + std::abs(a.ib) + 1e-18;
        not_finite += std::isfinite(scale + b.id + points[i].gm + points[i].gds + points[i].gmb) ? 0U : 1U;
        worst_sum = std::max(worst_sum, std::abs(a.id + a.ig + a.is + a.ib) / scale);
        // In weak inversion PSP subtracts surface potentials that are almost equal, which leaves 1e-20 A of rounding.
        const double difference = std::abs(a.id - b.is) + std::abs(a.ig - b.ig) + std::abs(a.ib - b.ib);
        worst_swap = std::max(worst_swap, difference / (1e-8 * scale + 1e-18));
    }
    CHECK(not_finite == 0);
    CHECK(worst_sum < 1e-12);
    CHECK(worst_swap < 1.0);
}

}  // namespace properties_test
