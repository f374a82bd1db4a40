#pragma once

#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/extract/rf/two_ports.hpp>
#include <fetkit/io/port_conversion.hpp>
#include <fetkit/io/sparameters.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <complex>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

FETKIT_ENTRY std::vector<TwoPort<>> two_ports(const SParameters& data) {
    if (data.ports != 2 || !data.modes.empty()) {
        throw InputError(
            {.file = data.source},
            data.ports == 2 ? "the data are mixed-mode" : "the data have " + std::to_string(data.ports) + " port(s)",
            "give a two-port with the gate at port 1 and the drain at port 2");
    }
    const SParameters standard = renormalise(data, standard_reference);
    std::vector<TwoPort<>> matrices(data.frequencies.size());
    for (std::size_t k = 0; k < matrices.size(); ++k) {
        const auto entry = [&](std::size_t row, std::size_t column) {
            return Complex<>{standard.at(k, row, column).real(), standard.at(k, row, column).imag()};
        };
        matrices[k] = {entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1)};
    }
    return matrices;
}

FETKIT_ENTRY SParameters to_sparameters(std::span<const double> frequencies, std::span<const TwoPort<>> matrices) {
    SParameters data{.ports = 2, .frequencies = {frequencies.begin(), frequencies.end()}};
    for (const TwoPort<>& s : matrices) {
        for (const Complex<>& entry : {s.m11, s.m12, s.m21, s.m22}) data.values.emplace_back(entry.re, entry.im);
    }
    data.references.assign(2 * frequencies.size(), standard_reference);
    detail::require_consistent(data);
    return data;
}

}  // namespace fetkit::inline FETKIT_ISA::rf
