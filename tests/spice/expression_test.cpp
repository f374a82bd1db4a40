#include <cmath>
#include <string>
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
