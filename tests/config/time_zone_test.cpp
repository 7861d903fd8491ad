#include <fmt/core.h>

#include "base/calendar.hpp"
#include "tests/config/loading.hpp"

namespace tests {
namespace {

config::Config on_machine_in(const std::string& zone, const std::string& yaml = "") {
  return config::load_text(yaml + hall_projector, "c.yaml", {.time_zone = zone});
}

TEST(TimeZoneKey, OverridesTheMachinesZoneForEveryProjector) {
  EXPECT_EQ(on_machine_in("Asia/Tokyo").projectors[0].time_zone.name(), "Asia/Tokyo");
  const config::Config config = on_machine_in("Nowhere", "time_zone: Europe/London\n");
  EXPECT_EQ(config.projectors[0].time_zone.name(), "Europe/London");
  EXPECT_THAT(config.warnings, IsEmpty());
  EXPECT_THAT(config::show(config), HasSubstr("Europe/London"));
}

TEST(TimeZoneKey, RefusesAnUnknownZoneAndOneThatLacksSummerTime) {
  for (const std::string name : {"Mars/Olympus", "EST", "GMT", "+01:00", "/etc/localtime",
                                 "Europe/../UTC", "Europe/", "libc:a/b"}) {
    EXPECT_THAT(fault_in(fmt::format("time_zone: {}\n{}", name, hall_projector)),
                HasSubstr("c.yaml:1: time_zone: \"" + name + "\" is not a known time zone"));
  }
  for (const std::string name : {"europe/london", "London", "Europe/Lodnon"}) {
    EXPECT_THAT(fault_in(fmt::format("time_zone: {}\n{}", name, hall_projector)),
                HasSubstr("Did you mean \"Europe/London\"?"));
  }
}

TEST(TimeZoneKey, WarnsOfAMachineWhoseZoneHasNoName) {
  EXPECT_THAT(on_machine_in("CST-8").warnings, ElementsAre(HasSubstr("times are in UTC")));
}

TEST(TimeZone, TellsAnotherNameFromOtherClocksAndKnowsTheFarFuture) {
  const auto zone = base::TimeZone::parse;
  const base::WallTime now = std::chrono::sys_days(std::chrono::January / 2 / 2027);
  EXPECT_TRUE(zone("utc").has_same_clocks(zone("Etc/UTC"), now));
  EXPECT_FALSE(zone("UTC").has_same_clocks(zone("Europe/London"), now));
  EXPECT_EQ(
      base::iso_time(std::chrono::sys_days(std::chrono::July / 1 / 2045), zone("Europe/London")),
      "2045-07-01T01:00:00+01:00");
}

}  // namespace
}  // namespace tests
