#pragma once
/// The alpha-power transistor, and the floating gate that sits on it or on any other transistor.

#include <fetkit/devices/fgmos/alpha_power.hpp>
#include <fetkit/devices/fgmos/floating_gate.hpp>
#include <fetkit/devices/fgmos/loaded_gate.hpp>
#include <fetkit/model/device.hpp>
