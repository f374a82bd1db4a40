#pragma once
/// The values of a model's parameters, in any number type, with a record of which were given.

#include <fetkit/model/error.hpp>
#include <fetkit/model/names.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/pack_vector.hpp>
#include <fetkit/numeric/real.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

[[noreturn]] inline void throw_unknown_parameter(std::string_view name, std::span<const ParameterInfo> rows) {
    std::string similar;
    std::size_t listed = 0;
    for (const ParameterInfo& row : rows) {
        if ((rows.size() <= 24 || row.name.starts_with(name.substr(0, 2))) && listed++ < 24) {
            similar += (similar.empty() ? "" : ", ") + std::string(row.name);
        }
    }
    throw InputError("the model has no parameter '" + std::string(name) + "'",
                     similar.empty() ? "use a name from its table(), listed in the model's manual page"
                                     : "use a name from its table(), such as " + similar);
}

}  // namespace detail

template <Real T, ParameterSchema Schema>
class Parameters {
public:
    using Key = typename Schema::Key;

    /// Every parameter at its default, and none given.
    explicit Parameters(Schema schema = {}) : schema_(std::move(schema)), given_(table().size(), 0) {
        values_.reserve(table().size());
        for (const ParameterInfo& row : table()) values_.emplace_back(row.default_value);
    }

    [[nodiscard]] const Schema& schema() const { return schema_; }
    [[nodiscard]] std::span<const ParameterInfo> table() const { return schema_.rows(); }

    /// The row of a name in any letter case. Throws InputError for an unknown one.
    [[nodiscard]] std::size_t index(std::string_view name) const {
        if (const auto row = schema_.find(name)) return *row;
        if (const auto row = schema_.find(detail::to_lower(name))) return *row;
        detail::throw_unknown_parameter(name, table());
    }

    /// Access by name at run time. Ranges are checked later, by check() and Device::prepare().
    [[nodiscard]] const T& get(std::string_view name) const { return values_[index(name)]; }
    Parameters& set(std::string_view name, const T& value) { return set_at(index(name), value); }

    /// Access by row.
    [[nodiscard]] const T& at(std::size_t row) const { return values_[row]; }
    [[nodiscard]] bool given_at(std::size_t row) const { return given_[row] != 0; }
    Parameters& set_at(std::size_t row, const T& value) {
        values_[row] = value;
        given_[row] = 1;
        return *this;
    }

    /// Access with no lookup, for a model's `prepare`. Defaults that depend on other parameters are applied there, for
    /// the parameters that are not given().
    [[nodiscard]] const T& operator[](Key key) const { return values_[key.index]; }
    [[nodiscard]] bool given(Key key) const { return given_at(key.index); }
    [[nodiscard]] int option(Key key) const { return static_cast<int>(std::lround(lane(values_[key.index], 0))); }

    /// The same values in a wider number type, ready for some of them to be varied or differentiated.
    template <Holds<T> U>
    [[nodiscard]] Parameters<U, Schema> cast() const {
        return {schema_, detail::PackVector<U>(values_.begin(), values_.end()), given_};
    }

    /// The rows from `first` on, as the parameters of another table: a wrapper hands its core's part down this way.
    template <ParameterSchema Inner>
    [[nodiscard]] Parameters<T, Inner> slice(const Inner& inner, std::size_t first) const {
        const auto values = std::span(values_).subspan(first, inner.rows().size());
        const auto given = std::span(given_).subspan(first, inner.rows().size());
        return {inner, detail::PackVector<T>(values.begin(), values.end()),
                std::vector<char>(given.begin(), given.end())};
    }

private:
    template <Real, ParameterSchema>
    friend class Parameters;

    Parameters(Schema schema, detail::PackVector<T> values, std::vector<char> given)
        : schema_(std::move(schema)), given_(std::move(given)), values_(std::move(values)) {}

    Schema schema_;
    std::vector<char> given_;
    detail::PackVector<T> values_;
};

}  // namespace fetkit::inline FETKIT_ISA
