#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/time.hpp"

/// Dates and times of day, in the machine's time zone.
namespace base {

/// ISO 8601 with the offset, such as "2027-01-31T18:05:00+01:00".
std::string iso_time(WallTime time);
/// Such as "2027-01-31".
std::string iso_date(WallTime time);
/// Such as "2027-01".
std::string iso_month(WallTime time);

/// Takes "2027-01" and "2027-1", and gives the first form.
std::optional<std::string> parse_month(std::string_view text);

/// Takes "today", "yesterday", a duration before `now` such as "7d" or "2 hours ago", and an ISO
/// month, date or time. Without an offset, those are local.
std::optional<WallTime> parse_past_time(std::string_view text, WallTime now);

}  // namespace base
