/// fetkit iv: currents and small-signal values of one instance of a deck over a grid or a file of biases.

#include <fetkit/circuit/isolated_device.hpp>
#include <fetkit/circuit/with_charges.hpp>
#include <fetkit/io/output_file.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <iostream>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "command.hpp"
#include "deck.hpp"
#include "iv_grid.hpp"
#include "iv_plot.hpp"
#include "iv_table.hpp"
#include "progress.hpp"
#include "report.hpp"

namespace program::iv {

class Sweep {
public:
    explicit Sweep(const Arguments& arguments)
        : arguments_(arguments),
          rows_(arguments),
          columns_(arguments),
          frequency_(arguments.number("--freq", 1e3)),
          threads_(arguments.count("--threads")) {
        if (arguments.has("--freq") && !columns_.find("sid")) {
            throw fetkit::InputError("--freq is the frequency of the column sid", "add --columns sid, or leave it out");
        }
    }

    int run() {
        const bool as_csv = !arguments_.has("--json");
        // Every device is loaded before the first row, so that a bad length leaves no half table.
        std::vector<std::pair<double, Devices>> lengths;
        for (const double length : sweep_of(arguments_, "--l")) lengths.emplace_back(length, load(length));
        if (arguments_.has("--plot")) plot::check(arguments_.text("--plot"), inputs_);
        std::optional<fetkit::OutputFile> file;
        std::ostream& out =
            arguments_.has("--out") ? file.emplace(arguments_.text("--out"), inputs_).stream() : std::cout;
        if (as_csv) out << csv_heading(columns_);
        const bool finished = tabulate(lengths, as_csv, out);
        if (!as_csv) out << json_columns(columns_.rows_of(kept_), columns_).dump() << '\n';
        if (!finished) {
            warn({{{}, "interrupted after " + std::to_string(rows_done_) + " rows; no file was written"}});
            return not_converged;
        }
        if (file) file->commit();
        if (arguments_.has("--plot")) draw();
        if (failed_ == 0) return done;
        warn({{{}, std::to_string(failed_) + " points did not converge and hold nan", "check their biases"}});
        return not_converged;
    }

private:
    using Devices = std::map<std::optional<double>, fetkit::IsolatedDevice>;  ///< By the bias file's temperature.

    Devices load(double length) {
        const std::string name = plain_word(arguments_.text("--device"));
        fetkit::DeckOptions reading = deck_options(arguments_);
        if (arguments_.has("--l")) reading.set[name + ".l"] = length;

        if (rows_.temperature(0)) reading.temperature = rows_.temperature(0);
        const fetkit::CircuitOptions options = circuit_options(arguments_);
        const fetkit::IsolatedDevice first(arguments_.text("DECK"), name, reading,
                                           columns_.any_added() ? with_charges(options) : options);
        if (columns_.any_added()) static_cast<void>(first.small_signal(std::array{rows_.bias(0)}, frequency_, 1));
        inputs_ = input_files(arguments_, first.netlist());
        Devices devices;
        for (std::size_t row = 0; row == 0 || (row < rows_.size() && rows_.temperature(row)); ++row) {
            const std::optional<double> temperature = rows_.temperature(row);
            if (devices.contains(temperature)) continue;
            const fetkit::IsolatedDevice& device =
                devices.emplace(temperature, row == 0 ? first : first.at_temperature(*temperature)).first->second;
            warn_once(device.warnings());
        }
        return devices;
    }

    void warn_once(const std::vector<fetkit::Diagnostic>& warnings) {
        for (const fetkit::Diagnostic& warning : warnings) {
            if (warned_.insert(warning.cause).second) warn({warning});
        }
    }

    struct Interrupted {};

    /// One thread's rows and their text. They are reused, since fresh pages cost as much as the model does.
    struct Block {
        std::vector<double> values;
        std::vector<char> buffer;
        double highest_ft = 0.0;  ///< [Hz]
    };

    void solve(double length, const Devices& devices, std::size_t first, Block& block) const {
        std::map<std::optional<double>, std::vector<std::size_t>> by_temperature;
        for (std::size_t i = 0; i < block.values.size() / columns_.size(); ++i)
            by_temperature[rows_.temperature(first + i)].push_back(i);
        for (const auto& [temperature, positions] : by_temperature) {
            const fetkit::IsolatedDevice& device = devices.at(temperature);
            std::vector<fetkit::Bias<>> biases;
            for (const std::size_t i : positions) biases.push_back(rows_.bias(first + i));
            const auto store = [&, &positions = positions](const auto& points) {
                for (std::size_t i = 0; i < points.size(); ++i) {
                    columns_.fill(std::span(block.values).subspan(positions[i] * columns_.size()), biases[i], points[i],
                                  device.netlist().temperature, length);
                }
            };
            if (!columns_.any_added()) {
                store(device.sweep(biases, 1));
                continue;
            }
            const std::vector<fetkit::SmallSignal<>> points = device.small_signal(biases, frequency_, 1);
            for (const fetkit::SmallSignal<>& point : points) block.highest_ft = std::max(block.highest_ft, point.ft);
            store(points);
        }
    }

    /// False if Ctrl-C ended it.
    bool tabulate(const std::vector<std::pair<double, Devices>>& lengths, bool as_csv, std::ostream& out) {
        Progress progress;
        const bool rows_on_terminal = !arguments_.has("--out") && isatty(STDOUT_FILENO) != 0;
        const auto go_on = [&] {
            const auto so_far = [&] {
                return std::to_string(rows_done_) + " of " + std::to_string(lengths.size() * rows_.size()) + " rows";
            };
            return rows_on_terminal ? !Progress::interrupted() : progress.report(so_far);
        };
        try {
            for (const auto& [length, devices] : lengths) tabulate_length(length, devices, as_csv, out, go_on);
        } catch (const Interrupted&) {
            return false;
        }
        return true;
    }

    /// Each thread solves and formats a block of rows, then prints it in its turn; so memory does not grow with the
    /// table. Throws Interrupted once `go_on` says no.
    void tabulate_length(double length, const Devices& devices, bool as_csv, std::ostream& out,
                         const std::function<bool()>& go_on) {
        constexpr std::size_t size = 2048;
        const bool keep = !as_csv || arguments_.has("--plot");
        std::vector<Block> blocks(fetkit::thread_count(threads_));
        std::atomic<std::size_t> turn = 0;
        std::atomic<bool> abandoned = false;
        const auto work = [&](std::size_t index, Block& block) {
            block.values.resize(std::min(size, rows_.size() - index * size) * columns_.size());
            solve(length, devices, index * size, block);
            const std::vector<Row> rows = columns_.rows_of(block.values);
            const std::string_view text = as_csv ? csv_text(rows, columns_, block.buffer) : "";
            while (turn != index) {
                if (abandoned) return;
                std::this_thread::yield();
            }
            if (!go_on()) throw Interrupted{};
            if (!(out << text))
                throw fetkit::InputError("the table could not be written", "check the disk or the pipe");
            for (const Row& row : rows) failed_ += std::isfinite(row[drain_current]) ? 0U : 1U;
            if (keep) kept_.insert(kept_.end(), block.values.begin(), block.values.end());
            rows_done_ += rows.size();
            ++turn;
        };
        fetkit::parallel_for((rows_.size() + size - 1) / size, threads_, [&](std::size_t index, std::size_t worker) {
            try {
                work(index, blocks[worker]);
            } catch (...) {
                abandoned = true;
                throw;
            }
        });
        double highest_ft = 0.0;
        for (const Block& block : blocks) highest_ft = std::max(highest_ft, block.highest_ft);
        if (columns_.find("sid")) warn_once(devices.begin()->second.warnings_at(frequency_, highest_ft));
    }

    void draw() const {
        const plot::Figure picture = figure(columns_.rows_of(kept_), columns_, arguments_.text("--device"));
        if (picture.panels.empty())
            return warn({{{}, "there is no curve to draw", "sweep vg or vd over four values or more"}});
        plot::save(picture, arguments_.text("--plot"), inputs_);
    }

    const Arguments& arguments_;
    BiasRows rows_;
    Columns columns_;
    double frequency_;  ///< [Hz]
    std::size_t threads_;
    std::vector<std::filesystem::path> inputs_;
    std::set<std::string> warned_;
    std::vector<double> kept_;
    std::size_t rows_done_ = 0;
    std::size_t failed_ = 0;
};

const Registration registration{
    {"iv", "Currents, conductances, capacitances and noise of one instance of a deck, as CSV",
     deck_flags(true, {{"--device", "NAME", "The M or X instance", true},
                       {"--vg", "SWEEP", "Gate voltages: values and ranges FROM:TO:STEP, joined by commas"},
                       {"--vd", "SWEEP", "Drain voltages"},
                       {"--vs", "SWEEP", "Source voltages (default 0)"},
                       {"--vb", "SWEEP", "Bulk voltages (default 0)"},
                       {"--l", "SWEEP", "Lengths, in the deck's units (default: the instance's)"},
                       {"--bias", "FILE", "CSV with the columns vg, vd, vs, vb and optionally temp, instead of sweeps"},
                       {"--columns", "A,B,...",
                        "Add vth, vdsat, gm_id, ft, charges qd..qb, capacitances cdd..cbb, the noise sid", false, true},
                       {"--freq", "F", "Frequency of sid (default 1k)"},
                       flags::output("--out", "Write the table there instead of to stdout"),
                       flags::json(),
                       flags::plot(),
                       flags::seed(),
                       flags::threads()}),
     [](const Arguments& arguments) { return Sweep(arguments).run(); }}};

}  // namespace program::iv
