#pragma once
/// The measures of an SRAM cell, under their first path.

#include <fetkit/circuit/sram/margins.hpp>
