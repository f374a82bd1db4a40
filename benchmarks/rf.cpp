/// The RF network against numpy, Touchstone reading against scikit-rf, and the time of an extraction.
/// Everything runs on one core, and the least CPU time of several repeats counts. Each peer's result is checked.

#include <fetkit/extract/rf.hpp>
#include <fetkit/io/process.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/touchstone.hpp>
#include <fetkit/rf.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <functional>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "timing.hpp"

namespace {

using namespace fetkit;

/// Prints seconds and a check sum for each case. The closed form is written twice, with stacked matrices and entry by
/// entry, and the faster counts; unequal parallel cells are one more array axis.
constexpr const char* peer_script = R"(
import contextlib, sys, time
import numpy as np

def best(work, repeats):
    times = []
    for _ in range(11):
        start = time.process_time()
        for _ in range(repeats): result = work()
        times.append((time.process_time() - start) / repeats)
    return min(times), np.abs(np.asarray(result)).sum()

def by_entry(m):
    k = 1 / (m[0] * m[3] - m[1] * m[2])
    return m[3] * k, -m[1] * k, -m[2] * k, m[0] * k

def stacked(m):
    a = np.stack(np.broadcast_arrays(*m), -1)
    return np.moveaxis(np.linalg.inv(a.reshape(a.shape[:-1] + (2, 2))).reshape(a.shape), -1, 0)

def add(a, b): return [x + y for x, y in zip(a, b)]
def tee(a, b, c): return a + c, c, c, b + c

def network(inv, case):
    s = 2j * np.pi * np.linspace(0.1e9, 40e9, 400)
    line = lambda ra, la, rb, lb: ra + s * la + s * rb * lb / (rb + s * lb)
    lossy = lambda c, r: s * c / (1 + s * r * c)
    gm = 2.1e-3 * (1 + 0.01 * np.arange(1, 13)[:, None]) if case == 'unequal' else 2.1e-3
    cgd, cpgd = s * 2.8e-15, s * 1.2e-15
    y = s * 5.5e-15 + cgd, -cgd, gm * np.exp(-s * 0.3e-12) - cgd, 1 / 6000 + s * 1.5e-15 + cgd
    y = inv([z + 10 for z in inv(y)])
    z = inv((y[0], y[1], y[2], y[3] + lossy(1.5e-15, 1400)))
    cell, links = (z[0] + 12, z[1], z[2], z[3] + 20), tee(s * 200e-12, s * 140e-12, s * 60e-12)
    z = add(cell, links)
    if case == 'equal': z = [x / 12 for x in z]
    if case == 'unequal': z = inv([x.sum(0) for x in inv(z)])
    if case == 'ladder':
        rung = inv(cell)
        for _ in range(11): z = add(inv(add(inv(z), rung)), links)
    z = add(z, tee(line(0.4, 30e-12, 3, 10e-12), line(0.34, 31e-12, 3, 10e-12), line(0.18, 0.1e-12, 6.5, 5.5e-12)))
    y = add(inv(z), (lossy(121e-15, 9.8) + cpgd, -cpgd, -cpgd, lossy(117e-15, 10.5) + cpgd))
    m = inv((1 + 50 * y[0], 50 * y[1], 50 * y[2], 1 + 50 * y[3]))
    return 2 * m[0] - 1, 2 * m[1], 2 * m[2], 2 * m[3] - 1

for case in 'equal', 'unequal', 'ladder':
    print(*min(best(lambda: network(inv, case), 10) for inv in (by_entry, stacked)))
with contextlib.redirect_stdout(None): import skrf
print(*best(lambda: skrf.Network(sys.argv[1]).s, 1))
print(np.__version__, skrf.__version__)
)";

std::vector<double> evenly(double first, double last, std::size_t count) {
    std::vector<double> values(count);
    for (std::size_t k = 0; k < count; ++k) {
        values[k] = first + (last - first) * static_cast<double>(k) / static_cast<double>(count - 1);
    }
    return values;
}

SParameters simulate(const Device<rf::MultiCell>& device, const std::vector<double>& frequencies) {
    return rf::to_sparameters(frequencies, rf::sweep(device, frequencies));
}

/// Prints our time beside the next line of the peer's, and says whether the two results agree.
bool compare(const char* name, double seconds, const SParameters& ours, std::istream& peer) {
    double sum = 0.0;
    for (const std::complex<double> value : ours.values) sum += std::abs(value);
    double peer_seconds = 0.0;
    double peer_sum = 0.0;
    std::printf("%-46s %9.4f ms", name, 1e3 * seconds);
    if (!(peer >> peer_seconds >> peer_sum)) {
        std::printf("   (no peer)\n");
        return true;
    }
    const bool agree = std::abs(peer_sum / sum - 1.0) < 1e-10;
    std::printf(" %9.3f ms %7.1f x%s\n", 1e3 * peer_seconds, peer_seconds / seconds, agree ? "" : "  RESULTS DIFFER");
    return agree;
}

bool time_networks(std::istream& peer) {
    const std::vector<double> frequencies = evenly(0.1e9, 40e9, 400);
    Device<rf::MultiCell> unequal;
    for (int k = 1; k <= 12; ++k) unequal.set("gm_factor_" + std::to_string(k), 1.0 + 0.01 * k);
    const auto run = [&](const char* name, const Device<rf::MultiCell>& device) {
        std::vector<rf::TwoPort<>> s;
        const double seconds = bench::least_seconds([&] { s = rf::sweep(device, frequencies); });
        return compare(name, seconds, rf::to_sparameters(frequencies, s), peer);
    };
    bool agree = run("12 equal cells, 400 frequencies (numpy)", {});
    agree = run("12 unequal cells (numpy)", unequal) && agree;
    return run("12 cells in a ladder (numpy)", {rf::MultiCell({.connection = rf::Connection::ladder})}) && agree;
}

void time_extraction() {
    const std::vector<double> frequencies = evenly(1e9, 40e9, 157);
    Device<rf::MultiCell> open;
    open.set("m", 1e-30);
    Device<rf::MultiCell> shorted;
    rf::set_cell(shorted, {.rds = 1e-6, .cgs = 1e-6});
    const std::optional<rf::Dummies> dummies = rf::Dummies{simulate(open, frequencies), simulate(shorted, frequencies)};
    SParameters measured = simulate({}, frequencies);
    std::mt19937_64 engine(1);
    std::normal_distribution<double> noise(0.0, 0.005 / std::sqrt(2.0));
    for (std::complex<double>& s : measured.values) s *= std::complex<double>{1.0 + noise(engine), noise(engine)};
    rf::Extraction fit;
    const double seconds = bench::least_seconds([&] { fit = rf::extract_cell({measured}, dummies, {.cells = 12}); });
    std::printf("%-46s %9.4f ms   (mean error of S21 %.2f %%)\n", "Extraction: one bias, 157 points, 0.5 % noise",
                1e3 * seconds, 100.0 * fit.biases.front().error[2]);
}

}  // namespace

int main() {
    const detail::ScratchFolder folder;
    const std::filesystem::path file = folder.path() / "large.s2p";
    write_touchstone(file, simulate({}, evenly(1e9, 43.5e9, 87'001)));
    const auto python = detail::run_process({"/usr/bin/python3", "-c", peer_script, file.string()},
                                            {.environment = {"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"}});
    std::istringstream peer(python.output);

    std::printf("RF, %-42s %12s %12s %9s\n", instruction_set, "fetkit", "peer", "ratio");
    bool agree = time_networks(peer);
    SParameters read;
    const double seconds = bench::least_seconds([&] { read = read_touchstone(file); });
    const std::string size = format_number(static_cast<double>(std::filesystem::file_size(file)) / 1e6, 3);
    agree = compare(("Reading a .s2p of " + size + " MB (scikit-rf)").c_str(), seconds, read, peer) && agree;
    time_extraction();
    std::string numpy;
    std::string scikit_rf;
    if (peer >> numpy >> scikit_rf) std::printf("numpy %s, scikit-rf %s\n", numpy.c_str(), scikit_rf.c_str());
    if (!python.succeeded()) std::printf("The peers need Debian's python3-scikit-rf.\n");
    return agree ? 0 : 1;
}
