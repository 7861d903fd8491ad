#include "mqtt/replay_end.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;

class ReplayEnd : public testing::Test {
 protected:
  ReplayEnd() { end.begin(200ms); }

  const base::Time start = base::Time{} + 1h;
  mqtt::ReplayEnd end;
};

TEST_F(ReplayEnd, TakesEverySubackThenAPauseThenARoundTrip) {
  EXPECT_FALSE(end.starts_round_trip(start));
  end.on_all_subscribed(start);
  EXPECT_FALSE(end.starts_round_trip(start + 199ms));
  EXPECT_FALSE(end.on_round_trip_done(start + 199ms));
  EXPECT_TRUE(end.starts_round_trip(start + 200ms));
  EXPECT_FALSE(end.starts_round_trip(start + 1min));
  EXPECT_TRUE(end.on_round_trip_done(start + 1min));
}

TEST_F(ReplayEnd, StartsOverIfARetainedMessageComesDuringTheRoundTrip) {
  end.on_all_subscribed(start);
  EXPECT_TRUE(end.starts_round_trip(start + 1s));
  end.on_retained_message(start + 1s);
  EXPECT_FALSE(end.on_round_trip_done(start + 1s));
  EXPECT_EQ(end.wake_at(), start + 1200ms);
}

TEST_F(ReplayEnd, IsNotKeptWaitingForEverByAStreamOfRetainedMessages) {
  end.on_all_subscribed(start);
  base::Time now = start;
  for (; !end.starts_round_trip(now) && now < start + 1min; now += 100ms) {
    end.on_retained_message(now);
  }
  EXPECT_EQ(now, start + 10100ms);
  end.on_retained_message(now);
  EXPECT_TRUE(end.on_round_trip_done(now));
}

}  // namespace
}  // namespace tests
