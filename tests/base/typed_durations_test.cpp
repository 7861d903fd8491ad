// Durations as people write them.
#include <map>

#include "base/text.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

TEST(TypedDurations, MayBeInWordsOrInSeveralUnits) {
  const std::map<std::string, int> milliseconds{
      {"500ms", 500},        {"250 milliseconds", 250}, {"2 seconds", 2000},
      {"1 Second", 1000},    {"2 secs.", 2000},         {"1.5 s", 1500},
      {".5s", 500},          {"1,5 s", 1500},           {"2\u00a0s", 2000},
      {"3 mins", 180'000},   {"1m30s", 90'000},         {"1 min 30 s", 90'000},
      {"1min, 30s", 90'000}, {"00:01:30", 90'000},      {"1 minute and 30 seconds", 90'000},
      {"1 hr", 3'600'000},   {"1h1m1s1ms", 3'661'001},  {"1 day", 86'400'000}};
  for (const auto& [text, expected] : milliseconds) {
    EXPECT_EQ(base::parse_duration(text), std::chrono::milliseconds(expected)) << text;
  }
}

TEST(TypedDurations, AreRefusedIfTheyCouldMeanTwoThingsOrNothing) {
  for (const char* text : {"", "2", "s", "1m30", "1:30", "0:61:00", "1,500 ms", "1s 1s", "30s 1m",
                           "-1s", "1s and", "2 months", "1 000 ms", "1.2.3s", "99999999h"}) {
    EXPECT_EQ(base::parse_duration(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace tests
