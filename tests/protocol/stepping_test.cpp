#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Stepping : public EngineTest {};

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

TEST_F(Stepping, DoesNotStartFromOneCorruptReading) {
  Rig& rig = start_on("slow-read-back");
  const protocol::Code read = *rig.model->at("v_keystone").read;
  rig.on_output = [&, done = false](protocol::Bytes& bytes) mutable {
    if (!done && rig.frames.back().code() == read) {
      done = true;
      bytes.back() = 5;
    }
  };
  EXPECT_EQ(rig.command("v_keystone", "0").status, Status::ok);
  EXPECT_EQ(rig.truth("v_keystone"), "0");
}

}  // namespace
}  // namespace tests
