#include "tests/support/household_test.hpp"

namespace tests {
namespace {

const std::string control = "projector/bridge/pi/control";

class HabitCheck : public HouseholdTest {
 protected:
  /// As soon as the bridge has subscribed to it.
  void send_off_without_the_flag() {
    house.start();
    house.run_for(400ms);
    house.broker.publish({house.topic("set/power"), "OFF"});
    house.run_for(5s);
  }
};

TEST_F(HabitCheck, OnAStandardBrokerACommandDuringTheReplayIsLive) {
  send_off_without_the_flag();
  EXPECT_EQ(house.device.phase(), protocol::Phase::cooling);
  EXPECT_THAT(complaints, IsEmpty());
}

TEST_F(HabitCheck, ABrokerThatHandsTheProbeBackIsNotTrustedDuringItsReplay) {
  house.runtime.later(200ms, [this] { house.broker.publish({control, history(control).at(0)}); });
  send_off_without_the_flag();
  EXPECT_EQ(house.device.phase(), protocol::Phase::on);
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("replays old commands")));
  send("power", "OFF");
  house.run_for(5s);
  EXPECT_EQ(house.device.phase(), protocol::Phase::cooling);
}

}  // namespace
}  // namespace tests
