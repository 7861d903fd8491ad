#include <fmt/core.h>

#include <cstdint>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/engine/command.hpp"
#include "protocol/model/catalogue.hpp"
#include "protocol/model/value_json.hpp"

namespace cli {
namespace {

using base::Json;

std::string access_of(const protocol::Setting& setting) {
  if (setting.guard != protocol::Guard::none) {
    return "allow " + std::string(to_string(setting.guard));
  }
  if (!setting.writable()) {
    return "read";
  }
  if (!setting.read) {
    return "write";
  }
  return setting.stepped() ? "read, step" : "read, write";
}

/// Such as "the read of volume".
std::vector<std::string> assumptions_of(const protocol::Model& model) {
  std::vector<std::string> assumed;
  for (const protocol::Setting& setting : model.settings) {
    for (const std::string& code : setting.assumed) {
      assumed.push_back("the " + code + " of " + setting.name);
    }
    for (const protocol::Option& option : setting.options) {
      if (option.assumed) {
        assumed.push_back(setting.name + " " + option.label);
      }
    }
  }
  return assumed;
}

/// Such as "brightness" or "power OFF".
std::vector<std::string> derivations_of(const protocol::Model& model) {
  std::vector<std::string> derived;
  for (const protocol::Setting& setting : model.settings) {
    if (setting.derived) {
      derived.push_back(setting.name);
    }
    for (const protocol::Option& option : setting.options) {
      if (option.derived) {
        derived.push_back(setting.name + " " + option.label);
      }
    }
  }
  return derived;
}

Json summary_of(const protocol::Model& model) {
  return {{"name", model.name},
          {"manufacturer", model.manufacturer},
          {"connector", model.connector},
          {"documentation", to_string(model.documentation)},
          {"assumed", assumptions_of(model)},
          {"derived", derivations_of(model)}};
}

/// A list of more than `longest` entries is only counted.
std::string basis_of(const protocol::Model& model, std::size_t longest = SIZE_MAX) {
  std::string basis(to_string(model.documentation));
  for (const auto& [mark, list] :
       {std::pair{"derived", derivations_of(model)}, {"assumed", assumptions_of(model)}}) {
    if (list.size() > longest) {
      basis += fmt::format("; {} entries {}", list.size(), mark);
    } else if (!list.empty()) {
      basis += fmt::format("; {}: {}", mark, base::join(list));
    }
  }
  return basis;
}

void print_model(protocol::Model model, bool json) {
  std::erase_if(model.settings, std::mem_fn(&protocol::Setting::is_own));
  Json described = summary_of(model);
  described["settings"] = protocol::settings_json(model);
  std::vector<std::vector<std::string>> rows{{"SETTING", "ACCESS", "VALUES"}};
  for (const protocol::Setting& setting : model.settings) {
    rows.push_back(
        {setting.name, access_of(setting),
         protocol::describe_values(setting) + (setting.unit.empty() ? "" : " " + setting.unit)});
  }
  print(json ? base::dump_json(described, 2)
             : format_table(rows) + "\n" + model.name + ": " + basis_of(model) + ".");
}

struct ModelsArguments {
  config::Flags projector;
  bool json = false;
};

int models(const ModelsArguments& arguments) {
  if (!arguments.projector.model.empty() || !arguments.projector.model_file.empty()) {
    const auto model = config::load_model(arguments.projector);
    for (const std::string& warning : model->warnings) {
      print_warning(arguments.projector.model_file + ": " + warning);
    }
    print_model(*model, arguments.json);
    return exit_done;
  }
  Json listed = Json::array();
  std::vector<std::vector<std::string>> rows{{"MODEL", "CONNECTOR", "SETTINGS", "BASIS"}};
  for (const std::string& name : protocol::built_in_model_names()) {
    const auto model = protocol::built_in_model(name);
    listed.push_back(summary_of(*model));
    rows.push_back(
        {model->name, model->connector.empty() ? "unknown" : model->connector,
         std::to_string(std::ranges::count(model->settings, false, &protocol::Setting::is_own)),
         basis_of(*model, 2)});
  }
  print(arguments.json ? base::dump_json(listed, 2) : format_table(rows));
  return exit_done;
}

}  // namespace

Subcommand models_command() {
  const auto arguments = std::make_shared<ModelsArguments>();
  return {.name = "models",
          .summary = "List the models, or one model's settings and values",
          .options = {{"model", &arguments->projector.model, "The model whose settings to list",
                       "MODEL"},
                      model_file_option(arguments->projector).excluding({"model"}),
                      json_option(arguments->json)},
          .examples = {"models", "models 4220"},
          .if_extra_word = "Name one model, or none to list them all.",
          .run = [arguments] { return models(*arguments); }};
}

}  // namespace cli
