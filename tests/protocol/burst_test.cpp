#include <algorithm>

#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

using testing::Each;
using Scene = std::vector<std::pair<std::string, std::string>>;

class Bursts : public EngineTest {
 protected:
  /// Sends every order of the scene at each pace, to a rig that `prepare` has just started.
  template <class Prepare, class Check>
  void sweep(Scene scene, std::initializer_list<Duration> pauses, Prepare prepare, Check check) {
    std::sort(scene.begin(), scene.end());
    do {
      for (const Duration pause : pauses) {
        SCOPED_TRACE(testing::PrintToString(scene) + " " + std::to_string(pause / 1ms) + " ms");
        Rig& rig = prepare();
        rig.results.clear();
        for (const auto& [name, value] : scene) {
          rig.submit(name, value);
          rig.run_for(pause);
        }
        rig.finish_commands();
        ASSERT_THAT(rig.results, SizeIs(scene.size()));
        check(rig);
      }
    } while (std::next_permutation(scene.begin(), scene.end()));
  }

  Rig& start_briefly(bool on) {
    Rig& rig = start(on);
    rig.quirks.warm_up = rig.quirks.cooling = 8s;
    return rig;
  }

  void expect_the_film(const Rig& rig) const {
    EXPECT_THAT(statuses(), Each(Status::ok));
    EXPECT_EQ(rig.truth("source"), "S-Video");
    EXPECT_EQ(rig.truth("tint"), "8");
  }

  // The tint is refused on any other input.
  const Scene film_{{"power", "ON"}, {"source", "S-Video"}, {"tint", "8"}};
};

TEST_F(Bursts, WorkFromStandby) {
  sweep(
      film_, {0ms, 5ms, 100ms, 900ms}, [&]() -> Rig& { return start_briefly(false); },
      [&](Rig& rig) { expect_the_film(rig); });
}

TEST_F(Bursts, WorkDuringCoolingEvenBeforeThatHasBeenSeen) {
  for (const Duration since : {0ms, 3000ms}) {
    sweep(
        film_, {0ms, 5ms, 100ms, 900ms},
        [&]() -> Rig& {
          Rig& rig = start_briefly(true);
          rig.run_for(100ms);
          rig.remote("power", "OFF");
          rig.run_for(since);
          return rig;
        },
        [&](Rig& rig) { expect_the_film(rig); });
  }
}

TEST_F(Bursts, WorkWhileOn) {
  sweep(
      film_, {0ms, 5ms, 100ms, 900ms}, [&]() -> Rig& { return start_briefly(true); },
      [&](Rig& rig) { expect_the_film(rig); });
}

TEST_F(Bursts, ApplyASettingAgainAfterTheModeThatResetsIt) {
  sweep(
      {{"brightness", "70"}, {"video_mode", "Bright"}}, {0ms, 5ms, 100ms, 400ms},
      [&]() -> Rig& {
        Rig& rig = start_on();
        rig.on_frame = [&rig](const Rig::Frame& frame) {
          if (frame.code() == 0x10) {
            rig.device.force(rig.model->at("brightness"), 50);
          }
          return true;
        };
        return rig;
      },
      [](Rig& rig) { EXPECT_EQ(rig.truth("brightness"), "70"); });
}

TEST_F(Bursts, DoNotUndoAModeThatIsChosenLater) {
  Rig& rig = start_on();
  rig.command("brightness", "70");
  rig.run_for(1s);
  rig.command("video_mode", "Bright");
  EXPECT_THAT(rig.times_sent(0x35), SizeIs(1));
}

TEST_F(Bursts, ApplySettingsBeforeOff) {
  sweep(
      {{"power", "OFF"}, {"source", "HDMI-A"}, {"volume", "3"}}, {0ms, 5ms, 200ms},
      [&]() -> Rig& { return start_on(); },
      [&](Rig& rig) {
        EXPECT_THAT(statuses(), Each(Status::ok));
        EXPECT_EQ(rig.truth("volume"), "3");
        EXPECT_EQ(rig.truth("status"), "cooling");
      });
}

TEST_F(Bursts, ThatEndWithTheProjectorOffRaiseNoAlarm) {
  for (const bool on : {false, true}) {
    sweep(
        {{"power", "OFF"}, {"source", "HDMI-A"}, {"volume", "3"}}, {0ms, 5ms, 600ms, 900ms},
        [&]() -> Rig& { return start(on); },
        [&](Rig&) {
          EXPECT_THAT(statuses(), Each(testing::AnyOf(Status::ok, Status::superseded)));
        });
  }
}

TEST_F(Bursts, ASettingWaitsTwoSecondsForOnAndNoLonger) {
  Rig& rig = start_briefly(false);
  rig.submit("volume", "3");
  rig.run_for(1990ms);
  EXPECT_THAT(rig.results, IsEmpty());
  rig.run_for(20ms);
  EXPECT_THAT(statuses(), ElementsAre(Status::refused));
  EXPECT_THAT(rig.results[0].error, testing::StartsWith("The projector is off"));
  rig.command("power", "ON");
  rig.run_for(1min);
  EXPECT_THAT(rig.times_sent(0x68), IsEmpty());
}

TEST_F(Bursts, KeepKeysAndStepsInOrderWhileTheyWait) {
  Rig& rig = start_briefly(false);
  for (const auto& [name, value] : Scene{{"key", "menu"},
                                         {"volume", "19"},
                                         {"volume", "+5"},
                                         {"power", "TOGGLE"},
                                         {"key", "down"},
                                         {"volume", "-2"}}) {
    rig.submit(name, value);
    rig.run_for(10ms);
  }
  rig.finish_commands();
  EXPECT_EQ(rig.truth("volume"), "18");
  EXPECT_LT(rig.times_sent(0x02).at(0), rig.times_sent(0x04).at(0));
}

TEST_F(Bursts, WithPowerOutlastALinkThatIsDown) {
  for (const Duration outage : {3s, 19s}) {
    Scene scene = film_;
    do {
      Rig& rig = start_briefly(false);
      rig.unplug();
      for (const auto& [name, value] : scene) {
        rig.submit(name, value);
        rig.run_for(50ms);
      }
      rig.run_for(outage);
      rig.plug_in();
      rig.finish_commands();
      expect_the_film(rig);
    } while (std::next_permutation(scene.begin(), scene.end()));
  }
}

TEST_F(Bursts, WithPowerOutlastALinkThatDropsAtAnyMoment) {
  for (Duration moment = 0ms; moment < 10s; moment += moment < 40ms ? 4ms : 333ms) {
    SCOPED_TRACE(moment / 1ms);
    Rig& rig = start_briefly(false);
    rig.quirks.power_toggles = true;
    for (const auto& [name, value] : film_) {
      rig.submit(name, value);
    }
    rig.run_for(moment);
    rig.unplug();
    rig.run_for(3s);
    rig.plug_in();
    rig.finish_commands();
    expect_the_film(rig);
  }
}

TEST_F(Bursts, OnALinkThatStaysDownFailPromptlyUnlessTheyHavePower) {
  Rig& rig = start_on();
  rig.unplug();
  for (const auto& [name, value, wait] : {std::tuple{"volume", "3", 2s}, {"power", "OFF", 20s}}) {
    const Time sent = rig.now;
    EXPECT_EQ(rig.command(name, value).status, Status::failed);
    EXPECT_EQ(rig.now - sent, wait);
  }
}

TEST_F(Bursts, AnOffThatWaitsForASilentProjectorGivesWayToOn) {
  Rig& rig = start_in_standby("silent-standby");
  rig.submit("power", "OFF");
  rig.run_for(3s);
  rig.submit("power", "ON");
  rig.run_for(6s);
  EXPECT_EQ(rig.truth("status"), "warming_up");
  EXPECT_EQ(statuses().at(0), Status::superseded);
}

}  // namespace
}  // namespace tests
