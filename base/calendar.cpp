#include "base/calendar.hpp"

#include <fmt/compile.h>

#include <cstdlib>
#include <ctime>

#include "base/text.hpp"

namespace base {
namespace {

constexpr int first_year_of_tm = 1900;

cctz::civil_second civil_time_of(const std::tm& parts) {
  return cctz::civil_second(parts.tm_year + first_year_of_tm, parts.tm_mon + 1, parts.tm_mday,
                            parts.tm_hour, parts.tm_min, parts.tm_sec);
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

std::string iso_time(WallTime time, const TimeZone& zone) {
  const auto found = zone.look_up(time);
  const cctz::civil_second& local = found.cs;
  const int minutes = std::abs(found.offset) / 60;
  return fmt::format(FMT_COMPILE("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}{:02}:{:02}"), local.year(),
                     local.month(), local.day(), local.hour(), local.minute(), local.second(),
                     found.offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

std::string iso_date(WallTime time, const TimeZone& zone) {
  return iso_time(time, zone).substr(0, 10);
}

std::string iso_month(WallTime time, const TimeZone& zone) {
  return iso_time(time, zone).substr(0, 7);
}

std::optional<std::string> parse_month(std::string_view text) {
  const auto parts = parts_in(std::string(trim(text)), "%Y-%m");
  if (!parts) {
    return std::nullopt;
  }
  return fmt::format("{:04}-{:02}", parts->tm_year + first_year_of_tm, parts->tm_mon + 1);
}

std::optional<WallTime> parse_iso_time(std::string_view text, const TimeZone& zone) {
  const std::string typed(trim(text));
  for (const char* format : {"%Y-%m", "%F", "%F %R", "%F %T", "%FT%R", "%FT%T"}) {
    if (const auto parts = parts_in(typed, format)) {
      return zone.moment_of(civil_time_of(*parts));
    }
  }
  for (const char* format : {"%F %R%z", "%F %T%z", "%FT%R%z", "%FT%T%z"}) {
    if (const auto parts = parts_in(typed, format)) {
      return TimeZone().moment_of(civil_time_of(*parts)) - std::chrono::seconds(parts->tm_gmtoff);
    }
  }
  return std::nullopt;
}

std::optional<WallTime> parse_past_time(std::string_view text, WallTime now, const TimeZone& zone) {
  const std::string words = to_lower(trim(text));
  if (words == "today" || words == "yesterday") {
    return zone.moment_of(cctz::civil_day(zone.local(now)) - (words == "today" ? 0 : 1));
  }
  const std::size_t end = words.ends_with(" ago") ? words.rfind(' ') : words.size();
  // "18:00:00" is a time of day to most people, and not eighteen hours.
  if (const auto span = parse_duration(words.substr(0, end));
      span && words.find(':') == std::string::npos) {
    return now - std::chrono::round<std::chrono::seconds>(*span);
  }
  return parse_iso_time(text, zone);
}

}  // namespace base
