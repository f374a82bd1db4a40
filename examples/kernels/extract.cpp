// Least squares, fits to I-V and C-V curves, and the slow references of the PSP core.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/analysis/impl/cryo_deck.hpp>
#include <fetkit/devices/psp/impl/poisson.hpp>
#include <fetkit/devices/psp/impl/reference.hpp>
#include <fetkit/extract/cryo/impl/fit.hpp>
#include <fetkit/extract/impl/alpha_power.hpp>
#include <fetkit/extract/impl/retrograde.hpp>
#include <fetkit/extract/impl/threshold.hpp>
#include <fetkit/extract/impl/triode_fit.hpp>
#include <fetkit/numeric/impl/least_squares.hpp>
#endif
