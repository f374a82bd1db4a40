/// `fetkit sparams`: prints, de-embeds, converts or draws the network in a Touchstone or MDM file.

#include <fetkit/devices/rf/figures.hpp>
#include <fetkit/extract/rf/deembed.hpp>
#include <fetkit/io/touchstone.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <string>
#include <vector>

#include "command.hpp"
#include "common/smith_chart.hpp"
#include "report.hpp"
#include "rf_input.hpp"

namespace program::sparams_command {
namespace {

using namespace fetkit;

struct Rows {
    std::vector<std::string> names;
    std::vector<double> cells;  // row by row
};

Rows entries(const SParameters& data, bool with_references) {
    Rows rows{{"freq_hz", "row", "col", "s_re", "s_im"}, {}};
    if (with_references) rows.names.insert(rows.names.end(), {"z0_re", "z0_im"});
    for (std::size_t k = 0; k < data.frequencies.size(); ++k) {
        for (std::size_t i = 0; i < data.ports; ++i) {
            for (std::size_t j = 0; j < data.ports; ++j) {
                rows.cells.insert(rows.cells.end(),
                                  {data.frequencies[k], static_cast<double>(i + 1), static_cast<double>(j + 1),
                                   data.at(k, i, j).real(), data.at(k, i, j).imag()});
                if (!with_references) continue;
                rows.cells.insert(rows.cells.end(), {data.reference(k, i).real(), data.reference(k, i).imag()});
            }
        }
    }
    return rows;
}

Rows figures(const SParameters& data) {
    Rows rows{{"freq_hz", "ft_hz", "fmax_hz", "mason_gain", "stability_factor", "maximum_gain"}, {}};
    std::size_t k = 0;
    for (const rf::TwoPort<>& s : rf::two_ports(data)) {
        const double frequency = data.frequencies[k++];
        rows.cells.insert(rows.cells.end(),
                          {frequency, transit_frequency(s, frequency), max_oscillation_frequency(s, frequency),
                           mason_gain(s), stability_factor(s), maximum_gain(s)});
    }
    return rows;
}

Rows noise(const SParameters& data) {
    Rows rows{{"freq_hz", "nfmin_db", "gamma_opt_re", "gamma_opt_im", "rn_ohm"}, {}};
    for (const NoisePoint& point : data.noise) {
        rows.cells.insert(rows.cells.end(), {point.frequency, point.minimum_figure, point.optimum_reflection.real(),
                                             point.optimum_reflection.imag(), point.resistance});
    }
    return rows;
}

void print_csv(const Rows& rows) {
    const std::size_t width = rows.names.size();
    for (std::size_t i = 0; i < width; ++i) std::cout << rows.names[i] << (i + 1 == width ? '\n' : ',');
    for (std::size_t i = 0; i < rows.cells.size(); ++i) {
        std::cout << (std::isnan(rows.cells[i]) ? "nan" : format_number(rows.cells[i], 0))
                  << ((i + 1) % width == 0 ? '\n' : ',');
    }
}

void print_columns(const SParameters& data, const Rows& rows) {
    Json result{{"ports", data.ports}, {"points", data.frequencies.size()}, {"noise_points", data.noise.size()}};
    for (std::size_t j = 0; j < rows.names.size(); ++j) {
        std::vector<double> column;
        for (std::size_t i = j; i < rows.cells.size(); i += rows.names.size()) column.push_back(rows.cells[i]);
        result[rows.names[j]] = column;
    }
    if (!data.modes.empty()) result["modes"] = data.modes;
    print_json(result);
}

/// The default table has no column for what would change its meaning.
void explain(const SParameters& data, bool references_shown) {
    if (!references_shown &&
        std::any_of(data.references.begin(), data.references.end(), [](auto z) { return z != 50.0; })) {
        std::cerr << "note: the references are not 50 ohm; --table references lists them and --z0 changes them\n";
    }
    if (data.modes.empty()) return;
    std::cerr << "note: rows and columns are the modes";
    for (const std::string& mode : data.modes) std::cerr << ' ' << mode;
    std::cerr << '\n';
}

int run(const Arguments& arguments) {
    const std::size_t table = arguments.choice("--table", {"s", "references", "figures", "noise"});
    const TouchstoneOptions format{static_cast<TouchstoneVersion>(arguments.choice("--touchstone", {"auto", "1", "2"})),
                                   static_cast<MatrixKind>(arguments.choice("--kind", {"s", "y", "z", "h", "g"})),
                                   static_cast<ComplexFormat>(arguments.choice("--format", {"ri", "ma", "db"}))};
    for (const std::string flag : {"--touchstone", "--kind", "--format"}) {
        if (arguments.has(flag) && !arguments.has("--out"))
            throw InputError(flag + " applies to --out only", "add --out FILE");
    }
    NetworkFiles files(arguments);
    SParameters data = files.read(arguments.text("FILE"), arguments.text("--bias"), arguments.text("--matrix", "S"));
    if (const auto dummies = files.dummies()) {
        data = rf::deembed(data, *dummies);
        warn(data.warnings);
    }
    if (arguments.has("--z0")) data = renormalise(data, arguments.number("--z0"));
    if (arguments.has("--plot") && !data.frequencies.empty()) {
        const std::string title = files.paths().front().filename().string();
        plot::save(plot::smith_charts(
                       title, {{"", &data, data.frequencies.size() > 1 ? plot::Style::lines : plot::Style::points}}),
                   arguments.text("--plot"), files.paths());
    }
    if (arguments.has("--out")) {
        write_touchstone(arguments.text("--out"), data, format, files.paths());
        if (!arguments.has("--table") && !arguments.has("--json")) return done;
    }
    const Rows rows = table == 2 ? figures(data) : (table == 3 ? noise(data) : entries(data, table == 1));
    if (table < 2) explain(data, table == 1);
    arguments.has("--json") ? print_columns(data, rows) : print_csv(rows);
    return done;
}

const Registration registration{
    {"sparams",
     "Print, de-embed or convert the S-parameters of a Touchstone or IC-CAP MDM file",
     {{"FILE", "", "Touchstone 1.x or 2.x, or MDM", true},
      {"--bias", "NAME=VALUE,...", "The block of an MDM file"},
      flags::matrix(),
      flags::mdm_reference(),
      flags::open(),
      flags::shorted(),
      {"--z0", "OHM", "Renormalise every port to this reference"},
      {"--table", "WHICH", "s (default), references (adds z0), figures (fT, fmax, gains, K) or noise"},
      flags::output("--out", "Write a Touchstone file instead of the table"),
      {"--kind", "K", "Its matrices: s (default), y, z, h or g"},
      {"--format", "F", "Its numbers: ri (default), ma or db"},
      {"--touchstone", "V", "Its version: 1, 2 or auto (default: 1 if that can hold the data)"},
      flags::plot(),
      flags::json()},
     run}};

}  // namespace
}  // namespace program::sparams_command
