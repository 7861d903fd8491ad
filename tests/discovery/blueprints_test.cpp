#include "discovery/installation/blueprints.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using base::Json;

TEST(Blueprints, AreCompiledInAndCarryTheirStampAsTheAuthor) {
  const std::vector<discovery::Item> items = discovery::blueprints();
  EXPECT_EQ(items.size(), 2U);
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

}  // namespace
}  // namespace tests
