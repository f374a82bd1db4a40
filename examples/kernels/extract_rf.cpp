// Fits to S-parameters.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/devices/rf/impl/multi_cell.hpp>
#include <fetkit/extract/rf/impl/deembed.hpp>
#include <fetkit/extract/rf/impl/extract_cell.hpp>
#include <fetkit/extract/rf/impl/fixture_fit.hpp>
#include <fetkit/extract/rf/impl/subcircuit.hpp>
#include <fetkit/extract/rf/impl/three_steps.hpp>
#include <fetkit/extract/rf/impl/two_ports.hpp>
#endif
