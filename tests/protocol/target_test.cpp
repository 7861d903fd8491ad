#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

constexpr protocol::Code power_on_code = 0x01;

class TargetView : public EngineTest {
 protected:
  /// From now on, `seen` gets each value that this setting's target takes.
  void watch(Rig& rig, const std::string& name) {
    seen = {rig.target(name)};
    rig.on_step = [this, &rig, name] {
      if (rig.target(name) != seen.back()) {
        seen.push_back(rig.target(name));
      }
    };
  }

  /// As a button in Home Assistant does, which goes by what it sees.
  static void press_toggle(Rig& rig) {
    rig.submit("power", rig.target("power") == "ON" ? "OFF" : "ON");
  }

  std::vector<std::string> seen;
};

TEST_F(TargetView, AnOnThatWaitsForCoolingShowsAtOnceWithItsScene) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  watch(rig, "power");
  rig.submit("power", "ON");
  rig.submit("source", "HDMI-B");
  rig.submit("volume", "+2");
  rig.submit("volume", "+3");
  rig.run_for(1ms);
  EXPECT_EQ(rig.published("power") + " " + rig.published("volume"), "OFF 10");
  EXPECT_EQ(rig.target("source") + " " + rig.target("volume"), "HDMI-B 15");
  rig.quirks.warm_up = 30s;
  rig.finish_commands();
  EXPECT_THAT(seen, ElementsAre("OFF", "ON"));
  EXPECT_EQ(rig.truth("volume") + " " + rig.target("volume"), "15 15");
}

TEST_F(TargetView, ACommandThatDoesNotEndOkGoesBack) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  watch(rig, "volume");
  rig.submit("power", "ON");
  // Cooling and warm-up together take longer than it may wait.
  rig.submit("volume", "3");
  rig.finish_commands();
  EXPECT_EQ(statuses().back(), Status::expired);
  EXPECT_THAT(seen, ElementsAre("10", "3", "10"));
}

TEST_F(TargetView, ASettingThatWillBeRefusedDoesNotShow) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  rig.run_for(5s);
  watch(rig, "volume");
  EXPECT_EQ(rig.command("volume", "3").status, Status::refused);
  EXPECT_THAT(seen, ElementsAre("10"));
}

TEST_F(TargetView, ThreePressesFromOnLeaveItOff) {
  for (const char* dialect : {"", "power-off-prompt", "late-cooling"}) {
    for (Duration gap = 30ms; gap < 40s; gap = gap < 600ms ? gap + 10ms : gap * 3 / 2) {
      Rig& rig = start_on(dialect);
      for (int press = 0; press < 3; ++press) {
        press_toggle(rig);
        rig.run_for(gap);
      }
      rig.run_for(5min);
      EXPECT_EQ(rig.truth("status"), "standby") << dialect << gap.count();
      EXPECT_EQ(rig.executed(power_on_code), 0) << dialect << gap.count();
    }
  }
}

TEST_F(TargetView, ASecondPressWithinHalfASecondKeepsTheFilmRunning) {
  for (Duration gap = 30ms; gap < 500ms; gap += 50ms) {
    Rig& rig = start_on();
    press_toggle(rig);
    rig.run_for(gap);
    press_toggle(rig);
    rig.run_for(10s);
    EXPECT_EQ(rig.truth("status"), "on") << gap.count();
  }
}

TEST_F(TargetView, AnOffDoesNotShowIfTheCableHasJustComeOut) {
  Rig& rig = start_on();
  watch(rig, "power");
  rig.on_frame = [](const Rig::Frame&) { return false; };
  EXPECT_EQ(rig.command("power", "OFF").status, Status::failed);
  EXPECT_THAT(seen, ElementsAre("ON"));
}

TEST_F(TargetView, TheModesOnTheWayToAnotherDoNotShow) {
  Rig& rig = start_on("slow-read-back");
  watch(rig, "video_mode");
  EXPECT_EQ(rig.command("video_mode", "sRGB").status, Status::ok);
  EXPECT_THAT(seen, ElementsAre("Presentation Mode", "sRGB Mode"));
}

TEST_F(TargetView, OnOffOnInWarmUpLeavesItOn) {
  for (Duration gap = 100ms; gap < 40s; gap = gap * 3 / 2) {
    Rig& rig = start_in_standby();
    for (int press = 0; press < 3; ++press) {
      press_toggle(rig);
      rig.run_for(gap);
    }
    rig.run_for(5min);
    EXPECT_EQ(rig.truth("status"), "on") << gap.count();
    EXPECT_EQ(rig.executed(power_on_code), 1) << gap.count();
  }
}

TEST_F(TargetView, TogglesTakeBackWhatWaitsAtAnySpeed) {
  for (const bool on : {true, false}) {
    for (Duration gap = 0ms; gap < 40s; gap = gap * 3 + 1ms) {
      Rig& rig = start(on);
      for (int press = 0; press < 3; ++press) {
        rig.submit("power", "TOGGLE");
        rig.run_for(gap);
      }
      rig.run_for(5min);
      EXPECT_EQ(rig.truth("status"), on ? "standby" : "on") << gap.count();
      EXPECT_EQ(rig.executed(power_on_code), on ? 0 : 1) << gap.count();
    }
  }
}

TEST_F(TargetView, ACommandThatWaitsForADeadLinkDoesNotShowAndIsNotToggledBack) {
  Rig& rig = start_on();
  watch(rig, "power");
  rig.unplug();
  for (int press = 0; press < 2; ++press) {
    rig.submit("power", "TOGGLE");
    rig.run_for(5s);
  }
  EXPECT_THAT(seen, ElementsAre("ON"));
  rig.plug_in();
  rig.run_for(10s);
  EXPECT_EQ(rig.truth("status"), "cooling");
}

TEST_F(TargetView, AnOnThatHasWaitedForTheLinkHidesAMainsCut) {
  Rig& rig = start_on();
  watch(rig, "power");
  rig.unplug();
  rig.device.set_mains(false, rig.now);
  rig.submit("power", "ON");
  rig.run_for(3s);
  rig.device.set_mains(true, rig.now);
  rig.plug_in();
  rig.finish_commands();
  EXPECT_THAT(seen, ElementsAre("ON"));
}

TEST_F(TargetView, ACommandThatShowsOutlastsAShortOutage) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  watch(rig, "power");
  rig.submit("power", "ON");
  rig.run_for(1s);
  rig.unplug();
  rig.run_for(3s);
  rig.plug_in();
  rig.finish_commands();
  EXPECT_THAT(seen, ElementsAre("OFF", "ON"));
}

TEST_F(TargetView, TheLastValuesAreHeldForAMinute) {
  for (const char* name : {"power", "source", "signal", "blank", "freeze", "volume"}) {
    for (const Duration outage : {300ms, 5'000ms, 59'000ms}) {
      Rig& rig = start_on();
      rig.command("blank", "ON");
      rig.command("freeze", "ON");
      watch(rig, name);
      rig.unplug();
      rig.run_for(outage);
      EXPECT_EQ(rig.published("power"), "None");
      rig.plug_in();
      rig.run_for(2min);
      EXPECT_THAT(seen, ElementsAre(Not("None"))) << name;
    }
  }
  Rig& rig = start_on();
  rig.unplug();
  rig.run_for(61s);
  EXPECT_EQ(rig.target("power") + " " + rig.target("source") + " " + rig.target("volume"),
            "None None 10");
}

TEST_F(TargetView, WhatChangedDuringAnOutageShowsOnceItEnds) {
  Rig& rig = start_on();
  watch(rig, "source");
  rig.unplug();
  rig.device.set_signal(false);
  rig.run_for(5s);
  rig.plug_in();
  rig.run_for(5s);
  EXPECT_THAT(seen, ElementsAre("VGA-A", "None"));
  EXPECT_EQ(rig.target("signal"), "OFF");
}

TEST_F(TargetView, BlankAndFreezeAreOffFromCoolingUntilTheyAreSet) {
  for (const char* name : {"blank", "freeze"}) {
    Rig& rig = start_on();
    rig.command(name, "ON");
    watch(rig, name);
    rig.command("power", "OFF");
    rig.command("power", "ON");
    rig.run_for(3min);
    EXPECT_THAT(seen, ElementsAre("ON", "OFF"));
    EXPECT_EQ(rig.command(name, "TOGGLE").value, protocol::Value("ON"));
  }
}

TEST_F(TargetView, ARestoredValueStandsUntilTheProjectorTellsItsOwn) {
  Rig& rig = start_in_standby();
  rig.engine.restore(rig.model->at("volume"), 3);
  rig.engine.restore(rig.model->at("tint"), 3);
  rig.engine.restore(rig.model->at("auto_source"), "ON");
  watch(rig, "volume");
  rig.run_for(1h);
  EXPECT_EQ(rig.published("volume"), "None");
  rig.command("power", "ON");
  rig.run_for(3min);
  EXPECT_THAT(seen, ElementsAre("3", "10"));
  // Tint does not apply to this input, and the other one cannot be read.
  EXPECT_EQ(rig.target("tint") + " " + rig.target("auto_source"), "None ON");
  rig.command("factory_reset", "PRESS");
  EXPECT_EQ(rig.target("auto_source"), "None");
}

TEST_F(TargetView, AFactoryResetWhoseAnswerIsLostEndsARestoredValueToo) {
  Rig& rig = start_in_standby();
  rig.engine.restore(rig.model->at("auto_source"), "ON");
  rig.command("power", "ON");
  rig.run_for(3min);
  ASSERT_EQ(rig.target("auto_source"), "ON");
  rig.on_output = [&rig](protocol::Bytes& bytes) {
    if (rig.frames.back().code() == rig.model->at("factory_reset").write) {
      bytes.clear();
    }
  };
  ASSERT_EQ(rig.command("factory_reset", "PRESS").status, protocol::Status::failed);
  EXPECT_EQ(rig.target("auto_source"), "None");
}

TEST_F(TargetView, GoesStraightFromOffToOnIfPowerOnGetsNoAnswer) {
  Rig& rig = start_on("silent-standby");
  rig.command("power", "OFF");
  rig.run_for(3min);
  watch(rig, "power");
  lose_next_reply_to(power_on_code);
  rig.submit("power", "ON");
  rig.run_for(4s);
  EXPECT_EQ(rig.published("power") + " " + rig.target("power"), "None ON");
  rig.finish_commands();
  EXPECT_THAT(seen, ElementsAre("OFF", "ON"));
}

}  // namespace
}  // namespace tests
