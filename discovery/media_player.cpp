#include <fmt/core.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "config/yaml_writer.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using base::Json;
using protocol::Role;

Json action(std::string_view name, const std::string& entity, const Json& data = {}) {
  Json call{{"action", name}, {"target", {{"entity_id", entity}}}};
  if (!data.is_null()) {
    call["data"] = data;
  }
  return call;
}

/// The entities that a player is made of. Each but `power` is empty if it cannot be set.
struct Controls {
  explicit Controls(const Device& device)
      : power(entity_id(device, Role::power)),
        source(if_of_platform(entity_id(device, Role::source), "select.")),
        volume(if_of_platform(entity_id(device, Role::volume), "number.")),
        mute(if_of_platform(entity_id(device, Role::mute), "switch.")) {}

  static std::string if_of_platform(const std::string& entity, std::string_view platform) {
    return entity.starts_with(platform) ? entity : "";
  }

  std::string power;
  std::string source;
  std::string volume;
  std::string mute;
};

/// `name` is a Jinja expression for the source's name.
Json select_source(const std::string& source, std::string_view name) {
  // A scene that was saved without a signal asks for the source "unknown". An error there would
  // cost it the volume.
  const std::string target =
      fmt::format("{{{{ 'none' if source == 'unknown' else '{}' }}}}", source);
  // A template's result is parsed: alone, a name such as 1.50 would turn into a number.
  return action("select.select_option", target, fmt::format("{{{{ {{'option': {}}} }}}}", name));
}

void add_volume_slider(const Device& device, const std::string& volume, Json& commands) {
  const protocol::Setting& setting = *device.model().with_role(Role::volume);
  const std::string value =
      fmt::format("{{{{ {} + {} * (volume_level * {}) | round | int }}}}", setting.range.min,
                  setting.step, (setting.range.max - setting.range.min) / setting.step);
  commands["volume_set"] = action("number.set_value", volume, {{"value", value}});
}

/// A model without a volume of its own can still step it with the remote's keys.
std::string volume_button(const Device& device, const std::string& direction) {
  const protocol::Setting* keys = device.model().with_role(Role::keys);
  if (keys == nullptr || device.model().with_role(Role::volume) != nullptr) {
    return entity_id(device, direction == "up" ? volume_up_key : volume_down_key);
  }
  const protocol::Option* key = keys->find_option("volume_" + direction);
  return key != nullptr && !key->appearance.rarely_used
             ? entity_id(device, keys->name + "-" + key->label)
             : "";
}

/// Home Assistant takes both directions or neither.
void add_volume_steps(const Device& device, Json& commands) {
  const std::string up = volume_button(device, "up");
  const std::string down = volume_button(device, "down");
  if (!up.empty() && !down.empty()) {
    commands["volume_up"] = action("button.press", up);
    commands["volume_down"] = action("button.press", down);
  }
}

/// Both kinds of player name their commands and the commands' variables alike.
Json commands_of(const Device& device, const Controls& controls) {
  Json commands{{"turn_on", action("switch.turn_on", controls.power)},
                {"turn_off", action("switch.turn_off", controls.power)}};
  if (!controls.source.empty()) {
    commands["select_source"] = select_source(controls.source, "source");
  }
  if (!controls.volume.empty()) {
    add_volume_slider(device, controls.volume, commands);
  }
  add_volume_steps(device, commands);
  if (!controls.mute.empty()) {
    commands["volume_mute"] =
        action("switch.turn_{{ 'on' if is_volume_muted else 'off' }}", controls.mute);
  }
  return commands;
}

Json universal_player(const Device& device, std::string_view device_class) {
  const Controls controls(device);
  Json attributes = Json::object();
  if (!controls.source.empty()) {
    attributes.update({{"source", controls.source}, {"source_list", controls.source + "|options"}});
  }
  if (!controls.volume.empty()) {
    attributes["volume_level"] = controls.volume + "|level";
  }
  if (!controls.mute.empty()) {
    attributes["is_volume_muted"] = controls.mute;
  }
  return {{"platform", "universal"},
          {"name", device.projector.name},
          {"unique_id", unique_id(device, pasted_player_key)},
          {"device_class", device_class},
          // Unknown stays unknown. As off, it would fire automations in the middle of a film.
          {"state_template", fmt::format("{{{{ states('{}') }}}}", controls.power)},
          {"commands", commands_of(device, controls)},
          {"attributes", attributes}};
}

/// Whether Home Assistant would read this text as a number, and write that differently.
bool changes_as_a_number(const std::string& text) {
  if (text.find_first_not_of("+-.0123456789") != std::string::npos) {
    return false;
  }
  const double number = std::strtod(text.c_str(), nullptr);
  return fmt::format("{}", number) != text;
}

/// A regular expression that matches just this number.
std::string as_pattern(std::string_view number) {
  std::string pattern;
  for (const char c : number) {
    pattern += fmt::format("[{}]", c);
  }
  return pattern;
}

void add_source_templates(const Device& device, const std::string& source, Json& form) {
  std::string names;
  std::string numbers;
  for (const std::string& label : device.model().with_role(Role::source)->labels()) {
    const std::string name = device.source_name(label);
    names += (names.empty() ? "" : ", ") + jinja_string(name);
    if (changes_as_a_number(name)) {
      numbers += (numbers.empty() ? "" : "|") + as_pattern(name);
    }
  }
  std::string shown = fmt::format("states('{}')", source);
  // Home Assistant logs an error if the list goes before the source does, as it would when the
  // select entity is renamed or removed.
  std::string list = fmt::format("state_attr('{}', 'options') or [{}]", source, names);
  // No template can give the text "1.50", as that is parsed into 1.5. An invisible word joiner
  // after such a name keeps it text. Selecting takes the name with or without it.
  if (!numbers.empty()) {
    const std::string replacement = fmt::format(R"('^({})$', '\\1\u2060')", numbers);
    shown += fmt::format(" | regex_replace({})", replacement);
    list = fmt::format("({}) | map('regex_replace', {}) | list", list, replacement);
    form["select_source"][0] = select_source(source, R"(source | replace('\u2060', ''))");
  }
  form["source"] = fmt::format("{{{{ {} if has_value('{}') else none }}}}", shown, source);
  form["source_list"] = fmt::format("{{{{ {} }}}}", list);
}

}  // namespace

std::string export_media_player(const std::vector<Device>& devices, std::string_view device_class) {
  Json players = Json::array();
  for (const Device& device : devices) {
    players.push_back(universal_player(device, device_class));
  }
  return "# Paste into configuration.yaml, then restart Home Assistant.\n"
         "# Before Home Assistant 2026.9, the device_class must be tv.\n" +
         config::to_yaml({{"media_player", players}});
}

Json template_player(const Device& device, const std::string& device_id) {
  const Controls controls(device);
  Json form{{"device_id", device_id},
            {"state",
             fmt::format("{{{{ states('{0}') if has_value('{0}') else none }}}}", controls.power)},
            {"additional_options",
             {{"availability",
               fmt::format("{{{{ not is_state('{}', 'unavailable') }}}}", controls.power)}}}};
  const Json commands = commands_of(device, controls);
  for (const auto& command : commands.items()) {
    form[command.key()] = Json::array({command.value()});
  }
  if (!controls.source.empty()) {
    add_source_templates(device, controls.source, form);
  }
  if (!controls.volume.empty()) {
    form["volume_level"] = fmt::format("{{{{ state_attr('{}', 'level') }}}}", controls.volume);
  }
  if (!controls.mute.empty()) {
    form["is_volume_muted"] =
        fmt::format("{{{{ is_state('{0}', 'on') if has_value('{0}') else none }}}}", controls.mute);
  }
  return form;
}

}  // namespace discovery
