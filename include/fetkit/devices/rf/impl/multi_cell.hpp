#pragma once

#include <fetkit/devices/rf/multi_cell.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

FETKIT_ENTRY std::vector<TwoPort<>> sweep(const Device<MultiCell>& device, std::span<const double> frequencies) {
    const PreparedDevice<MultiCell, double> prepared = device.prepare();
    std::vector<TwoPort<>> result;
    result.reserve(frequencies.size());
    for (; !frequencies.empty(); frequencies = frequencies.subspan(std::min(Pack::size, frequencies.size()))) {
        const std::size_t count = std::min(Pack::size, frequencies.size());
        const Pack frequency = Pack::generate([&](std::size_t i) { return frequencies[std::min(i, count - 1)]; });
        const TwoPort<Pack> s = prepared.evaluate(AcBias<Pack>{.frequency = frequency});
        for (std::size_t i = 0; i < count; ++i) {
            const auto one = [i](const Complex<Pack>& z) { return Complex<>{z.re[i], z.im[i]}; };
            result.push_back({one(s.m11), one(s.m12), one(s.m21), one(s.m22)});
        }
    }
    return result;
}

}  // namespace fetkit::inline FETKIT_ISA::rf
