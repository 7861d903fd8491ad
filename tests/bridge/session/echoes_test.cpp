// A widget that passes what it is shown on as a command must not keep the bridge busy for ever.
#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

const std::string target = "projector/bridge/pi/target/cinema";

class Dashboard : public HouseholdTest {
 protected:
  using Conversion = std::function<std::string(const std::string&)>;
  struct Widget {
    std::string shows;
    std::string sends_to;
    Conversion convert;
  };

  Dashboard() {
    house.broker.on_received = [this](const Message& message) {
      published.push_back(message);
      for (const Widget& widget : widgets) {
        if (message.topic == widget.shows) {
          const Message echo{house.topic(widget.sends_to), widget.convert(message.payload)};
          house.runtime.later(delay, [this, echo] { house.broker.publish(echo); });
        }
      }
    };
  }

  Widget plain(const std::string& name) const {
    return {house.topic("state/" + name), "set/" + name, std::identity()};
  }
  static Widget of_target(const std::string& name) {
    return {target, "set/" + name, [name](const std::string& payload) {
              return nlohmann::json::parse(payload)[name].dump();
            }};
  }
  /// Every kind of widget for one setting, and two at once.
  std::vector<std::vector<Widget>> kinds(const std::string& name) const {
    return {{plain(name)},
            {of_target(name)},
            {plain(name), of_target(name)},
            {{target, "set", std::identity()}},
            {{house.topic("state"), "set", std::identity()}}};
  }

  void switch_off() {
    send("power", "OFF");
    house.run_for(2min);
  }
  std::size_t results() const { return history(house.topic("result")).size(); }

  /// Plays `act` with each kind of widget, however slow it is.
  void expect_rest(const std::vector<std::vector<Widget>>& all, const std::function<void()>& act) {
    for (std::size_t kind = 0; kind < all.size(); ++kind) {
      for (const Duration each : {1ms, 30ms, 400ms, 1900ms}) {
        widgets = all[kind];
        delay = each;
        act();
        house.run_for(2min);
        published.clear();
        house.run_for(30s);
        ASSERT_EQ(results(), 0U) << "kind " << kind << ", " << each / 1ms << " ms";
        widgets.clear();
      }
    }
  }

  std::vector<Widget> widgets;
  Duration delay = 10ms;
};

TEST_F(Dashboard, AnEchoOfAProjectorThatIsOffIsRefusedOnce) {
  start();
  switch_off();
  widgets = {plain("volume")};
  published.clear();
  send("volume", "3");
  house.run_for(1min);
  EXPECT_EQ(results(), 2U);
  EXPECT_THAT(history(house.topic("state/volume")), SizeIs(1));
}

TEST_F(Dashboard, EchoesRestWhileTheProjectorIsOff) {
  start();
  switch_off();
  expect_rest(kinds("volume"), [this] { send("volume", "3"); });
  expect_rest(kinds("blank"), [this] { send("blank", "ON"); });
}

TEST_F(Dashboard, EchoesRestWhateverAWidgetMakesOfAnUnknownValue) {
  start();
  for (const char* made : {"None", "0", "NaN", ""}) {
    Widget widget = plain("tint");
    widget.convert = [made](const std::string&) { return made; };
    expect_rest({{widget}, {widget, of_target("tint")}}, [this] { send("tint", "5"); });
  }
}

TEST_F(Dashboard, EchoesRestWhileTheProjectorIsOutOfReach) {
  start();
  for (const Cable::Fault fault : {Cable::Fault::pulled, Cable::Fault::unplugged}) {
    house.cable.set_fault(fault);
    expect_rest(kinds("volume"), [this] { send("volume", "3"); });
    expect_rest(kinds("power"), [this] { send("power", "OFF"); });
  }
}

TEST_F(Dashboard, EchoesRestIfCommandsNeverReachTheProjector) {
  start();
  house.cable.on_frame = [](protocol::ByteView frame, const std::function<void()>& carry) {
    constexpr protocol::Code volume = 0x68;
    constexpr protocol::Code power_off = 0x18;
    const protocol::Code code = frame[protocol::frame_head_size - 1];
    if (code != volume && code != power_off) {
      carry();
    }
  };
  expect_rest(kinds("volume"), [this] { send("volume", "3"); });
  expect_rest(kinds("power"), [this] { send("power", "OFF"); });
}

TEST_F(Dashboard, EchoesRestIfTheyAreRejectedForTheirRetainFlag) {
  start();
  house.broker.on_received = [this](const Message& message) {
    published.push_back(message);
    if (message.topic == house.topic("state/volume")) {
      house.runtime.later(delay, [this, value = message.payload] {
        house.broker.publish({house.topic("set/volume"), value, true});
      });
    }
  };
  expect_rest({{}}, [this] { send("volume", "99"); });
}

TEST_F(Dashboard, IsPutRightHoweverOftenSomeoneTriesTheSameValue) {
  start();
  switch_off();
  for (const std::string value : {"3", "99"}) {
    for (Duration pause = 100ms; pause < 7s; pause += 450ms) {
      for (const int tries : {1, 2, 4, 5, 9}) {
        for (int done = 0; done < tries; ++done) {
          house.run_for(pause);
          published.clear();
          send("volume", value);
        }
        house.run_for(10s);
        ASSERT_THAT(history(house.topic("state/volume")), Not(IsEmpty())) << pause / 1ms;
        ASSERT_THAT(history(target), Not(IsEmpty())) << pause / 1ms;
      }
    }
  }
}

TEST_F(Dashboard, TwoValuesStopChasingEachOther) {
  start();
  for (const Duration gap : {20ms, 200ms, 1000ms}) {
    expect_rest(kinds("volume"), [&] {
      send("volume", "5");
      house.run_for(gap);
      send("volume", "6");
    });
  }
}

TEST_F(Dashboard, AChaseOfTwoEndsOnTheLaterValue) {
  start();
  widgets = {plain("volume")};
  for (delay = 150ms; delay < 2s; delay += 250ms) {
    send("volume", "5");
    house.run_for(100ms);
    send("volume", "6");
    house.run_for(1min);
    EXPECT_EQ(house.retained(house.topic("state/volume")), "6") << delay / 1ms;
  }
}

TEST_F(Dashboard, TheValuesOfADraggedSliderStopChasingEachOther) {
  start();
  expect_rest(kinds("brightness"), [this] {
    for (int value = 20; value < 60; ++value, house.run_for(40ms)) {
      send("brightness", std::to_string(value));
    }
  });
}

TEST_F(Dashboard, TheStepsOnTheWayToAValueStopChasingEachOther) {
  start();
  expect_rest(kinds("aspect_ratio"), [this] {
    const protocol::Setting& setting = house.model->at("aspect_ratio");
    const std::string& first = setting.options.front().label;
    const bool is_first = house.retained(house.topic("state/aspect_ratio")) == first;
    send("aspect_ratio", is_first ? setting.options.back().label : first);
  });
}

TEST_F(Dashboard, OnAndOffStopChasingEachOther) {
  start();
  expect_rest(kinds("power"), [this] {
    for (const char* value : {"OFF", "ON", "OFF", "ON"}) {
      send("power", value);
      house.run_for(700ms);
    }
  });
}

TEST_F(Dashboard, SomeoneWhoReallyGoesBackAndForthLosesNoCommand) {
  start();
  for (int press = 1; press <= 30; ++press, house.run_for(200ms)) {
    send("volume", press % 2 == 0 ? "6" : "5");
  }
  house.run_for(3s);
  EXPECT_THAT(history(house.topic("result")),
              AllOf(SizeIs(30), testing::Each(HasSubstr("\"ok\""))));
  EXPECT_EQ(house.retained(house.topic("state/volume")), "6");
}

TEST_F(Dashboard, LearnsAtOnceThatTheLampIsOutEvenDuringAChase) {
  start();
  for (int press = 1; press <= 11; ++press, house.run_for(50ms)) {
    send("volume", press % 2 == 0 ? "6" : "5");
  }
  use_remote("power", "OFF");
  house.run_for(1500ms);
  EXPECT_EQ(house.retained(house.topic("state/power")), "OFF");
}

}  // namespace
}  // namespace tests
