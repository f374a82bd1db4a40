#include <fetkit/io/read_sparameters.hpp>
#include <fetkit/io/scratch_folder.hpp>
#include <fetkit/io/touchstone.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
#include <random>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/reference_table.hpp"

namespace touchstone_test {

using namespace fetkit;
using namespace std::complex_literals;
using Values = std::vector<std::complex<double>>;

SParameters parse(const std::string& text, const std::string& name = "a.s2p") { return parse_touchstone(text, name); }

bool close(const Values& a, const Values& b, double tolerance = 1e-12) {
    bool same = a.size() == b.size();
    for (std::size_t i = 0; same && i < a.size(); ++i) same = std::abs(a[i] - b[i]) <= tolerance;
    return same;
}

TEST_CASE("Touchstone files of instruments and simulators read as expected", "[conformance]") {
    SParameters data;
    for (const test::ReferenceRow& row : test::read_reference(test::data_file("touchstone/expected.csv"))) {
        const std::filesystem::path path = test::data_file("touchstone/" + row.text("file"));
        if (data.source != path.string()) data = read_network(path);
        INFO(row.text("file") << ' ' << row.text("point") << ' ' << row.text("row") << ',' << row.text("col"));
        const auto count = [&](const char* column) { return static_cast<std::size_t>(row[column]); };
        REQUIRE(data.ports == count("ports"));
        REQUIRE(data.frequencies.size() == count("points"));
        CHECK(data.noise.size() == count("noise_points"));
        if (data.frequencies.empty()) continue;
        const std::size_t k = row.text("point") == "first" ? 0 : data.frequencies.size() - 1;
        CHECK_THAT(data.frequencies[k], WithinRel(row["freq_hz"], 1e-15));
        CHECK(std::abs(data.at(k, count("row") - 1, count("col") - 1) - std::complex(row["s_re"], row["s_im"])) <
              1e-12);
        CHECK(std::abs(data.reference(k, count("row") - 1) - std::complex(row["z0_re"], row["z0_im"])) < 1e-12);
        if (count("row") + count("col") != 2 || k != 0) continue;
        const SParameters again = parse_touchstone(format_touchstone(data));
        CHECK((again.values == data.values && again.references == data.references && again.modes == data.modes));
    }
}

TEST_CASE("one non-reciprocal network reads alike in every spelling") {
    const std::string row = "2000 0.1 0 0 10 0 -0.01 -1 0";
    const std::string version_2 = "[Version] 2.0\n# MHz RI\n[Number of Ports] 2\n";
    const std::string text = GENERATE_COPY(
        "# MHz S RI R 50\n" + row + "\n", "#MHz S RI R 50\n" + row, "  \t# mhz s ri r50\n\n" + row + " ! note",
        "#\tR\t50\tRI\tMHZ\r\n\t2000\t0.1\t0\t0\t10\t0\t-0.01\t-1\t0\t\r\n",
        "! 25 \xB0"
        "C\r# MHz RI\r" +
            row,
        "\xEF\xBB\xBF! \xC2\xB5m\n# MHz RI\n" + row, std::string("#\n2 .1 0 10 90 .01 -90 1 180"),
        std::string("# kHz DB\n2e6 -20 0 20 90 -40 -90 0 -180"),
        std::string("# Hz RI\n+2.0E+009 .1 0 0 10\n 0 -1e-002 -1. 0"),
        version_2 + "[Two-Port Data Order] 21_12\n[Network Data]\n" + row + "\n[End]",
        version_2 +
            "[begin information]\n[Any] 1\n[End Information]\n[two-port data order] 12_21\n[Network Data]\n2000\n0.1 0 "
            "0\n-0.01 0 10 -1 0");
    INFO(text);
    const SParameters data = parse(text, GENERATE("a.S2P", "a.txt"));
    CHECK(data.frequencies == std::vector{2e9});
    CHECK(close(data.values, {0.1, -0.01i, 10.0i, -1.0}));
    CHECK(data.warnings.empty());
}

TEST_CASE("a comment does not change the column order, but gets a warning") {
    const SParameters data = parse("# GHz S RI R 50\n! freq S11 S12 S21 S22\n1 0 0 5 0 0.1 0 0 0\n");
    CHECK(data.at(0, 1, 0) == 5.0);
    REQUIRE(data.warnings.size() == 1);
    CHECK(data.warnings[0].where.line == 2);
}

TEST_CASE("noise blocks keep an optimum reflection of 1, and their resistance in ohms") {
    const SParameters data =
        parse("# GHz S RI R 75\n1 0 0 5 0 0 0 0 0\n2 0 0 4 0 0 0 0 0\n2 0.5 1 0 0.2\n3 0.6 1 90 0.4\n");
    CHECK(data.frequencies.size() == 2);
    const auto version = GENERATE(TouchstoneVersion::one, TouchstoneVersion::two);
    for (const SParameters& read : {data, parse(format_touchstone(data, {.version = version}))}) {
        REQUIRE(read.noise.size() == 2);
        CHECK(close({read.noise[0].optimum_reflection, read.noise[1].optimum_reflection}, {1.0, 1.0i}));
        CHECK_THAT(read.noise[1].resistance, WithinRel(30.0, 1e-15));
        CHECK(read.noise[1].minimum_figure == 0.6);
        CHECK(read.noise_reference == 75.0);
    }
}

TEST_CASE("every kind of matrix becomes the S of its network") {
    // 100 ohm in series, or 25 ohm in shunt, between 50 ohm ports.
    CHECK(close(parse("# Y RI\n1 .5 0 -.5 0 -.5 0 .5 0").values, {0.5, 0.5, 0.5, 0.5}));
    CHECK(close(parse("# H RI\n1 2 0 -1 0 1 0 0 0").values, {0.5, 0.5, 0.5, 0.5}));
    CHECK(close(parse("# G RI\n1 0 0 1 0 -1 0 2 0").values, {0.5, 0.5, 0.5, 0.5}));
    CHECK(close(parse("# Z RI\n1 .5 0 .5 0 .5 0 .5 0").values, {-0.5, 0.5, 0.5, -0.5}));
    // The series element between 50 and 150 ohm, in siemens and as a triangle.
    const SParameters uneven = parse(
        "[Version] 2.1\n# Y RI\n[Number of Ports] 2\n[Reference] 50\n150\n[Matrix Format] Upper\n"
        "[Network Data]\n1 .01 0 -.01 0 .01 0\n[End]\n");
    const double through = 2.0 * std::sqrt(50.0 * 150.0) / 300.0;
    CHECK(close(uneven.values, {2.0 / 3.0, through, through, 0.0}));
    CHECK(close(renormalise(uneven, 50.0).values, {0.5, 0.5, 0.5, 0.5}));
    CHECK(parse("# RI R 50 150\n1 0 0 0 0 0 0 0 0").references == Values{50.0, 150.0});
}

TEST_CASE("renormalising agrees with reading the same Z at another reference") {
    const std::string head = "[Version] 2.0\n# Z RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] ";
    const std::string rest = "\n[Network Data]\n1 20 -90 3 1 400 250 60 -30\n";
    CHECK(close(renormalise(parse(head + "10 200" + rest), 75.0).values, parse(head + "75 75" + rest).values));
    CHECK_THROWS_WITH(renormalise(parse("# R (10+10j)\n1 0 0", "a.s1p"), 50.0), ContainsSubstring("power waves"));
}

TEST_CASE("what is not understood is an error with its line") {
    const std::string good = "1 0 0 0 0 0 0 0 0\n";
    const std::string head = "[Version] 2.0\n#\n[Number of Ports] 1\n";
    const auto refused = [](const std::string& text, const std::string& place, const std::string& cause) {
        CHECK_THROWS_WITH(parse(text), ContainsSubstring("a.s2p" + place) && ContainsSubstring(cause));
    };
    refused("# GHz S RJ R 50\n" + good, ":1:9:", "'RJ'");
    refused("# GHz MHz\n" + good, ":1:7:", "second frequency unit");
    refused("# R\n" + good, ":1:", "R has no value");
    refused("# R -50\n" + good, ":1:", "positive");
    refused("# R 50 50 50\n" + good, ":2:", "3 references");
    refused(good, ":1:", "no option line");
    refused("", ":", "no option line");
    refused("#\n" + good + "2 0 0 0,5 0 0 0 0 0\n", ":3:7:", "decimal point");
    refused("#\n1 0 0 nan 0 0 0 0 0\n", ":2:7:", "'nan'");
    refused("# RI\n1 0 0 -inf 0 0 0 0 0\n", ":2:7:", "'-inf'");
    refused("#\n1 0 0 0 0 0 0 0\n" + good, ":2:", "9 numbers");
    refused("#\n" + good + "2 0 0", ":3:", "9 numbers");
    refused("#\n" + good + "2 0 0 0 0\n3 0 0 0 0\n", ":3:", "9 numbers");
    refused("#\n" + good + "0.5 0 0 0 0 0 0 0 0\n", ":3:", "below the one before");
    refused("#\n" + good + "1 1 1 1 1\n2 0 0 0 0 0 0 0 0\n", ":4:", "5 numbers");
    refused("# Z RI\n1 -1 0 0 0 0 0 -1 0\n", ":2:", "no S-parameters");
    refused("#\n[Number of Ports] 2\n", ":2:", "[Version]");
    refused("[Version] 3.0\n", ":1:11:", "2.0 or 2.1");
    refused(head + "[Sparse Matrix Mapping]\n", ":4:", "sparse matrix mapping");
    refused(head + "1 0 0\n", ":4:1:", "[Network Data]");
    refused(head + "[Number of Frequencies] 2\n[Network Data]\n1 0 0\n", ":", "says 2, but the file has 1");
    refused(head + "[Mixed-Mode Order] D1,2\n[Network Data]\n", ":5:", "each port once");
    refused(head + "[Network Data]\n1 0 0\n[End]\n2 0 0\n", ":7:", "follows [End]");
    refused("[Version] 2.0\n#\n[Number of Ports] 4000000000\n[Network Data]\n", ":4:", "4096");
}

TEST_CASE("Touchstone is read back as it was written") {
    const auto ports = GENERATE(as<std::size_t>{}, 1, 2, 3, 5);
    const auto version = GENERATE(TouchstoneVersion::one, TouchstoneVersion::two);
    std::mt19937_64 engine(ports);
    std::uniform_real_distribution<double> part(-0.5, 0.5);
    SParameters data{.ports = ports, .frequencies = {0.0, 1.1e9, 7e9 / 3.0}};
    for (std::size_t i = 0; i < 3 * ports * ports; ++i)
        data.values.push_back({i == 1 ? 0.0 : part(engine), i == 1 ? 0.0 : part(engine)});
    for (std::size_t i = 0; i < 3 * ports; ++i) {
        data.references.emplace_back(version == TouchstoneVersion::one ? 75.0
                                                                       : 25.0 + 10.0 * static_cast<double>(i % ports));
    }
    for (const MatrixKind kind : {MatrixKind::s, MatrixKind::y, MatrixKind::z, MatrixKind::h, MatrixKind::g}) {
        if (kind >= MatrixKind::h && ports != 2) {
            CHECK_THROWS_AS(format_touchstone(data, {version, kind}), InputError);
            continue;
        }
        for (const ComplexFormat format : {ComplexFormat::ri, ComplexFormat::ma, ComplexFormat::db}) {
            const SParameters again = parse_touchstone(format_touchstone(data, {version, kind, format, "two\nlines"}));
            CHECK(again.frequencies == data.frequencies);
            CHECK(again.references == data.references);
            CHECK(close(again.values, data.values, kind == MatrixKind::s && format == ComplexFormat::ri ? 0.0 : 1e-13));
        }
    }
}

TEST_CASE("Touchstone is not written where it would mislead or destroy") {
    const detail::ScratchFolder folder;
    const auto path = folder.write("thru.s2p", "# RI R 50 75\n1 0 0 1 0 1 0 0 0\n");
    const SParameters thru = read_touchstone(path);
    CHECK_THROWS_WITH(format_touchstone(thru, {.kind = MatrixKind::z}), ContainsSubstring("no Z matrix"));
    CHECK_THROWS_WITH(format_touchstone(thru, {TouchstoneVersion::one}), ContainsSubstring("reference for each port"));
    CHECK_THROWS_AS(write_touchstone(path, thru), InputError);
    CHECK_THROWS_WITH(write_touchstone(folder.path() / "b.s3p", thru), ContainsSubstring(".s2p"));
    write_touchstone(folder.path() / "b.ts", thru);
    CHECK(read_touchstone(folder.path() / "b.ts").references == thru.references);
}

TEST_CASE("S-parameters of an MDM file are chosen by bias and by column name") {
    const auto block = [](const std::string& vg, const std::string& gain) {
        return "BEGIN_DB\n ICCAP_VAR VG " + vg +
               "\n #freq id R:S(1,1) I:S(1,1) R:S(1,2) I:S(1,2) R:S(2,1) I:S(2,1) R:S(2,2) I:S(2,2)\n" +
               " 2e9 1 0 0 0 0 0 0 0 0\n 1e9 1 0.9 0 0 0.1 " + gain + " 0 0.8 0\nEND_DB\n";
    };
    const detail::ScratchFolder folder;
    const auto path = folder.write("a.mdm", block("0.6", "-2") + block("0.8", "-3"));
    CHECK(read_sparameters(path).size() == 2);
    const SParameters chosen = read_network(path, {.bias = {{"Vg", 0.8}}});
    CHECK(chosen.frequencies == std::vector{1e9, 2e9});
    CHECK(close(chosen.values, {0.9, 0.1i, -3.0, 0.8, 0.0, 0.0, 0.0, 0.0}));
    CHECK(chosen.bias.at("vg") == 0.8);
    CHECK_THROWS_WITH(read_network(path), ContainsSubstring("vg = 0.6 to 0.8"));
    CHECK_THROWS_WITH(read_network(path, {.bias = {{"vg", 0.7}}}), ContainsSubstring("no block has vg = 0.7"));
    CHECK_THROWS_WITH(read_network(path, {.matrix = "T"}), ContainsSubstring("R:T(1,1)"));
}

}  // namespace touchstone_test
