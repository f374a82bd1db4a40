#pragma once
/// Variation, propagation, Monte Carlo and rare events.

#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>
#include <fetkit/stats/variation.hpp>
#include <fetkit/stats/yield.hpp>
