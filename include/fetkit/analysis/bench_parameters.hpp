#pragma once
/// The `.param`s that measures name. They are worked out here, so a simulator is never asked for them.

#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/named_parameter.hpp>
#include <fetkit/spice/netlist.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

class BenchParameters {
public:
    BenchParameters(const Netlist& deck, const std::vector<Expression>& measures) : variables_(deck.variables.size()) {
        for (const Expression& measure : measures) {
            for (const Probe& probe : measure.probes()) {
                if (probe.kind != Probe::Kind::name || find_cell_measure(probe.first) != nullptr) continue;
                if (std::count(probes_.begin(), probes_.end(), probe) > 0) continue;
                std::optional<spice::NamedParameter> parameter = spice::find_parameter(deck, probe.first);
                if (!parameter) continue;
                probes_.push_back(probe);
                parameters_.push_back(std::move(*parameter));
            }
        }
    }

    [[nodiscard]] const std::vector<Probe>& probes() const { return probes_; }

    /// Appends the value of each probe at a sample; no normals mean the nominal one.
    void append_values(std::span<const double> normals, std::vector<double>& values) const {
        std::vector<double> point(normals.begin(), normals.end());
        point.resize(variables_, 0.0);
        for (const spice::NamedParameter& parameter : parameters_) values.push_back(parameter.at<double>(point));
    }

private:
    std::size_t variables_;
    std::vector<Probe> probes_;
    std::vector<spice::NamedParameter> parameters_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
