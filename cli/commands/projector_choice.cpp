#include "cli/commands/projector_choice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/terminal/console.hpp"

namespace cli {

Subcommand setting_command(std::string name, std::string summary, std::vector<std::string> examples,
                           SettingArguments& arguments) {
  return {
      .name = std::move(name),
      .summary = std::move(summary),
      .options =
          {config_option(arguments.source.file),
           {"--id", &arguments.projector_id, "The projector's id, if the configuration has several",
            "ID"},
           broker_option(arguments.source.broker),
           port_option(arguments.projector).excluding({"--config", "--id", "--broker"}).not_empty(),
           only_with_port(model_option(arguments.projector)),
           only_with_port(model_file_option(arguments.projector)),
           json_option(arguments.json),
           Option{"--trace", &arguments.trace, "Show every byte on the serial line"}.needing(
               "--port",
               "To see the bytes of a running bridge, set \"log.level: trace\" in its "
               "configuration.")},
      .examples = std::move(examples),
      .footer =
          "It asks the running bridge, through the broker. With --port and --model, it "
          "opens the port\nitself, and the bridge must be stopped first."};
}

config::Config load_file_or_options(const SettingArguments& arguments) {
  if (!is_direct(arguments)) {
    return arguments.source.load();
  }
  config::Environment environment = config::Environment::of_process();
  std::erase_if(environment.variables, [](const auto& variable) {
    return !variable.first.starts_with("PROJECTOR_BRIDGE_TIMINGS_");
  });
  config::Config config = config::load_flags(arguments.projector, environment);
  for (const std::string& warning : config.warnings) {
    print_warning(warning);
  }
  return config;
}

const config::Projector& choose_projector(const config::Config& config, const std::string& id) {
  std::vector<std::string> ids;
  for (const config::Projector& projector : config.projectors) {
    if (projector.id == id || (id.empty() && config.projectors.size() == 1)) {
      return projector;
    }
    ids.push_back(projector.id);
  }
  if (ids.empty()) {
    throw base::BadInput(
        "The configuration has no projector. Add one with \"projector-bridge setup\".");
  }
  const std::string choice = "Give --id, one of " + base::join(ids) + ".";
  // In a building, the nearest spelling is another room.
  throw base::BadInput(
      id.empty() ? "There are several projectors. " + choice
                 : fmt::format("There is no projector {} in this configuration. {} For a projector "
                               "of another bridge, name that bridge's file with -c.",
                               base::quote(id), choice));
}

void check_first_word_is_no_id(const config::Config& config, const SettingArguments& arguments,
                               std::string_view command) {
  if (arguments.words.empty() || is_direct(arguments)) {
    return;
  }
  const std::string& first = arguments.words.front();
  const auto named = std::ranges::find_if(config.projectors, [&](const config::Projector& each) {
    return base::fold(each.id) == base::fold(first) && each.model->find(first) == nullptr;
  });
  const auto is_group = [&](const config::Projector& each) {
    return each.is_in(first) && each.model->find(first) == nullptr;
  };
  if (named == config.projectors.end() && command == "set" &&
      std::ranges::any_of(config.projectors, is_group)) {
    throw base::BadInput(
        fmt::format("{0} is a group, not a setting. Put --group before it, as in \"set --group {0} "
                    "power off\".",
                    first));
  }
  if (named != config.projectors.end()) {
    throw base::BadInput(fmt::format(
        "{0} is a projector, not a setting. Put --id before it, as in \"{1} --id {0} {2}\".",
        named->id, command, command == "set" ? "power on" : "power"));
  }
}

}  // namespace cli
