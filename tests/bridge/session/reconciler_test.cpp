#include "bridge/session/reconciler.hpp"

#include "bridge/topics/health_payload.hpp"
#include "tests/support/household.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using testing::Contains;
using testing::Key;

/// A reconciler whose broker is a map. Its projectors are never reached.
class Reconciling : public testing::Test {
 protected:
  Reconciling() { add("cinema"); }

  bridge::Unit& add(const std::string& id, const std::string& model = "generic") {
    auto unit = std::make_unique<bridge::Unit>(
        house.runtime, memory,
        config::Projector{
            .id = id, .name = id, .model = Household::model_named(model), .port = Cable::dead_port},
        bridge::Unit::Events{[](bridge::Unit&) {}, [](bridge::Unit&, const protocol::Result&) {}});
    reconciler->attach(*unit);
    return *(units[id] = std::move(unit));
  }

  /// A new process, with no projector yet.
  void restart() {
    reconciler.emplace(topics, [this] { return write_health(); });
    units.clear();
  }
  std::string write_health() const {
    std::string members;
    for (const auto& [id, unit] : units) {
      members += (members.empty() ? "\"" : ",\"") + id + "\":{}";
    }
    return R"({"projectors":{)" + members + "}}";
  }

  /// Like RabbitMQ, it replays only what is asked for by name.
  void read() {
    bridge::Inventory& inventory = reconciler->inventory();
    for (auto reads = inventory.start_reading(memory.records()); !reads.empty();
         reads = inventory.start_reading(memory.records())) {
      for (const std::string& topic : reads) {
        const std::string id = topics.projector_of(topic);
        if (auto claim = bridge::parse_info(id, broker.contains(topic) ? broker[topic] : "")) {
          inventory.on_claim(id, std::move(*claim));
        } else if (broker.contains(topic)) {
          inventory.on_stored({topic, broker[topic], true});
        }
      }
    }
    reconciler->finish_reading();
  }

  /// Returns the topics that it has sent, with a minus sign before those that it has cleared.
  std::vector<std::string> settle() {
    std::vector<std::string> sent;
    while (reconciler->has_work()) {
      std::size_t bytes = 0;
      for (const Message& message : reconciler->next()) {
        bytes += message.payload.size();
        sent.push_back((message.payload.empty() ? "-" : "") + message.topic);
        if (message.retained) {
          broker[message.topic] = message.payload;
        }
      }
      largest_step = std::max(largest_step, bytes);
    }
    std::erase_if(broker, [](const auto& stored) { return stored.second.empty(); });
    return sent;
  }
  std::vector<std::string> announce() {
    read();
    return settle();
  }

  const std::string document = "homeassistant/device/projector-bridge_cinema/config";
  Household house{"generic", {}, false};
  bridge::Memory memory{house.store};
  bridge::Topics topics{house.config, {"ours"}};
  bridge::Units units;
  std::optional<bridge::Reconciler> reconciler{std::in_place, topics,
                                               [this] { return write_health(); }};
  std::map<std::string, std::string> broker;
  std::size_t largest_step = 0;
};

TEST_F(Reconciling, PublishesNothingBeforeItHasReadAndNothingTwice) {
  reconciler->repeat("cinema", bridge::Detail::discovery);
  reconciler->on_health_due(true);
  EXPECT_THAT(settle(), IsEmpty());
  const std::vector<std::string> sent = announce();
  EXPECT_THAT(std::vector(sent.begin(), sent.begin() + 3),
              ElementsAre("projector/bridge/pi/health", "projector/cinema/info", document));
  EXPECT_EQ(sent.size(), broker.size());
  reconciler->on_changed(*units["cinema"], {.values = true});
  EXPECT_THAT(settle(), IsEmpty());
}

TEST_F(Reconciling, PublishesOnlyWhatHasChanged) {
  bridge::Unit& unit = add("cinema", "4220");
  announce();
  memory.record_of("cinema").has_imported = false;
  unit.import_once({.values = {{"lamp_hours", 800}}});
  reconciler->on_changed(unit, unit.take_news());
  EXPECT_THAT(settle(), ElementsAre("projector/cinema/state/lamp_hours", "projector/cinema/state"));
}

TEST_F(Reconciling, TakesOneProjectorAStepEvenWhenHomeAssistantStarts) {
  announce();
  const std::size_t for_one = largest_step;
  for (int number = 0; number < 120; ++number) {
    add("p" + std::to_string(number));
  }
  announce();
  const auto everything = std::exchange(broker, {});
  reconciler->on_home_assistant_started();
  settle();
  EXPECT_EQ(broker, everything);
  EXPECT_LT(largest_step, 2 * for_one);
}

TEST_F(Reconciling, RemovesDiscoveryFirstAndTheClaimLast) {
  announce();
  reconciler->remove("cinema");
  const std::vector<std::string> sent = settle();
  EXPECT_EQ(sent.front(), "-" + document);
  EXPECT_EQ(sent.back(), "-projector/cinema/info");
  EXPECT_THAT(broker, ElementsAre(Key("projector/bridge/pi/health")));
}

TEST_F(Reconciling, FindsALeftoverWithoutAWildcard) {
  announce();
  restart();
  announce();
  EXPECT_THAT(broker, ElementsAre(Key("projector/bridge/pi/health")));
}

TEST_F(Reconciling, LeavesALeftoverThatAnotherBridgeHasClaimed) {
  announce();
  broker["projector/cinema/info"] =
      bridge::info_payload(units["cinema"]->config(), topics.of_other("attic"), {}, document);
  restart();
  EXPECT_THAT(announce(),
              ElementsAre("projector/bridge/pi/health", "-projector/bridge/pi/target/cinema",
                          "-projector/bridge/pi/health/cinema"));
}

TEST_F(Reconciling, ClearsOnlyItsOwnTopicsOfAProjectorThatItWithholds) {
  announce();
  reconciler->withhold("cinema");
  EXPECT_THAT(settle(), ElementsAre("-projector/bridge/pi/target/cinema",
                                    "-projector/bridge/pi/health/cinema"));
}

TEST_F(Reconciling, ANewModelLeavesWhatAFreshStartWould) {
  announce();
  const auto fresh = std::exchange(broker, {});
  restart();
  add("cinema", "7700FullHD");
  announce();
  restart();
  add("cinema");
  const std::vector<std::string> sent = announce();
  EXPECT_EQ(broker, fresh);
  EXPECT_EQ(std::ranges::count(sent, document), 2) << "the first removes the old entities";
  EXPECT_LT(std::ranges::find(sent, "-projector/cinema/state/pip"),
            std::ranges::find(sent, "projector/cinema/info"));
}

TEST_F(Reconciling, LeavingSaysOfflineFirstAndKeepsTheRest) {
  announce();
  const std::size_t topics_before = broker.size();
  reconciler->leave({});
  EXPECT_EQ(settle().at(0), "projector/bridge/pi/availability");
  EXPECT_EQ(broker["projector/bridge/pi/availability"], "offline");
  EXPECT_THAT(broker, SizeIs(topics_before + 1));
}

TEST_F(Reconciling, AMoveLeavesOnlyDiscoveryAndAClaimInTheNewPlace) {
  announce();
  house.config.mqtt.base_topic = "av";
  reconciler->leave({true, true, false, bridge::Topics(house.config, {"ours"})});
  settle();
  EXPECT_THAT(broker, ElementsAre(Key("av/cinema/info"), Key(document)));
}

TEST(Health, NamesItsProjectorsWhateverElseItHolds) {
  EXPECT_THAT(
      bridge::projectors_in_health(
          R"({"refusals":["a"],"unconfigured":["old","+"],"projectors":{"hall":{"port":"b"},"#":{}}})"),
      ElementsAre("old", "hall"));
  EXPECT_THAT(bridge::projectors_in_health(R"({"projectors":{"hall":)"), IsEmpty());
}

}  // namespace
}  // namespace tests
