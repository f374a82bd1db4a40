#pragma once
/// The whole library.

#include <fetkit/cryo.hpp>
#include <fetkit/extract.hpp>
#include <fetkit/fgmos.hpp>
#include <fetkit/model.hpp>
#include <fetkit/numeric.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/rf.hpp>
#include <fetkit/stats.hpp>
