#pragma once
/// From measured S-parameters to the multi-cell RF model: de-embedding, extraction and export.

#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/extract/rf/extract_cell.hpp>
#include <fetkit/extract/rf/fixture_fit.hpp>
#include <fetkit/extract/rf/subcircuit.hpp>
#include <fetkit/extract/rf/three_steps.hpp>
#include <fetkit/extract/rf/two_ports.hpp>
#include <fetkit/io/read_sparameters.hpp>
