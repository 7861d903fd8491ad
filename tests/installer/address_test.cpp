#include "installer/address.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using installer::parse_address;
using installer::parse_token;

TEST(HomeAssistantAddress, IsTakenAsPeopleTypeAndPasteIt) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"home.local", {"http://home.local:8123", "http://home.local"}},
      {"http://[::1]", {"http://[::1]", "http://[::1]:8123"}},
      {"https://home", {"https://home"}},
      {" 10.0.0.2:80 ", {"http://10.0.0.2"}},
      {"home:8123", {"http://home:8123"}},
      {"home:443", {"https://home"}},
      {"http://home:443", {"http://home:443"}},
      {"HTTP://Home:8123/", {"http://home:8123"}},
      {"http://home:8123?auth_callback=1", {"http://home:8123"}},
      {"https://[::1]:8443", {"https://[::1]:8443"}},
      {"https://home/HA//", {"https://home/HA", "https://home"}},
      {"https://home/lovelace/0?edit=1#top",
       {"https://home/lovelace/0", "https://home/lovelace", "https://home"}},
      {"home/ha", {"http://home:8123/ha", "http://home:8123", "http://home/ha", "http://home"}},
      {"https://home/ä b%20\r\nc", {"https://home/%C3%A4%20b%20%0D%0Ac", "https://home"}},
  };
  for (const auto& [typed, meant] : cases) {
    std::vector<std::string> understood;
    for (const installer::Address& address : parse_address(typed)) {
      understood.push_back(to_string(address));
    }
    EXPECT_EQ(understood, meant) << typed;
  }
}

TEST(HomeAssistantAddress, IsTheSupervisorsOnlyUnderCoreWithoutTls) {
  const installer::Address supervisor = parse_address("http://supervisor/core").front();
  EXPECT_EQ(supervisor.target("api/x"), "/core/api/x");
  EXPECT_TRUE(supervisor.is_supervisors());
  EXPECT_FALSE(parse_address("http://home/coreless").front().is_supervisors());
  EXPECT_FALSE(parse_address("https://home/core").front().is_supervisors());
}

TEST(HomeAssistantAddress, IsRefusedIfItCannotBeOne) {
  for (const char* typed : {"", "mqtt://home", "http://", "http://me:secret@home", "home:port",
                            "http://ho me", "home\r\nHost: other", "home/eyJa.eyJb.c"}) {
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
