#include <fetkit/io/iv_curves.hpp>
#include <fetkit/io/mdm.hpp>

#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace {

constexpr std::string_view mdm_sample = R"(! VERSION = 6.00
BEGIN_HEADER
 ICCAP_INPUTS
  VD  V  D GROUND SMU1 0.1 LIN 1 0 0.1 2 0.1
  VG  V  G GROUND SMU2 0.1 LIST 2 2 1 1.5
  VS  V  S GROUND SMU3 0.1 CON 0
  VB  V  B GROUND SMU4 0.1 CON -0.9
 ICCAP_OUTPUTS
  ID  I  D GROUND SMU1 B
 ICCAP_VALUES
  REMARKS "first die"
END_HEADER
BEGIN_DB
 ICCAP_VAR VG 1
 #VD  R:S(1,2)  ID
  0   0.25  1e-012
  0.1 0.5   2e-006
END_DB
begin_db
 iccap_var vg 1.5
 # id vd
  1e-012 0
  5e-006 0.1
end_db
)";

}  // namespace

TEST_CASE("MDM: header, variables and columns by name") {
    const fetkit::MdmFile file = fetkit::parse_mdm(mdm_sample);
    REQUIRE(file.blocks.size() == 2);
    CHECK(file.warnings.empty());
    CHECK(file.values.at("remarks") == "first die");
    CHECK(file.blocks[1].variables.at("vg") == 1.5);
    CHECK(file.blocks[0].table.values("r:s(1,2)") == std::vector{0.25, 0.5});
    const fetkit::IvData data = fetkit::parse_iv_curves(mdm_sample, "any.txt");
    CHECK(data.curves.at(1).label() == "Id-Vd, Vg = 1.5 V, Vb = -0.9 V");
    CHECK(data.curves.at(1).id == std::vector{1e-12, 5e-6});
}

TEST_CASE("MDM: a file cut at any byte is refused or warned of") {
    for (std::size_t length = 0; length + 1 < mdm_sample.size(); ++length) {
        INFO(length);
        try {
            const fetkit::MdmFile file = fetkit::parse_mdm(mdm_sample.substr(0, length));
            CHECK(file.warnings.size() == 1);
        } catch (const fetkit::InputError& error) {
            CHECK(error.diagnostic().where.file == "mdm");
        }
    }
}

TEST_CASE("MDM: instrument files", "[conformance]") {
    const auto rf = fetkit::read_mdm(fetkit::test::data_file("measured/rf/ihp_sg13g2_hbt/npn13g2_T00/spar_vcb025.mdm"));
    CHECK(rf.blocks.size() == 37);
    CHECK(rf.blocks[0].table.values("R:S(2,1)").at(0) == -0.0663144);
    CHECK(rf.warnings.empty());
    const auto dc = fetkit::read_iv_curves(
        fetkit::test::data_file("measured/sky130_rt/sky130_fd_pr__nfet_01v8_w0p42u_l0p15u_m1(8392_11_12_IDVG).mdm"));
    CHECK(dc.curves.size() == 6);
    CHECK(dc.curves[0].id.at(12) == 1.0924e-7);
}
