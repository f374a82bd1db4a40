#include <fetkit/numeric/random.hpp>

#include <algorithm>
#include <vector>

#include "support/catch.hpp"

namespace {
using namespace fetkit;

TEST_CASE("the generator gives Threefry2x64-20's published answer") {
    const auto words = detail::threefry<std::uint64_t>({0, 0}, 0, 0);
    CHECK(words.first == 0xc2b6e3a8c2c69865U);
    CHECK(words.second == 0x6f81ed42f350084dU);
}

TEST_CASE("a draw depends on seed, stream, sample and number alone") {
    const RandomStream stream(5, 2);
    std::vector<Pack> packs(41);
    std::vector<double> one(41);
    stream.normals(1000, packs);
    stream.normals(1003, one);
    for (std::size_t j = 0; j < one.size(); ++j) CHECK(one[j] == packs[j][3]);
    RandomStream(5, 3).normals(1003, one);
    CHECK(one[0] != packs[0][3]);
}

TEST_CASE("normals pass Kolmogorov's test and are uncorrelated") {
    constexpr std::size_t count = 1U << 17U;
    std::vector<double> draws;
    std::array<Pack, 2> pair{};
    Pack product = 0.0;
    for (std::size_t i = 0; i < count; i += Pack::size) {
        RandomStream(1).normals(i, pair);
        product += pair[0] * pair[1];
        for (std::size_t k = 0; k < Pack::size; ++k) draws.insert(draws.end(), {pair[0][k], pair[1][k]});
    }
    std::sort(draws.begin(), draws.end());
    const auto n = static_cast<double>(draws.size());
    double distance = 0.0;
    for (std::size_t i = 0; i < draws.size(); ++i) {
        distance = std::max(distance, std::abs(normal_cdf(draws[i]) - static_cast<double>(i) / n));
    }
    CHECK(distance * std::sqrt(n) < 1.95);  // The 0.1 % point.
    double sum = 0.0;
    for (std::size_t k = 0; k < Pack::size; ++k) sum += product[k];
    CHECK(std::abs(sum) < 4.0 * std::sqrt(n / 2.0));
}

}  // namespace
