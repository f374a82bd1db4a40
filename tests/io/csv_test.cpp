#include <fetkit/io/csv.hpp>
#include <fetkit/io/scratch_folder.hpp>

#include <string>
#include <vector>

#include "support/catch.hpp"

TEST_CASE("CSV: every layout gives the same numbers") {
    const std::string text = GENERATE(
        as<std::string>(), "vg,id\n0.5,1e-6\n1,0.002\n", "ID,VG\n1e-6,0.5\n0.002,1",
        "VG (mV),ID [uA]\n500,1\n1000,2000\n", "VG/V,ID_MA\n0.5,0.001\n1,2\n",
        "vg,id in \xC2\xB5"
        "A\n0.5,1\n1,2000\n",
        "vg,id\nV,mA\n0.5,0.001\n1,2\n", "vg,id\n500mV,1uA\n1 V,2m\n", "sep=;\nvg;id\n0,5;1,0E-6\n1;0,002\n",
        "vg\tid\n0,5\t1e-6\n1\t0,002\n", "  VG (V)   ID (A)\n  ------   ------\n  0.5   1e-006\n  1   2e-003\n",
        "\"vg\",\"id\"\n\"0,5\",\"1e-6\"\n\"1\",\"0,002\"\n",
        "Sweep of a 4\" wafer,\nDevice,nmos\nTemperature,4.2\n,\nvg,id,\n0.5,1e-6,\n\n# pause\n1,0.002,\n,,\n",
        "# written by a script\n# vg id\n0.5 1e-6\n1 0.002\n", "vg,id\n#0,0\n0.5,1e-6\n1,0.002\n",
        "\"vg\",\"R:mu(1\",\"1)\",\"id\"\n0.5,7,1e-6\n1,8,0.002\n", ",vg,id\n0,0.5,1e-6\n1,1,0.002\n",
        "vg,id\n0.5,1e-6\nvg,id\n1,0.002\n",
        "DataName, VG, time, ID\nDataValue, 0.5, 12:00:01, 1e-6\nDataValue, 1, 12:00:02, 0.002\n",
        "VG,R:beta(1,1),ID,I:beta(1,1)\n0.5,7,1e-6,0\n1,8,0.002,0\n");
    INFO(text);
    const fetkit::Table table = fetkit::parse_csv(text);
    CHECK(table.values("vg", "V") == std::vector{0.5, 1.0});
    CHECK(table.values("Id", "A") == std::vector{1e-6, 0.002});
    CHECK(table.warnings.empty());
}

TEST_CASE("CSV: UTF-16 with a byte-order mark and CRLF") {
    std::string bytes = "\xFF\xFE";
    for (const char c : std::string("ID (\xB5"
                                    "A)\r\n2,5\r\n"))
        bytes += std::string{c, '\0'};
    const fetkit::detail::ScratchFolder folder;
    CHECK(fetkit::read_csv(folder.write("a b.csv", bytes)).values("id", "A") == std::vector{2.5e-6});
}

TEST_CASE("CSV: temperatures are Celsius unless they say kelvin") {
    CHECK(fetkit::parse_csv("vg,temp\n1,27\n").kelvin("temp") == std::vector{300.15});
    CHECK(fetkit::parse_csv("vg,temp (K)\n1,4.2\n").kelvin("temp") == std::vector{4.2});
    CHECK(fetkit::parse_csv("vg,temp\n1,4.2K\n").kelvin("temp") == std::vector{4.2});
    CHECK_THROWS_WITH(fetkit::parse_csv("vg,temp\n1,27\n1,4.2K\n").kelvin("temp"), ContainsSubstring("ambiguous"));
}

TEST_CASE("CSV: what is wrong or ambiguous is refused with its place") {
    const auto id_of = [](const std::string& text) { return fetkit::parse_csv(text, "f.csv").values("id", "A"); };
    CHECK_THROWS_WITH(id_of("vg,id\n0,1\n1,n/a\n2,3\n"), ContainsSubstring("f.csv:3:3: 'n/a'"));
    CHECK_THROWS_WITH(id_of("id,vg\n0,1\n#N/A,2\n2,3\n"), ContainsSubstring("f.csv:3:1"));
    CHECK_THROWS_WITH(id_of("vg,id\n0,\n1,2\n2,3\n"), ContainsSubstring("f.csv:2:"));
    CHECK_THROWS_WITH(id_of("vg,id\n0,1\n1,2\n2\n"), ContainsSubstring("f.csv:4: this row has 1 cells"));
    CHECK_THROWS_WITH(id_of("vg,id\n0,5,1,5\n"), ContainsSubstring("semicolons"));
    CHECK_THROWS_WITH(id_of("vg;id\n0;1.5\n1;1,234\n"), ContainsSubstring("ambiguous"));
    CHECK_THROWS_WITH(id_of("vg,id (A/um)\n0,1\n"), ContainsSubstring("is in 'A/um'"));
    CHECK_THROWS_WITH(id_of("vg,id (mA)\n0,1m\n"), ContainsSubstring("prefix"));
    CHECK_THROWS_WITH(id_of("id,ID\n0,1\n"), ContainsSubstring("two columns"));
    CHECK_THROWS_WITH(id_of("0,1\n1,2\n"), ContainsSubstring("no line of column names"));
    CHECK_THROWS_AS(id_of(""), fetkit::InputError);
}

TEST_CASE("CSV: lines outside the table are reported") {
    CHECK(fetkit::parse_csv("vg,id\n0,1\nEnd of data\n").warnings.at(0).where.line == 3);
    CHECK(fetkit::parse_csv("a,b\n5,6\nvg,vd,id\n0,1,2\n").warnings.at(0).where.line == 2);
}
