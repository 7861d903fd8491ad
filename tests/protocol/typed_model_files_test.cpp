// Model files as people type them.
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

protocol::Model s320_with(const std::string& settings) {
  return *protocol::parse_model(R"({"name": "X", "extends": "S320", "settings": {)" + settings +
                                "}}");
}

TEST(TypedModelFiles, MayHaveNumbersAndFlagsInQuotes) {
  EXPECT_EQ(s320_with(R"("volume": {"max": "10", "fast": "false"}, "sharpness": {"max": " 20"},
      "x": {"type": "number", "read": "161", "write": "0XA0", "min": "-5", "max": "5",
            "none": "09", "live": "True", "persistent": 1, "icon": ""})"),
            s320_with(R"("volume": {"max": 10, "fast": false}, "sharpness": {"max": 20},
      "x": {"type": "number", "read": 161, "write": 160, "min": -5, "max": 5,
            "none": 9, "live": true, "persistent": true})"));
  EXPECT_EQ(*protocol::parse_model(R"({"format": "1", "name": "X", "extends": 4220})"),
            *protocol::parse_model(R"({"format": 1, "name": "X", "extends": "4220"})"));
}

TEST(TypedModelFiles, MayNotHaveACodeThatCouldBeDecimalOrHex) {
  for (const char* setting : {R"("volume": {"write": "68"})", R"("power": {"off_when": ["68"]})"}) {
    EXPECT_THAT(complaint([&] { s320_with(setting); }),
                AllOf(HasSubstr("decimal or hex"), HasSubstr("\"0x68\"")));
  }
}

TEST(TypedModelFiles, AreToldWhereTheJsonGoesWrongWithoutTheTextThere) {
  for (const auto& [text, cause] : std::map<std::string, std::string>{
           {R"({“hunter2”: "X"})", "line 1, column 2: syntax error while parsing object key"},
           {"{\n  'hunter2': 'X'}", "line 2, column 3"},
           {R"({"name": "hunter2)", "missing closing quote"},
           {R"({"name": "X" "hunter2"})", "expected '}'"},
           {R"({"name": "hunter2", "a": 1,})", "unexpected '}'; expected string literal."}}) {
    EXPECT_THAT(complaint([&json = text] { protocol::parse_model(json); }),
                AllOf(HasSubstr(cause), testing::Not(HasSubstr("hunter2"))));
  }
}

}  // namespace
}  // namespace tests
