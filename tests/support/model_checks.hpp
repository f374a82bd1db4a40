#pragma once
/// The generic test of the common interface, instantiated for every model.

#include <fetkit/model/device.hpp>
#include <fetkit/numeric/dual.hpp>

#include <cmath>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/model_statistics.hpp"

namespace fetkit::test {

template <Model M>
void check_table(const Device<M>& device) {
    std::set<std::string_view> seen;
    for (const ParameterInfo& row : device.parameters.table()) {
        INFO(row.name);
        CHECK(seen.insert(row.name).second);
        CHECK(row.name == detail::to_lower(row.name));
    }
    CHECK_THROWS_AS(Device<M>(device).set("no_such_parameter", 1.0), InputError);
    CHECK_THROWS_AS(Device<M>(device).set("temperature", -1.0).prepare(), InputError);
}

template <class Function>
void check_pack_equals_scalar(const Function& function, const std::vector<double>& nominal) {
    std::vector<Pack> packs;
    for (std::size_t i = 0; i < nominal.size(); ++i) {
        packs.push_back(nominal[i] *
                        Pack::generate([&](std::size_t k) { return 1.0 + 0.01 * std::sin(double(k * (i + 1))); }));
    }
    const Pack together = function(std::span<const Pack>(packs));
    for (std::size_t k = 0; k < Pack::size; ++k) {
        std::vector<double> values(packs.size());
        for (std::size_t i = 0; i < packs.size(); ++i) values[i] = packs[i][k];
        CHECK_THAT(together[k], WithinRel(function(std::span<const double>(values)), 1e-9));
    }
}

template <class Function>
void check_dual_equals_differences(const Function& function, const std::vector<double>& nominal) {
    using D = Dual<double, 1>;
    for (std::size_t i = 0; i < nominal.size(); ++i) {
        INFO("variable " << i);
        std::vector<D> duals(nominal.begin(), nominal.end());
        duals[i] = D::variable(nominal[i], 0);
        const auto scaled = [&](double factor) {
            std::vector<double> values = nominal;
            values[i] *= factor;
            return function(std::span<const double>(values));
        };
        const double difference = (scaled(1.0 + 1e-5) - scaled(1.0 - 1e-5)) / (2e-5 * nominal[i]);
        CHECK(difference != 0.0);
        CHECK_THAT(function(std::span<const D>(duals)).slope[0], WithinRel(difference, 1e-5));
    }
}

/// `output` is a generic lambda from a device to one number. The `names` are non-zero and each moves that number.
template <Model M, class Output>
void check_model(const Device<M>& device, const std::vector<std::string>& names, const Output& output) {
    check_table(device);
    std::vector<double> nominal(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) nominal[i] = device.get(names[i]);
    const auto function = function_of(device, names, output);
    CHECK_THAT(function(std::span<const double>(nominal)), WithinRel(output(device), 1e-14));
    check_pack_equals_scalar(function, nominal);
    check_dual_equals_differences(function, nominal);
    check_statistics({function, function}, names, nominal);
}

}  // namespace fetkit::test
