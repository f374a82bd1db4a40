#include "cell_yield.hpp"

#include <fetkit/fetkit.hpp>

fetkit::YieldResult cell_yield(const std::string& deck, const std::string& spec) {
    const fetkit::Circuit cell(fetkit::read_deck(deck));
    return fetkit::estimate_yield(fetkit::spec_evaluator(cell, {spec}));
}
