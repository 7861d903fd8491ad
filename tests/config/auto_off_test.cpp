#include <fmt/core.h>

#include "tests/config/loading.hpp"

namespace tests {
namespace {

/// Those of the first projector, such as "01:00|never|4h".
std::string rules_of(const config::Config& config) {
  std::string shown;
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    shown += (shown.empty() ? "" : "|") + key.show(config.projectors.front().auto_off);
  }
  return shown;
}

std::string rules_in(const std::string& yaml, const Variables& variables = {}) {
  const config::Config config = from_yaml(yaml, variables);
  EXPECT_EQ(rules_of(from_yaml(config::show(config))), rules_of(config));
  return rules_of(config);
}

const std::string all_rules = "auto_off:\n  at: 01:00\n  no_signal: 20min\n  after: 4h\n";

TEST(AutoOffKeys, AreAllOffByDefault) {
  EXPECT_EQ(rules_in(hall_projector), "never|never|never");
  EXPECT_EQ(rules_in("auto_off:\n" + hall_projector), "never|never|never");
  EXPECT_EQ(rules_in("auto_off: never\n" + hall_projector), "never|never|never");
}

TEST(AutoOffKeys, OfAProjectorOverrideSingleOnes) {
  const std::string start = all_rules + hall_projector;
  EXPECT_EQ(rules_in(start), "01:00|20min|4h");
  EXPECT_EQ(rules_in(start + "    auto_off: {at: 6 pm, after: never}\n"), "18:00|20min|never");
  EXPECT_EQ(rules_in(start + "    auto_off.no_signal: 90\n"), "01:00|90min|4h");
  EXPECT_EQ(rules_in(start + "    auto_off: {no_signal: 0, at: }\n"), "01:00|never|4h");
  EXPECT_EQ(rules_in(start + "    auto_off: never\n"), "never|never|never");
  EXPECT_EQ(rules_in(start, {{"PROJECTOR_BRIDGE_AUTO_OFF_AT", "2:30"}}), "02:30|20min|4h");
}

TEST(AutoOffKeys, TakeDaysInAListOrAsKeys) {
  for (const std::string at :
       {"[mon-fri 18:00, sat-sun 12:00]", "Mon–Fri 6 pm, Sat–Sun noon",
        "\n        - mon-fri 18:00\n        - sat,sun: 12:00", "{weekdays: 18:00, weekends: 12:00}",
        "[mon-fri 18:00, sat,sun 12:00]"}) {
    for (const std::string& yaml :
         {fmt::format("auto_off:\n  at: {}\n{}", at, hall_projector),
          fmt::format("{}    auto_off:\n      at: {}\n", hall_projector, at)}) {
      EXPECT_EQ(rules_in(yaml), "mon-fri 18:00, sat-sun 12:00|never|never") << yaml;
    }
  }
}

TEST(AutoOffKeys, TakeSeveralTimesUnderOneKeyOfDays) {
  EXPECT_EQ(rules_in("auto_off.at: {mon-fri: [12:00, 18:00]}\n" + hall_projector),
            "mon-fri 12:00, mon-fri 18:00|never|never");
}

TEST(AutoOffKeys, NameTheLineAndTheCauseOfAMistake) {
  for (const auto& [section, message] : std::vector<std::pair<std::string, std::string>>{
           {"{at: 6}", "auto_off.at: \"6\" is ambiguous"},
           {"{after: 1:30}", "auto_off.after: \"1:30\" is ambiguous"},
           {"{after: 1.30}", "\"1.30\" is ambiguous"},
           {"{after: 8d}", "from one second to seven days"},
           {"{no_signal: -5}", "from one second to seven days"},
           {"{nosignal: 5}", "Did you mean \"no_signal\"?"},
           {"01:00", "as in \"auto_off: {at: 23:00}\""},
       }) {
    EXPECT_THAT(fault_in(fmt::format("auto_off: {}\n{}", section, hall_projector)),
                AllOf(StartsWith("c.yaml:1: "), HasSubstr(message)));
    EXPECT_THAT(fault_in(fmt::format("{}    auto_off: {}\n", hall_projector, section)),
                AllOf(StartsWith("c.yaml:5: "), HasSubstr(message)));
  }
}

TEST(AutoOffKeys, NeedAKnownZoneForATimeOfDay) {
  const auto load = [](const std::string& yaml) {
    return complaint([&] { config::load_text(yaml, "c.yaml", {.time_zone = "CST-8"}); });
  };
  EXPECT_EQ(load("auto_off.after: 4h\n" + hall_projector), "(accepted)");
  EXPECT_THAT(load(all_rules + hall_projector),
              AllOf(HasSubstr("\"CST-8\""), HasSubstr("time_zone")));
}

TEST(AutoOffKeys, WarnOfAModelThatCannotTellItsSignal) {
  const config::Config config =
      from_yaml(all_rules + "projectors: [{id: hall, model: generic, port: /dev/a}]\n");
  EXPECT_THAT(config.warnings, ElementsAre(HasSubstr("no_signal does nothing for hall")));
}

}  // namespace
}  // namespace tests
