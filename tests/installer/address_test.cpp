#include "installer/address.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using installer::parse_address;
using installer::parse_token;

TEST(HomeAssistantAddress, IsTakenAsPeopleTypeAndPasteIt) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"homeassistant.local", "http://homeassistant.local:8123"},
      {" 10.0.0.2:80 ", "http://10.0.0.2"},
      {"home:443", "https://home"},
      {"http://home:443", "http://home:443"},
      {"HTTP://Home:8123/", "http://home:8123"},
      {"https://home.example/lovelace/0?edit=1#top", "https://home.example"},
      {"http://home:8123?auth_callback=1", "http://home:8123"},
      {"https://[::1]:8443", "https://[::1]:8443"},
      {"http://[::1]", "http://[::1]"},
      {"http://supervisor/core/api", "http://supervisor/core"},
      {"http://home/coreless", "http://home"},
  };
  for (const auto& [typed, understood] : cases) {
    EXPECT_EQ(to_string(parse_address(typed)), understood);
  }
  EXPECT_EQ(parse_address("http://supervisor/core").target("api/x"), "/core/api/x");
}

TEST(HomeAssistantAddress, IsRefusedIfItCannotBeOne) {
  for (const char* typed : {"", "mqtt://home", "http://", "http://me:secret@home", "home:port",
                            "http://ho me", "home\r\nHost: other"}) {
    EXPECT_THROW(parse_address(typed), base::BadInput) << typed;
  }
}

TEST(HomeAssistantToken, LosesWhatWasCopiedAlongWithIt) {
  for (const char* pasted : {"a.b-c", " a.b-c\n", "\"a.b-c\"", "Bearer a.b-c", "'Bearer a.b-c'"}) {
    EXPECT_EQ(parse_token(pasted), "a.b-c");
  }
  for (const char* pasted : {"", "\n", "\"\"", "a\r\nHost: other", "token: a", "“a”"}) {
    EXPECT_THROW(parse_token(pasted), base::BadInput) << pasted;
  }
}

}  // namespace
}  // namespace tests
