#include "protocol/model/catalogue.hpp"
#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class SilentStandby : public HouseholdTest {
 protected:
  SilentStandby() { house.quirks.silent_in_standby = true; }

  std::string shown() const {
    return house.retained(house.topic("state/power")) + " " +
           house.retained(house.topic("state/status"));
  }

  void switch_off_by_hand() {
    use_remote("power", "OFF");
    house.run_for(1min);
  }

  void restart(bool cleanly = true) {
    cleanly ? house.stop() : house.kill(0s);
    house.run_for(5s);
    start();
    house.run_for(5s);
  }

  std::string result_of_off() {
    published.clear();
    send("power", "OFF");
    house.run_for(1min);
    return history(house.topic("result")).at(0);
  }
};

TEST_F(SilentStandby, WhatWasLearnedOutlastsRestartsAndANewPort) {
  start();
  switch_off_by_hand();
  EXPECT_EQ(shown(), "OFF standby");
  EXPECT_EQ(house.retained(house.topic("availability")), "offline");
  for (const bool cleanly : {true, false, true}) {
    restart(cleanly);
    EXPECT_EQ(shown(), "OFF standby");
    EXPECT_THAT(result_of_off(), HasSubstr(R"("status":"ok")"));
  }
  house.config.projectors[0].port = protocol::Endpoint{"server", 4001};
  house.reload();
  house.run_for(10s);
  EXPECT_EQ(shown(), "OFF standby");
  EXPECT_THAT(complaints, IsEmpty());

  published.clear();
  use_remote("power", "ON");
  house.run_for(5s);
  EXPECT_THAT(history(house.topic("state/power")), ElementsAre("ON"));
}

TEST_F(SilentStandby, AnOffStraightAfterARestartIsOkToo) {
  start();
  switch_off_by_hand();
  for (Duration after = 700ms; after < 8s; after += 600ms) {
    house.stop();
    house.start();
    house.run_for(after);
    EXPECT_THAT(result_of_off(), HasSubstr(R"("status":"ok")")) << after.count();
  }
}

TEST_F(SilentStandby, WithoutThatKnowledgeTheFailureNamesTheKey) {
  switch_off_by_hand();
  start();
  EXPECT_EQ(shown(), "None None");
  EXPECT_THAT(result_of_off(), AllOf(HasSubstr("failed"), HasSubstr("silent_in_standby: true")));
}

TEST_F(SilentStandby, TheConfigurationCanSaySoFromTheFirstStart) {
  switch_off_by_hand();
  house.config.projectors[0].silent_in_standby = true;
  start();
  EXPECT_THAT(result_of_off(), HasSubstr(R"("status":"ok")"));
  EXPECT_EQ(shown(), "OFF standby");
  EXPECT_THAT(complaints, IsEmpty());

  house.config.projectors[0].silent_in_standby.reset();
  house.reload();
  house.run_for(1s);
  EXPECT_EQ(shown(), "None None");
}

TEST_F(SilentStandby, AModelFileCanSaySoUnlessTheConfigurationDenies) {
  switch_off_by_hand();
  config::Projector& projector = house.config.projectors[0];
  projector.model =
      protocol::parse_model(R"({"name":"Mine","extends":"4220","silent_in_standby":true})");
  start();
  restart();
  EXPECT_EQ(shown(), "OFF standby");
  projector.silent_in_standby = false;
  restart();
  EXPECT_EQ(shown(), "None None");
}

TEST_F(SilentStandby, SilenceIsNoStandbyIfItWasLastSeenLitEvenBeforeARestart) {
  start();
  switch_off_by_hand();
  use_remote("power", "ON");
  house.run_for(1min);
  house.stop();
  house.cable.set_fault(Cable::Fault::pulled);
  published.clear();
  start();
  restart(false);
  restart();
  EXPECT_THAT(history(house.topic("state/status")), Not(Contains("standby")));
  EXPECT_THAT(result_of_off(), AllOf(HasSubstr("failed"), Not(HasSubstr("silent_in_standby"))));
}

TEST_F(SilentStandby, APowerOnThatGotNoAnswerMayHaveLitIt) {
  start();
  switch_off_by_hand();
  house.cable.set_fault(Cable::Fault::pulled);
  send("power", "ON");
  house.run_for(1min);
  restart();
  EXPECT_EQ(shown(), "None None");
}

TEST_F(SilentStandby, ALinkThatIsDownIsNoStandby) {
  start();
  switch_off_by_hand();
  house.cable.set_fault(Cable::Fault::unplugged);
  house.run_for(10s);
  EXPECT_EQ(shown(), "None None");
  house.cable.set_fault(Cable::Fault::none);
  house.run_for(10s);
  EXPECT_EQ(shown(), "OFF standby");
}

TEST_F(SilentStandby, AProjectorThatUsedToAnswerInStandbyMustFallSilentTwice) {
  house.quirks.silent_in_standby = false;
  start();
  switch_off_by_hand();
  house.quirks.silent_in_standby = true;
  for (const char* expected : {"OFF None", "OFF standby"}) {
    use_remote("power", "ON");
    house.run_for(1min);
    switch_off_by_hand();
    EXPECT_EQ(shown(), expected);
  }
}

TEST_F(SilentStandby, AMainsCutInCoolingTeachesNothingEvenAfterARestart) {
  house.quirks.silent_in_standby = false;
  start();
  switch_off_by_hand();
  use_remote("power", "ON");
  house.run_for(1min);
  restart();
  use_remote("power", "OFF");
  house.run_for(3s);
  house.device.set_mains(false, house.now());
  house.run_for(1min);
  EXPECT_EQ(shown(), "OFF None");
}

TEST_F(SilentStandby, TheConfigurationCanForbidIt) {
  house.config.projectors[0].silent_in_standby = false;
  start();
  switch_off_by_hand();
  EXPECT_EQ(shown(), "OFF None");
}

TEST_F(SilentStandby, ALateBrokerDoesNotMakeALitProjectorOff) {
  house.config.projectors[0].silent_in_standby = true;
  start();
  house.stop();
  house.cable.set_fault(Cable::Fault::pulled);
  house.broker.stop(false);
  house.start();
  house.run_for(20s);
  published.clear();
  house.broker.start();
  house.run_for(10s);
  EXPECT_THAT(history(bridge_topic("target/cinema")), ElementsAre(StartsWith(R"({"power":null)")));
}

TEST_F(SilentStandby, ASecondToggleTakesTheFirstBack) {
  start();
  switch_off_by_hand();
  for (Duration gap = 1ms; gap < 8s; gap *= 2) {
    send("power", "TOGGLE");
    house.run_for(gap);
    send("power", "TOGGLE");
    house.run_for(2min);
    EXPECT_EQ(house.device.phase(), protocol::Phase::standby) << gap.count();
  }
}

TEST_F(SilentStandby, ALampThatGoesOutIntoSilenceIsReported) {
  start();
  switch_off_by_hand();
  send("power", "ON");
  house.run_for(10s);
  house.device.set_mains(false, house.now());
  house.device.set_mains(true, house.now());
  house.run_for(5min);
  EXPECT_THAT(history(house.topic("result/alert")), ElementsAre(HasSubstr("Check its lamp")));
}

TEST_F(SilentStandby, OneAnswerInStandbyUndoesWhatWasLearned) {
  start();
  switch_off_by_hand();
  house.quirks.silent_in_standby = false;
  house.run_for(10s);
  house.cable.set_fault(Cable::Fault::pulled);
  restart();
  EXPECT_EQ(shown(), "None None");
}

}  // namespace
}  // namespace tests
