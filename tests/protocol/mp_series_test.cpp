// The MP series: short replies, and no status but "on".
#include "protocol/model/catalogue.hpp"
#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

class MpSeries : public EngineTest {
 protected:
  /// Answers with the bytes that Dell's manuals print, instead of the simulator's.
  static void answer_as_printed(Rig& rig, const char* status, const char* hours) {
    rig.on_output = [&rig, status, hours](protocol::Bytes& bytes) {
      const std::map<protocol::Code, const char*> printed{
          {0xff, status}, {0x2f, hours}, {0x30, "00 30 56 31 2e 35"}};
      bytes = hex(printed.at(rig.frames.back().code()));
    };
  }

  /// In each way that it may behave while it warms up and cools.
  template <class Test>
  void in_every_reading_of_the_manual(Test test) {
    for (const char* dialect : {"", "shows-cooling", "full-replies", "power-off-prompt,ack-bare"}) {
      for (const bool is_deaf : {true, false}) {
        SCOPED_TRACE(testing::Message() << dialect << (is_deaf ? ", deaf in warm-up" : ""));
        simulator::Quirks quirks{.warm_up = 40s, .cooling = 90s, .power_toggles = true};
        simulator::apply_habits(quirks, *protocol::built_in_model("1800MP"));
        simulator::apply_dialect(quirks, dialect);
        quirks.deaf_in_warm_up = is_deaf ? quirks.warm_up : 0s;
        Rig rig("1800MP", quirks, true);
        rig.run_for(2s);
        test(rig);
        EXPECT_THAT(rig.wire.breaches(), IsEmpty());
      }
    }
  }
};

TEST_F(MpSeries, ReadsTheRepliesThatDellPrints) {
  for (const auto& [model, status, hours] : {std::tuple{"1200MP", "03", "2f 20 03"},
                                             {"1201MP", "03", "2f 20 03"},
                                             {"1201MP", "00 ff 03", "00 2f 20 03"},
                                             {"1800MP", "03", "00 2f 20 03"},
                                             {"2400MP", "03", "00 2f 20 03"},
                                             {"2400MP", "00 ff 03", "00 2f 20 03"},
                                             {"5100MP", "03", "00 2f 20 03"},
                                             {"5100MP", "00 ff 03", "00 2f 20 03"}}) {
    SCOPED_TRACE(model);
    Rig rig(model, {.power_toggles = true}, true);
    answer_as_printed(rig, status, hours);
    rig.run_for(2s);
    EXPECT_EQ(rig.published("status"), "on");
    EXPECT_EQ(rig.published("lamp_hours"), "800");
    EXPECT_EQ(rig.published("firmware"), "V1.5");
    EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
    EXPECT_THAT(rig.times_sent(0x01), IsEmpty());
    EXPECT_EQ(rig.engine.counters().timeouts, 0U);
  }
}

TEST_F(MpSeries, HasVolumeMuteAndHideOnTheDashboardsRemote) {
  EXPECT_THAT(protocol::built_in_model("1800MP")->dashboard.remote,
              ElementsAre("menu", "up", "source_search", "left", "enter", "right", "resync", "down",
                          "video_mode", "volume_down", "mute", "volume_up", "blank"));
  EXPECT_THAT(protocol::built_in_model("1200MP")->dashboard.remote,
              ElementsAre("menu", "up", "source_search", "left", "resync", "right", "blank", "down",
                          "video_mode", "volume_down", "mute", "volume_up"));
  EXPECT_THAT(protocol::built_in_model("4220")->dashboard.remote, SizeIs(9));
}

TEST_F(MpSeries, NamesTheKeysThatStandInForASetting) {
  const auto model = protocol::built_in_model("1200MP");
  EXPECT_THAT(complaint([&] { model->at("volume"); }),
              HasSubstr("Use \"key\" with one of: volume_up, volume_down."));
  EXPECT_THAT(complaint([&] { model->at("mute"); }), HasSubstr("with one of: mute."));
  EXPECT_THAT(complaint([&] { model->at("tint"); }), Not(HasSubstr("Use")));
}

TEST_F(MpSeries, IsSimulatedWithThoseReplies) {
  Rig& rig = start_on("", "1200MP");
  std::set<std::string> replies;
  rig.on_output = [&](protocol::Bytes& bytes) { replies.insert(protocol::to_hex(bytes)); };
  rig.run_for(1min);
  EXPECT_THAT(replies, ElementsAre("00 30 56 31 2e 35", "03", "2f 20 03"));
  rig.remote("power", "OFF");
  rig.run_for(1s);
  replies.clear();
  rig.run_for(3min);
  EXPECT_THAT(replies, IsEmpty());
}

TEST_F(MpSeries, GetsNoPowerOnWhileAnyBareByteButAPlainRefusalComes) {
  for (int byte = 0; byte <= 0xff; byte += byte == 0 ? 2 : 1) {
    Rig rig("1200MP", {.power_toggles = true}, true);
    rig.on_output = [byte](protocol::Bytes& bytes) { bytes = {static_cast<protocol::Byte>(byte)}; };
    rig.submit("power", "ON");
    rig.run_for(25s);
    EXPECT_THAT(rig.times_sent(0x01), IsEmpty()) << byte;
  }
}

TEST_F(MpSeries, IsNotAccusedOfAWrongBaudRateWhileItWarmsUp) {
  for (base::Duration silence = 500ms; silence < 6s; silence += 500ms) {
    simulator::Quirks quirks{.warm_up = 40s};
    simulator::apply_habits(quirks, *protocol::built_in_model("1800MP"));
    quirks.deaf_in_warm_up = 0s;
    Rig rig("1800MP", quirks, false);
    rig.run_for(silence);
    rig.remote("power", "ON");
    rig.run_for(8s);
    EXPECT_THAT(rig.engine.presence().diagnosis(), HasSubstr("while they warm up"));
  }
}

TEST_F(MpSeries, GoesOffAndOnAgainAtAnyMomentOfItsCooling) {
  for (Duration pause = 0s; pause < 110s; pause += 13s) {
    in_every_reading_of_the_manual([pause](Rig& rig) {
      EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
      EXPECT_EQ(rig.published("power"), "OFF");
      rig.run_for(pause);
      rig.submit("power", "ON");
      rig.command("source", "VGA 2");
      EXPECT_EQ(rig.results.at(1).status, Status::ok) << pause / 1s;
      EXPECT_EQ(rig.results.at(2).status, Status::ok) << pause / 1s;
      EXPECT_EQ(rig.executed(0x01), 1);
      EXPECT_EQ(rig.published("status"), "on");
      EXPECT_EQ(rig.published("source"), "VGA-B");
    });
  }
}

TEST_F(MpSeries, IsOffAfterTheRemoteControlOnlyIfItShowedCoolingButOnLightsItEitherWay) {
  in_every_reading_of_the_manual([](Rig& rig) {
    const bool shows_cooling = !rig.quirks.silent_in_cooling;
    rig.remote("power", "OFF");
    rig.run_for(3min);
    EXPECT_EQ(rig.published("status"), shows_cooling ? "standby" : "None");
    EXPECT_EQ(rig.command("power", "OFF").status, shows_cooling ? Status::ok : Status::failed);
    EXPECT_EQ(rig.command("power", "ON").status, Status::ok);
    EXPECT_EQ(rig.truth("power"), "ON");
  });
}

TEST_F(MpSeries, NeverShowsStandbyWhileItCools) {
  in_every_reading_of_the_manual([](Rig& rig) {
    rig.on_step = [&rig] {
      ASSERT_NE(rig.published("power"), "None");
      ASSERT_TRUE(rig.published("status") != "standby" || rig.truth("status") == "standby");
    };
    EXPECT_EQ(rig.command("power", "OFF").status, Status::ok);
    EXPECT_EQ(rig.published("status"), "cooling");
    rig.run_for(2min);
    EXPECT_EQ(rig.published("status"), "standby");
  });
}

TEST_F(MpSeries, ThatIsKnownToPromptIsNotOffIfItsCableFailsAtThePrompt) {
  Rig& rig = start_on("power-off-prompt", "1800MP");
  rig.quirks.warm_up = rig.quirks.deaf_in_warm_up = 30s;
  rig.command("power", "OFF");
  rig.command("power", "ON");
  rig.frames.clear();
  rig.on_frame = [&, after_off = 0](const Rig::Frame&) mutable {
    return rig.times_sent(0x18).empty() || ++after_off == 1;
  };
  EXPECT_EQ(rig.command("power", "OFF").status, Status::failed);
  EXPECT_EQ(rig.truth("power") + " " + rig.published("power"), "ON None");
}

TEST_F(MpSeries, GetsOnlyOnePowerOnIfItMayStillBeLit) {
  Rig& rig = start_on("", "5100MP");
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  rig.run_for(15s);
  EXPECT_EQ(rig.command("power", "ON").status, Status::failed);
  EXPECT_THAT(rig.times_sent(0x01), SizeIs(1));
}

TEST_F(MpSeries, ThatAnswersInStandbyIsUnknownWhenItFallsSilentWhileLit) {
  Rig rig("5100MP", {}, false);
  rig.command("power", "ON");
  rig.run_for(1min);
  rig.on_output = [](protocol::Bytes& bytes) { bytes.clear(); };
  rig.run_for(1min);
  EXPECT_EQ(rig.published("power"), "None");
}

TEST_F(MpSeries, LetsOffTakeBackAnOnThatWaitsForSilentCooling) {
  Rig& rig = start_on("", "1200MP");
  rig.command("power", "OFF");
  rig.submit("power", "ON");
  rig.run_for(20s);
  rig.command("power", "OFF");
  rig.run_for(3min);
  EXPECT_THAT(statuses(), ElementsAre(Status::ok, Status::superseded, Status::ok));
  EXPECT_EQ(rig.executed(0x01), 0);
}

}  // namespace
}  // namespace tests
