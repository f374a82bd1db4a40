// From your own formula to a failure rate: how often does a gate's delay exceed 18 ps?

#include <fetkit/stats.hpp>

#include <iostream>

int main() {
    using namespace fetkit;
    Variation variation;
    variation.normal("vth", 0.35, 0.03).normal("supply", 1.0, 0.02).lognormal("load", 2e-15, 0.05);

    // A generic lambda runs on packs. Its result is a margin: negative fails.
    const auto slack = [](auto x) {
        const auto current = 4e-4 * pow(max(x[1] - x[0], 0.0), 1.3);
        return 18e-12 - x[2] * x[1] / current;
    };

    const YieldResult result = estimate_yield(make_evaluator(variation, slack));
    std::cout << "failure rate " << result.pf << " (" << result.sigma << " sigma), 95 % interval " << result.ci_low
              << " to " << result.ci_high << ", " << to_string(result.status) << " in " << result.calls << " calls\n";
    return result.status == YieldStatus::converged ? 0 : 1;
}
