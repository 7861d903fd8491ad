#include "protocol/model/catalogue.hpp"
#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class SilentStandby : public HouseholdTest {
 protected:
  explicit SilentStandby(const std::string& model = "4220") : HouseholdTest(true, model) {
    house.quirks.silent_in_standby = true;
  }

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

TEST_F(SilentStandby, IsAFaultOfAProjectorThatAnswersInStandbyEvenAfterARestart) {
  house.quirks.silent_in_standby = false;
  start();
  switch_off_by_hand();
  for (const bool restarts : {false, true, false}) {
    use_remote("power", "ON");
    house.run_for(1min);
    if (restarts) {
      restart();
    }
    use_remote("power", "OFF");
    house.run_for(3s);
    complaints.clear();
    house.cable.set_fault(Cable::Fault::pulled);
    house.run_for(20s);
    EXPECT_THAT(complaints, ElementsAre(HasSubstr("does not answer")));
    EXPECT_THAT(result_of_off(), HasSubstr("failed"));
    use_remote("power", "ON");
    house.run_for(30s);
    EXPECT_EQ(shown(), "OFF cooling");
    house.run_for(10s);
    EXPECT_EQ(shown(), "None None");
    EXPECT_THAT(house.retained(bridge_topic("target/cinema")), StartsWith(R"({"power":null)"));
    EXPECT_THAT(house.retained(bridge_topic("health/cinema")), HasSubstr(R"("may_be_lit":true)"));
    restart();
    EXPECT_EQ(shown(), "None None");
    house.cable.set_fault(Cable::Fault::none);
  }
}

TEST_F(SilentStandby, TheConfigurationCanForbidIt) {
  house.config.projectors[0].silent_in_standby = false;
  start();
  switch_off_by_hand();
  house.run_for(70s);
  EXPECT_EQ(shown(), "None None");
  EXPECT_THAT(history(house.topic("state/status")), Not(Contains("standby")));
}

TEST_F(SilentStandby, TheConfigurationOverrulesAnEarlierAnswerInStandby) {
  house.quirks.silent_in_standby = false;
  start();
  switch_off_by_hand();
  house.quirks.silent_in_standby = true;
  house.run_for(10s);
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("silent_in_standby: true")));
  house.config.projectors[0].silent_in_standby = true;
  house.reload();
  house.run_for(1s);
  EXPECT_EQ(shown(), "OFF standby");
}

TEST_F(SilentStandby, FollowsPowerSavingOnlyIfOffWasAccepted) {
  start();
  house.device.doze(house.now());
  house.run_for(5s);
  house.cable.set_fault(Cable::Fault::pulled);
  house.run_for(1min);
  EXPECT_EQ(shown(), "None None");
  house.cable.set_fault(Cable::Fault::none);
  house.run_for(5s);
  EXPECT_THAT(result_of_off(), HasSubstr(R"("status":"ok")"));
  EXPECT_EQ(shown(), "OFF standby");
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

class SilentCooling : public SilentStandby {
 protected:
  SilentCooling() : SilentStandby("1800MP") {}
};

TEST_F(SilentCooling, APulledCableIsNotOffWhateverTheConfigurationSays) {
  for (const std::optional<bool> declared : {std::optional<bool>(), {true}}) {
    house.config.projectors[0].silent_in_standby = declared;
    house.cable.set_fault(Cable::Fault::none);
    start();
    complaints.clear();
    house.cable.set_fault(Cable::Fault::pulled);
    house.run_for(5min);
    EXPECT_THAT(history(house.topic("state/power")), Not(Contains("OFF")));
    EXPECT_THAT(complaints, ElementsAre(HasSubstr("does not answer")));
    restart();
    EXPECT_THAT(result_of_off(), HasSubstr("unconfirmed"));
    EXPECT_EQ(shown(), "None None");
    house.stop();
  }
}

TEST_F(SilentCooling, OneThatHasNeverAnsweredIsNotOff) {
  house.cable.set_fault(Cable::Fault::pulled);
  start();
  EXPECT_THAT(result_of_off(), HasSubstr("unconfirmed"));
  EXPECT_EQ(shown(), "None None");
}

TEST_F(SilentCooling, ShowsForTheCoolingTimeAndRaisesNoAlarmAcrossARestartAtAnyMoment) {
  house.quirks.cooling = 110s;
  start();
  for (Duration moment = 20s; moment < 3min; moment += 17s) {
    SCOPED_TRACE(moment / 1s);
    published.clear();
    send("power", "OFF");
    house.run_for(moment);
    EXPECT_EQ(shown(), moment < 121s ? "OFF cooling" : "OFF standby");
    EXPECT_THAT(history(house.topic("result")), ElementsAre(HasSubstr(R"("status":"ok")")));
    restart(moment / 1s % 2 == 0);
    EXPECT_EQ(shown(), moment < 121s ? "OFF cooling" : "OFF standby");
    house.run_for(2min);
    EXPECT_THAT(result_of_off(), HasSubstr(R"("status":"ok")"));
    EXPECT_EQ(shown(), "OFF standby");
    send("power", "ON");
    house.run_for(1min);
  }
  EXPECT_THAT(complaints, IsEmpty());
}

TEST_F(SilentCooling, OutlastsAKillStraightAfterPowerOff) {
  start();
  send("power", "OFF");
  house.run_for(1s);
  restart(false);
  EXPECT_EQ(shown(), "OFF cooling");
}

TEST_F(SilentCooling, LastsAsLongAsTheOwnerSays) {
  house.config.projectors[0].timings.cooling_time = 40s;
  start();
  send("power", "OFF");
  house.run_for(40s);
  EXPECT_EQ(shown(), "OFF cooling");
  house.run_for(1s);
  EXPECT_EQ(shown(), "OFF standby");
}

/// Each payload is cut down from what that version published.
TEST_F(SilentCooling, WhatVersion030LeftOnTheBrokerCountsOnlyAsFarAsItIsEvidence) {
  house.cable.set_fault(Cable::Fault::pulled);
  for (const auto& [health, expected] :
       {std::pair{R"({"may_be_lit":false,"dialect":{"silent_in_standby":true}})", "OFF standby"},
        {R"({"may_be_lit":true,"dialect":{"silent_in_standby":true}})", "None None"},
        {R"({"may_be_lit":false,"dialect":{"silent_in_standby":false}})", "None None"}}) {
    house.store.lose();
    house.broker.retained = {{bridge_topic("health/cinema"), health}};
    house.broker.retained[house.topic("state")] = R"({"power":"OFF","status":"standby"})";
    start();
    house.run_for(1min);
    EXPECT_EQ(shown(), expected) << health;
    house.stop();
  }
}

}  // namespace
}  // namespace tests
