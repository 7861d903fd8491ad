#include "mqtt/outbox.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

std::vector<std::string> drain(mqtt::Outbox& outbox) {
  std::vector<std::string> all;
  while (const auto message = outbox.pop()) {
    all.push_back(message->topic + "=" + message->payload);
  }
  return all;
}

TEST(Outbox, KeepsTheLatestValueOfARetainedTopicAndSendsStateFirst) {
  mqtt::Outbox outbox;
  outbox.retain("a", "1");
  outbox.send_event({"result", "ok"}, false);
  outbox.retain("b", "1");
  outbox.retain("a", "2");
  EXPECT_THAT(drain(outbox), ElementsAre("a=2", "b=1", "result=ok"));
}

TEST(Outbox, ARemovalStepIsNotOvertaken) {
  mqtt::Outbox outbox;
  outbox.retain("config", "old");
  outbox.send_in_order("config", "stub");
  outbox.retain("config", "new");
  EXPECT_THAT(drain(outbox), ElementsAre("config=old", "config=stub", "config=new"));
}

TEST(Outbox, ClearingATopicKeepsItsPlaceAmongOtherRemovals) {
  mqtt::Outbox outbox;
  outbox.retain("info", "ours");
  outbox.retain("state", "");
  outbox.retain("info", "");
  EXPECT_THAT(drain(outbox), ElementsAre("info=ours", "state=", "info="));
}

TEST(Outbox, IsBoundedAndKeepsRoomForResultsThatMatter) {
  mqtt::Outbox outbox;
  for (int count = 0; count < 100'000; ++count) {
    outbox.send_event({"result", "rejected"}, true);
  }
  outbox.send_event({"result", "power"}, false);
  outbox.retain("a", "1");
  outbox.keep_only_events();
  const auto sent = drain(outbox);
  EXPECT_EQ(sent.back(), "result=power");
  EXPECT_EQ(sent.size(), mqtt::Outbox::max_expendable_events + 1);
  EXPECT_EQ(outbox.dropped() + sent.size(), 100'001U);
}

}  // namespace
}  // namespace tests
