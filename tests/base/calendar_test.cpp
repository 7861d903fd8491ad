#include "base/calendar.hpp"

#include <gtest/gtest.h>

namespace tests {
namespace {

/// In Newfoundland, whose offset is negative and no whole hour.
class Calendar : public testing::Test {
 protected:
  std::string past(std::string_view text) const {
    const auto time = base::parse_past_time(text, now, zone);
    return time ? base::iso_time(*time, zone) : "refused";
  }

  const base::TimeZone zone = base::TimeZone::parse("America/St_Johns");
  const base::WallTime now =
      std::chrono::sys_days(std::chrono::April / 2 / 2027) + std::chrono::hours(1);
};

TEST_F(Calendar, WritesLocalTimeWithItsOffset) {
  EXPECT_EQ(base::iso_time(now, zone), "2027-04-01T22:30:00-02:30");
  EXPECT_EQ(base::iso_date(now, zone), "2027-04-01");
  EXPECT_EQ(base::iso_month(now - std::chrono::hours(24), zone), "2027-03");
}

TEST_F(Calendar, ReadsThePastAsPeopleTypeIt) {
  EXPECT_EQ(past("Today"), "2027-04-01T00:00:00-02:30");
  EXPECT_EQ(past("yesterday"), "2027-03-31T00:00:00-02:30");
  EXPECT_EQ(past("2 hours ago"), "2027-04-01T20:30:00-02:30");
  EXPECT_EQ(past("1w"), "2027-03-25T22:30:00-02:30");
  EXPECT_EQ(past("2027-01"), "2027-01-01T00:00:00-03:30");
  EXPECT_EQ(past(" 2027-1-5 "), "2027-01-05T00:00:00-03:30");
  EXPECT_EQ(past("2027-01-05 18:00"), "2027-01-05T18:00:00-03:30");
  EXPECT_EQ(past("2027-01-05T18:00:00Z"), "2027-01-05T14:30:00-03:30");
  EXPECT_EQ(past(base::iso_time(now, zone)), base::iso_time(now, zone));
}

TEST_F(Calendar, RefusesWhatIsAmbiguousOrDoesNotExist) {
  for (const char* text :
       {"", "7", "01/02/2027", "01-02-03", "18:00:00", "2027-02-30", "2027-13"}) {
    EXPECT_EQ(past(text), "refused") << text;
  }
  EXPECT_EQ(base::parse_month("2027-1"), "2027-01");
  EXPECT_EQ(base::parse_month("2027-01-05"), std::nullopt);
  EXPECT_EQ(base::parse_month("01-12"), std::nullopt);
}

}  // namespace
}  // namespace tests
