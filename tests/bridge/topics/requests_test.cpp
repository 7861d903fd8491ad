#include "bridge/topics/requests.hpp"

#include "bridge/topics/payloads.hpp"
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

/// Each command as "name=value", then each rejection as its result.
std::vector<std::string> outcome(const std::optional<std::string>& name,
                                 const std::string& payload) {
  const config::Projector projector{.model = protocol::built_in_model("7700FullHD"),
                                    .source_names = {{"HDMI-A", "Apple TV"}},
                                    .allow = {protocol::Guard::passwords}};
  const bridge::Requests requests = bridge::parse_set(projector, name, payload);
  std::vector<std::string> all;
  all.reserve(requests.commands.size());
  for (const auto& command : requests.commands) {
    all.push_back(command.setting->name + "=" + protocol::to_text(command.value) +
                  command.transaction);
  }
  for (const auto& result : requests.rejections) {
    all.push_back(bridge::result_payload(result));
  }
  return all;
}

TEST(Requests, TakePlainValuesBarePowerAndScenes) {
  EXPECT_THAT(outcome("volume", " 8\n"), ElementsAre("volume=8"));
  EXPECT_THAT(outcome("source", "apple tv"), ElementsAre("source=HDMI-A"));
  EXPECT_THAT(outcome({}, "toggle"), ElementsAre("power=TOGGLE"));
  EXPECT_THAT(outcome({}, R"({"Mute": true, "volume": 8.0, "transaction": "t"})"),
              ElementsAre("mute=ON\"t\"", "volume=8\"t\""));
}

TEST(Requests, MayStartWithAByteOrderMark) {
  EXPECT_THAT(outcome({}, "\xef\xbb\xbf{\"volume\": 8}"), ElementsAre("volume=8"));
}

TEST(Requests, MayEndAsAStringOfCDoes) {
  using namespace std::string_literals;
  for (const std::string& end : {"\0"s, "\0\0\0"s, "\r\n\0"s, "\0\n"s}) {
    EXPECT_THAT(outcome({}, "OFF" + end), ElementsAre("power=OFF"));
    EXPECT_THAT(outcome("power", "OFF" + end), ElementsAre("power=OFF"));
    EXPECT_THAT(outcome("volume", "8" + end), ElementsAre("volume=8"));
    EXPECT_THAT(outcome("source", "Apple TV" + end), ElementsAre("source=HDMI-A"));
    EXPECT_THAT(outcome({}, R"({"power":"OFF"})" + end), ElementsAre("power=OFF"));
  }
  EXPECT_THAT(outcome({}, R"({"power":"OFF\u0000"})"), ElementsAre("power=OFF"));
}

TEST(Requests, WithANulBeforeTheirEndAreRejected) {
  using namespace std::string_literals;
  for (const auto& [name, payload] :
       std::vector<std::pair<std::optional<std::string>, std::string>>{
           {"power", "OFF\0N"s},
           {"power", "\0OFF"s},
           {"source", "HDMI\0-A"s},
           {"source", "Apple\0TV"s},
           {std::nullopt, R"({"source":"HDMI\u0000-A"})"},
           {std::nullopt, "{\"power\":\"ON\"}\0F\"}"s}}) {
    EXPECT_THAT(outcome(name, payload), ElementsAre(HasSubstr("NUL byte"))) << payload;
  }
  EXPECT_THAT(outcome({}, "O\0FF"s), ElementsAre(HasSubstr("rejected")));
  EXPECT_THAT(outcome("power", "\0"s), ElementsAre(HasSubstr("An empty value")));
}

TEST(Requests, TakeATransactionOfUpTo256BytesWithItsQuotes) {
  const auto with_transaction = [](std::size_t size) {
    return outcome({}, R"({"volume": 8, "transaction": ")" + std::string(size, 't') + "\"}");
  };
  EXPECT_THAT(with_transaction(254), ElementsAre(testing::StartsWith("volume=8")));
  EXPECT_THAT(with_transaction(255), ElementsAre(HasSubstr("longer than 256 bytes")));
}

TEST(Requests, StateMeansPowerAsInZigbee2mqtt) {
  EXPECT_THAT(outcome({}, R"({"state": "ON", "volume": 8})"), ElementsAre("power=ON", "volume=8"));
  EXPECT_THAT(outcome("state", "toggle"), ElementsAre("power=TOGGLE"));
  EXPECT_THAT(outcome({}, R"({"state": "ON", "power": "OFF"})"),
              ElementsAre(HasSubstr("twice"), HasSubstr("twice")));
}

TEST(Requests, OneBadNameDoesNotStopTheRestOfAScene) {
  EXPECT_THAT(
      outcome({}, R"({"volume": 99, "mute": "ON", "transaction": 7})"),
      ElementsAre(
          "mute=ON7",
          R"({"name":"volume","value":99,"status":"rejected","reason":"bad_value",)"
          R"("error":"\"99\" is not valid for volume, which takes 0 to 20.","transaction":7,)"
          R"("last":false})"));
}

TEST(Requests, BadPayloadsGetOneRejectionThatNamesTheCause) {
  EXPECT_THAT(outcome("volum", "8"), ElementsAre(HasSubstr("Did you mean \\\"volume\\\"")));
  EXPECT_THAT(outcome("volume", "\xff"), ElementsAre(HasSubstr("xff")));
  EXPECT_THAT(outcome("volume", std::string(20'000, '1')), ElementsAre(HasSubstr("16 KiB")));
  EXPECT_THAT(outcome({}, "{'volume': 8}"),
              ElementsAre(HasSubstr("parse error at line 1, column 2")));
  EXPECT_THAT(outcome({}, "{}"), ElementsAre(HasSubstr("must name 1 to 100")));
  EXPECT_THAT(outcome({}, R"({"volume": 1, "volume": 2})"), ElementsAre(HasSubstr("twice")));
  EXPECT_THAT(outcome({}, R"({"volume": 1, "Volume": 2})"),
              ElementsAre(HasSubstr("twice"), HasSubstr("twice")));
  EXPECT_THAT(outcome({}, R"({"volume": [1]})"), ElementsAre(HasSubstr("must be text")));
  EXPECT_THAT(outcome({}, "{\"a\":" + std::string(5000, '[')),
              ElementsAre(HasSubstr("nested more than 16")));
}

TEST(Requests, APasswordIsNeverRepeated) {
  for (const auto& [name, payload] :
       std::vector<std::pair<std::optional<std::string>, std::string>>{
           {"password", "7391"},
           {"password", "73911"},
           {"pasword", "7391"},
           {"raw", "56 7391"},
           {std::nullopt, R"({"password": 7391)"},
           {std::nullopt, R"("password": 7391)"},
           {std::nullopt, R"({"password": ["7391"]})"}}) {
    EXPECT_THAT(outcome(name, payload), ElementsAre(Not(HasSubstr("7391")))) << payload;
  }
}

TEST(RetainedInfo, YieldsOnlyTopicsThatCanBeOurs) {
  const auto claim = bridge::parse_info(
      "a",
      R"({"bridge_id": "pi", "settings": {"volume": {}, "#": {}}, "discovery_topic": "other/thing"})");
  ASSERT_TRUE(claim);
  EXPECT_THAT(claim->settings, ElementsAre("volume"));
  EXPECT_EQ(claim->discovery_topic, "");
  EXPECT_FALSE(bridge::parse_info("a", "[]"));
}

}  // namespace
}  // namespace tests
