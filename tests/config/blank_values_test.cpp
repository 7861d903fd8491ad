// Lines and values that hold nothing.
#include <fmt/core.h>

#include "config/keys.hpp"
#include "tests/config/loading.hpp"

namespace tests {
namespace {

TEST(BlankLines, MayHoldTabs) {
  for (const char* line : {"\t", "\t\t ", "  \t", "\t# a comment"}) {
    EXPECT_EQ(checked(fmt::format("{0}\nprojectors:\n{0}\n  - model: 4220\n{0}\n    port: /dev/a\n"
                                  "{0}\n    id: hall\n{0}",
                                  line)),
              checked(hall_projector));
  }
}

TEST(BlankValues, CountAsLeftOut) {
  const std::string expected = checked(hall_projector);
  for (const char* blank : {"", " ", " ~", "  # later", " # later"}) {
    for (const config::Key& key : config::scalar_keys()) {
      std::string yaml = hall_projector;
      std::string indentation;
      for (const char c : key.path) {
        yaml += c == '.' ? ":\n" + (indentation += "  ") : std::string(1, c);
      }
      EXPECT_EQ(checked(yaml.append(":").append(blank)), expected) << yaml;
    }
    for (const char* key :
         {"    name", "    area", "    model_file", "    silent_in_standby", "    allow",
          "    timings:\n      poll_fast", "format", "    source_names:\n      HDMI"}) {
      EXPECT_EQ(checked(fmt::format("{}{}:{}\n", hall_projector, key, blank)), expected) << key;
    }
  }
  EXPECT_EQ(from_yaml(nameless_projector + "    id:\n    name: Den").projectors.at(0).id, "den");
}

TEST(BlankValues, LeaveTheLoginOfTheUrlInPlace) {
  const config::Mqtt mqtt =
      from_yaml(hall_projector + "mqtt:\n  url: me:pw@a\n  username:\n  password:\n").mqtt;
  EXPECT_EQ(mqtt.username, "me");
  EXPECT_EQ(mqtt.password, "pw");
}

TEST(BlankValues, AreErrorsWhereOneIsRequiredOrYamlHasSwallowedIt) {
  EXPECT_THAT(fault_in("projectors:\n- id: a\n  model: 4220\n  port:\n"), HasSubstr("\"port\""));
  for (const char* value : {"#1", "null", "NULL"}) {
    EXPECT_THAT(fault_in(fmt::format("mqtt:\n  username: {}\n", value)),
                AllOf(HasSubstr("c.yaml:2"), HasSubstr("single quotes")));
  }
}

}  // namespace
}  // namespace tests
