#pragma once

#include <cmath>
#include <cstddef>
#include <map>
#include <string>

#include "support/catch.hpp"

namespace fetkit::test {

/// Keeps the largest error of each quantity over a table, so that a test states one figure each (shown by -s).
class WorstErrors {
public:
    /// Notes |actual - expected| / allowed. A NaN sticks.
    void add(const std::string& quantity, double actual, double expected, double allowed) {
        Entry& entry = entries_[quantity];
        const double share = std::abs(actual - expected) / allowed;
        ++entry.count;
        if (!std::isnan(entry.share) && !(share <= entry.share))
            entry = {share, actual, expected, entry.count, entry.count};
    }
    void add_relative(const std::string& quantity, double actual, double expected, double relative,
                      double floor = 0.0) {
        add(quantity, actual, expected, relative * std::abs(expected) + floor);
    }

    void check() const {
        REQUIRE(!entries_.empty());
        for (const auto& entry : entries_) {
            const Entry& worst = entry.second;
            INFO(entry.first << ": " << worst.share << " of its tolerance, at value " << worst.index << " of "
                             << worst.count << " (" << worst.actual << " for " << worst.expected << ")");
            CHECK(worst.share <= 1.0);
        }
    }

private:
    struct Entry {
        double share = 0.0;
        double actual = 0.0;
        double expected = 0.0;
        std::size_t index = 0;
        std::size_t count = 0;
    };
    std::map<std::string, Entry> entries_;
};

}  // namespace fetkit::test
