#pragma once
/// Parameters from data.

#include <fetkit/extract/retrograde.hpp>
