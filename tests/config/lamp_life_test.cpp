#include "tests/config/loading.hpp"

namespace tests {
namespace {

std::string with_life(const std::string& text) { return hall_projector + "    lamp_life: " + text; }

TEST(LampLife, IsTakenAsPeopleWriteIt) {
  EXPECT_EQ(from_yaml(hall_projector).projectors[0].lamp_life, std::nullopt);
  for (const char* text : {"3000h", "3000 h", "3000 Hours", "3000", "'3000h'", "125d"}) {
    EXPECT_EQ(from_yaml(with_life(text)).projectors[0].lamp_life, 3000) << text;
  }
  EXPECT_THAT(checked(with_life("3000")), HasSubstr("lamp_life: 3000h"));
}

TEST(LampLife, ThatNoLampHasIsAnError) {
  for (const char* text :
       {"3.000h", "3,000 h", "3 000 h", "3000m", "0h", "-3000", "long", "1e9h"}) {
    EXPECT_THAT(fault_in(with_life(text)), AllOf(HasSubstr("lamp_life"), HasSubstr("like 3000h")))
        << text;
  }
}

}  // namespace
}  // namespace tests
