#include <fetkit/numeric/parallel.hpp>

#include <stdexcept>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace {

TEST_CASE("the parallel loop visits each index once", "[parallel]") {
    std::vector<int> visits(1000);
    fetkit::parallel_for(visits.size(), 7,
                         [&](std::size_t index, std::size_t worker) { visits[index] += worker < 7 ? 1 : 9; });
    CHECK(visits == std::vector<int>(1000, 1));
}

TEST_CASE("the parallel loop rethrows the exception of the lowest index", "[parallel]") {
    const auto body = [](std::size_t index, std::size_t /*worker*/) {
        if (index >= 40) throw std::runtime_error(std::to_string(index));
    };
    CHECK_THROWS_WITH(fetkit::parallel_for(1000, 4, body), "40");
}

}  // namespace
