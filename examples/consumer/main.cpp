// consumer DECK SPEC prints the failure rate and its 95 % interval.

#include <fetkit/fetkit.hpp>

#include <iostream>

#include "cell_yield.hpp"

int main(int argc, char** argv) {
    if (argc != 3) {
        std::cerr << "usage: consumer DECK SPEC\n";
        return 2;
    }
    try {
        const fetkit::YieldResult result = cell_yield(argv[1], argv[2]);
        std::cout << result.pf << ' ' << result.ci_low << ' ' << result.ci_high << '\n';
        return result.status == fetkit::YieldStatus::converged ? 0 : 1;
    } catch (const fetkit::InputError& error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
