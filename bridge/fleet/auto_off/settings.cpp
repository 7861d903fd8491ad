#include "bridge/fleet/auto_off/settings.hpp"

#include "base/bad_input.hpp"
#include "base/calendar.hpp"
#include "base/text.hpp"

namespace bridge {
namespace {

using base::BadInput;
using base::WallTime;

const config::AutoOffKey& rule_changed_by(const protocol::Setting& setting) {
  return *std::ranges::find(config::auto_off_keys(), setting.role, &config::AutoOffKey::role);
}

/// Empty if the file leaves the key out, as writing "never" there is a change too.
std::string value_in_file(const config::AutoOffKey& key, const config::Projector& projector) {
  return projector.auto_off.stated.contains(key.role) ? key.show(projector.auto_off) : "";
}

void require_time_zone(const config::Projector& projector) {
  if (!projector.knows_time_zone) {
    throw BadInput(
        "The bridge does not know its time zone, so it takes no time of day. Set time_zone in its "
        "configuration.");
  }
}

/// Like `end_of_hold`, but it may give any time.
std::optional<WallTime> time_in_hold(const config::Projector& projector, std::string_view text,
                                     WallTime now, std::optional<WallTime> planned) {
  const bool extends = text.starts_with('+');
  const std::string_view rest = text.substr(extends ? 1 : 0);
  // With a colon, it is a time of day.
  const auto length =
      rest.find(':') == std::string::npos ? config::parse_minutes_or_duration(rest) : std::nullopt;
  if (config::means_never(text) || (length == base::Duration{} && !extends)) {
    return std::nullopt;
  }
  if (length && text.size() == 4 && text.find_first_not_of("0123456789") == std::string::npos) {
    throw BadInput(base::quote(text) +
                   " is ambiguous, as it may be a time of day or a number of minutes. Write it "
                   "like 23:30 or 90min.");
  }
  if (length) {
    return (extends ? std::max(now, planned.value_or(now)) : now) +
           std::chrono::ceil<std::chrono::seconds>(*length);
  }
  if (const auto time = base::parse_iso_time(text, projector.time_zone)) {
    return time;
  }
  require_time_zone(projector);
  try {
    return base::WeeklyTimes(base::parse_time_of_day(text)).first_after(now, projector.time_zone);
  } catch (const BadInput&) {
    throw BadInput(base::quote(text) +
                   " is not valid for keep_on, which takes a time such as 23:30, a duration such "
                   "as 2h, an extension such as +1h, or off.");
  }
}

}  // namespace

void check_auto_off_command(const config::Projector& projector, const protocol::Command& command) {
  const std::string text = protocol::to_text(command.value);
  config::AutoOff rules;
  if (command.setting->role == protocol::Role::keep_on) {
    time_in_hold(projector, text, {}, {});
  } else if (base::fold(text) != rule_of_file) {
    rule_changed_by(*command.setting).set(rules, text);
  }
  if (!rules.at.empty()) {
    require_time_zone(projector);
  }
}

config::AutoOff rules_in_force(const config::Projector& projector, const RuleCommands& commands) {
  config::AutoOff rules = projector.auto_off;
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    const auto command = commands.find(key.name);
    try {
      if (command != commands.end() &&
          command->second.file_value == value_in_file(key, projector)) {
        key.set(rules, command->second.value);
      }
    } catch (const BadInput&) {
      // Like anything else that the store has in another form, it gets its default.
      continue;
    }
  }
  return rules;
}

void drop_outdated(RuleCommands& commands, const config::Projector& projector) {
  for (const config::AutoOffKey& key : config::auto_off_keys()) {
    if (commands.contains(key.name) &&
        commands[key.name].file_value != value_in_file(key, projector)) {
      commands.erase(key.name);
    }
  }
}

std::string change_rule(RuleCommands& commands, const config::Projector& projector,
                        const protocol::Command& command) {
  const config::AutoOffKey& key = rule_changed_by(*command.setting);
  const std::string text = protocol::to_text(command.value);
  config::AutoOff rules = projector.auto_off;
  if (base::fold(text) == rule_of_file) {
    commands.erase(key.name);
  } else {
    key.set(rules, text);
    commands[key.name] = {key.show(rules), value_in_file(key, projector), command.transaction};
  }
  return key.show(rules);
}

std::optional<WallTime> end_of_hold(const config::Projector& projector, std::string_view text,
                                    WallTime now, std::optional<WallTime> planned) {
  const auto end = time_in_hold(projector, text, now, planned);
  if (end && (*end <= now || *end > now + config::longest_auto_off)) {
    throw BadInput(base::quote(text) + " does not end within the next seven days.");
  }
  return end;
}

}  // namespace bridge
