#include "config/auto_off.hpp"

#include <fmt/core.h>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace config {
namespace {

using namespace std::chrono_literals;
using std::chrono::seconds;

/// Home Assistant shows no longer state.
constexpr std::size_t longest_times_text = 255;

void set_times(AutoOff& rules, std::string_view text) {
  base::WeeklyTimes times =
      means_never(text) ? base::WeeklyTimes() : base::WeeklyTimes::parse(text);
  if (times.text().size() > longest_times_text) {
    throw base::BadInput(
        fmt::format("These are too many times: written out, they may take up to {} characters.",
                    longest_times_text));
  }
  rules.at = std::move(times);
}

std::optional<seconds> parse_wait(std::string_view text) {
  const auto wait = parse_minutes_or_duration(text);
  // As in the projector's own power_saving, 0 does not mean "at once".
  if (means_never(text) || wait == 0s) {
    return std::nullopt;
  }
  if (!wait || *wait < 1s || *wait > longest_auto_off) {
    throw base::BadInput(
        base::quote(text) +
        (!wait && text.find(':') != std::string::npos
             ? " is ambiguous, as it may be hours and minutes, or minutes and seconds."
             : " is not a duration from one second to seven days.") +
        " Write it like 20min or 1h 30min, or write never.");
  }
  return std::chrono::round<seconds>(*wait);
}

AutoOffKey wait_key(std::string name, protocol::Role role,
                    std::optional<seconds> AutoOff::*member) {
  return {std::move(name), role,
          [member](AutoOff& rules, std::string_view text) { rules.*member = parse_wait(text); },
          [member](const AutoOff& rules) {
            const seconds wait = (rules.*member).value_or(0s);
            return wait == 0s          ? rule_is_off
                   : wait % 1h == 0s   ? fmt::format("{}h", wait / 1h)
                   : wait % 1min == 0s ? fmt::format("{}min", wait / 1min)
                                       : fmt::format("{}s", wait.count());
          }};
}

}  // namespace

const std::vector<AutoOffKey>& auto_off_keys() {
  using protocol::Role;
  static const std::vector<AutoOffKey> keys{
      {"at", Role::auto_off_at, set_times,
       [](const AutoOff& rules) { return rules.at.empty() ? rule_is_off : rules.at.text(); }},
      wait_key("no_signal", Role::auto_off_no_signal, &AutoOff::no_signal),
      wait_key("after", Role::auto_off_after, &AutoOff::after)};
  return keys;
}

bool means_never(std::string_view text) {
  const std::string word = base::to_lower(base::trim(text));
  return word == rule_is_off || word == "none" || word == "off" || word == "no" || word == "false";
}

std::optional<base::Duration> parse_minutes_or_duration(std::string_view text) {
  const std::string typed(base::trim(text));
  if (base::parse_number(typed) && typed.size() > 3 &&
      typed.find_last_of(".,") == typed.size() - 3) {
    throw base::BadInput(base::quote(text) +
                         " is ambiguous, as it may be hours and minutes, or a number of minutes. "
                         "Write the units, as in 1h 30min.");
  }
  return base::parse_duration(base::parse_number(typed) ? typed + "min" : typed);
}

}  // namespace config
