#pragma once
/// Variation, propagation, Monte Carlo and rare events.

#include <fetkit/stats/evaluator.hpp>
