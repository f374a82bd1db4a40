#pragma once
/// DC solution of a deck, its measures, and single devices taken out of it.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/dc_solution.hpp>
#include <fetkit/circuit/deck_outline.hpp>
#include <fetkit/circuit/isolated_device.hpp>
#include <fetkit/circuit/load_device.hpp>
#include <fetkit/circuit/measure_warnings.hpp>
#include <fetkit/circuit/measures.hpp>
#include <fetkit/circuit/models.hpp>
#include <fetkit/circuit/sram/conditions.hpp>
#include <fetkit/circuit/testbench.hpp>
#include <fetkit/circuit/transfer_curves.hpp>
#include <fetkit/circuit/transistor.hpp>
#include <fetkit/circuit/waveform_files.hpp>
#include <fetkit/circuit/waveform_results.hpp>
#include <fetkit/circuit/with_charges.hpp>
#include <fetkit/model.hpp>
#include <fetkit/spice.hpp>
