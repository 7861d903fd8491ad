#include "tests/bridge/fleet/memory/remembering.hpp"

namespace tests {
namespace {

class Hours : public Remembering {
 protected:
  explicit Hours(const std::string& model = "7700FullHD") : Remembering(model) {
    house.config.projectors[0].lamp_life = 1000;
    start();
    switch_to("ON");
    house.store.events.clear();
  }

  /// The counters change while the projector has no mains, and then it is used again.
  void unplug_and_set(const std::map<std::string, int>& counters) {
    switch_to("OFF");
    house.device.set_mains(false, house.now());
    house.run_for(10min);
    for (const auto& [name, hours] : counters) {
      set_counter(name, hours);
    }
    house.device.set_mains(true, house.now());
    house.run_for(1min);
    complaints.clear();
    house.store.events.clear();
    switch_to("ON");
  }
  std::string figures() const {
    return state("lamp_left") + " left, " + state("hours_this_month") + " burned, due " +
           state("lamp_due");
  }
  std::string today() const { return base::iso_date(house.runtime.wall_time(), {}); }
};

TEST_F(Hours, OutlastABrokerThatKeepsNothingAndWinOverAnOldCopyOfIt) {
  send("volume", "3");
  const auto old_copy = house.broker.retained;
  set_counter("lamp_hours", 805);
  house.run_for(1min);
  switch_to("OFF");
  restart_after(1min);
  EXPECT_EQ(state("lamp_hours") + " " + state("firmware"),
            "805 " + protocol::to_text(house.device.value(house.model->at("firmware"))));
  house.stop();
  house.broker.retained = old_copy;
  start();
  EXPECT_EQ(state("lamp_hours"), "805");
  EXPECT_THAT(house.retained(bridge_topic("target/cinema")), HasSubstr(R"("volume":3)"));
}

TEST_F(Hours, CountDownToADueLampAndFollowAReload) {
  EXPECT_EQ(figures(), "200 left, 0 burned, due OFF");
  set_counter("lamp_hours", 812);
  house.run_for(1min);
  EXPECT_EQ(figures(), "188 left, 12 burned, due OFF");
  house.config.projectors[0].lamp_life = 800;
  house.reload();
  house.run_for(1s);
  EXPECT_EQ(figures(), "0 left, 12 burned, due ON");
  house.config.projectors[0].lamp_life.reset();
  house.reload();
  house.run_for(1s);
  EXPECT_EQ(figures(), "None left, 12 burned, due None");
  EXPECT_THAT(house.retained("homeassistant/device/projector-bridge_cinema/config"),
              Not(HasSubstr("lamp_left")));
}

TEST_F(Hours, OfTheMonthStartAfreshEvenInStandby) {
  set_counter("lamp_hours", 812);
  house.run_for(1min);
  switch_to("OFF");
  house.runtime.wall_time_at_start += std::chrono::days(31);
  house.run_for(2s);
  EXPECT_EQ(state("hours_this_month"), "0");
  EXPECT_EQ(bridge::parse_documents(house.store.saved).records["cinema"].hours.by_month,
            (std::map<std::string, int>{{"2027-01", 12}}));
}

TEST_F(Hours, ADropIsALampChange) {
  unplug_and_set({{"lamp_hours", 2}});
  EXPECT_THAT(events(), ElementsAre("power ON command", "lamp_change"));
  EXPECT_EQ(figures(), "998 left, 2 burned, due OFF");
  switch_to("OFF");
  restart_after(1min);
  EXPECT_EQ(state("lamp_changed"), today());
}

TEST_F(Hours, OneWrongReadingOrOneForgottenHourIsNoLampChange) {
  const protocol::Code read = *house.model->at("lamp_hours").read;
  int readings = 0;
  house.cable.on_frame = [&](protocol::ByteView frame, const std::function<void()>& carry) {
    if (frame[protocol::frame_head_size - 1] == read) {
      set_counter("lamp_hours", ++readings == 1 ? 0 : 799);
    }
    carry();
  };
  house.run_for(2min);
  EXPECT_EQ(state("lamp_hours") + " " + state("lamp_changed"), "799 None");
  EXPECT_THAT(events(), IsEmpty());
}

TEST_F(Hours, OfAnotherProjectorAreNeitherALampChangeNorBurned) {
  unplug_and_set({{"lamp_hours", 0}});
  ASSERT_EQ(state("lamp_changed"), today());
  for (const auto& [lamp, total] : {std::pair{900, 5000}, {10, 10}}) {
    unplug_and_set({{"lamp_hours", lamp}, {"operating_hours", total}});
    EXPECT_THAT(events(), ElementsAre("power ON command", "another_projector"));
    EXPECT_THAT(complaints, ElementsAre(HasSubstr("leads to another projector")));
    EXPECT_EQ(state("lamp_hours"), std::to_string(lamp));
    EXPECT_EQ(state("hours_this_month") + " " + state("lamp_changed"), "0 None");
  }
}

TEST_F(Hours, ThatWereBurnedWhileTheBridgeWasStoppedCount) {
  house.stop();
  house.runtime.wall_time_at_start += std::chrono::days(10);
  set_counter("lamp_hours", 900);
  start();
  EXPECT_EQ(figures(), "100 left, 100 burned, due OFF");
  EXPECT_THAT(complaints, IsEmpty());
}

class HoursWithOneCounter : public Hours {
 protected:
  HoursWithOneCounter() : Hours("1609WX") {}
};

TEST_F(HoursWithOneCounter, ALampThatIsNotNewIsAnotherProjectors) {
  unplug_and_set({{"lamp_hours", 300}});
  EXPECT_THAT(events(), Contains("another_projector"));
  unplug_and_set({{"lamp_hours", 1}});
  EXPECT_THAT(events(), Contains("lamp_change"));
}

TEST_F(HoursWithOneCounter, WeeksInStandbyDoNotMakeAUsedLampNew) {
  switch_to("OFF");
  house.runtime.wall_time_at_start += std::chrono::days(60);
  unplug_and_set({{"lamp_hours", 300}});
  EXPECT_THAT(events(), Contains("another_projector"));
}

class ImportedHours : public Remembering {
 protected:
  void upgrade_from(int hours) {
    house.broker.retained[house.topic("state")] = "{\"lamp_hours\":" + std::to_string(hours) + "}";
    start();
    switch_to("ON");
  }
};

TEST_F(ImportedHours, ShowALampChangeStraightAfterTheUpgrade) {
  set_counter("lamp_hours", 0);
  upgrade_from(2900);
  EXPECT_THAT(events(), Contains("lamp_change"));
}

TEST_F(ImportedHours, ThatAreOutOfDateCountForNothing) {
  upgrade_from(100);
  EXPECT_THAT(events(), ElementsAre("power ON command"));
  EXPECT_EQ(state("lamp_hours") + " " + state("hours_this_month"), "800 0");
}

class HoursOfALaser : public Hours {
 protected:
  HoursOfALaser() : Hours("S518WL") {}
};

TEST_F(HoursOfALaser, NeverShowALampChange) {
  unplug_and_set({{"operating_hours", 0}});
  EXPECT_THAT(events(), ElementsAre("power ON command", "another_projector"));
  EXPECT_THAT(complaints, ElementsAre(Not(HasSubstr("lamp"))));
}

}  // namespace
}  // namespace tests
