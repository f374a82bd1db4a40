#pragma once

// What the cryogenic fit may move, how far, and from which stage on. Each unknown is measured in units of its prior
// uncertainty from its prior value, so the pull towards the foundry card is the unknown itself as one more residual.

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include <fetkit/devices/bsim/cryo/model.hpp>
#include <fetkit/extract/cryo/result.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/numeric/config.hpp>

namespace fetkit::inline FETKIT_ISA::detail::cryo {

/// Each stage frees its unknowns beside those of the stages before it.
enum class Stage { drive, turn_on, output };

struct Unknown {
    std::string_view name;
    Stage stage;
    bool logarithmic;
    double prior, spread;  ///< The spread is of the logarithm where that is fitted.
    double lower, upper;

    [[nodiscard]] double value(double x) const {
        return std::clamp(logarithmic ? prior * std::exp(spread * x) : prior + spread * x, lower, upper);
    }
    [[nodiscard]] double position(double of) const {
        return (logarithmic ? std::log(of / prior) : of - prior) / spread;
    }
    /// d value / d x
    [[nodiscard]] double slope(double x) const { return logarithmic ? spread * value(x) : spread; }
};

[[nodiscard]] inline Unknown shift(std::string_view name, Stage stage, double spread, double lower, double upper) {
    return {name, stage, false, 0.0, spread, lower, upper};
}

[[nodiscard]] inline Unknown around(std::string_view name, Stage stage, double prior, double spread, double lower,
                                    double upper) {
    return {name, stage, true, prior, spread, lower, upper};
}

/// Those that a plain BSIM4 card has too. `card` holds the values at this size and temperature; those that a
/// card may not take below zero are kept from it.
[[nodiscard]] inline std::vector<Unknown> standard_unknowns(const bsim::Values<double>& card, int mobmod,
                                                            double swing_factor) {
    using enum Stage;
    // With an oxide field of 2 V / toxe, these change the mobility by about a sixth.
    const double field = 2.0 / card.stack.tox;
    const bool power_law = mobmod == 2 || mobmod == 3 || mobmod == 6;
    const double ua = power_law ? std::max(std::abs(card.ua), 1e-18) : 0.175 / field;
    const double ub = 0.175 / (field * field);
    return {shift("vth0_shift", drive, 0.15, -1.0, 1.0),
            around("u0_factor", drive, 1.0, 0.35, 0.05, 20.0),
            around("vsat_factor", drive, 1.0, 0.2, 0.3, 4.0),
            shift("ua_shift", turn_on, ua, -12.0 * ua, 12.0 * ua),
            shift("ub_shift", turn_on, ub, std::min(-card.ub, 0.0), 12.0 * ub),
            around("rdsw_factor", turn_on, 1.0, 0.4, 0.05, 20.0),
            around("nfactor_factor", turn_on, swing_factor, 0.4, 0.2 * swing_factor, 10.0 * swing_factor),
            shift("voff_shift", turn_on, 0.15, -0.4, 0.5),
            shift("minv_shift", turn_on, 1.0, -5.0, 5.0),
            shift("eta0_shift", turn_on, 0.1, std::min(-card.eta0, 0.0), 2.0),
            around("a0_factor", output, 1.0, 0.25, 0.05, 5.0),
            shift("ags_shift", output, 0.25, std::min(-card.ags, 0.0), 5.0),
            around("delta_factor", output, 1.0, 0.7, 0.1, 20.0),
            around("pclm_factor", output, 1.0, 0.8, 0.02, 50.0),
            around("pdiblc2_factor", output, 1.0, 0.7, 0.02, 50.0)};
}

[[nodiscard]] inline std::vector<Unknown> choose_unknowns(const Device<CryoBsim4>& device,
                                                          std::span<const IvCurve> curves,
                                                          const CryoFitOptions& options) {
    using enum Stage;
    const Parameters<double, Bsim4::Schema> core = core_of(device.parameters);
    const bsim::Bsim4Card<double> sized(core, device.geometry);
    const bsim::Values<double> card = bsim::bsim4_instance_values(sized, bsim::nominal_values(sized),
                                                                  temperatures(device.parameters, device.temperature));
    // With the real kT/q, a plain card can widen its swing to that of about 40 K only through nfactor.
    const double swing_factor = options.plain ? std::max(1.0, 60.0 / device.temperature) : 1.0;
    std::vector<Unknown> unknowns = standard_unknowns(card, core.option("mobmod"), swing_factor);
    const auto add = [&](std::initializer_list<Unknown> more) { unknowns.insert(unknowns.end(), more); };
    const auto body_biased = [](const IvCurve& curve) {
        return curve.swept == Electrode::bulk || std::abs(curve.voltage(Electrode::bulk)) > 0.01;
    };
    if (std::any_of(curves.begin(), curves.end(), body_biased)) {
        add({shift("k2_shift", drive, 0.05, -0.4, 0.4), shift("etab_shift", output, 0.05, -0.5, 0.5),
             shift("keta_shift", output, 0.025, -0.4, 0.4)});
    }
    if (options.plain) return unknowns;
    add({around("tswing", turn_on, 40.0, 0.3, 5.0, 120.0), shift("kcoulomb", turn_on, 2.0, 0.0, 50.0),
         around("vcoulomb", turn_on, 0.1, 0.5, 0.01, 1.0), shift("kbarrier", output, 0.3, 0.0, 0.95),
         around("vbarrier", output, 0.1, 0.5, 0.02, 0.5)});
    if (options.kink) {
        add({shift("vkink", output, 0.1, 0.0, 0.5), around("bkink", output, 14.0, 0.2, 2.0, 60.0),
             around("jkink", output, 1e-4, 2.5, 1e-12, 1e2)});
    }
    return unknowns;
}

}  // namespace fetkit::inline FETKIT_ISA::detail::cryo
