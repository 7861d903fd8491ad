// What a command's result says when the projector gives an answer that the simulator never would.
#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Refusals : public EngineTest {
 protected:
  /// The projector does not act on requests with this code, and gives this reply instead.
  static void answer(Rig& rig, protocol::Code code, const char* reply) {
    const auto is_due = std::make_shared<bool>(false);
    rig.on_frame = [&rig, code, is_due](const Rig::Frame& frame) {
      *is_due = frame.code() == code;
      if (*is_due) {
        // A harmless read takes its place, so that a reply comes back at the usual time.
        rig.wire.receive(hex("be ef 10 05 00 46 7e 11 11 01 00 ff"), rig.now);
      }
      return !*is_due;
    };
    rig.on_output = [is_due, reply](protocol::Bytes& bytes) {
      if (*is_due && !bytes.empty()) {
        bytes = hex(reply);
      }
    };
  }

  static void expect_result(const protocol::Result& result, Status status, const char* error) {
    EXPECT_EQ(result.status, status);
    EXPECT_THAT(result.error, HasSubstr(error));
  }
};

TEST_F(Refusals, OfPowerOnAreReported) {
  Rig& rig = start_in_standby();
  answer(rig, 0x01, "01");
  expect_result(rig.command("power", "ON"), Status::refused, "The projector refused power");
  EXPECT_EQ(rig.published("power"), "OFF");
}

TEST_F(Refusals, OfPowerOffAreReported) {
  Rig& rig = start_on();
  answer(rig, 0x18, "01");
  expect_result(rig.command("power", "OFF"), Status::refused, "The projector refused power");
  EXPECT_EQ(rig.published("power"), "ON");
}

TEST_F(Refusals, OfACommandThatTheFirmwareLacksNameTheSetting) {
  const std::array<std::tuple<protocol::Code, const char*, const char*>, 2> commands{
      {{0x68, "volume", "3"}, {0x18, "power", "OFF"}}};
  for (const auto& [code, name, value] : commands) {
    Rig& rig = start_on();
    answer(rig, code, "02");
    const protocol::Result result = rig.command(name, value);
    EXPECT_EQ(result.status, Status::refused);
    EXPECT_EQ(result.error,
              std::string("The projector's firmware does not know this command for ") + name + ".");
  }
}

TEST_F(Refusals, OfTheStatusAsUnknownPointToTheModel) {
  Rig& rig = start_on();
  answer(rig, 0xff, "02");
  rig.run_for(1min);
  expect_result(rig.command("volume", "3"), Status::failed, "does not know Dell's status command");
}

TEST_F(Refusals, PowerOnIsNotSentWhileTheStatusIsOneThatDellDoesNotList) {
  Rig& rig = start_in_standby();
  answer(rig, 0xff, "00 ff 09");
  expect_result(rig.command("power", "ON"), Status::failed, "a status that Dell does not list");
  EXPECT_THAT(rig.times_sent(0x01), IsEmpty());
}

}  // namespace
}  // namespace tests
