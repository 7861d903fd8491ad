#include "tests/support/household_test.hpp"

namespace tests {
namespace {

using Fault = Cable::Fault;

class Link : public HouseholdTest {};

TEST_F(Link, BacksOffToFourSecondsAndSaysWhyOnce) {
  house.cable.set_fault(Fault::unplugged);
  house.start();
  house.run_for(1min);
  EXPECT_LT(attempts.at(1) - attempts.at(0), 300ms);
  EXPECT_EQ(attempts.back() - attempts.at(attempts.size() - 2), 4001ms);
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("no device")));
}

TEST_F(Link, RedialsAtOnceAndThenOftenForPowerAlone) {
  house.cable.set_fault(Fault::unplugged);
  house.start();
  house.run_for(20s);
  attempts.clear();
  send("volume", "3");
  house.run_for(3s);
  EXPECT_LE(attempts.size(), 1U);
  attempts.clear();
  const Time asked = house.now();
  send("power", "ON");
  house.run_for(3s);
  EXPECT_EQ(attempts.at(0), asked);
  EXPECT_THAT(attempts, SizeIs(6));
}

TEST_F(Link, RecoversFromEachFaultOfAnyLength) {
  start();
  for (const Fault fault :
       {Fault::unplugged, Fault::pulled, Fault::half_open, Fault::slow_to_open}) {
    for (Duration length = 0s; length < 35s; length += 700ms) {
      house.cable.set_fault(fault);
      house.run_for(length);
      house.cable.set_fault(Fault::none);
      house.run_for(20s);
      ASSERT_EQ(house.retained(house.topic("availability")), "online");
    }
  }
}

TEST_F(Link, AnAttemptThatHangsIsReportedAndNotRepeated) {
  house.cable.set_fault(Fault::slow_to_open);
  house.start();
  house.run_for(1min);
  EXPECT_THAT(attempts, SizeIs(1));
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("name lookup")));
}

/// For each model, with a serial server that is quicker than the projector and one that is slower.
class LaggingLink : public HouseholdTest,
                    public testing::WithParamInterface<std::tuple<std::string, int>> {
 protected:
  LaggingLink() : HouseholdTest(true, std::get<0>(GetParam())) {
    house.cable.release_time = std::get<1>(GetParam()) * 1ms;
  }

  /// The states that have had another value than in `truth`. None is no value.
  std::vector<std::string> wrong_values(const std::map<std::string, std::string>& truth) const {
    std::vector<std::string> wrong;
    for (const Message& message : published) {
      if (message.topic.starts_with(house.topic("state/")) && message.payload != "None" &&
          message.payload != truth.at(message.topic)) {
        wrong.push_back(message.topic + " " + message.payload);
      }
    }
    return wrong;
  }

  /// A stale reply ends an exchange early, so a request may well precede the true reply.
  void TearDown() override {
    EXPECT_THAT(house.wire.breaches(), testing::Each(StartsWith("a request before the reply")));
  }
};

TEST_P(LaggingLink, IsReplacedOnceWheneverItFallsOneReplyBehind) {
  start();
  house.run_for(1min);
  const std::map<std::string, std::string> truth(house.broker.retained.begin(),
                                                 house.broker.retained.end());
  for (Duration pause = 0s; pause < 30s; pause += 730ms) {
    house.run_for(pause);
    attempts.clear();
    published.clear();
    house.cable.set_fault(Fault::one_behind);
    house.run_for(2min);
    ASSERT_THAT(attempts, SizeIs(1)) << pause.count();
    ASSERT_THAT(wrong_values(truth), IsEmpty()) << pause.count();
    ASSERT_THAT(history(house.topic("availability")), IsEmpty()) << pause.count();
  }
  EXPECT_THAT(complaints, IsEmpty());
}

TEST_P(LaggingLink, DoesNotKeepAProjectorInStandbyFromComingOn) {
  start();
  for (Duration pause = 0s; pause < 20s; pause += 1730ms) {
    send("power", "OFF");
    house.run_for(5min);
    ASSERT_EQ(house.retained(house.topic("state/power")), "OFF") << pause.count();
    house.cable.set_fault(Fault::one_behind);
    house.run_for(pause);
    send("power", "ON");
    house.run_for(3min);
    ASSERT_EQ(house.retained(house.topic("state/status")), "on") << pause.count();
    ASSERT_THAT(history(house.topic("result")), testing::Each(HasSubstr(R"("status":"ok")")));
  }
}

INSTANTIATE_TEST_SUITE_P(Models, LaggingLink,
                         testing::Combine(testing::Values("4220", "7700FullHD", "1800MP"),
                                          testing::Values(1, 20)));

TEST_F(Link, ThatIsSlowOrSilentInStandbyIsReopenedAtMostEveryFourteenSeconds) {
  house.quirks.silent_in_standby = true;
  start();
  for (Duration latency = 0s; latency < 4s; latency += 300ms) {
    house.quirks.faults.latency = latency;
    house.run_for(5min);
  }
  house.quirks.faults.latency = {};
  house.run_for(1min);
  send("power", "OFF");
  house.run_for(5min);
  complaints.clear();
  house.run_for(1h);
  EXPECT_THAT(complaints, IsEmpty());
  ASSERT_GT(attempts.size(), 1U);
  for (std::size_t i = 1; i < attempts.size(); ++i) {
    EXPECT_GE(attempts[i] - attempts[i - 1], 14s);
  }
}

}  // namespace
}  // namespace tests
