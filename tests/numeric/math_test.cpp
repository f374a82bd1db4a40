#include <fetkit/numeric/math.hpp>

#include <cmath>
#include <limits>
#include <random>

#include "support/catch.hpp"

namespace {
using namespace fetkit;

/// The worst error in units in the last place against libm in long double, for arguments `argument(u)`, u in (0, 1).
template <class Ours, class Exact, class Argument>
double worst_ulp(Ours ours, Exact exact, Argument argument) {
    std::mt19937_64 engine(7);
    std::uniform_real_distribution<double> unit;
    double worst = 0.0;
    for (std::size_t i = 0; i < 100'000; i += Pack::size) {
        const Pack x = Pack::generate([&](std::size_t) { return argument(unit(engine)); });
        const Pack y = ours(x);
        for (std::size_t k = 0; k < Pack::size; ++k) {
            const long double truth = exact(static_cast<long double>(x[k]));
            const double rounded = std::abs(static_cast<double>(truth));
            const double error =
                static_cast<double>(std::abs(y[k] - truth) / (std::nextafter(rounded, 1e308 * 10) - rounded));
            if (!(error <= worst)) worst = std::isnan(error) ? 1e300 : error;
        }
    }
    return worst;
}

auto between(double low, double high) {
    return [=](double u) { return low + u * (high - low); };
}

TEST_CASE("exp and log are within 2 ulp") {
    const auto exponential = [](auto x) { return exp(x); };
    const auto logarithm = [](auto x) { return log(x); };
    CHECK(worst_ulp(exponential, exponential, between(-745.0, 709.7)) <= 2.0);
    CHECK(worst_ulp(exponential, exponential, between(-1.0, 1.0)) <= 2.0);
    CHECK(worst_ulp(logarithm, logarithm, between(0.5, 2.0)) <= 2.0);
    CHECK(worst_ulp(logarithm, logarithm, between(0.999, 1.001)) <= 2.0);
    CHECK(worst_ulp(logarithm, logarithm, [](double u) { return std::exp(-744.0 + 1453.0 * u); }) <= 2.0);
}

TEST_CASE("the other functions are within a few ulp") {
    const auto check = [](auto function, double low, double high, double limit) {
        CHECK(worst_ulp(function, function, between(low, high)) <= limit);
    };
    check([](auto x) { return expm1(x); }, -2.0, 2.0, 4.0);
    check([](auto x) { return expm1(x); }, -800.0, 709.0, 4.0);
    check([](auto x) { return log1p(x); }, -0.99, 3.0, 3.0);
    check([](auto x) { return log1p(x); }, -1e-9, 1e-9, 3.0);
    check([](auto x) { return sin(x); }, -1000.0, 1000.0, 3.0);
    check([](auto x) { return cos(x); }, -1000.0, 1000.0, 3.0);
    check([](auto x) { return sinh(x); }, -30.0, 30.0, 5.0);
    check([](auto x) { return cosh(x); }, -30.0, 30.0, 4.0);
    check([](auto x) { return tanh(x); }, -3.0, 3.0, 6.0);
    check([](auto x) { return sqrt(x); }, 0.0, 1e10, 0.51);
    check([](auto x) { return pow(x, 1.25); }, 0.1, 10.0, 8.0);
}

TEST_CASE("NaN, infinities, zeros and subnormals give what libm gives") {
    using Limits = std::numeric_limits<double>;
    const std::array specials{
        Limits::quiet_NaN(),  Limits::infinity(), -Limits::infinity(), 0.0,   -0.0,  1.0, -1.0, 2.0, -2.0,
        Limits::denorm_min(), Limits::max(),      -Limits::max(),      710.0, -746.0};
    const auto same = [](const Pack& ours, double libm) {
        return std::isnan(libm) ? std::isnan(ours[1]) : WithinRel(libm, 1e-12).match(ours[1]);
    };
    for (const double special : specials) {
        INFO(special);
        Pack x = 0.5;
        x.set(1, special);
        CHECK(same(exp(x), std::exp(special)));
        CHECK(same(expm1(x), std::expm1(special)));
        CHECK(same(log(x), std::log(special)));
        CHECK(same(log1p(x), std::log1p(special)));
        CHECK(same(sqrt(x), std::sqrt(special)));
        CHECK(same(tanh(x), std::tanh(special)));
        CHECK(same(sin(x), std::sin(special)));
        CHECK(log(x)[0] == log(Pack(0.5))[0]);
        for (const double exponent : specials) CHECK(same(pow(x, exponent), std::pow(special, exponent)));
    }
}

TEST_CASE("masks and select work lane by lane") {
    const Pack x = Pack::generate([](std::size_t k) { return static_cast<double>(k); });
    const Pack y = select(x > 0.5 && !(x == 2.0), x, -1.0);
    for (std::size_t k = 0; k < Pack::size; ++k) CHECK(y[k] == (k == 0 || k == 2 ? -1.0 : x[k]));
    CHECK((any(x > 2.5) && !all(x > 0.0) && all(x >= 0.0) && !any(x < 0.0)));
    CHECK(std::isnan(max(Pack(std::nan("")), 0.0)[0]));
    CHECK(softplus(Pack(1000.0))[0] == 1000.0);
    CHECK_THAT(softplus(-100.0), WithinRel(std::exp(-100.0), 1e-15));
}

}  // namespace
