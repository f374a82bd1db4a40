#pragma once
/// BSIM4 and BSIM3.

#include <fetkit/devices/bsim/bsim3.hpp>
#include <fetkit/devices/bsim/bsim4.hpp>
#include <fetkit/devices/bsim/components.hpp>
#include <fetkit/model.hpp>
