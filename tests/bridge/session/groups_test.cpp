#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

using nlohmann::json;

/// The cinema is on, and in "floor1". The attic's port is dead.
class Groups : public HouseholdTest {
 protected:
  Groups() {
    house.config.projectors[0].groups = {"floor1"};
    house.config.projectors.push_back(
        {.id = "attic", .name = "Attic", .model = house.model, .port = Cable::dead_port});
  }

  void tell(const std::string& suffix, const std::string& payload, bool retained = false) {
    house.broker.publish({"projector/group/" + suffix, payload, retained});
  }
  std::vector<json> answers(const std::string& group) {
    house.run_for(2min);
    std::vector<json> found;
    for (const std::string& payload : history("projector/group/" + group + "/result")) {
      found.push_back(json::parse(payload));
    }
    published.clear();
    return found;
  }
  /// The reason that the one answer gives for the cinema, or "ok".
  std::string verdict_on(const std::string& suffix, const std::string& payload,
                         bool retained = false) {
    tell("floor1/" + suffix, payload, retained);
    const std::vector<json> found = answers("floor1");
    EXPECT_EQ(found.size(), 1U);
    return found.at(0)["ok"] == json{"cinema"} ? "ok" : found.at(0)["failed"].at("cinema");
  }
  std::string power() const { return house.retained(house.topic("state/power")); }
};

TEST_F(Groups, AnswerOnceAndADeadRoomHoldsNoOtherUp) {
  start();
  tell("all/set", R"({"power":"OFF","transaction":{"n":7}})");
  house.run_for(2s);
  EXPECT_EQ(power(), "OFF");
  EXPECT_THAT(history(house.topic("result")), ElementsAre(HasSubstr(R"({"n":7},"last":true)")));
  EXPECT_THAT(answers("all"), ElementsAre(json::parse(R"({"bridge_id": "pi",
      "transaction": {"n": 7}, "ok": ["cinema"], "failed": {"attic": "link_down"}})")));
}

TEST_F(Groups, TakeWhatAProjectorTakes) {
  house.config.projectors[0].source_names = {{"VGA-B", "Laptop"}};
  start();
  EXPECT_EQ(verdict_on("set/volume", "8"), "ok");
  EXPECT_EQ(verdict_on("set/volume", "+2"), "ok");
  EXPECT_EQ(verdict_on("set", R"({"source":"laptop","auto_off_after":"9h"})"), "ok");
  EXPECT_EQ(house.retained(house.topic("state/volume")), "10");
  EXPECT_EQ(house.retained(house.topic("state/source")), "VGA-B");
  EXPECT_EQ(verdict_on("set", "{"), "bad_payload");
  EXPECT_EQ(verdict_on("set", R"({"volum":3,"mute":"ON"})"), "unknown_setting");
  EXPECT_EQ(verdict_on("set", "OFF"), "ok");
  EXPECT_EQ(verdict_on("set", R"({"state":"OFF","mute":"OFF"})"), "ok");
  EXPECT_EQ(verdict_on("set/mute", "OFF"), "projector_off");
  tell("floor2/set", "ON");
  EXPECT_THAT(answers("floor2"), IsEmpty());
  EXPECT_EQ(power(), "OFF");
}

TEST_F(Groups, NameTheFateOfThePowerFirst) {
  start();
  tell("all/set", R"({"power":"OFF","volum":3})");
  EXPECT_EQ(answers("all").at(0)["failed"],
            json({{"attic", "link_down"}, {"cinema", "unknown_setting"}}));
}

TEST_F(Groups, DoNotCallAReplacedOffOk) {
  start();
  tell("floor1/set", "OFF");
  send("power", "ON");
  EXPECT_EQ(answers("floor1").at(0)["failed"], json({{"cinema", "replaced"}}));
  EXPECT_EQ(power(), "ON");
}

TEST_F(Groups, TakeNoToggleAndNothingGuarded) {
  house.config.projectors[0].allow = {protocol::Guard::raw};
  start();
  for (const auto& [suffix, payload] :
       std::vector<std::pair<std::string, std::string>>{{"set", "TOGGLE"},
                                                        {"set/mute", "toggle"},
                                                        {"set", R"({"state":"toggle"})"},
                                                        {"set/raw", "18"},
                                                        {"set/factory_reset", "PRESS"}}) {
    EXPECT_EQ(verdict_on(suffix, payload), "not_for_group") << suffix << " " << payload;
  }
  EXPECT_EQ(power(), "ON");
  EXPECT_EQ(house.retained(house.topic("state/mute")), "OFF");
}

TEST_F(Groups, OfferNoToggleInPlaceOfABadValue) {
  start();
  for (const char* suffix : {"set", "set/power", "set/mute"}) {
    tell(std::string("floor1/") + suffix, "maybe");
    house.run_for(1s);
  }
  const auto offer = AllOf(HasSubstr("takes ON"), Not(HasSubstr("TOGGLE")));
  EXPECT_THAT(history(house.topic("result")), ElementsAre(offer, offer, offer));
}

TEST_F(Groups, TakeAnOffThatEndsAsAStringOfCDoes) {
  start();
  EXPECT_EQ(verdict_on("set", std::string("OFF") + '\0'), "ok");
  EXPECT_EQ(power(), "OFF");
}

TEST_F(Groups, NeverRunAnOldRetainedCommand) {
  for (const bool speaks_5 : {true, false}) {
    house.broker.speaks_5 = speaks_5;
    house.config.projectors[0].groups = {"floor1"};
    for (const char* suffix : {"all/set", "floor1/set/power", "floor2/set"}) {
      tell(suffix, "OFF", true);
    }
    start();
    house.config.projectors[0].groups.insert("floor2");
    house.reload();
    house.run_for(5s);
    house.broker.cut({});
    house.run_for(1min);
    EXPECT_EQ(power(), "ON");
    EXPECT_THAT(history(house.topic("result")), IsEmpty());
    house.stop();
  }
  house.broker.speaks_5 = true;
  start();
  EXPECT_EQ(verdict_on("set", "OFF", true), "retain_flag");
}

TEST_F(Groups, FollowAReloadWhichKeepsTheLink) {
  start();
  const std::size_t opened = attempts.size();
  house.config.projectors.pop_back();
  house.config.projectors[0].groups = {"floor2"};
  house.config.projectors[0].area = "Hall";
  house.reload();
  house.run_for(2s);
  const json info = json::parse(house.retained(house.topic("info")));
  EXPECT_EQ(json({info["name"], info["area"], info["groups"]}),
            json::parse(R"(["Cinema", "Hall", ["floor2"]])"));
  tell("floor1/set", "OFF");
  tell("floor2/set/volume", "3");
  EXPECT_EQ(answers("floor2").size(), 1U);
  EXPECT_EQ(power(), "ON");
  EXPECT_EQ(attempts.size(), opened);
}

TEST_F(Groups, AnswerOnceWhateverHappensMeanwhile) {
  const config::Config first = house.config;
  const std::vector<std::function<void()>> troubles{[this] { house.broker.cut(1s); },
                                                    [this] {
                                                      house.config.projectors.pop_back();
                                                      house.reload();
                                                    },
                                                    [this] {
                                                      house.config.mqtt.keep_alive = 20s;
                                                      house.reload();
                                                    },
                                                    [this] { house.stop(); }};
  for (const auto& trouble : troubles) {
    for (auto delay = 20ms; delay < 15s; delay *= 4) {
      house.config = first;
      start();
      tell("all/set", R"({"power":"ON","volume":4})");
      house.run_for(delay);
      trouble();
      const std::vector<json> found = answers("all");
      ASSERT_EQ(found.size(), 1U);
      EXPECT_EQ(found[0]["ok"].size() + found[0]["failed"].size(), 2U);
      if (house.bridge) {
        house.stop();
      }
    }
  }
}

TEST_F(Groups, LeaveAProjectorWithTheIdGroupAlone) {
  house.config.projectors[0].id = "group";
  start();
  for (const char* suffix : {"set", "set/power", "set/set", "set/result", "all/set"}) {
    published.clear();
    tell(suffix, "ON");
    house.run_for(1s);
    EXPECT_EQ(history("projector/group/result").size(), 1U) << suffix;
  }
  EXPECT_EQ(answers("all").at(0)["ok"], json{"group"});
  tell("get/volume", "");
  house.run_for(1s);
  EXPECT_EQ(history("projector/group/state/volume").size(), 1U);
}

TEST_F(Groups, NameAMemberWhoseIdAnotherBridgeHas) {
  FakeStore store{house.runtime};
  config::Config other;
  other.bridge.id = "other";
  other.projectors = {
      {.id = "cinema", .name = "C", .model = house.model, .port = Cable::dead_port}};
  const bridge::Bridge first({house.runtime, house.broker.transports(false), "other", store},
                             other);
  house.run_for(5s);
  start();
  EXPECT_EQ(verdict_on("set", "OFF"), "withheld");
}

TEST_F(Groups, ThatTheBrokerForbidsAreNamedOnce) {
  house.config.projectors.pop_back();
  start();
  house.broker.stall(1min);
  house.run_for(2min);
  house.stop();
  const auto naming = HasSubstr("topic read projector/group/+/set/#");
  EXPECT_THAT(complaints, Not(Contains(naming)));
  house.broker.drops = [](const Message& each) {
    return each.topic.starts_with("projector/group");
  };
  start();
  house.run_for(1min);
  house.broker.cut({});
  house.run_for(1min);
  EXPECT_EQ(std::ranges::count_if(complaints, testing::Matches(naming)), 1);
  house.reload();
  house.run_for(1min);
  EXPECT_EQ(std::ranges::count_if(complaints, testing::Matches(naming)), 2);
}

}  // namespace
}  // namespace tests
