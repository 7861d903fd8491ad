#include <set>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

const std::string availability = "projector/bridge/pi/availability";
const std::string document = "homeassistant/device/projector-bridge_cinema/config";

class Session : public HouseholdTest {};

TEST_F(Session, SaysOnlineOnlyAfterTheState) {
  start();
  const auto place_of = [this](const std::string& topic) {
    return std::find_if(published.begin(), published.end(),
                        [&](const Message& message) { return message.topic == topic; });
  };
  EXPECT_LT(place_of(house.topic("state")), place_of(availability));
  EXPECT_THAT(history(availability), ElementsAre("online"));
}

TEST_F(Session, AnnouncesEveryProjectorOfALargeFleetBeforeItSaysOnline) {
  start();
  house.stop();
  house.device.set_mains(false, house.now());
  for (int number = 0; number < 110; ++number) {
    house.config.projectors.push_back({.id = "spare" + std::to_string(number),
                                       .model = Household::model_named("generic"),
                                       .port = Cable::dead_port});
  }
  published.clear();
  start();
  std::set<std::string> announced;
  for (std::size_t next = 0; published.at(next).topic != availability; ++next) {
    if (published[next].topic.starts_with("homeassistant/device/projector-bridge_spare")) {
      announced.insert(published[next].topic);
    }
  }
  EXPECT_EQ(announced.size(), 110U);
  EXPECT_THAT(history(house.topic("state")), testing::Each(HasSubstr(R"("lamp_hours":800)")));
  EXPECT_THAT(history(availability), ElementsAre("online"));
}

TEST_F(Session, RepeatsDiscoveryAndRemovalsWhenHomeAssistantStarts) {
  const std::string removed = "homeassistant/device/projector-bridge_attic/config";
  house.config.projectors.push_back(
      {.id = "attic", .model = Household::model_named("generic"), .port = Cable::dead_port});
  start();
  house.config.projectors.pop_back();
  house.reload();
  house.run_for(5s);
  published.clear();

  house.broker.publish({"homeassistant/status", "online"});
  house.run_for(5s);
  EXPECT_THAT(history(document), ElementsAre(house.retained(document)));
  // Home Assistant may have missed the removal, and drops a device only if it sees it come and go.
  EXPECT_THAT(history(removed), ElementsAre(HasSubstr("attic"), ""));
  EXPECT_EQ(house.retained(removed), "");
}

TEST_F(Session, RejectsAReadOfSomethingThatHasNoValue) {
  start();
  house.broker.publish({house.topic("get/key"), ""});
  house.run_for(1s);
  EXPECT_THAT(history(house.topic("result")),
              ElementsAre(AllOf(HasSubstr("rejected"), HasSubstr("key has no value to read."))));
}

TEST_F(Session, ShowsAReadingThatTheModelDoesNotListAsUnknownAndKeepsItsBytes) {
  start();
  std::vector<std::string> log;
  house.on_log = [&log](std::string_view, const std::string& line) { log.push_back(line); };
  house.device.force(house.model->at("aspect_ratio"), 0x63);
  house.run_for(3min);
  EXPECT_EQ(house.retained(house.topic("state/aspect_ratio")), "None");
  EXPECT_THAT(log, ElementsAre(HasSubstr("a value that the model does not list")));
  EXPECT_THAT(house.retained("projector/bridge/pi/health"),
              HasSubstr(R"("unlisted_readings":{"aspect_ratio":"63"})"));
}

TEST_F(Session, TakesBackALastWillThatComesLate) {
  start();
  house.broker.cut(20s);
  house.run_for(21s);
  EXPECT_EQ(house.retained(availability), "online");
}

TEST_F(Session, PublishesEverythingAgainOnABrokerThatLostItsStore) {
  start();
  const std::size_t before = house.broker.retained.size();
  house.broker.stop(true);
  house.broker.start();
  house.run_for(5s);
  EXPECT_THAT(house.broker.retained, SizeIs(before));
}

TEST_F(Session, LeavesNoTopicWithoutAClaimWhenItStopsOnABrokerThatLostItsStore) {
  for (Duration pause = 300ms; pause < 1500ms; pause += 100ms) {
    start();
    house.broker.stop(true);
    house.broker.start();
    house.run_for(pause);
    house.stop();
    EXPECT_EQ(house.retained(house.topic("availability")).empty(),
              house.retained(house.topic("info")).empty());
  }
}

TEST_F(Session, IgnoresAStoredCommandHoweverLateItIsReplayed) {
  house.broker.publish({house.topic("set/power"), "OFF", true});
  for (Duration delay = 0ms; delay < 200ms; delay += 30ms) {
    house.broker.replay_delay = delay;
    start();
    house.stop();
  }
  EXPECT_EQ(house.device.phase(), protocol::Phase::on);
  EXPECT_THAT(history(house.topic("result")), IsEmpty());
}

TEST_F(Session, BringsADeletedDeviceBackOnlyOnceTheDeletingHasEnded) {
  start();
  for (int entity = 0; entity < 10; ++entity) {
    house.broker.publish({document, "", true});
    house.run_for(4s);
    EXPECT_EQ(house.retained(document), "");
  }
  house.run_for(2s);
  EXPECT_THAT(house.retained(document), HasSubstr("components"));
}

}  // namespace
}  // namespace tests
