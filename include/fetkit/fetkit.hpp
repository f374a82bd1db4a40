#pragma once
/// The whole library.

#include <fetkit/model.hpp>
#include <fetkit/numeric.hpp>
#include <fetkit/stats.hpp>
