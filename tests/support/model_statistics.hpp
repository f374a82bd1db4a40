#pragma once
/// The statistical half of the generic model test. It is compiled once, for all models: it sees none of them.

#include <fetkit/numeric/dual.hpp>

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace fetkit::test {

/// A function_of() a device, on the number types that statistics uses.
struct ErasedFunction {
    std::function<Pack(std::span<const Pack>)> on_packs;
    std::function<Dual<double, 1>(std::span<const Dual<double, 1>>)> on_duals;

    Pack operator()(std::span<const Pack> values) const { return on_packs(values); }
    Dual<double, 1> operator()(std::span<const Dual<double, 1>> values) const { return on_duals(values); }
};

/// Propagation, Monte Carlo and yield agree with each other under a variation small enough to be linear.
void check_statistics(const ErasedFunction& function, const std::vector<std::string>& names,
                      const std::vector<double>& nominal);

}  // namespace fetkit::test
