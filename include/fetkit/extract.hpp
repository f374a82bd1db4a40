#pragma once
/// Parameters from data.

#include <fetkit/extract/alpha_power.hpp>
#include <fetkit/extract/cryo/fit.hpp>
#include <fetkit/extract/retrograde.hpp>
#include <fetkit/extract/rf.hpp>
#include <fetkit/extract/threshold.hpp>
#include <fetkit/extract/triode_fit.hpp>
