#include "tests/bridge/fleet/auto_off/evening.hpp"

namespace tests {
namespace {

class SteppingClock : public Evening {
 protected:
  /// As on a Raspberry Pi, the clock goes on from the moment at which the machine stopped.
  void reboot(std::chrono::seconds downtime, Duration until_clock_is_set) {
    house.kill({});
    house.run_for(downtime);
    house.runtime.wall_time_at_start -= downtime;
    house.runtime.booted = house.now() - 10s;
    house.start();
    house.run_for(until_clock_is_set);
    house.runtime.wall_time_at_start += downtime;
  }
};

TEST_F(SteppingClock, LeavesDurationsWhatWasLeftOfThem) {
  start_film("after", "30min");
  ask("keep_on", "40min");
  for (const auto step : {72h, -5h, 1h}) {
    house.runtime.wall_time_at_start += step;
    house.run_for(13min);
    EXPECT_TRUE(is_lit());
  }
  house.run_for(1min + 5s);
  EXPECT_FALSE(is_lit());
}

TEST_F(SteppingClock, MovesATimeOfDayToTheNextRealOne) {
  start_film("at", "20:10");
  set_clock("2027-03-01T19:00");
  expect_off_at("20:10");
}

TEST_F(SteppingClock, NeitherLosesNorHastensATimeThatItStepsOver) {
  start_film("at", "22:00");
  run_until("21:30");
  set_clock("2027-01-15T22:40");
  house.run_for(1s);
  restart_after(10s);
  expect_off_at("23:10");
}

TEST_F(SteppingClock, DoesNotCutTheMorningsLessonBeforeItIsSet) {
  start_film("at", "20:10");
  run_until("20:09:50");
  reboot(12h, 90s);
  house.run_for(1h);
  EXPECT_TRUE(is_lit());
  EXPECT_EQ(state("off_at"), "2027-01-16T20:10:00+00:00");
}

TEST_F(SteppingClock, KeepsADeadlineThatFellIntoAReboot) {
  start_film("at", "20:03");
  const std::string lit = state("on_since");
  reboot(10min, 30s);
  house.run_for(2min);
  EXPECT_EQ(
      history(house.topic("state/on_since")).at(history(house.topic("state/on_since")).size() - 2),
      lit);
  EXPECT_FALSE(is_lit());
}

TEST_F(SteppingClock, LeavesAHoldFromBeforeARebootAtItsTime) {
  start_film("at", "20:03");
  ask("keep_on", "20:30");
  reboot(10min, 30s);
  expect_off_at("20:30");
}

TEST_F(SteppingClock, IsTrustedAfterTwoMinutesEvenIfNobodySetsIt) {
  start_film("at", "20:01");
  reboot(0s, 115s);
  EXPECT_FALSE(is_lit());
}

TEST_F(SteppingClock, ThatStartsIn1970StillEndsTheBurn) {
  start_film("after", "10min");
  house.kill({});
  set_clock("1970-01-02");
  start();
  house.run_for(10min);
  EXPECT_FALSE(is_lit());
}

}  // namespace
}  // namespace tests
