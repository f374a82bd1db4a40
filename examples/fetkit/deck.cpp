#include "deck.hpp"
#include "report.hpp"

#include <fetkit/analysis/overrides_file.hpp>
#include <fetkit/analysis/specs.hpp>
#include <fetkit/circuit/sram/margins.hpp>
#include <fetkit/circuit/with_charges.hpp>
#include <fetkit/spice/expression.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <array>

namespace program {
namespace deck_input {

fetkit::Vary vary(const Arguments& arguments) {
    constexpr std::array kinds{fetkit::Vary::both, fetkit::Vary::global, fetkit::Vary::local};
    return kinds.at(arguments.choice("--vary", {"both", "global", "local"}));
}

fetkit::DrawRule draws(const Arguments& arguments) {
    if (!arguments.has("--draws")) return fetkit::DrawRule::unstated;
    constexpr std::array rules{fetkit::DrawRule::once, fetkit::DrawRule::each_use};
    return rules.at(arguments.choice("--draws", {"once", "each-use"}));
}

fetkit::CellNodes cell(const Arguments& arguments) {
    fetkit::CellNodes nodes;
    const std::array<std::pair<std::string, std::string*>, 7> roles{{{"q", &nodes.q},
                                                                     {"qb", &nodes.qb},
                                                                     {"bl", &nodes.bl},
                                                                     {"blb", &nodes.blb},
                                                                     {"wl", &nodes.wl},
                                                                     {"rbl", &nodes.rbl},
                                                                     {"rwl", &nodes.rwl}}};
    constexpr std::size_t without_read_port = 5;
    const std::vector<std::string> items = arguments.list("--cell");
    for (std::size_t i = 0; i < items.size(); ++i) {
        const std::size_t equals = items[i].find('=');
        const bool in_order = equals == std::string::npos;
        const std::string role = plain_word(items[i].substr(0, equals));
        const auto* const named =
            std::find_if(roles.begin(), roles.end(), [&](const auto& r) { return r.first == role; });
        if (in_order ? items.size() != without_read_port && items.size() != roles.size() : named == roles.end()) {
            throw fetkit::InputError(
                "--cell: '" + items[i] + "' does not name a node of the cell",
                "give five nodes in the order q,qb,bl,blb,wl, or some as q=n1,qb=n2; a read port as "
                "rbl=n3,rwl=n4");
        }
        *(in_order ? roles[i].second : named->second) = in_order ? items[i] : items[i].substr(equals + 1);
    }
    return nodes;
}

/// The N and the P coefficient, from per-micrometre units to SI.
std::array<double, 2> pelgrom(const Arguments& arguments, const std::string& flag) {
    const std::vector<double> values = arguments.numbers(flag);
    if (values.empty()) return {};
    const auto plausible = [](double value) { return value == 0.0 || (value >= 1e-6 && value < 0.2); };
    if (values.size() > 2 || !plausible(values.front()) || !plausible(values.back())) {
        throw fetkit::InputError(
            flag + ": '" + arguments.text(flag) + "' is not one or two coefficients from 1e-6 to 0.2",
            "2.5 mV um is --avt 2.5m, and 1 % um is --abeta 0.01; give N,P if they differ");
    }
    if (vary(arguments) == fetkit::Vary::global) return {};
    return {values.front() * 1e-6, values.back() * 1e-6};
}

std::vector<fetkit::CryoOverrides> overrides(const Arguments& arguments) {
    std::vector<fetkit::CryoOverrides> all;
    for (const std::string& file : arguments.texts("--overrides")) {
        for (fetkit::CryoOverrides& fit : fetkit::read_overrides(file)) all.push_back(std::move(fit));
    }
    return all;
}

/// --temp, or else the temperature that the overrides were fitted at.
std::optional<double> temperature(const Arguments& arguments) {
    if (arguments.has("--temp")) return arguments.temperature();
    std::optional<double> fitted_at;
    for (const fetkit::CryoOverrides& fit : overrides(arguments)) {
        if (fitted_at.value_or(fit.temperature) != fit.temperature) {
            throw fetkit::InputError(fit.where, "the overrides were fitted at different temperatures",
                                     "choose one with --temp");
        }
        fitted_at = fit.temperature;
    }
    return fitted_at;
}

/// Whether a measure or a spec names a transistor's charge, capacitance or ft.
bool reads_charges(const Arguments& arguments) {
    std::vector<std::string> measures = arguments.texts("--measure");
    for (const fetkit::Spec& spec : fetkit::parse_specs(arguments.texts("--spec"))) measures.push_back(spec.margin);
    for (const std::string& measure : measures) {
        const fetkit::Expression expression(measure);
        for (const fetkit::Probe& probe : expression.probes()) {
            const std::string& name = probe.second;
            if (probe.kind == fetkit::Probe::Kind::device &&
                (name.starts_with('c') || name.starts_with('q') || name == "ft"))
                return true;
        }
    }
    return false;
}

}  // namespace deck_input

std::vector<Flag> deck_flags(bool deck_required, const std::vector<Flag>& more) {
    std::vector<Flag> all{
        {"DECK", "FILE", "SPICE deck", deck_required},
        flags::set(),
        flags::temperature(),
        {"--overrides", "FILE", "Cryogenic fits from cryo-fit; their temperature is the default", false, true}};
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

std::vector<Flag> circuit_flags(bool deck_required, const std::vector<Flag>& more) {
    std::vector<Flag> all = deck_flags(
        deck_required,
        {{"--cell", "Q,QB,BL,BLB,WL", "The SRAM cell's nodes; or some, as q=n1,qb=n2. A read port: rbl=n3,rwl=n4"},
         {"--vary", "KIND", "Keep only the deck's global or local variation"},
         {"--draws", "RULE", "A random .param that several lines name: once, or each-use as in ngspice"},
         {"--avt", "N[,P]", "Add threshold mismatch of this over sqrt(W L), in V um: 2.5m"},
         {"--abeta", "N[,P]", "Add relative gain mismatch of this over sqrt(W L), in um: 0.01"}});
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

fetkit::DeckOptions deck_options(const Arguments& arguments) {
    return {.set = arguments.assignments("--set"),
            .temperature = deck_input::temperature(arguments),
            .vary = deck_input::vary(arguments),
            .draws = deck_input::draws(arguments)};
}

fetkit::CircuitOptions circuit_options(const Arguments& arguments) {
    const std::array<double, 2> a_vt = deck_input::pelgrom(arguments, "--avt");
    const std::array<double, 2> a_beta = deck_input::pelgrom(arguments, "--abeta");
    return {deck_input::cell(arguments), {a_vt[0], a_beta[0]}, {a_vt[1], a_beta[1]}, deck_input::overrides(arguments)};
}

fetkit::Netlist load_netlist(const Arguments& arguments) {
    return fetkit::read_deck(arguments.text("DECK"), deck_options(arguments));
}

fetkit::Circuit load_circuit(const Arguments& arguments) { return load_circuit(arguments, load_netlist(arguments)); }

fetkit::Circuit load_circuit(const Arguments& arguments, fetkit::Netlist netlist) {
    const fetkit::CircuitOptions options = circuit_options(arguments);
    fetkit::Circuit circuit(std::move(netlist), deck_input::reads_charges(arguments) ? with_charges(options) : options);
    warn(circuit.warnings());
    return circuit;
}

std::string measure_called(const std::string& name, const std::vector<std::string>& measures) {
    const auto found = std::find_if(measures.begin(), measures.end(),
                                    [&](const std::string& text) { return fetkit::measure_name(text) == name; });
    return found == measures.end() ? name : *found;
}

std::vector<std::filesystem::path> input_files(const Arguments& arguments, const fetkit::Netlist& netlist) {
    std::vector<std::filesystem::path> files = netlist.files();
    for (const char* const flag : {"--bias", "--overrides", "--journal"}) {
        for (const std::string& file : arguments.texts(flag)) files.emplace_back(file);
    }
    return files;
}

}  // namespace program
