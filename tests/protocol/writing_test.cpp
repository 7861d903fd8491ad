#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Writing : public EngineTest {};
class Stepping : public EngineTest {};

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
    rig.command("contrast", value);
    pauses.push_back(rig.times_sent(0x38).back() - rig.times_sent(0x37).back());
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

TEST_F(Stepping, ReachesAbsoluteValuesInEveryDialect) {
  for (const char* dialect :
       {"", "first-press-shows", "slow-read-back", "first-press-shows,slow-read-back"}) {
    Rig& rig = start_on(dialect);
    for (const auto& [name, value] : {std::pair{"video_mode", "sRGB Mode"},
                                      {"aspect_ratio", "4:3"},
                                      {"v_keystone", "-7"},
                                      {"zoom", "9"}}) {
      EXPECT_EQ(rig.command(name, value).status, Status::ok) << dialect << " " << name;
      rig.run_for(10s);
      EXPECT_EQ(rig.truth(name), value) << dialect;
    }
  }
}

TEST_F(Stepping, StopsWhenItNoLongerMoves) {
  Rig& rig = start_on();
  rig.device.on_change = [&] {
    if (rig.truth("v_keystone") == "4") {
      rig.device.force(rig.model->at("v_keystone"), 3);
    }
  };
  EXPECT_THAT(rig.command("v_keystone", "30").error, HasSubstr("stands at 3 and no longer moves"));
  EXPECT_EQ(rig.executed(0x13), 5);
}

TEST_F(Stepping, GivesUpOnAModeThatTheToggleSkips) {
  Rig& rig = start_on();
  rig.device.on_change = [&] {
    if (rig.truth("video_mode") == "Custom Mode") {
      rig.device.force(rig.model->at("video_mode"), 0);
    }
  };
  EXPECT_THAT(rig.command("video_mode", "Custom").error, HasSubstr("does not reach it"));
  EXPECT_LE(rig.executed(0x10), 11);
}

TEST_F(Stepping, DoesNotRepeatAPressWhoseReplyWasLost) {
  Rig& rig = start_on("slow-read-back");
  lose_next_reply_to(0x10);
  EXPECT_EQ(rig.command("video_mode", "Bright").status, Status::ok);
  EXPECT_EQ(rig.executed(0x10), 1);
}

}  // namespace
}  // namespace tests
