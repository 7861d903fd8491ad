#include <fmt/core.h>

#include "base/calendar.hpp"
#include "bridge/fleet/auto_off/settings.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "config/password_hint.hpp"
#include "config/show.hpp"

namespace cli {
namespace {

/// As comments, so that the whole output is still a configuration.
std::string describe_rules(const config::Projector& projector, const bridge::Record& record) {
  const config::AutoOff rules = bridge::rules_in_force(projector, record.auto_off.commands);
  const base::TimeZone& zone = projector.time_zone;
  const auto next = rules.at.first_after(base::wall_clock(), zone);
  std::string text;
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    const std::string rule = key.show(rules);
    const bool is_from_command = rule != key.show(projector.auto_off);
    const bool needs_signal = key.role == protocol::Role::auto_off_no_signal;
    if ((rule == config::rule_is_off && !is_from_command) ||
        (needs_signal && projector.model->with_role(protocol::Role::signal) == nullptr)) {
      continue;
    }
    text += fmt::format("# {}: auto_off.{} is {}{}", projector.id, key.name, rule,
                        is_from_command ? ", as a command has set it" : "");
    text += key.role == protocol::Role::auto_off_at && next
                ? fmt::format(". In {}, that is next at {}.\n", zone.name(),
                              base::iso_time(*next, zone))
                : ".\n";
  }
  return text.empty() ? fmt::format("# {}: No rule switches it off.\n", projector.id) : text;
}

int check(const std::string& file) {
  const config::Config config =
      with_kept_ids(config::load_file(file, config::Environment::of_process()));
  for (const std::string& warning : config.warnings) {
    print_warning(warning);
  }
  if (const std::string hint = config::password_hint(config.mqtt); !hint.empty()) {
    print_warning(hint);
  }
  std::string text = config::show(config);
  bridge::Records records = remembered_by(config).records;
  for (const config::Projector& projector : config.projectors) {
    text += describe_rules(projector, records[projector.id]);
  }
  print(text);
  return exit_done;
}

}  // namespace

Subcommand check_command() {
  const auto file = std::make_shared<std::string>(default_config_file);
  return {
      .name = "check",
      .summary = "Check the configuration, and print it with its defaults and without passwords",
      .options = {config_option(*file)},
      .run = [file] { return check(*file); }};
}

}  // namespace cli
