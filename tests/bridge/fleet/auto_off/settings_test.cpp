#include "tests/bridge/fleet/auto_off/evening.hpp"

namespace tests {
namespace {

using RuleSettings = Evening;
using KeepOn = Evening;

TEST_F(RuleSettings, WorkInAnyStateOfTheProjectorAndAreStored) {
  house.cable.set_fault(Cable::Fault::unplugged);
  start();
  EXPECT_EQ(state("auto_off_at"), "never");
  EXPECT_EQ(ask("auto_off_at", "Mon–Fri 6 pm"), "ok mon-fri 18:00");
  EXPECT_EQ(ask("auto_off_no_signal", "20"), "ok 20min");
  EXPECT_EQ(ask("auto_off_after", "240.0"), "ok 4h");
  for (const std::string wrong : {"", "6", "soon"}) {
    EXPECT_EQ(ask("auto_off_at", wrong), "rejected bad_value");
  }
  EXPECT_EQ(ask("off_at", "01:00"), "rejected read_only");
  restart_after(1h);
  EXPECT_EQ(state("auto_off_at") + state("auto_off_no_signal") + state("auto_off_after"),
            "mon-fri 18:0020min4h");
}

TEST_F(RuleSettings, GiveWayOnlyToALaterChangeOfTheSameKeyInTheFile) {
  start_film("at", "01:00");
  ask("auto_off_at", "never");
  write_rule("after", "9h");
  house.reload();
  restart_after(1s);
  EXPECT_EQ(state("auto_off_at"), "never");
  for (const std::string time : {"02:00", "01:00"}) {
    write_rule("at", time);
    house.reload();
    house.run_for(1s);
    EXPECT_EQ(state("off_at"), "2027-01-16T" + time + ":00+00:00");
  }
  ask("auto_off_at", "23:00");
  write_rule("at", "03:00");
  restart_after(1s);
  EXPECT_EQ(state("auto_off_at"), "03:00");
  ask("auto_off_at", "23:00");
  EXPECT_EQ(ask("auto_off_at", "default"), "ok 03:00");
}

TEST_F(RuleSettings, GiveWayToANeverThatIsNewInTheFile) {
  start();
  ask("auto_off_after", "5h");
  write_rule("after", "never");
  restart_after(1s);
  EXPECT_EQ(state("auto_off_after"), "never");
}

TEST_F(RuleSettings, OpenAsFormat1HasStoredThem) {
  use_remote("power", "ON");
  house.run_for(1min);
  // 1800043200 is 20:00.
  house.store.saved["projector/cinema"] = R"({"model": "7700FullHD",
      "power": {"stage": "on", "lit_since": 1800043200, "last_seen": 1800043200},
      "auto_off": {"times": "",
        "commands": {"after": {"value": "10min", "file_value": "", "transaction": "7"},
                     "at": {"value": "no time at all", "file_value": ""}},
        "burn": {"lit_since": 1800043200, "kept_until": 1800046800}},
      "attention": {"out_of_reach": 1800043200}})";
  start();
  EXPECT_EQ(state("auto_off_after"), "10min");
  EXPECT_EQ(state("auto_off_at"), "never");
  expect_off_at("21:00");
}

TEST_F(RuleSettings, TakeATimeThatHasPassedForItsNextTurn) {
  start_film("at", "01:00");
  run_until("21:00");
  ask("auto_off_at", "20:30");
  restart_after(1min);
  EXPECT_EQ(state("off_at"), "2027-01-16T20:30:00+00:00");
  ask("auto_off_after", "30");
  EXPECT_FALSE(is_lit());
}

TEST_F(RuleSettings, TakeNoTimeOfDayInAnUnknownZone) {
  projector().knows_time_zone = false;
  start();
  EXPECT_EQ(ask("auto_off_at", "01:00"), "rejected bad_value");
  EXPECT_EQ(ask("auto_off_after", "1h"), "ok 1h");
}

TEST_F(KeepOn, TakesATimeADurationOrAnExtension) {
  start_film("at", "21:00");
  EXPECT_EQ(ask("keep_on", "+1h"), "ok 2027-01-15T22:00:00+00:00");
  EXPECT_EQ(ask("keep_on", "+30"), "ok 2027-01-15T22:30:00+00:00");
  EXPECT_EQ(ask("keep_on", "1:30"), "ok 2027-01-16T01:30:00+00:00");
  EXPECT_EQ(ask("keep_on", "11 pm"), "ok 2027-01-15T23:00:00+00:00");
  EXPECT_EQ(ask("keep_on", state("keep_on")), "ok 2027-01-15T23:00:00+00:00");
  for (const std::string wrong : {"23.30", "2330", "ON", "8d", "2027-01-01T12:00", "-5"}) {
    EXPECT_EQ(ask("keep_on", wrong), "rejected bad_value") << wrong;
  }
  EXPECT_EQ(state("off_at"), "2027-01-15T23:00:00+00:00");
  EXPECT_EQ(ask("keep_on", "off"), "ok ");
  EXPECT_EQ(state("off_at"), "2027-01-15T21:00:00+00:00");
  run_until("20:05");
  EXPECT_EQ(ask("keep_on", "10"), "ok 2027-01-15T20:15:00+00:00");
  run_until("20:16");
  EXPECT_EQ(state("keep_on"), "None");
  expect_off_at("21:00");
}

TEST_F(KeepOn, IsExtendedEvenWhileNoRuleCounts) {
  start_film("no_signal", "20min");
  ask("keep_on", "23:00");
  EXPECT_EQ(ask("keep_on", "+1h"), "ok 2027-01-16T00:00:00+00:00");
}

TEST_F(KeepOn, EndsWithAWarmUpThatShowsANewBurn) {
  start_film("after", "1h");
  ask("keep_on", "5h");
  house.kill({});
  use_remote("power", "OFF");
  house.run_for(5min);
  house.device.advance(house.now());
  use_remote("power", "ON");
  start();
  EXPECT_EQ(state("keep_on"), "None");
}

TEST_F(KeepOn, HoldsEveryRuleThroughARestartButOnlyForOneBurn) {
  write_rule("after", "5min");
  write_rule("no_signal", "5min");
  house.device.set_signal(false);
  start_film("at", "20:05");
  ask("keep_on", "20:30");
  restart_after(10min);
  expect_off_at("20:30");
  switch_to("ON");
  ask("keep_on", "5h");
  switch_to("OFF");
  switch_to("ON");
  house.run_for(3min);
  EXPECT_FALSE(is_lit());
}

TEST_F(KeepOn, NeedsNoWaitBesideOnAndIsRefusedAlone) {
  write_rule("after", "5min");
  start();
  EXPECT_EQ(ask("keep_on", "1h"), "refused projector_off");
  for (const Duration gap : {0ms, 300ms, 1500ms}) {
    send("keep_on", "1h");
    house.run_for(gap);
    send("power", "ON");
    house.run_for(10min);
    EXPECT_TRUE(is_lit());
    // The next round begins while it cools.
    send("power", "OFF");
    house.run_for(3s);
  }
  send("keep_on", "1h");
  house.run_for(100ms);
  house.stop();
  EXPECT_THAT(history(house.topic("result")).back(), HasSubstr(R"("reason":"stopped")"));
}

TEST_F(KeepOn, TakesBackAnOffThatHasNotGoneOutYet) {
  start_film("at", "20:10");
  house.cable.set_fault(Cable::Fault::unplugged);
  run_until("20:10:05");
  EXPECT_EQ(ask("keep_on", "20:20"), "ok 2027-01-15T20:20:00+00:00");
  house.cable.set_fault(Cable::Fault::none);
  expect_off_at("20:20");
}

}  // namespace
}  // namespace tests
