#pragma once
/// What is wrong or doubtful about a BSIM card once its size and temperature are known: the tests of both families.

#include <fetkit/devices/bsim/card.hpp>
#include <fetkit/devices/bsim/effects/temperature.hpp>
#include <fetkit/devices/bsim/values.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/numeric/config.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::bsim {

/// Collects findings about one instance.
template <class Schema>
class Findings {
public:
    Findings(const Parameters<double, Schema>& parameters, const Geometry<double>& geometry)
        : parameters_(parameters), geometry_(geometry) {}

    void refuse(std::string parameter, std::string cause, std::string remedy) {
        list.push_back({std::move(parameter), std::move(cause), std::move(remedy), true});
        failed = true;
    }
    void warn(std::string parameter, std::string cause, std::string remedy) {
        list.push_back({std::move(parameter), std::move(cause), std::move(remedy), false});
    }

    /// For a value after size scaling and the temperature laws.
    void require(bool holds, const std::string& name, double value, const std::string& rule) {
        if (holds) return;
        refuse(name, comes_to(name, value) + ", but it must be " + rule,
               "correct " + name +
                   " or its size and temperature terms, or use a size and a temperature that the card "
                   "was fitted for");
    }
    void require_positive(const std::string& name, double value) { require(value > 0.0, name, value, "positive"); }

    /// For a value that a simulator's optional parameter check would replace.
    void doubt(bool holds, const std::string& name, double value) {
        if (holds) return;
        warn(name, comes_to(name, value) + " and is used as it is; ngspice does so only with ng_nomodcheck set",
             "correct " + name + ", or set ng_nomodcheck when comparing with ngspice");
    }

    /// For a switch that only charges or noise read, and whose settings run from 0 to `last`.
    void require_setting(const std::string& name, double value, int last) {
        if (value >= 0.0 && value <= last && value == std::floor(value)) return;
        refuse(name, name + " = " + format_number(value) + " is not a setting of that switch",
               "give a whole number from 0 to " + std::to_string(last));
    }

    /// The switches that act at DC are whole numbers.
    void require_whole_options() {
        for (std::size_t row = 0; row < parameters_.table().size(); ++row) {
            const ParameterInfo& info = parameters_.table()[row];
            const double value = parameters_.at(row);
            if (info.kind != ParameterKind::option || !info.acts_at_dc || info.name == "version") continue;
            if (value == std::floor(value) && (info.name != "type" || value != 0.0)) continue;
            const std::string name(info.name);
            refuse(name, name + " = " + format_number(value) + " is not a setting of that switch",
                   name == "type" ? "give 1 for N or -1 for P" : "give a whole number");
        }
    }

    void require_size(const std::string& name, const std::string& what, double value, const std::string& offsets) {
        if (value > 0.0) return;
        refuse(name,
               "the " + what + " comes to " + format_number(value) + " m" + at_size() + ", but it must be positive",
               "make " + name + " larger than the card's offsets (" + offsets + "); sizes are in metres");
    }

    std::vector<Finding> list;
    bool failed = false;

private:
    [[nodiscard]] std::string at_size() const {
        return " at w = " + format_number(geometry_.w) + " m, l = " + format_number(geometry_.l) + " m";
    }
    [[nodiscard]] std::string comes_to(const std::string& name, double value) const {
        return name + " comes to " + format_number(value) + at_size();
    }

    const Parameters<double, Schema>& parameters_;
    const Geometry<double>& geometry_;
};

template <class Schema>
void check_size(const SizedCard<double, Schema>& card, Findings<Schema>& findings) {
    findings.require_whole_options();
    findings.require_size("l", "effective length", card.size.leff, "xl, lint");
    findings.require_size("w", "effective width of a finger", card.size.weff, "xw, wint");
}

/// `v` is at temperature.
template <class Schema>
void check_values(const SizedCard<double, Schema>& card, const Values<double>& v, Findings<Schema>& findings) {
    const std::string doping = family_of<Schema> == Family::bsim4 ? "ndep" : "nch";
    findings.require_positive(doping, v.stack.doping);
    findings.require_positive("xj", card["xj"]);
    if (!card.given("k1") && !card.given("k2") && !card.given("gamma2"))
        findings.require_positive("nsub", card["nsub"]);
    if (findings.failed) return;
    findings.require(v.stack.phi > 0.0, doping, v.stack.doping, "high enough for a positive surface potential");
    findings.require_positive("u0", v.u0);
    findings.require_positive("vsat", v.vsat);
    findings.require(v.delta >= 0.0, "delta", v.delta, "at least 0");
    findings.require(card["w0"] != -card.size.weff, "w0", card["w0"], "other than minus the effective width");
    findings.require(card["b1"] != -card.size.weff, "b1", card["b1"], "other than minus the effective width");
    findings.require_positive("a2", card["a2"]);
    findings.require(card["a1"] <= 0.0 || card["a2"] <= 1.0, "a2", card["a2"], "at most 1 where a1 is positive");
    findings.doubt(card["a2"] <= 0.0 || (card["a2"] >= 0.01 && card["a2"] <= 1.0), "a2", card["a2"]);
    findings.doubt(v.rdsw >= 0.0, "rdsw", v.rdsw);
    if (card["pscbe1"] < 0.0 && card["pscbe2"] > 0.0 && card.version < 460) {
        findings.warn("pscbe1", "pscbe1 is negative at this size, so its effect is left out, as from BSIM 4.6 on",
                      "make pscbe1 positive, or set pscbe2 = 0");
    }
}

/// Foundries fit their cards from about 220 K to 425 K.
template <class Schema>
void check_temperature(double temperature, double tnom, Findings<Schema>& findings) {
    if ((temperature >= 200.0 && temperature <= 475.0) || std::abs(temperature - tnom) <= 0.25 * tnom) return;
    findings.warn("temperature",
                  format_number(temperature) + " K is far from the card's tnom of " + format_number(tnom) +
                      " K, so its temperature laws are extrapolated",
                  temperature < tnom ? "use a card or cryogenic overrides fitted at that temperature"
                                     : "use a card fitted at that temperature; SPICE temperatures are in Celsius");
}

}  // namespace fetkit::inline FETKIT_ISA::detail::bsim
