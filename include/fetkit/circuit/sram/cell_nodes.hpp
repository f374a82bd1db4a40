#pragma once

#include <fetkit/numeric/config.hpp>

#include <string>

namespace fetkit::inline FETKIT_ISA {

/// The deck's names for the nodes of an SRAM cell. `bl` is on the side of `q`.
struct CellNodes {
    std::string q = "q";
    std::string qb = "qb";
    std::string bl = "bl";
    std::string blb = "blb";
    std::string wl = "wl";
    /// The bit line and the word line of a separate read port, as in an 8T or 10T cell. Name both or neither.
    std::string rbl{};
    std::string rwl{};
};

}  // namespace fetkit::inline FETKIT_ISA
