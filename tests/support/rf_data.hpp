#pragma once
/// Networks for the RF tests.

#include <fetkit/extract/rf/two_ports.hpp>
#include <fetkit/io/touchstone/read.hpp>
#include <fetkit/rf.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace fetkit::test {

/// One of the networks that ngspice solved.
inline SParameters rf_reference(const std::string& name) {
    return read_touchstone(data_file("reference/rf/" + name + ".s2p"));
}

inline std::vector<double> even_grid(double first = 1e9, double last = 40e9, std::size_t count = 40) {
    std::vector<double> grid(count);
    for (std::size_t k = 0; k < count; ++k) {
        grid[k] = first + (last - first) * static_cast<double>(k) / static_cast<double>(count - 1);
    }
    return grid;
}

inline SParameters simulated(const Device<rf::MultiCell>& device, const std::vector<double>& grid = even_grid()) {
    return rf::to_sparameters(grid, rf::sweep(device, grid));
}

/// The default fixture round a device that is too small to matter.
inline SParameters simulated_open(const std::vector<double>& grid = even_grid()) {
    return simulated(Device<rf::MultiCell>{}.set("m", 1e-30), grid);
}

/// The default fixture round a device that joins its terminals, to within 1e-12 ohm.
inline SParameters simulated_short(const std::vector<double>& grid = even_grid()) {
    Device<rf::MultiCell> device;
    rf::set_cell(device, {.rds = 1e-12, .cgs = 1e3});
    return simulated(device, grid);
}

/// The largest distance between two entries; infinite if the shapes differ or one is NaN.
inline double largest_difference(const SParameters& a, const SParameters& b) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (a.values.size() != b.values.size() || a.values.empty()) return infinity;
    double largest = 0.0;
    for (std::size_t i = 0; i < a.values.size(); ++i) {
        const double distance = std::abs(a.values[i] - b.values[i]);
        if (std::isnan(distance)) return infinity;
        largest = std::max(largest, distance);
    }
    return largest;
}

}  // namespace fetkit::test
