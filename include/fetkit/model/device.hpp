#pragma once
/// Device: a model with its parameters, size and temperature, any of which can be set or varied by name.
///
///     Device<Bsim4> nmos;
///     nmos.set("vth0", 0.45).set("w", 200e-9).set("l", 60e-9);
///     const double id = nmos.evaluate({.vg = 1.0, .vd = 1.0}).id;

#include <fetkit/model/bias.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/origin.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {

/// A device with its bias-independent work done: keep one for a sweep.
template <Model M, Real T>
struct PreparedDevice {
    M model;
    typename M::template Prepared<T> prepared;

    template <class AnyBias = Bias<double>>
    [[nodiscard]] auto evaluate(const AnyBias& bias) const -> decltype(model.evaluate(prepared, bias)) {
        return model.evaluate(prepared, bias);
    }

    /// The currents with their slopes, such as gm().
    template <Real B = double>
    [[nodiscard]] OperatingPoint<Common<T, B>> operating_point(const Bias<B>& bias) const requires NetworkModel<M> {
        return fetkit::operating_point(model, prepared, bias);
    }
};

template <Model M, Real T = double>
struct Device {
    using Number = T;

    M model{};
    Parameters<T, typename M::Schema> parameters = model.parameters().template cast<T>();
    Geometry<T> geometry{};
    T temperature = room_temperature;  ///< [K]
    /// For which sizes the parameters hold, if they were read from a file.
    std::shared_ptr<const detail::DeviceOrigin<M>> origin{};

    /// The position of a name: a row of the model's table, or after those "w", "l", "nf", "m" and "temperature".
    [[nodiscard]] std::size_t index(std::string_view name) const {
        const std::string lower = detail::to_lower(name);
        if (const auto row = parameters.schema().find(lower)) return *row;
        for (std::size_t i = 0; i < detail::instance_rows.size(); ++i) {
            if (detail::instance_rows[i].name == lower) return parameters.table().size() + i;
        }
        detail::throw_unknown_parameter(lower, parameters.table());
    }

    [[nodiscard]] const ParameterInfo& info(std::size_t position) const {
        const std::size_t rows = parameters.table().size();
        return position < rows ? parameters.table()[position] : detail::instance_rows.at(position - rows);
    }

    [[nodiscard]] const T& at(std::size_t position) const {
        return position < parameters.table().size() ? parameters.at(position) : instance_value(*this, position);
    }
    Device& set_at(std::size_t position, const T& value) {
        if (position < parameters.table().size()) {
            parameters.set_at(position, value);
        } else {
            instance_value(*this, position) = value;
            if (origin) follow_size();
        }
        return *this;
    }

    [[nodiscard]] const T& get(std::string_view name) const { return at(index(name)); }
    Device& set(std::string_view name, const T& value) { return set_at(index(name), value); }

    /// The device with the parameters that belong to its size as it stands. One from load_device() reads its library
    /// again if need be. For any other that has left the bin it was read with, this throws InputError, as does all that
    /// evaluates it. Packs are samples about the nominal size, and keep its bin.
    [[nodiscard]] FETKIT_NOINLINE Device rebinned() const {
        if (!outgrown()) return *this;
        Device device = *this;
        if constexpr (std::is_same_v<T, double>) {
            if (const auto& old = origin->loaded) {
                device.origin = old->reload(geometry, temperature);
                device.parameters = device.origin->loaded.value().parameters;
                for (std::size_t row = 0; row < parameters.table().size(); ++row) {
                    const bool set_by_hand = parameters.at(row) != old->parameters.at(row) ||
                                             parameters.given_at(row) != old->parameters.given_at(row);
                    if (set_by_hand) device.parameters.set_at(row, parameters.at(row));
                }
                return device;
            }
        }
        const Finding finding = origin->bin.value().check(first_size()).value();
        throw InputError(std::string(M::name) + ": " + finding.cause, finding.remedy);
    }

    /// From now on the parameters stay whatever the size, as they should for samples about the nominal one.
    Device& keep_bin() {
        if (outgrown()) *this = rebinned();
        origin.reset();
        return *this;
    }

    template <Holds<T> U>
    [[nodiscard]] Device<M, U> cast() const {
        if (outgrown()) return rebinned().template cast<U>();
        return {model, parameters.template cast<U>(), geometry.template cast<U>(), temperature,
                std::is_same_v<Primal<U>, double> ? origin : nullptr};
    }

    /// Faults and warnings about the values as they stand.
    [[nodiscard]] std::vector<Finding> check() const requires std::is_same_v<T, double> {
        try {
            if (outgrown()) return rebinned().check();
        } catch (const InputError& error) {
            return {{"", error.diagnostic().cause, error.diagnostic().remedy}};
        }
        std::vector<Finding> findings = fetkit::check(model, parameters, geometry, temperature);
        if (origin && origin->loaded)
            findings.insert(findings.end(), origin->loaded->warnings.begin(), origin->loaded->warnings.end());
        return findings;
    }

    /// On doubles this throws InputError for a fatal finding. Samples and derivatives are not checked.
    [[nodiscard]] PreparedDevice<M, T> prepare() const {
        const std::optional<Device> resized = outgrown() ? std::optional(rebinned()) : std::nullopt;
        const Device& device = resized ? *resized : *this;
        if constexpr (std::is_same_v<T, double>) device.require_valid();
        return {model, model.prepare(device.parameters, geometry, temperature)};
    }

    /// prepare() and evaluate() in one step.
    template <class AnyBias = Bias<double>>
    [[nodiscard]] auto evaluate(const AnyBias& bias) const -> decltype(prepare().evaluate(bias)) {
        return prepare().evaluate(bias);
    }

    /// prepare() and operating_point() in one step.
    template <Real B = double>
    [[nodiscard]] OperatingPoint<Common<T, B>> operating_point(const Bias<B>& bias) const requires NetworkModel<M> {
        return prepare().operating_point(bias);
    }

private:
    [[nodiscard]] Geometry<double> first_size() const {
        return {lane(geometry.w, 0), lane(geometry.l, 0), lane(geometry.nf, 0)};
    }

    /// Duals are derivatives at a nominal size, so they may move within the bin but not out of it.
    [[nodiscard]] bool outgrown() const {
        if (!origin) return false;
        if constexpr (std::is_same_v<T, double>) return !origin->serves(geometry, temperature);
        return origin->bin && origin->bin->check(first_size());
    }

    /// A size that the library refuses may be on the way to a good one, so its fault waits until the device is used.
    FETKIT_NOINLINE void follow_size() {
        if (!std::is_same_v<T, double> || !origin->loaded || !outgrown()) return;
        try {
            *this = rebinned();
        } catch (const InputError&) {
            return;
        }
    }

    /// Nothing shows a warning here, so a size in the wrong unit is a fault too; except for a model without lengths of
    /// its own, which sees only the ratio of W and L.
    void require_valid() const {
        const auto fail = [](const Finding& f) { throw InputError(std::string(M::name) + ": " + f.cause, f.remedy); };
        for (const Finding& finding : check()) {
            if (finding.fatal) fail(finding);
        }
        const std::span<const ParameterInfo> rows = parameters.table();
        for (const Finding& finding : detail::check_size_units(geometry)) {
            if (std::any_of(rows.begin(), rows.end(), [](const ParameterInfo& row) { return row.unit == "m"; }))
                fail(finding);
        }
    }

    template <class Self>
    [[nodiscard]] static auto& instance_value(Self& self, std::size_t position) {
        const std::array values{&self.geometry.w, &self.geometry.l, &self.geometry.nf, &self.geometry.m,
                                &self.temperature};
        return *values.at(position - self.parameters.table().size());
    }
};

/// An output of a device as a generic function of some of its values: what propagation, Monte Carlo and yield take.
/// It keeps the bin of the nominal size.
template <Model M, class Output>
class DeviceFunction {
public:
    DeviceFunction(Device<M> nominal, const std::vector<std::string>& names, Output output)
        : nominal_(std::move(nominal)), output_(std::move(output)) {
        static_cast<void>(nominal_.keep_bin().prepare());
        for (const std::string& name : names) {
            positions_.push_back(nominal_.index(name));
            if (nominal_.info(positions_.back()).kind == ParameterKind::option) {
                throw InputError("'" + name + "' is a switch of " + std::string(M::name) + " and cannot vary",
                                 "run once for each setting");
            }
        }
    }

    /// `values` replace the named ones, in the order of the names.
    template <Real T>
    [[nodiscard]] std::invoke_result_t<const Output&, const Device<M, T>&> operator()(std::span<const T> values) const {
        return for_one_thread<T>()(values);
    }

    /// The same function for repeated calls: it keeps its device in the type T instead of converting it each time.
    /// It must not outlive this object.
    template <Real T>
    [[nodiscard]] auto for_one_thread() const {
        return [this, device = nominal_.template cast<T>()](std::span<const T> values) mutable {
            check_count(values.size());
            for (std::size_t i = 0; i < positions_.size(); ++i) device.set_at(positions_[i], values[i]);
            return output_(std::as_const(device));
        };
    }

    /// The same function of values in the order of `variables`. If those are its own names, they may come in any order.
    /// Other names are labels, and stand for the name in the same place. Throws InputError if that would give a
    /// variable named as one value of the device to another.
    [[nodiscard]] DeviceFunction joined_to(const std::vector<std::string>& variables) const {
        check_count(variables.size());
        std::vector<std::size_t> named;
        for (std::size_t i = 0; i < variables.size(); ++i) named.push_back(position_or(variables[i], positions_[i]));
        DeviceFunction joined = *this;
        if (std::is_permutation(named.begin(), named.end(), positions_.begin())) joined.positions_ = named;
        for (std::size_t i = 0; i < variables.size(); ++i) {
            if (named[i] == joined.positions_[i]) continue;
            throw InputError("the variable '" + variables[i] + "' would set the device's '" +
                                 std::string(nominal_.info(positions_[i]).name) + "'",
                             "give function_of the variation's own names: variation.names()");
        }
        return joined;
    }

private:
    [[nodiscard]] std::size_t position_or(const std::string& name, std::size_t fallback) const {
        try {
            return nominal_.index(name);
        } catch (const InputError&) {
            return fallback;
        }
    }

    void check_count(std::size_t count) const {
        if (count == positions_.size()) return;
        throw InputError(
            std::to_string(count) + " values were given for " + std::to_string(positions_.size()) + " names",
            "give one value for each name");
    }

    Device<M> nominal_;
    Output output_;
    std::vector<std::size_t> positions_;
};

/// function_of(nmos, {"vth0", "w"}, [](const auto& device) { return device.evaluate(bias).id; })
template <Model M, class Output>
[[nodiscard]] DeviceFunction<M, Output> function_of(Device<M> nominal, const std::vector<std::string>& names,
                                                    Output output) {
    return {std::move(nominal), names, std::move(output)};
}

}  // namespace fetkit::inline FETKIT_ISA
