#include <utility>

#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Writing : public EngineTest {};
class RelativeValues : public EngineTest {};

TEST_F(Writing, IsConfirmedByReadingBack) {
  Rig& rig = start_on("slow-read-back");
  EXPECT_EQ(rig.command("contrast", "70").status, Status::ok);
  EXPECT_GT(rig.times_sent(0x38).size(), 1U);
  EXPECT_EQ(rig.published("contrast"), "70");
}

TEST_F(Writing, FailsIfTheReadBackDiffers) {
  Rig& rig = start_on();
  rig.device.on_change = [&] {
    if (rig.truth("contrast") == "70") {
      rig.device.force(rig.model->at("contrast"), 60);
    }
  };
  const protocol::Result result = rig.command("contrast", "70");
  EXPECT_EQ(result.status, Status::failed);
  EXPECT_EQ(result.error, "contrast reads back as 60, not 70.");
  EXPECT_EQ(rig.published("contrast"), "60");
}

TEST_F(Writing, OutlastsDeafnessAndAnInputWithoutSignal) {
  Rig& rig = start_on("deaf-after-source");
  EXPECT_EQ(rig.command("source", "HDMI-B").status, Status::ok);
  rig.device.set_signal(false);
  EXPECT_EQ(rig.command("source", "HDMI-A").status, Status::ok);
  rig.run_for(5s);
  EXPECT_EQ(rig.published("source"), "None");
  EXPECT_EQ(rig.published("signal"), "OFF");
}

TEST_F(Writing, ASettingThatCannotBeReadShowsWhatWasAccepted) {
  Rig& rig = start_on("old-firmware");
  EXPECT_EQ(rig.command("auto_source", "TOGGLE").status, Status::rejected);
  EXPECT_EQ(rig.command("auto_source", "ON").status, Status::ok);
  EXPECT_EQ(rig.command("auto_source", "TOGGLE").value, protocol::Value("OFF"));
  EXPECT_EQ(rig.command("source", "HDMI-A").status, Status::ok);
  rig.run_for(1min);
  EXPECT_EQ(rig.published("auto_source"), "OFF");
  EXPECT_EQ(rig.published("source"), "HDMI-A");
}

TEST_F(Writing, AKeyIsNeverRepeatedAfterALostReply) {
  Rig& rig = start_on();
  lose_next_reply_to(0x02);
  EXPECT_EQ(rig.command("key", "menu").status, Status::failed);
  EXPECT_EQ(rig.executed(0x02), 1);
}

TEST_F(Writing, ALateAcknowledgementIsNotCreditedToTheNextKey) {
  Rig& rig = start_on("ack-bare");
  rig.on_frame = [&](const Rig::Frame& frame) {
    rig.quirks.faults.late = frame.code() == 0x03 ? 1 : 0;
    return frame.code() != 0x04;
  };
  rig.submit("key", "up");
  rig.command("key", "down");
  EXPECT_THAT(statuses(), ElementsAre(Status::failed, Status::failed));
}

TEST_F(Writing, TheFramingThatWorkedIsRemembered) {
  Rig& rig = start_on("crc-whole-frame");
  EXPECT_EQ(rig.command("volume", "3").status, Status::ok);
  EXPECT_EQ(rig.command("volume", "4").status, Status::ok);
  EXPECT_THAT(rig.times_sent(0x68), SizeIs(3));
}

TEST_F(Writing, AnAmbiguousReplyIsWaitedOutOnlyUntilItsShapeIsKnown) {
  Rig& rig = start_on("ack-bare");
  std::vector<Duration> pauses;
  for (const char* value : {"1", "2", "3"}) {
    rig.run_for(100ms);
    rig.frames.clear();
    rig.command("contrast", value);
    pauses.push_back(rig.times_sent(0x38).front() - rig.times_sent(0x37).front());
  }
  EXPECT_THAT(pauses, ElementsAre(testing::Gt(50ms), testing::Gt(50ms), testing::Lt(8ms)));
}

TEST_F(Writing, ARawCommandReturnsItsReplyButNoPassword) {
  Rig& rig = start_on("ack-value");
  EXPECT_EQ(rig.command("raw", "2f").reply, hex("00 2f 20 03"));
  const protocol::Result result = rig.command("raw", "56 31 32 33 34");
  EXPECT_EQ(result.reply, hex("00 56"));
  EXPECT_EQ(result.value, protocol::Value{});
}

TEST_F(RelativeValues, MoveANumberAndStopAtTheEndsOfItsRange) {
  Rig& rig = start_on();
  for (const auto& [text, volume] : {std::pair{"+1", 11},
                                     {"-2", 9},
                                     {"up", 10},
                                     {"Down", 9},
                                     {"INCREASE", 10},
                                     {"DECREASE", 9},
                                     {"+0", 9},
                                     {"+99", 20},
                                     {"up", 20},
                                     {"-999999999", 0},
                                     {"down", 0}}) {
    const protocol::Result result = rig.command("volume", text);
    EXPECT_EQ(result.status, Status::ok) << text;
    EXPECT_EQ(result.value, protocol::Value(volume)) << text;
    EXPECT_EQ(rig.truth("volume"), std::to_string(volume)) << text;
  }
}

TEST_F(RelativeValues, LeaveTheSignOfASignedSettingAbsolute) {
  Rig& rig = start_on();
  for (const auto& [text, keystone] :
       {std::pair{"-3", "-3"}, {"+2", "2"}, {"up", "3"}, {"DECREASE", "2"}}) {
    EXPECT_EQ(rig.command("v_keystone", text).status, Status::ok) << text;
    EXPECT_EQ(rig.truth("v_keystone"), keystone) << text;
  }
}

TEST_F(RelativeValues, KeepToASettingsOwnStep) {
  Rig& rig = start_on();
  EXPECT_EQ(rig.command("power_saving", "up").value, protocol::Value(30));
  EXPECT_THAT(complaint([&] { rig.submit("power_saving", "+1"); }), HasSubstr("steps of 30"));
}

TEST_F(RelativeValues, AddUpInABurstAndStartFromWhatTheRemoteLeft) {
  for (const char* dialect : {"", "slow-read-back"}) {
    Rig& rig = start_on(dialect);
    rig.device.force(rig.model->at("contrast"), 70);
    rig.submit("volume", "3");
    for (int step = 0; step < 5; ++step) {
      rig.submit("volume", "up");
      rig.submit("contrast", "-2");
    }
    rig.finish_commands();
    EXPECT_THAT(statuses(), AllOf(SizeIs(11), testing::Each(Status::ok))) << dialect;
    EXPECT_EQ(rig.truth("volume"), "8") << dialect;
    EXPECT_EQ(rig.truth("contrast"), "60") << dialect;
  }
}

TEST_F(RelativeValues, DoNotStartFromOneCorruptReading) {
  Rig& rig = start_on();
  rig.on_output = [corrupted = false](protocol::Bytes& bytes) mutable {
    if (bytes == hex("00 4f 0a") && !std::exchange(corrupted, true)) {
      bytes[2] = 19;
    }
  };
  EXPECT_EQ(rig.command("volume", "up").value, protocol::Value(11));
}

TEST_F(RelativeValues, AreNotRejectedForOneCorruptFirstReading) {
  Rig rig("4220", {}, true);
  rig.on_output = [&](protocol::Bytes& bytes) {
    if (rig.frames.back().code() == 0x4f && rig.times_sent(0x4f).size() == 1) {
      bytes = hex("00 4f 46");
    }
  };
  EXPECT_EQ(rig.command("volume", "up").value, protocol::Value(11));
}

}  // namespace
}  // namespace tests
