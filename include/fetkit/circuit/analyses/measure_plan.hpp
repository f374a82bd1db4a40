#pragma once
/// What a list of measures needs solved, and one thread's solvers for it.

#include <fetkit/circuit/analyses/closed_circuit.hpp>
#include <fetkit/circuit/analyses/transistor_reading.hpp>
#include <fetkit/circuit/circuit.hpp>
#include <fetkit/circuit/probes.hpp>
#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/named_parameter.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Measures compiled against one circuit, with the nominal solutions that they need. Shared by all threads.
struct MeasurePlan {
    /// A probe, resolved: two nodes, an element, a cell test and its side, or a transistor and its quantity.
    struct Reading {
        Probe::Kind kind;
        std::size_t first;
        std::size_t second;
        std::optional<spice::NamedParameter> parameter{};  ///< If it is none of these, but a `.param`.
    };
    struct Measure {
        Expression expression;
        std::vector<Reading> readings{};
    };

    struct Device {
        std::size_t term;
        bool needs_charges = false;
    };

    Circuit circuit;
    std::vector<Measure> measures;
    std::optional<ClosedCircuit> closed;
    bool reads_currents = false;
    std::vector<Device> devices;
    std::optional<CellEquations> cell;
    std::array<std::optional<CellTestPlan>, cell_test_count> tests;

    MeasurePlan(Circuit measured, const std::vector<std::string>& texts) : circuit(std::move(measured)) {
        for (const std::string& text : texts) {
            Measure& measure = measures.emplace_back(Measure{Expression(text)});
            for (const Probe& probe : measure.expression.probes()) measure.readings.push_back(resolve(probe, text));
        }
    }

private:
    [[noreturn]] void fail(const std::string& text, const std::string& cause, const std::string& known) const {
        throw InputError(whole_deck(circuit.netlist()), "in '" + text + "': " + cause, known);
    }

    [[nodiscard]] Reading resolve(const Probe& probe, const std::string& text) {
        if (probe.kind == Probe::Kind::name && find_cell_measure(probe.first) == nullptr) {
            if (auto parameter = spice::find_parameter(circuit.netlist(), probe.first))
                return {probe.kind, 0, 0, std::move(parameter)};
        }
        if (probe.kind == Probe::Kind::name) return resolve_cell_measure(probe.first, text);
        if (probe.kind == Probe::Kind::device) return resolve_device(probe, text);
        const Netlist& netlist = circuit.netlist();
        const bool is_current = probe.kind == Probe::Kind::current;
        Reading reading{probe.kind,
                        is_current ? probed_source(netlist, probe.first) : probed_node(netlist, probe.first),
                        is_current ? 0 : probed_node(netlist, probe.second)};
        reads_currents = reads_currents || is_current;
        if (!closed) closed.emplace(bound_deck(circuit));
        return reading;
    }

    [[nodiscard]] Reading resolve_device(const Probe& probe, const std::string& text) {
        const std::size_t element = probed_transistor(circuit.netlist(), probe.first);
        const TransistorQuantity* const quantity = find_transistor_quantity(probe.second);
        if (quantity == nullptr) {
            fail(text, "a transistor has no quantity '" + probe.second + "'",
                 "use id, ig, is, ib, gm, gds, gmb, gm_id, vgs, vds, vbs, vth, vdsat, region, ft, a charge such as qg "
                 "or "
                 "a capacitance such as cgd");
        }
        if (!closed) closed.emplace(bound_deck(circuit));
        const std::vector<Term>& terms = closed->equations().terms;
        const auto term =
            std::partition_point(terms.begin(), terms.end(), [&](const Term& t) { return t.element < element; });
        const Device wanted{static_cast<std::size_t>(term - terms.begin())};
        auto device =
            std::find_if(devices.begin(), devices.end(), [&](const Device& d) { return d.term == wanted.term; });
        if (device == devices.end()) device = devices.insert(device, wanted);
        if (quantity->needs_charges) {
            static_cast<void>(Samples(bound_deck(circuit)).charges(element, mosfet));  // Fails here, not in a thread.
            device->needs_charges = true;
        }
        return {Probe::Kind::device, static_cast<std::size_t>(device - devices.begin()),
                static_cast<std::size_t>(quantity - transistor_quantities().data())};
    }

    [[noreturn]] void refuse_name(const std::string& name, const std::string& text) const {
        std::string of_deck;
        for (const Directive& line : circuit.netlist().directives) {
            const bool is_total = line.keyword == ".noise" && (name == "inoise_total" || name == "onoise_total");
            if (line.name == name || is_total) {
                fail(text, "'" + name + "' comes from the deck's analyses, and here only the operating point is solved",
                     "use 'fetkit run', mc or yield; in C++, a Testbench in place of the Circuit");
            }
            if (line.keyword == ".meas") of_deck += (of_deck.empty() ? "; the deck's own are " : ", ") + line.name;
        }
        fail(text, "'" + name + "' is not a measure",
             "use v(node), v(a,b), i(source), @m1[gm], a .param, read_snm, hold_snm, write_margin or read_current" +
                 of_deck);
    }

    [[nodiscard]] Reading resolve_cell_measure(const std::string& name, const std::string& text) {
        const CellMeasure* const measure = find_cell_measure(name);
        if (measure == nullptr) refuse_name(name, text);
        const auto test = static_cast<std::size_t>(measure->test);
        if (!cell) cell.emplace(circuit.netlist(), open_cell(circuit.netlist(), circuit.cell()));
        if (!tests[test]) {
            Samples samples(bound_deck(circuit));
            Butterfly butterfly(*cell, samples);
            butterfly.bias({});
            if (!all(butterfly.supply() > 0.0)) {
                fail(text, "the cell's supply is " + format_number(butterfly.supply()[0]) + " V",
                     "put it between 0 V and a positive supply");
            }
            tests[test].emplace(measure->test, butterfly, samples);
        }
        return {Probe::Kind::name, test, measure->side};
    }
};

/// One thread's solvers for a plan, which must outlive it.
class MeasureWorker {
public:
    explicit MeasureWorker(const MeasurePlan& plan)
        : plan_(plan), samples_(bound_deck(plan.circuit)), values_(plan.measures.size()) {
        if (plan.closed) solver_.emplace(plan.closed->equations(), samples_);
        if (plan.cell) butterfly_.emplace(*plan.cell, samples_);
    }
    MeasureWorker(const MeasureWorker&) = delete;
    MeasureWorker& operator=(const MeasureWorker&) = delete;

    [[nodiscard]] Samples& samples() { return samples_; }

    /// The measures of the samples as loaded; NaN where a solution failed or a device value is out of its range.
    std::span<const Pack> run() {
        if (solver_) {
            solved_ = plan_.closed->solve(*solver_);
            if (plan_.reads_currents) currents_ = solver_->source_currents();
            voltages_ = solver_->voltages();
            devices_.clear();
            for (const MeasurePlan::Device& device : plan_.devices) {
                const Term& term = solver_->equations().terms[device.term];
                devices_.push_back(read_transistor(*solver_, samples_, term, device.needs_charges));
            }
        }
        for (std::size_t test = 0; test < cell_test_count; ++test) {
            if (plan_.tests[test]) sides_[test] = plan_.tests[test]->run(*butterfly_, samples_);
        }
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const MeasurePlan::Measure& measure = plan_.measures[i];
            probes_.clear();
            for (const MeasurePlan::Reading& reading : measure.readings) probes_.push_back(read(reading));
            scratch_.resize(measure.expression.size());
            values_[i] = select(samples_.valid(), measure.expression.evaluate<Pack>(probes_, scratch_), no_result);
        }
        return values_;
    }

private:
    [[nodiscard]] Pack read(const MeasurePlan::Reading& reading) {
        if (reading.parameter) return reading.parameter->at<Pack>(samples_.normals());
        if (reading.kind == Probe::Kind::name) {
            const std::array<Pack, 2>& sides = sides_[reading.first];
            if (reading.second != CellMeasure::worse) return sides[reading.second];
            return select(is_finite(sides[1]), min(sides[0], sides[1]), no_result);
        }
        if (reading.kind == Probe::Kind::device) {
            return select(solved_, devices_[reading.first].*transistor_quantities()[reading.second].member, no_result);
        }
        if (reading.kind == Probe::Kind::current) return select(solved_, currents_[reading.first], no_result);
        return select(solved_, voltages_[reading.first] - voltages_[reading.second], no_result);
    }

    const MeasurePlan& plan_;
    Samples samples_;
    std::optional<DcSolver> solver_;
    std::optional<Butterfly> butterfly_;
    PackMask solved_ = false;
    std::span<const Pack> voltages_;
    std::span<const Pack> currents_;
    std::vector<TransistorReading> devices_;
    std::array<std::array<Pack, 2>, cell_test_count> sides_{};
    std::vector<Pack> probes_;
    std::vector<Pack> scratch_;
    std::vector<Pack> values_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
