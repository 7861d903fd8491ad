#pragma once

#include "tests/support/household.hpp"
#include "tests/support/matchers.hpp"

namespace tests {

/// A household that keeps its log and what the bridge publishes. The test starts the bridge.
class HouseholdTest : public testing::Test {
 protected:
  explicit HouseholdTest(bool on = true, const std::string& model = "4220") : house(model, {}, on) {
    simulator::apply_habits(house.quirks, *house.model);
    house.on_log = [this](std::string_view level, const std::string& message) {
      if (level != "info") {
        complaints.push_back(message);
      }
    };
    house.broker.on_received = [this](const Message& message) { published.push_back(message); };
    house.cable.on_attempt = [this] { attempts.push_back(house.now()); };
  }

  void start() {
    house.start();
    house.run_for(5s);
  }
  void send(std::string_view name, const std::string& value) {
    house.broker.publish({house.topic("set/" + std::string(name)), value});
  }
  void use_remote(std::string_view name, std::string_view value) {
    house.device.use_remote(protocol::parse_command(*house.model, house.model->at(name), value, {}),
                            house.now());
  }
  std::string bridge_topic(const std::string& suffix) const {
    return house.config.mqtt.base_topic + "/bridge/" + house.config.bridge.id + "/" + suffix;
  }
  std::vector<std::string> history(const std::string& topic) const {
    std::vector<std::string> payloads;
    for (const Message& message : published) {
      if (message.topic == topic) {
        payloads.push_back(message.payload);
      }
    }
    return payloads;
  }

  void TearDown() override { EXPECT_THAT(house.wire.breaches(), IsEmpty()); }

  std::vector<std::string> complaints;
  std::vector<Message> published;
  std::vector<Time> attempts;  ///< to open the projector's port
  Household house;
};

}  // namespace tests
