// Bytes that cannot be read as a status are a sign of life, and Power On may be a toggle.
#include <utility>

#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

using protocol::Reason;

/// A bare status, what a wrong baud rate may make of a reply, a reply that was cut short, an
/// unsolicited frame, and "unknown command".
constexpr std::array unreadable{
    "03", "f8 80 00 fe", "78 7e 66", "00",
    "be", "fe 01",       "00 ff",    "be ef 10 09 00 70 17 33 33 05 00 d1 41 31 30 30",
    "02"};

void answer_with(Rig& rig, const char* reply) {
  rig.on_output = [reply](protocol::Bytes& bytes) { bytes = hex(reply); };
}

class UnreadableReplies : public EngineTest {};

TEST_F(UnreadableReplies, NeverLeadToPowerOnAndEndTheCommandPromptly) {
  for (const char* reply : unreadable) {
    for (const char* value : {"ON", "TOGGLE"}) {
      for (Duration since = 0s; since < 30s; since += 2300ms) {
        SCOPED_TRACE(testing::Message() << reply << ", " << value << " after " << since / 1ms);
        Rig rig("generic", {.power_toggles = true}, true);
        answer_with(rig, reply);
        rig.run_for(since);
        const Time asked = rig.now;
        const protocol::Result result = rig.command("power", value);
        EXPECT_THAT(rig.times_sent(0x01), IsEmpty());
        EXPECT_EQ(rig.truth("status"), "on");
        EXPECT_EQ(result.reason, Reason::no_answer);
        EXPECT_THAT(result.error, AllOf(HasSubstr("Power On was not sent"),
                                        testing::EndsWith(rig.engine.presence().diagnosis())));
        EXPECT_LT(rig.now - asked, std::max<Duration>(12s - since, 0s) + 4s);
      }
    }
  }
}

TEST_F(UnreadableReplies, CountEvenIfMostRequestsDrawNothing) {
  for (int every = 2; every <= 8; ++every) {
    Rig rig("generic", {.power_toggles = true}, true);
    rig.on_output = [every, count = 0](protocol::Bytes& bytes) mutable {
      bytes = count++ % every == 0 ? hex("f8") : protocol::Bytes{};
    };
    EXPECT_THAT(rig.command("power", "ON").error, AllOf(HasSubstr("19200"), HasSubstr("model")));
    EXPECT_THAT(rig.times_sent(0x01), IsEmpty()) << every;
  }
}

TEST_F(UnreadableReplies, CountHoweverLateTheyCome) {
  for (Duration latency = 900ms; latency < 3s; latency += 70ms) {
    Rig rig("generic", {.power_toggles = true, .faults = {.latency = latency}}, true);
    answer_with(rig, "03");
    EXPECT_EQ(rig.command("power", "ON").reason, Reason::no_answer) << latency / 1ms;
    EXPECT_THAT(rig.times_sent(0x01), IsEmpty()) << latency / 1ms;
  }
}

TEST_F(UnreadableReplies, DoNotKeepOffFromGoingOutButNothingConfirmsIt) {
  for (const char* dialect : {"ack-bare", "ack-bare,power-off-prompt"}) {
    Rig& rig = start_on(dialect);
    rig.on_output = [](protocol::Bytes& bytes) { bytes = bytes.size() == 3 ? hex("f8") : bytes; };
    EXPECT_EQ(rig.command("power", "OFF").reason, Reason::unconfirmed);
    EXPECT_EQ(rig.truth("status"), "cooling");
  }
}

TEST_F(UnreadableReplies, AfterAnAcknowledgedOffAreNoStandby) {
  Rig& rig = start_on("ack-bare,power-off-prompt");
  rig.on_output = [&](protocol::Bytes& bytes) {
    bytes = bytes.size() == 3 && !rig.times_sent(0x18).empty() ? hex("f8") : bytes;
  };
  EXPECT_EQ(rig.command("power", "OFF").reason, Reason::unconfirmed);
  EXPECT_EQ(rig.truth("status"), "cooling");
}

TEST_F(UnreadableReplies, EndASilentStandbyThatWasShown) {
  Rig& rig = start_in_standby("silent-standby");
  rig.engine.lamp().declare_silent_in_standby(true);
  rig.run_for(5s);
  ASSERT_EQ(rig.published("status"), "standby");
  answer_with(rig, "03");
  rig.remote("power", "ON");
  rig.run_for(15s);
  EXPECT_EQ(rig.published("status"), "None");
  EXPECT_EQ(rig.published("power"), "None");
}

TEST_F(UnreadableReplies, OfAProjectorThatIsBootingOnlyDelayOn) {
  for (Duration babbling = 0s; babbling < 9s; babbling += 1300ms) {
    Rig& rig = start_in_standby("silent-standby,power-toggle");
    rig.on_frame = [&rig, until = rig.now + babbling](const Rig::Frame&) {
      rig.on_step = [&rig, due = rig.now < until]() mutable {
        if (std::exchange(due, false)) {
          rig.engine.receive(hex("f8 80"), rig.now);
        }
      };
      return true;
    };
    EXPECT_EQ(rig.command("power", "ON").status, Status::ok) << babbling / 1ms;
    EXPECT_EQ(rig.executed(0x01), 1);
  }
}

TEST_F(UnreadableReplies, AmongPlainRefusalsAreOnlyNoise) {
  Rig& rig = start_in_standby("standby-refusal");
  rig.on_output = [count = 0](protocol::Bytes& bytes) mutable {
    bytes = ++count % 6 == 0 && bytes == hex("01") ? hex("f8") : bytes;
  };
  rig.run_for(1min);
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
}

TEST_F(UnreadableReplies, IncludeNeitherAnEchoNorASerialServersBanner) {
  Rig& rig = start_in_standby("silent-standby,echo");
  rig.engine.link_reopening(rig.now);
  rig.wire.disconnect();
  rig.plug_in();
  const std::string_view banner = "\r\nser2net port tcp,4001 device serialdev\r\n";
  rig.engine.receive(protocol::Bytes(banner.begin(), banner.end()), rig.now);
  const Time asked = rig.now;
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_LT(rig.times_sent(0x01).at(0) - asked, 4s);
}

}  // namespace
}  // namespace tests
