#pragma once
/// One thread's prepared copy of a transistor, one sample a lane.
///
/// A prepared device fills tens of kilobytes, so a thousand of them outgrow the cache. Transistors that differ only in
/// their threshold shift therefore share one, and the others are fetched ahead of their use.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/spice/expression/program.hpp>

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

[[nodiscard]] inline ChannelLevels<Pack> no_levels() {
    return {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::quiet_NaN()};
}

class TransistorLanes {
public:
    virtual ~TransistorLanes() = default;
    /// Takes the next samples' values. Returns the lanes in which all of them lie in their valid ranges.
    virtual PackMask prepare(std::span<const Pack> slots) = 0;
    virtual void prefetch() const = 0;
    [[nodiscard]] virtual BranchCurrents<Pack> branches(const InternalVoltages<Pack>& u) const = 0;
    [[nodiscard]] virtual ChannelLevels<Pack> channel_levels(const InternalVoltages<Pack>& u) const = 0;
    [[nodiscard]] virtual const Resistors<Pack>& resistors() const = 0;
    [[nodiscard]] virtual double polarity() const = 0;
};

struct SharedDevice {
    virtual ~SharedDevice() = default;
};

/// The prepared devices that one thread's transistors may share.
using SharedDevices = std::vector<std::shared_ptr<SharedDevice>>;

template <Model M>
[[nodiscard]] bool same_device(const Device<M>& a, const Device<M>& b) {
    const std::size_t rows = a.parameters.table().size();
    for (std::size_t i = rows + instance_rows.size(); i-- > 0;) {
        if (a.at(i) != b.at(i) || (i < rows && a.parameters.given_at(i) != b.parameters.given_at(i))) return false;
    }
    return true;
}

/// The device of each lane's sample. Lanes with a value out of its range leave `valid`.
template <Model M>
[[nodiscard]] Device<M, Pack> sampled_device(const DeckDevice<M>& device, std::span<const Pack> slots,
                                             PackMask& valid) {
    Device<M, Pack> lanes = device.nominal.template cast<Pack>();
    for (const VaryingValue& varying : device.varying) {
        const Range& range = lanes.info(varying.position).range;
        const Pack value = varying.factor * value_of<Pack>(varying.value, slots);
        const PackMask inside = (range.excludes_low ? value > range.low : value >= range.low) && value <= range.high;
        // A lane that is out of range is reported as failed; it computes the nominal device meanwhile.
        lanes.set_at(varying.position, select(inside, value, lanes.at(varying.position)));
        valid = valid && inside;
    }
    return lanes;
}

template <Model M>
[[nodiscard]] FETKIT_NOINLINE typename M::template Prepared<Pack> prepare_lanes(const Device<M, Pack>& lanes) {
    return lanes.model.prepare(lanes.parameters, lanes.geometry, lanes.temperature);
}

template <NetworkModel M>
class ModelLanes final : public TransistorLanes {
public:
    ModelLanes(std::shared_ptr<const DeckDevice<M>> device, SharedDevices& others) : device_(std::move(device)) {
        const std::vector<VaryingValue>& varying = device_->varying;
        const bool only_shifts =
            can_shift && varying.size() == 1 && device_->nominal.info(varying[0].position).name == "delvto";
        shares_ = std::is_empty_v<M> && (varying.empty() || only_shifts);
        constexpr std::size_t recent = 64;  // Keeps the search linear where all transistors differ.
        for (std::size_t i = others.size(); shares_ && i-- > 0 && others.size() - i <= recent;) {
            state_ = std::dynamic_pointer_cast<State>(others[i]);
            if (state_ && same_device(state_->device->nominal, device_->nominal)) return;
        }
        state_ = std::make_shared<State>(device_);
        if (!shares_) return;
        if (can_shift) state_->unshifted = std::make_unique<const Prepared>(state_->prepared);
        others.push_back(state_);
    }

    PackMask prepare(std::span<const Pack> slots) override {
        PackMask valid = true;
        if (device_->varying.empty()) return valid;
        if (shares_) {
            const Value& delvto = device_->varying[0].value;
            shift_ = value_of<Pack>(delvto, slots) - delvto.nominal;
            return is_finite(shift_);
        }
        state_->prepared = prepare_lanes(sampled_device(*device_, slots, valid));
        return valid;
    }

    void prefetch() const override {
#if defined(__GNUC__)
        const char* const bytes = reinterpret_cast<const char*>(&state_->prepared);
        for (std::size_t offset = 0; !shares_ && offset < sizeof(Prepared); offset += 64)
            __builtin_prefetch(bytes + offset, 0, 2);
#endif
    }

    [[nodiscard]] FETKIT_FLATTEN BranchCurrents<Pack> branches(const InternalVoltages<Pack>& u) const override {
        return branch_currents<M>(own_prepared(), u);
    }
    [[nodiscard]] ChannelLevels<Pack> channel_levels([[maybe_unused]] const InternalVoltages<Pack>& u) const override {
        if constexpr (requires { M::channel_levels(state_->prepared, u[0], u[1], u[2]); }) {
            return M::channel_levels(own_prepared(), u[0], u[1], u[2]);
        } else {
            return no_levels();
        }
    }
    [[nodiscard]] const Resistors<Pack>& resistors() const override { return state_->prepared.resistors; }
    [[nodiscard]] double polarity() const override { return state_->prepared.polarity; }

private:
    using Prepared = typename M::template Prepared<Pack>;
    /// Threshold mismatch alone is so common that a model may offer a short cut past prepare() for it.
    static constexpr bool can_shift = requires(Prepared prepared, Pack change) {
        M::add_to_delvto(prepared, change, prepared);
    };

    struct State : SharedDevice {
        explicit State(std::shared_ptr<const DeckDevice<M>> from)
            : device(std::move(from)), prepared(prepare_lanes(device->nominal.template cast<Pack>())) {}

        std::shared_ptr<const DeckDevice<M>> device;
        Prepared prepared;
        std::unique_ptr<const Prepared> unshifted;
    };

    /// A shared device takes this transistor's threshold.
    [[nodiscard]] const Prepared& own_prepared() const {
        if constexpr (can_shift) {
            if (shares_) M::add_to_delvto(*state_->unshifted, shift_, state_->prepared);
        }
        return state_->prepared;
    }

    std::shared_ptr<const DeckDevice<M>> device_;
    std::shared_ptr<State> state_;
    bool shares_ = false;
    Pack shift_ = 0.0;  ///< [V] From the nominal delvto.
};

}  // namespace fetkit::inline FETKIT_ISA::detail
