#pragma once
/// PSP: the surface-potential core, its references, and the PSP 103 model of foundry cards.

#include <fetkit/devices/psp/core.hpp>
#include <fetkit/devices/psp/poisson.hpp>
#include <fetkit/devices/psp/psp103/model.hpp>
#include <fetkit/devices/psp/reference.hpp>
#include <fetkit/devices/psp/small_signal.hpp>
#include <fetkit/devices/psp/surface_potential.hpp>
#include <fetkit/model.hpp>
