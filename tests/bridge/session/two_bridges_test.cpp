#include "tests/support/household_test.hpp"

namespace tests {
namespace {

using testing::Each;
using testing::Key;

/// Beside the household's bridge, a second one whose projector is never reached. Its commands fail
/// with "link_down", which shows that it has obeyed.
class TwoBridges : public HouseholdTest {
 protected:
  TwoBridges() {
    second_config.bridge.id = "pi";
    second_config.projectors = {
        {.id = "cinema", .name = "Other", .model = house.model, .port = Cable::dead_port}};
  }

  void start_second() {
    second.emplace(bridge::Platform{house.runtime, house.broker.transports(), "other", store},
                   second_config);
  }
  void stop_second() {
    second->shut_down(false, [this] { second.reset(); });
    house.run_for(3s);
  }
  void start_afresh() {
    house.stop();
    stop_second();
    house.broker.retained.clear();
    published.clear();
  }
  /// Each "first" or "second" is one result.
  std::vector<std::string> who_obeys(const std::string& id = "cinema") {
    published.clear();
    house.broker.publish({"projector/" + id + "/set/mute", "ON"});
    house.run_for(5s);
    std::vector<std::string> bridges = history("projector/" + id + "/result");
    for (std::string& result : bridges) {
      result = result.find("link_down") != std::string::npos ? "second" : "first";
    }
    return bridges;
  }
  std::vector<std::string> topics_with(const std::string& word) const {
    std::vector<std::string> topics;
    for (const auto& [topic, payload] : house.broker.retained) {
      if (topic.find(word) != std::string::npos) {
        topics.push_back(topic);
      }
    }
    return topics;
  }
  std::string health_of(const std::string& bridge_id) const {
    return house.retained("projector/bridge/" + bridge_id + "/health");
  }
  /// The broker comes back with all that it had, and publishes no last will.
  void cut_the_power_of_first_and_broker() {
    house.broker.stop(false);
    house.kill({});
    house.run_for(1s);
    house.broker.start();
  }

  config::Config second_config;
  FakeStore store{house.runtime};
  std::optional<bridge::Bridge> second;
};

/// The parameter is the second one's bridge id.
class WithOneProjectorId : public TwoBridges, public testing::WithParamInterface<std::string> {
 protected:
  WithOneProjectorId() { second_config.bridge.id = GetParam(); }
};
INSTANTIATE_TEST_SUITE_P(TwoBridges, WithOneProjectorId, testing::Values("pi", "attic"));

TEST_P(WithOneProjectorId, TheNewcomerTouchesNothingAndObeysNothingAtAnyMoment) {
  start();
  const auto before = house.broker.retained;
  published.clear();
  start_second();
  for (int commands = 0; commands < 100; ++commands) {
    send("mute", "OFF");
    house.run_for(commands < 80 ? 25ms : 1s);
  }
  EXPECT_THAT(history(house.topic("result")),
              AllOf(SizeIs(100), Each(Not(HasSubstr("link_down")))));
  EXPECT_THAT(history(bridge_topic("availability")), IsEmpty());
  EXPECT_THAT(complaints, Contains(HasSubstr("neither publishes nor obeys")));
  stop_second();
  for (const auto& [topic, payload] : before) {
    EXPECT_TRUE(topic.find("/health") != std::string::npos || house.retained(topic) == payload)
        << topic;
  }
}

TEST_P(WithOneProjectorId, ExactlyOneWinsHoweverCloseTheirStarts) {
  for (Duration gap = 0ms; gap < 1200ms; gap += 40ms) {
    house.broker.replay_delay = gap % 120ms;
    start_second();
    house.run_for(gap);
    house.start();
    house.run_for(30s);
    const std::vector<std::string> winner = who_obeys();
    ASSERT_THAT(winner, SizeIs(1)) << gap / 1ms;
    EXPECT_THAT(house.retained(house.topic("info")),
                HasSubstr(winner[0] == "first" ? "Cinema" : "Other"));
    EXPECT_EQ(house.retained(house.topic("state/power")), winner[0] == "first" ? "ON" : "None");
    start_afresh();
  }
}

TEST_P(WithOneProjectorId, TheHolderKeepsItThroughItsRestartsAndThoseOfTheBroker) {
  start();
  start_second();
  for (Duration pause = 0s; pause < 8s; pause += 1300ms) {
    house.run_for(20s + pause);
    house.stop();
    house.run_for(pause);
    start();
    house.broker.stop(pause > 3s);
    house.run_for(pause);
    house.broker.start();
    house.run_for(20s);
    ASSERT_THAT(who_obeys(), ElementsAre("first")) << pause / 1ms;
  }
}

TEST_P(WithOneProjectorId, TheOtherTakesOverWhenTheHolderIsGoneButNotItsHours) {
  for (const bool leaves_online : {false, true}) {
    start();
    start_second();
    house.run_for(10s);
    if (leaves_online) {
      cut_the_power_of_first_and_broker();
    } else {
      house.stop();
    }
    house.run_for(25s);
    EXPECT_THAT(who_obeys(), ElementsAre("second"));
    EXPECT_EQ(house.retained(house.topic("state/lamp_hours")), "None");
    start();
    EXPECT_THAT(who_obeys(), ElementsAre("second")) << "now the first one waits";
    start_afresh();
  }
}

TEST_P(WithOneProjectorId, ACopyOfTheStoreWaitsWhileTheOriginalRunsAndGetsItsOwnIdentity) {
  start();
  const std::size_t topics = topics_with("bridge/pi/").size();
  store.saved = house.store.saved;
  start_second();
  house.run_for(20s);
  EXPECT_THAT(who_obeys(), ElementsAre("first"));
  EXPECT_THAT(topics_with("bridge/pi/"), SizeIs(topics));
  EXPECT_NE(bridge::parse_documents(store.saved).installation.id,
            bridge::parse_documents(house.store.saved).installation.id);
}

TEST_P(WithOneProjectorId, ABackupOnANewMachineTakesOverByItself) {
  start();
  store.saved = house.store.saved;
  cut_the_power_of_first_and_broker();
  start_second();
  house.run_for(2s);
  EXPECT_THAT(who_obeys(), ElementsAre("second")) << "a command during the doubt is not lost";
  EXPECT_EQ(house.retained(house.topic("state/lamp_hours")), "800");
  EXPECT_THAT(topics_with("/bridge/"), Each(HasSubstr("/bridge/" + GetParam() + "/")));
}

TEST_F(TwoBridges, OnlyTheContestedProjectorIsWithheld) {
  start();
  second_config.bridge.id = "attic";
  second_config.projectors.push_back(
      {.id = "hall", .model = house.model, .port = Cable::dead_port});
  start_second();
  house.run_for(2s);
  EXPECT_THAT(who_obeys("hall"), ElementsAre("second"));
  EXPECT_THAT(
      health_of("attic"),
      HasSubstr(R"("withheld":["cinema"],"withheld_groups":{"cinema":[]},"projectors":{"hall")"));
  EXPECT_THAT(health_of("pi"), HasSubstr("the other has to wait"));
  second_config.projectors.erase(second_config.projectors.begin());
  second->reload(second_config);
  house.run_for(10s);
  EXPECT_THAT(health_of("pi"), HasSubstr(R"("conflicts":[],)"));
  EXPECT_THAT(health_of("attic"), HasSubstr(R"("conflicts":[],)"));
  EXPECT_EQ(house.retained(house.topic("state/power")), "ON");
}

TEST_F(TwoBridges, IfItMayNotAskTheOlderBridgeStillKeepsTheProjector) {
  start();
  second_config.bridge.id = "attic";
  house.broker.drops = [](const Message& message) {
    return message.payload.find(R"("say":"ask")") != std::string::npos;
  };
  start_second();
  house.run_for(10s);
  EXPECT_THAT(who_obeys(), ElementsAre("first"));
  EXPECT_EQ(house.retained(house.topic("state/power")), "ON");
  EXPECT_THAT(topics_with("attic/target"), IsEmpty());
}

TEST_F(TwoBridges, TheProjectorOfADeadNamesakeStaysButDoesNotPassForReachable) {
  start();
  const std::vector<std::string> topics = topics_with("cinema");
  house.kill({});
  second_config.projectors[0].id = "hall";
  published.clear();
  start_second();
  house.run_for(20s);
  EXPECT_EQ(topics_with("cinema"), topics);
  EXPECT_EQ(house.retained(house.topic("availability")), "offline");
  EXPECT_THAT(house.retained(house.topic("state")),
              AllOf(HasSubstr(R"("power":null)"), HasSubstr(R"("lamp_hours":800)")));
  EXPECT_THAT(house.retained(bridge_topic("target/cinema")), HasSubstr(R"("power":null)"));
  EXPECT_THAT(health_of("pi"), HasSubstr("forget --bridge=pi cinema"));
  const auto place_of = [this](const std::string& topic) {
    return std::ranges::find(published, topic, &Message::topic) - published.begin();
  };
  EXPECT_LT(place_of(house.topic("state")), place_of(bridge_topic("availability")));
}

TEST_F(TwoBridges, NothingIsImportedFromANamesakeOfAnOlderVersion) {
  house.broker.retained[house.topic("state")] = R"({"power":"OFF","lamp_hours":2900})";
  house.broker.retained[bridge_topic("availability")] = "online";
  start_second();
  house.run_for(1s);
  house.broker.publish({bridge_topic("control"), R"({"say":"here","from":"old","host":"pi"})"});
  house.run_for(30s);
  EXPECT_THAT(complaints, Contains(HasSubstr("neither publishes nor obeys")));
  EXPECT_EQ(house.retained(house.topic("state/lamp_hours")), "None");
}

TEST_F(TwoBridges, TheProjectorOfAnOlderNamesakeShowsAsOfflineOnceThatHasDied) {
  start();
  house.broker.publish({bridge_topic("control"), R"({"say":"hello","from":"old","host":"pi"})"});
  house.broker.retained["projector/hall/info"] = R"({"bridge_id":"pi","settings":{}})";
  house.broker.retained["projector/hall/availability"] = "online";
  house.broker.retained[bridge_topic("health/hall")] = "{}";
  house.run_for(1min);
  house.broker.publish({bridge_topic("availability"), "offline", true});
  house.run_for(5s);
  EXPECT_EQ(house.retained("projector/hall/availability"), "offline");
  EXPECT_EQ(house.retained(bridge_topic("availability")), "online");
}

TEST_F(TwoBridges, ANewHostNameLeavesNothingUnderTheOldOne) {
  house.config.projectors.push_back({.id = "shed", .model = house.model, .port = Cable::dead_port});
  house.broker.replays_to_wildcards = false;
  start();
  house.stop();
  house.config.bridge.id = "hall";
  house.config.projectors.pop_back();
  start();
  EXPECT_THAT(house.broker.retained, Each(Key(Not(HasSubstr("/pi/")))));
  EXPECT_THAT(topics_with("shed"), IsEmpty());
}

TEST_F(TwoBridges, TheOldHostNameIsLeftAloneIfAnotherBridgeHasItByNow) {
  start();
  house.stop();
  second_config.projectors[0].id = "hall";
  start_second();
  house.run_for(5s);
  house.config.bridge.id = "cinema-pi";
  start();
  EXPECT_EQ(house.retained("projector/bridge/pi/availability"), "online");
  EXPECT_THAT(topics_with("pi/target/hall"), SizeIs(1));
  EXPECT_THAT(who_obeys(), ElementsAre("first"));
}

TEST_F(TwoBridges, WithoutAStoreItGoesByTheBrokerAndRemovesNothing) {
  house.store.trouble = "The disk is read-only.";
  house.config.projectors.push_back({.id = "shed", .model = house.model, .port = Cable::dead_port});
  start();
  send("power", "OFF");
  house.run_for(3min);
  house.stop();
  house.store.lose();
  house.config.projectors.pop_back();
  start();
  EXPECT_EQ(house.retained(house.topic("state/lamp_hours")), "800");
  EXPECT_THAT(topics_with("shed/info"), SizeIs(1));
  EXPECT_THAT(health_of("pi"), HasSubstr(R"("store_error":"The disk is read-only.")"));
}

}  // namespace
}  // namespace tests
