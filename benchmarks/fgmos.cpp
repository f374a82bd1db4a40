/// Monte Carlo of the two-input floating-gate MOSFET with five correlated variables, against the loop that anyone would
/// write. Both run on one core, in turns, and the least CPU time of each counts.

#include <fetkit/fgmos.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>

#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "timing.hpp"

namespace {

using namespace fetkit;

constexpr std::size_t samples = 2'000'000;
constexpr std::array<double, 5> nominal{0.35, 1.2, 2.5e-4, 0.5, 0.5};  // vth, alpha, beta, k1, k2
constexpr double relative_sigma = 0.01;
constexpr double rho = 0.5;
constexpr std::array<double, 2> inputs{1.1, 0.4};

/// Returns the standard deviation of the current. It keeps two sums and nothing else.
double plain_loop() {
    std::array<std::array<double, 5>, 5> cholesky{};
    for (std::size_t i = 0; i < 5; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            double rest = i == j ? 1.0 : rho;
            for (std::size_t k = 0; k < j; ++k) rest -= cholesky[i][k] * cholesky[j][k];
            cholesky[i][j] = i == j ? std::sqrt(rest) : rest / cholesky[j][j];
        }
    }
    std::mt19937_64 engine(1);
    std::normal_distribution<double> normal;
    double sum = 0.0;
    double sum_of_squares = 0.0;
    for (std::size_t sample = 0; sample < samples; ++sample) {
        std::array<double, 5> z{};
        std::array<double, 5> x{};
        for (std::size_t i = 0; i < 5; ++i) {
            z[i] = normal(engine);
            double mixed = 0.0;
            for (std::size_t j = 0; j <= i; ++j) mixed += cholesky[i][j] * z[j];
            x[i] = nominal[i] * (1.0 + relative_sigma * mixed);
        }
        const double overdrive = x[3] * inputs[0] + x[4] * inputs[1] - x[0];
        const double current = overdrive > 0.0 ? 0.5 * x[2] * std::pow(overdrive, x[1]) : 0.0;
        sum += current;
        sum_of_squares += current * current;
    }
    return std::sqrt((sum_of_squares - sum * sum / samples) / (samples - 1));
}

struct Contender {
    std::string name;
    std::function<double()> run;
    double seconds = 1e9;
    double sd = 0.0;
};

}  // namespace

int main() {
    const std::vector<std::string> names{"vth", "alpha", "beta", "fg.k1", "fg.k2"};
    auto device = floating_gate(Device<AlphaPower>{}, Couplings{.inputs = {0.5, 0.5}});
    Variation variation;
    for (std::size_t i = 0; i < 5; ++i) {
        device.set(names[i], nominal[i]);
        variation.normal(names[i], nominal[i], relative_sigma * nominal[i]);
    }
    variation.correlate(names, rho);
    const FloatingGateBias<> bias{.inputs = {inputs[0], inputs[1]}, .vd = 1.1};
    const Evaluator evaluator =
        make_evaluator(variation, function_of(device, names, [&](const auto& d) { return d.evaluate(bias).id; }));
    const auto sampled = [&](Sampling sampling) {
        return monte_carlo(evaluator, {.samples = samples, .threads = 1, .sampling = sampling}).outputs[0].sd;
    };

    std::vector<Contender> contenders{{"std::normal_distribution and std::pow", plain_loop},
                                      {"fetkit", [&] { return sampled(Sampling::random); }},
                                      {"fetkit, Latin hypercube", [&] { return sampled(Sampling::latin_hypercube); }}};
    for (int turn = 0; turn < 5; ++turn) {
        for (Contender& contender : contenders) {
            contender.seconds =
                std::min(contender.seconds, bench::cpu_seconds([&] { contender.sd = contender.run(); }));
        }
    }
    std::printf("Floating-gate Monte Carlo, five correlated variables, one core (%s)\n", instruction_set);
    std::printf("%-40s %12s %8s %12s\n", "", "ns a sample", "speed", "sd of id [A]");
    for (const Contender& contender : contenders) {
        std::printf("%-40s %12.1f %7.1fx %12.4e\n", contender.name.c_str(), 1e9 * contender.seconds / samples,
                    contenders[0].seconds / contender.seconds, contender.sd);
    }

    const MonteCarloResult long_run = monte_carlo(evaluator, {.samples = 100'000'000});
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::printf("1e8 samples on all cores: sd %.4e A, peak memory %.1f MB\n", long_run.outputs[0].sd,
                static_cast<double>(usage.ru_maxrss) / 1024.0);
}
