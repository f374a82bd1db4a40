#include <fetkit/psp.hpp>

#include "devices/psp/worst.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace psp_surface_potential_test {
using namespace fetkit;
using psp::Chi;

const psp::Substrate<> paper{0.02586492578632875, 0.2359604150616913, 0.9164034352424182};

TEST_CASE("the surface potential matches 90-digit roots from 4.2 K to 423 K", "[conformance]") {
    std::map<std::string, psp::Substrate<>> substrates;
    test::WorstErrors worst;
    for (const auto& row : test::read_reference(test::data_file("reference/psp_core/devices.csv"))) {
        substrates[row.text("device")] = {row["phit"], row["gamma"], row["phib"]};
        Device<PspCore> device;
        device.set("nsub", row["nsub"]).set("tox", row["tox"]).set("temperature", row["temp"]);
        const psp::Substrate<> own = device.prepare().prepared.substrate;
        worst.add_relative("gamma", own.body_factor, row["gamma"], 1e-13);
        worst.add_relative("phib", own.bulk_potential, row["phib"], 1e-13);
    }
    for (const auto& row : test::read_reference(test::data_file("reference/psp_core/surface_potential.csv"))) {
        const psp::Substrate<>& substrate = substrates.at(row.text("device"));
        const double drive = row["vgb_minus_vfb"];
        const double vn = row["vn"];
        worst.add("scalar", psp::surface_potential(substrate, drive, vn), row["psi_psp"], 1e-12);
        worst.add("pack", psp::surface_potential(substrate, Pack(drive), Pack(vn))[0], row["psi_psp"], 1e-12);
        worst.add("chi = 0", psp::surface_potential<Chi::zero>(substrate, drive, vn), row["psi_zero"], 1e-12);
        worst.add("root finder", psp::exact_surface_potential(substrate, drive, vn), row["psi_psp"], 1e-14);
        worst.add("root finder, chi = 0", psp::exact_surface_potential(substrate, drive, vn, Chi::zero),
                  row["psi_zero"], 1e-14);
        if (row.text("device") == "fig2") {
            worst.add("one correction", psp::surface_potential(substrate, drive, vn, 1), row["psi_psp"], 1e-9);
        }
    }
    worst.check();
}

/// The equation solved for the gate drive, which is explicit.
double drive_for(double potential, double vn, Chi choice) {
    const long double thermal = paper.thermal_voltage;
    const long double u = potential / thermal;
    const long double chi = choice == Chi::zero  ? 0.0L
                            : choice == Chi::psp ? u * u / (u * u + 2.0L)
                                                 : u * std::expm1(vn / thermal);
    const long double delta = std::exp(-(paper.bulk_potential + vn) / thermal);
    const long double charge = std::sqrt(thermal * (std::expm1(-u) + u + delta * (std::expm1(u) - u - chi)));
    return static_cast<double>(potential + std::copysign(paper.body_factor * charge, u));
}

TEST_CASE("each chi inverts the explicit gate drive") {
    test::WorstErrors worst;
    for (const double vn : {-0.8, -0.3, 0.0, 0.7}) {
        for (double potential = -0.2003; potential < 1.15 + vn; potential += 0.001) {
            for (const Chi chi : {Chi::pao_sah, Chi::zero, Chi::psp}) {
                const double drive = drive_for(potential, vn, chi);
                if (chi == Chi::pao_sah && std::isnan(drive)) continue;  // On the sliver no gate drive gives this root.
                worst.add("root finder", psp::exact_surface_potential(paper, drive, vn, chi), potential, 1e-13);
            }
            worst.add("psp", psp::surface_potential(paper, drive_for(potential, vn, Chi::psp), vn), potential, 1e-12);
            worst.add("zero", psp::surface_potential<Chi::zero>(paper, drive_for(potential, vn, Chi::zero), vn),
                      potential, 1e-12);
        }
    }
    worst.check();
}

TEST_CASE("lanes in accumulation, at flat band and in inversion do not disturb each other") {
    constexpr std::array drives{-2.0, 0.0, 1.5, 1e-9, 0.4, -1e-4, 30.0};
    for (std::size_t first = 0; first < drives.size(); ++first) {
        const Pack drive = Pack::generate([&](std::size_t i) { return drives[(first + i) % drives.size()]; });
        const Pack potential = psp::surface_potential(paper, drive, Pack(0.1));
        for (std::size_t i = 0; i < Pack::size; ++i) {
            CHECK_THAT(potential[i], WithinRel(psp::exact_surface_potential(paper, drive[i], 0.1), 1e-12));
        }
    }
}

TEST_CASE("the slope at flat band is 1 / xi at any junction bias") {
    using D = Dual<double, 1>;
    const double xi = 1.0 + paper.body_factor / std::sqrt(2.0 * paper.thermal_voltage);
    for (const double vn : {-0.85, 0.0, 1.0}) {
        CHECK_THAT(psp::surface_potential(paper, D::variable(0.0, 0), D(vn)).slope[0], WithinRel(1.0 / xi, 1e-14));
    }
}

TEST_CASE("a surface potential out of reach is NaN") {
    CHECK(std::isnan(psp::surface_potential(paper, 1.0, -1.0)));
    CHECK(std::isnan(psp::surface_potential(paper, std::nan(""), 0.0)));
    CHECK(std::isnan(psp::exact_surface_potential(paper, std::nan(""), 0.0)));
}

}  // namespace psp_surface_potential_test
