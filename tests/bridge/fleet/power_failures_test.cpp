#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class PowerFailures : public HouseholdTest {
 protected:
  std::string last_error() const {
    const auto health =
        nlohmann::json::parse(house.retained(bridge_topic("health/") + Household::id));
    return health["last_error"].is_null() ? "" : health["last_error"];
  }

  /// The projector is too busy for each Power Off, and for nothing else.
  void refuse_power_off() {
    house.cable.on_frame = [this](protocol::ByteView frame, const std::function<void()>& carry) {
      const bool is_power_off = frame[protocol::frame_head_size - 1] == 0x18;
      house.device.be_busy_until(is_power_off ? base::never : base::long_ago);
      carry();
    };
  }
};

TEST_F(PowerFailures, ARefusedOffIsLoggedAndBecomesTheLastError) {
  start();
  refuse_power_off();
  send("power", "OFF");
  house.run_for(20s);
  EXPECT_THAT(history(house.topic("result")), ElementsAre(HasSubstr("not_possible")));
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("cinema: power OFF: refused.")));
  EXPECT_THAT(last_error(), HasSubstr("refused power"));
}

TEST_F(PowerFailures, OneKindOfFailureIsLoggedOnceAMinuteAndHidesNoOther) {
  start();
  refuse_power_off();
  for (int attempt = 0; attempt < 2; ++attempt) {
    send("power", "OFF");
    house.run_for(16s);
  }
  house.cable.set_fault(Cable::Fault::unplugged);
  send("power", "OFF");
  house.run_for(21s);
  std::erase_if(complaints, [](const std::string& line) {
    return line.find("power OFF") == std::string::npos;
  });
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("OFF: refused."), HasSubstr("OFF: failed.")));
}

class WarmUp : public HouseholdTest {
 protected:
  WarmUp() : HouseholdTest(false) {}

  void put_lamp_out() {
    house.device.set_mains(false, house.now());
    house.device.set_mains(true, house.now());
  }
};

TEST_F(WarmUp, ALampThatGoesOutIsReportedOnceWhateverTheMoment) {
  start();
  for (Duration after = 100ms; after < 30s; after += after < 7s ? 10ms : 1s) {
    published.clear();
    complaints.clear();
    send("power", "ON");
    house.run_for(after);
    put_lamp_out();
    house.run_for(1min);
    const std::vector<std::string> results = history(house.topic("result"));
    const std::vector<std::string> alerts = history(house.topic("result/alert"));
    ASSERT_EQ(results.size(), 1U);
    const bool was_ok = nlohmann::json::parse(results[0])["status"] == "ok";
    ASSERT_EQ(alerts.size(), was_ok ? 1U : 0U) << after.count();
    ASSERT_THAT(complaints, ElementsAre(HasSubstr("Check its lamp")));
  }
  EXPECT_THAT(history(house.topic("result/alert")),
              ElementsAre(StartsWith(
                  R"({"name":"power","value":null,"status":"failed","reason":"warm_up_failed")")));
  EXPECT_THAT(house.retained(bridge_topic("health/cinema")), HasSubstr("switched itself off"));
}

TEST_F(WarmUp, ALampThatTheRemoteControlStartedIsReportedToo) {
  start();
  use_remote("power", "ON");
  house.run_for(10s);
  put_lamp_out();
  house.run_for(10s);
  EXPECT_THAT(history(house.topic("result/alert")), SizeIs(1));
}

TEST_F(WarmUp, AnOffDuringItIsNoFailure) {
  start();
  for (Duration after = 0s; after < 35s; after += 700ms) {
    send("power", "ON");
    house.run_for(after);
    send("power", "OFF");
    house.run_for(2min);
  }
  EXPECT_THAT(history(house.topic("result/alert")), IsEmpty());
  EXPECT_THAT(complaints, IsEmpty());
}

}  // namespace
}  // namespace tests
