#pragma once
/// SPICE decks: to a flat netlist with compiled expressions, and back.

#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/netlist.hpp>
#include <fetkit/spice/number.hpp>
#include <fetkit/spice/options.hpp>
#include <fetkit/spice/read.hpp>
#include <fetkit/spice/variable_count.hpp>
#include <fetkit/spice/variation.hpp>
#include <fetkit/spice/write.hpp>
