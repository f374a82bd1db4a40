#pragma once

#include <fetkit/stats/yield_result.hpp>

#include <string>

/// How often the SRAM cell in a deck fails a spec. It has a source file to itself, because without
/// fetkit::compiled, code that solves decks holds every transistor model and is slow to compile.
fetkit::YieldResult cell_yield(const std::string& deck, const std::string& spec);
