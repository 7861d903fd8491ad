#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/time_zone.hpp"

/// Dates and times of day, as people read and write them.
namespace base {

/// ISO 8601 with the offset, such as "2027-01-31T18:05:00+01:00".
std::string iso_time(WallTime time, const TimeZone& zone);
/// Such as "2027-01-31".
std::string iso_date(WallTime time, const TimeZone& zone);
/// Such as "2027-01".
std::string iso_month(WallTime time, const TimeZone& zone);

/// Takes "2027-01" and "2027-1", and gives the first form.
std::optional<std::string> parse_month(std::string_view text);

/// Takes an ISO month, date or time. Without an offset, it is local.
std::optional<WallTime> parse_iso_time(std::string_view text, const TimeZone& zone);

/// Takes "today", "yesterday", a duration before `now` such as "7d" or "2 hours ago", and
/// what `parse_iso_time` takes.
std::optional<WallTime> parse_past_time(std::string_view text, WallTime now, const TimeZone& zone);

}  // namespace base
