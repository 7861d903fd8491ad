#include "tests/config/loading.hpp"

namespace tests {
namespace {

std::string with_groups(const std::string& text) { return hall_projector + "    groups: " + text; }

TEST(GroupsKey, IsTakenAsPeopleWriteIt) {
  for (const char* text :
       {"[floor1, science]", "floor1, science", "floor1;science", "'science,floor1,'",
        "\n      - floor1\n      - science", "[all, science, floor1, floor1]"}) {
    EXPECT_THAT(from_yaml(with_groups(text)).projectors[0].groups, ElementsAre("floor1", "science"))
        << text;
  }
  for (const char* text : {"", "[]", "''", "all"}) {
    EXPECT_THAT(from_yaml(with_groups(text)).projectors[0].groups, IsEmpty()) << text;
  }
  const std::string shown = config::show(from_yaml(with_groups("[1, 2b]")));
  EXPECT_THAT(from_yaml(shown).projectors[0].groups, ElementsAre("1", "2b"));
}

TEST(GroupsKey, TakesNoNameThatWouldChangeATopic) {
  EXPECT_THAT(fault_in(with_groups("[Floor 1]")),
              AllOf(HasSubstr("c.yaml:5"), HasSubstr("group's name"), HasSubstr("\"floor_1\"")));
  for (const char* text : {"a/b", "'+'", "'#'"}) {
    EXPECT_THAT(fault_in(with_groups(text)), HasSubstr("group's name")) << text;
  }
  for (const char* text : {"set", "get", "state", "result"}) {
    EXPECT_THAT(fault_in(with_groups(text)), HasSubstr("No group can be called")) << text;
  }
  EXPECT_THAT(fault_in(hall_projector + "groups: [a]"), HasSubstr("names its own groups"));
}

}  // namespace
}  // namespace tests
