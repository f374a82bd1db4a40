#include <cmath>
#include <string>
#include <vector>

#include <fetkit/spice/elaborate/pruning.hpp>

#include "spice/decks.hpp"

namespace fetkit::test::decks {

using Names = std::vector<std::string>;

TEST_CASE("variation: each law has its stated spread") {
    const auto at = [](const std::string& call, double normal) {
        const Netlist netlist = deck("v1 a 0 {" + call + '}');
        CHECK(netlist.elements[0].value.nominal == 10.0);
        return sample(netlist, netlist.elements[0].value, {normal});
    };
    constexpr double upper_quartile = 0.6744897501960817;  // of the standard normal law
    CHECK_THAT(at("agauss(10, 6, 3)", 1.5), WithinRel(13.0, 1e-15));
    CHECK_THAT(at("gauss(10, 0.3, 3)", -2.0), WithinRel(8.0, 1e-15));
    CHECK_THAT(at("aunif(10, 4)", upper_quartile), WithinRel(12.0, 1e-15));
    CHECK_THAT(at("unif(10, 0.2)", -upper_quartile), WithinRel(9.0, 1e-15));
    CHECK(at("limit(10, 2)", -0.1) == 8.0);
    CHECK_THROWS_WITH(deck("v1 a 0 {agauss(1, 2)}"), ContainsSubstring("takes 3"));
}

TEST_CASE("variation: a top-level parameter is drawn once, and an instance's once an instance") {
    const std::string body =
        ".param shift=agauss(0,1,1)\n.subckt s a\n.param own=agauss(0,2,1)\nv1 a 0 {shift+own}\nv2 b 0 {own}\n.ends\n"
        "x1 a s\nx2 b s\nv3 c 0 {shift-shift+agauss(0,3,1)}";
    const Netlist netlist = deck(body);
    REQUIRE(names(netlist.variables) == Names{"shift", "x1.own", "x2.own", "v3.dc"});
    CHECK(netlist.variables[0].kind == VariableKind::global);
    const std::vector<double> point = {1.0, 10.0, 100.0, 1000.0};
    const std::vector<double> expected = {21.0, 20.0, 201.0, 200.0, 3000.0};
    for (std::size_t i = 0; i < expected.size(); ++i)
        CHECK(sample(netlist, netlist.elements[i].value, point) == expected[i]);

    const Netlist global = deck(body, {.vary = Vary::global});
    CHECK(names(global.frozen_variables) == Names{"x1.own", "x2.own", "v3.dc"});
    CHECK(sample(global, global.elements[2].value, {4.0}) == 4.0);
    CHECK_FALSE(global.elements[1].value.varies());
    CHECK(names(deck(body, {.vary = Vary::local}).frozen_variables) == Names{"shift"});
    CHECK(deck(body, {.vary = Vary::none}).program.size() == 0);
}

TEST_CASE("variation: variables without effect are left out and listed") {
    const std::string body =
        ".param on=0\n.subckt s a\n.param unused=agauss(0,1,1)\n.model n nmos vth0={0.4+on*agauss(0,1,1)*0.01}\n"
        "m1 a a 0 0 n w={agauss(1u,1n,0)} l={agauss(1u,0,1)}\n.ends\nx1 a s\nx2 a s";
    const Netlist off = deck(body);
    CHECK(off.variables.empty());
    CHECK(off.idle_variables.size() == 8);
    CHECK(off.cards.size() == 1);
    CHECK(parameter(off.elements[0].parameters, "w") == Value{1e-6});
    const Netlist on = deck(body, {.set = {{"on", 1.0}}});
    CHECK(names(on.variables) == Names{"x1.vth0", "x2.vth0"});
    CHECK_THAT(sample(on, parameter(card_of(on, 1).parameters, "vth0"), {5.0, -2.0}), WithinRel(0.38, 1e-15));
}

TEST_CASE("variation: packs equal scalars") {
    const Netlist netlist = deck(
        ".param z=agauss(0,1,1) u=aunif(2,1)\n"
        "v1 a 0 {(z > 0 ? exp(z)/u : -sqrt(abs(z))) + log(u)*min(z,0.2) - u**z + tanh(z)}");
    const auto ramp = [](std::size_t lane) { return 0.3 * static_cast<double>(lane) - 0.5; };
    std::vector<Pack> slots(netlist.program.size());
    detail::run_program<Pack>(netlist.program, std::vector<Pack>{Pack::generate(ramp), 0.7}, slots);
    const Value value = netlist.elements[0].value;
    for (std::size_t lane = 0; lane < Pack::size; ++lane) {
        CHECK_THAT(detail::value_of<Pack>(value, slots)[lane],
                   WithinRel(sample(netlist, value, {ramp(lane), 0.7}), 1e-13));
    }
    CHECK(sample(netlist, value, {0.0, 0.0}) == value.nominal);
}

TEST_CASE("variation: it can be added to instance parameters, and taken out") {
    Netlist netlist = deck(".model n nmos\nm1 d g 0 0 n delvto={agauss(0.1,0.01,1)}");
    add_to_parameter(netlist, 0, "delvto", add_variable(netlist, "m1.delvto", VariableKind::local, 0.0, 0.02));
    multiply_parameter(netlist, 0, "mulu0", add_variable(netlist, "m1.mulu0", VariableKind::local, 1.0, 0.05));
    REQUIRE(names(netlist.variables) == Names{"m1.delvto", "m1.delvto#2", "m1.mulu0"});
    std::vector<NamedValue>& parameters = netlist.elements[0].parameters;
    CHECK_THAT(sample(netlist, parameter(parameters, "delvto"), {1.0, 2.0, 3.0}), WithinRel(0.15, 1e-15));
    parameters[0].value.slot = -1;
    detail::spice::drop_idle_variables(netlist);
    CHECK(netlist.idle_variables.size() == 2);
    CHECK_THAT(sample(netlist, parameter(parameters, "mulu0"), {3.0}), WithinRel(1.15, 1e-15));
}

}  // namespace fetkit::test::decks
