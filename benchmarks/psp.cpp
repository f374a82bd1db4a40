/// The PSP kernels on one core: the surface potential beside Boost's root finder, PSP 103 on packs beside scalars, and
/// PSP 103 beside the machine's limit.

#include <fetkit/circuit/binding.hpp>
#include <fetkit/devices/psp/impl/reference.hpp>
#include <fetkit/psp.hpp>
#include <fetkit/spice/read.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "devices/psp/made_up_card.hpp"
#include "machine_limit.hpp"
#include "support/files.hpp"

namespace {

using namespace fetkit;

constexpr std::size_t points = 1024;

/// A grid of 64 by 16 values, `inner` running fastest as in a sweep.
struct Grid {
    std::vector<double> inner;
    std::vector<double> outer;

    Grid(double inner_from, double inner_to, double outer_from, double outer_to) {
        for (int row = 0; row < 16; ++row) {
            for (int column = 0; column < 64; ++column) {
                inner.push_back(inner_from + (inner_to - inner_from) * column / 63.0);
                outer.push_back(outer_from + (outer_to - outer_from) * row / 15.0);
            }
        }
    }

    /// Calls `function(inner, outer)` on every point, as doubles or as packs, and keeps the results.
    template <class T, class Function>
    void each(std::vector<double>& results, const Function& function) const {
        for (std::size_t i = 0; i < points; i += std::is_same_v<T, double> ? 1 : Pack::size) {
            if constexpr (std::is_same_v<T, double>) {
                results[i] = function(inner[i], outer[i]);
            } else {
                function(Pack::load(&inner[i]), Pack::load(&outer[i])).store(&results[i]);
            }
        }
        benchmark::DoNotOptimize(results.data());
    }

    template <class T, class Function>
    double seconds_each(std::vector<double>& results, const Function& function) const {
        return bench::least_seconds([&] { each<T>(results, function); }) / points;
    }
};

void surface_potential() {
    const psp::Substrate<> substrate = Device<PspCore>().prepare().prepared.substrate;
    const Grid grid(-1.0, 3.0, 0.0, 1.2);
    std::vector<double> exact(points);
    std::vector<double> results(points);
    grid.each<double>(exact,
                      [&](double drive, double vn) { return psp::exact_surface_potential(substrate, drive, vn); });
    std::printf("Surface potential (%s)\n%-34s %10s %10s %14s\n", instruction_set, "", "million/s", "speed",
                "worst error/V");
    double peer = 0.0;
    const auto report = [&](const char* name, double seconds) {
        double worst = 0.0;
        for (std::size_t i = 0; i < points; ++i) worst = std::max(worst, std::abs(results[i] - exact[i]));
        peer = peer > 0.0 ? peer : seconds;
        std::printf("%-34s %10.1f %9.1fx %14.1e\n", name, 1e-6 / seconds, peer / seconds, worst);
    };
    report("Boost TOMS 748, stopped at 1 pV", grid.seconds_each<double>(results, [&](double drive, double vn) {
        const auto equation = detail::psp::equation_of(substrate, drive, vn);
        return substrate.thermal_voltage *
               detail::psp::bracketed_root(equation, psp::Chi::psp, 0.0, 2e-12 / substrate.thermal_voltage);
    }));
    const auto direct = [&](const auto& drive, const auto& vn) { return psp::surface_potential(substrate, drive, vn); };
    report("two corrections, scalar", grid.seconds_each<double>(results, direct));
    report("two corrections, pack", grid.seconds_each<Pack>(results, direct));
}

/// IHP's low-voltage NMOS if the reference data are there.
Device<Psp103> transistor() {
    const std::filesystem::path library = test::data_file("cards/ihp_sg13g2/cornerMOSlv.lib");
    const bool present = std::filesystem::exists(library);
    std::printf("\nPSP 103, %s\n",
                present ? "IHP sg13_lv_nmos 1/0.13 um" : "the tests' made-up card (IHP's is absent)");
    if (!present) return test::made_up_nmos();
    const Netlist netlist =
        parse_deck("nmos\n.lib \"" + library.string() + "\" mos_tt\nx1 d g 0 0 sg13_lv_nmos w=1u l=0.13u");
    return bind_device(Psp103{}, netlist, netlist.elements.at(0)).nominal;
}

constexpr double vbs = -0.1;  // [V]

/// The channel, gate, GIDL and avalanche currents with their Jacobian.
template <class Prepared, Real T>
FETKIT_FLATTEN FETKIT_NOINLINE T intrinsic(const Prepared& prepared, const T& vg, const T& vd) {
    using D = Dual<T, 3>;
    auto currents = Psp103::intrinsic(prepared, D::variable(vg, 0), D::variable(vd, 1), D::variable(vbs, 2));
    benchmark::DoNotOptimize(currents);
    return currents.drain.value;
}

template <class Prepared, Real T>
FETKIT_FLATTEN FETKIT_NOINLINE T junction(const Prepared& prepared, const T& forward) {
    auto current = Psp103::drain_junction(prepared, Dual<T, 1>::variable(forward, 0));
    benchmark::DoNotOptimize(current);
    return current.value;
}

/// What a circuit asks of the model in one Newton step.
template <class Prepared, Real T>
T all_currents(const Prepared& prepared, const T& vg, const T& vd) {
    return intrinsic(prepared, vg, vd) + junction(prepared, T(vbs)) + junction(prepared, vbs - vd);
}

void psp103() {
    const auto device = transistor().prepare();
    const Grid grid(0.0, 1.2, 0.05, 1.2);
    std::vector<double> results(points);
    std::printf("%-34s %10s %10s %10s\n", "", "scalar ns", "pack ns", "ratio");
    const auto report = [&](const char* name, const auto& function) {
        const double scalar = grid.seconds_each<double>(results, function);
        const double pack = grid.seconds_each<Pack>(results, function);
        std::printf("%-34s %10.0f %10.1f %9.1fx\n", name, 1e9 * scalar, 1e9 * pack, scalar / pack);
        return pack;
    };
    const double seconds = report("all currents and their Jacobian", [&](const auto& vg, const auto& vd) {
        return all_currents(device.prepared, vg, vd);
    });
    report("  without the two junctions",
           [&](const auto& vg, const auto& vd) { return intrinsic(device.prepared, vg, vd); });
    report("with the internal nodes solved", [&]<class T>(const T& vg, const T& vd) {
        return device.evaluate(Bias<T>{vg, vd, 0.0, vbs}).id;
    });

    const auto counting = [&](const Pack& vg, const Pack& vd) {
        return all_currents(device.prepared, bench::Counted(vg), bench::Counted(vd)).lanes;
    };
    const bench::Operations count =
        bench::count_operations([&] { grid.each<Pack>(results, counting); }, static_cast<double>(points) / Pack::size);
    std::printf("\nOne evaluation of all currents and their Jacobian, on packs\n");
    bench::print_machine_limit(count, bench::measure_throughput(), seconds);
}

}  // namespace

int main() {
    surface_potential();
    psp103();
}
