#pragma once

#include "installer/installer.hpp"

/// What `--night-off` does: it gives the running bridge the command `auto_off_at`, under a
/// transaction by which `remove` knows the rule again.
namespace cli {

struct NightOff {
  const std::string& config_file;
  const config::Config& config;
  /// Empty takes back a rule that was set this way, and nothing leaves the rules as they are.
  std::optional<std::string> option;
};

/// The rule as the bridge spells it; empty for an empty text. Throws BadInput.
std::string parse_night_off(const std::string& text);

/// Throws std::runtime_error if Home Assistant and the bridge would mean different times.
void settle_night_off(const NightOff& night_off, const installer::Options& options,
                      installer::Api& api, installer::Report& report);

}  // namespace cli
