#include <nlohmann/json.hpp>

#include "tests/support/household_test.hpp"

namespace tests {
namespace {

class LastResult : public HouseholdTest {
 protected:
  LastResult() : HouseholdTest(false) { start(); }

  void send_scene(const std::string& scene) { house.broker.publish({house.topic("set"), scene}); }
  /// For each transaction, a dot for a result and a bang for one that says it is the last.
  std::map<std::string, std::string> marks() {
    house.run_for(3min);
    std::map<std::string, std::string> found;
    for (const std::string& payload : history(house.topic("result"))) {
      const auto result = nlohmann::json::parse(payload);
      found[result["transaction"].dump()] += result.at("last").get<bool>() ? '!' : '.';
    }
    published.clear();
    return found;
  }
};

using testing::Pair;

TEST_F(LastResult, EndsEachMessageHoweverTheyOverlap) {
  for (auto gap = 0ms; gap < 40s; gap = gap * 3 + 10ms) {
    send_scene(R"({"power":"ON","volume":3,"volum":3,"keep_on":"1h","transaction":1})");
    house.run_for(gap);
    send_scene(R"({"volume":4,"source":"VGA-B","auto_off_after":"9h","transaction":2})");
    house.run_for(gap);
    send_scene(R"({"mute":"ON","power":"OFF","transaction":3})");
    EXPECT_THAT(marks(), ElementsAre(Pair("1", "...!"), Pair("2", "..!"), Pair("3", ".!")));
  }
}

TEST_F(LastResult, NeedsNoTransaction) {
  send("volume", "3");
  send_scene("{");
  house.broker.publish({house.topic("get/volum"), ""});
  EXPECT_THAT(marks(), ElementsAre(Pair("null", "!!!")));
}

TEST_F(LastResult, ComesWhenTheBridgeStops) {
  send_scene(R"({"power":"ON","volume":3,"keep_on":"1h"})");
  house.run_for(1ms);
  house.stop();
  EXPECT_THAT(marks(), ElementsAre(Pair("null", "..!")));
}

}  // namespace
}  // namespace tests
