#pragma once

#include <bitset>
#include <map>

#include "base/time_zone.hpp"

namespace base {

/// Takes "1:00", "18.30", "18:30:15", "6 pm" and "midnight", and gives the time since midnight.
/// Throws BadInput.
std::chrono::seconds parse_time_of_day(std::string_view text);

/// Times of day, each on some days of the week. By default, there is none.
class WeeklyTimes {
 public:
  WeeklyTimes() = default;
  /// Every day at this time since midnight.
  explicit WeeklyTimes(std::chrono::seconds time) : days_by_time_{{time, Days().set()}} {}
  /// Takes "01:00" and "Mon–Fri 6 pm, weekends 12:00". Throws BadInput.
  static WeeklyTimes parse(std::string_view text);

  bool empty() const { return days_by_time_.empty(); }
  /// One spelling, which `parse` takes: "mon-fri 18:00, sat-sun 12:00".
  std::string text() const;
  /// Nothing if it is empty. `TimeZone::moment_of` says what a change of the clocks does.
  std::optional<WallTime> first_after(WallTime time, const TimeZone& zone) const;

  bool operator==(const WeeklyTimes&) const = default;

  /// From Monday on.
  using Days = std::bitset<7>;

 private:
  std::map<std::chrono::seconds, Days> days_by_time_;
};

}  // namespace base
