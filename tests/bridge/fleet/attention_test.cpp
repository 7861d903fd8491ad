#include "tests/bridge/fleet/auto_off/evening.hpp"

namespace tests {
namespace {

using Attention = Evening;

TEST_F(Attention, KeepsTheStartOfAnEpisodeThroughRestartsUntilThereIsEvidenceOfItsEnd) {
  projector().lamp_life = 3000;
  start_film("at", "never");
  EXPECT_THAT(attention(), IsEmpty());
  set_counter("overheating", 1);
  set_counter("lamp_hours", 3000);
  house.run_for(1min);
  const base::Json episodes = attention();
  EXPECT_TRUE(episodes.contains("too_hot") && episodes.contains("lamp_due")) << episodes;
  switch_to("OFF");
  restart_after(2h);
  switch_to("ON");
  EXPECT_EQ(attention(), episodes);
  set_counter("overheating", 0);
  set_counter("lamp_hours", 0);
  house.run_for(1min);
  EXPECT_THAT(attention(), IsEmpty());
}

TEST_F(Attention, IsNeededAfterAMinuteOutOfReachButNotInStandby) {
  start();
  for (const std::string power : {"OFF", "ON"}) {
    for (const auto fault : {Cable::Fault::pulled, Cable::Fault::unplugged}) {
      switch_to(power);
      house.cable.set_fault(fault);
      house.run_for(50s);
      EXPECT_THAT(attention(), IsEmpty());
      house.run_for(50s);
      EXPECT_EQ(attention().contains("out_of_reach"), power == "ON");
      house.cable.set_fault(Cable::Fault::none);
      house.run_for(40s);
      EXPECT_THAT(attention(), IsEmpty());
    }
  }
}

TEST_F(Attention, IsNeededFromAFailedWarmUpUntilAGoodOne) {
  start();
  send("power", "ON");
  house.run_for(15s);
  house.device.set_mains(false, house.now());
  house.device.set_mains(true, house.now());
  house.run_for(1min);
  restart_after(1h);
  EXPECT_TRUE(attention().contains("warm_up_failed"));
  switch_to("ON");
  EXPECT_THAT(attention(), IsEmpty());
}

}  // namespace
}  // namespace tests
