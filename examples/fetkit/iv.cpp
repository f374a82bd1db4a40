/// fetkit iv: currents and conductances of one instance of a deck over a grid or a file of biases.

#include <fetkit/circuit/isolated_device.hpp>
#include <fetkit/io/output_file.hpp>

#include <algorithm>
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
        : arguments_(arguments), rows_(arguments), threads_(arguments.count("--threads")) {}

    int run() {
        const bool as_csv = !arguments_.has("--json");
        const std::size_t columns = column_names.size() - (arguments_.has("--l") ? 0 : 1);
        // Every device is loaded before the first row, so that a bad length leaves no half table.
        std::vector<std::pair<double, Devices>> lengths;
        for (const double length : sweep_of(arguments_, "--l")) lengths.emplace_back(length, load(length));
        if (arguments_.has("--plot")) plot::check(arguments_.text("--plot"), inputs_);
        std::optional<fetkit::OutputFile> file;
        std::ostream& out =
            arguments_.has("--out") ? file.emplace(arguments_.text("--out"), inputs_).stream() : std::cout;
        for (std::size_t c = 0; as_csv && c < columns; ++c) out << column_names[c] << (c + 1 < columns ? ',' : '\n');
        const bool finished = tabulate(lengths, as_csv ? columns : 0, out);
        if (!as_csv) out << json_columns(kept_, columns).dump() << '\n';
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
        const fetkit::IsolatedDevice first(arguments_.text("DECK"), name, reading, circuit_options(arguments_));
        inputs_ = input_files(arguments_, first.netlist());
        Devices devices;
        for (std::size_t row = 0; row == 0 || (row < rows_.size() && rows_.temperature(row)); ++row) {
            const std::optional<double> temperature = rows_.temperature(row);
            if (devices.contains(temperature)) continue;
            const fetkit::IsolatedDevice& device =
                devices.emplace(temperature, row == 0 ? first : first.at_temperature(*temperature)).first->second;
            for (const fetkit::Diagnostic& warning : device.warnings()) {
                if (warned_.insert(warning.cause).second) warn({warning});
            }
        }
        return devices;
    }

    struct Interrupted {};

    /// One thread's rows and their text. They are reused, since fresh pages cost as much as the model does.
    struct Block {
        std::vector<Row> rows;
        std::vector<char> buffer;
    };

    void solve(double length, const Devices& devices, std::size_t first, std::vector<Row>& solved) const {
        std::map<std::optional<double>, std::vector<std::size_t>> by_temperature;
        for (std::size_t i = 0; i < solved.size(); ++i) by_temperature[rows_.temperature(first + i)].push_back(i);
        for (const auto& [temperature, positions] : by_temperature) {
            const fetkit::IsolatedDevice& device = devices.at(temperature);
            std::vector<fetkit::Bias<>> biases;
            for (const std::size_t i : positions) biases.push_back(rows_.bias(first + i));
            const std::vector<fetkit::IvPoint> points = device.sweep(biases, 1);
            for (std::size_t i = 0; i < points.size(); ++i) {
                solved[positions[i]] = make_row(biases[i], points[i], device.netlist().temperature, length);
            }
        }
    }

    /// False if Ctrl-C ended it.
    bool tabulate(const std::vector<std::pair<double, Devices>>& lengths, std::size_t csv_columns, std::ostream& out) {
        Progress progress;
        const bool rows_on_terminal = !arguments_.has("--out") && isatty(STDOUT_FILENO) != 0;
        const auto go_on = [&] {
            const auto so_far = [&] {
                return std::to_string(rows_done_) + " of " + std::to_string(lengths.size() * rows_.size()) + " rows";
            };
            return rows_on_terminal ? !Progress::interrupted() : progress.report(so_far);
        };
        try {
            for (const auto& [length, devices] : lengths) tabulate_length(length, devices, csv_columns, out, go_on);
        } catch (const Interrupted&) {
            return false;
        }
        return true;
    }

    /// Each thread solves and formats a block of rows, then prints it in its turn; so memory does not grow with the
    /// table. Throws Interrupted once `go_on` says no.
    void tabulate_length(double length, const Devices& devices, std::size_t csv_columns, std::ostream& out,
                         const std::function<bool()>& go_on) {
        constexpr std::size_t size = 2048;
        const bool keep = csv_columns == 0 || arguments_.has("--plot");
        std::vector<Block> blocks(fetkit::thread_count(threads_));
        std::atomic<std::size_t> turn = 0;
        std::atomic<bool> abandoned = false;
        const auto work = [&](std::size_t index, Block& block) {
            block.rows.resize(std::min(size, rows_.size() - index * size));
            solve(length, devices, index * size, block.rows);
            const std::string_view text = csv_text(block.rows, csv_columns, block.buffer);
            while (turn != index) {
                if (abandoned) return;
                std::this_thread::yield();
            }
            if (!go_on()) throw Interrupted{};
            if (!(out << text))
                throw fetkit::InputError("the table could not be written", "check the disk or the pipe");
            for (const Row& row : block.rows) failed_ += std::isfinite(row[drain_current]) ? 0U : 1U;
            if (keep) kept_.insert(kept_.end(), block.rows.begin(), block.rows.end());
            rows_done_ += block.rows.size();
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
    }

    void draw() const {
        const plot::Figure picture = figure(kept_, arguments_.text("--device"));
        if (picture.panels.empty())
            return warn({{{}, "there is no curve to draw", "sweep vg or vd over four values or more"}});
        plot::save(picture, arguments_.text("--plot"), inputs_);
    }

    const Arguments& arguments_;
    BiasRows rows_;
    std::size_t threads_;
    std::vector<std::filesystem::path> inputs_;
    std::set<std::string> warned_;
    std::vector<Row> kept_;
    std::size_t rows_done_ = 0;
    std::size_t failed_ = 0;
};

const Registration registration{
    {"iv", "Currents and conductances of one instance of a deck, as CSV",
     deck_flags(true, {{"--device", "NAME", "The M or X instance", true},
                       {"--vg", "SWEEP", "Gate voltages: values and ranges FROM:TO:STEP, joined by commas"},
                       {"--vd", "SWEEP", "Drain voltages"},
                       {"--vs", "SWEEP", "Source voltages (default 0)"},
                       {"--vb", "SWEEP", "Bulk voltages (default 0)"},
                       {"--l", "SWEEP", "Lengths, in the deck's units (default: the instance's)"},
                       {"--bias", "FILE", "CSV with the columns vg, vd, vs, vb and optionally temp, instead of sweeps"},
                       flags::output("--out", "Write the table there instead of to stdout"),
                       flags::json(),
                       flags::plot(),
                       flags::seed(),
                       flags::threads()}),
     [](const Arguments& arguments) { return Sweep(arguments).run(); }}};

}  // namespace program::iv
