#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class TargetTopic : public HouseholdTest {
 protected:
  nlohmann::json target() const {
    return nlohmann::json::parse(house.retained(bridge_topic("target/cinema")));
  }

  /// Each value that this member has taken, without repeats.
  std::vector<std::string> changes_of(const std::string& name) const {
    std::vector<std::string> values;
    for (const std::string& payload : history(bridge_topic("target/cinema"))) {
      values.push_back(nlohmann::json::parse(payload).at(name).dump());
    }
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

  void switch_off() {
    send("power", "OFF");
    house.run_for(1min);
  }
};

TEST_F(TargetTopic, HoldsTheControlsButNoMeasurements) {
  start();
  EXPECT_EQ(target()["volume"], 10);
  EXPECT_EQ(target()["signal"], "ON");
  EXPECT_FALSE(target().contains("status") || target().contains("lamp_hours"));
  published.clear();
  house.device.force(house.model->at("lamp_hours"), 900);
  house.run_for(2min);
  EXPECT_THAT(history(house.topic("state/lamp_hours")), ElementsAre("900"));
  EXPECT_THAT(changes_of("power"), IsEmpty());
}

TEST_F(TargetTopic, StoredSettingsOutlastAnyNumberOfRestartsInStandby) {
  start();
  send("volume", "7");
  switch_off();
  published.clear();
  for (int restart = 0; restart < 3; ++restart) {
    restart == 1 ? house.kill(0s) : house.stop();
    start();
  }
  EXPECT_THAT(changes_of("volume"), ElementsAre("7"));
  EXPECT_EQ(target()["blank"], "OFF");
  EXPECT_EQ(target()["source"], nullptr);
  EXPECT_EQ(house.retained(house.topic("state/volume")), "None");
}

TEST_F(TargetTopic, AnUpgradeTakesTheStoredSettingsFromTheRetainedState) {
  use_remote("power", "OFF");
  house.broker.retained[house.topic("state")] =
      R"({"power":"ON","source":"VGA-A","volume":7,"mute":"ON","brightness":999,"zoom":"x"})";
  start();
  EXPECT_EQ(target()["volume"], 7);
  EXPECT_EQ(target()["mute"], "ON");
  for (const char* name : {"source", "brightness"}) {
    EXPECT_EQ(target().at(name), nullptr);
  }
}

TEST_F(TargetTopic, ACommandThatWasLostWithTheBridgeIsNotRemembered) {
  start();
  send("power", "OFF");
  house.run_for(5s);
  send("power", "ON");
  send("volume", "3");
  house.run_for(1s);
  EXPECT_EQ(target()["volume"], 3);
  house.kill(0s);
  start();
  EXPECT_EQ(target()["volume"], 10);
  EXPECT_EQ(target()["power"], "OFF");
}

TEST_F(TargetTopic, AnOutageShowsInTheAvailabilityAtOnceAndInTheTargetAfterTheHold) {
  house.config.projectors[0].timings.outage_hold = 20s;
  start();
  published.clear();
  house.cable.set_fault(Cable::Fault::unplugged);
  house.run_for(100ms);
  EXPECT_EQ(house.retained(house.topic("availability")), "offline");
  house.run_for(19s);
  EXPECT_THAT(changes_of("power"), IsEmpty());
  house.run_for(1s);
  EXPECT_THAT(changes_of("power"), ElementsAre("null"));
}

TEST_F(TargetTopic, AnOutageThatEndsWithinTheHoldChangesNothing) {
  start();
  published.clear();
  for (const auto fault : {Cable::Fault::unplugged, Cable::Fault::pulled, Cable::Fault::half_open,
                           Cable::Fault::slow_to_open}) {
    for (const Duration length : {300ms, 5'000ms, 35'000ms, 55'000ms}) {
      house.cable.set_fault(fault);
      house.run_for(length);
      house.cable.set_fault(Cable::Fault::none);
      house.run_for(1min);
      ASSERT_THAT(changes_of("power"), IsEmpty())
          << static_cast<int>(fault) << " " << length.count();
    }
  }
}

TEST_F(TargetTopic, ANewPortKeepsTheValues) {
  start();
  published.clear();
  house.config.projectors[0].port = protocol::Endpoint{"server", 4001};
  house.reload();
  house.run_for(5s);
  EXPECT_THAT(changes_of("power"), ElementsAre(R"("ON")"));
  EXPECT_THAT(changes_of("volume"), ElementsAre("10"));
}

}  // namespace
}  // namespace tests
