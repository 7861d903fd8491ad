#include "protocol/model/catalogue.hpp"

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "protocol/model/description.hpp"
#include "protocol/model/field.hpp"

namespace protocol {
namespace {

constexpr const char* how_to_list_settings =
    "\"projector-bridge models\", followed by its name, lists what it has.";

/// By file name. A name that starts with "_" holds what several models share.
const std::map<std::string_view, std::string_view>& data_files() {
  static const std::map<std::string_view, std::string_view> files{
#include "model_data.inc"
  };
  return files;
}

/// The first run of digits.
std::string_view number_in(std::string_view name) {
  constexpr std::string_view digits = "0123456789";
  name.remove_prefix(std::min(name.find_first_of(digits), name.size()));
  return name.substr(0, name.find_first_not_of(digits));
}

/// Dell's names differ by a digit or two, so a name with another number is no typing mistake.
std::string suggest_model(const std::string& folded) {
  std::vector<std::string> names = built_in_model_names();
  std::erase_if(names,
                [&](const std::string& name) { return number_in(name) != number_in(folded); });
  return base::did_you_mean(folded, names);
}

std::string suggest_relative(const std::string& folded) {
  for (const base::Json& relative : base::parse_json(data_files().at("_relatives"))) {
    if (folded.ends_with(base::fold(relative["ending"].get<std::string>()))) {
      return " If yours is a Dell that is not listed, take " + relative["take"].get<std::string>() +
             ", which " + relative["which"].get<std::string>() + ".";
    }
  }
  return "";
}

std::string_view file_for(std::string_view name, bool shared_too) {
  std::string wanted = base::fold(name);
  if (wanted.starts_with("dell")) {
    wanted.erase(0, 4);
  }
  for (const auto& [stem, text] : data_files()) {
    const bool is_description = stem != "_defaults" && stem != "_relatives";
    if (base::fold(stem) == wanted && is_description && (shared_too || !stem.starts_with('_'))) {
      return text;
    }
  }
  if (name.ends_with(".json")) {
    throw base::BadInput(
        shared_too ? "Only a built-in model can be extended. Copy what you need from the other "
                     "file into this one."
                   : "This is the name of a file, not of a built-in model. A model file goes in "
                     "model_file in the configuration, or after --model-file on the command line.");
  }
  throw base::BadInput("There is no model " + base::quote(name) + "." + suggest_model(wanted) +
                       suggest_relative(wanted) + " The models are " +
                       base::join(built_in_model_names()) + ".");
}

std::string_view extended_file(const std::string& name) {
  try {
    return file_for(name, true);
  } catch (const base::BadInput& error) {
    throw base::BadInput(std::string("extends: ") + error.what());
  }
}

/// Drops the settings that `list` does not name. "key.menu" names one option of a setting.
void keep_only(const Field& list, base::Json& settings) {
  std::map<std::string, std::set<std::string>> options_by_setting;
  for (const Field& entry : list.elements()) {
    const std::string text = entry.text();
    const std::size_t dot = text.find('.');
    const std::string name = text.substr(0, dot);
    const std::string option = dot == std::string::npos ? "" : text.substr(dot + 1);
    if (!settings.contains(name) ||
        (dot != std::string::npos &&
         !settings[name].value("options", base::Json()).contains(option))) {
      entry.fail("the extended model has no " + base::quote(text) + ". " + how_to_list_settings);
    }
    options_by_setting[name].insert(option);
  }
  base::Json kept = base::Json::object();
  for (const auto& [name, setting] : settings.items()) {
    const auto wanted = options_by_setting.find(name);
    if (wanted == options_by_setting.end()) {
      continue;
    }
    kept[name] = setting;
    if (wanted->second.contains("")) {
      continue;
    }
    for (const auto& option : setting["options"].items()) {
      if (!wanted->second.contains(option.key())) {
        kept[name]["options"].erase(option.key());
      }
    }
  }
  settings = std::move(kept);
}

/// Whether the first release would have refused this file, so that nobody relies on its hazards.
bool uses_later_keys(const base::Json& own) {
  const auto has_any = [](const base::Json& object, std::initializer_list<const char*> keys) {
    return std::any_of(keys.begin(), keys.end(),
                       [&](const char* key) { return object.contains(key); });
  };
  const base::Json settings = own.contains("settings") ? own["settings"] : base::Json();
  return has_any(own, {"documentation", "generic", "keep", "dashboard", "film", "silent_in_standby",
                       "silent_in_cooling", "laser"}) ||
         std::any_of(settings.begin(), settings.end(), [&](const base::Json& setting) {
           return has_any(setting, {"role", "assumed", "derived", "needs", "typical",
                                    "short_replies", "special"});
         });
}

base::Json unquoted(const base::Json& value) {
  const auto number =
      value.is_string() ? base::parse_integer(value.get<std::string>()) : std::nullopt;
  return number ? base::Json(*number) : value;
}

/// A built-in model may gain a `max_size` or `read_max`. A file whose own `size` or `max` lies
/// beyond that must still load.
void drop_outgrown_limits(const base::Json& own, base::Json& inherited) {
  for (const auto& [key, limit] : {std::pair{"size", "max_size"}, {"max", "read_max"}}) {
    if (own.contains(key) && inherited.contains(limit) && unquoted(own[key]) > inherited[limit]) {
      inherited.erase(limit);
    }
  }
}

/// Only built-in files can be extended, so the recursion ends.
base::Json with_inherited(base::Json own) {
  if (!own.is_object() || !own.contains("extends")) {
    return own;
  }
  if (own["extends"].is_number_integer()) {
    own["extends"] = own["extends"].dump();
  }
  if (!own["extends"].is_string()) {
    throw base::BadInput("extends: must be a model's name in quotes.");
  }
  base::Json merged =
      with_inherited(base::parse_json(extended_file(own["extends"].get<std::string>())));
  if (const auto list = Field(own, "").get("keep")) {
    keep_only(*list, merged["settings"]);
    own.erase("keep");
  }
  const base::Json settings = own.value("settings", base::Json::object());
  for (const auto& [name, setting] : settings.items()) {
    if (merged["settings"].contains(name)) {
      drop_outgrown_limits(setting, merged["settings"][name]);
    } else if (setting.is_null()) {
      throw base::BadInput("settings: cannot remove " + base::quote(name) +
                           ", which the extended model lacks. " + how_to_list_settings);
    }
  }
  own.erase("extends");
  for (const char* not_inherited : {"name", "documentation", "generic"}) {
    merged.erase(not_inherited);
  }
  merged.merge_patch(own);
  return merged;
}

}  // namespace

std::vector<std::string> built_in_model_names() {
  std::vector<std::string> names;
  for (const auto& file : data_files()) {
    if (!file.first.starts_with('_')) {
      names.emplace_back(file.first);
    }
  }
  return names;
}

std::shared_ptr<const Model> built_in_model(std::string_view name) {
  static std::map<const char*, std::shared_ptr<const Model>> parsed;
  const std::string_view text = file_for(name, false);
  auto& model = parsed[text.data()];
  if (!model) {
    model = parse_model(text);
  }
  return model;
}

bool is_built_in(const Model& model) {
  return std::ranges::count(built_in_model_names(), model.name) > 0 &&
         *built_in_model(model.name) == model;
}

const base::Json& description_defaults() {
  static const base::Json defaults = base::parse_json(data_files().at("_defaults"));
  return defaults;
}

std::shared_ptr<const Model> parse_model(std::string_view json_text) {
  const base::Json own = base::parse_json(json_text);
  if (own.contains("keep") && !own.contains("extends")) {
    throw base::BadInput(
        "keep: needs \"extends\", as it chooses among the inherited settings. Name a built-in "
        "model in \"extends\", or remove \"keep\".");
  }
  return std::make_shared<const Model>(read_description(
      with_inherited(own), uses_later_keys(own) ? Hazards::refused : Hazards::made_safe));
}

}  // namespace protocol
