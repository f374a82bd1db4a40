#include <fetkit/io/iv_curves.hpp>

#include <string>
#include <vector>

#include "support/catch.hpp"

TEST_CASE("I-V curves: sweeps and their directions stay apart") {
    const auto data = fetkit::parse_iv_curves(
        "Vgs,Vds,Vbs,Ids\n1,0,0,0\n1,1,0,1\n1,2,0,2\n1,2,0,3\n1,1,0,4\n1,0,0,5\n2,0,0,6\n2.0001,1,0,7\n2,2,0,8\n"
        "2,1,0,9\n2,0,0,10\n",
        "sweeps.csv");
    REQUIRE(data.curves.size() == 4);
    CHECK(data.curves[0].id == std::vector{0.0, 1.0, 2.0});
    CHECK(data.curves[1].id == std::vector{3.0, 4.0, 5.0});
    CHECK(data.curves[1].label() == "Id-Vd, Vg = 1 V, backward");
    CHECK(data.curves[2].label() == "Id-Vd, Vg = 2 V");
    CHECK(data.curves[3].backward);
    CHECK(data.curves[3].where.line == 11);
    CHECK(data.warnings.empty());
}

TEST_CASE("I-V curves: fixed biases in the file's name") {
    const std::string name = GENERATE(as<std::string>(), "p(1_IDVG)_4K_VS_0.0_VD_-0.1_VB_1.5.csv",
                                      "vb_9/idvg_4K vb=1.5V vd=-100mV vs=0.txt", "Id_Vg_4k_vdsm0p1_vb1p5_vs0.csv");
    const auto data = fetkit::parse_iv_curves("Gate voltage,I_D\n0,0\n-1,-1e-6\n", name, {.vb = 7.0});
    CHECK(data.curves.at(0).label() == "Id-Vg, Vd = -0.1 V, Vb = 1.5 V");
    CHECK(data.curves.at(0).temperature == 4.0);
    CHECK(data.warnings.empty());
}

TEST_CASE("I-V curves: a missing bias is never a silent zero") {
    const std::string text = "vg,id\n0,0\n1,1e-6\n";
    CHECK_THROWS_WITH(fetkit::parse_iv_curves(text, "vd_0.1.csv"), ContainsSubstring("--fixed vb=VALUE"));
    CHECK_THROWS_WITH(fetkit::parse_iv_curves(text, "vd-0.1_vb_0.csv"), ContainsSubstring("drain voltage"));
    CHECK(fetkit::parse_iv_curves(text, "a.csv", {.vd = 0.1, .vb = 0.0}).warnings.size() == 1);
    CHECK(fetkit::parse_iv_curves(text, "a.csv", {.vd = 0.1, .vs = 0.0, .vb = 0.0}).warnings.empty());
    CHECK_THROWS_WITH(fetkit::parse_iv_curves("vg,id\n0,9.91e37\n", "vd_1_vb_0.csv"), ContainsSubstring("overflow"));
}
