// What a flood of faulty scenes may cost. The benchmark measures the time.
#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class FloodOfMistakes : public HouseholdTest {
 protected:
  FloodOfMistakes() {
    house.config.projectors.push_back(
        {.id = "hall", .model = house.model, .port = Cable::dead_port});
    start();
  }

  /// Each scene has 90 unknown names, followed by `more`.
  void flood(const std::string& id, int scenes, const std::string& more = R"("transaction":7)") {
    std::string scene = "{";
    for (int number = 0; number < 90; ++number) {
      scene += "\"volumme" + std::to_string(number) + "\":1,";
    }
    scene += more + "}";
    for (int number = 0; number < scenes; ++number) {
      house.broker.publish({"projector/" + id + "/set", scene});
    }
  }
  void send_scene(const std::string& scene) { house.broker.publish({house.topic("set"), scene}); }
  std::string shown(const std::string& name) {
    house.run_for(1min);
    return house.retained(house.topic("state/" + name));
  }
};

TEST_F(FloodOfMistakes, CostsOneResultForEachScene) {
  flood("hall", 200);
  house.run_for(5s);
  const auto results = history("projector/hall/result");
  ASSERT_EQ(results.size(), 2 * 90 + 198U);
  EXPECT_THAT(results.back(), AllOf(HasSubstr("Too many mistakes"), HasSubstr("volumme0"),
                                    HasSubstr(R"("transaction":7)")));
}

TEST_F(FloodOfMistakes, LeavesTheScenesOfOtherProjectorsWhole) {
  flood("hall", 20);
  send_scene(R"({"mutte":"ON","volume":3})");
  EXPECT_EQ(shown("volume"), "3");
}

TEST_F(FloodOfMistakes, LeavesACorrectSceneWhole) {
  flood("cinema", 20);
  send_scene(R"({"mute":"ON","volume":3})");
  EXPECT_EQ(shown("volume"), "3");
}

TEST_F(FloodOfMistakes, IsForgottenAfterASecond) {
  flood("cinema", 20);
  house.run_for(1s);
  send_scene(R"({"mutte":"ON","volume":3})");
  EXPECT_EQ(shown("volume"), "3");
}

TEST_F(FloodOfMistakes, LetsTheLastPowerCommandWinWhereverItStandsInItsScene) {
  for (const char* scene : {R"({"power":"OFF","mutte":1})", R"({"volume":99,"State":"off"})"}) {
    flood("cinema", 20, R"("power":"ON")");
    send_scene(scene);
    EXPECT_EQ(shown("power"), "OFF");
    send_scene("OFF");
    flood("cinema", 20);
    flood("cinema", 1, R"("power":"ON")");
    EXPECT_EQ(shown("power"), "ON");
  }
}

}  // namespace
}  // namespace tests
