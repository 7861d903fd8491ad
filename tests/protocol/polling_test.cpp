#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Polling : public EngineTest {};

Duration longest_pause(const std::vector<Time>& times) {
  Duration longest{};
  for (std::size_t i = 1; i < times.size(); ++i) {
    longest = std::max(longest, times[i] - times[i - 1]);
  }
  return longest;
}

TEST_F(Polling, KeepsItsThreeRatesAndSpreadsTheSlowReads) {
  Rig& rig = start_on();
  rig.run_for(60s);
  EXPECT_THAT(rig.times_sent(0xff), SizeIs(60));
  for (const protocol::Code code : hex("26 4f 61 65")) {
    EXPECT_THAT(rig.times_sent(code), SizeIs(30));
  }
  for (const protocol::Code code : hex("36 2f 97")) {
    EXPECT_THAT(rig.times_sent(code), SizeIs(2));
  }
  for (std::size_t i = 10; i < rig.frames.size(); ++i) {
    EXPECT_GT(rig.frames[i].at - rig.frames[i - 10].at, 1s);
  }
}

TEST_F(Polling, AsksOnlyForTheStatusWhileOff) {
  Rig& rig = start_in_standby();
  rig.run_for(60s);
  EXPECT_THAT(rig.frames, SizeIs(60));
  EXPECT_THAT(rig.times_sent(0xff), SizeIs(60));
}

TEST_F(Polling, ReadsEverythingAtOnceAfterWarmUp) {
  Rig& rig = start_in_standby();
  rig.remote("power", "ON");
  rig.run_for(2min + 2s);
  for (const char* name :
       {"source", "brightness", "lamp_hours", "firmware", "pip_size", "h_frequency"}) {
    EXPECT_EQ(rig.published(name), rig.truth(name)) << name;
  }
}

TEST_F(Polling, CannotBeStarvedByCommands) {
  Rig& rig = start_on();
  for (int value = 0; value < 8000; ++value, rig.run_for(5ms)) {
    rig.submit("brightness", std::to_string(value % 100));
  }
  EXPECT_LT(longest_pause(rig.times_sent(0xff)), 1400ms);
  EXPECT_THAT(rig.times_sent(0x2f), Not(IsEmpty()));
  EXPECT_GT(rig.times_sent(0x35).size(), 1500U);
}

TEST_F(Polling, KeepsStoredSettingsAndDropsLiveOnesWhenSwitchedOff) {
  Rig& rig = start_on();
  rig.command("freeze", "ON");
  rig.engine.refresh(nullptr, rig.now);
  rig.run_for(30ms);
  rig.remote("power", "OFF");
  rig.run_for(3min);
  for (const char* name : {"source", "signal", "blank", "freeze", "h_frequency"}) {
    EXPECT_EQ(rig.published(name), "None") << name;
  }
  for (const char* name : {"volume", "brightness", "h_position", "lamp_hours"}) {
    EXPECT_EQ(rig.published(name), rig.truth(name)) << name;
  }
}

TEST_F(Polling, ARefusalOnTheWrongInputMeansNoValueNow) {
  Rig& rig = start_on();
  EXPECT_EQ(rig.published("h_position"), "50");
  rig.command("source", "HDMI-A");
  rig.run_for(2s);
  EXPECT_EQ(rig.published("h_position"), "None");
}

TEST_F(Polling, AMissingReadRestsUntilTheNextPowerUp) {
  Rig& rig = start_on("old-firmware");
  rig.run_for(2min);
  EXPECT_THAT(rig.times_sent(0x26), IsEmpty());
  EXPECT_THAT(rig.engine.dialect().missing_reads, ElementsAre(0x26, 0x65, 0x6a, 0x84));
  rig.command("power", "OFF");
  rig.quirks.missing_codes.clear();
  rig.command("power", "ON");
  rig.run_for(3min);
  EXPECT_EQ(rig.published("source"), "VGA-A");
  EXPECT_THAT(rig.engine.dialect().missing_reads, IsEmpty());
}

TEST_F(Polling, AnUnlistedValueIsUnknownAndNoted) {
  Rig& rig = start_on();
  rig.device.force(rig.model->at("source"), 0x42);
  rig.run_for(3s);
  EXPECT_EQ(rig.published("source"), "None");
  EXPECT_EQ(rig.published("signal"), "ON");
  EXPECT_EQ(rig.engine.dialect().unlisted_readings.at(0x26), hex("42"));
}

TEST_F(Polling, FrequenciesMayTakeOneByteOrTwo) {
  EXPECT_EQ(start_on().published("v_frequency"), "60");
  Rig& rig = start_on("wide-frequencies");
  rig.device.force(rig.model->at("h_frequency"), 674);
  rig.run_for(31s);
  EXPECT_EQ(rig.published("h_frequency"), "674");
}

TEST_F(Polling, BacksOffFromAReadThatIsNeverAnswered) {
  Rig& rig = start_on("ignored-reads");
  rig.run_for(20min);
  rig.frames.clear();
  rig.run_for(30min);
  EXPECT_THAT(rig.times_sent(0x61), SizeIs(AllOf(testing::Ge(5U), testing::Le(6U))));
  rig.quirks.ignored_reads.clear();
  rig.run_for(5min);
  EXPECT_EQ(rig.published("mute"), "OFF");
}

TEST_F(Polling, ReadsThatAreNeverAnsweredDoNotUseUpACommandsTime) {
  for (Duration pause = 0s; pause < 8s; pause += 250ms) {
    Rig& rig = start_in_standby("ignored-reads,first-press-shows,slow-read-back");
    rig.command("power", "ON");
    rig.run_for(115s + pause);
    EXPECT_EQ(rig.command("aspect_ratio", "16:9").status, Status::ok);
  }
}

TEST_F(Polling, ARefusalNeverWipesTheHours) {
  Rig& rig = start_on("late-cooling");
  rig.remote("power", "OFF");
  rig.engine.refresh(nullptr, rig.now);
  rig.run_for(20s);
  EXPECT_EQ(rig.published("lamp_hours"), "800");
}

TEST_F(Polling, StoredSettingsOutlastAnOffThatIsSlowToShow) {
  Rig& rig = start_on("late-cooling");
  EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
  EXPECT_EQ(rig.published("volume"), "10");
}

TEST_F(Polling, OneFlippedBitInAFirstReadingIsNeverPublished) {
  for (const char* name : {"lamp_hours", "operating_hours", "firmware", "volume"}) {
    for (std::size_t bit = 0; bit < 8; ++bit) {
      Rig rig("7700FullHD", {}, true);
      const protocol::Code code = *rig.model->at(name).read;
      rig.on_output = [&](protocol::Bytes& bytes) {
        if (rig.frames.back().code() == code && rig.times_sent(code).size() == 1) {
          bytes.back() ^= static_cast<protocol::Byte>(1U << bit);
        }
      };
      rig.on_step = [&] {
        ASSERT_THAT(rig.published(name), testing::AnyOf("None", rig.truth(name))) << name << bit;
      };
      rig.run_for(2s);
      EXPECT_EQ(rig.published(name), rig.truth(name)) << name << bit;
    }
  }
}

}  // namespace
}  // namespace tests
