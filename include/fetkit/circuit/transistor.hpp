#pragma once
/// A transistor as a circuit sees it, with its model's type erased: four terminals, one sample a lane.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/spice/program.hpp>

#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// One thread's prepared copy of a transistor.
class TransistorLanes {
public:
    virtual ~TransistorLanes() = default;
    /// Takes the next samples' values. Returns the lanes in which all of them lie in their valid ranges.
    virtual PackMask prepare(std::span<const Pack> slots) = 0;
    [[nodiscard]] virtual BranchCurrents<Pack> branches(const InternalVoltages<Pack>& u) const = 0;
    [[nodiscard]] virtual const Resistors<Pack>& resistors() const = 0;
    [[nodiscard]] virtual double polarity() const = 0;
};

template <NetworkModel M>
class ModelLanes final : public TransistorLanes {
public:
    explicit ModelLanes(std::shared_ptr<const DeckDevice<M>> device)
        : device_(std::move(device)), prepared_(prepare_lanes(device_->nominal.template cast<Pack>())) {
        const std::vector<VaryingValue>& varying = device_->varying;
        if (can_shift && varying.size() == 1 && device_->nominal.info(varying[0].position).name == "delvto") {
            unshifted_ = std::make_unique<const Prepared>(prepared_);
        }
    }

    PackMask prepare(std::span<const Pack> slots) override {
        PackMask valid = true;
        if (device_->varying.empty()) return valid;
        if constexpr (can_shift) {
            if (unshifted_) {
                const Value& delvto = device_->varying[0].value;
                const Pack change = value_of<Pack>(delvto, slots) - delvto.nominal;
                M::add_to_delvto(*unshifted_, change, prepared_);
                return is_finite(change);
            }
        }
        Device<M, Pack> lanes = device_->nominal.template cast<Pack>();
        for (const VaryingValue& varying : device_->varying) {
            const Range& range = lanes.info(varying.position).range;
            const Pack value = varying.factor * value_of<Pack>(varying.value, slots);
            const PackMask inside =
                (range.excludes_low ? value > range.low : value >= range.low) && value <= range.high;
            // A lane that is out of range is reported as failed; it computes the nominal device meanwhile.
            lanes.set_at(varying.position, select(inside, value, lanes.at(varying.position)));
            valid = valid && inside;
        }
        prepared_ = prepare_lanes(lanes);
        return valid;
    }

    [[nodiscard]] FETKIT_FLATTEN BranchCurrents<Pack> branches(const InternalVoltages<Pack>& u) const override {
        return branch_currents<M>(prepared_, u);
    }
    [[nodiscard]] const Resistors<Pack>& resistors() const override { return prepared_.resistors; }
    [[nodiscard]] double polarity() const override { return prepared_.polarity; }

private:
    using Prepared = typename M::template Prepared<Pack>;
    /// Threshold mismatch alone is so common that a model may offer a short cut past prepare() for it.
    static constexpr bool can_shift = requires(Prepared prepared, Pack change) {
        M::add_to_delvto(prepared, change, prepared);
    };

    [[nodiscard]] FETKIT_NOINLINE static Prepared prepare_lanes(const Device<M, Pack>& lanes) {
        return lanes.model.prepare(lanes.parameters, lanes.geometry, lanes.temperature);
    }

    std::shared_ptr<const DeckDevice<M>> device_;
    Prepared prepared_;
    std::unique_ptr<const Prepared> unshifted_;  ///< The nominal device, if the short cut applies.
};

}  // namespace detail

/// A deck's transistor, ready for a circuit. make_transistor() builds one for any NetworkModel.
struct Transistor {
    std::string_view model{};           ///< The model's name.
    double polarity = 1.0;              ///< +1 for N, -1 for P.
    double area = 0.0;                  ///< Nominal gate area of all its copies [m^2].
    std::string_view gain_parameter{};  ///< The instance parameter that multiplies its mobility.
    std::vector<VaryingValue> varying{};
    std::vector<Diagnostic> warnings{};
    std::function<std::unique_ptr<detail::TransistorLanes>()> make_lanes{};
};

template <NetworkModel M>
[[nodiscard]] Transistor make_transistor(DeckDevice<M> device) {
    const auto shared = std::make_shared<const DeckDevice<M>>(std::move(device));
    const Device<M>& nominal = shared->nominal;
    const auto has = [&](std::string_view name) { return nominal.parameters.schema().find(name).has_value(); };
    return {M::name,
            nominal.get("type") < 0.0 ? -1.0 : 1.0,
            nominal.geometry.w * nominal.geometry.l * nominal.geometry.m * (has("mult") ? nominal.get("mult") : 1.0),
            has("factuo") ? "factuo" : "mulu0",
            shared->varying,
            shared->warnings,
            [shared] { return std::make_unique<detail::ModelLanes<M>>(shared); }};
}

namespace detail {

/// All that is slow to compile about a model in a circuit hangs on this one function; see models.hpp.
template <class M>
Transistor bind_transistor(const Netlist& netlist, const Element& element) {
    return make_transistor(bind_device(M{}, netlist, element));
}

}  // namespace detail
}  // namespace fetkit::inline FETKIT_ISA
