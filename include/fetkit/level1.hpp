#pragma once
/// SPICE's level 1, the textbook square law.

#include <fetkit/devices/level1/model.hpp>
#include <fetkit/model.hpp>
