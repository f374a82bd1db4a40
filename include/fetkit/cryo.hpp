#pragma once
/// BSIM4 for the cold: the whole model and the triode equation. Fitting is in <fetkit/extract.hpp>.

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/devices/bsim/cryo/triode.hpp>
