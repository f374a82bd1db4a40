// The write delay of the bundled cell through ngspice: the default yield method against plain Monte Carlo at a loose
// spec, and then far in the tail, where Monte Carlo cannot follow. Exits with 1 if the two disagree.

#include <fetkit/analysis/ngspice_evaluator.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/stats/yield.hpp>

#include <sys/resource.h>

#include <cmath>
#include <cstdio>
#include <string>

#include "support/files.hpp"

namespace {

double ngspice_seconds() {
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    return fetkit::detail::cpu_seconds_of(usage);
}

fetkit::YieldResult row(const fetkit::NgspiceCircuit& cell, const std::string& spec, fetkit::YieldMethod method) {
    const double start = ngspice_seconds();
    fetkit::YieldResult result = estimate_yield(spec_evaluator(cell, {spec}), {.method = method});
    std::printf("%-20s %-10s %10.3g %10.3g %10.3g %7zu %9.1f  %s\n", spec.c_str(),
                std::string(to_string(result.method)).c_str(), result.pf, result.ci_low, result.ci_high, result.calls,
                ngspice_seconds() - start, std::string(to_string(result.status)).c_str());
    return result;
}

}  // namespace

int main() {
    const fetkit::NgspiceCircuit cell(fetkit::read_deck(fetkit::test::source_file("examples/decks/sram6t_write.cir")));
    std::printf("%-20s %-10s %10s %10s %10s %7s %9s\n", "spec", "method", "rate", "95 % from", "to", "calls",
                "CPU (s)");
    const fetkit::YieldResult plain = row(cell, "write_delay < 67p", fetkit::YieldMethod::mc);
    const fetkit::YieldResult chosen = row(cell, "write_delay < 67p", fetkit::YieldMethod::automatic);
    row(cell, "write_delay < 85p", fetkit::YieldMethod::automatic);
    const double apart = std::abs(plain.pf - chosen.pf) / std::hypot(plain.pf * plain.cov, chosen.pf * chosen.cov);
    std::printf("At the loose spec the two are %.2f combined standard errors apart.\n", apart);
    return apart < 3.0 ? 0 : 1;
}
