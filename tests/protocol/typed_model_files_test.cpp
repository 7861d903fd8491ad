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

TEST(TypedModelFiles, AreToldWhatJsonDoesNotTake) {
  for (const auto& [text, cause] :
       std::map<std::string, std::string>{{R"({“name”: "X"})", "curly"},
                                          {R"({"name": „X“})", "curly"},
                                          {"{\"name\": \"X”,\n\"a\": 1}", "curly"},
                                          {R"({"name": "X”, "a": 1})", "curly"},
                                          {"{'name': 'X'}", "single"},
                                          {R"({"read": 0x4f})", "\"0x4f\""},
                                          {"{\n# mine\n}", "//"},
                                          {"{\u00a0}", "no-break space"},
                                          {R"({"live": True})", "lower case"},
                                          {R"({"name": "Kim’s", "a": 1,})", "Remove the comma"}}) {
    EXPECT_THAT(complaint([&json = text] { protocol::parse_model(json); }), HasSubstr(cause))
        << text;
  }
}

}  // namespace
}  // namespace tests
