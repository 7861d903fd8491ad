// Reads and writes the durations that text.hpp declares.
#include <fmt/core.h>

#include <array>

#include "base/text.hpp"

namespace base {
namespace {

std::optional<double> seconds_per(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 6> units{
      {{" ms msec msecs millis millisecond milliseconds ", 0.001},
       {" s sec secs second seconds ", 1},
       {" m min mins minute minutes ", 60},
       {" h hr hrs hour hours ", 3600},
       {" d day days ", 86400},
       {" w week weeks ", 7 * 86400}}};
  const std::string word = fmt::format(" {} ", unit);
  for (const auto& [names, seconds] : units) {
    if (names.find(word) != std::string_view::npos) {
      return seconds;
    }
  }
  return std::nullopt;
}

std::string_view take_run(std::string_view& text, std::string_view characters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(run.size());
  return run;
}

bool skip_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

/// Such as "1 min 30 s". Each unit must be smaller than the one before it.
std::optional<double> seconds_in_units(std::string_view text) {
  double total = 0;
  double last_unit = 1e9;
  for (;;) {
    const std::string_view digits = take_run(text, "0123456789.,");
    skip_prefix(text, "\u00a0");
    text = trim(text);
    const auto unit = seconds_per(take_run(text, "abcdefghijklmnopqrstuvwxyz"));
    const auto number = parse_number(digits);
    if (!number || has_ambiguous_comma(digits) || !unit || *unit >= last_unit) {
      return std::nullopt;
    }
    total += *number * *unit;
    last_unit = *unit;
    if (text.empty() || text == ".") {
      return total;
    }
    skip_prefix(text, ". ");
    take_run(text, ", ");
    skip_prefix(text, "and ");
  }
}

/// "00:01:30", as Home Assistant writes it. "1:30" could be hours or minutes, and is not taken.
std::optional<double> seconds_on_clock(std::string_view text) {
  double total = 0;
  for (int part = 0; part < 3; ++part) {
    const auto number = parse_integer(take_run(text, "0123456789"));
    if (!number || (part > 0 && *number > 59) || (part < 2 && !skip_prefix(text, ":"))) {
      return std::nullopt;
    }
    total = total * 60 + *number;
  }
  return text.empty() ? std::optional(total) : std::nullopt;
}

}  // namespace

std::optional<Duration> parse_duration(std::string_view text) {
  const std::string lower = to_lower(trim(text));
  const auto seconds =
      lower.find(':') != std::string::npos ? seconds_on_clock(lower) : seconds_in_units(lower);
  if (!seconds || *seconds >= 1e9) {
    return std::nullopt;
  }
  return std::chrono::round<std::chrono::microseconds>(std::chrono::duration<double>(*seconds));
}

std::string format_duration(Duration duration) {
  const auto ms = std::chrono::round<std::chrono::milliseconds>(duration).count();
  if (ms % 1000 != 0) {
    return fmt::format("{}ms", ms);
  }
  return ms >= 120'000 && ms % 60'000 == 0 ? fmt::format("{}min", ms / 60'000)
                                           : fmt::format("{}s", ms / 1000);
}

}  // namespace base
