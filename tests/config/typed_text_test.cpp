// Curly quotes around a value, and a # within it.
#include <fmt/core.h>

#include "tests/config/loading.hpp"
#include "tests/support/temporary_folder.hpp"

namespace tests {
namespace {

const std::vector<std::pair<std::string, std::string>> curly_pairs{
    {"“", "”"}, {"‘", "’"}, {"„", "“"},  {"‚", "‘"},   {"”", "”"},   {"«", "»"},
    {"»", "«"}, {"‹", "›"}, {"“", "\""}, {"「", "」"}, {"＂", "＂"}, {"«\u00a0", "\u00a0»"}};

TEST(CurlyQuotes, AreDroppedWhereTheyCannotBeMeant) {
  const TemporaryFolder folder;
  const std::string secret = folder.write("secret", "pw");
  const std::string model = folder.write("m.json", R"({"name": "M", "extends": "4220"})");
  const auto file = [&](const std::string& open, const std::string& close) {
    return fmt::format(
        "format: {0}1{1}\n"
        "mqtt:\n  url: {0}mqtt://me@a:1{1}\n  password_file: {0}{2}{1}\n  qos: {0}2{1}\n"
        "  keep_alive: {0}5s{1}\n  low_latency: {0}no{1}\n"
        "{0}bridge{1}:\n  id: {0}b{1}\n"
        "projectors:\n"
        "- id: {0}a{1}\n  model: {0}4220{1}\n  port: {0}/dev/a{1}\n  allow: [{0}raw{1}]\n"
        "  silent_in_standby: {0}yes{1}\n  timings:\n    poll_fast: {0}3s{1}\n"
        "  source_names:\n    {0}HDMI{1}: TV\n"
        "- id: c\n  model_file: {0}{3}{1}\n  port: {0}tcp://a:1{1}\n",
        open, close, secret, model);
  };
  for (const auto& [open, close] : curly_pairs) {
    EXPECT_EQ(checked(file(open, close)), checked(file("", ""))) << open;
  }
}

TEST(CurlyQuotes, StayInFreeTextWithAWarning) {
  for (const auto& [open, close] : curly_pairs) {
    const std::string value = fmt::format("{}hunter2{}", open, close);
    const config::Config config = from_yaml(
        fmt::format("{0}    name: {1}\n    area: {1}\n    source_names:\n      HDMI: {1}\n"
                    "mqtt:\n  username: {1}\n  password: {1}\n  base_topic: {1}\n  client_id: {1}\n"
                    "home_assistant:\n  discovery_prefix: {1}\n  status_topic: {1}\n",
                    nameless_projector, value));
    EXPECT_EQ(config.mqtt.password, value);
    EXPECT_EQ(config.mqtt.base_topic, value);
    EXPECT_EQ(config.projectors.at(0).name, value);
    EXPECT_THAT(config.warnings,
                Contains(AllOf(HasSubstr("curly"), HasSubstr("straight"))).Times(9));
    EXPECT_THAT(config.warnings, Contains(StartsWith("c.yaml:10: mqtt.password: ")));
    EXPECT_THAT(config.warnings, Not(Contains(AllOf(HasSubstr("password"), HasSubstr("hunter2")))));
  }
}

TEST(CurlyQuotes, ThatAreClearlyMeantGetNoWarning) {
  for (const char* name : {"'“Den”'", "Kim’s den", "The “big” one", "’t Hoekje", "“Big” room"}) {
    EXPECT_THAT(from_yaml(fmt::format("{}    name: {}", hall_projector, name)).warnings, IsEmpty());
  }
}

TEST(CurlyQuotes, StayAroundAPortThatAnotherProjectorHas) {
  const config::Config config = from_yaml(
      "projectors:\n- {id: a, model: 4220, port: “/a”}\n- {id: b, model: 4220, port: /a}");
  EXPECT_EQ(to_string(config.projectors.at(0).port), "“/a”");
  EXPECT_THAT(config.warnings, ElementsAre(AllOf(HasSubstr("c.yaml:2"), HasSubstr("curly"))));
}

TEST(CurlyQuotes, AreNamedWhenTheyBreakTheYaml) {
  for (const char* name : {"“Den: left”", "\"Den”", "'Den’"}) {
    EXPECT_THAT(fault_in(fmt::format("projectors:\n- name: {}\n  model: 4220\n  port: /a\n", name)),
                AllOf(HasSubstr("c.yaml:2"), HasSubstr("curly")));
  }
}

TEST(QuotesInAVariable, AreTreatedLikeCurlyOnesInTheFile) {
  for (const char* url : {"“mqtt://a”", "\"mqtt://a\"", "'mqtt://a'"}) {
    EXPECT_EQ(checked(hall_projector, {{"PROJECTOR_BRIDGE_MQTT_URL", url}}),
              checked(hall_projector + "mqtt: {url: a}"));
  }
  const config::Config config = from_yaml(hall_projector + "mqtt: {username: u}",
                                          {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", "\"hunter2\""}});
  EXPECT_EQ(config.mqtt.password, "\"hunter2\"");
  EXPECT_THAT(config.warnings, ElementsAre(AllOf(StartsWith("PROJECTOR_BRIDGE_MQTT_PASSWORD: "),
                                                 Not(HasSubstr("hunter2")))));
}

TEST(NoBreakSpaces, AreDroppedAfterAPortAndPointedOutInFreeText) {
  EXPECT_EQ(checked("projectors:\n- id: hall\n  model: 4220\u00a0\n  port: /dev/a\u00a0\n"),
            checked(hall_projector));
  for (const char* lines :
       {"    name: Big\u00a0hall", "mqtt:\n  username: u\n  password: hunter2\u00a0"}) {
    EXPECT_THAT(from_yaml(hall_projector + lines).warnings,
                ElementsAre(AllOf(HasSubstr("no-break space"), Not(HasSubstr("hunter2")))));
  }
  EXPECT_THAT(from_yaml(hall_projector + "    name: 'Big\u00a0hall'").warnings, IsEmpty());
}

TEST(HashInAValue, StillCutsItButGetsAWarning) {
  for (const char* name : {"Room #2", "Room # 2", "Room  #2", "Room #B west", "&r Room #2"}) {
    const config::Config config =
        from_yaml(fmt::format("{}    name: {}\n", nameless_projector, name));
    EXPECT_EQ(config.projectors.at(0).id, "room");
    EXPECT_THAT(
        config.warnings,
        ElementsAre(AllOf(StartsWith("c.yaml:4: projectors[0].name: "), HasSubstr("\"Room\""),
                          HasSubstr("single quotes"), HasSubstr("\"id: room\""))))
        << name;
  }
  for (const char* lines :
       {"    area: Floor #2", "    area: #2", "    area: “Floor # two”",
        "    source_names:\n      HDMI: Xbox #2", "mqtt:\n  username: me #2",
        "mqtt:\n  client_id: me #2", "mqtt:\n  username: u\n  'password': hunter2 #hunter2",
        "mqtt:\n  username: u\n  password: hunter2 # 2"}) {
    EXPECT_THAT(from_yaml(hall_projector + lines).warnings,
                ElementsAre(AllOf(HasSubstr("comment"), Not(HasSubstr("hunter2")))))
        << lines;
  }
}

TEST(HashInAValue, GetsAWarningInAUrlAndWhereItLeavesNothing) {
  for (const char* rest : {"mqtt:\n  url: #mqtt://h\n", "mqtt:\n  url: mqtt://u:1234 #x@h\n",
                           "mqtt:\n  password_file: #x\n", "    id: #hall\n"}) {
    EXPECT_THAT(checked(std::string(nameless_projector).append("    name: Hall\n").append(rest)),
                HasSubstr("start of a comment"))
        << rest;
  }
}

TEST(HashInAValue, IsNamedInTheErrorThatItCauses) {
  EXPECT_THAT(fault_in("projectors:\n- name: Room #1\n  model: 4220\n  port: /a\n"
                       "- name: Room #2\n  model: 4220\n  port: /b\n"),
              AllOf(HasSubstr("Duplicate id"), HasSubstr("comment")));
  EXPECT_THAT(fault_in("mqtt:\n  url: mqtt://me:hunter2 #hunter2@broker\n"),
              AllOf(HasSubstr("comment"), Not(HasSubstr("hunter2"))));
}

TEST(DeliberateComments, GetNoWarning) {
  for (const char* line :
       {"name: Den  # the left one", "name: Den # the left one", "name: Den  # 2",
        "name: Den  #left", "name: Den\t#left", "name: 'Den #2' #left", "name: Den#2",
        "name: Den #", "area:  # none", "allow: raw #why"}) {
    EXPECT_THAT(from_yaml(fmt::format("{}    {}\n", hall_projector, line)).warnings, IsEmpty())
        << line;
  }
}

}  // namespace
}  // namespace tests
