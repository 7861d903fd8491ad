#include "discovery/installation/blueprints.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using base::Json;

TEST(Blueprints, AreCompiledInAndCarryTheirStampAsTheAuthor) {
  const std::vector<discovery::Item> items = discovery::blueprints();
  EXPECT_EQ(items.size(), 4U);
  for (const discovery::Item& item : items) {
    EXPECT_THAT(discovery::blueprint_file(item, "pi"),
                ::testing::HasSubstr("blueprint:\n  author: " + stamp_text(item, "pi") + "\n  "));
  }
}

TEST(Blueprints, CompareEqualWhateverHomeAssistantAddsToASelector) {
  const auto content = [](const char* selector) {
    return discovery::blueprint_content({{"input", {{"a", {{"selector", Json::parse(selector)}}}}}},
                                        Json::object());
  };
  const Json ours = content(R"({"entity": {"filter": {"domain": "switch"}, "min": "1"}})");
  EXPECT_EQ(ours, content(R"({"entity": {"filter": [{"domain": ["switch"]}], "min": 1.0,
                                         "multiple": false}})"));
  EXPECT_NE(ours, content(R"({"entity": {"filter": {"domain": "light"}, "min": 1}})"));
}

TEST(NightAutomation, TakesATimeOnATwentyFourHourClock) {
  EXPECT_EQ(discovery::parse_time_of_day("1:00"), "01:00:00");
  EXPECT_EQ(discovery::parse_time_of_day(" 00:00 "), "00:00:00");
  EXPECT_EQ(discovery::parse_time_of_day("23:59:58"), "23:59:58");
  for (const char* text : {"", "1", "0100", "24:00", "1:60", "1:5", "1:00 pm", "-1:00",
                           "1:00:", ":30", "1:00:00:00", "1.30"}) {
    EXPECT_THROW(discovery::parse_time_of_day(text), base::BadInput) << text;
  }
}

TEST(NightAutomation, GivesBackItsProjectorAndItsTime) {
  const config::Projector projector{.id = "a_b-c", .model = protocol::built_in_model("4220")};
  const Json content = discovery::night_automation({projector}, "02:00:00").content;
  EXPECT_EQ(discovery::projector_of_night_automation(content["id"].get<std::string>()), "a_b-c");
  EXPECT_EQ(discovery::time_of_night_automation(content), "02:00:00");
  for (const char* id :
       {"17", "projector_bridge_off_at_night", "projector_bridge_/_off_at_night"}) {
    EXPECT_EQ(discovery::projector_of_night_automation(id), "") << id;
  }
}

}  // namespace
}  // namespace tests
