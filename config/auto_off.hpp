#pragma once

#include <functional>

#include "base/weekly_times.hpp"
#include "protocol/model/model.hpp"

namespace config {

/// When the bridge switches a projector off by itself. What is empty never does.
struct AutoOff {
  base::WeeklyTimes at;
  std::optional<std::chrono::seconds> no_signal;
  std::optional<std::chrono::seconds> after;
  std::set<protocol::Role> stated;  ///< of the keys that were given, even if as "never"
};

/// One of the three rules. One table serves the file, the environment, commands and the store.
struct AutoOffKey {
  std::string name;     ///< under `auto_off`
  protocol::Role role;  ///< of the setting that changes it
  std::function<void(AutoOff&, std::string_view)> parse;
  /// One spelling, which `set` takes.
  std::function<std::string(const AutoOff&)> show;

  /// Throws BadInput.
  void set(AutoOff& rules, std::string_view text) const {
    parse(rules, text);
    rules.stated.insert(role);
  }
};

const std::vector<AutoOffKey>& auto_off_keys();

inline constexpr const char* rule_is_off = "never";
/// Whether the text turns a rule or a hold off.
bool means_never(std::string_view text);

/// The longest that a rule or a hold may wait.
inline constexpr std::chrono::days longest_auto_off{7};
/// Takes a duration with its unit, or a bare number of minutes. Throws BadInput for "1.30".
std::optional<base::Duration> parse_minutes_or_duration(std::string_view text);

}  // namespace config
