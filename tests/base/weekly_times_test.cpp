#include "base/weekly_times.hpp"

#include "base/calendar.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using base::WeeklyTimes;

TEST(WeeklyTimes, TakeTimesAndDaysAsPeopleWriteThem) {
  for (const auto& [typed, meant] : std::vector<std::pair<std::string, std::string>>{
           {"1:00", "01:00"},
           {" 01:00:00 ", "01:00"},
           {"23:59:58", "23:59:58"},
           {"18.30", "18:30"},
           {"6 pm", "18:00"},
           {"6PM", "18:00"},
           {"6:30\u202fp.m.", "18:30"},
           {"12 am, 12 pm", "00:00, 12:00"},
           {"Midnight", "00:00"},
           {"24:00", "00:00"},
           {"12 noon, 12:00 midnight", "00:00, 12:00"},
           {"every day at noon", "12:00"},
           {"Mon–Fri 6 pm", "mon-fri 18:00"},
           {"sat-sun 12:00, mon-fri 18:00", "mon-fri 18:00, sat-sun 12:00"},
           {"Monday to Friday: 18:00; weekends at 12:00", "mon-fri 18:00, sat-sun 12:00"},
           {"18:00 on weekdays\n", "mon-fri 18:00"},
           {"Mon, Wed & Fri. 18:00", "mon,wed,fri 18:00"},
           {"18:00 tues, thurs", "tue,thu 18:00"},
           {"Sundays 9:00 and 21:00", "sun 09:00, sun 21:00"},
           {"sun-thu 23:00", "mon-thu,sun 23:00"},
           {"fri/sun 24:00", "mon,sat 00:00"},
           {"sa 12:00, daily 22:00", "22:00, sat 12:00"},
       }) {
    EXPECT_EQ(WeeklyTimes::parse(typed).text(), meant) << typed;
    EXPECT_EQ(WeeklyTimes::parse(meant), WeeklyTimes::parse(typed)) << typed;
  }
}

TEST(WeeklyTimes, NameWhatIsAmbiguousOrWrong) {
  for (const auto& [typed, cause] : std::vector<std::pair<std::string, std::string>>{
           {"6", "\"6\" is ambiguous as a time"},
           {"s 18:00", "two days start with it"},
           {"fri midnight", "Midnight is ambiguous"},
           {"fri 12 am", "Midnight is ambiguous"},
           {"11:30 at night", "\"night\" is neither"},
           {"mon to fri every day 18:00", "\"day\" is neither"},
           {"mon-fri 18:00, weekends never", "Leave out the days"},
           {"mon-fri 18:00, 22:00", "or for every day"},
           {"mon-fri 18:00 sat 12:00", "which days go with which time"},
           {"18:00-06:00", "no dash between two times"},
           {"mon- 18:00", "between two days"},
           {"-1:00", "between two days"},
           {"montag 18:00", "\"montag\" is neither a day"},
           {"18:00 UTC", "\"utc\" is neither a day"},
           {"mon-fri", "lacks a time"},
           {"mon 18:00, tue", "lacks a time"},
           {"", "lacks a time"},
       }) {
    EXPECT_THAT(complaint([&text = typed] { WeeklyTimes::parse(text); }), HasSubstr(cause))
        << typed;
  }
  for (const char* typed :
       {"1080", "25:00", "24:01", "1:60", "1:5", "13 pm", "0 am", "4h", "1:00:00:00", "1:00:61"}) {
    EXPECT_THAT(complaint([typed] { WeeklyTimes::parse(typed); }),
                HasSubstr("is not a time of day"))
        << typed;
  }
}

std::string first_after(const char* times, const char* start, const char* place = "Europe/London") {
  const auto zone = base::TimeZone::parse(place);
  return base::iso_time(WeeklyTimes::parse(times)
                            .first_after(base::parse_iso_time(start, zone).value(), zone)
                            .value(),
                        zone);
}

TEST(WeeklyTimes, GiveTheFirstOneAfterAMoment) {
  // 1 January 2027 is a Friday.
  const char* school = "mon-fri 18:00, sat-sun 12:00";
  EXPECT_EQ(first_after(school, "2027-01-01T17:59:59"), "2027-01-01T18:00:00+00:00");
  EXPECT_EQ(first_after(school, "2027-01-01T18:00:00"), "2027-01-02T12:00:00+00:00");
  EXPECT_EQ(first_after(school, "2027-01-03T12:30"), "2027-01-04T18:00:00+00:00");
  EXPECT_EQ(first_after("fri 1:00", "2027-01-01T02:00"), "2027-01-08T01:00:00+00:00");
  EXPECT_EQ(WeeklyTimes().first_after({}, {}), std::nullopt);
}

TEST(WeeklyTimes, FireAtTheChangeInASkippedHourAndOnceInARepeatedOne) {
  EXPECT_EQ(first_after("01:00", "2027-03-27T20:00"), "2027-03-28T02:00:00+01:00");
  EXPECT_EQ(first_after("01:30", "2027-03-27T20:00"), "2027-03-28T02:00:00+01:00");
  EXPECT_EQ(first_after("01:30", "2027-10-30T20:00"), "2027-10-31T01:30:00+01:00");
  EXPECT_EQ(first_after("01:30", "2027-10-31T01:40+01:00"), "2027-11-01T01:30:00+00:00");
  EXPECT_EQ(first_after("01:30", "2027-10-31T01:10+00:00"), "2027-11-01T01:30:00+00:00");
  EXPECT_EQ(first_after("00:00", "2027-09-04T20:00", "America/Santiago"),
            "2027-09-05T01:00:00-03:00");
}

}  // namespace
}  // namespace tests
