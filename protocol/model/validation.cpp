#include "protocol/model/validation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "protocol/model/safety.hpp"

namespace protocol {
namespace {

std::string flaw_in_option(const Setting& setting, const Option& option) {
  const std::string subject = "has the option " + base::quote(option.label);
  if (base::fold(option.label).empty() || base::fold(option.label) == "none" ||
      !base::is_one_line(option.label) || base::trim(option.label) != option.label) {
    return subject +
           ", which is not a usable label. A label needs a letter or a digit, has no space at its "
           "ends, and cannot be \"None\". For \"no value\", use the key \"none\".";
  }
  if (setting.type == Type::key && !base::is_identifier(option.label)) {
    return subject + ", but a key's name consists of a-z, 0-9 and _.";
  }
  std::vector<std::string> names = option.aliases;
  names.push_back(option.label);
  for (const std::string& name : names) {
    if (base::fold(name).empty()) {
      return subject + " with an alias that is only punctuation. Remove that alias.";
    }
    if (setting.find_option(name) != &option) {
      return subject +
             ", which reads like another one. Labels and aliases must differ in more than case and "
             "punctuation.";
    }
  }
  if ((setting.read || setting.write) && setting.off_when.empty() && !option.value) {
    return subject + " without a \"value\". Add the byte that stands for it.";
  }
  if (option.read_only && (setting.type != Type::choice || !setting.read || option.command)) {
    return subject +
           " with \"read_only\", which is for a choice that has a \"read\", and for an "
           "option without a \"command\".";
  }
  const auto has_command = [](const Option& other) { return other.command.has_value(); };
  if (!option.command && !option.read_only &&
      (setting.type == Type::key || std::ranges::any_of(setting.options, has_command))) {
    return subject +
           ", but either every option has a \"command\" or none has. If its code is "
           "unknown, give it \"read_only\": true.";
  }
  const auto same_value = [&](const Option& other) { return other.value == option.value; };
  if (option.value &&
      std::count_if(setting.options.begin(), setting.options.end(), same_value) > 1) {
    return subject +
           " with the same value as another one. Correct the value, or remove an inherited option "
           "by setting it to null.";
  }
  return "";
}

std::string flaw_for_type(const Setting& setting) {
  const bool has_options =
      setting.type == Type::on_off || setting.type == Type::choice || setting.type == Type::key;
  if (has_options == setting.options.empty()) {
    return has_options ? "needs \"options\"."
                       : "is of a type that takes no \"options\". Only a switch, a choice and a "
                         "key have them.";
  }
  if (!setting.has_state() && setting.read) {
    return "is of a type that cannot be read. Remove its \"read\".";
  }
  if (setting.type != Type::number &&
      (setting.step_down || (setting.step_up && setting.type != Type::choice))) {
    return "has a step code, but only a number takes \"step_up\" and \"step_down\", and a choice "
           "takes only \"step_up\".";
  }
  if (setting.type != Type::on_off && !setting.off_when.empty()) {
    return "has \"off_when\", which is for switches. Remove it.";
  }
  if (has_options && setting.size.max > 1) {
    return "has options, so its \"size\" must be 1.";
  }
  switch (setting.type) {
    case Type::on_off:
      if (setting.labels() != std::vector<std::string>{"OFF", "ON"}) {
        return "is a switch, so its options must be OFF and ON.";
      }
      if (setting.write && !(setting.options[0].value && setting.options[1].value)) {
        return "has \"write\", so its options need a \"value\".";
      }
      break;
    case Type::number:
      if (setting.size.max > 2) {
        return "is a number, so its \"size\" must be 1 or 2.";
      }
      if (setting.range.max > 0xff && setting.size.max < 2) {
        return "has a \"max\" above 255, so needs \"size\": 2.";
      }
      if (setting.range.min < 0 && setting.size.max > 1) {
        return "has a negative \"min\", so its \"size\" must be 1.";
      }
      if (setting.step_up.has_value() != setting.step_down.has_value()) {
        return "needs both \"step_up\" and \"step_down\".";
      }
      break;
    case Type::text:
      if (setting.writable()) {
        return "is text, which can only be read. Remove its \"write\".";
      }
      break;
    case Type::raw:
      if (setting.guard != Guard::raw) {
        return "must have \"guard\": \"raw\".";
      }
      break;
    default: break;
  }
  return "";
}

}  // namespace

std::string find_flaw(const Setting& setting) {
  if (!base::is_identifier(setting.name) || setting.name.find('-') != std::string::npos ||
      setting.name == "transaction") {
    return "is not a usable name: use a-z, 0-9 and _, and not \"transaction\".";
  }
  if (std::string flaw = flaw_for_type(setting); !flaw.empty()) {
    return flaw;
  }
  for (const Option& option : setting.options) {
    if (std::string flaw = flaw_in_option(setting, option); !flaw.empty()) {
      return flaw;
    }
  }
  if (!setting.read && !setting.writable()) {
    return "can be neither read nor written. Give it a \"read\" or a \"write\" code.";
  }
  if (setting.stepped() && !setting.read) {
    return "is changed in steps, so it needs a \"read\" that tells when to stop.";
  }
  return "";
}

std::string find_flaw(const Model& model) {
  // These two names are part of the MQTT interface, so their roles cannot move.
  const Setting* status = model.with_role(Role::status);
  const std::vector<std::string> phases{"standby", "warming_up", "on", "cooling", "power_saving"};
  if (status == nullptr || status->name != "status" || !status->read || status->writable() ||
      status->labels() != phases) {
    return "must have a read-only \"status\" with the options " + base::join(phases) +
           ". The easiest way is to inherit it unchanged, with \"extends\": \"generic\".";
  }
  const Setting* power = model.with_role(Role::power);
  if (power == nullptr || power->name != "power" || power->type != Type::on_off ||
      power->read != status->read || !power->options.front().command) {
    return "must have a switch \"power\" with the read of \"status\" and a command for each "
           "option. The easiest way is to inherit it unchanged, with \"extends\": \"generic\".";
  }
  for (const Setting& setting : model.settings) {
    const Setting* first = setting.read ? model.read_by(*setting.read) : &setting;
    if (first->size != setting.size) {
      return fmt::format(
          "{} and {} share a read but differ in size. Give both the same \"size\" and "
          "\"max_size\".",
          first->name, setting.name);
    }
    if (first->short_replies != setting.short_replies) {
      return fmt::format(
          "{} and {} share a read but differ in short_replies. List them on only one of the two.",
          first->name, setting.name);
    }
    std::vector commands{setting.write, setting.step_up, setting.step_down};
    for (const Option& option : setting.options) {
      commands.push_back(option.command);
    }
    for (const std::optional<Code>& code : commands) {
      // Polling would otherwise operate the projector.
      if (const Setting* reader = code ? model.read_by(*code) : nullptr) {
        return fmt::format(
            "the code 0x{:02x} both reads {} and changes {}. Polling would operate the projector, "
            "so correct one of the two codes.",
            *code, reader->name, setting.name);
      }
    }
  }
  return find_hazard(model);
}

}  // namespace protocol
