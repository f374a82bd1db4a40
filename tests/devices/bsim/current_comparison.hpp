#pragma once
/// A transistor's terminal currents, threshold and saturation voltage beside those of ngspice, run here.

#include <fetkit/model/small_signal.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "comparison.hpp"
#include "support/catch.hpp"
#include "support/ngspice.hpp"

namespace fetkit::test {

/// A title, a temperature and the card `fet`, on which a '@' stands for the sign of the threshold.
inline std::string heading_of(std::string card, double sign, double celsius) {
    for (char& c : card) c = c != '@' ? c : sign > 0.0 ? ' ' : '-';
    return "* trial\n.temp " + format_number(celsius) + "\n.model fet " + (sign > 0.0 ? "nmos " : "pmos ") + card +
           "\n";
}

/// `instance` is all that follows the nodes, and the biases are an N device's. `threshold` is ngspice's name for it,
/// or empty for the versions that report neither it nor vdsat.
template <DynamicModel M>
void check_currents(const std::string& heading, const std::string& instance, std::vector<Bias<>> biases, double sign,
                    const std::string& threshold = "vth", double tolerance = 1e-5) {
    const std::string line = "m1 d g s b " + instance + "\n";
    std::string deck = heading + line + ".options reltol=1e-9 vntol=1e-12 abstol=1e-16 gmin=1e-25 itl1=500\n" +
                       "vg g 0 0\nvd d 0 0\nvs s 0 0\nvb b 0 0\n.control\nset numdgt=15\n";
    for (Bias<>& b : biases) {
        b = {sign * b.vg, sign * b.vd, sign * b.vs, sign * b.vb};
        deck += "alter vg=" + format_number(b.vg, 0) + "\nalter vd=" + format_number(b.vd, 0) +
                "\nalter vs=" + format_number(b.vs, 0) + "\nalter vb=" + format_number(b.vb, 0) +
                "\nop\nprint i(vd) i(vb)\n";
        if (!threshold.empty()) deck += "print @m1[vdsat] @m1[" + threshold + "]\n";
    }
    const Ngspice run(deck + ".endc\n.end\n", 120.0);
    const DynamicDevice<M> device(first_device<M>(heading + line).nominal);
    const double level_sign = M::name == "BSIM3" ? 1.0 : sign;  // Level 1 reports them with their real signs.
    for (std::size_t k = 0; k < biases.size(); ++k) {
        CAPTURE(k);
        const SmallSignal<> ours = device.small_signal(biases[k]);
        const auto close_to = [&](double current) { return WithinAbs(current, tolerance * std::abs(current) + 1e-13); };
        CHECK_THAT(ours.id, close_to(-run.values("i(vd)").at(k)));
        CHECK_THAT(ours.ib, close_to(-run.values("i(vb)").at(k)));
        if (threshold.empty()) continue;
        CHECK_THAT(ours.vth, WithinAbs(level_sign * run.values("@m1[" + threshold + "]").at(k), 1e-3 * tolerance));
        CHECK_THAT(ours.vdsat, WithinAbs(level_sign * run.values("@m1[vdsat]").at(k), 0.1 * tolerance));
    }
}

}  // namespace fetkit::test
