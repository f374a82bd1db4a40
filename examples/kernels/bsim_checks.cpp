// The checks of BSIM cards, which the kernels of all its versions share.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/devices/bsim/cryo/impl/model.hpp>
#include <fetkit/devices/bsim/cryo/impl/triode.hpp>
#include <fetkit/devices/bsim/impl/bsim3.hpp>
#include <fetkit/devices/bsim/impl/bsim4.hpp>
#endif
