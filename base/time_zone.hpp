#pragma once

#include <cctz/time_zone.h>

#include <optional>
#include <string>
#include <string_view>

#include "base/time.hpp"

namespace base {

/// What the clocks of one place show. By default, that is UTC.
class TimeZone {
 public:
  TimeZone() = default;
  /// Nothing unless the machine's tzdata has a zone of exactly this name, or it is a zone's file.
  static std::optional<TimeZone> find(const std::string& name);
  /// For a name that someone has typed. Throws BadInput.
  static TimeZone parse(std::string_view text);
  /// What TZ or /etc/localtime says at this moment. It may be a name that `find` does not know.
  static std::string name_on_machine();

  std::string name() const { return zone_.name(); }
  cctz::civil_second local(WallTime time) const { return cctz::convert(time, zone_); }
  /// The local time together with its offset.
  cctz::time_zone::absolute_lookup look_up(WallTime time) const { return zone_.lookup(time); }
  /// A time in the skipped hour is the change of the clocks, and one in the repeated hour is the
  /// first of the two.
  WallTime moment_of(const cctz::civil_second& local) const { return cctz::convert(local, zone_); }
  /// Whether both show the same time for the next two years, as two names of one zone do.
  bool has_same_clocks(const TimeZone& other, WallTime from) const;

  bool operator==(const TimeZone&) const = default;

 private:
  cctz::time_zone zone_ = cctz::utc_time_zone();
};

}  // namespace base
