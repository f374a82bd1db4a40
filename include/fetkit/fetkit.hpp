#pragma once
/// The whole library.

#include <fetkit/extract.hpp>
#include <fetkit/model.hpp>
#include <fetkit/numeric.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/stats.hpp>
