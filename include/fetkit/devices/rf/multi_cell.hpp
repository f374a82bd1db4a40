#pragma once
/// The multi-cell small-signal network as a model on the common interface. Port 1 is the gate, port 2 the drain.
///
///     Device<rf::MultiCell> device{rf::MultiCell({.cells = 12})};
///     device.set("gm", 2.4e-3).set("gm_factor_3", 0.9);   // every cell's gm; cell 3 has nine tenths of it
///     const rf::TwoPort<> s = device.evaluate(rf::AcBias<>{.frequency = 10e9});

#include <fetkit/devices/rf/cell.hpp>
#include <fetkit/devices/rf/fixture.hpp>
#include <fetkit/devices/rf/two_port.hpp>
#include <fetkit/model/bias.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fetkit::inline FETKIT_ISA::rf {

/// The three networks that the paper compares.
enum class Variant {
    one_cell,  ///< A: the cells lumped into one, so no links.
    no_skin,   ///< B: feedlines without their skin-effect pairs.
    full,      ///< C: the proposal.
};

/// The shape of the network.
struct Layout {
    std::size_t cells = 12;
    Connection connection = Connection::parallel;
    Variant variant = Variant::full;
    bool fixture = true;  ///< False leaves out pads and feedlines: the device as de-embedding shows it.
};

/// A bias with a frequency.
template <Real T = double>
struct AcBias {
    T frequency = 0.0;  ///< [Hz]
    Bias<T> dc{};       ///< Where the cell's values hold. The network is linear and does not read it.
};

/// Its table holds the members of Cell and of Fixture, `wref`, and `NAME_factor_K` for each value NAME of each cell K
/// (from 1). Cell K has NAME times that factor, and is scaled by w / wref.
class MultiCell {
public:
    static constexpr std::string_view name = "multicell";
    static constexpr std::size_t max_cells = 4096;
    using Schema = DynamicSchema;

    template <Real P>
    struct Prepared {
        std::vector<Cell<P>> cells{};  ///< One for all, if none differs.
        Fixture<P> fixture{};
        P multiplier = 1.0;
    };

    MultiCell() = default;

    /// @throws InputError if the number of cells is not from 1 to `max_cells`.
    explicit MultiCell(const Layout& layout) : layout_(layout) {
        if (layout.cells == 0 || layout.cells > max_cells) {
            throw InputError("the device has " + std::to_string(layout.cells) + " cells",
                             "give a number from 1 to " + std::to_string(max_cells));
        }
    }

    [[nodiscard]] const Layout& layout() const { return layout_; }

    [[nodiscard]] Parameters<double, Schema> parameters() const {
        Schema schema;
        for (const ParameterInfo& row : detail::multicell::cell_rows) schema.add(row);
        for (const ParameterInfo& row : detail::multicell::fixture_rows) schema.add(row);
        schema.add({"wref", "m", Geometry<>{}.w, Range::positive()});
        for (std::size_t k = 1; k <= layout_.cells; ++k) {
            for (const ParameterInfo& row : detail::multicell::cell_rows) {
                schema.add({std::string(row.name) + "_factor_" + std::to_string(k), "", 1.0, row.range});
            }
        }
        return Parameters<double, Schema>(schema);
    }

    [[nodiscard]] static std::vector<Finding> check(const Parameters<double, Schema>& parameters,
                                                    const Geometry<double>& geometry, double temperature) {
        const Geometry<double> unset;
        std::vector<Finding> findings;
        if (geometry.w != unset.w && !parameters.given_at(width_row)) {
            findings.push_back({"wref", "w is set, but not the width at which the cell's values hold",
                                "set wref to that width, of all cells together"});
        }
        if (geometry.l != unset.l || geometry.nf != unset.nf || temperature != room_temperature) {
            findings.push_back({"", "l, nf and the temperature have no effect on a small-signal network",
                                "give the cell's values for that size and temperature", false});
        }
        return findings;
    }

    template <Real P>
    [[nodiscard]] Prepared<P> prepare(const Parameters<P, Schema>& parameters, const Geometry<P>& geometry,
                                      const P& /*temperature*/) const {
        bool cells_differ = false;
        for (std::size_t row = first_factor_row; row < parameters.table().size(); ++row) {
            cells_differ = cells_differ || parameters.given_at(row);
        }
        Prepared<P> prepared{.multiplier = geometry.m};
        prepared.cells.reserve(cells_differ ? layout_.cells : 1);
        const P width = geometry.w / parameters.at(width_row);
        for (std::size_t k = 0; k < (cells_differ ? layout_.cells : 1); ++k) {
            prepared.cells.push_back(scale_width(cell_number(parameters, k), width));
        }
        Fixture<P>& fixture = prepared.fixture;
        for (std::size_t i = 0; layout_.fixture && i < width_row - cell_size; ++i) {
            fixture.*detail::multicell::fixture_members<P>[i] = parameters.at(cell_size + i);
        }
        if (layout_.variant == Variant::no_skin) fixture.rlgb = fixture.rldb = fixture.rlsb = P(0.0);
        return prepared;
    }

    /// S-parameters at 50 ohm.
    template <Real P, Real B>
    [[nodiscard]] TwoPort<Common<P, B>> evaluate(const Prepared<P>& prepared, const AcBias<B>& bias) const {
        using namespace detail::multicell;
        const B omega = 2.0 * std::numbers::pi * bias.frequency;
        const auto device = device_admittance<P>(prepared.cells, layout_.cells, layout_.connection, omega);
        return embed(prepared.multiplier * device, embedding_of(prepared.fixture, omega));
    }

private:
    static constexpr std::size_t cell_size = detail::multicell::cell_rows.size();
    static constexpr std::size_t width_row = cell_size + detail::multicell::fixture_rows.size();
    static constexpr std::size_t first_factor_row = width_row + 1;

    template <Real P>
    [[nodiscard]] Cell<P> cell_number(const Parameters<P, Schema>& parameters, std::size_t k) const {
        Cell<P> cell;
        for (std::size_t i = 0; i < cell_size; ++i) {
            const std::size_t factor = first_factor_row + k * cell_size + i;
            cell.*detail::multicell::cell_members<P>[i] =
                parameters.given_at(factor) ? parameters.at(i) * parameters.at(factor) : parameters.at(i);
        }
        if (layout_.variant == Variant::one_cell) cell.lg = cell.ld = cell.ls = P(0.0);
        return cell;
    }

    Layout layout_{};
};

/// Sets the values that all cells share.
template <Real T>
void set_cell(Device<MultiCell, T>& device, const Cell<T>& cell) {
    using namespace detail::multicell;
    for (std::size_t i = 0; i < cell_rows.size(); ++i) device.set_at(i, cell.*cell_members<T>[i]);
}

/// Sets the pads and feedlines.
template <Real T>
void set_fixture(Device<MultiCell, T>& device, const Fixture<T>& fixture) {
    using namespace detail::multicell;
    for (std::size_t i = 0; i < fixture_rows.size(); ++i) {
        device.set_at(cell_rows.size() + i, fixture.*fixture_members<T>[i]);
    }
}

/// S-parameters at 50 ohm at each frequency [Hz], a pack of frequencies at a time.
[[nodiscard]] std::vector<TwoPort<>> sweep(const Device<MultiCell>& device, std::span<const double> frequencies);

}  // namespace fetkit::inline FETKIT_ISA::rf

#ifndef FETKIT_COMPILED
#include <fetkit/devices/rf/impl/multi_cell.hpp>
#endif
