#pragma once
/// One operating point of ngspice beside ours: every current inside the transistor and at its terminals.

#include <fetkit/bsim.hpp>
#include <fetkit/circuit/binding.hpp>
#include <fetkit/spice/read.hpp>

#include <cmath>
#include <map>
#include <string>

#include "support/catch.hpp"

namespace fetkit::test {

/// By the column names of the reference tables. Those that start with x_ are internal, with N-type signs.
using NgspicePoint = std::map<std::string, double>;

/// The first transistor of a deck.
template <Model M>
DeckDevice<M> first_device(const std::string& deck) {
    const Netlist netlist = parse_deck(deck, {.vary = Vary::none});
    for (const Element& element : netlist.elements) {
        if (element.kind == ElementKind::mosfet) return bind_device(M{}, netlist, element);
    }
    throw InputError("the deck has no transistor", "add one");
}

/// Keeps the worst error of each quantity, as a share of its tolerance, so that a table makes a few assertions.
class Comparison {
public:
    /// `terminal_floor` [A] allows for the round-off of ngspice's terminal currents.
    explicit Comparison(double terminal_floor = 1e-13) : terminal_floor_(terminal_floor) {}

    template <Model M>
    void add(const PreparedDevice<M, double>& device, const NgspicePoint& reference) {
        const Bias<> bias{reference.at("vg"), reference.at("vd"), reference.at("vs"), reference.at("vb")};
        const OperatingPoint<double> point = operating_point(device.model, device.prepared, bias);
        const auto compare = [&](const std::string& name, double ours, double relative, double absolute) {
            if (reference.contains(name)) record(name, ours, reference, relative, absolute);
        };
        const auto inside = [&](const std::string& name, double ours) { compare(name, ours, 1e-6, 1e-18); };
        const BsimComponents<> i =
            M::components(device.prepared, reference.at("x_vgs"), reference.at("x_vds"), reference.at("x_vbs"));
        inside("x_ids", i.ids);
        inside("x_isub", i.isub);
        inside("x_igidl", i.igidl);
        inside("x_igisl", i.igisl);
        inside("x_igs", i.igs);
        inside("x_igd", i.igd);
        inside("x_igb", i.igb);
        inside("x_igcs", i.igcs);
        inside("x_igcd", i.igcd);
        inside("x_ibs", M::source_junction(device.prepared, point.internal[3]));
        inside("x_ibd", M::drain_junction(device.prepared, point.internal[4]));
        compare("vth", i.vth, 0.0, 1e-8);
        compare("vdsat", i.vdsat, 1e-6, 0.0);
        compare("id", point.currents.id.value, 1e-5, terminal_floor_);
        compare("ig", point.currents.ig.value, 1e-5, terminal_floor_);
        compare("is", point.currents.is.value, 1e-5, terminal_floor_);
        compare("ib", point.currents.ib.value, 1e-5, terminal_floor_);
    }

    void check() const {
        CHECK(worst_.contains("x_ids"));
        CHECK(worst_.contains("id"));
        for (const auto& [name, worst] : worst_) {
            INFO(name << ": " << worst.text);
            CHECK(worst.share <= 1.0);
        }
    }

private:
    struct Worst {
        double share = -1.0;
        std::string text;
    };

    void record(const std::string& name, double ours, const NgspicePoint& reference, double relative, double absolute) {
        const double expected = reference.at(name);
        const double share = std::abs(ours - expected) / (relative * std::abs(expected) + absolute);
        Worst& worst = worst_[name];
        if (share <= worst.share || std::isnan(worst.share)) return;
        worst = {share, format_number(ours, 10) + " against " + format_number(expected, 10) + " at"};
        for (const char* const key : {"case", "temp", "vg", "vd", "vs", "vb"}) {
            if (reference.contains(key)) worst.text += std::string(" ") + key + " " + format_number(reference.at(key));
        }
    }

    double terminal_floor_;
    std::map<std::string, Worst> worst_;
};

}  // namespace fetkit::test
