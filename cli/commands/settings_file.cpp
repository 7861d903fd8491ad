#include "cli/commands/settings_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "config/text_file.hpp"
#include "protocol/model/value_json.hpp"

namespace cli {
namespace {

/// Enough of a portable setting to check a value for it.
protocol::Setting setting_described_by(const std::string& name, const base::Json& entry) {
  using protocol::Type;
  const std::string type = base::text_member(entry, "type");
  protocol::Setting setting{.name = name,
                            .type = type == to_string(Type::number)   ? Type::number
                                    : type == to_string(Type::choice) ? Type::choice
                                                                      : Type::on_off,
                            .write = 0,
                            .range = {entry.value("min", 0), entry.value("max", 0)},
                            .step = std::max(1, entry.value("step", 1))};
  const auto read_only = entry.value("read_only_options", std::set<std::string>());
  for (const std::string& label : entry.value("options", std::vector<std::string>())) {
    setting.options.push_back({.label = label, .read_only = read_only.contains(label)});
  }
  return setting;
}

/// Throws BadInput if the projector does not take it. Otherwise, it returns the setting's name.
std::string check_fit(const base::Json& described, const std::string& name,
                      const std::string& text) {
  for (const auto& entry : described.items()) {
    if (base::fold(entry.key()) != base::fold(name)) {
      continue;
    }
    if (!entry.value().value("writable", false)) {
      throw base::BadInput("This model cannot set it.");
    }
    if (!entry.value().contains("portable")) {
      throw base::BadInput("Only stored settings are copied, without power, source and geometry.");
    }
    if (text.empty()) {
      throw base::BadInput("The file has no value for it.");
    }
    const protocol::Setting setting = setting_described_by(entry.key(), entry.value());
    if (protocol::parse_command({}, setting, text, {}).is_relative()) {
      throw base::BadInput("A file takes no toggle and no step.");
    }
    return entry.key();
  }
  throw base::BadInput("This model does not have it.");
}

}  // namespace

base::Json stored_settings(const protocol::Model& model, const Readings& readings) {
  return protocol::state_json(
      model, [&](const protocol::Setting& setting) { return readings.at(setting.name); },
      [&](const protocol::Setting& setting) {
        return setting.is_portable() && protocol::is_known(readings.at(setting.name));
      });
}

Texts read_settings_file(const std::string& path) {
  const std::string text = config::read_text_file(path == "-" ? "/dev/stdin" : path);
  try {
    const base::Json file = base::parse_json(text);
    if (!file.is_object() || file.empty()) {
      throw base::BadInput("It holds no JSON object with settings.");
    }
    Texts texts;
    for (const auto& member : file.items()) {
      const base::Json& value = member.value();
      texts[member.key()] = value.is_string() ? value.get<std::string>()
                            : value.is_null() ? ""
                                              : base::dump_json(value);
    }
    return texts;
  } catch (const base::BadInput& error) {
    throw base::BadInput(fmt::format(
        "{}: {} \"projector-bridge get --settings\" prints such a file.", path, error.what()));
  }
}

Fit fit_to(const base::Json& described, const Texts& file) {
  Fit fit;
  for (const auto& [name, text] : file) {
    try {
      if (!fit.texts.emplace(check_fit(described, name, text), text).second) {
        throw base::BadInput("The file names this setting twice.");
      }
    } catch (const base::BadInput& error) {
      fit.skipped[name] = error.what();
    }
  }
  return fit;
}

}  // namespace cli
