#include <algorithm>

#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Queue : public EngineTest {};

TEST_F(Queue, ASettingIsRefusedWhileOffAndNotSavedForLater) {
  Rig& rig = start_in_standby();
  EXPECT_EQ(rig.command("volume", "3").status, Status::refused);
  rig.command("power", "ON");
  rig.run_for(3min);
  EXPECT_THAT(rig.times_sent(0x68), IsEmpty());
}

TEST_F(Queue, ASceneWorksFromStandbyInAnyOrder) {
  std::vector<std::pair<std::string, std::string>> scene{
      {"power", "ON"}, {"source", "S-Video"}, {"tint", "8"}};
  do {
    Rig& rig = start_in_standby();
    std::vector<protocol::Command> commands;
    commands.reserve(scene.size());
    for (const auto& [name, value] : scene) {
      commands.push_back(protocol::parse_command(*rig.model, rig.model->at(name), value, {}));
    }
    rig.engine.submit(commands, rig.now);
    rig.finish_commands();
    EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::ok, Status::ok));
    EXPECT_EQ(rig.truth("tint"), "8");
  } while (std::next_permutation(scene.begin(), scene.end()));
}

TEST_F(Queue, ASecondOnDuringCoolingDoesNotStrandTheSettingsBehindTheFirst) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  rig.quirks.warm_up = 30s;
  rig.submit("power", "ON");
  rig.submit("volume", "3");
  rig.command("power", "ON");
  EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::superseded, Status::ok, Status::ok));
}

TEST_F(Queue, ACommandExpiresAfterThreeMinutesOfWarmUp) {
  Rig& rig = start_in_standby();
  rig.quirks.warm_up = 10min;
  rig.command("power", "ON");
  const Time submitted = rig.now;
  const protocol::Result result = rig.command("volume", "3");
  EXPECT_EQ(result.status, Status::expired);
  EXPECT_THAT(result.error, HasSubstr("warm-up"));
  EXPECT_EQ(rig.now - submitted, 3min);
}

TEST_F(Queue, ADraggedSliderCollapsesToItsLastValue) {
  Rig& rig = start_on();
  for (int value = 1; value <= 100; ++value, rig.run_for(1ms)) {
    rig.submit("brightness", std::to_string(value));
  }
  rig.finish_commands();
  EXPECT_THAT(rig.results, SizeIs(100));
  EXPECT_LE(rig.times_sent(0x35).size(), 8U);
  EXPECT_EQ(rig.truth("brightness"), "100");
}

TEST_F(Queue, EveryKeyPressAndToggleCounts) {
  Rig& rig = start_on();
  for (int press = 0; press < 3; ++press) {
    rig.submit("key", "down");
    rig.submit("mute", "TOGGLE");
  }
  rig.finish_commands();
  EXPECT_EQ(rig.executed(0x04), 3);
  EXPECT_EQ(rig.executed(0x0d), 2);
  EXPECT_EQ(rig.executed(0x5f), 1);
}

TEST_F(Queue, IsBoundedButPowerOffStillGetsThrough) {
  Rig& rig = start_on();
  for (int press = 0; press < 200; ++press) {
    rig.submit("key", "down");
  }
  EXPECT_THAT(statuses(), AllOf(SizeIs(72), testing::Each(Status::rejected)));
  EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
  EXPECT_THAT(rig.results, SizeIs(201));
}

TEST_F(Queue, NothingThatCameBeforeHoldsPowerOffUp) {
  for (const char* dialect : {"", "slow-read-back"}) {
    for (const char* off : {"OFF", "TOGGLE"}) {
      for (const auto& [name, value] :
           {std::pair{"brightness", "up"}, {"v_keystone", "40"}, {"key", "down"}}) {
        for (int steps = 1; steps <= 150; steps = steps * 2 + 11) {
          SCOPED_TRACE(testing::Message() << dialect << " " << off << " " << name << " " << steps);
          Rig& rig = start_on(dialect);
          for (int step = 0; step < steps; ++step, rig.run_for(33ms)) {
            rig.submit(name, value);
          }
          rig.submit("power", off);
          rig.run_for(800ms);
          EXPECT_EQ(rig.truth("status"), "cooling");
          rig.finish_commands();
          EXPECT_EQ(std::ssize(rig.results), steps + 1);
        }
      }
    }
  }
}

TEST_F(Queue, NeitherALaterOffNorALaterStepPutsPowerOffOff) {
  Rig& rig = start_on("slow-read-back");
  for (int press = 0; press < 25; ++press, rig.run_for(33ms)) {
    rig.submit("brightness", "up");
    rig.submit("power", "OFF");
  }
  EXPECT_EQ(rig.truth("status"), "cooling");
}

TEST_F(Queue, WhatPiledUpInWarmUpDoesNotHoldPowerOffUp) {
  Rig& rig = start_in_standby("slow-read-back");
  rig.command("power", "ON");
  for (int step = 0; step < 100; ++step) {
    rig.submit("brightness", "up");
  }
  rig.submit("power", "OFF");
  rig.run_for(118s);
  EXPECT_EQ(rig.truth("status"), "cooling");
  EXPECT_EQ(rig.results.at(100).reason, protocol::Reason::switched_off);
}

TEST_F(Queue, NorDoCommandsThatWaitForASilentProjector) {
  Rig& rig = start_on();
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  rig.run_for(5s);
  rig.submit("power", "ON");
  rig.submit("volume", "3");
  rig.run_for(1s);
  rig.submit("power", "OFF");
  rig.run_for(4s);
  EXPECT_EQ(rig.truth("status"), "cooling");
  EXPECT_THAT(rig.times_sent(0x01), IsEmpty());
}

TEST_F(Queue, PowerOffWaitsForItsOwnSceneButDoesNotExpireBehindIt) {
  for (const std::size_t toggles : {3, 128}) {
    Rig& rig = start_on("slow-read-back");
    const auto parse = [&](const char* name, const char* value) {
      return protocol::parse_command(*rig.model, rig.model->at(name), value, {});
    };
    std::vector<protocol::Command> scene(toggles, parse("mute", "TOGGLE"));
    scene.push_back(parse("power", "OFF"));
    rig.engine.submit(scene, rig.now);
    rig.run_for(4min);
    EXPECT_EQ(statuses().back(), Status::ok);
    EXPECT_THAT(statuses(), Not(Contains(Status::superseded)));
    EXPECT_EQ(std::ranges::count(statuses(), Status::expired) > 0, toggles > 3);
  }
}

TEST_F(Queue, ALostLinkFailsWhatIsRunningWaitingAndNew) {
  Rig& rig = start_on();
  rig.submit("volume", "3");
  rig.submit("key", "menu");
  rig.run_for(3ms);
  rig.unplug();
  EXPECT_THAT(rig.command("power", "OFF").error, HasSubstr("unplugged"));
  EXPECT_THAT(statuses(), ElementsAre(Status::failed, Status::failed, Status::failed));
}

}  // namespace
}  // namespace tests
