#pragma once
/// A floating gate with any number of inputs, on top of any transistor model.
///
///     auto device = floating_gate(Device<AlphaPower>{}, Couplings{.inputs = {0.5, 0.5}});
///     const double id = device.evaluate(FloatingGateBias<>{.inputs = {1.1, 0.0}, .vd = 1.1}).id;
///
/// The gate is a capacitive divider, VFG = sum(k V) + Q / CT with k = C / CT, over the inputs, drain, source and body:
/// Banchuin and Chaisricharoen, "Alpha Power Law Based Model of Random Variation in Nanometer FGMOSFET", eqs. (1) to
/// (3), with the stored charge Q added. The core's parameters keep their names, and the gate's own begin with "fg.".

#include <fetkit/model/bias.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack_vector.hpp>

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// Coupling factors C / CT. What they leave of 1 couples to 0 V.
struct Couplings {
    std::vector<double> inputs{};  ///< fg.k1, fg.k2, ...
    double drain = 0.0;            ///< fg.kfd
    double source = 0.0;           ///< fg.kfs
    double body = 0.0;             ///< fg.kfb
    double stored_voltage = 0.0;   ///< fg.vq = Q / CT [V]
};

/// Capacitances [F] to the floating gate. Unlike coupling factors they can vary independently.
struct Capacitances {
    std::vector<double> inputs{};  ///< fg.c1, fg.c2, ...
    double drain = 0.0;            ///< fg.cfd
    double source = 0.0;           ///< fg.cfs
    double body = 0.0;             ///< fg.cfb
    double stored_charge = 0.0;    ///< fg.q [C]; electrons make it negative.
};

/// [V]
template <Real T = double>
struct FloatingGateBias {
    std::vector<T> inputs{};
    T vd = 0.0;
    T vs = 0.0;
    T vb = 0.0;
};

template <class Core>
class LoadedFloatingGate;

/// Made by floating_gate(). The gate's charge is fixed: `ig` of the result is the core's leakage that would change it.
template <TransistorModel Core>
class FloatingGate {
public:
    static constexpr std::string_view name = "floating-gate MOSFET";
    using Schema = DynamicSchema;
    enum class Description { couplings, capacitances };

    template <Real P>
    struct Prepared {
        typename Core::template Prepared<P> core;
        detail::PackVector<P> couplings;  ///< Of the inputs, then of drain, source and body.
        P stored_voltage;                 ///< Q / CT [V]
    };

    explicit FloatingGate(Core core = {}, std::size_t inputs = 1, Description description = Description::couplings)
        : core_(std::move(core)),
          core_schema_(core_.parameters().schema()),
          inputs_(inputs),
          by_capacitance_(description == Description::capacitances) {
        if (inputs == 0) throw InputError("a floating gate needs an input", "give one coupling for each input");
    }

    [[nodiscard]] Parameters<double, Schema> parameters() const {
        Schema schema;
        for (const ParameterInfo& row : core_schema_.rows()) schema.add(row);
        const std::string stem = by_capacitance_ ? "fg.c" : "fg.k";
        const std::string_view unit = by_capacitance_ ? "F" : "";
        const double even_share = by_capacitance_ ? 1e-14 : 1.0 / static_cast<double>(inputs_);
        for (std::size_t i = 1; i <= inputs_; ++i) {
            schema.add({stem + std::to_string(i), unit, even_share, Range::non_negative()});
        }
        for (const char* terminal : {"fd", "fs", "fb"}) schema.add({stem + terminal, unit, 0.0, Range::non_negative()});
        schema.add(by_capacitance_ ? ParameterInfo{"fg.q", "C"} : ParameterInfo{"fg.vq", "V"});
        return Parameters<double, Schema>(schema);
    }

    [[nodiscard]] std::vector<Finding> check(const Parameters<double, Schema>& p, const Geometry<>& geometry,
                                             double temperature) const {
        const double sum = total(p);
        const std::string first(p.table()[first_row()].name);
        if (by_capacitance_ && sum <= 0.0) {
            return {{first, "the floating gate has no capacitance", "give the inputs' capacitances, in farads"}};
        }
        if (!by_capacitance_ && sum > 1.0 + 1e-9) {
            return {{first, "the coupling factors sum to " + format_number(sum, 10) + ", which is more than 1",
                     "each is one capacitance over the total, so scale them to a sum of at most 1"}};
        }
        return fetkit::check(core_, p.slice(core_schema_, 0), geometry, temperature);
    }

    template <Real P>
    [[nodiscard]] Prepared<P> prepare(const Parameters<P, Schema>& p, const Geometry<P>& geometry,
                                      const P& temperature) const {
        const P* const own = &p.at(first_row());
        Prepared<P> prepared{core_.prepare(p.slice(core_schema_, 0), geometry, temperature),
                             detail::PackVector<P>(own, own + inputs_ + 3), own[inputs_ + 3]};
        if (by_capacitance_) {
            const P elastance = 1.0 / total(p);
            for (P& coupling : prepared.couplings) coupling *= elastance;
            prepared.stored_voltage *= elastance;
        }
        return prepared;
    }

    /// The floating gate's voltage [V]. Throws InputError if the bias has the wrong number of inputs.
    template <Real P, Real B>
    [[nodiscard]] Common<P, B> gate_voltage(const Prepared<P>& p, const FloatingGateBias<B>& bias) const {
        if (bias.inputs.size() != inputs_) refuse_inputs(bias.inputs.size());
        const detail::PackVector<P>& k = p.couplings;
        Common<P, B> voltage = k[inputs_] * bias.vd + k[inputs_ + 1] * bias.vs + k[inputs_ + 2] * bias.vb;
        for (std::size_t i = 0; i < inputs_; ++i) voltage += k[i] * bias.inputs[i];
        return voltage + p.stored_voltage;
    }

    template <Real P, Real B>
    [[nodiscard]] Currents<Common<P, B>> evaluate(const Prepared<P>& p, const FloatingGateBias<B>& bias) const {
        return core_.evaluate(p.core, Bias<Common<P, B>>{gate_voltage(p, bias), bias.vd, bias.vs, bias.vb});
    }

private:
    friend class LoadedFloatingGate<Core>;

    [[nodiscard]] std::size_t first_row() const { return core_schema_.rows().size(); }

    template <Real P>
    [[nodiscard]] P total(const Parameters<P, Schema>& p) const {
        P sum = 0.0;
        for (std::size_t i = 0; i < inputs_ + 3; ++i) sum += p.at(first_row() + i);
        return sum;
    }

    [[noreturn]] void refuse_inputs(std::size_t given) const {
        throw InputError("the number of input voltages is " + std::to_string(given) + ", but the floating gate has " +
                             std::to_string(inputs_),
                         "give one voltage for each input, and 0 for one that is grounded");
    }

    Core core_;
    typename Core::Schema core_schema_;
    std::size_t inputs_;
    bool by_capacitance_;
};

namespace detail {

/// `own` holds the gate's values in the order of its rows.
template <TransistorModel Core>
[[nodiscard]] Device<FloatingGate<Core>> with_floating_gate(const Device<Core>& given,
                                                            typename FloatingGate<Core>::Description description,
                                                            const std::vector<double>& own) {
    const Device<Core> core = given.rebinned();
    Device<FloatingGate<Core>> device{FloatingGate<Core>(core.model, own.size() - 4, description)};
    device.origin = same_bin<FloatingGate<Core>>(core.origin);
    device.geometry = core.geometry;
    device.temperature = core.temperature;
    const std::size_t core_rows = core.parameters.table().size();
    for (std::size_t row = 0; row < core_rows; ++row) {
        if (core.parameters.given_at(row)) device.set_at(row, core.at(row));
    }
    for (std::size_t i = 0; i < own.size(); ++i) device.set_at(core_rows + i, own[i]);
    static_cast<void>(device.prepare());
    return device;
}

}  // namespace detail

/// `core` under a floating gate. Throws InputError if a factor is negative or their sum is more than 1.
template <TransistorModel Core>
[[nodiscard]] Device<FloatingGate<Core>> floating_gate(const Device<Core>& core, Couplings gate) {
    gate.inputs.insert(gate.inputs.end(), {gate.drain, gate.source, gate.body, gate.stored_voltage});
    return detail::with_floating_gate(core, FloatingGate<Core>::Description::couplings, gate.inputs);
}

/// `core` under a floating gate. The core's own gate capacitance is not added: count it in those given, or see
/// loaded_floating_gate().
template <TransistorModel Core>
[[nodiscard]] Device<FloatingGate<Core>> floating_gate(const Device<Core>& core, Capacitances gate) {
    gate.inputs.insert(gate.inputs.end(), {gate.drain, gate.source, gate.body, gate.stored_charge});
    return detail::with_floating_gate(core, FloatingGate<Core>::Description::capacitances, gate.inputs);
}

}  // namespace fetkit::inline FETKIT_ISA
