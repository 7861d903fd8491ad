#include "cli/near_misses.hpp"

#include <fmt/core.h>

#include "base/bad_input.hpp"
#include "base/shell_word.hpp"
#include "base/text.hpp"
#include "protocol/engine/command.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

/// No password passes, as those settings are guarded.
bool takes_value(const protocol::Model& model, const protocol::Setting& setting,
                 const std::string& word) {
  try {
    protocol::parse_command(model, setting, word, {});
    return setting.type != protocol::Type::secret;
  } catch (const base::BadInput&) {
    return false;
  }
}

std::string did_you_mean_set(const protocol::Setting& setting, const std::string& value) {
  return fmt::format(" Did you mean \"set {} {}\"?", setting.name, base::shell_word(value));
}

std::string suggest_for_service_verb(const std::string& word) {
  if (word == "start") {
    return " \"sudo systemctl start projector-bridge\" starts the installed service, and "
           "\"projector-bridge run\" runs the bridge in this terminal.";
  }
  if (word == "reload") {
    return " \"sudo systemctl reload projector-bridge\" makes the installed service read its file "
           "again. For a bridge that \"run\" has started, use \"kill -HUP\" with its process id.";
  }
  if (word == "stop" || word == "restart" || word == "enable" || word == "disable") {
    return fmt::format(" For the installed service, type \"sudo systemctl {} projector-bridge\".",
                       word);
  }
  if (word == "log" || word == "logs") {
    return " \"journalctl -u projector-bridge\" shows the log of the installed service.";
  }
  return word == "version" ? " Did you mean \"projector-bridge --version\"?" : "";
}

}  // namespace

std::string suggest_for_lone_value(const protocol::Model& model, const std::string& word) {
  using enum protocol::Role;
  for (const protocol::Role role : {power, source, keys}) {
    const protocol::Setting* setting = model.with_role(role);
    if (setting != nullptr && takes_value(model, *setting, word)) {
      return did_you_mean_set(*setting, word);
    }
  }
  return "";
}

std::string suggest_for_lone_value(const std::string& word) {
  for (const std::string& name : protocol::built_in_model_names()) {
    if (std::string meant = suggest_for_lone_value(*protocol::built_in_model(name), word);
        !meant.empty()) {
      return meant;
    }
  }
  return "";
}

std::string suggest_for_unknown_command(const std::vector<std::string>& words) {
  if (std::string advice = suggest_for_service_verb(base::to_lower(words[0])); !advice.empty()) {
    return advice;
  }
  const bool has_value = words.size() > 1 && !words[1].starts_with('-');
  std::string without_value;
  // The configuration is not read yet, so any model will do.
  for (const std::string& name : protocol::built_in_model_names()) {
    const auto model = protocol::built_in_model(name);
    const protocol::Setting* setting = model->find(words[0]);
    if (setting == nullptr) {
      continue;
    }
    if (!has_value && setting->readable()) {
      return fmt::format(" Did you mean \"get {}\"?", setting->name);
    }
    if (has_value && takes_value(*model, *setting, words[1])) {
      return did_you_mean_set(*setting, words[1]);
    }
    without_value = did_you_mean_set(*setting, "VALUE");
  }
  return without_value.empty() ? suggest_for_lone_value(words[0]) : without_value;
}

}  // namespace cli
