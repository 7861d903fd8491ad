#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class Power : public EngineTest {};

TEST_F(Power, OnIsFollowedByFiveSecondsOfSilence) {
  Rig& rig = start_in_standby();
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  const Time sent = rig.times_sent(0x01).at(0);
  for (const Rig::Frame& frame : rig.frames) {
    EXPECT_TRUE(frame.at <= sent || frame.at >= sent + 5s);
  }
}

TEST_F(Power, ChangesAsSoonAsTheProjectorAcceptsAndNeverFlickers) {
  Rig& rig = start_in_standby();
  rig.submit("power", "ON");
  rig.run_for(200ms);
  EXPECT_EQ(rig.published("status"), "warming_up");
  // This firmware takes a while to admit that it is warming up.
  const Time until = rig.now + 7s;
  rig.on_output = [&](protocol::Bytes& bytes) {
    bytes = rig.now < until ? hex("00 ff 01") : bytes;
  };
  rig.on_step = [&] { ASSERT_EQ(rig.published("power"), "ON"); };
  rig.run_for(3min);
  EXPECT_THAT(statuses(), ElementsAre(Status::ok));
  EXPECT_EQ(rig.published("status"), "on");
}

TEST_F(Power, IsIdempotentEvenWhereOnIsAToggle) {
  Rig& lit = start_on("power-toggle");
  EXPECT_EQ(lit.command("power", "ON").status, Status::ok);
  EXPECT_THAT(lit.times_sent(0x01), IsEmpty());
  Rig& dark = start_in_standby();
  EXPECT_EQ(dark.command("power", "OFF").status, Status::ok);
  EXPECT_THAT(dark.times_sent(0x18), IsEmpty());
}

TEST_F(Power, OnIsNotRepeatedAfterALostReply) {
  Rig& rig = start_in_standby("power-toggle");
  lose_next_reply_to(0x01);
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
}

TEST_F(Power, OffIsSentAgainOnlyIfThePromptShows) {
  Rig& plain = start_on();
  EXPECT_EQ(plain.command("power", "OFF").status, Status::ok);
  EXPECT_THAT(plain.times_sent(0x18), SizeIs(1));
  Rig& prompting = start_on("power-off-prompt");
  EXPECT_EQ(prompting.command("power", "OFF").status, Status::ok);
  EXPECT_THAT(prompting.times_sent(0x18), SizeIs(2));
  EXPECT_EQ(prompting.published("status"), "cooling");
  EXPECT_TRUE(prompting.engine.dialect().needs_second_power_off);
}

TEST_F(Power, OffThatHasNoEffectSaysSo) {
  Rig& rig = start_on();
  rig.on_frame = [](const Rig::Frame& frame) { return frame.code() != 0x18; };
  const protocol::Result result = rig.command("power", "OFF");
  EXPECT_EQ(result.status, Status::failed);
  EXPECT_THAT(result.error, HasSubstr("stays on"));
}

TEST_F(Power, OffIsSentInPowerSaving) {
  Rig& rig = start_on();
  rig.device.doze(rig.now);
  rig.run_for(2s);
  EXPECT_EQ(rig.published("power"), "OFF");
  EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
  EXPECT_EQ(rig.truth("status"), "standby");
}

TEST_F(Power, OffReachesAProjectorThatWeCannotHearButIsNotCalledOk) {
  Rig& rig = start_on("power-off-prompt");
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  EXPECT_EQ(rig.command("power", "OFF").status, Status::failed);
  EXPECT_EQ(rig.truth("status"), "cooling");
}

TEST_F(Power, OnWaitsForCoolingAndOffForWarmUp) {
  Rig& rig = start_on();
  rig.command("power", "OFF");
  rig.command("power", "ON");
  EXPECT_EQ(rig.truth("status"), "warming_up");
  rig.command("power", "OFF");
  EXPECT_EQ(rig.truth("status"), "cooling");
  EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::ok, Status::ok));
  EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
}

TEST_F(Power, AProjectorThatIsSilentInStandbyGoesOnAndOff) {
  Rig& rig = start_in_standby("silent-standby,power-toggle");
  EXPECT_FALSE(rig.engine.online());
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
  rig.run_for(2min);
  EXPECT_EQ(rig.published("power"), "OFF");
  EXPECT_TRUE(rig.engine.dialect().silent_in_standby);
  EXPECT_EQ(rig.command("volume", "3").status, Status::refused);
}

TEST_F(Power, OnIsAttemptedOnceWithoutMains) {
  Rig& rig = start_on();
  rig.device.set_mains(false, rig.now);
  EXPECT_EQ(rig.command("power", "ON").status, Status::failed);
  EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
  EXPECT_EQ(rig.published("power"), "None");
}

TEST_F(Power, IsUnknownIfAProjectorThatAnswersInStandbyFallsSilent) {
  Rig& rig = start_in_standby();
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  rig.run_for(10s);
  EXPECT_EQ(rig.published("power"), "None");
}

TEST_F(Power, AnOnThatHasToWaitAfterAllCanStillBeSuperseded) {
  Rig& rig = start_on();
  rig.remote("power", "OFF");
  rig.submit("power", "ON");
  rig.run_for(10ms);
  rig.command("power", "OFF");
  EXPECT_THAT(statuses(), ElementsAre(Status::superseded, Status::ok));
  EXPECT_THAT(rig.times_sent(0x01), IsEmpty());
}

TEST_F(Power, RepliesThatAreAlwaysLateAreDiagnosedAndOffStillGoesOut) {
  Rig& rig = start_on("power-toggle");
  rig.quirks.faults.latency = 1300ms;
  rig.run_for(15s);
  EXPECT_FALSE(rig.engine.online());
  EXPECT_THAT(rig.command("power", "ON").error, HasSubstr("too late"));
  EXPECT_EQ(rig.truth("status"), "on");
  EXPECT_THAT(rig.command("power", "OFF").error, HasSubstr("too late"));
  EXPECT_EQ(rig.truth("status"), "cooling");
}

TEST_F(Power, OneCorruptStatusIsNotPublished) {
  Rig& rig = start_on();
  bool corrupted = false;
  rig.on_output = [&](protocol::Bytes& bytes) {
    if (!corrupted && bytes == hex("00 ff 03")) {
      corrupted = true;
      bytes[2] = 1;
    }
  };
  rig.on_step = [&] { ASSERT_EQ(rig.published("power"), "ON"); };
  rig.run_for(5s);
  EXPECT_TRUE(corrupted);
}

TEST_F(Power, ARefusedStatusIsASignOfLife) {
  for (Duration refusing = 500ms; refusing < 10s; refusing += 500ms) {
    Rig fresh("7700FullHD", {.power_toggles = true}, true);
    fresh.device.be_busy_until(fresh.now + refusing);
    EXPECT_EQ(fresh.command("power", "ON").status, Status::ok);
    EXPECT_THAT(fresh.times_sent(0x01), IsEmpty()) << refusing / 1ms;
  }
}

TEST_F(Power, FirmwareThatRefusesItsStatusInStandbyIsNamedAndStillGoesOn) {
  Rig& rig = start_in_standby();
  rig.quirks.refuses_status_in_standby = true;
  rig.run_for(6s);
  EXPECT_THAT(rig.engine.presence().diagnosis(),
              AllOf(HasSubstr("refuses to tell its status"), Not(HasSubstr("19200"))));
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_EQ(rig.truth("status"), "warming_up");
}

TEST_F(Power, ASceneOutlastsDeafnessInWarmUp) {
  for (Duration deaf = 6s; deaf <= 60s; deaf += 1s) {
    Rig& rig = start_in_standby();
    rig.quirks.deaf_in_warm_up = deaf;
    rig.submit("power", "ON");
    rig.command("volume", "3");
    EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::ok)) << deaf / 1s;
    EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
  }
}

TEST_F(Power, OffWaitsForAStatusThatIsSlowToShowCooling) {
  for (Duration lag = 0s; lag <= 12s; lag += 500ms) {
    Rig& rig = start_on();
    rig.quirks.cooling_shows_after = lag;
    EXPECT_EQ(rig.command("power", "OFF").status, Status::ok) << lag / 1ms;
  }
}

TEST_F(Power, OnOutlastsAProjectorThatIsStillBooting) {
  for (const char* dialect : {"power-toggle", "power-toggle,silent-standby"}) {
    for (Duration boot = 0s; boot < 20s; boot += 700ms) {
      Rig& rig = start_on(dialect);
      rig.remote("power", "OFF");
      rig.run_for(2min);
      rig.quirks.boot_time = boot;
      rig.device.set_mains(false, rig.now);
      rig.run_for(1min);
      rig.device.set_mains(true, rig.now);
      rig.submit("power", "ON");
      rig.command("volume", "3");
      EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::ok)) << dialect << " " << boot / 1ms;
      EXPECT_EQ(rig.executed(0x01), 1);
    }
  }
}

TEST_F(Power, OffIsNoAlarmForAProjectorThatCooledDownIntoSilence) {
  Rig& rig = start_on("silent-standby");
  rig.command("power", "OFF");
  rig.run_for(3min);
  EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
}

TEST_F(Power, OnDoesNotTrustAStatusThatHasYetToShowAnInterruptedOff) {
  for (Duration pause = 1s; pause < 7s; pause += 500ms) {
    Rig& rig = start_on("late-cooling");
    rig.submit("power", "OFF");
    rig.run_for(pause);
    rig.unplug();
    rig.submit("power", "ON");
    rig.plug_in();
    rig.finish_commands();
    EXPECT_EQ(rig.results.back().status, Status::ok);
    EXPECT_EQ(rig.truth("power"), "ON");
  }
}

TEST_F(Power, OnDoesNotTrustAStatusThatHasYetToShowABlindOff) {
  Rig rig("4220", {.cooling_shows_after = 7s}, true);
  rig.on_output = [&](protocol::Bytes& bytes) {
    bytes = rig.times_sent(0x18).size() < 2 ? protocol::Bytes{} : bytes;
  };
  rig.submit("power", "OFF");
  while (rig.times_sent(0x18).empty()) {
    rig.run_for(100ms);
  }
  rig.unplug();
  rig.on_output = [](protocol::Bytes&) {};
  rig.plug_in();
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_EQ(rig.truth("power"), "ON");
}

TEST_F(Power, OneStatusThatSaysOnIsEnoughToHoldPowerOnBack) {
  Rig rig("4220", {}, true);
  rig.on_frame = [&](const Rig::Frame&) { return rig.times_sent(0xff).size() <= 1; };
  const Time started = rig.now;
  rig.command("power", "ON");
  EXPECT_GE(rig.times_sent(0x01).at(0) - started, 10s);
}

TEST_F(Power, IsNoLongerKnownToBeOffOnceAnOnHasGoneUnanswered) {
  Rig& rig = start_on("silent-standby");
  rig.command("power", "OFF");
  rig.run_for(2min);
  ASSERT_EQ(rig.published("power"), "OFF");
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  EXPECT_EQ(rig.command("power", "ON").status, Status::failed);
  EXPECT_EQ(rig.published("power") + " " + rig.target("power"), "None None");
}

TEST_F(Power, StandbyIsOutdatedAsSoonAsAnOnHasGoneUnanswered) {
  Rig& rig = start_in_standby();
  lose_next_reply_to(0x01);
  rig.submit("power", "ON");
  rig.run_for(1100ms);
  EXPECT_EQ(rig.published("power") + " " + rig.target("power"), "None ON");
  rig.on_output = [count = 0](protocol::Bytes& bytes) mutable {
    bytes = count++ == 0 ? hex("00 ff 01") : bytes;
  };
  rig.on_step = [&] { ASSERT_NE(rig.published("power"), "OFF"); };
  rig.finish_commands();
}

TEST_F(Power, DoesNotStayOnWhileAllButTheStatusIsAnswered) {
  Rig& rig = start_on("standby-refusal,standby-reads");
  rig.device.set_mains(false, rig.now);
  rig.device.set_mains(true, rig.now);
  rig.run_for(15s);
  EXPECT_EQ(rig.published("power"), "None");
}

TEST_F(Power, OffIsNotOkIfTheCableFailsAtThePrompt) {
  for (const int frames_that_arrive : {1, 2}) {
    Rig& rig = start_on("power-off-prompt", "1609WX");
    rig.on_frame = [&, after_off = 0](const Rig::Frame&) mutable {
      return rig.times_sent(0x18).empty() || ++after_off <= frames_that_arrive;
    };
    rig.on_step = [&] { ASSERT_NE(rig.published("power"), "OFF"); };
    EXPECT_EQ(rig.command("power", "OFF").status, Status::failed);
    rig.run_for(5min);
    EXPECT_EQ(rig.truth("power"), "ON");
  }
}

TEST_F(Power, OnWorksAfterAMainsCutInWarmUpWhereStandbyIsSilent) {
  Rig& rig = start_in_standby("silent-standby");
  rig.command("power", "ON");
  rig.device.set_mains(false, rig.now);
  rig.device.set_mains(true, rig.now);
  EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
  EXPECT_EQ(rig.truth("power"), "ON");
}

TEST_F(Power, TwoCorruptStatusesDoNotConfirmEachOtherAcrossOthers) {
  Rig& rig = start_in_standby();
  rig.submit("power", "ON");
  rig.run_for(200ms);
  rig.on_output = [count = 0](protocol::Bytes& bytes) mutable {
    bytes = hex(++count % 3 == 0 ? "00 ff 03" : "00 ff 01");
  };
  rig.on_step = [&] { ASSERT_EQ(rig.published("status"), "warming_up"); };
  rig.run_for(8s);
}

TEST_F(Power, OnNeverGoesBlindToALitProjectorThatAnswersInStandby) {
  for (const bool refuses : {false, true}) {
    for (Duration since = 0s; since < 10min; since = since * 2 + 1s) {
      Rig& rig = start_in_standby("power-toggle");
      rig.remote("power", "ON");
      rig.run_for(3min);
      rig.on_output = [refuses](protocol::Bytes& bytes) { bytes = hex(refuses ? "01" : ""); };
      rig.run_for(since);
      EXPECT_THAT(rig.command("power", "ON").error, HasSubstr("Power On was not sent"));
      EXPECT_THAT(rig.times_sent(0x01), IsEmpty()) << refuses << " " << since / 1s;
    }
  }
}

TEST_F(Power, OnIsNotRepeatedToAProjectorThatHasNeverAnswered) {
  for (const char* model : {"1200MP", "generic"}) {
    Rig rig(model, {.warm_up = 15s, .power_toggles = true}, false);
    rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
    EXPECT_THAT(rig.command("power", "ON").error, HasSubstr("Power On was sent"));
    // The smart plug blueprint repeats a failed ON for a minute.
    for (const Time until = rig.now + 1min; rig.now < until;) {
      EXPECT_THAT(rig.command("power", "ON").error, HasSubstr("Power On was not sent"));
    }
    EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
    EXPECT_EQ(rig.truth("status"), "on");

    rig.command("power", "OFF");
    rig.run_for(1min);
    rig.command("power", "ON");
    EXPECT_EQ(rig.truth("power"), "ON");
  }
}

}  // namespace
}  // namespace tests
