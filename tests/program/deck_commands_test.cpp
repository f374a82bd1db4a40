#include <fetkit/io/csv.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <nlohmann/json.hpp>

#include "support/catch.hpp"
#include "support/decks.hpp"
#include "support/program.hpp"
#include "support/reference_table.hpp"

namespace deck_commands_test {
using namespace fetkit;
using nlohmann::json;
using test::run_fetkit;

std::string bundled_cell() { return test::source_file("examples/decks/sram6t.cir").string(); }

json result_of(std::vector<std::string> arguments, int status = 0) {
    arguments.emplace_back("--json");
    const detail::ProcessResult run = run_fetkit(arguments);
    INFO(run.errors);
    REQUIRE(run.status == status);
    return json::parse(run.output);
}

TEST_CASE("with no arguments the program analyses the bundled cell") {
    const detail::ProcessResult run = run_fetkit({});
    CHECK(run.status == 0);
    CHECK_THAT(run.output, ContainsSubstring("converged") && ContainsSubstring("failure rate"));
    CHECK_THAT(run.errors, ContainsSubstring("illustrative"));
}

TEST_CASE("op keys its measures as typed and obeys --set and --temp") {
    const detail::ScratchFolder folder;
    const std::string deck =
        folder.write("a b.cir", "* divider\n.param top=1\nv1 in 0 {top}\nr1 in out 1k\nr2 out 0 {1k + 10 * temper}\n")
            .string();
    const json result = result_of(
        {"op", deck, "--measure", "V(OUT)", "--measure", "-i(v1) * 1k", "--set", "top=3", "--temp", "373.15K"});
    CHECK_THAT(result["measures"]["V(OUT)"].get<double>(), WithinRel(2.0, 1e-12));
    CHECK_THAT(result["measures"]["-i(v1) * 1k"].get<double>(), WithinRel(1.0, 1e-12));
    CHECK(result_of({"op", "--measure", "v(in)", "v(out)", deck})["measures"].size() == 2);
    CHECK_THAT(run_fetkit({"op", deck, "--temp", "-50"}).output, ContainsSubstring("333.333 mV"));
}

TEST_CASE("mc gives the moments, quantiles and shares of a known law, and its samples") {
    const detail::ScratchFolder folder;
    const std::string deck =
        folder.write("sum.cir", "* sum\nv1 a 0 {agauss(1, 0.3, 1)}\nv2 b a {agauss(0, 1.2, 3)}\n").string();
    const std::string samples = (folder.path() / "samples.csv").string();
    const json result = result_of({"mc", deck, "--measure", "v(b)", "--samples", "40k", "--csv", samples});
    const json& sum = result["measures"]["v(b)"];
    CHECK((result["samples"] == 40000 && result["unconverged"] == 0));
    CHECK_THAT(sum["mean"].get<double>(), WithinAbs(1.0, 0.01));
    CHECK_THAT(sum["sd"].get<double>(), WithinAbs(0.5, 0.01));
    CHECK_THAT(sum["quantiles"]["0.95"].get<double>(), WithinAbs(1.0 + 1.6449 * 0.5, 0.025));
    CHECK_THAT(sum["contributions"][result["variables"][1].get<std::string>()].get<double>(), WithinAbs(0.64, 0.02));
    const std::vector<test::ReferenceRow> rows = test::read_reference(samples);
    REQUIRE(rows.size() == 40000);
    CHECK_THAT(rows[7]["v(b)"],
               WithinAbs(1.0 + 0.3 * rows[7][result["variables"][0]] + 0.4 * rows[7][result["variables"][1]], 1e-12));
    CHECK(run_fetkit({"mc", deck, "--measure", "v(b)", "--csv", deck}).status == 2);
    CHECK(result_of({"mc", deck, "--measure", "sqrt(v(b))"}, 1)["unconverged"] > 100);
}

TEST_CASE("yield reports a rate inside its interval, two regions, and a spent budget as status 1") {
    const json result = result_of({"yield", bundled_cell(), "--spec", "read_snm > 130m", "--cells", "1k"});
    CHECK(result["status"] == "converged");
    CHECK((result["ci_low"] < result["pf"] && result["pf"] < result["ci_high"]));
    CHECK_THAT(0.5 * std::erfc(result["sigma"].get<double>() / std::sqrt(2.0)),
               WithinRel(result["pf"].get<double>(), 1e-9));
    CHECK_THAT(result["array"]["yield"].get<double>(),
               WithinRel(std::pow(1.0 - result["pf"].get<double>(), 1000), 1e-9));
    CHECK(result["regions"].size() == 2);
    CHECK(result_of({"yield", bundled_cell(), "--spec", "read_snm > 0", "--method", "mc", "--budget", "1000"}, 1)["pf"]
              .is_null());
}

TEST_CASE("iv sweeps lengths and biases, and reads them back from its own table") {
    const detail::ProcessResult swept = run_fetkit(
        {"iv", bundled_cell(), "--device", "MPUL", "--vg", "0:-1:0.1", "--vd", "-1,-0.05", "--l", "65n,130n"});
    const Table table = parse_csv(swept.output, "iv");
    REQUIRE(table.rows() == 44);
    CHECK((table.values("vg")[3] == -0.3 && table.values("vd")[11] == -0.05 && table.values("l")[22] == 130e-9));
    CHECK((table.values("id")[10] < table.values("id")[32] && table.values("id")[32] < 0.0 &&
           table.values("gm")[10] > 0.0));
    const detail::ScratchFolder folder;
    const std::string biases = folder.write("bias.csv", swept.output).string();
    const Table again =
        parse_csv(run_fetkit({"iv", bundled_cell(), "--device", "mpul", "--bias", biases}).output, "iv");
    CHECK_THAT(again.values("id")[10], WithinRel(table.values("id")[10], 1e-12));
}

TEST_CASE("iv gives every terminal current of the reference tables", "[conformance]") {
    const detail::ScratchFolder folder;
    for (const test::ReferenceRow& instance : test::read_reference(test::data_file("reference/bsim4/cases.csv"))) {
        const std::string& name = instance.text("table");
        const std::string library =
            name.starts_with("freepdk45") ? test::freepdk45()
            : name.starts_with("gf180")   ? test::gf180(true)
            : name.starts_with("sky130c")
                ? ".lib " + test::data_file("cards/sky130/combined_models/sky130.lib.spice").string() + " tt\n"
                : test::sky130(name.starts_with("sky130_ss") ? "ss" : "tt_mm");
        std::vector<test::ReferenceRow> rows =
            test::read_reference(test::data_file("reference/bsim4/" + name + ".csv"));
        std::erase_if(rows, [&](const test::ReferenceRow& row) { return row["case"] != instance["case"]; });
        std::string biases = "temp,vg,vd,vs,vb\n";
        for (const test::ReferenceRow& row : rows) {
            for (const std::string column : {"temp", "vg", "vd", "vs", "vb"})
                biases += row.text(column) + (column == "vb" ? '\n' : ',');
        }
        const json ours = result_of(
            {"iv", folder.write("deck.cir", "* deck\n" + library + instance.text("instance") + '\n').string(),
             "--device", instance.text("instance").substr(0, 2), "--bias", folder.write("bias.csv", biases).string()});
        REQUIRE(ours["id"].size() == rows.size());
        for (const std::string current : {"id", "ig", "is", "ib"}) {
            double worst = 0.0;
            for (std::size_t i = 0; i < rows.size(); ++i) {
                worst = std::max(worst, std::abs(ours[current][i].get<double>() - rows[i][current]) /
                                            (1e-5 * std::abs(rows[i][current]) + 1e-13));
            }
            INFO(name << " case " << instance["case"] << ' ' << current);
            CHECK(worst <= 1.0);
        }
    }
}

TEST_CASE("bad input ends with status 2 and names the file, line, cause and remedy") {
    const auto [body, cause] = GENERATE(table<std::string, std::string>({{".include nowhere.lib\n", "nowhere.lib"},
                                                                         {"m1 d d 0 0 nfet w=1u l=1u\n", "nfet"},
                                                                         {"m1 d d 0 0 nch w=-1u l=1u\n", "w = -1"},
                                                                         {"m1 d g 0 0 nch w=1u l=1u\n", "floating"},
                                                                         {"v2 d 0 2\n", "loop"}}));
    const detail::ScratchFolder folder;
    const detail::ProcessResult run =
        run_fetkit({"op", folder.write("bad.cir", "* bad\nv1 d 0 1\n" + body + test::generic65()).string()});
    CHECK(run.status == 2);
    CHECK(run.output.empty());
    CHECK_THAT(run.errors, ContainsSubstring("bad.cir:3") && ContainsSubstring(cause) && ContainsSubstring("remedy"));
}

TEST_CASE("a wrong command, choice or pair of outputs is named, and nothing is written") {
    using Words = std::vector<std::string>;
    const auto [words, reason] = GENERATE(table<Words, std::string>({
        {{"opp"}, "no command 'opp'"},
        {{"op", bundled_cell(), "--vary", "all"}, "one of both, global, local"},
        {{"op", bundled_cell(), "--measure", "v(qq)"}, "its nodes: q, qb"},
        {{"mc", bundled_cell(), "--measure", "v(q)", "--csv", "a.svg", "--plot", "./a.svg"}, "name the same file"},
    }));
    const detail::ScratchFolder folder;
    const detail::ProcessResult run = run_fetkit(words, {.directory = folder.path()});
    CHECK(run.status == 2);
    CHECK_THAT(run.errors, ContainsSubstring(reason));
    CHECK(std::filesystem::is_empty(folder.path()));
}

TEST_CASE("any number of threads gives the result of one", "[parallel]") {
    const auto on = [](const std::string& threads) {
        return result_of({"mc", bundled_cell(), "--measure", "read_snm", "--samples", "1000", "--threads", threads});
    };
    CHECK(on("1e9") == on("1"));
    const auto table_on = [](const std::string& threads) {
        const detail::ProcessResult run = run_fetkit(
            {"iv", bundled_cell(), "--device", "mpdl", "--vg", "0:1:5m", "--vd", "0:1:5m", "--threads", threads});
        INFO(run.errors);
        REQUIRE(run.status == 0);
        return run.output;
    };
    CHECK((table_on("3") == table_on("1")));
}

TEST_CASE("a bad command line ends with status 2") {
    using Words = std::vector<std::string>;
    for (const Words& words :
         {Words{"op", "missing.cir"}, Words{"op", bundled_cell(), "--temp", "-300"},
          Words{"op", bundled_cell(), "--set", "suply=1"}, Words{"op", bundled_cell(), "--cell", "a,b"},
          Words{"mc", bundled_cell(), "--measure", "read_snm", "--samples", "1M"},
          Words{"mc", bundled_cell(), "--measure", "read_snm", "--avt", "2.5"},
          Words{"yield", bundled_cell(), "--spec", "read_snm"},
          Words{"yield", bundled_cell(), "--spec", "read_snm > 0", "--method", "best"},
          Words{"iv", bundled_cell(), "--device", "mpul", "--vg", "0:1:0", "--vd", "1"}}) {
        INFO(words.back());
        CHECK(run_fetkit(words).status == 2);
    }
}

}  // namespace deck_commands_test
