#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

TEST_CASE("expressions: operators and functions agree with ngspice") {
    const std::vector<std::string> texts = {"-2**2",     "2**3**2",   "2^3",         "(-2)**3",    "(-2)**2.5",
                                            "2**-1",     "2*-3**2",   "1+-3**2",     "1--3**2",    "-3*2+1",
                                            "pow(-2,3)", "pwr(-2,3)", "log(10)",     "ln(3)",      "log10(200)",
                                            "exp(1.5)",  "7%4",       "-7%4",        "7\\2",       "int(-2.7)",
                                            "nint(2.5)", "nint(3.5)", "floor(-2.5)", "ceil(2.1)",  "sgn(-3)",
                                            "!0",        "!1+1",      "!2==1",       "1<>2",       "1!=1",
                                            "1||0&&0",   "2&&3",      "2==2<3",      "3>=3",       "2<=1",
                                            "0?1:0?2:3", "1?2:3+4",   "(1>2?5:6)*2", "sqr(3)",     "sqrt(2)",
                                            "abs(-2)",   "min(1,2)",  "max(1,2)",    "min(3,2,1)", "ternary_fcn(0,2,3)",
                                            "sin(1)",    "cos(1)",    "tan(1)",      "asin(.5)",   "acos(.5)",
                                            "atan(2)",   "arctan(2)", "sinh(1)",     "cosh(1)",    "tanh(1)",
                                            "asinh(2)",  "acosh(2)",  "atanh(.5)",   "2meg/1k",    "1.8v*2",
                                            "1+-2e-8",   "8/4/2",     "8-4-2"};
    std::string body;
    std::vector<std::string> voltages;
    for (std::size_t i = 0; i < texts.size(); ++i) {
        const std::string n = std::to_string(i);
        body += ".param p" + n + "={" + texts[i] + "}\nv" + n + " n" + n + " 0 {p" + n + "}\n";
        voltages.push_back("v(n" + n + ')');
    }
    const Ngspice reference("* expressions\n" + body + print_op(voltages));
    const Netlist netlist = deck(body);
    for (std::size_t i = 0; i < texts.size(); ++i) {
        CAPTURE(texts[i]);
        CHECK_THAT(netlist.elements[i].value.nominal, WithinRel(reference.value(voltages[i]), 1e-13));
    }
}

TEST_CASE("expressions: a measure lists its probes once and runs on packs") {
    const Expression measure("V(Out, ref) / -i(Vdd) + max(READ_SNM, 50m) * (v(out,ref) > 1 ? 2 : exp(v(a)))");
    const std::vector<Probe> expected = {{Probe::Kind::voltage, "out", "ref"},
                                         {Probe::Kind::current, "vdd"},
                                         {Probe::Kind::name, "read_snm"},
                                         {Probe::Kind::voltage, "a"}};
    REQUIRE(measure.probes() == expected);
    const auto ramp = [](std::size_t lane) { return 0.7 * static_cast<double>(lane); };
    const std::vector<Pack> probes = {Pack::generate(ramp), -4.0, 0.01, 0.5};
    std::vector<Pack> scratch(measure.size());
    const Pack values = measure.evaluate<Pack>(probes, scratch);
    for (std::size_t lane = 0; lane < Pack::size; ++lane) {
        const double swing = ramp(lane);
        CHECK_THAT(values[lane], WithinRel(swing / 4.0 + 0.05 * (swing > 1.0 ? 2.0 : std::exp(0.5)), 1e-14));
    }
}

TEST_CASE("expressions: slopes of every operator and function equal finite differences") {
    std::vector<std::string> texts = {
        "-x*y",     "!x*y",         "(-x)**3*y", "(-x)**2.5*y", "pwr(-x,y)", "x>y ? x*x : y*x", "x<y ? x*x : y*x",
        "sqr(x/y)", "limit(x,0,y)", "y%x",       "abs(x-y)"};
    for (const auto& infix : detail::spice::operators) texts.push_back("(x " + std::string(infix.text) + " y)");
    for (const auto& function : detail::spice::functions) {
        const std::array<const char*, 3> calls = {function.name == "acosh" ? "(x+y)" : "(x*y)", "(x,y)", "(x,x*y,y)"};
        texts.push_back(std::string(function.name) + calls.at(function.arguments - 1));
    }
    const auto x_of = [](std::size_t lane) { return 0.31 + 0.003 * static_cast<double>(lane); };
    constexpr double y = 1.29;  // No point is on a step.
    constexpr double step = 1e-6;
    for (const std::string& text : texts) {
        CAPTURE(text);
        const Expression expression(text);
        const auto at = [&]<class T>(const T& first, const T& second) {
            std::vector<T> probes = {first, second};
            if (expression.probes().at(0).first == "y") std::swap(probes[0], probes[1]);
            std::vector<T> scratch(expression.size());
            return expression.evaluate<T>(probes, scratch);
        };
        using Wide = Dual<Pack, 2>;
        const Wide wide = at(Wide::variable(Pack::generate(x_of), 0), Wide::variable(y, 1));
        for (std::size_t lane = 0; lane < Pack::size; ++lane) {
            const double x = x_of(lane);
            const Dual<double, 2> dual = at(Dual<double, 2>::variable(x, 0), Dual<double, 2>::variable(y, 1));
            CHECK(dual.value == at(x, y));
            const std::array<double, 2> differences = {(at(x + step, y) - at(x - step, y)) / (2.0 * step),
                                                       (at(x, y + step) - at(x, y - step)) / (2.0 * step)};
            for (std::size_t i = 0; i < 2; ++i) {
                CHECK_THAT(dual.slope[i], WithinAbs(differences[i], 1e-8));
                CHECK_THAT(wide.slope[i][lane], WithinAbs(differences[i], 1e-8));
            }
        }
    }
}

TEST_CASE("expressions: a slope is not spoilt by what does not act on it") {
    const Netlist netlist = deck("v1 a 0 {aunif(0, 2)}");
    using D = Dual<double, 1>;
    std::vector<D> slots(netlist.program.size());
    detail::run_program<D>(netlist.program, std::vector<D>{D::variable(0.0, 0)}, slots);
    constexpr double normal_density_at_zero = 0.3989422804014327;
    CHECK_THAT(detail::value_of<D>(netlist.elements[0].value, slots).slope[0],
               WithinRel(4.0 * normal_density_at_zero, 1e-14));
    for (const char* const text : {"x + (x > 0 ? sqrt(x) : 0)", "x + sqrt(max(x, 0))", "x + (x + 1)**2"}) {
        const Expression expression(text);
        std::vector<D> scratch(expression.size());
        CAPTURE(text);
        CHECK(expression.evaluate<D>(std::vector<D>{D::variable(-1.0, 0)}, scratch).slope[0] == 1.0);
    }
}

TEST_CASE("expressions: a failed sample stays NaN") {
    for (const char* const text : {"min(1, x)", "max(x, 1)", "x > 0", "x ? 1 : 2", "sgn(x)", "!x", "x || 0"}) {
        const Expression measure(text);
        std::vector<double> scratch(measure.size());
        CAPTURE(text);
        CHECK(std::isnan(measure.evaluate<double>(std::vector<double>{std::nan("")}, scratch)));
    }
}

TEST_CASE("expressions: faults are named") {
    CHECK_THROWS_WITH(Expression("1 +"), ContainsSubstring("expected a number"));
    CHECK_THROWS_WITH(Expression("(1"), ContainsSubstring("expected )"));
    CHECK_THROWS_WITH(Expression("2 x"), ContainsSubstring("expected an operator before 'x'"));
    CHECK_THROWS_WITH(Expression("4k7"), ContainsSubstring("'4k7' is not a number"));
    CHECK_THROWS_WITH(Expression("sqr0(2)"), ContainsSubstring("no function 'sqr0'"));
    CHECK_THROWS_WITH(Expression("pow(2)"), ContainsSubstring("takes 2"));
    CHECK_THROWS_WITH(Expression("i(a,b)"), ContainsSubstring("not a voltage or a current"));
    CHECK_THROWS_WITH(deck("r1 a 0 {1/0}"), ContainsSubstring("infinite"));
    CHECK_THROWS_WITH(deck(".param supply=1\nv1 a 0 {suply}"),
                      ContainsSubstring("deck:3:9: there is no parameter 'suply'") && ContainsSubstring("are: supply"));
    CHECK(nominal("v1 a 0 {1 ? 2 : missing}", "v1") == 2.0);
}

}  // namespace fetkit::test::decks
