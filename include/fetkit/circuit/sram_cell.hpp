#pragma once
/// CellNodes, the names of an SRAM cell's nodes, under its first path.

#include <fetkit/circuit/sram/cell.hpp>
