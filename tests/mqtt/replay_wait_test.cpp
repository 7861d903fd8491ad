#include "mqtt/replay_wait.hpp"

#include "tests/support/fake_runtime.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

class ReplayWait : public testing::Test {
 protected:
  ReplayWait() {
    wait.begin(200ms, [this] { ++endings; });
  }

  FakeRuntime runtime;
  int round_trips = 0;
  int endings = 0;
  mqtt::ReplayWait wait{runtime, [this] { ++round_trips; }};
};

TEST_F(ReplayWait, TakesEverySubackThenAPauseThenARoundTrip) {
  runtime.run_for(1min);
  EXPECT_EQ(round_trips, 0);
  wait.on_all_subscribed();
  runtime.run_for(199ms);
  EXPECT_EQ(round_trips, 0);
  runtime.run_for(1min);
  EXPECT_EQ(std::pair(round_trips, endings), std::pair(1, 0));
  wait.on_round_trip_done();
  EXPECT_EQ(endings, 1);
}

TEST_F(ReplayWait, StartsOverIfARetainedMessageComesDuringTheRoundTrip) {
  wait.on_all_subscribed();
  runtime.run_for(1s);
  wait.on_retained_message();
  wait.on_round_trip_done();
  runtime.run_for(1s);
  EXPECT_EQ(std::pair(round_trips, endings), std::pair(2, 0));
}

TEST_F(ReplayWait, IsNotKeptWaitingForEverByAStreamOfRetainedMessages) {
  wait.on_all_subscribed();
  for (int tenths = 0; tenths < 110; ++tenths) {
    EXPECT_TRUE(round_trips == 0 || tenths > 100);
    wait.on_retained_message();
    runtime.run_for(100ms);
  }
  wait.on_round_trip_done();
  EXPECT_EQ(endings, 1);
}

TEST_F(ReplayWait, NeverEndsOnceCancelled) {
  wait.on_all_subscribed();
  runtime.run_for(1s);
  wait.cancel();
  wait.on_round_trip_done();
  EXPECT_EQ(endings, 0);
}

}  // namespace
}  // namespace tests
