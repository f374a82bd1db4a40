#pragma once
/// Device: a model with its parameters, size and temperature, any of which can be set or varied by name.
///
///     Device<Bsim4> nmos;
///     nmos.set("vth0", 0.45).set("w", 200e-9).set("l", 60e-9);
///     const double id = nmos.evaluate(Bias<>{.vg = 1.0, .vd = 1.0}).id;

#include <fetkit/model/bias.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>

#include <cstddef>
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

    template <class AnyBias>
    [[nodiscard]] auto evaluate(const AnyBias& bias) const -> decltype(model.evaluate(prepared, bias)) {
        return model.evaluate(prepared, bias);
    }
};

template <Model M, Real T = double>
struct Device {
    using Number = T;

    M model{};
    Parameters<T, typename M::Schema> parameters = model.parameters().template cast<T>();
    Geometry<T> geometry{};
    T temperature = room_temperature;  ///< [K]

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
        }
        return *this;
    }

    [[nodiscard]] const T& get(std::string_view name) const { return at(index(name)); }
    Device& set(std::string_view name, const T& value) { return set_at(index(name), value); }

    template <Holds<T> U>
    [[nodiscard]] Device<M, U> cast() const {
        return {model, parameters.template cast<U>(), geometry.template cast<U>(), temperature};
    }

    /// Faults and warnings about the values as they stand.
    [[nodiscard]] std::vector<Finding> check() const requires std::is_same_v<T, double> {
        return fetkit::check(model, parameters, geometry, temperature);
    }

    /// On doubles this throws InputError for a fatal finding. Samples and derivatives are not checked.
    [[nodiscard]] PreparedDevice<M, T> prepare() const {
        if constexpr (std::is_same_v<T, double>) {
            for (const Finding& finding : check()) {
                if (finding.fatal) throw InputError(std::string(M::name) + ": " + finding.cause, finding.remedy);
            }
        }
        return {model, model.prepare(parameters, geometry, temperature)};
    }

    /// prepare() and evaluate() in one step.
    template <class AnyBias>
    [[nodiscard]] auto evaluate(const AnyBias& bias) const -> decltype(prepare().evaluate(bias)) {
        return prepare().evaluate(bias);
    }

private:
    template <class Self>
    [[nodiscard]] static auto& instance_value(Self& self, std::size_t position) {
        const std::array values{&self.geometry.w, &self.geometry.l, &self.geometry.nf, &self.geometry.m,
                                &self.temperature};
        return *values.at(position - self.parameters.table().size());
    }
};

/// An output of a device as a generic function of some of its values: what propagation, Monte Carlo and yield take.
template <Model M, class Output>
class DeviceFunction {
public:
    DeviceFunction(Device<M> nominal, const std::vector<std::string>& names, Output output)
        : nominal_(std::move(nominal)), output_(std::move(output)) {
        static_cast<void>(nominal_.prepare());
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

private:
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
