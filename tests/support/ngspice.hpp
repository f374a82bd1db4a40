#pragma once

// ngspice as the reference of tests and the peer of benchmarks. It needs no test framework: faults are exceptions.

#include <filesystem>
#include <fstream>
#include <functional>
#include <locale>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fetkit/io/ngspice.hpp>

namespace fetkit::test {

/// One batch run of ngspice in a scratch folder of its own; name included files by absolute paths.
///
///     const fetkit::test::Ngspice run("divider\nv1 a 0 1\nr1 a b 1k\nr2 b 0 1k\n"
///                                ".control\nset numdgt=15\nop\nprint v(b)\n.endc\n.end\n");
///     run.value("v(b)");  // 0.5
class Ngspice {
public:
    explicit Ngspice(std::string_view deck, double timeout = 1800.0)
        : result_(fetkit::detail::run_ngspice_in(folder_, deck, timeout)),
          values_(fetkit::detail::ngspice_values(result_.output)) {
        // The status says little: it is 1 after a good run whose analyses all stand in a .control block.
        if (result_.status < 0) fail(result_.ending());
    }

    [[nodiscard]] const std::string& output() const { return result_.output; }
    [[nodiscard]] const std::string& errors() const { return result_.errors; }
    [[nodiscard]] double cpu_seconds() const { return result_.cpu_seconds; }

    /// Every value printed as `name = value` by `print` or `.meas`, in order; names are in lower case.
    [[nodiscard]] const std::vector<double>& values(const std::string& name) const {
        const auto found = values_.find(name);
        if (found == values_.end()) fail("printed no value of " + name);
        return found->second;
    }

    /// The last of them.
    [[nodiscard]] double value(const std::string& name) const { return values(name).back(); }

    /// The rows of numbers in a file that the deck wrote with `wrdata` or `echo ... >>`; headings are left out.
    [[nodiscard]] std::vector<std::vector<double>> table(const std::string& file) const {
        std::ifstream stream(folder_.path() / file);
        if (!stream) fail("wrote no file " + file);
        std::vector<std::vector<double>> rows;
        for (std::string line; std::getline(stream, line);) {
            std::istringstream cells(line);
            cells.imbue(std::locale::classic());
            std::vector<double> row;
            for (double cell = 0.0; cells >> cell;) row.push_back(cell);
            if (!row.empty()) rows.push_back(std::move(row));
        }
        return rows;
    }

private:
    [[noreturn]] void fail(const std::string& what) const {
        throw std::runtime_error("ngspice " + what + "\n" + result_.errors + result_.output.substr(0, 4000));
    }

    fetkit::detail::ScratchFolder folder_;
    fetkit::detail::ProcessResult result_;
    std::map<std::string, std::vector<double>, std::less<>> values_;
};

}  // namespace fetkit::test
