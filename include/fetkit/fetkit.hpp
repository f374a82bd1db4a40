#pragma once
/// The whole library.

#include <fetkit/analysis.hpp>
#include <fetkit/bsim.hpp>
#include <fetkit/circuit.hpp>
#include <fetkit/cryo.hpp>
#include <fetkit/extract.hpp>
#include <fetkit/fgmos.hpp>
#include <fetkit/io.hpp>
#include <fetkit/level1.hpp>
#include <fetkit/model.hpp>
#include <fetkit/numeric.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/rf.hpp>
#include <fetkit/spice.hpp>
#include <fetkit/stats.hpp>
