// Each mistake in a model file gets an error that names the place and the cause.
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using ErrorTable = std::vector<std::pair<std::string, std::string>>;

/// The first of each pair goes between `before` and `after`.
void expect_model_errors(const std::string& before, const std::string& after,
                         const ErrorTable& table) {
  for (const auto& entry : table) {
    const std::string text = std::string(before).append(entry.first).append(after);
    EXPECT_THAT(complaint([&] { protocol::parse_model(text); }), HasSubstr(entry.second))
        << entry.first;
  }
}

TEST(ModelFileErrors, InTheJson) {
  std::string many_keys = "{";
  for (int number = 0; number <= 1000; ++number) {
    many_keys.append("\"").append(std::to_string(number)).append("\": 0,");
  }
  expect_model_errors(
      "", "",
      {
          {"```json\n{}\n```", "parse error at line 1, column 1"},
          {R"({"format": 1e999})", "a number that is too large"},
          {many_keys, "more than 1000 keys"},
          {R"({"name": "X", "extends": true})", "extends: must be a model's name in quotes."},
          {R"({"name": "X", "extends": "mine.json"})",
           "extends: Only a built-in model can be extended."},
          {R"({"name": "X", "keep": []})", R"(keep: needs "extends")"},
          {R"({"name": 7, "settings": {}})", "name: must be text in quotes."},
          {R"({"name": "", "settings": {}})",
           "name: must be one line of 1 to 64 bytes, without tabs"},
          {R"({"name": "X", "settings": []})", "settings: must be an object in braces."},
      });
}

TEST(ModelFileErrors, InPlaceOfAModelsName) {
  EXPECT_THAT(complaint([] { protocol::built_in_model("mine.json"); }),
              HasSubstr("goes in model_file"));
}

TEST(ModelFileErrors, InTheModelAsAWhole) {
  expect_model_errors(
      R"({"name": "X", "extends": "4220", )", "}",
      {
          {R"("generic": "perhaps")", "generic: must be true or false."},
          {R"("keep": "power")", "keep: must be a list in square brackets."},
          {R"("misprints": {"volume": {}})", "misprints.volume: is not a code"},
          {R"("film": {"power": "ON"})", "film.power: is not a setting that a scene can choose."},
          {R"("settings": {"volume": {"step": 2}}, "film": {"volume": 3})",
           "film.volume: must be in steps of 2."},
          {R"("settings": {"status": {"write": 160}})", R"(must have a read-only "status")"},
          {R"("settings": {"lamphours": {"type": "action", "write": 160}})",
           "lamphours: differs from another name only in punctuation."},
          {R"("settings": {"x": {"type": "number", "read": 47, "max": 9}})",
           "lamp_hours and x share a read but differ in size."},
      });
}

TEST(ModelFileErrors, InASetting) {
  expect_model_errors(
      R"({"name": "X", "extends": "4220", "settings": {"x": {"type": )", "}}}",
      {
          {R"("swich")", R"(Did you mean "switch"?)"},
          {R"("switch")", "x: can be neither read nor written."},
          {R"("switch", "read": 161, "size": 2)", R"(x: has options, so its "size" must be 1.)"},
          {R"("switch", "options": {"NO": {}, "YES": {}})",
           "x: is a switch, so its options must be OFF and ON."},
          {R"("switch", "write": 160, "options": {"OFF": {}, "ON": {}})",
           R"(x: has "write", so its options need a "value".)"},
          {R"("choice", "read": 161)", R"(x: needs "options".)"},
          {R"("choice", "read": 161, "options": {"A": {}})",
           R"(x: has the option "A" without a "value".)"},
          {R"("choice", "read": 161, "options": {"A-B": {"value": 1}, "a b": {"value": 2}})",
           R"(x: has the option "a b", which reads like another one.)"},
          {R"("key", "options": {"Big Key": {"command": 160}})",
           "a key's name consists of a-z, 0-9 and _."},
          {R"("action", "read": 161)", "x: is of a type that cannot be read."},
          {R"("action", "options": {"A": {}})", R"(x: is of a type that takes no "options".)"},
          {R"("number", "max": 9, "off_when": [1])",
           R"(x: has "off_when", which is for switches.)"},
          {R"("number", "max": 9, "size": 3)", R"(x: is a number, so its "size" must be 1 or 2.)"},
          {R"("number", "min": -9, "max": 9, "size": 2)",
           R"(x: has a negative "min", so its "size" must be 1.)"},
          {R"("number", "max": 9, "step_up": 160)", R"(x: needs both "step_up" and "step_down".)"},
          {R"("text", "write": 160)", "x: is text, which can only be read."},
          {R"("raw")", R"(x: must have "guard": "raw".)"},
      });
}

TEST(ModelFileErrors, NoneForASwitchThatListsOnFirst) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "4220", "settings": {"fan":
      {"type": "switch", "read": 161, "options": {"ON": {"value": 0}, "OFF": {"value": 1}}}}})");
  EXPECT_THAT(model->at("fan").labels(), ElementsAre("OFF", "ON"));
  EXPECT_EQ(model->at("fan").decode(hex("00")), protocol::Value("ON"));
}

}  // namespace
}  // namespace tests
