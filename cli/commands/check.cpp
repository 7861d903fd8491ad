#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "base/calendar.hpp"
#include "bridge/fleet/auto_off/settings.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"
#include "config/password_hint.hpp"
#include "config/show.hpp"

namespace cli {
namespace {

/// As comments, so that the whole output is still a configuration.
std::string describe_rules(const config::Projector& projector, const config::AutoOff& top_level,
                           const bridge::Record& record) {
  const config::AutoOff rules = bridge::rules_in_force(projector, record.auto_off.commands);
  const base::TimeZone& zone = projector.time_zone;
  const auto next = rules.at.first_after(base::wall_clock(), zone);
  std::string text;
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    const std::string rule = key.show(rules);
    const std::string general = key.show(top_level);
    std::string origin;
    if (rule != key.show(projector.auto_off)) {
      origin = ", as a command has set it";
    } else if (rule != general && general != config::rule_is_off) {
      origin = ", as its own rule overrides the top level's " + general;
    }
    const bool needs_signal = key.role == protocol::Role::auto_off_no_signal;
    if ((rule == config::rule_is_off && origin.empty()) ||
        (needs_signal && projector.model->with_role(protocol::Role::signal) == nullptr)) {
      continue;
    }
    text += fmt::format("# {}: auto_off.{} is {}{}", projector.id, key.name, rule, origin);
    text += key.role == protocol::Role::auto_off_at && next
                ? fmt::format(". In {}, that is next at {}.\n", zone.name(),
                              base::iso_time(*next, zone))
                : ".\n";
  }
  return text.empty() ? fmt::format("# {}: No rule switches it off.\n", projector.id) : text;
}

std::string describe_verdict(std::size_t warnings) {
  return warnings == 0 ? "# The configuration is valid."
                       : fmt::format("# The configuration is valid, with {} warning{}.", warnings,
                                     warnings == 1 ? "" : "s");
}

std::string step_after_check(const std::string& file, const config::Config& config) {
  if (config.projectors.empty()) {
    return fmt::format(" It has no projector yet. Add one with \"{}\".",
                       command_line(file, "setup"));
  }
  const auto reload = reload_command(file);
  return reload ? fmt::format(" Apply it with \"{}\".", *reload)
                : fmt::format(" Start the bridge with \"{}\".", command_line(file, "run"));
}

int check(const std::string& file) {
  const config::Config config =
      with_kept_ids(config::load_file(file, config::Environment::of_process()));
  std::vector<std::string> warnings = config.warnings;
  if (const std::string hint = config::password_hint(config.mqtt);
      !hint.empty() && std::ranges::count(warnings, hint) == 0) {
    warnings.push_back(hint);
  }
  std::string text = config::show(config);
  bridge::Records records = remembered_by(config).records;
  for (const config::Projector& projector : config.projectors) {
    text += describe_rules(projector, config.auto_off, records[projector.id]);
  }
  print(text);
  std::ranges::for_each(warnings, print_warning);
  // The service and the add-on run it too, and take the next step themselves.
  print(describe_verdict(warnings.size()) +
        (isatty(STDOUT_FILENO) != 0 ? step_after_check(file, config) : ""));
  return exit_done;
}

}  // namespace

Subcommand check_command() {
  const auto file = std::make_shared<std::string>(default_config_file);
  return {
      .name = "check",
      .summary = "Check the configuration, and print it with its defaults and without passwords",
      .options = {config_option(*file)},
      .examples = {"check", "check -c bridge.yaml"},
      .run = [file] { return check(*file); }};
}

}  // namespace cli
