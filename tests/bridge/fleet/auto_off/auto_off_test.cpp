#include "tests/bridge/fleet/auto_off/evening.hpp"

namespace tests {
namespace {

using AutoOff = Evening;

TEST_F(AutoOff, DoesNothingWithoutARule) {
  start_film("at", "never");
  house.run_for(25h);
  EXPECT_TRUE(is_lit());
  EXPECT_EQ(state("off_at"), "None");
}

TEST_F(AutoOff, ShowsItsTimeAndItsCauseAndLeavesALaterStartAlone) {
  start_film("at", "21:00");
  EXPECT_EQ(state("off_at"), "2027-01-15T21:00:00+00:00");
  expect_off_at("21:00");
  EXPECT_EQ(state("off_at"), "None");
  EXPECT_EQ(state("power_cause"), "auto_off");
  EXPECT_THAT(events(), ElementsAre("power ON projector", "off_at at", "power OFF auto_off"));
  EXPECT_THAT(history(house.topic("result")), IsEmpty());
  switch_to("ON");
  house.run_for(1h);
  EXPECT_TRUE(is_lit());
  EXPECT_EQ(state("off_at"), "2027-01-16T21:00:00+00:00");
  EXPECT_THAT(complaints, IsEmpty());
}

TEST_F(AutoOff, WaitsForTheEndOfAWarmUpAndNeverSendsPowerOn) {
  house.quirks.power_toggles = house.quirks.power_off_prompts = true;
  house.broker.stop(true);
  write_rule("at", "20:00:10");
  use_remote("power", "ON");
  start();
  house.run_for(40s);
  EXPECT_FALSE(is_lit());
  house.run_for(1h);
  EXPECT_EQ(house.device.phase(), protocol::Phase::standby);
  EXPECT_FALSE(house.device.executed().contains(0x01));
}

TEST_F(AutoOff, StartsAfreshWhenTheSignalReturns) {
  start_film("no_signal", "20min");
  EXPECT_EQ(state("off_at"), "None");
  house.device.set_signal(false);
  run_until("20:19");
  house.device.set_signal(true);
  run_until("20:30");
  EXPECT_EQ(state("off_at"), "None");
  house.device.set_signal(false);
  run_until("20:40");
  restart_after(1min);
  expect_off_at("20:50:01");
}

TEST_F(AutoOff, SparesAFilmWhoseSignalCameBackUnseen) {
  projector().timings.poll_fast = projector().timings.poll_slow = 1h;
  house.device.set_signal(false);
  start_film("no_signal", "5min");
  house.device.set_signal(true);
  house.run_for(10min);
  EXPECT_TRUE(is_lit());
}

TEST_F(AutoOff, SparesAFilmWhoseSignalCameBackInAnOutage) {
  start_film("no_signal", "1min");
  for (Duration outage = 70s; outage < 100s; outage += 1700ms) {
    house.device.set_signal(false);
    house.run_for(5s);
    house.cable.set_fault(Cable::Fault::unplugged);
    house.device.set_signal(true);
    house.run_for(outage);
    house.cable.set_fault(Cable::Fault::none);
    house.run_for(1min);
    ASSERT_TRUE(is_lit()) << outage / 1ms;
  }
}

TEST_F(AutoOff, SparesAFilmWhoseReturningSignalKeepsTheProjectorBusy) {
  start_film("no_signal", "10s");
  for (Duration busy = 200ms; busy < 20s; busy += 1300ms) {
    for (Duration early = 0ms; early < 2500ms; early += 300ms) {
      house.device.set_signal(false);
      house.run_for(4s);
      const auto due = base::parse_iso_time(state("off_at"), {}).value();
      // The clock shows whole seconds, so this ends less than one before that time.
      house.run_for(due - house.runtime.wall_time() - 1s - early);
      house.device.be_busy_until(house.now() + busy);
      house.device.set_signal(true);
      house.run_for(40s);
      ASSERT_TRUE(is_lit()) << busy / 1ms << " " << early / 1ms;
    }
  }
}

TEST_F(AutoOff, IsCarriedOutLateUnlessTheProjectorWasOutOfSightForOverAnHour) {
  start_film("after", "10min");
  for (const Duration away : {11min, 30min, 59min, 61min, 600min}) {
    house.stop();
    house.run_for(away);
    start();
    EXPECT_EQ(is_lit(), away > 1h) << away / 1min;
    house.run_for(11min);
    EXPECT_FALSE(is_lit());
    switch_to("ON");
  }
}

TEST_F(AutoOff, SendsNothingBlindAfterALongAbsence) {
  start_film("at", "21:00");
  house.cable.set_fault(Cable::Fault::one_way);
  restart_after(12h);
  house.run_for(10min);
  EXPECT_TRUE(is_lit());
  EXPECT_THAT(alerts(), SizeIs(1));
}

TEST_F(AutoOff, ReachesAProjectorThatHearsButDoesNotAnswer) {
  house.cable.set_fault(Cable::Fault::one_way);
  write_rule("at", "20:30");
  start();
  switch_to("ON");
  EXPECT_EQ(state("off_at"), "2027-01-15T20:30:00+00:00");
  expect_off_at("20:30");
}

TEST_F(AutoOff, AlertsOnceAfterFourMinutesAndThenWaitsForAnAnswer) {
  start_film("at", "20:10");
  house.cable.set_fault(Cable::Fault::pulled);
  run_until("20:13:58");
  EXPECT_THAT(alerts(), IsEmpty());
  house.broker.stop(true);
  run_until("20:15");
  house.cable.set_fault(Cable::Fault::one_way);
  house.broker.start();
  house.run_for(2min);
  EXPECT_THAT(alerts(), ElementsAre(AllOf(HasSubstr(R"("reason":"still_on")"),
                                          HasSubstr("2027-01-15T20:10:00+00:00"),
                                          HasSubstr("does not answer"))));
  const base::Json episodes = attention();
  EXPECT_EQ(episodes.at("still_on"), "2027-01-15T20:14:00+00:00");
  restart_after(1min);
  house.run_for(10min);
  EXPECT_TRUE(is_lit());
  EXPECT_EQ(attention(), episodes);
  house.cable.set_fault(Cable::Fault::none);
  house.run_for(10s);
  EXPECT_FALSE(is_lit());
  EXPECT_THAT(alerts(), SizeIs(1));
  EXPECT_THAT(attention(), IsEmpty());
  EXPECT_THAT(events(), Not(Contains(StartsWith("failed_command"))));
}

TEST_F(AutoOff, KeepsTryingAProjectorThatAnswersButStaysOn) {
  start_film("at", "20:10");
  bool is_deaf_to_off = true;
  house.cable.on_frame = [&](protocol::ByteView frame, const std::function<void()>& carry) {
    if (!is_deaf_to_off || frame[protocol::frame_head_size - 1] != 0x18) {
      carry();
    }
  };
  run_until("22:00");
  EXPECT_THAT(alerts(), ElementsAre(HasSubstr("the projector stays on")));
  is_deaf_to_off = false;
  house.run_for(90s);
  EXPECT_FALSE(is_lit());
}

class AutoOffOfAnMp : public Evening {
 protected:
  AutoOffOfAnMp() : Evening("2400MP") {}
};

TEST_F(AutoOffOfAnMp, TakesItsSilenceForEvidence) {
  house.quirks.power_off_prompts = true;
  write_rule("at", "20:10");
  start();
  switch_to("ON");
  run_until("20:30");
  EXPECT_FALSE(is_lit());
  EXPECT_EQ(state("status"), "standby");
  EXPECT_EQ(state("power_cause"), "auto_off");
  EXPECT_THAT(alerts(), IsEmpty());
}

}  // namespace
}  // namespace tests
