#include "tests/bridge/fleet/memory/remembering.hpp"

namespace tests {
namespace {

class PowerHistory : public Remembering {};

TEST_F(PowerHistory, TellsACommandFromTheRemoteControl) {
  std::vector<std::string> log;
  house.on_log = [&log](std::string_view level, const std::string& line) {
    log.push_back(std::string(level) + " " + line);
  };
  start();
  EXPECT_EQ(state("on_since") + " " + state("power_cause"), "None None");
  const std::string lit = wall_time();
  house.broker.publish({house.topic("set"), R"({"power":"ON","transaction":"film"})"});
  house.run_for(3min);
  EXPECT_EQ(state("on_since") + " " + state("power_cause"), lit + " command");
  use_remote("power", "OFF");
  house.run_for(3min);
  EXPECT_EQ(state("on_since") + " " + state("power_cause"), "None projector");
  use_remote("power", "ON");
  house.run_for(3min);
  switch_to("TOGGLE");
  EXPECT_THAT(events(), ElementsAre("power ON command \"film\"", "power OFF projector",
                                    "power ON projector", "power OFF command"));
  EXPECT_THAT(log, Contains(R"(info cinema: Power is OFF, and the cause is "projector".)"));
}

TEST_F(PowerHistory, ACommandThatChangedNothingIsNotTheCauseOfWhatFollows) {
  start();
  for (Duration pause = 1s; pause < 1min; pause += 7s) {
    house.store.events.clear();
    send("power", "OFF");
    house.run_for(pause);
    use_remote("power", "ON");
    house.run_for(3min);
    send("power", "ON");
    house.run_for(pause);
    use_remote("power", "OFF");
    house.run_for(3min);
    EXPECT_THAT(events(), ElementsAre("power ON projector", "power OFF projector"));
  }
}

TEST_F(PowerHistory, ACommandStaysTheCauseWheneverTheBridgeIsKilledAfterIt) {
  house.quirks.cooling_shows_after = 3s;
  start();
  for (Duration delay = 600ms; delay < 7s; delay += 450ms) {
    house.store.events.clear();
    for (const char* power : {"ON", "OFF"}) {
      send("power", power);
      house.run_for(delay);
      restart_after(6s);
      house.run_for(3min);
    }
    EXPECT_THAT(events(), ElementsAre("power ON command", "power OFF command")) << delay / 1ms;
  }
}

TEST_F(PowerHistory, OnSinceOutlastsARestartButNotALongAbsence) {
  start();
  switch_to("ON");
  const std::string lit = state("on_since");
  house.run_for(90min);
  restart_after(10min);
  EXPECT_EQ(state("on_since") + " " + state("power_cause"), lit + " command");
  restart_after(2h);
  EXPECT_GT(state("on_since"), lit);
  EXPECT_EQ(state("power_cause"), "None");
}

TEST_F(PowerHistory, AChangeWhileTheBridgeWasStoppedIsNotedWhenItIsFound) {
  start();
  switch_to("ON");
  house.stop();
  use_remote("power", "OFF");
  house.run_for(10min);
  start();
  EXPECT_THAT(events(), ElementsAre("power ON command", "power OFF projector"));
  EXPECT_THAT(house.store.events.back().note, HasSubstr("could not see"));
}

TEST_F(PowerHistory, SettingTheClockDoesNotChangeHowLongTheLampHasBurned) {
  start();
  const base::WallTime lit = house.runtime.wall_time();
  switch_to("ON");
  house.runtime.wall_time_at_start += 72h;
  house.run_for(2s);
  EXPECT_EQ(state("on_since"), base::iso_time(lit + 72h, {}));
  EXPECT_THAT(events(), SizeIs(1));
}

TEST_F(PowerHistory, HasOutagesAndFailedCommandsAndKeepsAnOutageThroughARestart) {
  start();
  switch_to("ON");
  const std::string lit = state("on_since");
  house.cable.set_fault(Cable::Fault::unplugged);
  house.broker.publish({house.topic("set"), R"({"power":"OFF","transaction":7})"});
  send("power", "dim");
  send("volume", "loud");
  house.run_for(1min);
  restart_after(1s);
  EXPECT_EQ(state("on_since"), lit) << "it may still be burning";
  house.cable.set_fault(Cable::Fault::none);
  house.run_for(1min);
  EXPECT_THAT(events(), ElementsAre("power ON command", "outage", "failed_command bad_value",
                                    "failed_command OFF link_down 7", "outage_over"));
}

TEST_F(PowerHistory, HasAnAlert) {
  start();
  send("power", "ON");
  house.run_for(9s);
  house.device.set_mains(false, house.now());
  house.device.set_mains(true, house.now());
  house.run_for(2min);
  EXPECT_THAT(events(), AllOf(Contains("alert warm_up_failed"), Contains("power OFF projector")));
}

TEST_F(PowerHistory, StandbyCausesNoWritesEvenIfItIsSilent) {
  for (const bool is_silent : {false, true}) {
    house.store.lose();
    house.broker.retained.clear();
    house.quirks.silent_in_standby = is_silent;
    start();
    switch_to("ON");
    switch_to("OFF");
    const auto written = std::pair(house.store.writes.size(), house.store.events.size());
    house.run_for(3h);
    restart_after(1min);
    house.run_for(3h);
    EXPECT_EQ(std::pair(house.store.writes.size(), house.store.events.size()), written);
    EXPECT_EQ(state("status"), "standby");
    house.stop();
  }
}

}  // namespace
}  // namespace tests
