#include <fetkit/extract/threshold.hpp>
#include <fetkit/extract/triode_fit.hpp>
#include <fetkit/io/cells.hpp>
#include <fetkit/io/decoding.hpp>

#include <string>

#include "common/sky130_measurements.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

TEST_CASE("Triode fit: recovers an exact P-type curve and stops at its peak") {
    fetkit::IvCurve curve{.swept = fetkit::Electrode::drain};
    for (int i = 0; i <= 30; ++i) {
        const double v = 0.02 * i;
        curve.bias.push_back({.vg = -1.0, .vd = -v});
        curve.id.push_back(-2e-4 * v * (1.0 - v) / (1.0 + 3.0 * v));
    }
    const fetkit::TriodeFit fit = fetkit::fit_triode(curve);
    CHECK_THAT(fit.shape.mobility_times_charge(2e-6, 1e-6), WithinRel(1e-4, 1e-6));
    CHECK_THAT(fit.shape.b, WithinRel(3.0, 1e-6));
    CHECK_THAT(fit.shape.peak_vds(), WithinRel(1.0 / 3.0, 1e-6));
    CHECK_THROWS_WITH(fit.shape.current(0.34), ContainsSubstring("outside the triode"));
    curve.swept = fetkit::Electrode::gate;
    CHECK_THROWS_AS(fetkit::fit_triode(curve), fetkit::InputError);
}

TEST_CASE("Triode fit: agrees with SciPy on every measured curve", "[conformance]") {
    const std::string text = fetkit::detail::read_text(fetkit::test::data_file("measured/cryo/triode_fits.csv"));
    const auto lines = fetkit::detail::split_lines(text);
    const fetkit::Table reference = fetkit::parse_csv(text);
    REQUIRE(reference.rows() == 24);
    for (std::size_t row = 0; row < reference.rows(); ++row) {
        INFO(lines[row + 1]);
        const auto cells = fetkit::detail::split_cells(lines[row + 1], ',');
        const auto curves = sky130::measured_curves(cells[1] == "4K" ? "cryo" : "sky130_rt", std::string(cells[0]));
        const fetkit::TriodeFit fit = fetkit::fit_triode(
            sky130::curve_at(curves, fetkit::Electrode::drain, std::abs(reference.values("vg")[row])));
        CHECK(static_cast<double>(fit.points) == reference.values("points")[row]);
        CHECK_THAT(fit.shape.g0, WithinRel(reference.values("g0")[row], 1e-4));
        CHECK_THAT(fit.shape.a, WithinAbs(reference.values("a")[row], 1e-3));
        CHECK_THAT(fit.max_error, WithinAbs(reference.values("max_rel_err")[row], 2e-5));
        CHECK(fit.max_error <= 0.03);
        CHECK_FALSE(fit.poor);
    }
}

TEST_CASE("Triode fit: the cold PMOS is reported as poor", "[conformance]") {
    const auto curves = sky130::measured_curves("cryo", "8397_4_3");
    for (const double vg : {1.5, 1.6, 1.7, 1.8}) {
        const fetkit::TriodeFit fit = fetkit::fit_triode(sky130::curve_at(curves, fetkit::Electrode::drain, vg));
        CHECK(fit.poor);
        CHECK_THAT(fit.warnings.at(0).cause, ContainsSubstring("poor fit"));
    }
}

TEST_CASE("Threshold and swing of the measured transistors", "[conformance]") {
    const auto [id, warm_vth, shift, swing] =
        GENERATE(table<std::string, double, double, double>({{"8392_11_12", 0.7203, 0.142, 13.9e-3},
                                                             {"8392_5_6", 0.5345, 0.189, 11.7e-3},
                                                             {"8397_4_3", 0.6988, 0.542, 0.11}}));
    const auto warm = sky130::measured_curves("sky130_rt", id);
    const auto cold = sky130::curve_at(sky130::measured_curves("cryo", id), fetkit::Electrode::gate, 0.1);
    const double vth = fetkit::threshold_by_max_gm(sky130::curve_at(warm, fetkit::Electrode::gate, 0.1)).value().vth;
    CHECK_THAT(vth, WithinAbs(warm_vth, 1e-4));
    CHECK_THAT(fetkit::threshold_by_max_gm(cold).value().vth - vth, WithinAbs(shift, 1e-3));
    CHECK_THAT(fetkit::subthreshold_swing(cold, 1e-10, 1e-8).value(), WithinRel(swing, 0.01));
    CHECK_FALSE(fetkit::threshold_by_max_gm(sky130::curve_at(warm, fetkit::Electrode::gate, 1.8)));
}
