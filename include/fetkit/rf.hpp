#pragma once
/// The multi-cell RF small-signal model, two-port conversions and figures of merit.

#include <fetkit/devices/rf/figures.hpp>
#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/devices/rf/operating_point.hpp>
#include <fetkit/devices/rf/two_port.hpp>
