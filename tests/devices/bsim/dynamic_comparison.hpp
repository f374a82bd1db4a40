#pragma once
/// A transistor's capacitances and drain noise beside those of ngspice's .ac and .noise, run here.

#include <fetkit/model/small_signal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include "comparison.hpp"
#include "support/catch.hpp"
#include "support/ngspice.hpp"

namespace fetkit::test {

/// For an N device: accumulation, depletion, weak to strong inversion, both signs of vds, and both of the body bias.
/// None has vds = 0 or an unbiased junction, where BSIM's capacitances may jump and rounding picks the side.
inline std::vector<Bias<>> dynamic_biases(double supply = 1.2) {
    std::vector<Bias<>> biases{{-1.2, 0.3, 0.0, -0.1}, {-0.3, 0.0, 1.0, -0.01}, {0.25, 0.6, 0.0, -0.02},
                               {0.45, 1.2, 0.0, -0.5}, {0.6, 0.1, 0.0, 0.08},   {1.2, 0.01, 0.0, -0.9},
                               {1.2, 1.2, 0.0, -0.01}, {1.1, 0.2, 0.9, -0.2},   {1.2, 0.1, 0.25, 0.0}};
    const double scale = supply / 1.2;
    for (Bias<>& b : biases) b = {scale * b.vg, scale * b.vd, scale * b.vs, std::min(scale * b.vb, 0.3)};
    return biases;
}

/// The worst errors over some biases.
struct DynamicErrors {
    double capacitance = 0.0;  ///< Of any of the 16, over the largest.
    double by_gate = 0.0;      ///< The same for the four slopes by the gate voltage.
    double noise = 0.0;        ///< Relative, of the drain current's density.
    std::string capacitance_at{}, noise_at{};
};

namespace dynamic {

inline constexpr double ac_frequency = 1e9;  // [Hz] High enough for the gate and body resistors to show.
inline constexpr std::array<double, 2> noise_frequencies{1e3, 1e9};
/// [A^2/Hz] The shot noise of 20 electrons a second. Far below, ngspice's channel charge is the rounding of 1 + 2e-15.
inline constexpr double least_noise = 1e-36;
inline const std::array<std::string, 4> terminals{"d", "g", "s", "b"};

/// Four copies of the device for each bias, each with a signal on another terminal. The drain current of one a
/// controlled source turns into a voltage. So a single .ac serves all, and only the noise needs a run for each.
inline std::string deck_of(const std::string& heading, const std::string& instance, const std::vector<Bias<>>& biases) {
    std::string deck = heading + ".options reltol=1e-7 vntol=1e-10 abstol=1e-15 gmin=1e-22 itl1=500\n";
    std::string currents;
    std::string noise;
    for (std::size_t k = 0; k < biases.size(); ++k) {
        const std::array<double, 4> volts{biases[k].vd, biases[k].vg, biases[k].vs, biases[k].vb};
        for (std::size_t driven = 0; driven < 4; ++driven) {
            const std::string copy = std::to_string(k) + terminals[driven];
            std::string nodes;
            for (std::size_t i = 0; i < 4; ++i) {
                const std::string node = terminals[i] + copy;
                deck.append("v").append(node).append(" ").append(node).append(" 0 dc ").append(format_number(volts[i]));
                deck += i == driven ? " ac 1\n" : "\n";
                nodes.append(" ").append(node);
                currents.append("let y = imag(i(v").append(node).append("))\nprint y\n");
            }
            deck.append(1, instance[0]).append(copy).append(nodes).append(instance.substr(1)).append("\n");
        }
        const std::string copy = std::to_string(k) + "g";
        deck.append("h").append(copy).append(" out").append(copy).append(" 0 vd").append(copy).append(" 1\n");
        noise.append("noise v(out")
            .append(copy)
            .append(") vg")
            .append(copy)
            .append(" lin 3 1e3 1e9\nsetplot previous\n");
        noise += "let low = onoise_spectrum[0]\nlet high = onoise_spectrum[2]\nprint low high\n";
    }
    return deck + ".control\nset numdgt=12\nac lin 1 1e9 1e9\n" + currents + noise + ".endc\n.end\n";
}

}  // namespace dynamic

/// `heading` has the title, the temperature and the cards. `instance` is the element's letter, a space, and all that
/// follows its nodes. `sign` is -1 for a P device.
template <DynamicModel M>
DynamicErrors dynamic_errors(const std::string& heading, const std::string& instance, std::vector<Bias<>> biases,
                             double sign) {
    for (Bias<>& b : biases) b = {sign * b.vg, sign * b.vd, sign * b.vs, sign * b.vb};
    const Ngspice run(dynamic::deck_of(heading, instance, biases), 120.0);
    const DynamicDevice<M> device(
        first_device<M>(heading + instance[0] + "1 d g s b" + instance.substr(1) + "\n").nominal);
    DynamicErrors worst;
    const auto keep = [](double error, double& largest, std::string& place, const std::string& here) {
        if (error <= largest || std::isnan(largest)) return;
        largest = error;
        place = here;
    };
    for (std::size_t k = 0; k < biases.size(); ++k) {
        const auto ours = device.admittances(biases[k], dynamic::ac_frequency);
        const auto theirs = [&](std::size_t i, std::size_t j) { return -run.values("y").at(16 * k + 4 * j + i); };
        double largest = 0.0;
        for (std::size_t n = 0; n < 16; ++n) largest = std::max(largest, std::abs(theirs(n / 4, n % 4)));
        const std::string at = " at bias " + std::to_string(k);
        for (std::size_t n = 0; n < 16; ++n) {
            const double error = std::abs(ours[n / 4][n % 4].im - theirs(n / 4, n % 4)) / largest;
            keep(error, worst.capacitance, worst.capacitance_at,
                 "c" + dynamic::terminals[n / 4] + dynamic::terminals[n % 4] + at);
            if (n % 4 == 1) worst.by_gate = std::max(worst.by_gate, error);
        }
        for (const double frequency : dynamic::noise_frequencies) {
            const double density = std::pow(run.values(frequency < 1e6 ? "low" : "high").at(k), 2);
            const double ratio = (device.small_signal(biases[k], frequency).sid + dynamic::least_noise) /
                                 (density + dynamic::least_noise);
            keep(std::abs(ratio - 1.0), worst.noise, worst.noise_at,
                 format_number(ratio) + " of ngspice's at " + format_number(frequency) + " Hz" + at);
        }
    }
    return worst;
}

/// All 16 capacitances within 1e-3 of the largest, and the drain noise within 1 % at 1 kHz and 1 GHz.
template <DynamicModel M>
void check_dynamics(const std::string& heading, const std::string& instance, const std::vector<Bias<>>& biases,
                    double sign) {
    const DynamicErrors errors = dynamic_errors<M>(heading, instance, biases, sign);
    INFO(errors.capacitance_at << "; noise " << errors.noise_at);
    CHECK(errors.capacitance < 1e-3);
    CHECK(errors.noise < 1e-2);
}

}  // namespace fetkit::test
