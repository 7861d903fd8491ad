#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "cli/access/access.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/projector_choice.hpp"
#include "cli/commands/settings_file.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/model/value_json.hpp"

namespace cli {
namespace {

using protocol::Setting;

struct GetArguments : SettingArguments {
  bool settings = false;
};

void print_stored_settings(const protocol::Model& model, const Readings& readings) {
  const base::Json stored = stored_settings(model, readings);
  std::vector<std::string> missing;
  for (const Setting& setting : model.settings) {
    if (setting.is_portable() && !stored.contains(setting.name)) {
      missing.push_back(setting.name);
    }
  }
  if (stored.empty()) {
    throw std::runtime_error(
        readings.at(model.status().name) != protocol::Value("on")
            ? "The projector is not on, so it does not tell its settings. Switch it on first."
            : "This projector tells none of its settings.");
  }
  print(base::dump_json(stored, 2));
  if (!missing.empty()) {
    print_error("Left out, as the projector does not tell them: " + base::join(missing) + ".");
  }
}

std::string table_of(const protocol::Model& model, Readings& readings) {
  std::vector<std::vector<std::string>> rows{{"SETTING", "VALUE"}};
  for (const Setting& setting : model.settings) {
    const protocol::Value& value = readings[setting.name];
    if (setting.read || (setting.is_own() && protocol::is_known(value))) {
      rows.push_back({setting.name, protocol::is_known(value)
                                        ? protocol::to_text(value) + " " + setting.unit
                                        : "-"});
    }
  }
  return format_table(rows);
}

int get(const GetArguments& arguments) {
  const config::Config config = load_file_or_options(arguments);
  check_first_word_is_no_id(config, arguments, "get");
  if (arguments.words.size() > 1) {
    throw base::BadInput("Too many arguments. Name one setting, or none to read them all.");
  }
  if (arguments.settings && !arguments.words.empty()) {
    throw base::BadInput("--settings prints all stored settings, so name none.");
  }
  const config::Projector& projector = choose_projector(config, arguments.projector_id);
  const protocol::Model& model = *projector.model;
  const Setting* setting = !arguments.words.empty() && !arguments.words[0].empty()
                               ? &model.at(arguments.words[0])
                               : nullptr;
  if (setting != nullptr && setting->is_own() && is_direct(arguments)) {
    throw base::BadInput("Only the running bridge knows " + setting->name +
                         ". Leave out --port and --model.");
  }
  if (setting != nullptr && !setting->readable()) {
    throw base::BadInput(fmt::format("The model {} cannot read {}.", model.name, setting->name));
  }

  Readings readings = is_direct(arguments)
                          ? read_directly(projector, setting, arguments.trace)
                          : read_through_broker(arguments.source.file, config, projector, setting);
  if (arguments.settings) {
    print_stored_settings(model, readings);
    return exit_done;
  }
  if (setting == nullptr) {
    const auto value_of = [&](const Setting& each) { return readings[each.name]; };
    print(arguments.json ? base::dump_json(protocol::state_json(model, value_of))
                         : table_of(model, readings));
    return exit_done;
  }
  const protocol::Value value = readings[setting->name];
  print(arguments.json ? base::dump_json({{setting->name, protocol::to_json(value)}})
                       : protocol::to_text(value));
  // For one of the bridge's own, no value is an answer too, as for `on_since` in standby.
  if (protocol::is_known(value) || setting->is_own()) {
    return exit_done;
  }
  print_failure(
      readings[model.status().name] != protocol::Value("on")
          ? fmt::format("The projector is not on, so it does not tell its {}.", setting->name)
          : fmt::format("The projector gives no value for {} on this input or with this firmware, "
                        "or it gives a value that the model does not list. In the second case, the "
                        "bridge's log names the value.",
                        setting->name));
  return exit_failed;
}

}  // namespace

Subcommand get_command() {
  const auto arguments = std::make_shared<GetArguments>();
  Subcommand command =
      setting_command("get", "Read one setting of a projector, or all of them",
                      {"get", "get lamp_hours", "get --settings > hall.json"}, *arguments);
  command.options.push_back({"--settings", &arguments->settings,
                             "Print the stored settings as a file for \"set --from\""});
  command.options.push_back(
      {"name", Word{&arguments->words}, "The setting; leave it out to read them all"});
  command.options.push_back({"more", Word{&arguments->words, true}});
  command.run = [arguments] { return get(*arguments); };
  return command;
}

}  // namespace cli
