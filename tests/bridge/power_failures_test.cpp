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
      house.device.be_busy_until(is_power_off ? protocol::never : protocol::long_ago);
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

}  // namespace
}  // namespace tests
