#pragma once
/// Variation, propagation, Monte Carlo and rare events.

#include <fetkit/stats/array_yield.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/make_evaluator.hpp>
#include <fetkit/stats/margins_at_sigma.hpp>
#include <fetkit/stats/monte_carlo.hpp>
#include <fetkit/stats/propagation.hpp>
#include <fetkit/stats/variation.hpp>
#include <fetkit/stats/yield.hpp>
