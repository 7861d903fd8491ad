// A value must not swallow the lines below it.
#include <fmt/core.h>

#include "tests/config/loading.hpp"

namespace tests {
namespace {

TEST(UnclosedQuote, IsAnErrorThatNamesItsLineWhateverFollows) {
  for (const char* name : {"'Hall’", "\"Hall”", "'Hall", "\"Hall", "'Hall\"", "'Hall''",
                           R"("Hall\")", "&a 'Hall’", "!!str \"Hall"}) {
    for (const char* rest :
         {"", "\n", "\nmqtt:\n  username: u\n  password: hunter2\n",
          "\nmqtt:\n  username: u\n  password: 'hunter2'\n", "\nmqtt.password: \"hunter2\"\n",
          "\nmqtt:\n  username: u\n  password: hunter2'\n", "\nmqtt.password: hunter2\"\n",
          "\nmqtt.password: hunter2\\q\n", "\n    area: Kim's den\n", "\n    area: The kids'\n",
          "\n  - {id: b, model: 4220, port: /b}  # 100\"\n", "\n      # the kids'\n", "\n---\n"}) {
      EXPECT_THAT(fault_in(fmt::format("{}    name: {}{}", hall_projector, name, rest)),
                  AllOf(StartsWith("c.yaml:5: The quote on this line is not closed."),
                        Not(HasSubstr("hunter2"))))
          << name << rest;
    }
  }
}

TEST(UnclosedQuote, IsFoundInBracketsInAKeyAndAfterHarmlessApostrophes) {
  for (const char* yaml :
       {"projectors:\n- {name: 'Hall’, model: 4220, port: /a}\n- {name: 'Den', port: /b}\n",
        "{\"projectors\": [{\n  \"name\": \"Hall”,\n  \"model\": \"4220\"}]}",
        "mqtt:\n  'username: u\n  password: hunter2\n",
        "log.level: Kim's 'x  # it's 'here\nmqtt.username: 'me\nmqtt.password: hunter2'\n"}) {
    EXPECT_THAT(fault_in(yaml), StartsWith("c.yaml:2: The quote on this line")) << yaml;
  }
}

TEST(KeyThatIsIndentedTooFar, IsNoPartOfTheValueAbove) {
  for (const char* value : {"me", "", ">", "|-", ">\n    me"}) {
    for (const char* line : {"password:hunter2", "password=hunter2", "password hunter2",
                             "password: hunter2", "url:me:hunter2@a"}) {
      EXPECT_THAT(
          fault_in(fmt::format("mqtt:\n  username: {}\n    {}\n{}", value, line, hall_projector)),
          AllOf(StartsWith("c.yaml:"), Not(HasSubstr("hunter2"))))
          << value << line;
    }
  }
  EXPECT_THAT(fault_in(hall_projector + "    name: 'Hall\n\n      area: The kids'\n"),
              StartsWith("c.yaml:5: The value on this line runs on into line 7"));
}

TEST(ValueOnSeveralLines, StillLoads) {
  for (const auto& [typed, name] : {std::pair{"Home\n      cinema", "Home cinema"},
                                    {"'Home\n      cinema: left'", "Home cinema: left"},
                                    {"'Home\n    cinema'", "Home cinema"},
                                    {"\"Home \\\n      cinema\"", "Home cinema"},
                                    {"'Room\n      #2'", "Room #2"},
                                    {"\n      'Kim''s den'", "Kim's den"},
                                    {">-\n      Cinema: 'left", "Cinema: 'left"},
                                    {"|  # it's 'so\n      \"Hall", "\"Hall"},
                                    {"The\n      'old model", "The 'old model"},
                                    {"'The\n      model'", "The model"},
                                    {"The\n      model room", "The model room"},
                                    {R"("100\" \\")", R"(100" \)"}}) {
    const config::Config config = from_yaml(fmt::format(
        "{}    name: {}\n    area: 'A'\nmqtt:\n  url:\n    mqtt:1884\n", hall_projector, typed));
    EXPECT_EQ(config.projectors.at(0).name, name);
    EXPECT_EQ(config.mqtt.url.endpoint.port, 1884);
  }
}

TEST(TextWithoutAColon, IsAnErrorThatDoesNotRepeatIt) {
  for (const char* line : {"mqtt:\n  username: u\n  password hunter2\n",
                           "\n\nmqtt: {username: u, password: a,hunter2}",
                           "    area: A\n\n    source_names: {HDMI: TV, hunter2}"}) {
    EXPECT_THAT(fault_in(hall_projector + line),
                AllOf(StartsWith("c.yaml:7: "), HasSubstr("colon"), Not(HasSubstr("hunter2"))))
        << line;
  }
}

TEST(LineEndAfterAValue, IsNoPartOfALogin) {
  const config::Config config = from_yaml(hall_projector + "mqtt:\n  password: |\n    pw\n",
                                          {{"PROJECTOR_BRIDGE_MQTT_USERNAME", "me\n"}});
  EXPECT_EQ(config.mqtt.username, "me");
  EXPECT_EQ(config.mqtt.password, "pw");
}

TEST(ValueOnSeveralLines, MayBeFoldedAnywhereWithinBrackets) {
  EXPECT_EQ(from_yaml("projectors: [\n  {name: 'Room\n  #2', model: 4220, port: /a}]")
                .projectors.at(0)
                .name,
            "Room #2");
}

}  // namespace
}  // namespace tests
