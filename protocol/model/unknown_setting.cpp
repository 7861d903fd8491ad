#include "protocol/model/unknown_setting.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "protocol/model/catalogue.hpp"

namespace protocol {
namespace {

/// What one model has as a setting, another may have only as keys.
std::string suggest_keys(const Model& model, std::string_view setting_name) {
  const Setting* keys = model.with_role(Role::keys);
  std::vector<std::string> labels;
  for (const char* ending : {"", "_up", "_down"}) {
    const std::string name = std::string(setting_name) + ending;
    const Option* key =
        keys != nullptr && !base::fold(setting_name).empty() ? keys->find_option(name) : nullptr;
    if (key != nullptr) {
      labels.push_back(key->label);
    }
  }
  return labels.empty()
             ? ""
             : " Use " + base::quote(keys->name) + " with one of: " + base::join(labels) + ".";
}

/// The settings whose names hold the word, as "lamp_hours" holds "hours"; else the nearest
/// spelling.
std::string suggest_settings(const Model& model, std::string_view word) {
  constexpr std::size_t most = 4;
  const std::string typed = base::fold(word);
  // Most other makers call it that.
  if (const Setting* source = model.with_role(Role::source);
      source != nullptr && typed == "input") {
    return " Did you mean " + base::quote(source->name) + "?";
  }
  std::vector<std::string> names;
  std::vector<std::string> related;
  for (const Setting& setting : model.settings) {
    names.push_back(setting.name);
    if (typed.size() >= 3 && related.size() < most &&
        base::fold(setting.name).find(typed) != std::string::npos) {
      related.push_back(base::quote(setting.name));
    }
  }
  if (related.empty()) {
    return base::did_you_mean(word, names);
  }
  const std::string last = related.back();
  related.pop_back();
  return fmt::format(" Did you mean {}{}{}?", base::join(related), related.empty() ? "" : " or ",
                     last);
}

}  // namespace

std::string explain_unknown_setting(const Model& model, std::string_view name) {
  const std::string keys = suggest_keys(model, name);
  return fmt::format(
      R"(The model {} has no setting {}.{} "projector-bridge models {}" lists its settings.)",
      model.name, base::quote(name), keys.empty() ? suggest_settings(model, name) : keys,
      is_built_in(model) ? model.name : "--model-file FILE");
}

}  // namespace protocol
