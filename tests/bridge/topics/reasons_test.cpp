#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class Reasons : public HouseholdTest {
 protected:
  /// "status reason" for each result of the messages that `act` sends.
  template <class Act>
  std::vector<std::string> outcomes_of(Act act) {
    published.clear();
    act();
    house.run_for(1min);
    std::vector<std::string> outcomes;
    for (const std::string& payload : history(house.topic("result"))) {
      const auto result = nlohmann::json::parse(payload);
      const std::string reason = result["reason"].is_null() ? "" : result["reason"];
      outcomes.push_back(result["status"].get<std::string>() + " " + reason);
    }
    return outcomes;
  }

  std::string outcome(const std::string& suffix, const std::string& payload,
                      bool retained = false) {
    return outcomes_of([&] {
             house.broker.publish({house.topic(suffix), payload, retained});
           })
        .at(0);
  }

  /// Requests with this code never reach the projector.
  void lose_requests(protocol::Code code) {
    house.cable.on_frame = [code](protocol::ByteView frame, const std::function<void()>& carry) {
      if (frame[protocol::frame_head_size - 1] != code) {
        carry();
      }
    };
  }
};

TEST_F(Reasons, NoneForClearingARetainedCommand) {
  start();
  for (const std::string suffix : {"set", "set/power"}) {
    const Message clearing{house.topic(suffix), "", true};
    EXPECT_EQ(outcomes_of([&] { house.broker.publish(clearing); }).size(), 0U);
  }
}

TEST_F(Reasons, ForWhatIsNeverSent) {
  start();
  EXPECT_EQ(outcome("set/volume", "8"), "ok ");
  EXPECT_EQ(outcome("set", "{"), "rejected bad_payload");
  EXPECT_EQ(outcome("set", R"({"volume":[]})"), "rejected bad_payload");
  EXPECT_EQ(outcome("set/volum", "8"), "rejected unknown_setting");
  EXPECT_EQ(outcome("get/volum", ""), "rejected unknown_setting");
  EXPECT_EQ(outcome("set/volume", "99"), "rejected bad_value");
  EXPECT_EQ(outcome("set/status", "on"), "rejected read_only");
  EXPECT_EQ(outcome("set/raw", "02"), "rejected not_allowed");
  EXPECT_EQ(outcome("get/key", ""), "rejected nothing_to_read");
  EXPECT_EQ(outcome("set/freeze", "TOGGLE"), "rejected value_unknown");
  EXPECT_EQ(outcome("set/volume", "9", true), "rejected retain_flag");
  const auto flood = [this] {
    for (int press = 0; press < 200; ++press) {
      send("key", "menu");
    }
  };
  EXPECT_THAT(outcomes_of(flood), Contains("rejected queue_full"));
}

TEST_F(Reasons, ForWhatTheProjectorDoes) {
  house.quirks.missing_codes = {0x35};
  start();
  EXPECT_EQ(outcome("set/tint", "5"), "refused not_possible");
  EXPECT_EQ(outcome("set/brightness", "5"), "refused unsupported");
  lose_requests(0x02);
  EXPECT_EQ(outcome("set/key", "menu"), "failed unconfirmed");
  lose_requests(0x18);
  EXPECT_EQ(outcome("set/power", "OFF"), "failed no_effect");
  house.cable.set_fault(Cable::Fault::pulled);
  house.run_for(10s);
  EXPECT_EQ(outcome("set/volume", "5"), "failed no_answer");
  house.cable.set_fault(Cable::Fault::unplugged);
  EXPECT_EQ(outcome("set/volume", "5"), "failed link_down");
}

TEST_F(Reasons, ForWhatWaitsInVain) {
  house.quirks.warm_up = 10min;
  house.config.projectors[0].timings.command_wait = 30s;
  start();
  EXPECT_EQ(outcome("set/power", "OFF"), "ok ");
  EXPECT_EQ(outcome("set/volume", "5"), "refused projector_off");
  EXPECT_THAT(outcomes_of([this] {
                send("volume", "5");
                send("power", "OFF");
              }),
              Contains("superseded switched_off"));
  EXPECT_EQ(outcome("set/power", "ON"), "ok ");
  EXPECT_THAT(outcomes_of([this] {
                send("volume", "5");
                send("volume", "6");
              }),
              ElementsAre("superseded replaced", "expired timed_out"));
  EXPECT_THAT(outcomes_of([this] {
                send("power", "ON");
                send("volume", "5");
                house.run_for(1ms);
                house.stop();
              }),
              ElementsAre("failed stopped", "failed stopped"));
}

}  // namespace
}  // namespace tests
