// Curly quotes around a value, and a # within it.
#include <fmt/core.h>

#include "config/password_hint.hpp"
#include "tests/config/loading.hpp"
#include "tests/support/temporary_folder.hpp"

namespace tests {
namespace {

const std::vector<std::pair<std::string, std::string>> curly_pairs{
    {"“", "”"}, {"‘", "’"}, {"„", "“"},  {"‚", "‘"},   {"”", "”"},   {"«", "»"},
    {"»", "«"}, {"‹", "›"}, {"“", "\""}, {"「", "」"}, {"＂", "＂"}, {"«\u00a0", "\u00a0»"}};

TEST(CurlyQuotes, AreQuotesAroundKeysAndValuesOfAFixedForm) {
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

std::string with_free_text(const std::string& value) {
  return fmt::format(
      "{0}    name: {1}\n    area: {1}\n    source_names:\n      HDMI: {1}\n"
      "mqtt:\n  username: {1}\n  password: {1}\n  base_topic: {1}\n  client_id: {1}\n"
      "home_assistant:\n  discovery_prefix: {1}\n  status_topic: {1}\n",
      nameless_projector, value);
}

TEST(CurlyQuotes, AreQuotesAroundFreeText) {
  for (const auto& [open, close] : curly_pairs) {
    const std::string yaml = with_free_text(fmt::format("{}house{}", open, close));
    EXPECT_EQ(checked(yaml), checked(with_free_text("house"))) << open;
    EXPECT_EQ(from_yaml(yaml).mqtt.password, "house");
  }
}

TEST(CurlyQuotes, StayWithinStraightOnesAndGiveTheSameId) {
  for (const auto& [open, close] : curly_pairs) {
    const std::string value = fmt::format("{}house{}", open, close);
    const config::Config config = from_yaml(with_free_text("'" + value + "'"));
    EXPECT_EQ(config.mqtt.password, value);
    EXPECT_EQ(config.mqtt.base_topic, value);
    EXPECT_EQ(config.projectors.at(0).name, value);
    EXPECT_EQ(config.projectors.at(0).id, "house");
  }
}

TEST(CurlyQuotes, StayUnlessTheyAreAroundTheWholeValue) {
  for (const char* name : {"Kim’s den", "The “big” one", "’t Hoekje", "“Big” room", "“A” or “B”"}) {
    const config::Config config =
        from_yaml(fmt::format("{}    name: {}  # Kim’s own", hall_projector, name));
    EXPECT_EQ(config.projectors.at(0).name, name);
    EXPECT_THAT(config.warnings, IsEmpty());
  }
  EXPECT_EQ(from_yaml(hall_projector + "    name: ‘Kim’s den’").projectors.at(0).name, "Kim’s den");
}

TEST(CurlyQuotes, DoNotHideThatAPortIsGivenTwice) {
  EXPECT_THAT(
      fault_in("projectors:\n- {id: a, model: 4220, port: “/a”}\n- {id: b, model: 4220, port: /a}"),
      HasSubstr("Duplicate port"));
}

TEST(CurlyQuotes, AreNamedWhenTheyBreakTheYaml) {
  for (const char* name : {"“Den: left”", "“Den #2”", "“Den # left”  # why", "\"Den”", "'Den’"}) {
    EXPECT_THAT(fault_in(fmt::format("projectors:\n- name: {}\n  model: 4220\n  port: /a\n", name)),
                AllOf(HasSubstr("c.yaml:2"), HasSubstr("curly")));
  }
}

TEST(QuotesInAVariable, AreQuotesWhetherCurlyOrStraight) {
  for (const char* url : {"“mqtt://a”", "\"mqtt://a\"", "'mqtt://a'"}) {
    EXPECT_EQ(checked(hall_projector, {{"PROJECTOR_BRIDGE_MQTT_URL", url}}),
              checked(hall_projector + "mqtt: {url: a}"));
  }
  for (const auto& [typed, meant] : {std::pair{"“pw”", "pw"},
                                     {"\"pw\"", "pw"},
                                     {"'“pw”'", "“pw”"},
                                     {"'\"pw\"'", "\"pw\""},
                                     {"\"pw", "\"pw"},
                                     {"\"\"", "old"}}) {
    const config::Config config = from_yaml(hall_projector + "mqtt: {username: u, password: old}",
                                            {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", typed}});
    EXPECT_EQ(config.mqtt.password, meant);
    EXPECT_THAT(config.warnings, IsEmpty());
  }
}

TEST(NoBreakSpaces, AreSpacesOutsideOfStraightQuotes) {
  EXPECT_EQ(checked("projectors:\n- id: hall\n  model: 4220\u00a0\n  port: /dev/a\u00a0\n"),
            checked(hall_projector));
  EXPECT_EQ(checked(with_free_text("Big\u00a0hall\u00a0")), checked(with_free_text("Big hall")));
  EXPECT_EQ(from_yaml(with_free_text("'Big\u00a0hall'")).mqtt.password, "Big\u00a0hall");
}

TEST(HashInAValue, StillCutsItButGetsAWarning) {
  for (const char* name : {"Room #2", "Room # 2", "Room  #2", "Room #B west", "&r Room #2"}) {
    const config::Config config =
        from_yaml(fmt::format("{}    name: {}\n", nameless_projector, name));
    EXPECT_EQ(config.projectors.at(0).id, "room");
    EXPECT_THAT(config.warnings, ElementsAre(AllOf(StartsWith("c.yaml:4: projectors[0].name: "),
                                                   HasSubstr("single quotes"))))
        << name;
  }
  for (const char* lines :
       {"    area: Floor #2", "    area: #2", "    source_names:\n      HDMI: Xbox #2",
        "mqtt:\n  username: me #2", "mqtt:\n  client_id: me #2"}) {
    EXPECT_THAT(from_yaml(hall_projector + lines).warnings,
                ElementsAre(AllOf(HasSubstr("comment"), Not(HasSubstr("hunter2")))))
        << lines;
  }
}

TEST(HashInAValue, GetsAWarningInAUrlAndWhereItLeavesNothing) {
  for (const char* rest : {"mqtt:\n  url: #mqtt://h\n", "mqtt:\n  url: mqtt://h #x\n",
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

TEST(HashInAPassword, IsAnErrorHoweverTheKeyIsWritten) {
  for (const char* line : {"'password': hunter2 #hunter2", "password : hunter2 #hunter2",
                           "password:\n    hunter2 #hunter2", "password: hunter2 # 2",
                           "url: mqtt://u:1234 #hunter2@h"}) {
    EXPECT_THAT(
        fault_in(fmt::format("mqtt:\n  username: u\n  {}\n{}", line, hall_projector)),
        AllOf(StartsWith("c.yaml:3: "), HasSubstr("single quotes"), Not(HasSubstr("hunter2"))))
        << line;
  }
}

TEST(HashInAPassword, ThatLooksLikeACommentIsNamedWhenTheLoginIsInDoubt) {
  const auto hint = [](const char* password, const Variables& variables = {}) {
    return config::password_hint(
        from_yaml(hall_projector + "mqtt:\n  username: u\n  password: " + password, variables)
            .mqtt);
  };
  EXPECT_THAT(hint("hunter2 # hunter2"), AllOf(HasSubstr("comment"), Not(HasSubstr("hunter2"))));
  EXPECT_EQ(hint("a  # b"), "");
  EXPECT_EQ(hint("'a' # b"), "");
  EXPECT_EQ(hint("a # b", {{"PROJECTOR_BRIDGE_MQTT_PASSWORD", "c"}}), "");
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
