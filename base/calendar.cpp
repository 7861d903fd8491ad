#include "base/calendar.hpp"

#include <fmt/compile.h>

#include <cstdlib>
#include <ctime>

#include "base/text.hpp"

namespace base {
namespace {

constexpr int first_year_of_tm = 1900;

std::tm local_parts(WallTime time) {
  const auto count = static_cast<std::time_t>(time.time_since_epoch().count());
  std::tm parts{};
  localtime_r(&count, &parts);
  return parts;
}

WallTime from_local_parts(std::tm parts) {
  parts.tm_isdst = -1;
  return WallTime(std::chrono::seconds(std::mktime(&parts)));
}

/// Nothing unless the format takes all of the text, and the day exists.
std::optional<std::tm> parts_in(const std::string& text, const char* format) {
  std::tm parts{.tm_mday = 1};
  const char* end = strptime(text.c_str(), format, &parts);
  const std::chrono::year_month_day date(std::chrono::year(parts.tm_year + first_year_of_tm),
                                         std::chrono::month(parts.tm_mon + 1),
                                         std::chrono::day(parts.tm_mday));
  // A year of two digits could as well be a day.
  const bool is_whole = end != nullptr && *end == '\0' && text.find('-') == 4;
  return is_whole && date.ok() ? std::optional(parts) : std::nullopt;
}

}  // namespace

std::string iso_time(WallTime time) {
  const std::tm parts = local_parts(time);
  const long minutes = std::abs(parts.tm_gmtoff) / 60;
  return fmt::format(FMT_COMPILE("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}{:02}:{:02}"),
                     parts.tm_year + first_year_of_tm, parts.tm_mon + 1, parts.tm_mday,
                     parts.tm_hour, parts.tm_min, parts.tm_sec, parts.tm_gmtoff < 0 ? '-' : '+',
                     minutes / 60, minutes % 60);
}

std::string iso_date(WallTime time) { return iso_time(time).substr(0, 10); }

std::string iso_month(WallTime time) { return iso_time(time).substr(0, 7); }

std::optional<std::string> parse_month(std::string_view text) {
  const auto parts = parts_in(std::string(trim(text)), "%Y-%m");
  if (!parts) {
    return std::nullopt;
  }
  return fmt::format("{:04}-{:02}", parts->tm_year + first_year_of_tm, parts->tm_mon + 1);
}

std::optional<WallTime> parse_past_time(std::string_view text, WallTime now) {
  const std::string words = to_lower(trim(text));
  if (words == "today" || words == "yesterday") {
    const std::tm today = local_parts(now);
    return from_local_parts({.tm_mday = today.tm_mday - (words == "today" ? 0 : 1),
                             .tm_mon = today.tm_mon,
                             .tm_year = today.tm_year});
  }
  const std::size_t end = words.ends_with(" ago") ? words.rfind(' ') : words.size();
  // "18:00:00" is a time of day to most people, and not eighteen hours.
  if (const auto span = parse_duration(words.substr(0, end));
      span && words.find(':') == std::string::npos) {
    return now - std::chrono::round<std::chrono::seconds>(*span);
  }
  const std::string typed(trim(text));
  for (const char* format : {"%Y-%m", "%F", "%F %R", "%F %T", "%FT%R", "%FT%T"}) {
    if (const auto parts = parts_in(typed, format)) {
      return from_local_parts(*parts);
    }
  }
  for (const char* format : {"%F %R%z", "%F %T%z", "%FT%R%z", "%FT%T%z"}) {
    if (auto parts = parts_in(typed, format)) {
      const long offset = parts->tm_gmtoff;
      return WallTime(std::chrono::seconds(timegm(&*parts) - offset));
    }
  }
  return std::nullopt;
}

}  // namespace base
