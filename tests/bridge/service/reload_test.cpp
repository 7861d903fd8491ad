#include "tests/support/household_test.hpp"

namespace tests {
namespace {

using testing::Each;
using testing::Key;

class Reload : public HouseholdTest {
 protected:
  Reload() : HouseholdTest(false) { start(); }
};

TEST_F(Reload, KeepsTheSilenceAfterPowerOnUnderAnotherNameForThePort) {
  send("power", "ON");
  house.run_for(1s);
  house.config.projectors[0].port = "/dev/serial/by-id/the-same";
  house.reload();
  house.run_for(10s);
  EXPECT_THAT(house.wire.breaches(), IsEmpty());
  EXPECT_EQ(house.retained(house.topic("state/status")), "warming_up");
}

TEST_F(Reload, ANewConnectionKeepsTheQueue) {
  send("power", "ON");
  send("volume", "3");
  house.run_for(1s);
  house.config.mqtt.keep_alive += 1s;
  house.reload();
  house.run_for(1min);
  EXPECT_THAT(history(house.topic("result")), AllOf(SizeIs(2), Each(HasSubstr(R"("ok")"))));
}

TEST_F(Reload, StraightAfterAMoveLeavesNothingBehind) {
  for (Duration pause = 0ms; pause < 1s; pause += 50ms) {
    const std::string suffix = std::to_string(pause / 1ms);
    house.config.mqtt.base_topic = "base" + suffix + "x";
    house.reload();
    house.run_for(pause);
    house.config.home_assistant.discovery_prefix = "prefix" + suffix + "x";
    house.reload();
    house.run_for(5s);
    ASSERT_THAT(house.broker.retained, Each(Key(HasSubstr(suffix + "x/"))));
  }
}

TEST_F(Reload, AProjectorThatIsRemovedStraightAfterANewBridgeIdGoes) {
  house.config.bridge.id = "hall";
  house.config.projectors[0].model = Household::model_named("generic");
  house.reload();
  house.run_for(10ms);
  house.config.projectors.clear();
  house.reload();
  house.run_for(5s);
  EXPECT_THAT(house.broker.retained, Each(Key(HasSubstr("bridge/hall/"))));
}

}  // namespace
}  // namespace tests
